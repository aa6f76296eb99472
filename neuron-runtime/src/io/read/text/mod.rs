//! Reads delimited text into columns.

mod decode;
mod layout;
mod preamble;
pub(super) mod records;
mod row_names;

pub(super) use self::decode::decode;
use self::layout::{Layout, layout};
use self::records::{Record, SAMPLE, delimiter, records, without_comments};
use super::heading::Heading;
use super::number::{self, DecimalMark, Number};
use super::{Cells, Column, Contents, Fault, Header};

/// No data frame has this many rows, so a row name this large is an identifier.
const LEAST_IDENTIFIER: f64 = 1e9;

/// The cells of a text file, row by row. They stay text until a column is asked for, so that
/// columns of names and remarks do no harm.
#[derive(Debug, Default)]
pub(super) struct TextCells {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// The line of each row.
    lines: Vec<u64>,
    width: usize,
    mark: Option<DecimalMark>,
}

impl TextCells {
    /// Stores `rows`, each of which must have `width` cells.
    pub(super) fn new(
        rows: impl Iterator<Item = Record>,
        width: usize,
        delimiter: u8,
        mark: Option<DecimalMark>,
    ) -> Result<Self, Fault> {
        let mut cells = Self {
            width,
            ..Self::default()
        };
        for record in rows {
            cells.push(&record, delimiter)?;
        }
        cells.mark = mark.or_else(|| cells.find_mark(delimiter));
        Ok(cells)
    }

    pub(super) fn rows(&self) -> usize {
        self.lines.len()
    }

    fn cell(&self, position: usize) -> &str {
        let start = position
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[position]]
    }

    pub(super) fn text(&self, row: usize, column: usize) -> &str {
        self.cell(row * self.width + column)
    }

    pub(super) fn number(&self, row: usize, column: usize) -> Result<Number, String> {
        number::parse(self.text(row, column), self.mark)
    }

    pub(super) fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    fn is_empty_column(&self, column: usize) -> bool {
        (column..self.ends.len())
            .step_by(self.width)
            .all(|position| self.cell(position).is_empty())
    }

    fn has_identifiers(&self, column: usize) -> bool {
        let mut numbers = (0..self.rows()).flat_map(|row| self.number(row, column));
        numbers.any(|number| number.value() >= LEAST_IDENTIFIER)
    }

    fn push(&mut self, record: &Record, delimiter: u8) -> Result<(), Fault> {
        if let Some(cause) = self.misfit(record, delimiter) {
            return Err(Fault::at(record.line, cause));
        }
        for cell in record.cells.iter().take(self.width) {
            self.text.push_str(cell);
            self.ends.push(self.text.len());
        }
        self.lines.push(record.line);
        Ok(())
    }

    /// Why `record` cannot be a row of this file.
    fn misfit(&self, record: &Record, delimiter: u8) -> Option<String> {
        let is_row = |line: &str| line.split(char::from(delimiter)).count() >= self.width;
        if record
            .cells
            .iter()
            .any(|cell| cell.contains('\n') && cell.lines().skip(1).any(is_row))
        {
            return Some("a quote opens here, and takes in the rows below it".to_owned());
        }
        if record.fits(self.width) {
            return None;
        }
        let hint = if delimiter == b',' && record.width().max(self.width) == 2 {
            COMMA_HINT
        } else {
            ""
        };
        Some(format!(
            "expected {} values, but found {}{hint}",
            self.width,
            record.width()
        ))
    }

    /// The mark of the first number that shows one. Without any, `1.500` is 1.5, unless there
    /// are signs of a country where it is 1500.
    fn find_mark(&self, delimiter: u8) -> Option<DecimalMark> {
        let mut cells = (0..self.ends.len()).map(|position| self.cell(position));
        cells.clone().find_map(number::mark_shown_by).or_else(|| {
            let has_commas = cells.any(|cell| cell.contains(',') && number::is_number(cell));
            (delimiter != b';' && !has_commas).then_some(DecimalMark::Point)
        })
    }
}

/// What to do about a single column of decimal commas, which looks like two columns.
pub(super) const COMMA_HINT: &str =
    "; if commas are decimal marks here, say so with `DataFile::open_with`";

/// Whether this heading is the one that pandas gives its column of row numbers.
fn is_row_index(heading: &Heading) -> bool {
    heading.text.is_empty() || heading.text.starts_with("Unnamed: ")
}

/// Turns the `%` of the comments that open a file from MATLAB into `#`.
fn unify_comments(text: &mut String) {
    let is_opening = |line: &&str| {
        let is_heading = line.starts_with("%,") || line.starts_with("%;");
        line.starts_with(['%', '#', '\n']) && !is_heading
    };
    let opening: Vec<&str> = text.split_inclusive('\n').take_while(is_opening).collect();
    let unified: String = opening
        .into_iter()
        .flat_map(|line| {
            line.strip_prefix('%')
                .map_or(["", line], |rest| ["#", rest])
        })
        .collect();
    text.replace_range(..unified.len(), &unified);
}

pub(super) fn read(mut text: String, mark: Option<DecimalMark>) -> Result<Contents, Fault> {
    unify_comments(&mut text);
    let delimiter = delimiter(&text, mark);
    let data = without_comments(&text, delimiter);
    let mut rows = records(&data, delimiter);
    let sample: Vec<Record> = rows.by_ref().take(SAMPLE).collect();
    let Layout {
        skip,
        headings,
        header,
        doubts,
    } = layout(&text, &sample)?;
    let rows = sample.into_iter().skip(skip).chain(rows);
    let cells = TextCells::new(rows, headings.len(), delimiter, mark)?;

    let mut columns = Column::all(headings);
    let is_margin = |column: &&Column| {
        is_row_index(&column.heading)
            && (header != Header::Missing || cells.is_empty_column(column.position))
    };
    let margin = match columns.iter().take_while(is_margin).count() {
        // R can write row names with no header at all.
        all if all == columns.len() && header == Header::Numbered => 1,
        margin => margin,
    };
    let mut margin: Vec<Column> = columns.drain(..margin).collect();
    margin.retain(|column| !cells.is_empty_column(column.position));
    let identifiers = margin
        .iter()
        .filter(|column| cells.has_identifiers(column.position));
    columns.splice(
        ..0,
        identifiers.map(|column| Column {
            labels_rows: true,
            ..column.clone()
        }),
    );
    Ok(Contents {
        // A frame that was saved twice has its first row numbers in the last such column.
        row_names: margin.pop(),
        doubts,
        ..Contents::new(cells.rows(), columns, header, Cells::Text(cells))
    })
}
