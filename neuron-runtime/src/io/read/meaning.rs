//! Makes edges, spikes and stimulus tables of a file's columns.

use std::borrow::Cow;
use std::hash::Hash;

use foldhash::HashSet;

use super::heading::Role;
use super::number::{Number, is_number};
use super::pair::{EDGE, SPIKE};
use super::text::COMMA_HINT;
use super::text::records::SAMPLE;
use super::{Cells, Column, DataFile, Doubt, Header, Identifiers, excerpt};
use crate::error::Result;
use crate::limits::MAX_NEURONS;
use crate::model::AnyValue;
use crate::units::{Time, Value};
use crate::{Connect, Table};

/// What tools write in the place of a name that is missing.
const PLACEHOLDERS: [&str; 10] = [
    "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "null", "None",
];

impl DataFile {
    /// The source and target of each row, for [`Connect::pairs`](crate::Connect::pairs).
    ///
    /// The columns are found by names such as `i` and `j`, `pre` and `post`, or `source` and
    /// `target`. Without a header they are the first two. An entry of a Matrix Market file leads
    /// from its row to its column, and its value is in the column `weight`.
    ///
    /// # Errors
    /// If the columns are in doubt, the file looks like an adjacency matrix, or a cell is not an
    /// index.
    pub fn edges(&self) -> Result<Vec<(usize, usize)>> {
        self.edges_among([None; 2])
    }

    /// The [`edges`](Self::edges) as a rule, with the delays of a column `delay` if there is one.
    ///
    /// # Errors
    /// As for [`edges`](Self::edges), and if the heading of the delays has no unit.
    pub fn rule(&self) -> Result<Connect<'static>> {
        let rule = Connect::pairs(self.edges()?);
        let mut columns = self.contents.columns.iter();
        let Some(delays) = columns.find(|it| it.heading.answers_to("delay")) else {
            return Ok(rule);
        };
        if !matches!(delays.heading.scale(Time::EXPONENTS), Ok(Some(_))) {
            return Err(self.error(
                "does not give its delays a unit of time: write it in the heading, as in `delay (ms)`, \
                 or read them with `values`",
            ));
        }
        let delays: Vec<Time> = self.quantities(delays, Time::from_si(1.0))?;
        Ok(match delays[..] {
            [] => rule,
            [first, ..] if delays.iter().all(|&delay| delay == first) => rule.delay(first),
            _ => rule.delay(delays),
        })
    }

    fn edges_among(&self, [pre, post]: [Option<&Identifiers>; 2]) -> Result<Vec<(usize, usize)>> {
        let [sources, targets] = self.pair(EDGE)?;
        let stored = self.stored_wholes(sources).zip(self.stored_wholes(targets));
        // The general way below has the message for an identifier that is missing.
        if let Some(((sources, targets), (pre, post))) = stored.zip(pre.zip(post))
            && let Some(edges) = Identifiers::edges([pre, post], [sources, targets])?
        {
            return Ok(edges);
        }
        let (source, target) = (self.indexer(sources, pre)?, self.indexer(targets, post)?);
        self.by_row(|row| Ok((source(row)?, target(row)?)))
    }

    /// As [`edges`](Self::edges), in a file that names neurons by identifiers or by text.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not one of the identifiers.
    pub fn edges_by_id(
        &self,
        pre: &Identifiers,
        post: &Identifiers,
    ) -> Result<Vec<(usize, usize)>> {
        self.edges_among([Some(pre), Some(post)])
    }

    /// Every neuron that this edge list mentions, in the order of their identifiers or names. Those
    /// of a matrix with labels keep its order, and need have no edge.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not an identifier.
    pub fn identifiers(&self) -> Result<Identifiers> {
        if let Some(neurons) = &self.contents.neurons {
            return Ok(Identifiers::clone(neurons));
        }
        let ends = self.pair(EDGE)?;
        if let [Some(sources), Some(targets)] = ends.map(|end| self.stored_wholes(end)) {
            return Identifiers::among([sources, targets]);
        }
        let cells = ends
            .iter()
            .flat_map(|&end| (0..self.row_count()).map(move |row| (row, end)));
        if ends.iter().any(|end| self.has_names(end)) {
            let names = cells.map(|(row, end)| self.name_at(row, end));
            return Identifiers::named(sorted_distinct(names)?);
        }
        Identifiers::new(sorted_distinct(
            cells.map(|(row, end)| self.whole_at(row, end)),
        )?)
    }

    /// The neuron and time of each row, for
    /// [`add_spike_source`](crate::Network::add_spike_source).
    ///
    /// The columns are found by names such as `i` and `t`, or `neuron` and `time`. Without a
    /// header they are the first two. Times are in `unit` unless their heading has one.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not an index or a time.
    pub fn spikes(&self, unit: Time) -> Result<Vec<(usize, Time)>> {
        let [neurons, times] = self.pair(SPIKE)?;
        Ok(zip(
            self.indices(neurons, None)?,
            self.quantities(times, unit)?,
        ))
    }

    /// As [`spikes`](Self::spikes), in a file that names neurons by identifiers.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not one of the identifiers or a time.
    pub fn spikes_by_id(&self, cells: &Identifiers, unit: Time) -> Result<Vec<(usize, Time)>> {
        let [neurons, times] = self.pair(SPIKE)?;
        Ok(zip(
            self.indices(neurons, Some(cells))?,
            self.quantities(times, unit)?,
        ))
    }

    /// A table of time, from one column with a row for each `interval`.
    ///
    /// Values are in `unit` unless their heading has one. A column called `t` or `time` is not
    /// data: it must start at 0 and rise by `interval`.
    ///
    /// # Errors
    /// If there is not just one column of values, a cell is not a number, or the times differ.
    pub fn table<T: Value>(&self, interval: Time, unit: T) -> Result<Table<T>> {
        self.table_in(interval, unit.into())
    }

    /// As [`table`](Self::table), in SI units, for a unit that is known only at run time.
    ///
    /// # Errors
    /// As [`table`](Self::table).
    pub fn any_table(&self, interval: Time, unit: AnyValue) -> Result<Table<f64>> {
        self.table_in(interval, unit)
    }

    fn table_in<T: Value>(&self, interval: Time, unit: AnyValue) -> Result<Table<T>> {
        let mut columns = self.table_columns(interval)?;
        if columns.len() > 1 {
            columns.retain(|column| self.has_numbers(column));
        }
        let [column] = columns[..] else {
            let may_be_decimal =
                columns.len() == 2 && matches!(*self.contents.cells, Cells::Text(_));
            return Err(self.error(format!(
                "has {}, but a table of time has one column of values: choose it with `select`, \
                 or use `table_by_neuron`{}",
                self.listing(),
                if may_be_decimal { COMMA_HINT } else { "" }
            )));
        };
        self.ensure_table_is_certain()?;
        Ok(Table::new(interval, self.quantities(column, unit)?))
    }

    /// As [`table`](Self::table), with a column for each neuron.
    ///
    /// # Errors
    /// If a cell is not a number, or the times differ.
    pub fn table_by_neuron<T: Value>(&self, interval: Time, unit: T) -> Result<Table<T>> {
        self.table_by_neuron_in(interval, unit.into())
    }

    /// As [`any_table`](Self::any_table), with a column for each neuron.
    ///
    /// # Errors
    /// As [`table_by_neuron`](Self::table_by_neuron).
    pub fn any_table_by_neuron(&self, interval: Time, unit: AnyValue) -> Result<Table<f64>> {
        self.table_by_neuron_in(interval, unit)
    }

    fn table_by_neuron_in<T: Value>(&self, interval: Time, unit: AnyValue) -> Result<Table<T>> {
        self.ensure_table_is_certain()?;
        let columns = self
            .table_columns(interval)?
            .into_iter()
            .map(|column| self.quantities(column, unit));
        let columns: Vec<Vec<T>> = columns.collect::<Result<_>>()?;
        let row = |row: usize| columns.iter().map(|column| column[row]).collect::<Vec<T>>();
        Ok(Table::by_neuron(interval, (0..self.row_count()).map(row)))
    }

    pub(super) fn ensure_table_is_certain(&self) -> Result<()> {
        let doubts = &self.contents.doubts;
        if doubts.contains(&Doubt::RowNames) {
            return Err(self.error(
                "may have R's row names in its first column: \
                 choose the columns of values with `select`",
            ));
        }
        if doubts.contains(&Doubt::ColumnNumbers) {
            return Err(self.error(
                "starts with a row that could be data, or the column numbers that pandas writes as \
                 a header: put names for the columns above it, or in its place",
            ));
        }
        Ok(())
    }

    /// The columns that hold values, after checking any that holds times.
    fn table_columns(&self, interval: Time) -> Result<Vec<&Column>> {
        if self.contents.shape.is_some() && self.contents.header != Header::Selected {
            return Err(self.error(
                "is a Matrix Market file or another matrix, which is read as edges: save a table as CSV or .npy",
            ));
        }
        let columns = self
            .contents
            .columns
            .iter()
            .filter(|column| !column.labels_rows);
        let (times, values): (Vec<_>, Vec<_>) =
            columns.partition(|column| column.heading.plays(Role::Time));
        if values.is_empty() || self.row_count() == 0 {
            return Err(self.error("has no values for a table"));
        }
        times
            .into_iter()
            .try_for_each(|column| self.check_times(column, interval))?;
        Ok(values)
    }

    fn check_times(&self, column: &Column, interval: Time) -> Result<()> {
        use crate::units::{ms, second};
        let is_off = |row: usize, time: Time| (time / interval - row as f64).abs() > 0.01;
        let mut times = self.quantities(column, second)?;
        // The interval tells whether times with no unit are in seconds or milliseconds.
        if times.get(1).is_some_and(|&time| is_off(1, time)) {
            let in_ms = self.quantities(column, ms)?;
            if !is_off(1, in_ms[1]) {
                times = in_ms;
            }
        }
        let Some(row) = (0..times.len()).find(|&row| is_off(row, times[row])) else {
            return Ok(());
        };
        let (found, expected) = (times[row], interval * row as f64);
        let cause =
            format!("the time is {found}, but rows {interval} apart would put it at {expected}");
        Err(self.error_at(row, column, &cause))
    }

    /// Whether most cells of a column are text. A few are more likely numbers that went wrong.
    pub(super) fn has_names(&self, column: &Column) -> bool {
        let sample = self.row_count().min(SAMPLE);
        let is_name = |cell: Cow<'_, str>| cell.contains(char::is_alphabetic) && !is_number(&cell);
        2 * (0..sample)
            .filter(|&row| self.text(row, column).is_some_and(is_name))
            .count()
            > sample
    }

    fn name_at(&self, row: usize, column: &Column) -> Result<Cow<'_, str>> {
        let name = self.cell(row, column);
        if PLACEHOLDERS.contains(&&*name) || name == column.heading.text {
            let cause = format!("`{}` names no neuron: remove the row", excerpt(&name));
            return Err(self.error_at(row, column, &cause));
        }
        Ok(name)
    }

    #[inline]
    fn whole_at(&self, row: usize, column: &Column) -> Result<u64> {
        (self.number(row, column).and_then(Number::whole))
            .map_err(|cause| self.error_at(row, column, &cause))
    }

    /// What gives the index of the neuron that a column has in a row.
    fn indexer(
        &self,
        column: &Column,
        known: Option<&Identifiers>,
    ) -> Result<impl Fn(usize) -> Result<usize>> {
        let named = known.filter(|it| !it.names().is_empty());
        if known.is_none() && self.has_names(column) {
            let cause = format!(
                "`{}` is not a number; read neurons that have names with `identifiers` and `edges_by_id`, or `spikes_by_id`",
                excerpt(&self.cell(0, column))
            );
            return Err(self.error_at(0, column, &cause));
        }
        Ok(move |row| {
            let refused = |cause: String| self.error_at(row, column, &cause);
            if let Some(known) = named {
                let name = self.cell(row, column);
                return (known.index_of_name(&name))
                    .ok_or_else(|| refused(format!("no neuron is called `{}`", excerpt(&name))));
            }
            let whole = self.whole_at(row, column)?;
            match known {
                Some(known) => (known.index_of(whole))
                    .ok_or_else(|| refused(format!("no neuron has the identifier {whole}"))),
                None if whole < MAX_NEURONS as u64 => Ok(whole as usize),
                None => Err(refused(format!(
                    "{whole} is too large for an index: read identifiers with `edges_by_id` or `spikes_by_id`"
                ))),
            }
        })
    }

    fn indices(&self, column: &Column, known: Option<&Identifiers>) -> Result<Vec<usize>> {
        self.by_row(self.indexer(column, known)?)
    }
}

fn sorted_distinct<T: Hash + Ord>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut distinct = Vec::from_iter(items.collect::<Result<HashSet<T>>>()?);
    distinct.sort_unstable();
    Ok(distinct)
}

fn zip<A, B>(first: Vec<A>, second: Vec<B>) -> Vec<(A, B)> {
    first.into_iter().zip(second).collect()
}
