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
use crate::monitor::Monitors;
use crate::profile::Stopwatch;
use crate::schedule::Order;
use crate::schedule::health::Watched;
use crate::state::State;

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
        let Planner {
            mut tiles,
            stages,
            lockstep,
            exchanges,
            pauses,
            outcome,
            ..
        } = Planner::of(state, monitors, order, stopwatch);
        state.setup.ranks.agree(Call::Start, outcome)?;
        tiles.retain_mut(|tile| tile.population.is_some() || tile.tasks().next().is_some());

        let events = state
            .populations
            .iter()
            .map(|neurons| (neurons.len * neurons.instance.spec().events.len()) as u64);
        let fitting = (MOST_EVENTS / events.sum::<u64>().max(1)).clamp(1, LONGEST_WINDOW);
        let mut window = if lockstep { 1 } else { fitting };
        let mut longest = vec![0; state.history.len()];
        for synapses in &state.projections {
            for (pathway, spec) in synapses.instance.spec().pathways.iter().enumerate() {
                let ((shortest, delay), channel) =
                    (synapses.delay_bounds(pathway), synapses.channels[pathway]);
                longest[channel] = longest[channel].max(delay + synapses.lateness(pathway) as u32);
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
