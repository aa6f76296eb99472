//! Tells a list with a row for each edge or spike from other tables whose columns have no names.

use super::heading::Role;
use super::pair::EDGE;
use super::text::records::SAMPLE;
use super::{Column, DataFile, Header};
use crate::error::Result;

/// A list seldom has more columns than this: two neurons, a weight and a delay.
const USUAL_COLUMNS: usize = 4;

impl DataFile {
    /// Refuses a table whose first two columns would give edges or spikes that nobody meant.
    pub(super) fn ensure_list(&self, columns: &[&Column], roles: [Role; 2]) -> Result<()> {
        let (rows, width) = (self.row_count(), columns.len());
        if width < 3 || rows < 2 {
            return Ok(());
        }
        let is_unnamed = matches!(self.contents.header, Header::Missing | Header::Numbered);
        let labels = usize::from(width > 3 && !self.has_numbers(columns[0]));
        let is_matrix = self.looks_like_matrix(&columns[labels..]);
        let cause = if is_matrix && roles == EDGE {
            "looks like an adjacency matrix: read it with `ReadOptions::new().matrix().open(path)`, \
             or in Python with `DataFile(path, matrix=True)`"
        } else if is_matrix {
            "looks like a matrix: save it with a row for each spike"
        } else if is_unnamed && width > USUAL_COLUMNS && rows <= USUAL_COLUMNS {
            "may lie on its side: save it transposed"
        } else if roles == EDGE && self.starts_with_size(columns) {
            "starts with what looks like the size of a Matrix Market file: \
             put its `%%MatrixMarket` line back"
        } else {
            return Ok(());
        };
        Err(self.error(format!(
            "has {rows} rows of {width} columns, and {cause}. \
             If it is a list after all, name two columns with `select`"
        )))
    }

    fn looks_like_matrix(&self, columns: &[&Column]) -> bool {
        let (rows, width) = (self.row_count(), columns.len());
        let is = |row: usize, column: &Column, value: f64| {
            self.number(row, column)
                .is_ok_and(|number| number.value() == value)
        };
        let sampled = rows.min(SAMPLE);
        let count = |columns: &[&Column], value| -> usize {
            let in_row = |row| {
                columns
                    .iter()
                    .filter(|column| is(row, column, value))
                    .count()
            };
            (0..sampled).map(in_row).sum()
        };
        let (cells, zeros) = (sampled * width, count(columns, 0.0));
        // Two neurons can have two edges of weight 1, but hardly an edge of weight 0.
        let is_binary =
            zeros + count(columns, 1.0) == cells && (rows > 2 || count(&columns[2..], 0.0) > 0);
        let is_square = rows == width
            && (width > USUAL_COLUMNS || (0..rows).all(|row| is(row, columns[row], 0.0)));
        // A list reaches one half if its source and its delays are all 0.
        let is_sparse = zeros * 5 > cells * 3;
        is_binary || is_square || is_sparse
    }

    /// Whether the first row gives the number of the other rows, and bounds their indices from 1.
    fn starts_with_size(&self, columns: &[&Column]) -> bool {
        let whole = |row, column: usize| self.number(row, columns[column]).ok()?.whole().ok();
        let rows = self.row_count();
        let is_within = |row, column| (Some(1)..=whole(0, column)).contains(&whole(row, column));
        rows > 2
            && whole(0, 2) == Some(rows as u64 - 1)
            && (1..rows).all(|row| is_within(row, 0) && is_within(row, 1))
    }
}
