//! Tables of time, or of time and neuron: Brian2's `TimedArray`.

use std::marker::PhantomData;
use std::sync::Arc;

use neuron_contract::TableData;

use crate::error::{Result, ensure};
use crate::memory::{Grow, try_collect};
use crate::units::{Time, Value};

/// The data of a table that a model declares, given with
/// [`Network::set_table`](crate::Network::set_table).
///
/// Row `k` holds from `k * interval` on. The first row also holds before that, and the last for ever.
///
/// ```
/// use neuron_runtime::{Table, units::*};
///
/// let pulse = Table::new(10.0 * ms, vec![0.0 * nA, 1.0 * nA, 0.0 * nA]);
/// let one_each = Table::by_neuron(10.0 * ms, vec![vec![0.0, 1.0], vec![1.0, 0.0]]);
/// ```
#[derive(Clone, Debug)]
pub struct Table<T> {
    interval: f64,
    /// An error is kept for the call that uses the table.
    rows: Result<Arc<Rows>>,
    unit: PhantomData<T>,
}

#[derive(Debug)]
struct Rows {
    values: Arc<Vec<f64>>,
    /// The length of each row, for a table of time and neuron.
    widths: Option<Vec<usize>>,
}

const WHAT: &str = "values of a table";

impl<T: Value> Table<T> {
    /// A table of time, with one value for each interval.
    pub fn new(interval: Time, values: impl IntoIterator<Item = T>) -> Self {
        let values = try_collect(values.into_iter().map(T::to_si), WHAT);
        Self::of(interval, values, None)
    }

    fn of(interval: Time, values: Result<Vec<f64>>, widths: Option<Vec<usize>>) -> Self {
        Self {
            interval: interval.to_si(),
            rows: values
                .map(Arc::new)
                .map(|values| Arc::new(Rows { values, widths })),
            unit: PhantomData,
        }
    }

    /// A table of time and neuron: for each interval, a row with one value for each neuron.
    pub fn by_neuron<Row: AsRef<[T]>>(interval: Time, rows: impl IntoIterator<Item = Row>) -> Self {
        let (mut values, mut widths) = (Vec::new(), Vec::new());
        let filled = rows.into_iter().try_for_each(|row| {
            widths.try_push(row.as_ref().len(), "rows of a table")?;
            values.try_extend(row.as_ref().iter().map(|value| value.to_si()), WHAT)
        });

        Self::of(interval, filled.map(|()| values), Some(widths))
    }

    /// The same numbers, without their unit.
    pub(crate) fn plain(self) -> Table<f64> {
        Table {
            interval: self.interval,
            rows: self.rows,
            unit: PhantomData,
        }
    }

    pub(crate) fn into_data(self, name: &str, indexed: bool, dt: f64) -> Result<TableData> {
        let (interval, rows) = (self.interval, self.rows?);
        let Rows { values, widths } = &*rows;
        ensure!(
            interval > 0.0 && interval.is_finite(),
            "the interval of the table `{name}` must be positive, but is {interval} s"
        );
        ensure!(!values.is_empty(), "the table `{name}` has no values");
        ensure!(
            !values.iter().any(|value| value.is_nan()),
            "the table `{name}` has a value that is NaN"
        );
        let (kind, maker) = if indexed {
            ("time and neuron", "by_neuron")
        } else {
            ("time alone", "new")
        };
        ensure!(
            indexed == widths.is_some(),
            "`{name}` is a table of {kind}: make it with `Table::{maker}`"
        );
        let widths = widths.as_deref().unwrap_or(&[1]);
        for (row, width) in widths.iter().enumerate() {
            ensure!(
                *width == widths[0],
                "row {row} of the table `{name}` has {width} values, but row 0 has {}",
                widths[0]
            );
        }
        Ok(table_data(interval, values.clone(), widths[0], dt))
    }
}

/// A table as kernels read it in a network with this `dt`.
pub(crate) fn table_data(interval: f64, values: Arc<Vec<f64>>, width: usize, dt: f64) -> TableData {
    TableData {
        interval,
        values: values.into(),
        width,
        parts: crate::model::table_parts(interval, dt),
    }
}
