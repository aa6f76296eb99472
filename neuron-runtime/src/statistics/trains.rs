//! Statistics of each neuron's spikes.

use std::ops::Range;

use crate::error::Result;
use crate::memory::ensure_room;
use crate::model::whole_steps;
use crate::monitor::SpikeMonitor;
use crate::units::{Frequency, Time};

/// Each summary has one entry for each recorded neuron.
///
/// ```
/// # use neuron_runtime::{prelude::*, units::*};
/// let mut net = Network::<f64>::builder().build()?;
/// let cells = net.add_spike_source(2, [(0, 10.0 * ms), (0, 20.0 * ms), (0, 50.0 * ms)])?;
/// let spikes = net.record_spikes(cells)?;
/// net.run(100.0 * ms)?;
///
/// assert_eq!(net[spikes].rates(), [30.0 * Hz, 0.0 * Hz]);
/// assert_eq!(net[spikes].interval_cvs(), [Some(0.5), None]);
/// assert_eq!(net[spikes].fano_factors(25.0 * ms)?, [Some(11.0 / 12.0), None]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
impl SpikeMonitor {
    /// How many spikes each neuron fired.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.watch.neurons.len()];
        self.neurons()
            .iter()
            .for_each(|&neuron| counts[self.watch.place(neuron)] += 1);
        counts
    }

    /// Each neuron's spikes per recorded time; zero if no time has been recorded.
    pub fn rates(&self) -> Vec<Frequency> {
        let duration = self.watch.duration();
        let rate = |count| {
            if duration > 0.0 {
                count as f64 / duration
            } else {
                0.0
            }
        };
        self.counts()
            .into_iter()
            .map(|count| Frequency::from_si(rate(count)))
            .collect()
    }

    /// The times of each neuron's spikes.
    pub fn trains(&self) -> Vec<Vec<Time>> {
        self.steps_by_neuron()
            .iter()
            .map(|steps| self.as_times(steps.iter().copied()))
            .collect()
    }

    /// Each neuron's interspike intervals, without those that span a pause of the monitor.
    pub fn intervals(&self) -> Vec<Vec<Time>> {
        self.steps_by_neuron()
            .iter()
            .map(|steps| self.as_times(self.gaps(steps)))
            .collect()
    }

    /// The coefficient of variation of each neuron's [`intervals`](Self::intervals): their standard
    /// deviation (with `n`, not `n - 1`) over their mean. `None` with fewer than two intervals.
    pub fn interval_cvs(&self) -> Vec<Option<f64>> {
        let cv = |steps: &Vec<u64>| {
            let gaps: Vec<u64> = self.gaps(steps).collect();
            let (mean, variance) = moments(&gaps, gaps.len() as u64)?;
            Some(variance.sqrt() / mean)
        };
        self.steps_by_neuron().iter().map(cv).collect()
    }

    /// Each neuron's Fano factor: the variance (with `n`) over the mean of its spike counts in
    /// consecutive windows. Windows start anew after a pause, and incomplete ones are left out.
    /// `None` with fewer than two windows, or no spike in them.
    ///
    /// # Errors
    /// If `window` is not a positive multiple of `dt`, or memory cannot hold a copy of the spikes.
    pub fn fano_factors(&self, window: Time) -> Result<Vec<Option<f64>>> {
        let width = whole_steps(window.to_si(), self.watch.dt, "the window of a Fano factor")?;
        let windows = self
            .watch
            .periods
            .iter()
            .map(|period| (period.end - period.start) / width)
            .sum();
        let window_start = |&step: &u64| {
            let period = self.period_of(step)?;
            let start = step - (step - period.start) % width;
            (period.end - start >= width).then_some(start)
        };
        let fano = |steps: &Vec<u64>| {
            let starts: Vec<u64> = steps.iter().filter_map(window_start).collect();
            let counts: Vec<u64> = starts
                .chunk_by(u64::eq)
                .map(|same| same.len() as u64)
                .collect();
            moments(&counts, windows).map(|(mean, variance)| variance / mean)
        };
        // Each spike is copied once, and each neuron has a count, a list and a result.
        let of_neuron = size_of::<(usize, Vec<u64>, Option<f64>)>();
        let bytes = self.len() * size_of::<u64>() + self.neuron_count() * of_neuron;
        ensure_room(bytes, format_args!("the trains of {} spikes", self.len()))?;
        Ok(self.steps_by_neuron().iter().map(fano).collect())
    }

    fn steps_by_neuron(&self) -> Vec<Vec<u64>> {
        let mut trains: Vec<_> = self.counts().into_iter().map(Vec::with_capacity).collect();
        for (&neuron, &step) in self.neurons().iter().zip(self.steps()) {
            trains[self.watch.place(neuron)].push(step);
        }
        trains
    }

    fn as_times(&self, steps: impl Iterator<Item = u64>) -> Vec<Time> {
        steps
            .map(|steps| Time::from_si(steps as f64 * self.watch.dt))
            .collect()
    }

    fn period_of(&self, step: u64) -> Option<&Range<u64>> {
        let periods = &self.watch.periods;
        periods.get(periods.partition_point(|period| period.end <= step))
    }

    fn gaps(&self, steps: &[u64]) -> impl Iterator<Item = u64> {
        let unbroken = steps
            .windows(2)
            .filter(|pair| self.period_of(pair[0]) == self.period_of(pair[1]));
        unbroken.map(|pair| pair[1] - pair[0])
    }
}

/// The mean and variance of `count` numbers, which are `values` and otherwise zeros. `None` for
/// fewer than two, or if all are zero.
fn moments(values: &[u64], count: u64) -> Option<(f64, f64)> {
    if count < 2 || values.is_empty() {
        return None;
    }
    let mean = values.iter().sum::<u64>() as f64 / count as f64;
    let of_values: f64 = values
        .iter()
        .map(|&value| (value as f64 - mean) * (value as f64 - mean))
        .sum();
    let of_zeros = (count - values.len() as u64) as f64 * mean * mean;
    Some((mean, (of_values + of_zeros) / count as f64))
}
