//! Splits text into rows of cells, and finds the delimiter to do it with.

use std::borrow::Cow;

use smallvec::SmallVec;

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
pub(in crate::io::read) fn without_comments(text: &str, delimiter: u8) -> Cow<'_, str> {
    let mut data = Cow::Borrowed(text);
    if has(text, b'#') || !text.ends_with('\n') {
        let lines = text.lines().map(|line| comment(line).map_or(line, |_| ""));
        data = lines.flat_map(|line| [line, "\n"]).collect();
    }
    if delimiter == b' ' && data.contains('\t') {
        data = data.replace('\t', " ").into();
    }
    data
}

/// As `contains`, which is several times slower on a long text.
pub(super) fn has(text: &str, byte: u8) -> bool {
    memchr::memchr(byte, text.as_bytes()).is_some()
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    builder.from_reader(text.as_bytes())
}

/// The line of a record from 1. Its position is that of the empty lines before it.
pub(super) fn line_of(text: &str, start: &csv::Position) -> u64 {
    let rest = text.as_bytes()[start.byte() as usize..].iter();
    start.line() + rest.take_while(|&&byte| byte == b'\n').count() as u64
}

/// The cells of a row, unless it is empty. A run of spaces counts as one delimiter.
#[inline]
pub(super) fn cells_of(row: &csv::StringRecord, delimiter: u8) -> Option<SmallVec<[&str; 8]>> {
    let cells = row.iter().map(unquote);
    let cells: SmallVec<[&str; 8]> = cells
        .filter(|cell| delimiter != b' ' || !cell.is_empty())
        .collect();
    // pandas writes a missing value in a lone column as `""`, to tell it from an empty row.
    let is_missing_value = row.len() == 1 && row[0].is_empty() && delimiter != b' ';
    (cells.iter().any(|cell| !cell.is_empty()) || is_missing_value).then_some(cells)
}

/// The rows of `text`.
pub(in crate::io::read) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    // Neither reading from memory nor splitting UTF-8 at ASCII characters can fail.
    let rows = reader(text, delimiter).into_records().map_while(Result::ok);
    rows.filter_map(move |row| {
        Some(Record {
            line: line_of(text, row.position()?),
            cells: cells_of(&row, delimiter)?.into_iter().collect(),
        })
    })
}

/// Removes padding, and the quotes that keep a spreadsheet from rounding a long identifier.
#[inline(always)]
pub(super) fn unquote(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    without_padding(cell)
}

fn without_padding(cell: &str) -> &str {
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
