//! Runs a task only at the steps that are multiples of an interval.

use crate::error::Result;
use crate::state::State;
use crate::task::{Growth, StepContext, Task, boxed};

struct Every {
    interval: u64,
    /// The next step at which it is due. Comparing with this spares each step a division.
    due: u64,
    task: Box<dyn Task>,
}

/// The task at this interval. One that runs at every step is left as it is.
pub(crate) fn every(interval: u64, task: Box<dyn Task>) -> Box<dyn Task> {
    match interval {
        1 => task,
        _ => boxed(Every {
            interval,
            due: 0,
            task,
        }),
    }
}

impl Task for Every {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if now.step == self.due {
            self.due = self.due.saturating_add(self.interval);
            self.task.run(now);
        }
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        self.due = state.step.next_multiple_of(self.interval);
        self.task.begin(state, defer)
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.task.growth(state, steps)
    }

    fn settle(&mut self, state: &State, step: u64) {
        self.task.settle(state, step);
    }
}
