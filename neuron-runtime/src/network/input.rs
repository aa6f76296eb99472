//! Input from outside the network: given spikes and Poisson drive.

use super::Network;
use crate::by_name::PoissonDrive;
use crate::error::Result;
use crate::handle::{Drive, Population};
use crate::model::names::Variable;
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

    /// Gives each of these neurons Poisson input of its own. It arrives after the step's `on_pre`.
    ///
    /// # Errors
    /// If the rate is negative or above `1/dt`, or the variable is constant or not a real number.
    pub fn drive<M: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        variable: Variable<M, T>,
        drive: PoissonDrive<T>,
    ) -> Result<Drive<T>> {
        let drive = self
            .inner
            .drive(neurons.untyped(), variable.name(), drive)?;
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
