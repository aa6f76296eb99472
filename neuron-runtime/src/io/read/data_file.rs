//! A file of numbers, and access to its columns.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::number::{DecimalMark, Number, is_number};
use super::store::Store;
use super::{Cells, Column, Contents, Header, ReadOptions, excerpt};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::try_with_capacity;
use crate::model::AnyValue;
use crate::units::Value;

/// The names under which the unnamed row numbers of pandas and R can be asked for.
const ROW_NAMES: [&str; 3] = ["index", "Unnamed: 0", ""];

/// A table of numbers from a file: an edge list, spike times or a stimulus.
///
/// The file is delimited text such as CSV, a Matrix Market file, a `.npy` array, a sparse
/// matrix of SciPy, one of our own `.npz` files, an IDX array such as MNIST's, or with the feature
/// `parquet` a Parquet file. Any of them may be compressed with gzip.
/// The format, encoding, delimiter, decimal mark and header are found from the contents. Where a
/// file could mean two things, the error gives the line and the cause.
///
/// ```
/// use neuron_runtime::{io::DataFile, units::*};
///
/// let text = "Layer 4;;\nPost;Pre;Weight (mV)\n1;0;0,5\n2;0;-1,25\n";
/// let file = DataFile::from_bytes("edges.csv", text)?;
/// assert_eq!(file.edges()?, [(0, 1), (0, 2)]);
/// assert_eq!(file.values("weight", mV)?, [0.5 * mV, -1.25 * mV]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct DataFile {
    pub(super) name: String,
    pub(super) contents: Contents,
}

/// A column of a [`DataFile`]. Methods take a `&str` or a `usize` in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKey<'a> {
    /// Its name in the header. The unit, and case and punctuation, need not match. Row numbers
    /// that have no heading are called `index`.
    Name(&'a str),
    /// Its position from 0. The unnamed row numbers of pandas and R do not count, but identifiers
    /// of 10^9 or more in their place do.
    Position(usize),
}

impl<'a> From<&'a str> for ColumnKey<'a> {
    fn from(name: &'a str) -> Self {
        Self::Name(name)
    }
}

impl From<usize> for ColumnKey<'_> {
    fn from(position: usize) -> Self {
        Self::Position(position)
    }
}

impl DataFile {
    /// Reads a file. [`ReadOptions`] can say more about it.
    ///
    /// # Errors
    /// If it cannot be read, or is no table.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::new().open(path)
    }

    /// Reads a file whose numbers do not show their decimal mark, such as `1,500` or `0,5` alone.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn open_with(path: impl AsRef<Path>, mark: DecimalMark) -> Result<Self> {
        ReadOptions::new().decimal_mark(mark).open(path)
    }

    /// Reads the contents of a file. Errors call it `name`.
    ///
    /// # Errors
    /// If they are no table.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        ReadOptions::new().read(name, bytes)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The numbers of sources and targets, if the file is a matrix.
    pub fn shape(&self) -> Option<[usize; 2]> {
        self.contents.shape
    }

    /// The number of rows of data.
    pub fn row_count(&self) -> usize {
        self.contents.rows
    }

    /// The heading of each column. They are empty if the file has no header.
    pub fn headings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.contents
            .columns
            .iter()
            .map(|column| column.heading.text.as_str())
    }

    /// These columns alone. [`edges`](Self::edges) and [`spikes`](Self::spikes) then go by their
    /// order, whatever they are called.
    ///
    /// # Errors
    /// If there is no such column.
    pub fn select<'a>(
        &self,
        columns: impl IntoIterator<Item: Into<ColumnKey<'a>>>,
    ) -> Result<Self> {
        let columns = columns.into_iter().map(|key| {
            Ok(Column {
                labels_rows: false,
                ..self.column(key.into())?.clone()
            })
        });
        let columns = columns.collect::<Result<_>>()?;
        let contents = Contents {
            columns,
            header: Header::Selected,
            doubts: Vec::new(),
            ..self.contents.clone()
        };
        Ok(Self {
            name: self.name.clone(),
            contents,
        })
    }

    /// A column as quantities. A unit in its heading, such as `w (mV)`, applies if there is one,
    /// and otherwise `unit` does. For plain numbers pass `1.0`, `1` or `true`.
    ///
    /// # Errors
    /// If there is no such column, its heading has a unit of another dimension, or a cell is not a
    /// finite number of type `T`.
    pub fn values<'a, T: Value>(
        &self,
        column: impl Into<ColumnKey<'a>>,
        unit: T,
    ) -> Result<Vec<T>> {
        self.quantities(self.column(column.into())?, unit)
    }

    /// As [`values`](Self::values), in SI units, for a unit that is known only at run time.
    ///
    /// # Errors
    /// As [`values`](Self::values).
    pub fn any_values<'a>(
        &self,
        column: impl Into<ColumnKey<'a>>,
        unit: AnyValue,
    ) -> Result<Vec<f64>> {
        self.quantities(self.column(column.into())?, unit)
    }

    /// All columns of one row, such as the pixels of an image, with units as for
    /// [`values`](Self::values).
    ///
    /// # Errors
    /// If there is no such row, and as for [`values`](Self::values).
    pub fn row<T: Value>(&self, row: usize, unit: T) -> Result<Vec<T>> {
        self.row_in(row, unit.into())
    }

    /// As [`row`](Self::row), in SI units, for a unit that is known only at run time.
    ///
    /// # Errors
    /// As [`row`](Self::row).
    pub fn any_row(&self, row: usize, unit: AnyValue) -> Result<Vec<f64>> {
        self.row_in(row, unit)
    }

    fn row_in<T: Value>(&self, row: usize, unit: AnyValue) -> Result<Vec<T>> {
        if row >= self.row_count() {
            return Err(self.error(format!("has no row {row}: it has {}", self.row_count())));
        }
        self.ensure_table_is_certain()?;
        let cell = |column| {
            let scale = self.scale(column, unit)?;
            let value = self.number(row, column).and_then(|it| scaled(it, scale));
            value.map_err(|cause| self.error_at(row, column, &cause))
        };
        (self
            .contents
            .columns
            .iter()
            .filter(|it| !it.labels_rows)
            .map(cell))
        .collect()
    }

    /// A column of indices or identifiers, with all 64 bits.
    ///
    /// # Errors
    /// If there is no such column, or a cell is negative, has a fraction or has lost digits.
    pub fn whole_numbers<'a>(&self, column: impl Into<ColumnKey<'a>>) -> Result<Vec<u64>> {
        self.convert(self.column(column.into())?, Number::whole)
    }

    /// A column as text, such as the transmitter that decides each synapse's sign.
    ///
    /// # Errors
    /// If there is no such column.
    pub fn texts<'a>(
        &self,
        column: impl Into<ColumnKey<'a>>,
    ) -> Result<impl ExactSizeIterator<Item = Cow<'_, str>>> {
        let column = self.column(column.into())?;
        Ok((0..self.row_count()).map(move |row| self.cell(row, column)))
    }

    /// A saved variable in SI units. Unlike data, it may be infinite.
    pub(crate) fn saved_values(&self, name: &str, exponents: [f64; 7]) -> Result<Vec<f64>> {
        let column = self.column(name.into())?;
        let scale = self.scale(column, AnyValue::new(1.0, exponents))?;
        self.convert(column, |number| Ok(number.value() * scale))
    }

    /// The SI value of a column's unit: that of its heading, or else this one.
    fn scale(&self, column: &Column, unit: AnyValue) -> Result<f64> {
        let in_heading =
            |cause| self.error(format!("has a column {} where {cause}", self.label(column)));
        Ok((column.heading.scale(unit.exponents).map_err(in_heading)?).unwrap_or(unit.si))
    }

    pub(super) fn quantities<T: Value>(
        &self,
        column: &Column,
        unit: impl Into<AnyValue>,
    ) -> Result<Vec<T>> {
        let scale = self.scale(column, unit.into())?;
        self.convert(column, |number| scaled(number, scale))
    }

    pub(super) fn convert<T>(
        &self,
        column: &Column,
        convert: impl Fn(Number) -> Result<T, String>,
    ) -> Result<Vec<T>> {
        let cell = |row| {
            self.number(row, column)
                .and_then(&convert)
                .map_err(|cause| self.error_at(row, column, &cause))
        };
        self.by_row(cell)
    }

    /// A list with an item for each row, which takes no more memory than those.
    pub(super) fn by_row<T>(&self, item: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
        let mut items = try_with_capacity(self.row_count(), "rows of a file")?;
        for row in 0..self.row_count() {
            items.push(item(row)?);
        }
        Ok(items)
    }

    /// Whether `column` is anything but names or remarks.
    pub(super) fn has_numbers(&self, column: &Column) -> bool {
        (0..self.row_count()).any(|row| {
            self.text(row, column)
                .map_or_else(|| self.number(row, column).is_ok(), |cell| is_number(&cell))
        })
    }

    /// A cell as it was written, if the file has it as text.
    pub(super) fn text(&self, row: usize, column: &Column) -> Option<Cow<'_, str>> {
        match &*self.contents.cells {
            Cells::Text(cells) => Some(cells.text(row, column.position)),
            Cells::Stored(stores) => Some(stores[column.position].text(row)),
            Cells::Array(cells) => cells.text(row, column.position).map(Cow::from),
            Cells::Matrix(_) => None,
        }
    }

    /// Any cell as text.
    pub(super) fn cell(&self, row: usize, column: &Column) -> Cow<'_, str> {
        self.text(row, column)
            .unwrap_or_else(|| match self.number(row, column) {
                Ok(Number::Whole(whole)) => whole.to_string().into(),
                Ok(Number::Real { value, .. }) => value.to_string().into(),
                Err(_) => Cow::default(),
            })
    }

    /// A column that is held as whole numbers, which need no checks.
    pub(super) fn stored_wholes(&self, column: &Column) -> Option<&[u64]> {
        let store = match &*self.contents.cells {
            Cells::Text(cells) => cells.store(column.position),
            Cells::Stored(stores) => &stores[column.position],
            Cells::Array(_) | Cells::Matrix(_) => return None,
        };
        match store {
            Store::Whole(numbers) => Some(numbers),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn number(&self, row: usize, column: &Column) -> Result<Number, String> {
        match &*self.contents.cells {
            Cells::Text(cells) => cells.number(row, column.position),
            Cells::Array(cells) => cells.number(row, column.position),
            Cells::Matrix(entries) => entries[row].number(column.position),
            Cells::Stored(stores) => stores[column.position].number(row, Some(DecimalMark::Point)),
        }
    }

    pub(super) fn column(&self, key: ColumnKey<'_>) -> Result<&Column> {
        let columns = &self.contents.columns;
        let name = match key {
            ColumnKey::Name(name) => name,
            ColumnKey::Position(position) => {
                let missing = || {
                    self.error(format!(
                        "has no column {position}: it has {}",
                        self.listing()
                    ))
                };
                return columns.get(position).ok_or_else(missing);
            }
        };
        // `V` and `v` may both be there.
        let mut found: Vec<_> = columns
            .iter()
            .filter(|column| column.heading.name() == name)
            .collect();
        if found.is_empty() {
            found = columns
                .iter()
                .filter(|column| column.heading.answers_to(name))
                .collect();
        }
        if found.is_empty()
            && ROW_NAMES
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
        {
            found.extend(&self.contents.row_names);
        }
        match found[..] {
            [column] => Ok(column),
            [] => Err(self.error(format!("has no column `{name}`: it has {}", self.listing()))),
            _ => Err(self.error(format!(
                "has {} columns called `{name}`: choose by position",
                found.len()
            ))),
        }
    }

    /// The columns, for a message.
    pub(super) fn listing(&self) -> String {
        let columns = &self.contents.columns;
        if self.headings().all(str::is_empty) {
            return format!("{} without names", plural(columns.len(), "column"));
        }
        let labels: Vec<String> = columns
            .iter()
            .take(12)
            .map(|column| self.label(column))
            .collect();
        let more = if columns.len() > labels.len() {
            ", ..."
        } else {
            ""
        };
        let row_names = match &self.contents.row_names {
            Some(row_names)
                if columns
                    .iter()
                    .all(|column| column.position != row_names.position) =>
            {
                " (and row numbers, called `index`)"
            }
            _ => "",
        };
        labels.join(", ") + more + row_names
    }

    fn label(&self, column: &Column) -> String {
        if column.heading.text.is_empty() {
            let mut columns = self.contents.columns.iter();
            let position = columns.position(|other| other.position == column.position);
            return position.map_or("`index`".to_owned(), |position| position.to_string());
        }
        format!("`{}`", excerpt(&column.heading.text))
    }

    pub(super) fn error(&self, predicate: impl fmt::Display) -> Error {
        Error::new(
            ErrorKind::InvalidInput,
            format!("{} {predicate}", self.name),
        )
    }

    pub(super) fn error_at(&self, row: usize, column: &Column, cause: &str) -> Error {
        let place = match &*self.contents.cells {
            Cells::Text(cells) => format!("line {}", cells.line(row)),
            Cells::Array(_) | Cells::Stored(_) => format!("row {row}"),
            Cells::Matrix(entries) => format!("line {}", entries[row].line),
        };
        let message = format!(
            "{}, {place}, column {}: {cause}",
            self.name,
            self.label(column)
        );
        Error::new(ErrorKind::InvalidInput, message)
    }
}

#[inline]
fn scaled<T: Value>(number: Number, scale: f64) -> Result<T, String> {
    match number.value() * scale {
        value if !value.is_finite() => Err(format!("{value} is not a finite number")),
        value if T::from_si(value).to_si() != value => Err(format!(
            "{value:?} is not a value of type {}",
            std::any::type_name::<T>()
        )),
        value => Ok(T::from_si(value)),
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Debug for DataFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "DataFile({}: {} of {})",
            self.name,
            plural(self.row_count(), "row"),
            self.listing()
        )
    }
}
