//! Adds one weight for each bit in the rows of a matrix, a vector of targets at a time.

use super::inbox::Inbox;
use super::plain_adds::PlainAdds;
use super::way::{Destination, Way};
use crate::connectivity::Wiring;
use crate::error::Result;
use crate::state::State;
use crate::task::{Cue, StepContext, Task};

pub(super) struct MatrixAdds {
    inbox: Inbox,
    adds: PlainAdds,
}

impl Way for MatrixAdds {
    const NAME: &'static str = "additions from a matrix of bits";

    /// The synapses are stored as bits, as dense ones are that have one delay and no variables.
    fn applies(to: Destination<'_>) -> bool {
        matches!(to.context().bundle.wiring, Wiring::Matrix(_))
    }

    fn new(to: Destination<'_>) -> Result<Option<Self>> {
        let (inbox, adds) = (Inbox::new(to)?, PlainAdds::new(to));
        Ok(Some(Self { inbox, adds }))
    }
}

impl Task for MatrixAdds {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let context = now.bundle(self.inbox.place);
        let Wiring::Matrix(matrix) = &context.bundle.wiring else {
            unreachable!("this way applies only to a matrix")
        };
        self.adds
            .deliver_carried(context, self.inbox.take_carried(context));
        let sources = (self.inbox.arrivals).arriving(now.history, now.step, &matrix.sources);
        if !sources.is_empty() {
            self.adds.deliver_matrix(context, matrix, sources);
        }
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.inbox.cue(state)
    }
}
