//! The tasks of each tile, and when the workers have to meet.
//!
//! If every task stays within its tile, each half of a step is a single stage, and workers meet
//! only once per shortest delay. A task that reaches further gets a stage of its own, and all
//! workers then go from stage to stage in lockstep.

use std::ops::Range;
use std::time::Duration;

use crossbeam_utils::CachePadded;

use super::layout::Layout;
use super::{Growth, Now, Task, health};
use crate::cluster::Call;
use crate::error::Result;
use crate::model::spec::Side;
use crate::monitor::Monitors;
use crate::state::Core;

/// The most steps between two exchanges. More would gain nothing, and lengthen the messages.
const LONGEST_WINDOW: u64 = 32;
/// A very large network has shorter windows, so that one can hold no more events than this.
const MOST_EVENTS: u64 = 1 << 26;

#[derive(Clone, Copy)]
pub(super) enum Half {
    Opening,
    Closing,
}

/// A tile with all its tasks: what a worker owns.
pub(super) struct Unit {
    /// None for the unit that runs the serial tasks.
    pub(super) population: Option<usize>,
    pub(super) tile: Range<u32>,
    /// A guess at its nanoseconds per step.
    pub(super) work: f64,
    /// The time that it has lately taken, if that is measured.
    pub(super) spent: Duration,
    /// For each half, for each stage.
    pub(super) stages: [Vec<Vec<Box<dyn Task>>>; 2],
}

impl Unit {
    /// What units are ordered by.
    pub(super) fn place(&self) -> (Option<usize>, u32) {
        (self.population, self.tile.start)
    }

    #[inline]
    pub(super) fn run(&mut self, half: Half, stage: usize, now: &mut Now<'_>) {
        if let Some(tasks) = self.stages[half as usize].get_mut(stage) {
            tasks.iter_mut().for_each(|task| task.run(now));
        }
    }

    pub(super) fn tasks(&mut self) -> impl Iterator<Item = &mut Box<dyn Task>> {
        self.stages.iter_mut().flatten().flatten()
    }
}

// Tasks of different workers must not share a cache line.
impl<T: Task> Task for CachePadded<T> {
    fn run(&mut self, now: &mut Now<'_>) {
        T::run(self, now);
    }

    fn begin(&mut self, core: &Core, defer: bool) -> Result<()> {
        T::begin(self, core, defer)
    }

    fn growth(&self, core: &Core, steps: u64) -> Growth {
        T::growth(self, core, steps)
    }

    fn settle(&mut self, core: &Core, step: u64) {
        T::settle(self, core, step);
    }
}

/// What all workers need to know of the layout.
pub(super) struct Plan {
    pub(super) lockstep: bool,
    /// The number of stages in each half.
    pub(super) stages: [usize; 2],
    /// The steps from one exchange to the next.
    pub(super) window: u64,
    /// For each channel, the steps of history that are needed.
    pub(super) depths: Vec<usize>,
    pub(super) watched: health::Watched,
    /// For each population, its number of channels.
    channels: Vec<usize>,
}

impl Plan {
    pub(super) fn new(core: &Core, monitors: &Monitors) -> Result<(Self, Vec<Unit>)> {
        let Layout {
            mut units,
            stages,
            lockstep,
            outcome,
            ..
        } = Layout::of(core, monitors);
        core.setup.ranks.agree(Call::Start, outcome)?;
        units.retain_mut(|unit| unit.population.is_some() || unit.tasks().next().is_some());

        let events = core
            .populations
            .iter()
            .map(|neurons| (neurons.len * neurons.instance.spec.events.len()) as u64);
        let fitting = (MOST_EVENTS / events.sum::<u64>().max(1)).clamp(1, LONGEST_WINDOW);
        let mut window = if lockstep { 1 } else { fitting };
        let mut longest = vec![0; core.history.len()];
        for synapses in &core.projections {
            for (pathway, spec) in synapses.instance.spec.pathways.iter().enumerate() {
                let ((shortest, delay), channel) =
                    (synapses.delay_bounds(pathway), synapses.channels[pathway]);
                longest[channel] = longest[channel].max(delay);
                // A tile knows its own spikes without an exchange.
                if spec.side == Side::Pre && synapses.held() > 0 {
                    window = window.min(u64::from(shortest) + 1);
                }
            }
        }
        let window = core.setup.ranks.min(Call::Start, window);
        let plan = Self {
            lockstep,
            stages,
            window,
            depths: longest
                .iter()
                .map(|&delay| delay as usize + window as usize + 1)
                .collect(),
            watched: health::Watched::of(core),
            channels: core
                .populations
                .iter()
                .map(|neurons| neurons.instance.spec.events.len())
                .collect(),
        };
        Ok((plan, units))
    }

    /// The most words that the owner of these units may have to send.
    pub(super) fn longest_message<'a>(&self, units: impl Iterator<Item = &'a Unit>) -> usize {
        let events: usize = units
            .filter_map(|unit| Some(self.channels[unit.population?] * unit.tile.len()))
            .sum();
        1 + self.window as usize * (self.depths.len() + events)
    }
}
