//! The events of steps long past, end to end, so that a long delay costs four bytes a spike.

use super::{RESERVED_EVENTS, WHAT};
use crate::error::Result;
use crate::memory::{Grow, growth, try_zeros};

/// A record opens with the two halves of its step and the number of its events.
const HEADER: usize = 3;
/// Records that are too old stay until there are at least this many words.
const FEWEST_WORDS: usize = 1 << 14;

#[derive(Debug)]
pub(super) struct Archive {
    depth: usize,
    /// A record for each step that had events.
    words: Vec<u32>,
    /// A ring with a power of two of steps: where the events of each start, or 0 if it has none.
    starts: Vec<usize>,
    /// The number of words at which old records are next dropped.
    tidy_at: usize,
}

impl Archive {
    pub(super) fn new(neurons: usize, depth: usize) -> Result<Self> {
        let mut words = Vec::new();
        words.try_grow(most_words(neurons, depth).min(RESERVED_EVENTS), WHAT)?;
        Ok(Self {
            depth,
            words,
            starts: try_zeros(depth.next_power_of_two(), "steps of delay")?,
            tidy_at: FEWEST_WORDS,
        })
    }

    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// Fills an empty archive from one of the same depth.
    pub(super) fn copy_from(&mut self, other: &Self) -> Result<()> {
        self.starts.copy_from_slice(&other.starts);
        self.tidy_at = other.tidy_at;
        self.words.try_extend(other.words.iter().copied(), WHAT)
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.starts.fill(0);
    }

    /// The most bytes that it may ask for in so many steps.
    pub(super) fn growth(&self, neurons: usize, steps: u64) -> usize {
        let added = (HEADER + neurons).saturating_mul(steps as usize);
        let needed = added.saturating_add(self.words.len());
        growth::<u32>(
            self.words.capacity(),
            needed.min(most_words(neurons, self.depth)),
        )
    }

    #[inline(never)]
    pub(super) fn at(&self, step: u64) -> &[u32] {
        match self.starts[self.slot(step)] {
            0 => &[],
            start => match self.header(start) {
                (held, len) if held == step => &self.words[start..][..len],
                _ => &[],
            },
        }
    }

    /// Takes the events of `step`, at the step `now`.
    #[inline(never)]
    pub(super) fn add(&mut self, step: u64, events: &[u32], now: u64) {
        if events.is_empty() {
            return;
        }
        if self.words.len() >= self.tidy_at {
            self.drop_before(now.saturating_sub(self.depth as u64));
        }
        (self.words).extend([step as u32, (step >> 32) as u32, events.len() as u32]);
        let slot = self.slot(step);
        self.starts[slot] = self.words.len();
        self.words.extend(events);
    }

    fn drop_before(&mut self, oldest: u64) {
        let (mut read, mut kept) = (0, 0);
        while read < self.words.len() {
            let (step, len) = self.header(read + HEADER);
            let (slot, end) = (self.slot(step), read + HEADER + len);
            if self.starts[slot] == read + HEADER {
                self.starts[slot] = 0;
                if step >= oldest {
                    self.words.copy_within(read..end, kept);
                    self.starts[slot] = kept + HEADER;
                    kept += HEADER + len;
                }
            }
            read = end;
        }
        self.words.truncate(kept);
        self.tidy_at = FEWEST_WORDS.max(kept + kept / 4);
    }

    fn slot(&self, step: u64) -> usize {
        step as usize & (self.starts.len() - 1)
    }

    /// The step and the number of the events that begin at `start`.
    fn header(&self, start: usize) -> (u64, usize) {
        let [low, high, len] = [3, 2, 1].map(|back| self.words[start - back]);
        (u64::from(high) << 32 | u64::from(low), len as usize)
    }
}

/// The words of an archive in which every neuron has an event at every step.
fn most_words(neurons: usize, depth: usize) -> usize {
    let records = depth + depth / 4 + 2;
    ((HEADER + neurons).saturating_mul(records)).saturating_add(FEWEST_WORDS)
}
