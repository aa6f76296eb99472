//! Input from outside the network: given spikes and Poisson drive.

use super::Network;
use crate::by_name::PoissonDrive;
use crate::error::Result;
use crate::handle::{Drive, Population};
use crate::model::names::StoredVariable;
use crate::model::{NeuronModel, SpikeSource};
use crate::real::Real;
use crate::units::{Time, Value};

impl<R: Real> Network<R> {
    /// Adds `count` neurons that spike as listed: the index and time of each spike, in any order.
    ///
    /// # Errors
    /// If an index is out of range, a time is past, or a neuron has two spikes in one step.
    pub fn add_spike_source(
        &mut self,
        count: usize,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<Population<SpikeSource>> {
        let source = self.inner.add_spike_source(count, spikes)?;
        Ok(Population::new(source.0))
    }

    /// Replaces the spikes that a source has yet to emit.
    ///
    /// # Errors
    /// As for [`add_spike_source`](Self::add_spike_source), and if `source` is a slice.
    pub fn set_spikes(
        &mut self,
        source: Population<SpikeSource>,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<()> {
        self.inner.set_spikes(source.untyped(), spikes)
    }

    /// Replaces them with spikes that come again and again. Their times count from each multiple
    /// of `period`.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// let mut net = Network::<f64>::builder().build()?;
    /// let metronome = net.add_spike_source(1, [])?;
    /// net.set_periodic_spikes(metronome, [(0, 1.0 * ms)], 4.0 * ms)?;
    /// let spikes = net.record_spikes(metronome)?;
    /// net.run(10.0 * ms)?;
    /// assert_eq!(net[spikes].steps(), [10, 50, 90]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`set_spikes`](Self::set_spikes), and if a time is not within the period, or that is
    /// no multiple of the source's `dt`.
    pub fn set_periodic_spikes(
        &mut self,
        source: Population<SpikeSource>,
        spikes: impl IntoIterator<Item = (usize, Time)>,
        period: Time,
    ) -> Result<()> {
        self.inner
            .set_periodic_spikes(source.untyped(), spikes, period)
    }

    /// Gives each of these neurons Poisson input of its own. It arrives after the step's `on_pre`.
    ///
    /// # Errors
    /// If the rate is negative or above `1/dt`, or the variable is constant or not a real number.
    pub fn drive<M: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        variable: impl StoredVariable<M, T>,
        drive: PoissonDrive<T>,
    ) -> Result<Drive<T>> {
        let drive = self
            .inner
            .drive(neurons.untyped(), variable.__variable().name(), drive)?;
        Ok(Drive::new(drive.0))
    }

    /// Changes the inputs, rate and weight of a drive.
    ///
    /// # Errors
    /// As for [`drive`](Self::drive).
    pub fn set_drive<T: Value>(&mut self, drive: Drive<T>, new: PoissonDrive<T>) -> Result<()> {
        self.inner.set_drive(Drive::new(drive.0), new)
    }
}
