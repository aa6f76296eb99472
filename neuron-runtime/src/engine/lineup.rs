//! Puts short rows end to end, for as many steps ahead as their spikes are known.
//!
//! A loop over each row would end in a mispredicted branch, and would wait for its memory alone.
//! Copying whole pieces of many rows does neither, and leaves each step one long loop.

use std::ops::Range;

use super::flight::Flights;
use super::scatter::prefetch;
use crate::state::History;
use crate::wiring::{Sparse, Targets};

/// The targets that are held, which share the first-level cache with the neurons.
const ROOM: usize = 4096;
const MOST_STEPS: usize = 16;
/// Rows are copied in whole pieces of so many synapses.
const PIECE: usize = 32;
/// More rows for each step would push each other out of the cache.
const PREFETCHED_ROWS: usize = 16;
/// Longer rows are worth a loop of their own.
const LONGEST_MEAN_ROW: usize = 128;

pub(super) struct Lineup {
    steps: Range<u64>,
    /// Where each of those steps starts, and then the end.
    starts: [u16; MOST_STEPS + 1],
    targets: [u16; ROOM + PIECE],
}

impl Lineup {
    /// For rows whose synapses all have one delay, if that pays.
    pub(super) fn new(sparse: &Sparse) -> Option<Box<Self>> {
        let Targets::Short(targets) = &sparse.targets else {
            return None;
        };
        let are_short = targets.len() <= LONGEST_MEAN_ROW * sparse.rows.neurons().len();
        (are_short && sparse.rows.delays.is_none()).then(|| {
            Box::new(Self {
                steps: 0..0,
                starts: [0; MOST_STEPS + 1],
                targets: [0; ROOM + PIECE],
            })
        })
    }

    /// The targets that are reached at a step, in order, if they are held.
    #[inline]
    pub(super) fn at(&self, step: u64) -> Option<&[u16]> {
        let index = self
            .steps
            .contains(&step)
            .then(|| (step - self.steps.start) as usize)?;
        Some(&self.targets[self.starts[index].into()..self.starts[index + 1].into()])
    }

    /// Takes as many of `steps` as there is room for, which may be none.
    pub(super) fn fill(
        &mut self,
        sparse: &Sparse,
        flights: &Flights,
        history: &[History],
        steps: Range<u64>,
    ) {
        self.steps = steps.start..steps.start;
        let (Targets::Short(targets), mut len) = (&sparse.targets, 0) else {
            return;
        };
        let sources = sparse.rows.neurons();
        // The rows of later steps are asked for first, as mispredicted branches keep few loads under way.
        for step in steps.clone().take(MOST_STEPS).skip(1) {
            for &source in flights
                .arriving(history, step, &sources)
                .iter()
                .take(PREFETCHED_ROWS)
            {
                prefetch(targets, sparse.rows.row(source));
            }
        }
        for (step, end) in steps.zip(&mut self.starts[1..]) {
            for &source in flights.arriving(history, step, &sources) {
                let row = sparse.rows.row(source);
                if len + row.len() > ROOM {
                    return;
                }
                copy_pieces(&mut self.targets[len..], &targets[row.start..], row.len());
                len += row.len();
            }
            (*end, self.steps.end) = (len as u16, step + 1);
        }
    }
}

/// Copies `len` items, and whatever follows them in their last piece.
#[inline(always)]
fn copy_pieces(to: &mut [u16], from: &[u16], len: usize) {
    let mut done = 0;
    loop {
        let Some(piece) = from[done..].first_chunk::<PIECE>() else {
            return to[done..len].copy_from_slice(&from[done..len]);
        };
        to[done..done + PIECE].copy_from_slice(piece);
        done += PIECE;
        if done >= len {
            return;
        }
    }
}
