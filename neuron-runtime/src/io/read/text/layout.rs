//! Tells a text file's title from its header, and both from its data.

use super::preamble::Preamble;
use super::records::{DELIMITERS, Record, records};
use super::row_names::{FirstColumn, first_column};
use crate::io::read::heading::{Heading, Role};
use crate::io::read::number::is_number;
use crate::io::read::{Doubt, Fault, Header, unit};

/// A first row that counts this many columns is more likely pandas' header than data.
const MANY_COLUMN_NUMBERS: usize = 4;

/// Where the data of a text file starts, and what its columns are called.
pub(super) struct Layout {
    /// How many records come before the data.
    pub skip: usize,
    /// One for each column. They are empty if there is no header.
    pub headings: Vec<Heading>,
    pub header: Header,
    pub doubts: Vec<Doubt>,
}

/// Finds the layout from `sample`, the first records of `text`.
pub(super) fn layout(text: &str, sample: &[Record]) -> Result<Layout, Fault> {
    if let Some(layout) = of_named_edges(sample) {
        return Ok(layout);
    }
    let Some(typical) = first_typical_row(sample) else {
        return without_data(text, sample);
    };
    let row = &sample[typical];
    // A faulty first row must give an error, and not pass for a title.
    let is_data = |above: &&Record| {
        let starts_with_number = above.filled().next().is_some_and(is_number);
        let is_as_wide = above.width().max(1) == row.width();
        starts_with_number
            || (is_as_wide && (above.numbers() > 0 || above.filled().all(is_failed_value)))
    };
    let skip = typical - sample[..typical].iter().rev().take_while(is_data).count();
    let (above, rows) = sample.split_at(skip);
    let last_line = sample[sample.len() - 1].line as usize;
    let lines: Vec<&str> = text.lines().take(last_line).collect();
    let preamble = Preamble::new(&lines[..rows[0].line as usize - 1]);
    let mut doubts = preamble.doubts();
    if let Some(header) = header_of_numbers(rows) {
        let (skip, headings) = (skip + 1, headings(&rows[0]));
        return Ok(Layout {
            skip,
            headings,
            header,
            doubts,
        });
    }
    let first_column = first_column(above.last(), rows, row.width(), &lines);
    let (headings, header) = match first_column {
        FirstColumn::RowNames(Some(ref headings)) => {
            ([&[Heading::default()], &headings[..]].concat(), Header::Row)
        }
        _ => match header(&lines, &preamble, above, row)? {
            Some(found) => found,
            None if matches!(first_column, FirstColumn::RowNames(None)) => {
                (vec![Heading::default(); row.width()], Header::Numbered)
            }
            None => {
                doubts.extend(doubt_of_first_row(rows)?);
                (vec![Heading::default(); row.width()], Header::Missing)
            }
        },
    };
    if header != Header::Row && matches!(first_column, FirstColumn::InDoubt) {
        doubts.push(Doubt::RowNames);
    }
    let unnamed = headings
        .iter()
        .take_while(|heading| heading.text.is_empty())
        .count();
    let header = if is_numbered(&headings[unnamed..]) {
        Header::Numbered
    } else {
        header
    };
    Ok(Layout {
        skip,
        headings,
        header,
        doubts,
    })
}

/// The layout of an edge list whose neurons have names. Its rows may have no numbers at all, so only
/// a header tells them from titles.
fn of_named_edges(sample: &[Record]) -> Option<Layout> {
    let above_data = sample.iter().take_while(|record| record.numbers() == 0);
    above_data.enumerate().find_map(|(position, record)| {
        let mut headings = headings(record);
        let column = |role| headings.iter().position(|heading| heading.plays(role));
        let (source, _, mut skip) = (column(Role::Source)?, column(Role::Target)?, position + 1);
        let is_named = |row: &&Record| {
            let name = row.cells.get(source).unwrap_or("");
            row.fits(headings.len()) && name.contains(char::is_alphabetic) && !is_number(name)
        };
        let rows = &sample[skip..];
        // The line may be a title, with the true header below it.
        let is_title = rows
            .first()
            .is_some_and(|next| is_telling(&self::headings(next)));
        if is_title || 2 * rows.iter().filter(is_named).count() <= rows.len() {
            return None;
        }
        if !is_named(&&rows[0])
            && rows[0].numbers() == 0
            && let Some(with_units) = with_row_of_units(record, &rows[0])
        {
            (headings, skip) = (with_units, skip + 1);
        }
        Some(Layout {
            skip,
            headings,
            header: Header::Row,
            doubts: Vec::new(),
        })
    })
}

/// The headings over `row`: those of the last record `above` it, or else those of the preamble.
fn header(
    lines: &[&str],
    preamble: &Preamble<'_>,
    above: &[Record],
    row: &Record,
) -> Result<Option<(Vec<Heading>, Header)>, Fault> {
    let in_row = header_row(lines, above, row);
    if let Ok(Some(headings)) = &in_row
        && is_telling(headings)
    {
        return Ok(Some((headings.clone(), Header::Row)));
    }
    let last_record = above.last().map_or(0, |record| record.line);
    let is_rule = |headings: &[Heading]| {
        let mut signs = headings.iter().flat_map(|heading| heading.text.chars());
        !signs.any(char::is_alphanumeric)
    };
    Ok(match (in_row, preamble.header(row)) {
        (_, Ok(Some(found))) if found.line >= last_record && is_telling(&found.headings) => {
            Some((found.headings, Header::Comment))
        }
        (Ok(Some(headings)), Ok(Some(found))) if is_rule(&headings) => {
            Some((found.headings, Header::Comment))
        }
        (Ok(Some(headings)), _) => Some((headings, Header::Row)),
        (Err(fault), _) | (_, Err(fault)) => return Err(fault),
        (_, Ok(Some(found))) => Some((found.headings, Header::Comment)),
        (_, Ok(None)) => preamble
            .last_comment(row)?
            .map(|headings| (headings, Header::Comment)),
    })
}

/// Whether these are the names that R makes up for columns that have none: `V1`, `V2` and so on.
pub(super) fn is_numbered(headings: &[Heading]) -> bool {
    let count_with = |letter| {
        let mut numbered = headings.iter().zip(1..);
        numbered.all(|(heading, number)| {
            heading
                .text
                .eq_ignore_ascii_case(&format!("{letter}{number}"))
        })
    };
    !headings.is_empty() && (count_with('V') || count_with('X'))
}

/// Whether `cell` stands where a number should, as `n/a` or `about 0.5` do. In a file of one
/// column nothing else tells it from a heading.
fn is_failed_value(cell: &str) -> bool {
    const PLACEHOLDERS: [&str; 6] = ["n/a", "null", "none", "missing", "-", "?"];
    let is_decimal = |word: &str| word.contains(['.', ',']) && is_number(word);
    PLACEHOLDERS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(cell))
        || cell == "NA"
        || cell.starts_with(|c: char| c == '#' || c.is_ascii_digit())
        || cell.split_whitespace().any(is_decimal)
}

/// The first record with as many numbers as most have.
fn first_typical_row(sample: &[Record]) -> Option<usize> {
    let counts: Vec<usize> = sample.iter().map(Record::numbers).collect();
    let mut sorted: Vec<usize> = counts.iter().copied().filter(|&count| count > 0).collect();
    sorted.sort_unstable();
    let median = *sorted.get(sorted.len() / 2)?;
    counts.iter().position(|&count| count >= median)
}

/// A header alone is an empty list, such as the spikes of a silent network.
fn without_data(text: &str, sample: &[Record]) -> Result<Layout, Fault> {
    let last_comment = || Preamble::new(&text.lines().collect::<Vec<_>>()).header_alone();
    match sample
        .last()
        .map_or_else(last_comment, |record| Some(headings(record)))
    {
        Some(headings) if is_telling(&headings) => Ok(Layout {
            skip: sample.len(),
            headings,
            header: Header::Row,
            doubts: Vec::new(),
        }),
        Some(_) => Err(Fault::of_file(
            "has no numbers in it; if it lists edges between named neurons, put the header `pre,post` above them",
        )),
        None => Err(Fault::of_file("has no numbers in it")),
    }
}

/// Whether the cells of `row` count 0, 1, 2 and so on, after the first `skip` of them.
fn counts_up(row: &Record, skip: usize) -> bool {
    let mut cells = row.cells.iter().take(row.width()).skip(skip).enumerate();
    row.width() > skip && cells.all(|(position, cell)| cell == position.to_string())
}

/// The kind of the first row if it is a header of numbers: pandas' `,0,1,2`, or `t,0,1,2` over a
/// table.
fn header_of_numbers(rows: &[Record]) -> Option<Header> {
    let [first, second, ..] = rows else {
        return None;
    };
    let corner = &first.cells[0];
    if corner.is_empty() && !second.cells[0].is_empty() && counts_up(first, 1) {
        return Some(Header::Numbered);
    }
    Heading::new(corner)
        .plays(Role::Time)
        .then_some(Header::Row)
}

/// Judges a first row of `0,1,2`, which pandas writes over columns that have no names. Over a
/// column of floats it is refused: what writes a decimal mark in every other row would hardly have
/// left it out there.
fn doubt_of_first_row(rows: &[Record]) -> Result<Option<Doubt>, Fault> {
    let [first, rest @ ..] = rows else {
        return Ok(None);
    };
    let is_own_position =
        |(position, cell): (usize, &str)| cell.replace(',', ".").parse() == Ok(position as f64);
    if rest.is_empty() || !first.filled().enumerate().all(is_own_position) {
        return Ok(None);
    }
    let is_float_column = |column: usize| {
        let cells = rest.iter().filter_map(|row| row.cells.get(column));
        let mut numbers = cells.filter(|cell| is_number(cell)).peekable();
        numbers.peek().is_some() && numbers.all(|cell| cell.contains(['.', ',', 'e', 'E']))
    };
    // A lone 0 is data: a stimulus that starts from rest is far more common than that header.
    if counts_up(first, 0)
        && first.width() > 1
        && (rest.len() > 1 || first.width() > 2)
        && (0..first.width()).any(is_float_column)
    {
        let cause = "this could be data, or the column numbers that pandas writes as a header: \
                     put names for the columns above it, or in its place";
        return Err(Fault::at(first.line, cause));
    }
    Ok((first.width() >= MANY_COLUMN_NUMBERS).then_some(Doubt::ColumnNumbers))
}

/// The headings in a row. A unit that a space has cut off goes back to its name.
pub(super) fn headings(record: &Record) -> Vec<Heading> {
    let mut texts: Vec<String> = Vec::new();
    for cell in record.cells.iter().take(record.width()) {
        match texts.last_mut() {
            Some(name) if cell.starts_with(['(', '[']) => *name += &format!(" {cell}"),
            _ => texts.push(cell.to_owned()),
        }
    }
    texts.iter().map(|text| Heading::new(text)).collect()
}

/// `line` as headings under each delimiter: `numpy.savetxt` writes a header just as it was given.
pub(super) fn resplit(line: &str) -> impl Iterator<Item = Vec<Heading>> {
    DELIMITERS
        .iter()
        .filter_map(move |&delimiter| records(line, delimiter).next())
        .map(|record| headings(&record))
}

/// Whether these are clearly the names of columns, and not the words of a title.
pub(super) fn is_telling(headings: &[Heading]) -> bool {
    let known = headings
        .iter()
        .filter(|heading| heading.plays_any_role())
        .count();
    known >= 2
}

/// The first of `splits` that has a heading for each cell of `row`. `None` if they are a title.
pub(super) fn fitting(
    splits: Vec<Vec<Heading>>,
    line: u64,
    row: &Record,
) -> Result<Option<Vec<Heading>>, Fault> {
    let fits = |headings: &Vec<Heading>| row.fits(headings.len());
    let is_misfit =
        |headings: &&Vec<Heading>| is_telling(headings) && headings.len() <= row.width() + 1;
    match splits.iter().find(is_misfit) {
        Some(headings) if !splits.iter().any(fits) => Err(Fault::at(
            line,
            format!(
                "the header names {} columns, but line {} has {}: give each column one name, \
                 also one of row numbers",
                headings.len(),
                row.line,
                row.width()
            ),
        )),
        _ => Ok(splits.into_iter().find(fits)),
    }
}

fn header_row(
    lines: &[&str],
    above: &[Record],
    row: &Record,
) -> Result<Option<Vec<Heading>>, Fault> {
    if let [.., names, units] = above
        && names.filled().count() >= row.width().min(2)
        && let Some(headings) = with_row_of_units(names, units)
    {
        return fitting(vec![headings], names.line, row);
    }
    let Some(last) = above.last() else {
        return Ok(None);
    };
    let line = lines[last.line as usize - 1];
    let otherwise = resplit(line).filter(|headings| is_telling(headings));
    fitting(
        std::iter::once(headings(last)).chain(otherwise).collect(),
        last.line,
        row,
    )
}

/// The headings of a header whose units have a row to themselves.
fn with_row_of_units(names: &Record, units: &Record) -> Option<Vec<Heading>> {
    let outranks = is_telling(&headings(names)) && !is_telling(&headings(units));
    let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']', '-', '=']).to_owned();
    let units: Vec<String> = units.cells.iter().map(bare).collect();
    let only_units = units
        .iter()
        .all(|text| text.is_empty() || unit::is_unit(text));
    if units.len() != names.cells.len() || !(only_units || outranks) {
        return None;
    }
    let join = |(name, unit): (&str, String)| {
        let is_stated = unit.is_empty()
            || name
                .trim_end_matches([')', ']'])
                .ends_with(&format!("({unit}"));
        Heading::new(&if is_stated {
            name.to_owned()
        } else {
            format!("{name} ({unit})")
        })
    };
    Some(
        names
            .cells
            .iter()
            .take(names.width())
            .zip(units)
            .map(join)
            .collect(),
    )
}
