//! An index from a neuron to its synapses, with their delays.

use std::ops::Range;

use crate::error::Result;
use crate::memory::{Grow, try_sort_by_key, try_to_vec, try_with_capacity, try_zeros};
use crate::threads::Team;

const ROWS: &str = "rows of synapses";
const DELAYS: &str = "delays";

/// Synapses that lie together in a row and have the same delay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    /// How many steps longer its delay is than that of the run before.
    pub(crate) wait: u8,
    pub(crate) len: u8,
}

/// The delays of rows that are sorted by delay. Long waits and long runs take several entries.
#[derive(Clone, Debug)]
pub(crate) struct Runs {
    /// For each row its first run, and then the end.
    starts: Vec<u32>,
    pub(crate) runs: Vec<Run>,
}

/// The part of a neuron's row that one of its events reaches at one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RowPart {
    pub(crate) trigger: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl RowPart {
    #[inline]
    pub(crate) fn positions(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// For each neuron from `first` on, a range of positions: its row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    first: u32,
    /// For each row its first position, and then the end. Empty if there are no rows.
    starts: Vec<u32>,
    /// Present if the delays differ.
    pub(crate) delays: Option<Runs>,
}

impl Rows {
    /// Makes a row for each key, and tells `place` where the item at each index goes. Items with
    /// the same key keep their order.
    #[inline]
    pub(crate) fn group(keys: &[u32], mut place: impl FnMut(usize, usize)) -> Result<Self> {
        if keys.is_empty() {
            return Ok(Self::default());
        }
        let (first, last) = keys.iter().fold((u32::MAX, 0), |(low, high), &key| {
            (low.min(key), high.max(key))
        });
        // Each row is counted two entries on, so that its cursor ends as the next row's start.
        let mut starts: Vec<u32> = try_zeros((last - first) as usize + 3, ROWS)?;
        keys.iter()
            .for_each(|key| starts[(key - first) as usize + 2] += 1);
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        for (index, key) in keys.iter().enumerate() {
            let cursor = &mut starts[(key - first) as usize + 1];
            place(index, *cursor as usize);
            *cursor += 1;
        }
        starts.pop();
        Ok(Self {
            first,
            starts,
            delays: None,
        })
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let mut copy = self.without_delays()?;
        if let Some(delays) = &self.delays {
            copy.delays = Some(Runs {
                starts: try_to_vec(&delays.starts, ROWS)?,
                runs: try_to_vec(&delays.runs, DELAYS)?,
            });
        }
        Ok(copy)
    }

    pub(crate) fn without_delays(&self) -> Result<Self> {
        Ok(Self {
            first: self.first,
            starts: try_to_vec(&self.starts, ROWS)?,
            delays: None,
        })
    }

    /// The neurons that may have synapses here.
    pub(crate) fn neurons(&self) -> Range<u32> {
        self.first..self.first + self.starts.len().saturating_sub(1) as u32
    }

    /// The row of one of [`Self::neurons`].
    #[inline]
    pub(crate) fn row(&self, neuron: u32) -> Range<usize> {
        let row = (neuron - self.first) as usize;
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// The runs of one of [`Self::neurons`].
    #[inline]
    pub(crate) fn runs_of(&self, delays: &Runs, neuron: u32) -> Range<usize> {
        let row = (neuron - self.first) as usize;
        delays.starts[row] as usize..delays.starts[row + 1] as usize
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, Range<usize>)> {
        self.neurons().map(|neuron| (neuron, self.row(neuron)))
    }

    /// The neuron whose row holds a position.
    pub(crate) fn neuron_at(&self, position: usize) -> u32 {
        self.first
            + self
                .starts
                .partition_point(|&start| start as usize <= position) as u32
            - 1
    }

    /// Calls `visit` with each position of a row and its delay, which is `uniform` if none are held.
    pub(crate) fn each_delay(&self, neuron: u32, uniform: u32, mut visit: impl FnMut(usize, u32)) {
        let mut row = self.row(neuron);
        let Some(delays) = &self.delays else {
            return row.for_each(|position| visit(position, uniform));
        };
        let mut delay = 0;
        for run in &delays.runs[self.runs_of(delays, neuron)] {
            delay += u32::from(run.wait);
            row.by_ref()
                .take(run.len.into())
                .for_each(|position| visit(position, delay));
        }
    }

    /// Cuts the neurons into `count` ranges with about equally many positions, and `items` with them.
    pub(crate) fn split<'a, T>(
        &self,
        count: usize,
        mut items: &'a mut [T],
    ) -> Vec<(Range<u32>, &'a mut [T])> {
        let (all, len) = (self.neurons(), items.len());
        let bound = |piece: usize| match len * piece / count {
            0 => all.start,
            position if position < len => self.neuron_at(position),
            _ => all.end,
        };
        let pieces = (0..count).map(|piece| bound(piece)..bound(piece + 1));
        let with_items = |neurons: Range<u32>| {
            let len = self.row(neurons.end - 1).end - self.row(neurons.start).start;
            (
                neurons,
                items
                    .split_off_mut(..len)
                    .expect("there is an item for each position"),
            )
        };
        pieces
            .filter(|neurons| !neurons.is_empty())
            .map(with_items)
            .collect()
    }

    /// Records a delay for each position, and sorts the items of each row by theirs. Equal delays
    /// keep their order.
    pub(crate) fn sort_by_delay<T: Copy + Send>(
        &mut self,
        delays: &[u32],
        items: &mut [T],
        team: &Team,
    ) -> Result<()> {
        let pieces = self.split(team.pieces(1, delays.len()), items);
        let sort = |(neurons, mut items): (Range<u32>, &mut [T])| {
            let (mut runs, mut sorter) = (Runs::new(), RowSorter::default());
            for neuron in neurons {
                let delays = &delays[self.row(neuron)];
                let row = items
                    .split_off_mut(..delays.len())
                    .expect("a piece has whole rows");
                sorter.sort(delays, row, &mut runs)?;
            }
            Ok(runs)
        };
        let pieces = team.map(pieces, delays.len(), sort)?;
        let mut all = Runs::new();
        all.runs
            .try_grow(pieces.iter().map(|piece| piece.runs.len()).sum(), DELAYS)?;
        all.starts.try_grow(self.starts.len(), ROWS)?;
        for piece in pieces {
            let before = all.runs.len() as u32;
            all.starts
                .extend(piece.starts[1..].iter().map(|start| before + start));
            all.runs.extend(piece.runs);
        }
        all.starts.resize(self.starts.len(), all.runs.len() as u32);
        self.delays = Some(all);
        Ok(())
    }

    /// Joins the rows that each neuron has in several parts, and tells `place` of each part's positions
    /// in their new order.
    pub(crate) fn join(
        parts: &[&Self],
        mut place: impl FnMut(usize, Range<usize>),
    ) -> Result<Self> {
        let filled = || {
            parts
                .iter()
                .map(|part| part.neurons())
                .filter(|neurons| !neurons.is_empty())
        };
        let Some(all) = filled().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else {
            return Ok(Self::default());
        };
        let (mut starts, mut len) = (try_with_capacity(all.len() + 1, ROWS)?, 0);
        starts.push(0);
        for neuron in all.clone() {
            for (index, part) in parts.iter().enumerate() {
                if part.neurons().contains(&neuron) {
                    len += part.row(neuron).len() as u32;
                    place(index, part.row(neuron));
                }
            }
            starts.push(len);
        }
        Ok(Self {
            first: all.start,
            starts,
            delays: None,
        })
    }
}

impl Runs {
    fn new() -> Self {
        Self {
            starts: vec![0],
            runs: Vec::new(),
        }
    }

    fn push(&mut self, mut wait: u32, mut len: usize) {
        const MOST: u8 = u8::MAX;
        while wait > MOST.into() {
            self.runs.push(Run { wait: MOST, len: 0 });
            wait -= u32::from(MOST);
        }
        while len > 0 {
            let part = len.min(MOST.into());
            self.runs.push(Run {
                wait: wait as u8,
                len: part as u8,
            });
            (wait, len) = (0, len - part);
        }
    }
}

/// Working space for sorting rows.
struct RowSorter<T> {
    counts: Vec<u32>,
    unsorted: Vec<T>,
    pairs: Vec<(u32, T)>,
}

impl<T> Default for RowSorter<T> {
    fn default() -> Self {
        Self {
            counts: Vec::new(),
            unsorted: Vec::new(),
            pairs: Vec::new(),
        }
    }
}

impl<T: Copy> RowSorter<T> {
    /// Sorts the items stably by their delays, and appends those to `runs` as a row.
    fn sort(&mut self, delays: &[u32], items: &mut [T], runs: &mut Runs) -> Result<()> {
        let longest = delays.iter().max().map_or(0, |&delay| delay as usize);
        // Each item starts at most one run, and long waits take entries of their own.
        runs.runs
            .try_grow(delays.len() + longest / usize::from(u8::MAX), DELAYS)?;
        let mut reached = 0;
        let mut push =
            |delay: u32, len: usize| runs.push(delay - std::mem::replace(&mut reached, delay), len);
        if longest > 8 * delays.len() {
            self.pairs.clear();
            self.pairs
                .try_extend(delays.iter().copied().zip(items.iter().copied()), DELAYS)?;
            try_sort_by_key(&mut self.pairs, |pair| pair.0)?;
            items
                .iter_mut()
                .zip(&self.pairs)
                .for_each(|(item, pair)| *item = pair.1);
            self.pairs
                .chunk_by(|a, b| a.0 == b.0)
                .for_each(|run| push(run[0].0, run.len()));
        } else {
            self.counts.clear();
            self.counts.try_grow(longest + 1, DELAYS)?;
            self.counts.resize(longest + 1, 0);
            delays
                .iter()
                .for_each(|&delay| self.counts[delay as usize] += 1);
            let mut position = 0;
            for (count, delay) in self
                .counts
                .iter_mut()
                .zip(0..)
                .filter(|(count, _)| **count > 0)
            {
                push(delay, *count as usize);
                position += std::mem::replace(count, position);
            }
            self.unsorted.clear();
            self.unsorted.try_grow(items.len(), DELAYS)?;
            self.unsorted.extend_from_slice(items);
            for (&delay, &item) in delays.iter().zip(&self.unsorted) {
                items[self.counts[delay as usize] as usize] = item;
                self.counts[delay as usize] += 1;
            }
        }
        runs.starts.try_push(runs.runs.len() as u32, ROWS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_give_back_long_waits_and_long_runs_in_order() {
        let keys: Vec<u32> = (0..2000).map(|k| 5 + k % 3 * 2).collect();
        let delay = |item: usize| [7, 0, 1000, 7, 255, 256, 7][item % 7];
        let mut items = vec![0; keys.len()];
        let mut rows = Rows::group(&keys, |item, position| items[position] = item).unwrap();
        let delays: Vec<u32> = items.iter().map(|&item| delay(item)).collect();
        rows.sort_by_delay(&delays, &mut items, &Team::new(Some(2), true))
            .unwrap();

        let mut found = Vec::new();
        for neuron in rows.neurons() {
            rows.each_delay(neuron, 0, |position, delay| {
                assert_eq!(rows.neuron_at(position), neuron);
                found.push((neuron, delay, items[position]));
            });
        }
        let mut expected: Vec<_> = (0..keys.len())
            .map(|item| (keys[item], delay(item), item))
            .collect();
        expected.sort_unstable();
        assert_eq!(found, expected);
    }
}
