//! Makes edges, spikes and stimulus tables of a file's columns.

use super::heading::Role;
use super::number::Number;
use super::pair::{EDGE, SPIKE};
use super::text::COMMA_HINT;
use super::{Cells, Column, DataFile, Doubt, Header, Identifiers, NAMES_HINT, excerpt};
use crate::Table;
use crate::error::Result;
use crate::limits::MAX_NEURONS;
use crate::model::AnyValue;
use crate::units::{Time, Value};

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
        let [sources, targets] = self.pair(EDGE)?;
        Ok(zip(
            self.indices(sources, None)?,
            self.indices(targets, None)?,
        ))
    }

    /// As [`edges`](Self::edges), in a file that names neurons by identifiers.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not one of the identifiers.
    pub fn edges_by_id(
        &self,
        pre: &Identifiers,
        post: &Identifiers,
    ) -> Result<Vec<(usize, usize)>> {
        let [sources, targets] = self.pair(EDGE)?;
        Ok(zip(
            self.indices(sources, Some(pre))?,
            self.indices(targets, Some(post))?,
        ))
    }

    /// Every neuron that this edge list mentions, in the order of their identifiers.
    ///
    /// # Errors
    /// If the columns are in doubt, or a cell is not an identifier.
    pub fn identifiers(&self) -> Result<Identifiers> {
        let [sources, targets] = self.pair(EDGE)?;
        self.ensure_not_names(sources)?;
        self.ensure_not_names(targets)?;
        let mut all = self.convert(sources, Number::whole)?;
        all.extend(self.convert(targets, Number::whole)?);
        all.sort_unstable();
        all.dedup();
        Identifiers::new(all)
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

    fn ensure_table_is_certain(&self) -> Result<()> {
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
        if matches!(*self.contents.cells, Cells::Matrix(_))
            && self.contents.header != Header::Selected
        {
            return Err(self.error(
                "is a Matrix Market file, which is read as edges: save a table as CSV or .npy",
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

    fn ensure_not_names(&self, column: &Column) -> Result<()> {
        let first = (self.row_count() > 0).then(|| self.text(0, column));
        match first.flatten() {
            Some(name) if !name.is_empty() && !self.has_numbers(column) => {
                let cause = format!("`{}` is not a number; {NAMES_HINT}", excerpt(name));
                Err(self.error_at(0, column, &cause))
            }
            _ => Ok(()),
        }
    }

    fn indices(&self, column: &Column, identifiers: Option<&Identifiers>) -> Result<Vec<usize>> {
        self.ensure_not_names(column)?;
        self.convert(column, |number| {
            let whole = number.whole()?;
            match identifiers {
                Some(known) => known.index_of(whole).ok_or_else(|| format!("no neuron has the identifier {whole}")),
                None if whole < MAX_NEURONS as u64 => Ok(whole as usize),
                None => Err(format!(
                    "{whole} is too large for an index: read identifiers with `edges_by_id` or `spikes_by_id`"
                )),
            }
        })
    }
}

fn zip<A, B>(first: Vec<A>, second: Vec<B>) -> Vec<(A, B)> {
    first.into_iter().zip(second).collect()
}
