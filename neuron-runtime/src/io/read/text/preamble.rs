//! Looks for the names of the columns in the comments and titles above the data.

use super::layout::{fitting, is_telling, resplit};
use super::records::{Record, comment, words_of};
use crate::io::read::heading::{Heading, Role, Topic, words};
use crate::io::read::{Doubt, Fault, unit};

/// Words that may introduce the names, as in `Columns: i j w`.
const LABELS: [&str; 7] = [
    "columns", "column", "cols", "fields", "format", "header", "names",
];

/// Words that show a line to be a sentence, though it has one word for each column.
const PROSE: [&str; 18] = [
    "and", "are", "at", "by", "each", "for", "in", "is", "of", "on", "onto", "per", "the", "then",
    "vs", "with", "->", "<-",
];

/// The lines above the data that are not empty, with their numbers from 1.
pub(super) struct Preamble<'a>(Vec<(u64, &'a str)>);

/// A line of the preamble that names the columns.
pub(super) struct Found {
    pub line: u64,
    pub headings: Vec<Heading>,
}

impl<'a> Preamble<'a> {
    pub(super) fn new(lines: &[&'a str]) -> Self {
        let numbered = (1..).zip(lines.iter().copied());
        Self(
            numbered
                .filter(|(_, line)| !line.trim().is_empty())
                .collect(),
        )
    }

    /// The line that names the columns of `row` beyond doubt, wherever it stands.
    pub(super) fn header(&self, row: &Record) -> Result<Option<Found>, Fault> {
        let mut candidates: Vec<Found> = Vec::new();
        for &(line, text) in &self.0 {
            let headings = match python_list(text) {
                Some(list) => fitting(vec![with_pynn_indices(list, row)], line, row)?,
                None => splits(text)
                    .into_iter()
                    .find(|split| row.fits(split.len()) && !is_prose(split)),
            };
            candidates.extend(headings.map(|headings| Found { line, headings }));
        }
        if candidates
            .iter()
            .any(|found| pair(&found.headings).is_some())
        {
            candidates.retain(|found| pair(&found.headings).is_some());
        } else {
            candidates.retain(|found| are_quantities(&found.headings));
        }
        let Some(last) = candidates.pop() else {
            return Ok(None);
        };
        let differs = |other: &&Found| pair(&other.headings) != pair(&last.headings);
        if let Some(other) = candidates.iter().find(differs) {
            let cause = format!(
                "this line and line {} name the columns in different orders: remove the wrong one",
                last.line
            );
            return Err(Fault::at(other.line, cause));
        }
        Ok(Some(self.with_units(last)))
    }

    /// The comment just above the data, where `numpy.savetxt` puts a header of any words.
    pub(super) fn last_comment(&self, row: &Record) -> Result<Option<Vec<Heading>>, Fault> {
        let Some(&(line, text)) = self.0.last().filter(|(_, text)| comment(text).is_some()) else {
            return Ok(None);
        };
        let mut splits = splits(text);
        splits.retain(|split| !(is_telling(split) && is_prose(split)));
        fitting(splits, line, row)
    }

    /// The header of a file that has no rows.
    pub(super) fn header_alone(&self) -> Option<Vec<Heading>> {
        let mut all = self.0.iter().rev().flat_map(|(_, text)| splits(text));
        all.find(|split| is_telling(split) && !is_prose(split))
    }

    /// The signs that the target, or the time, is in the first column.
    pub(super) fn doubts(&self) -> Vec<Doubt> {
        let all_lines = self.0.iter().copied();
        let target_first = mentioned_before(
            all_lines.clone(),
            &["post", "target", "postsynaptic"],
            &["pre", "source", "presynaptic"],
        );
        // Titles often speak of times and neurons, so only lines about the columns count here.
        let about_columns = all_lines.clone().filter(|(_, text)| has_label(text));
        let starts_with_time = |split: &Vec<Heading>| {
            split.len() > 1 && split[0].plays(Role::Time) && split[1].plays(Role::Neuron)
        };
        let time_first = mentioned_before(about_columns, Role::Time.words(), Role::Neuron.words())
            .or_else(|| {
                let mut lines = all_lines;
                Some(
                    lines
                        .find(|(_, text)| splits(text).iter().any(starts_with_time))?
                        .0,
                )
            });
        let doubts = [
            target_first.map(|line| Doubt::ComesFirst(Role::Target, line)),
            time_first.map(|line| Doubt::ComesFirst(Role::Time, line)),
        ];
        doubts.into_iter().flatten().collect()
    }

    /// Adds the units of a line such as `- - mV ms` under the names.
    fn with_units(&self, mut found: Found) -> Found {
        let is_blank = |word: &str| ["", "1", "id", "index"].contains(&word);
        for (_, text) in self.0.iter().filter(|(line, _)| *line > found.line) {
            let units: Vec<&str> = words_of(without_marks(text))
                .map(|word| word.trim_matches(['(', ')', '[', ']', '-']))
                .collect();
            if units.len() != found.headings.len()
                || !units
                    .iter()
                    .all(|text| is_blank(text) || unit::is_unit(text))
            {
                continue;
            }
            for (heading, text) in found.headings.iter_mut().zip(units) {
                if !is_blank(text) && heading.unit().is_none() {
                    *heading = Heading::new(&format!("{} ({text})", heading.text));
                }
            }
        }
        found
    }
}

/// `line` without the comment signs, quotes and delimiters around its words.
fn without_marks(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || "#%\",;|".contains(c))
}

/// The line that first has a word of `early`, if the words of `late` all come after it.
fn mentioned_before<'a>(
    lines: impl Iterator<Item = (u64, &'a str)>,
    early: &[&str],
    late: &[&str],
) -> Option<u64> {
    let mut all =
        lines.flat_map(|(line, text)| words(text).into_iter().map(move |word| (line, word)));
    let is_in = |list: &[&str], word: &String| list.contains(&word.as_str());
    let (line, first) = all.find(|(_, word)| is_in(early, word) || is_in(late, word))?;
    (is_in(early, &first) && all.any(|(_, word)| is_in(late, &word))).then_some(line)
}

fn has_label(text: &str) -> bool {
    words(text)
        .iter()
        .any(|word| LABELS.contains(&word.as_str()))
}

/// What follows a label such as `Columns:` or `columns =`.
fn after_label(line: &str) -> Option<&str> {
    let (label, rest) = line.split_once([':', '='])?;
    has_label(label).then(|| without_marks(rest))
}

/// The names in PyNN's `columns = ['i', 'j', 'weight']`.
fn python_list(line: &str) -> Option<Vec<Heading>> {
    let list = after_label(line)?.strip_prefix(['[', '('])?;
    let names: Vec<Heading> = list
        .split(['\'', '"'])
        .skip(1)
        .filter(|piece| piece.starts_with(char::is_alphanumeric))
        .map(Heading::new)
        .collect();
    (!names.is_empty()).then_some(names)
}

/// PyNN lets a list name only the columns that follow the two indices.
fn with_pynn_indices(mut names: Vec<Heading>, row: &Record) -> Vec<Heading> {
    if names.len() + 2 == row.width() && !names.iter().any(Heading::plays_any_role) {
        names.splice(..0, ["i", "j"].map(Heading::new));
    }
    names
}

/// Each way to read `line` as headings, with the most literal first.
fn splits(line: &str) -> Vec<Vec<Heading>> {
    if let Some(list) = python_list(line) {
        return vec![list];
    }
    let (literal, bare) = match after_label(line) {
        Some(names) => ("", names.trim_start_matches(['[', '('])),
        None => (comment(line).unwrap_or(""), without_marks(line)),
    };
    let literal = literal.trim_end_matches([',', ';']);
    let spaced = words_of(bare).collect::<Vec<_>>().join(" ");
    [literal, &bare.replace('"', ""), &spaced]
        .into_iter()
        .flat_map(resplit)
        .collect()
}

fn is_prose(headings: &[Heading]) -> bool {
    headings
        .iter()
        .any(|heading| PROSE.contains(&heading.text.as_str()) || heading.text.ends_with([':', '=']))
}

/// The positions of the one source and target, or else of the one neuron and time.
fn pair(headings: &[Heading]) -> Option<[usize; 2]> {
    let only = |role| {
        let mut playing = (0..headings.len()).filter(|&position| headings[position].plays(role));
        playing.next().filter(|_| playing.next().is_none())
    };
    let both = |first, second| Some([only(first)?, only(second)?]);
    both(Role::Source, Role::Target).or_else(|| both(Role::Neuron, Role::Time))
}

/// Whether these name columns though they are no pair, as `t v`, `frame unit` and `I (nA)` do.
fn are_quantities(headings: &[Heading]) -> bool {
    let has_unit = |heading: &Heading| {
        heading.text.ends_with([')', ']'])
            && heading.unit().is_some()
            && !heading.name().contains(char::is_numeric)
    };
    let is_known =
        |heading: &Heading| !heading.text.contains(' ') && heading.topic() != Topic::Unknown;
    headings.iter().any(has_unit)
        || (headings.len() > 1 && (headings[0].plays(Role::Time) || headings.iter().all(is_known)))
}
