//! The cells of a text file, by column.

use std::borrow::Cow;

use super::records::{cells_of, has, line_of, reader};
use super::{COMMA_HINT, plain};
use crate::io::read::Fault;
use crate::io::read::number::{self, DecimalMark, Number};
use crate::io::read::store::Store;

/// No data frame has this many rows, so a row name this large is an identifier.
pub(in crate::io::read) const LEAST_IDENTIFIER: f64 = 1e9;

/// No cell is refused until its column is asked for, so that columns of remarks do no harm.
#[derive(Debug)]
pub(in crate::io::read) struct TextCells {
    columns: Vec<Store>,
    rows: usize,
    /// The row and the line of each row that is not on the line after the one before it.
    jumps: Vec<(usize, u64)>,
    mark: Option<DecimalMark>,
}

/// Fills [`TextCells`] from a text that comes in pieces of whole lines.
pub(in crate::io::read) struct Filler {
    cells: TextCells,
    delimiter: u8,
    /// The records that have yet to be passed over.
    skip: usize,
    /// The lines before the next piece.
    lines: u64,
}

impl Filler {
    /// For rows of `width` cells each, which come after `skip` other records.
    pub(in crate::io::read) fn new(width: usize, delimiter: u8, skip: usize) -> Self {
        let cells = TextCells {
            columns: std::iter::repeat_with(Store::default).take(width).collect(),
            rows: 0,
            jumps: Vec::new(),
            mark: None,
        };
        Self {
            cells,
            delimiter,
            skip,
            lines: 0,
        }
    }

    /// Takes the records of a piece without comments, and returns the number of bytes that it has
    /// used. The rest may go on in the next piece, within quotes.
    pub(in crate::io::read) fn take(&mut self, piece: &str, is_last: bool) -> Result<usize, Fault> {
        let has_quotes = has(piece, b'"');
        let used = match has_quotes || self.skip > 0 {
            true => 0,
            false => self.take_plain_rows(piece),
        };
        Ok(used + self.take_records(&piece[used..], has_quotes, is_last)?)
    }

    /// A quicker way through a piece without quotes. It stops before the first line that is not
    /// simply one cell for each column.
    fn take_plain_rows(&mut self, piece: &str) -> usize {
        let mut used = 0;
        for part in plain::parts(piece, self.cells.columns.len(), self.delimiter) {
            let pairs = self.cells.columns.iter_mut().zip(&part.columns);
            pairs.for_each(|(column, more)| column.append(more));
            if part.rows > 0 {
                self.cells.add_rows(part.rows, self.lines + 1);
            }
            (self.lines, used) = (self.lines + part.rows as u64, used + part.used);
            if part.used < part.text.len() {
                break;
            }
        }
        used
    }

    fn take_records(
        &mut self,
        piece: &str,
        has_quotes: bool,
        is_last: bool,
    ) -> Result<usize, Fault> {
        let delimiter = self.delimiter;
        let (mut reader, mut record) = (reader(piece, delimiter), csv::StringRecord::new());
        // Neither reading from memory nor splitting UTF-8 at ASCII characters can fail.
        while let Ok(true) = reader.read_record(&mut record) {
            let start = record
                .position()
                .expect("a record that was read has its place");
            if has_quotes && !is_last && reader.position().byte() as usize == piece.len() {
                self.lines += start.line() - 1;
                return Ok(start.byte() as usize);
            }
            let Some(cells) = cells_of(&record, delimiter) else {
                continue;
            };
            if self.skip > 0 {
                self.skip -= 1;
                continue;
            }
            let line = self.lines + line_of(piece, start);
            if let Some(cause) = self.misfit(&cells, has_quotes) {
                return Err(Fault::at(line, cause));
            }
            self.cells.push(&cells, line);
        }
        self.lines += reader.position().line() - 1;
        Ok(piece.len())
    }

    /// Why these cells cannot be a row of this file.
    fn misfit(&self, cells: &[&str], has_quotes: bool) -> Option<String> {
        let (width, delimiter) = (self.cells.columns.len(), self.delimiter);
        let is_row = |line: &str| line.split(char::from(delimiter)).count() >= width;
        let takes_in_rows = |cell: &&str| cell.contains('\n') && cell.lines().skip(1).any(is_row);
        if has_quotes && cells.iter().any(takes_in_rows) {
            return Some("a quote opens here, and takes in the rows below it".to_owned());
        }
        let filled = cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        if (filled..=cells.len()).contains(&width) {
            return None;
        }
        let hint = if delimiter == b',' && filled.max(width) == 2 {
            COMMA_HINT
        } else {
            ""
        };
        Some(format!("expected {width} values, but found {filled}{hint}"))
    }

    pub(in crate::io::read) fn finish(mut self, mark: Option<DecimalMark>) -> TextCells {
        self.cells.mark = mark.or_else(|| self.cells.find_mark(self.delimiter));
        self.cells
    }
}

impl TextCells {
    pub(in crate::io::read) fn rows(&self) -> usize {
        self.rows
    }

    pub(in crate::io::read) fn text(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.columns[column].text(row)
    }

    #[inline]
    pub(in crate::io::read) fn number(&self, row: usize, column: usize) -> Result<Number, String> {
        self.columns[column].number(row, self.mark)
    }

    pub(in crate::io::read) fn store(&self, column: usize) -> &Store {
        &self.columns[column]
    }

    pub(in crate::io::read) fn line(&self, row: usize) -> u64 {
        let (first, line) = self.jumps[self.jumps.partition_point(|jump| jump.0 <= row) - 1];
        line + (row - first) as u64
    }

    pub(super) fn is_empty_column(&self, column: usize) -> bool {
        (0..self.rows).all(|row| self.text(row, column).is_empty())
    }

    pub(super) fn has_identifiers(&self, column: usize) -> bool {
        let mut numbers = (0..self.rows).flat_map(|row| self.number(row, column));
        numbers.any(|number| number.value() >= LEAST_IDENTIFIER)
    }

    fn push(&mut self, cells: &[&str], line: u64) {
        (self.columns.iter_mut().zip(cells)).for_each(|(column, cell)| column.push(cell));
        self.add_rows(1, line);
    }

    /// Counts rows that lie on the lines from `line` on.
    fn add_rows(&mut self, count: usize, line: u64) {
        let follows = |&(row, first): &(usize, u64)| first + (self.rows - row) as u64 == line;
        if !self.jumps.last().is_some_and(follows) {
            self.jumps.push((self.rows, line));
        }
        self.rows += count;
    }

    /// The mark of the first number that shows one. Without any, `1.500` is 1.5, unless there
    /// are signs of a country where it is 1500.
    fn find_mark(&self, delimiter: u8) -> Option<DecimalMark> {
        let marked: Vec<_> = self.columns.iter().filter(|it| it.has_marks()).collect();
        let mut cells = (0..self.rows).flat_map(|row| marked.iter().map(move |it| it.text(row)));
        (cells.clone().find_map(|cell| number::mark_shown_by(&cell))).or_else(|| {
            let has_commas = cells.any(|cell| cell.contains(',') && number::is_number(&cell));
            (delimiter != b';' && !has_commas).then_some(DecimalMark::Point)
        })
    }
}
