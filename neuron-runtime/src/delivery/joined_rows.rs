//! Puts short rows end to end, for as many steps ahead as their spikes are known.
//!
//! A loop over each row would end in a mispredicted branch, and would wait for its memory alone.
//! Copying whole pieces of many rows does neither, and leaves each step one long loop.

use std::ops::Range;

use neuron_contract::Amount;

use super::arrivals::Arrivals;
use super::row_adds::RowAdds;
use super::way::{Destination, Way};
use crate::connectivity::{Sparse, Targets, Wiring};
use crate::error::Result;
use crate::gather::additions::prefetch;
use crate::state::{History, State};
use crate::task::{Cue, Growth, StepContext, Task};

/// The most targets that are held. They share the first-level cache with the neurons.
const ROOM: usize = 4096;
const MOST_STEPS: usize = 16;
/// Rows are copied in whole pieces of so many synapses.
const PIECE: usize = 32;
/// The most rows that are prefetched for a step. More would push each other out of the cache.
const PREFETCHED_ROWS: usize = 16;
/// Rows that are longer than this on average are worth a loop of their own.
const LONGEST_MEAN_ROW: usize = 128;

pub(super) struct JoinedRowAdds {
    joined: JoinedRows,
    /// For the steps whose rows do not fit, or that have carried events.
    one_by_one: RowAdds,
}

impl Way for JoinedRowAdds {
    const NAME: &'static str = "additions along joined rows";

    /// The rows are short, and their synapses all have one delay and add the same.
    fn applies(to: Destination<'_>) -> bool {
        let context = to.context();
        let (
            Wiring::Sparse(Sparse {
                rows,
                targets: Targets::Short(targets),
            }),
            Some(adds),
        ) = (
            &context.bundle.wiring,
            context.synapses.plain_adds(to.pathway),
        )
        else {
            return false;
        };
        adds.iter().all(|add| matches!(add.1, Amount::Uniform(_)))
            && targets.len() <= LONGEST_MEAN_ROW * rows.neurons().len()
            && rows.delays.is_none()
    }

    fn new(to: Destination<'_>) -> Result<Option<Self>> {
        let joined = JoinedRows {
            steps: 0..0,
            starts: [0; MOST_STEPS + 1],
            targets: vec![0; ROOM.min(to.context().bundle.len) + PIECE].into(),
        };
        Ok(RowAdds::new(to)?.map(|one_by_one| Self { joined, one_by_one }))
    }
}

impl Task for JoinedRowAdds {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if !self.deliver_joined(now) {
            self.join_and_deliver(now);
        }
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.one_by_one.growth(state, steps)
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.one_by_one.cue(state)
    }
}

impl JoinedRowAdds {
    /// Delivers this step's events if their rows are joined already, and says whether they were.
    #[inline(always)]
    fn deliver_joined(&self, now: &StepContext<'_>) -> bool {
        let Some(targets) = self.joined.at(now.step) else {
            return false;
        };
        self.one_by_one.adds.deliver_to(now.populations, targets);
        true
    }

    #[inline(never)]
    fn join_and_deliver(&mut self, now: &mut StepContext<'_>) {
        let inbox = &self.one_by_one.inbox;
        let context = now.bundle(inbox.place);
        if !inbox.is_carrying(context) {
            let steps = now.step..inbox.arrivals.first_arrival_of(now.unknown_from);
            self.joined
                .fill(context.bundle.sparse(), &inbox.arrivals, now.history, steps);
        }
        if !self.deliver_joined(now) {
            self.one_by_one.run(now);
        }
    }
}

/// The targets of some steps' spikes, end to end.
struct JoinedRows {
    steps: Range<u64>,
    /// Where each of those steps starts, and then the end.
    starts: [u16; MOST_STEPS + 1],
    targets: Box<[u16]>,
}

impl JoinedRows {
    /// The targets that are reached at a step, in order, if they are held.
    #[inline]
    fn at(&self, step: u64) -> Option<&[u16]> {
        let index = self
            .steps
            .contains(&step)
            .then(|| (step - self.steps.start) as usize)?;
        Some(&self.targets[self.starts[index].into()..self.starts[index + 1].into()])
    }

    /// Takes as many of `steps` as there is room for, which may be none.
    fn fill(
        &mut self,
        sparse: &Sparse,
        arrivals: &Arrivals,
        history: &[History],
        steps: Range<u64>,
    ) {
        self.steps = steps.start..steps.start;
        let (Targets::Short(targets), mut len) = (&sparse.targets, 0) else {
            return;
        };
        let sources = sparse.rows.neurons();
        // The rows of later steps are prefetched first, since the branches below keep few loads
        // under way.
        for step in steps.clone().take(MOST_STEPS).skip(1) {
            for &source in arrivals
                .arriving(history, step, &sources)
                .iter()
                .take(PREFETCHED_ROWS)
            {
                prefetch(targets, sparse.rows.row(source));
            }
        }
        for (step, end) in steps.zip(&mut self.starts[1..]) {
            for &source in arrivals.arriving(history, step, &sources) {
                let row = sparse.rows.row(source);
                if len + row.len() + PIECE > self.targets.len() {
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
