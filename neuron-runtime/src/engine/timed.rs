//! Times a task for a profile. Without one no task is wrapped, so profiles cost nothing then.

use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::{Growth, Now, Task};
use crate::error::Result;
use crate::running::Stopwatch;
use crate::state::{Core, Object};

struct Timed {
    task: Box<dyn Task>,
    object: Object,
    spent: Duration,
    stopwatch: Stopwatch,
}

/// The task, which if there is a stopwatch reports its time as the object's when it is dropped.
pub(super) fn timed(
    task: Box<dyn Task>,
    object: Object,
    stopwatch: Option<&Stopwatch>,
) -> Box<dyn Task> {
    match stopwatch {
        None => task,
        Some(stopwatch) => Box::new(CachePadded::new(Timed {
            task,
            object,
            spent: Duration::ZERO,
            stopwatch: stopwatch.clone(),
        })),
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
    fn run(&mut self, now: &mut Now<'_>) {
        self.time(|task| task.run(now));
    }

    fn begin(&mut self, core: &Core, defer: bool) -> Result<()> {
        self.time(|task| task.begin(core, defer))
    }

    fn growth(&self, core: &Core, steps: u64) -> Growth {
        self.task.growth(core, steps)
    }

    fn settle(&mut self, core: &Core, step: u64) {
        self.time(|task| task.settle(core, step));
    }
}

impl Drop for Timed {
    fn drop(&mut self) {
        self.stopwatch.add(self.object, self.spent);
    }
}
