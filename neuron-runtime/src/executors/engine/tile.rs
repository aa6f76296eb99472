//! A tile with its tasks.

use std::ops::Range;
use std::time::Duration;

use crate::schedule::health::{Fault, Watched};
use crate::state::Neurons;
use crate::task::{StepContext, Task};

/// The two halves of a step, between which the workers exchange their spikes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Half {
    Opening,
    Closing,
}

/// A tile with all its tasks: what a worker owns.
pub(super) struct TileTasks {
    /// None for the tasks that one worker runs for the whole network, which count as a tile.
    pub(super) population: Option<usize>,
    pub(super) neurons: Range<u32>,
    /// A guess at its nanoseconds per step.
    pub(super) work: f64,
    /// The time that it has lately taken, if that is measured.
    pub(super) spent: Duration,
    /// For each half, for each stage.
    pub(super) stages: [Vec<Vec<Box<dyn Task>>>; 2],
}

impl TileTasks {
    /// What tiles are ordered by.
    pub(super) fn place(&self) -> (Option<usize>, u32) {
        (self.population, self.neurons.start)
    }

    #[inline]
    pub(super) fn run(&mut self, half: Half, stage: usize, now: &mut StepContext<'_>) {
        if let Some(tasks) = self.stages[half as usize].get_mut(stage) {
            tasks.iter_mut().for_each(|task| task.run(now));
        }
    }

    /// Runs all stages of a half, which only pauses have parted.
    #[inline]
    pub(super) fn run_half(&mut self, half: Half, now: &mut StepContext<'_>) {
        for tasks in &mut self.stages[half as usize] {
            tasks.iter_mut().for_each(|task| task.run(now));
        }
    }

    /// Looks at its neurons as they are at the start of `step`, and keeps the `first` fault.
    pub(super) fn look_for_fault(
        &self,
        first: &mut Option<Fault>,
        watched: &Watched,
        populations: &[Neurons],
        step: u64,
    ) {
        if let Some(population) = self.population {
            Fault::look(
                first,
                watched,
                populations,
                (population, self.neurons.clone()),
                step,
            );
        }
    }

    pub(super) fn tasks(&mut self) -> impl Iterator<Item = &mut Box<dyn Task>> {
        self.stages.iter_mut().flatten().flatten()
    }
}
