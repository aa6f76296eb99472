//! The values of a projection as a matrix, with a row for each source.

use std::marker::PhantomData;

use crate::error::{Result, ensure};
use crate::memory::{Grow, ensure_room, try_collect};
use crate::model::AnyValue;
use crate::units::Value;

/// A value for some pairs of a source and a target, and zero for the others.
///
/// [`read_matrix`](crate::Network::read_matrix) gives one, and
/// [`set_matrix`](crate::Network::set_matrix) takes one.
///
/// ```
/// use neuron_runtime::{Matrix, units::volt};
///
/// let dense = Matrix::dense([[0.0 * volt, 2.0 * volt], [3.0 * volt, 0.0 * volt]])?;
/// let sparse = Matrix::sparse([2, 2], [(1, 0, 3.0 * volt), (0, 1, 2.0 * volt)])?;
/// assert_eq!(dense.entries(), sparse.entries());
/// assert_eq!(sparse.to_rows()?, [[0.0, 2.0], [3.0, 0.0]]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    shape: [usize; 2],
    entries: Vec<(usize, usize, f64)>,
    pub(crate) exponents: [f64; 7],
    /// The variable that it was read from, for plots.
    pub(crate) name: String,
    unit: PhantomData<T>,
}

/// A [`Matrix`] whose unit is not known when the program is compiled.
pub type AnyMatrix = Matrix<AnyValue>;

const ENTRIES: &str = "entries of a matrix";

impl<T: Value> Matrix<T> {
    /// From a row for each source, with a value for each target.
    ///
    /// # Errors
    /// If the rows differ in length.
    pub fn dense<Row: AsRef<[T]>>(rows: impl IntoIterator<Item = Row>) -> Result<Self> {
        let (mut entries, mut shape) = (Vec::new(), [0; 2]);
        for (i, row) in rows.into_iter().enumerate() {
            let (row, width) = (row.as_ref(), shape[1]);
            ensure!(
                i == 0 || row.len() == width,
                "row {i} of the matrix has {} entries, but row 0 has {width}",
                row.len()
            );
            shape = [i + 1, row.len()];
            let all = row
                .iter()
                .enumerate()
                .map(|(j, value)| (i, j, value.to_si()));
            entries.try_extend(all.filter(|entry| entry.2 != 0.0), ENTRIES)?;
        }
        Self::new(shape, entries, T::EXPONENTS)
    }

    /// From the numbers of sources and targets, and entries `(i, j, value)` in any order. Those of
    /// one pair are added up.
    ///
    /// # Errors
    /// If an entry is outside the shape.
    pub fn sparse(
        shape: [usize; 2],
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        let entries = entries
            .into_iter()
            .map(|(i, j, value)| (i, j, value.to_si()));
        Self::new(shape, try_collect(entries, ENTRIES)?, T::EXPONENTS)
    }
}

impl AnyMatrix {
    /// Plain numbers in SI units, and the exponents of their unit as in [`AnyValue::new`].
    pub fn with_unit(matrix: Matrix<f64>, exponents: [f64; 7]) -> Self {
        Self {
            exponents,
            ..matrix.retyped()
        }
    }
}

impl<T> Matrix<T> {
    pub(crate) fn new(
        shape: [usize; 2],
        mut entries: Vec<(usize, usize, f64)>,
        exponents: [f64; 7],
    ) -> Result<Self> {
        let [rows, columns] = shape;
        for &(i, j, _) in &entries {
            ensure!(
                i < rows && j < columns,
                "the entry ({i}, {j}) is outside a matrix of {rows} by {columns}"
            );
        }
        entries.sort_by_key(|&(i, j, _)| (i, j));
        entries.dedup_by(|next, first| {
            let is_repeat = (next.0, next.1) == (first.0, first.1);
            if is_repeat {
                first.2 += next.2;
            }
            is_repeat
        });
        Ok(Self {
            shape,
            entries,
            exponents,
            name: String::new(),
            unit: PhantomData,
        })
    }

    pub(crate) fn retyped<U>(self) -> Matrix<U> {
        Matrix {
            shape: self.shape,
            entries: self.entries,
            exponents: self.exponents,
            name: self.name,
            unit: PhantomData,
        }
    }

    /// The numbers of sources and of targets.
    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// The entries `(i, j, value)` in SI units, by source and then target. A matrix that was read
    /// has one for each pair with a synapse, even if its value is zero.
    pub fn entries(&self) -> &[(usize, usize, f64)] {
        &self.entries
    }

    /// A row for each source, in SI units.
    ///
    /// # Errors
    /// If memory cannot hold them.
    pub fn to_rows(&self) -> Result<Vec<Vec<f64>>> {
        let [sources, targets] = self.shape;
        let row = targets
            .saturating_mul(size_of::<f64>())
            .saturating_add(size_of::<Vec<f64>>());
        ensure_room(
            sources.saturating_mul(row),
            format_args!("a matrix of {sources} by {targets}"),
        )?;
        let mut rows = vec![vec![0.0; targets]; sources];
        (self.entries.iter()).for_each(|&(i, j, value)| rows[i][j] = value);
        Ok(rows)
    }
}
