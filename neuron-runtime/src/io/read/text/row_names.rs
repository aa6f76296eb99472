//! Finds the row names that R writes before each row, with no heading over them.

use std::collections::HashSet;

use super::layout::{headings, is_numbered, is_telling};
use super::records::{Record, words_of};
use crate::io::read::heading::{Heading, Role};
use crate::io::read::number::is_number;

/// What the first cell of each row is.
pub(super) enum FirstColumn {
    Data,
    /// A row name. These are the headings of the other columns, if the file has any.
    RowNames(Option<Vec<Heading>>),
    InDoubt,
}

/// Judges `rows`, which have `width` cells. `above` is the record before them, and `lines` are the
/// lines of the file.
pub(super) fn first_column(
    above: Option<&Record>,
    rows: &[Record],
    width: usize,
    lines: &[&str],
) -> FirstColumn {
    let written = |record: &Record| lines[record.line as usize - 1];
    let names: Vec<&str> = rows.iter().map(|row| &row.cells[0]).collect();
    if names.iter().collect::<HashSet<_>>().len() < names.len() {
        return FirstColumn::Data;
    }
    let numbers: Option<Vec<u64>> = names.iter().map(|name| name.parse().ok()).collect();
    let numbers = numbers.unwrap_or_default();
    let counts_from_1 = numbers.iter().copied().eq(1..=rows.len() as u64);
    let are_quoted = rows.iter().all(|row| quotes_only_name(row, written(row)));

    let short =
        above.and_then(|record| Some((record, short_header(record, written(record), width)?)));
    let Some((header, short)) = short else {
        return match are_quoted {
            true if counts_from_1 && width > 2 => FirstColumn::RowNames(None),
            true => FirstColumn::InDoubt,
            false => FirstColumn::Data,
        };
    };
    // Between spaces, the empty heading over pandas' row numbers leaves only this trace.
    let is_indented = [" ", "\"\" "]
        .iter()
        .any(|start| written(header).starts_with(start) && !written(&rows[0]).starts_with(start));
    // An empty heading at the end belongs to the last column, and so is not missing over the first.
    let is_padded = header.cells.len() > header.width();
    let are_names = !names.iter().copied().any(is_number)
        || (is_indented && numbers.first() == Some(&0))
        || (counts_from_1 && rows.len() > 1 && !may_end_in_decimal_comma(&short, &rows[0], lines));
    // A title over sources that rise from 0 is common, but a title seldom has delimiters or quotes.
    let may_start_at_0 =
        is_indented || (short.len() > 1 && written(header).contains([',', ';', '\t', '|', '"']));
    let may_be_names = numbers.is_sorted()
        && numbers
            .first()
            .is_some_and(|&first| first > 0 || may_start_at_0);
    if is_numbered(&short)
        || (are_quoted && written(header).starts_with('"'))
        || (is_telling(&short) && are_names && !is_padded)
    {
        FirstColumn::RowNames(Some(short))
    } else if are_quoted || may_be_names {
        FirstColumn::InDoubt
    } else {
        FirstColumn::Data
    }
}

/// The headings in `record`, which was written as `line`, if they are one fewer than `width`.
fn short_header(record: &Record, line: &str, width: usize) -> Option<Vec<Heading>> {
    let own = headings(record);
    // A spreadsheet that took the whole line for one cell has put it in quotes.
    let words: Vec<Heading> = words_of(line).map(Heading::new).collect();
    let is_split_wrongly = own.len() == 1 && (is_numbered(&words) || is_telling(&words));
    Some(if is_split_wrongly && width > 2 {
        words
    } else {
        own
    })
    .filter(|short| short.len() + 1 == width)
}

/// Whether the line has quotes around its first cell, but around none of its other numbers.
fn quotes_only_name(row: &Record, line: &str) -> bool {
    let after_name = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    after_name.is_some_and(|(name, rest)| {
        let mut quoted = rest.split('"').skip(1).step_by(2);
        row.width() > 1 && !name.contains(',') && !quoted.any(is_number)
    })
}

/// Whether the cell that has no heading could be the fraction of the last value, as the `5` of
/// `1,2,0,5` under `i,j,w` could.
fn may_end_in_decimal_comma(short: &[Heading], row: &Record, lines: &[&str]) -> bool {
    let line = lines[row.line as usize - 1];
    let ends_in_index = short.last().is_some_and(|last| {
        [Role::Source, Role::Target, Role::Neuron]
            .iter()
            .any(|&role| last.plays(role))
    });
    !ends_in_index && !line.contains('.') && line.matches(',').count() >= short.len()
}
