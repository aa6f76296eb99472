//! Reading tables. `input` gives the bytes of a file, and `format` picks the reader that turns bytes into [`Contents`].
//! `data_file` hands out their columns, and `meaning` makes edges, spikes and stimuli of them, with
//! the columns that `pair` chooses.

mod adjacency;
mod arrays;
mod data_file;
mod format;
mod heading;
mod identifiers;
mod input;
mod matrix_market;
mod meaning;
mod number;
mod options;
mod pair;
#[cfg(feature = "parquet")]
mod parquet;
mod shape;
mod store;
#[cfg(test)]
mod tests;
mod text;
mod unit;

use std::sync::Arc;

pub use data_file::{ColumnKey, DataFile};
pub use identifiers::Identifiers;
pub use number::DecimalMark;
pub use options::ReadOptions;

use crate::error::ErrorKind;

/// A file in any format, as rows and columns.
#[derive(Clone)]
struct Contents {
    rows: usize,
    columns: Vec<Column>,
    /// The row numbers of pandas or R, which have no position but can be asked for by name.
    row_names: Option<Column>,
    header: Header,
    doubts: Vec<Doubt>,
    cells: Arc<Cells>,
    /// If the rows are the entries of a matrix, its numbers of rows and columns.
    shape: Option<[usize; 2]>,
    /// The neurons of a matrix with labels, of which some may have no edge.
    neurons: Option<Arc<Identifiers>>,
}

impl Contents {
    fn new(rows: usize, columns: Vec<Column>, header: Header, cells: Cells) -> Self {
        Self {
            rows,
            columns,
            row_names: None,
            header,
            doubts: Vec::new(),
            cells: Arc::new(cells),
            shape: None,
            neurons: None,
        }
    }

    /// The entries of a matrix: their sources, targets and weights.
    fn of_matrix(shape: [usize; 2], entries: [store::Store; 3]) -> Self {
        let columns = Column::all(["i", "j", "weight"].map(heading::Heading::new));
        Self {
            shape: Some(shape),
            ..Self::new(
                entries[0].len(),
                columns,
                Header::Row,
                Cells::Stored(entries.into()),
            )
        }
    }
}

#[derive(Clone, Debug)]
struct Column {
    heading: heading::Heading,
    /// Its position in the [`Cells`].
    position: usize,
    /// Whether it holds identifiers in the place of row numbers. Tables leave such a column out.
    labels_rows: bool,
}

impl Column {
    fn all(headings: impl IntoIterator<Item = heading::Heading>) -> Vec<Self> {
        let column = |(position, heading)| Self {
            heading,
            position,
            labels_rows: false,
        };
        headings.into_iter().enumerate().map(column).collect()
    }
}

/// Where the headings came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Header {
    Missing,
    /// They only count the columns, as pandas' `0,1` and R's `V1,V2` do.
    Numbered,
    /// A comment that has one word for each column, and so may be a mere title.
    Comment,
    Row,
    /// The user chose the columns and their order, which overrules their names.
    Selected,
}

/// A second way to read a file. The calls that it would change refuse, until the user selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Doubt {
    /// The first column may be R's row names.
    RowNames,
    /// The first row may be pandas' column numbers.
    ColumnNumbers,
    /// This line above the data suggests that the first column plays this role.
    ComesFirst(heading::Role, u64),
}

#[derive(Debug)]
enum Cells {
    Text(text::TextCells),
    Array(arrays::ArrayCells),
    Matrix(Vec<matrix_market::Entry>),
    Stored(Vec<store::Store>),
}

/// Why a file cannot be read, worded to follow its name.
struct Fault(String, ErrorKind);

impl Fault {
    fn of_file(predicate: impl std::fmt::Display) -> Self {
        Self(format!(" {predicate}"), ErrorKind::InvalidInput)
    }

    fn at(line: u64, cause: impl std::fmt::Display) -> Self {
        Self(format!(", line {line}: {cause}"), ErrorKind::InvalidInput)
    }
}

/// The start of a text from a file, made safe to show on a terminal.
fn excerpt(text: &str) -> String {
    let mut shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(40).is_some() {
        shown.push_str("...");
    }
    shown
}
