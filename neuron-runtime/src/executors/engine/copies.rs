//! A worker's own copy of small populations.
//!
//! A processor that streams through its tile prefetches some cache lines beyond the end, and so
//! takes them from the worker that writes them. Where a step lasts a microsecond, that costs as
//! much as a second thread gains. In a copy, no other worker writes what lies beyond the tile.

use super::plan::Plan;
use super::tile::TileTasks;
use crate::state::{Neurons, State};

/// The most bytes that are copied for a segment. Larger populations have tiles so long that their
/// ends do not matter.
const MOST_BYTES: usize = 1 << 20;
/// A shorter segment would not pay for the copying.
const FEWEST_STEPS: u64 = 200;

#[derive(Default)]
pub(super) struct Copies {
    populations: Vec<Neurons>,
    in_use: bool,
}

impl Copies {
    /// Whether all workers but the first should run a segment on copies.
    pub(super) fn pay(state: &State, plan: &Plan, workers: usize, steps: u64) -> bool {
        let columns = state
            .populations
            .iter()
            .flat_map(|neurons| &neurons.columns);
        let bytes = || columns.map(|column| column.format().bytes(column.len()));
        // In lockstep, tasks read the tiles of other workers.
        !plan.lockstep
            && workers > 1
            && steps >= FEWEST_STEPS
            && bytes().sum::<usize>() * (workers - 1) <= MOST_BYTES
    }

    /// Copies the populations as they are now, if memory allows: the originals serve as well.
    pub(super) fn take(&mut self, state: &State) {
        if self.populations.is_empty() {
            let Ok(copies) = state
                .populations
                .iter()
                .map(Neurons::working_copy)
                .collect()
            else {
                return;
            };
            self.populations = copies;
        }
        for (copy, original) in self.populations.iter_mut().zip(&state.populations) {
            copy.instance.follow(&original.instance);
            copy.given_infinity.clone_from(&original.given_infinity);
            for (to, from) in copy.columns.iter_mut().zip(&original.columns) {
                to.copy_groups(from, 0..from.len());
            }
        }
        self.in_use = true;
    }

    /// Writes these tiles back to the network, if a copy was taken.
    pub(super) fn give_back(&mut self, state: &mut State, tiles: &[TileTasks]) {
        if !std::mem::take(&mut self.in_use) {
            return;
        }
        for tile in tiles {
            let Some(population) = tile.population else {
                continue;
            };
            let originals = state.populations[population].columns.iter_mut();
            for (to, from) in originals.zip(&self.populations[population].columns) {
                to.copy_groups(from, tile.neurons.start as usize..tile.neurons.end as usize);
            }
        }
    }

    /// The populations that the worker's tasks are to use.
    pub(super) fn or<'a>(&'a self, state: &'a State) -> &'a [Neurons] {
        if self.in_use {
            &self.populations
        } else {
            &state.populations
        }
    }
}
