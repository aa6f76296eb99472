//! Chooses the two columns of an edge list or a list of spikes, and refuses where it would guess.

use super::heading::{Heading, Role, Topic, words};
use super::text::records::SAMPLE;
use super::{Column, DataFile, Doubt, Header, excerpt};
use crate::error::{Error, Result};

pub(super) const EDGE: [Role; 2] = [Role::Source, Role::Target];
pub(super) const SPIKE: [Role; 2] = [Role::Neuron, Role::Time];

impl DataFile {
    /// The two columns that play these roles.
    pub(super) fn pair(&self, roles: [Role; 2]) -> Result<[&Column; 2]> {
        let header = self.contents.header;
        let mut columns: Vec<&Column> = self.contents.columns.iter().collect();
        if let (Header::Selected, &[first, second, ..]) = (header, &columns[..]) {
            return Ok([first, second]);
        }
        if columns.len() > 2 {
            columns.retain(|column| !column.labels_rows);
        }
        let named = roles.map(|role| {
            let playing = (0..columns.len()).filter(|&k| columns[k].heading.plays(role));
            playing.collect::<Vec<_>>()
        });
        // Saved synapses start with `i` and `j`, and may have variables called `pre` and `post`.
        if roles == EDGE
            && let [first, second, ..] = columns[..]
            && [&first.heading.text, &second.heading.text] == ["i", "j"]
            && columns[2..].iter().all(|it| it.heading.text.ends_with(')'))
        {
            return Ok([first, second]);
        }
        if let (&[first], &[second]) = (&named[0][..], &named[1][..]) {
            if roles == SPIKE {
                self.ensure_neurons_are_distinct(columns[first])?;
            }
            return Ok([columns[first], columns[second]]);
        }
        self.ensure_list(&columns, roles)?;
        let pair = match (&columns[..], &named[0][..], &named[1][..]) {
            (&[first, second, ..], [], []) if header != Header::Row => [first, second],
            (&[first, second], [] | [0], [] | [1]) => [first, second],
            (&[second, first], [1], []) | (&[second, first], [], [0]) => [first, second],
            _ => return Err(self.unnamed(roles)),
        };
        self.ensure_headings_allow(pair, roles)?;
        self.ensure_no_doubt(roles)?;
        if roles == SPIKE && named[1].is_empty() {
            self.ensure_times_come_second(pair)?;
        }
        Ok(pair)
    }

    fn unnamed(&self, roles: [Role; 2]) -> Error {
        let [first, second] = roles.map(|role| role.words()[..3].join("/"));
        self.error(format!(
            "needs one column called {first} and one called {second}, but has {}: \
             choose two with `select`",
            self.listing()
        ))
    }

    /// Refuses a column that was chosen by its position, if its heading says something else.
    fn ensure_headings_allow(&self, pair: [&Column; 2], roles: [Role; 2]) -> Result<()> {
        let headings = pair.map(|column| &column.heading);
        let is_named = headings[0].plays(roles[0]) || headings[1].plays(roles[1]);
        if !is_named && are_in_sequence(headings) {
            return Ok(());
        }
        for (heading, role) in headings.into_iter().zip(roles) {
            if !heading.plays(role) && !heading.topic().suits(role) {
                let [first, second] = roles.map(Role::noun);
                return Err(self.error(format!(
                    "has {}, and the heading `{}` says that its column is no {}: \
                     choose the {first} and then the {second} with `select`",
                    self.listing(),
                    excerpt(&heading.text),
                    role.noun()
                )));
            }
        }
        let unknown = headings.map(|heading| heading.topic() == Topic::Unknown);
        let is_guess = match self.contents.header {
            // A title such as `# Target list` must not turn the edges round.
            Header::Comment => {
                roles == EDGE && pair[0].position > pair[1].position && unknown.contains(&true)
            }
            // Only fractions could tell which of two unknown names is the time.
            Header::Row => roles == SPIKE && unknown == [true; 2] && !self.has_fractions(pair[1]),
            _ => false,
        };
        if is_guess {
            return Err(self.unnamed(roles));
        }
        Ok(())
    }

    fn ensure_no_doubt(&self, roles: [Role; 2]) -> Result<()> {
        for &doubt in &self.contents.doubts {
            match doubt {
                Doubt::RowNames if self.contents.columns.len() > 2 => {
                    return Err(self.error(
                        "may have R's row names in its first column: \
                         use `select([1, 2])` if so, and `select([0, 1])` if not",
                    ));
                }
                Doubt::ComesFirst(role, line) if role == roles[1] => {
                    return Err(self.error(format!(
                        "speaks of the {} first in line {line}, but has no header that fits its \
                         columns: use `select([1, 0])` if that is their order, and \
                         `select([0, 1])` if not",
                        role.noun()
                    )));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Refuses a raster such as Auryn's, whose times stand before its neurons.
    fn ensure_times_come_second(&self, [neurons, times]: [&Column; 2]) -> Result<()> {
        let has_mark = |row, column| {
            let text = self.text(row, column);
            text.is_some_and(|text| text.contains(['.', ',']))
        };
        let rows = self.row_count().min(SAMPLE);
        let only_first_has_marks =
            rows > 0 && (0..rows).all(|row| has_mark(row, neurons) && !has_mark(row, times));
        if only_first_has_marks || (self.has_fractions(neurons) && !self.has_fractions(times)) {
            return Err(self.error(
                "has decimals where the neurons should be, and whole numbers after them: \
                 if the times come first, use `select([1, 0])`, and otherwise `select([0, 1])`",
            ));
        }
        Ok(())
    }

    fn has_fractions(&self, column: &Column) -> bool {
        let mut numbers = (0..self.row_count()).flat_map(|row| self.number(row, column));
        numbers.any(|number| number.value().fract() != 0.0)
    }

    /// Refuses the column of neurons if another column shows that it does not tell them apart.
    fn ensure_neurons_are_distinct(&self, neurons: &Column) -> Result<()> {
        let name = words(neurons.heading.name());
        let has = |wanted: &[&str]| name.iter().any(|word| wanted.contains(&word.as_str()));
        let called = |names: &[&str]| {
            let mut columns = self.contents.columns.iter();
            columns.find(|column| names.iter().any(|name| column.heading.answers_to(name)))
        };
        // A spike sorter numbers its spikes, and calls its neurons units or clusters.
        if !has(&[
            "i", "neuron", "cell", "node", "gid", "sender", "senders", "source",
        ]) && let Some(rival) =
            called(&["unit", "unit id", "unit index", "cluster", "cluster id"])
            && self.has_numbers(rival)
        {
            return Err(self.error(format!(
                "has {}, of which two could be the neuron: \
                 choose the neuron and then the time with `select`",
                self.listing()
            )));
        }
        // SONATA numbers the nodes of each population from 0.
        if has(&["node"])
            && let Some(populations) = called(&["population"])
            && let Some(row) = (1..self.row_count())
                .find(|&row| self.text(row, populations) != self.text(0, populations))
        {
            let cause = "a second population starts here, and each numbers its own nodes: \
                         save each to its own file, or merge them with `select`";
            return Err(self.error_at(row, populations, cause));
        }
        Ok(())
    }
}

/// Whether the names differ only in a last sign that counts up, as in `V1,V2` or `a,b`.
fn are_in_sequence(headings: [&Heading; 2]) -> bool {
    match headings.map(|heading| heading.text.as_bytes().split_last()) {
        [Some((first, stem)), Some((second, same))] => {
            stem == same && first.checked_add(1) == Some(*second)
        }
        _ => false,
    }
}
