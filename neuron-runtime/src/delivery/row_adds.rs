//! Adds weights along the row of each source that has spiked, with no kernel.

use super::inbox::Inbox;
use super::plain_adds::PlainAdds;
use super::way::{Destination, Way};
use crate::error::Result;
use crate::gather::additions::Saved;
use crate::state::State;
use crate::task::{Cue, Growth, StepContext, Task};

pub(super) struct RowAdds {
    pub(super) inbox: Inbox,
    pub(super) adds: PlainAdds,
    saved: Saved,
}

impl Way for RowAdds {
    const NAME: &'static str = "additions along rows";

    /// The statements of the primary pathway only add to variables of the target.
    fn applies(to: Destination<'_>) -> bool {
        to.context().synapses.plain_adds(to.pathway).is_some()
    }

    fn new(to: Destination<'_>) -> Result<Option<Self>> {
        let (inbox, adds) = (Inbox::new(to)?, PlainAdds::new(to));
        let saved = adds.working_space(to.context())?;
        Ok(Some(Self { inbox, adds, saved }))
    }
}

impl Task for RowAdds {
    #[inline]
    fn run(&mut self, now: &mut StepContext<'_>) {
        let context = now.bundle(self.inbox.place);
        self.adds
            .deliver_carried(context, self.inbox.take_carried(context));
        self.inbox.find_parts(context, now);
        if !now.parts.is_empty() {
            self.adds.deliver(context, now.parts, &mut self.saved);
        }
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.inbox.growth(state, steps)
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.inbox.cue(state)
    }
}
