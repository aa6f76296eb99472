//! Runs a task only in some steps.

use std::ops::{Range, RangeInclusive};

use crate::cluster::Call;
use crate::error::Result;
use crate::model::Cadence;
use crate::state::{State, Synapses};
use crate::task::{Growth, StepContext, Task, boxed};

/// Tells whether a task is to run in a step. It is asked at least in each step of its cadence.
trait Gate: Send {
    fn begin(&mut self, _: &State) {}
    fn opens(&mut self, now: &StepContext<'_>) -> bool;
}

struct Gated<G> {
    gate: G,
    task: Box<dyn Task>,
}

impl<G: Gate> Task for Gated<G> {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if self.gate.opens(now) {
            self.task.run(now);
        }
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        self.gate.begin(state);
        self.task.begin(state, defer)
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.task.growth(state, steps)
    }

    fn settle(&mut self, state: &State, step: u64) {
        self.task.settle(state, step);
    }
}

struct Due {
    cadence: Cadence,
    /// Comparing with the next step at which it is due spares each step a division.
    next: u64,
}

impl Gate for Due {
    fn begin(&mut self, state: &State) {
        self.next = self.cadence.next(state.step);
    }

    #[inline(always)]
    fn opens(&mut self, now: &StepContext<'_>) -> bool {
        let is_due = now.step == self.next;
        if is_due {
            self.next = self.cadence.next(now.step + 1);
        }
        is_due
    }
}

/// The task at the steps of a cadence. One that runs at every step is left as it is.
pub(crate) fn every(cadence: &Cadence, task: Box<dyn Task>) -> Box<dyn Task> {
    if *cadence == Cadence::EACH_STEP {
        return task;
    }
    let gate = Due {
        cadence: cadence.clone(),
        next: 0,
    };
    boxed(Gated { gate, task })
}

/// The steps in which an event may reach a pathway. All workers and ranks find the same.
#[derive(Clone)]
pub(crate) struct Arriving {
    channel: usize,
    neurons: Range<u32>,
    ages: RangeInclusive<u64>,
    carries_until: u64,
}

impl Arriving {
    /// All ranks have to call it.
    pub(crate) fn at(synapses: &Synapses, pathway: usize) -> Self {
        let (ranks, (shortest, longest)) = (
            synapses.instance.setup.ranks,
            synapses.delay_bounds(pathway),
        );
        let age = |delay: u32| u64::from(delay) + synapses.lateness(pathway);
        let carried = synapses
            .bundles
            .iter()
            .filter_map(|it| it.paths[pathway].carried.last());
        Self {
            channel: synapses.channels[pathway],
            neurons: synapses
                .end(synapses.instance.spec().pathways[pathway].side)
                .neurons
                .clone(),
            ages: ranks.min(Call::Start, age(shortest))..=ranks.max(Call::Start, age(longest)),
            carries_until: ranks.max(Call::Start, carried.map(|it| it.due + 1).max().unwrap_or(0)),
        }
    }

    /// The age of the oldest event that it looks at.
    pub(crate) fn reach(&self) -> (usize, u64) {
        (self.channel, *self.ages.end())
    }

    /// The task in those steps alone.
    pub(crate) fn gate(&self, task: Box<dyn Task>) -> Box<dyn Task> {
        boxed(Gated {
            gate: self.clone(),
            task,
        })
    }
}

impl Gate for Arriving {
    fn opens(&mut self, now: &StepContext<'_>) -> bool {
        let mut steps = self
            .ages
            .clone()
            .filter_map(|age| now.step.checked_sub(age));
        now.step < self.carries_until
            || steps.any(|step| {
                !now.history[self.channel]
                    .among(step, &self.neurons)
                    .is_empty()
            })
    }
}
