//! Records the rate of a population.

use super::Watch;
use crate::error::Result;
use crate::memory::Grow;
use crate::units::{Frequency, Time};

/// The firing rate of some neurons at each step. Made by [`record_rate`](crate::Network::record_rate).
#[derive(Clone, Debug)]
pub struct RateMonitor {
    pub(crate) watch: Watch,
    pub(crate) counts: Vec<u32>,
}

impl RateMonitor {
    /// The number of spikes at each recorded step.
    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// The time of each recorded step.
    pub fn times(&self) -> impl Iterator<Item = Time> {
        self.watch
            .periods
            .iter()
            .cloned()
            .flatten()
            .map(|step| Time::from_si(step as f64 * self.watch.dt))
    }

    /// Spikes per neuron and time at each recorded step.
    pub fn rates(&self) -> impl ExactSizeIterator<Item = Frequency> {
        (self.counts.iter()).map(|&count| Frequency::from_si(self.rate_of(count)))
    }

    /// The rate in hertz of a step with so many spikes.
    #[inline]
    pub(crate) fn rate_of(&self, count: u32) -> f64 {
        f64::from(count) / (self.watch.neurons.len().max(1) as f64 * self.watch.dt)
    }

    pub(super) fn reserve(&mut self, steps: u64) -> Result<()> {
        let steps = if self.watch.active { steps as usize } else { 0 };
        self.counts.try_grow(steps, "steps of a rate monitor")
    }

    pub(super) fn forget(&mut self) {
        self.counts.clear();
        self.watch.periods.clear();
    }
}
