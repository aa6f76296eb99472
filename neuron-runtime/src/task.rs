//! The unit of the engine's work: one job of one step on one tile.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use crate::connectivity::RowPart;
use crate::error::Result;
use crate::gather::BundleContext;
use crate::monitor::StateMonitor;
use crate::state::{Activity, History, Neurons, State};

/// What a task sees of the step that it runs in.
pub(crate) struct StepContext<'a> {
    /// The network's state. Its history is empty, since each worker has one of its own.
    pub(crate) state: &'a State,
    /// The populations of `state`, or the worker's copies of them.
    pub(crate) populations: &'a [Neurons],
    pub(crate) step: u64,
    pub(crate) history: &'a mut [History],
    pub(crate) activity: &'a mut Activity,
    /// The first step of which `history` may lack the events of other tiles.
    pub(crate) unknown_from: u64,
    pub(crate) monitors: &'a [StateMonitor],
    /// Working space for delivery.
    pub(crate) parts: &'a mut Vec<RowPart>,
}

/// The most bytes that tasks may ask for while they run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Growth {
    pub(crate) own: usize,
    /// For the working space that all tasks of a worker use in turn.
    pub(crate) parts: usize,
}

impl Growth {
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            own: self.own.saturating_add(other.own),
            parts: self.parts.max(other.parts),
        }
    }
}

/// The events without which a task has nothing to do.
pub(crate) struct Cue {
    /// The projection and the bundle that the events are for, and the pathway.
    pub(crate) place: [usize; 2],
    pub(crate) pathway: usize,
    pub(crate) channel: usize,
    pub(crate) neurons: Range<u32>,
    /// The steps after an event at which the task has work.
    pub(crate) ages: Range<u64>,
    /// Before this step it may have work from events that came before it was made.
    pub(crate) busy_until: u64,
}

/// One job of one step on one tile, with whatever it keeps from step to step.
pub(crate) trait Task: Send {
    fn run(&mut self, now: &mut StepContext<'_>);

    /// Called before a segment of a run. `defer` says whether work may be put off until `settle`.
    fn begin(&mut self, _core: &State, _defer: bool) -> Result<()> {
        Ok(())
    }

    /// How much its lists may grow in the first `steps` of the segment that has begun.
    fn growth(&self, _core: &State, _steps: u64) -> Growth {
        Growth::default()
    }

    /// Does whatever was put off in the steps before `step`.
    fn settle(&mut self, _core: &State, _step: u64) {}

    /// Present if the task may be left out of the steps that no event calls for.
    fn cue(&self, _core: &State) -> Option<Cue> {
        None
    }
}

impl<'a> StepContext<'a> {
    /// The bundle at `[projection, bundle]`, in this step.
    #[inline]
    pub(crate) fn bundle(&self, place: [usize; 2]) -> BundleContext<'a> {
        BundleContext {
            populations: self.populations,
            ..BundleContext::new(self.state, place, self.step)
        }
    }
}

/// Boxes a task so that it shares no cache line with that of another worker.
pub(crate) fn boxed(task: impl Task + 'static) -> Box<dyn Task> {
    Box::new(CachePadded::new(task))
}

impl<T: Task> Task for CachePadded<T> {
    fn run(&mut self, now: &mut StepContext<'_>) {
        T::run(self, now);
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        T::begin(self, state, defer)
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        T::growth(self, state, steps)
    }

    fn settle(&mut self, state: &State, step: u64) {
        T::settle(self, state, step);
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        T::cue(self, state)
    }
}
