//! Reads delimited text into columns.

mod cells;
mod decode;
mod labels;
mod layout;
mod plain;
mod preamble;
pub(super) mod records;
mod row_names;

use std::io::Read;

pub(super) use self::cells::{Filler, TextCells};
use self::decode::Pieces;
use self::layout::{Layout, layout};
use self::records::{Record, SAMPLE, comment, delimiter, records, without_comments};
use super::heading::Heading;
use super::{Cells, Column, Contents, Fault, Header, ReadOptions, matrix_market};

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

/// The start of a file, with enough lines to find its layout from.
fn head(pieces: &mut Pieces<'_>) -> Result<String, Fault> {
    let is_data =
        |line: &&str| !line.trim().is_empty() && comment(line).is_none() && !line.starts_with('%');
    let mut text = String::new();
    while !pieces.is_done() && text.lines().filter(is_data).nth(2 * SAMPLE).is_none() {
        pieces.extend(&mut text)?;
    }
    Ok(text)
}

/// Fills in the cells of `text`, and of all that follows it.
fn fill(
    filler: &mut Filler,
    mut text: String,
    pieces: &mut Pieces<'_>,
    delimiter: u8,
) -> Result<(), Fault> {
    loop {
        let data = without_comments(&text, delimiter);
        let rest = data[filler.take(&data, pieces.is_done())?..].to_owned();
        if pieces.is_done() {
            return Ok(());
        }
        text.replace_range(.., &rest);
        pieces.extend(&mut text)?;
    }
}

/// Reads a text that starts with some bytes, and goes on in a stream.
pub(super) fn read(
    start: Vec<u8>,
    rest: &mut dyn Read,
    options: &ReadOptions,
) -> Result<Contents, Fault> {
    let mut pieces = Pieces::new(start, rest);
    let mut text = head(&mut pieces)?;
    if let Some(banner) = matrix_market::banner(&text) {
        pieces.finish(&mut text)?;
        return matrix_market::read(&text, banner, options.mark);
    }
    unify_comments(&mut text);
    let delimiter = delimiter(&text, options.mark);
    let sample: Vec<Record> = records(&without_comments(&text, delimiter), delimiter)
        .take(SAMPLE)
        .collect();
    let Layout {
        skip,
        headings,
        header,
        doubts,
    } = match options.is_matrix {
        true => labels::layout(&sample)?,
        false => layout(&text, &sample)?,
    };
    let mut filler = Filler::new(headings.len(), delimiter, skip);
    fill(&mut filler, text, &mut pieces, delimiter)?;
    let cells = filler.finish(options.mark);

    let mut columns = Column::all(headings);
    if options.is_matrix {
        return Ok(Contents::new(
            cells.rows(),
            columns,
            header,
            Cells::Text(cells),
        ));
    }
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
