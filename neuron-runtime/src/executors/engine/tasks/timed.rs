//! Times a task for a profile. Without one no task is wrapped, so profiles cost nothing then.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::profile::Stopwatch;
use crate::schedule::Job;
use crate::state::{Object, State};
use crate::task::{Cue, Growth, StepContext, Task, boxed};

struct Timed {
    task: Box<dyn Task>,
    owner: (Object, Job),
    spent: Duration,
    stopwatch: Stopwatch,
}

/// The task, which if there is a stopwatch reports its time as the object's when it is dropped.
pub(crate) fn timed(
    task: Box<dyn Task>,
    owner: (Object, Job),
    stopwatch: Option<&Stopwatch>,
) -> Box<dyn Task> {
    match stopwatch {
        None => task,
        Some(stopwatch) => boxed(Timed {
            task,
            owner,
            spent: Duration::ZERO,
            stopwatch: stopwatch.clone(),
        }),
    }
}

impl Timed {
    fn time<T>(&mut self, work: impl FnOnce(&mut dyn Task) -> T) -> T {
        let started = Instant::now();
        let outcome = work(&mut *self.task);
        self.spent += started.elapsed();
        outcome
    }
}

impl Task for Timed {
    fn run(&mut self, now: &mut StepContext<'_>) {
        self.time(|task| task.run(now));
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        self.time(|task| task.begin(state, defer))
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.task.growth(state, steps)
    }

    fn settle(&mut self, state: &State, step: u64) {
        self.time(|task| task.settle(state, step));
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.task.cue(state)
    }
}

impl Drop for Timed {
    fn drop(&mut self) {
        self.stopwatch.add(self.owner, self.spent);
    }
}
