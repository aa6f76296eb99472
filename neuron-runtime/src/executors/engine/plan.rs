//! When the workers have to meet.
//!
//! If every task stays within its tile, each half of a step is a single stage, and workers meet
//! only once per shortest delay. A task that reaches further gets a stage of its own, and all
//! workers then go from stage to stage in lockstep. So they do if the schedule has a threshold
//! after a pathway or a reset. Each kind of event is then exchanged in a stage of its own.

use std::ops::Range;

use neuron_contract::Side;

use super::planner::{Pause, Planner};
use super::tile::TileTasks;
use crate::cluster::Call;
use crate::error::Result;
use crate::model::Cadence;
use crate::monitor::Monitors;
use crate::profile::Stopwatch;
use crate::schedule::health::{CHECK_INTERVAL, Watched};
use crate::schedule::{self, Job, Order};
use crate::state::{Neurons, State};

/// The most steps between two exchanges. More would gain nothing, and lengthen the messages.
const LONGEST_WINDOW: u64 = 32;
/// A very large network has shorter windows, so that one can hold no more events than this.
const MOST_EVENTS: u64 = 1 << 26;

/// What all workers need to know of the tasks.
pub(super) struct Plan {
    pub(super) lockstep: bool,
    /// The number of stages in each half.
    pub(super) stages: [usize; 2],
    /// The stages in which one channel is exchanged, with that channel, unless all are at once.
    pub(super) exchanges: Option<Vec<(usize, usize)>>,
    pub(super) pauses: Vec<Pause>,
    /// The steps from one exchange to the next.
    pub(super) window: u64,
    /// Unless there is work in every step, the steps that have any.
    cadences: Option<Vec<Cadence>>,
    /// For each kind of event of each population (a *channel*), the steps of history that are
    /// needed.
    pub(super) depths: Vec<usize>,
    pub(crate) watched: Watched,
    /// For each population, its number of channels.
    channels: Vec<usize>,
}

impl Plan {
    pub(super) fn new(
        state: &State,
        monitors: &Monitors,
        order: &Order,
        stopwatch: Option<&Stopwatch>,
    ) -> Result<(Self, Vec<TileTasks>)> {
        let actions = schedule::actions(state, order)?;
        let mut cadences = vec![Cadence::Every(CHECK_INTERVAL)];
        for action in actions.iter().filter(|it| !matches!(it.job, Job::Pause(_))) {
            if !cadences.contains(&action.cadence) {
                cadences.push(action.cadence.clone());
            }
        }
        let cadences =
            Some(cadences).filter(|all| !all.contains(&Cadence::EACH_STEP) && !actions.is_empty());
        let Planner {
            reaches,
            mut tiles,
            stages,
            lockstep,
            exchanges,
            pauses,
            outcome,
            ..
        } = Planner::of(state, monitors, order, actions, stopwatch);
        state.setup.ranks.agree(Call::Start, outcome)?;
        tiles.retain_mut(|tile| tile.population.is_some() || tile.tasks().next().is_some());

        let events = state
            .populations
            .iter()
            .map(|neurons| (neurons.len * neurons.instance.spec().events.len()) as u64);
        let fitting = (MOST_EVENTS / events.sum::<u64>().max(1)).clamp(1, LONGEST_WINDOW);
        let mut window = if lockstep || cadences.is_some() {
            1
        } else {
            fitting
        };
        // A reset or a refractory period may look one of its population's own steps back.
        let of_channels =
            |it: &Neurons| vec![it.instance.clock.period - 1; it.instance.spec().events.len()];
        let mut longest: Vec<u64> = state.populations.iter().flat_map(of_channels).collect();
        (reaches.into_iter())
            .for_each(|(channel, age)| longest[channel] = longest[channel].max(age));
        for synapses in &state.projections {
            for (pathway, spec) in synapses.instance.spec().pathways.iter().enumerate() {
                let ((shortest, delay), channel) =
                    (synapses.delay_bounds(pathway), synapses.channels[pathway]);
                longest[channel] =
                    longest[channel].max(u64::from(delay) + synapses.lateness(pathway));
                // Only the spikes of sources limit the window, since a tile knows its own without
                // an exchange.
                if spec.side == Side::Pre && synapses.held() > 0 {
                    window = window.min(u64::from(shortest) + 1);
                }
            }
        }
        let window = state.setup.ranks.min(Call::Start, window);
        let plan = Self {
            lockstep,
            stages,
            exchanges,
            pauses,
            window,
            cadences,
            depths: longest
                .iter()
                .map(|&delay| delay as usize + window as usize + 1)
                .collect(),
            watched: Watched::of(state),
            channels: state
                .populations
                .iter()
                .map(|neurons| neurons.instance.spec().events.len())
                .collect(),
        };
        Ok((plan, tiles))
    }

    /// The first step from `step` on in which anything is due.
    #[inline]
    pub(super) fn next_busy(&self, step: u64) -> u64 {
        let next = |all: &Vec<Cadence>| all.iter().map(|it| it.next(step)).min();
        self.cadences.as_ref().and_then(next).unwrap_or(step)
    }

    /// The channels that are exchanged at the end of the opening half.
    pub(super) fn exchanged_last(&self) -> Range<usize> {
        0..self.exchanges.as_ref().map_or(self.depths.len(), |_| 0)
    }

    /// The most words that the owner of these tiles may have to send.
    pub(super) fn longest_message<'a>(&self, tiles: impl Iterator<Item = &'a TileTasks>) -> usize {
        let events: usize = tiles
            .filter_map(|tile| Some(self.channels[tile.population?] * tile.neurons.len()))
            .sum();
        1 + self.window as usize * (self.depths.len() + events)
    }
}
