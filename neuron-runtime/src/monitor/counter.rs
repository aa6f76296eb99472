//! Counts spikes without keeping them.

use super::Watch;
use crate::error::Result;
use crate::memory::try_zeros;
use crate::state::History;
use crate::units::Time;

/// How often each of some neurons has fired. Its memory does not grow with the run.
///
/// Made by [`count_spikes`](crate::Network::count_spikes) and
/// [`count_events`](crate::Network::count_events). Since it keeps no times, it starts afresh if the
/// network goes back to before the end of what it has counted.
#[derive(Clone, Debug)]
pub struct SpikeCounter {
    pub(crate) watch: Watch,
    counts: Vec<u64>,
}

impl SpikeCounter {
    pub(crate) fn new(watch: Watch) -> Result<Self> {
        let counts = try_zeros(watch.neurons.len(), "counts of spikes")?;
        Ok(Self { watch, counts })
    }

    /// The number of spikes of each neuron.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The time that it has been counting for, less any pauses.
    pub fn duration(&self) -> Time {
        Time::from_si(self.watch.duration())
    }

    #[inline]
    pub(super) fn record(&mut self, step: u64, history: &[History]) {
        let events = self.watch.events(history, step);
        events.for_each(|index| self.counts[self.watch.place(index)] += 1);
    }

    pub(super) fn forget(&mut self) {
        self.counts.fill(0);
        self.watch.periods.clear();
    }
}
