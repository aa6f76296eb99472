//! Splits text into rows of cells, and finds the delimiter to do it with.

use crate::io::read::number::{DecimalMark, is_number};

/// How many lines are looked at to find a file's layout.
pub(in crate::io::read) const SAMPLE: usize = 1000;

/// The delimiters, in the order in which they are tried.
pub(in crate::io::read) const DELIMITERS: &[u8] = b"\t;|, ";

/// One row of a file that is not empty.
#[derive(Clone, Debug)]
pub(in crate::io::read) struct Record {
    /// The line on which it starts, from 1.
    pub line: u64,
    pub cells: csv::StringRecord,
}

impl Record {
    /// The number of cells, without the empty ones that spreadsheets pad rows with.
    pub(in crate::io::read) fn width(&self) -> usize {
        self.cells.len()
            - self
                .cells
                .iter()
                .rev()
                .take_while(|cell| cell.is_empty())
                .count()
    }

    /// Whether a header with this many names could stand over it.
    pub(super) fn fits(&self, headings: usize) -> bool {
        (self.width()..=self.cells.len()).contains(&headings)
    }

    pub(super) fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    pub(in crate::io::read) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }
}

/// The text after `#` in a comment. A spreadsheet's `#N/A` or `#REF!` is data that went wrong.
pub(super) fn comment(line: &str) -> Option<&str> {
    let text = line.trim_start().strip_prefix('#')?;
    let word = text
        .split(|c: char| c.is_whitespace() || ",;|".contains(c))
        .next()
        .unwrap_or("");
    let is_error =
        word == "N/A" || (word.ends_with(['!', '?']) && !word.contains(char::is_lowercase));
    (!is_error).then_some(text)
}

/// The words of `line`, whichever delimiter and quotes it was saved with.
pub(in crate::io::read) fn words_of(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || ",;|\"".contains(c))
        .filter(|word| !word.is_empty())
}

/// `text` with its comments emptied, so that a quote in one cannot swallow the lines after it.
pub(in crate::io::read) fn without_comments(text: &str, delimiter: u8) -> String {
    let mut data = String::with_capacity(text.len());
    for line in text.lines() {
        if comment(line).is_none() {
            data.push_str(line);
        }
        data.push('\n');
    }
    if delimiter == b' ' {
        data.replace('\t', " ")
    } else {
        data
    }
}

/// The rows of `text`. A run of spaces counts as one delimiter.
pub(in crate::io::read) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    // Neither reading from memory nor splitting UTF-8 at ASCII characters can fail.
    let rows = builder
        .from_reader(text.as_bytes())
        .into_records()
        .map_while(Result::ok);
    rows.filter_map(move |row| {
        let start = row.position()?;
        let skipped = text
            .bytes()
            .skip(start.byte() as usize)
            .take_while(|&byte| byte == b'\n');
        let cells = row
            .iter()
            .map(unquote)
            .filter(|cell| delimiter != b' ' || !cell.is_empty());
        let record = Record {
            line: start.line() + skipped.count() as u64,
            cells: cells.collect(),
        };
        // pandas writes a missing value in a lone column as `""`, to tell it from an empty row.
        let is_missing_value = row.len() == 1 && row[0].is_empty() && delimiter != b' ';
        (record.width() > 0 || is_missing_value).then_some(record)
    })
}

/// Removes padding, and the quotes that keep a spreadsheet from rounding a long identifier.
fn unquote(cell: &str) -> &str {
    let cell = cell.trim();
    let quoted = cell
        .trim_start_matches('=')
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    quoted
        .or(cell
            .strip_prefix('\'')
            .map(|rest| rest.trim_end_matches('\'')))
        .unwrap_or(cell)
        .trim()
}

/// The cells that are not empty in one line, if it has more than one with this delimiter.
fn filled_cells(line: &str, delimiter: u8) -> Option<Vec<&str>> {
    let mut is_quoted = false;
    let is_delimiter = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == char::from(delimiter) || (delimiter == b' ' && c == '\t'))
    };
    let mut cells: Vec<&str> = line.split(is_delimiter).map(unquote).collect();
    let count = cells.len();
    cells.retain(|cell| !cell.is_empty());
    (cells.len() > 1 || (count > 1 && cells.len() == 1 && delimiter != b' ')).then_some(cells)
}

/// The delimiter that one line suggests, and how strongly.
fn vote(line: &str, candidates: &[u8]) -> Option<(u8, usize)> {
    let splits = candidates
        .iter()
        .filter_map(|&delimiter| Some((delimiter, filled_cells(line, delimiter)?)));
    let all_numbers = splits
        .clone()
        .find(|(_, cells)| cells.iter().copied().all(is_number));
    let alone = || is_number(unquote(line)).then_some((b'\t', 10));
    let some_numbers = || {
        splits
            .clone()
            .find(|(_, cells)| cells.iter().copied().any(is_number))
    };
    all_numbers
        .map(|split| (split.0, 10))
        .or_else(alone)
        .or_else(|| Some((some_numbers()?.0, 1)))
}

/// The delimiter of the lines that hold numbers. Titles and headings may use another.
pub(in crate::io::read) fn delimiter(text: &str, mark: Option<DecimalMark>) -> u8 {
    let commas_are_decimal = mark == Some(DecimalMark::Comma) && !text.contains(",\"");
    let candidates: &[u8] = if commas_are_decimal {
        b"\t;| "
    } else {
        DELIMITERS
    };
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && comment(line).is_none());
    let mut votes = [0; 128];
    for (delimiter, weight) in lines
        .clone()
        .take(SAMPLE)
        .filter_map(|line| vote(line, candidates))
    {
        votes[usize::from(delimiter)] += weight;
    }
    let elected = candidates
        .iter()
        .rev()
        .max_by_key(|&&delimiter| votes[usize::from(delimiter)]);
    let in_header = || {
        let header = lines.clone().next_back()?;
        candidates
            .iter()
            .find(|&&delimiter| header.contains(char::from(delimiter)))
    };
    let elected = elected.filter(|&&delimiter| votes[usize::from(delimiter)] > 0);
    elected.or_else(in_header).copied().unwrap_or(b'\t')
}
