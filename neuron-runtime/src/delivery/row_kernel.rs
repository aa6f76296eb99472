//! Runs a pathway's kernel along the row of each source that has spiked.

use super::inbox::Inbox;
use super::way::{Destination, Way};
use crate::error::Result;
use crate::gather::Batch;
use crate::state::State;
use crate::task::{Cue, Growth, StepContext, Task};

pub(super) struct RowKernel {
    inbox: Inbox,
    batch: Batch,
}

impl Way for RowKernel {
    const NAME: &'static str = "a kernel along rows";

    fn applies(to: Destination<'_>) -> bool {
        to.is_primary()
    }

    fn new(to: Destination<'_>) -> Result<Option<Self>> {
        let (inbox, batch) = (Inbox::new(to)?, Batch::new(to.context(), to.spec().kernel)?);
        Ok(Some(Self { inbox, batch }))
    }
}

impl Task for RowKernel {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let context = now.bundle(self.inbox.place);
        self.inbox.run_carried(context, &mut self.batch);
        self.inbox.find_parts(context, now);
        for part in now.parts.iter() {
            self.batch
                .push_range(context, part.positions(), Some(part.trigger));
        }
        self.batch.flush(context);
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.inbox.growth(state, steps)
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.inbox.cue(state)
    }
}
