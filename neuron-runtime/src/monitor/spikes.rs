//! Records each spike.

use super::{EventValues, Watch};
use crate::error::Result;
use crate::memory::{Grow, growth};
use crate::state::History;
use crate::units::{Frequency, Time};

/// The most events that room is set aside for ahead of a segment of a run, unless one step can
/// have more.
const MOST_RESERVED: usize = 1 << 20;

/// The spikes, or other events, of some neurons: in the order of time, and then of neurons.
///
/// Made by [`record_spikes`](crate::Network::record_spikes) and
/// [`record_events`](crate::Network::record_events).
#[derive(Clone, Debug)]
pub struct SpikeMonitor {
    pub(crate) watch: Watch,
    pub(super) neurons: Vec<u32>,
    pub(super) steps: Vec<u64>,
    pub(crate) values: Option<EventValues>,
}

impl SpikeMonitor {
    pub(crate) fn new(watch: Watch, values: Option<EventValues>) -> Self {
        Self {
            watch,
            values,
            neurons: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// The number of spikes.
    pub fn len(&self) -> usize {
        self.neurons.len()
    }

    /// Whether there are no spikes.
    pub fn is_empty(&self) -> bool {
        self.neurons.is_empty()
    }

    /// The number of neurons that it watches.
    pub fn neuron_count(&self) -> usize {
        self.watch.neurons.len()
    }

    /// The neuron of each spike, counted from the start of the recorded slice. The neurons of a
    /// selection keep their indices.
    pub fn neurons(&self) -> &[u32] {
        &self.neurons
    }

    /// The step of each spike.
    pub fn steps(&self) -> &[u64] {
        &self.steps
    }

    /// The time of each spike.
    pub fn times(&self) -> impl ExactSizeIterator<Item = Time> {
        self.steps
            .iter()
            .map(|&step| Time::from_si(step as f64 * self.watch.dt))
    }

    /// The value that was [recorded with](crate::Network::record_at_spikes) each spike, in SI
    /// units. `None` if the monitor has no such variable.
    pub fn values(&self) -> Option<&[f64]> {
        self.values.as_ref().map(|values| &values.list[..])
    }

    /// The time that it has been recording for, less any pauses.
    pub fn duration(&self) -> Time {
        Time::from_si(self.watch.duration())
    }

    /// Spikes per neuron and recorded time; zero if there is none of either.
    pub fn mean_rate(&self) -> Frequency {
        let exposure = self.watch.duration() * self.watch.neurons.len() as f64;
        Frequency::from_si(if exposure > 0.0 {
            self.len() as f64 / exposure
        } else {
            0.0
        })
    }

    fn most_events(&self, steps: u64) -> usize {
        // The values at spikes are taken for the whole span, and sorted out later.
        let neurons = if self.watch.active {
            self.watch.neurons.span.len()
        } else {
            0
        };
        neurons.saturating_mul(steps as usize)
    }

    pub(super) fn reserve(&mut self, steps: u64) -> Result<()> {
        let room = self
            .most_events(steps)
            .min(MOST_RESERVED.max(self.most_events(1)));
        if let Some(values) = &mut self.values {
            values.reserve(room, self.watch.active)?;
        }
        self.steps.try_grow(room, "times of recorded spikes")?;
        self.neurons.try_grow(room, "neurons of recorded spikes")
    }

    /// The most bytes that it may ask for in so many steps.
    pub(super) fn growth(&self, steps: u64) -> usize {
        let most = self.len().saturating_add(self.most_events(steps));
        growth::<u32>(self.neurons.capacity(), most)
            .saturating_add(growth::<u64>(self.steps.capacity(), most))
            .saturating_add(
                (self.values.as_ref()).map_or(0, |it| it.growth(self.most_events(steps))),
            )
    }

    #[inline]
    pub(super) fn record(&mut self, step: u64, history: &[History]) {
        self.neurons.extend(self.watch.events(history, step));
        self.steps.resize(self.neurons.len(), step);
    }

    /// Completes the values of the events that have been recorded.
    pub(crate) fn sort_in_values(&mut self) {
        if let Some(values) = &mut self.values {
            values.sort_in(&self.steps, &self.neurons);
        }
    }

    /// Keeps only the first so many events.
    pub(super) fn truncate(&mut self, len: usize) {
        self.neurons.truncate(len);
        self.steps.truncate(len);
        (self.values.iter_mut()).for_each(|values| values.list.truncate(len));
    }

    pub(super) fn forget(&mut self) {
        self.truncate(0);
        self.watch.periods.clear();
    }
}
