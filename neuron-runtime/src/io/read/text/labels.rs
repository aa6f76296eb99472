//! Finds the labels above and beside an adjacency matrix.

use super::cells::LEAST_IDENTIFIER;
use super::layout::Layout;
use super::records::Record;
use crate::io::read::adjacency::ROW_LABELS;
use crate::io::read::heading::Heading;
use crate::io::read::number::{self, is_number};
use crate::io::read::{Fault, Header};

fn is_text(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

fn is_identifier(cell: &str) -> bool {
    number::parse(cell, None).is_ok_and(|number| number.value() >= LEAST_IDENTIFIER)
}

/// The layout of a matrix whose first records are `sample`. A column of labels gets the heading
/// [`ROW_LABELS`].
pub(super) fn layout(sample: &[Record]) -> Result<Layout, Fault> {
    let titles = titles(sample);
    let [top, below @ ..] = &sample[titles..] else {
        return Err(Fault::of_file("has no numbers in it"));
    };
    // A spreadsheet may pad the rows on the right, and leaves the cells without an edge empty.
    let filled = below
        .iter()
        .map(Record::width)
        .fold(top.width(), usize::max);
    let after_corner = || top.cells.iter().take(top.width()).skip(1);
    let firsts = || below.iter().map(|row| &row.cells[0]);
    let has_names = firsts().any(is_text) || (!below.is_empty() && firsts().all(is_identifier));
    // R writes no cell over its row names.
    let is_short = below
        .first()
        .is_some_and(|row| row.cells.len() == top.cells.len() + 1)
        && top.width() + 1 >= filled;
    let are_same = || !below.is_empty() && after_corner().take(below.len()).eq(firsts());
    let has_corner = !is_number(&top.cells[0]) && after_corner().all(|cell| !cell.is_empty());
    let are_counting = |first: usize, skip: usize| {
        let mut cells = top.cells.iter().take(top.width()).skip(skip).zip(first..);
        top.width() > skip + 1 && cells.all(|(cell, count)| cell == count.to_string())
    };
    let is_one_row_more =
        |columns: usize| below.len() == columns || (below.len() + 1 + titles >= super::SAMPLE);
    // An empty corner is a missing edge only if other missing edges are empty too.
    let has_gaps = below.is_empty() || below.iter().any(|row| row.filled().count() < filled);
    let has_header = is_short
        || after_corner().any(is_text)
        || (top.width() > 1 && after_corner().all(is_identifier))
        || (has_corner && (are_same() || are_counting(0, 1) && top.cells[0].is_empty()))
        || (has_corner && top.cells[0].is_empty() && (has_names || !has_gaps))
        || (has_corner && is_text(&top.cells[0]) && !has_names)
        || (has_corner && has_names && are_counting(1, 1) && is_one_row_more(filled - 1))
        || (are_counting(0, 0) && is_one_row_more(filled));
    let has_row_labels = is_short
        || has_names
        || match has_header {
            true => {
                top.cells[0].is_empty()
                    || are_same()
                    || (has_corner && !after_corner().any(is_text))
            }
            false => is_text(&top.cells[0]),
        };

    let mut headings: Vec<Heading> = match has_header {
        true => top
            .cells
            .iter()
            .take(top.width())
            .map(Heading::new)
            .collect(),
        false => {
            // Empty cells at the right belong to a matrix that they make square.
            let square = below.len() + 1 + usize::from(has_row_labels);
            let width = if top.fits(square) && square >= filled {
                square
            } else {
                filled
            };
            vec![Heading::default(); width]
        }
    };
    if has_row_labels {
        headings.splice(
            ..usize::from(!is_short).min(headings.len()),
            [Heading::new(ROW_LABELS)],
        );
    }
    Ok(Layout {
        skip: titles + usize::from(has_header),
        headings,
        header: if has_header {
            Header::Row
        } else {
            Header::Missing
        },
        doubts: Vec::new(),
    })
}

/// How many records come before the matrix. A label with no edges beside it looks the same, but is
/// followed by another labelled row of the same length.
fn titles(sample: &[Record]) -> usize {
    let length = sample.last().map_or(0, |last| last.cells.len());
    let has_only_text = |record: &Record| record.numbers() == 0;
    let is_title = |two: &&[Record]| {
        let (record, next) = (&two[0], &two[1]);
        let is_followed_by_header =
            next.cells[0].is_empty() || next.cells.iter().skip(1).any(is_text);
        let is_of_other_length = !(length.saturating_sub(1)..=length).contains(&record.cells.len());
        let is_lone = record.width() == 1 && length > 2;
        has_only_text(record)
            && (is_of_other_length && record.width() != sample[sample.len() - 1].width()
                || is_lone && (is_followed_by_header || !is_text(&next.cells[0])))
    };
    sample.windows(2).take_while(is_title).count()
}
