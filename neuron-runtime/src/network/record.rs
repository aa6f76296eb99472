//! Adding and reading monitors.

use std::ops::Index;

use super::Network;
use crate::error::Result;
use crate::handle::{Group, Monitor, Population};
use crate::model::NeuronModel;
use crate::model::names::{Event, Readable};
use crate::monitor::{RateMonitor, Recording, Sampling, SpikeCounter, SpikeMonitor, StateMonitor};
use crate::real::Real;
use crate::units::Value;

impl<R: Real> Network<R> {
    /// Records every spike of these neurons from now on.
    ///
    /// # Errors
    /// If their model has no threshold.
    pub fn record_spikes<M: NeuronModel>(
        &mut self,
        neurons: Population<M>,
    ) -> Result<Monitor<SpikeMonitor>> {
        self.inner.record_spikes(neurons.untyped())
    }

    /// Records every occurrence of a custom event from now on.
    ///
    /// # Errors
    /// If the handle is another network's, or a slice is out of range.
    pub fn record_events<M: NeuronModel>(
        &mut self,
        neurons: Population<M>,
        event: Event<M>,
    ) -> Result<Monitor<SpikeMonitor>> {
        self.inner
            .record_events(neurons.untyped(), M::SPEC.events[event.0].name)
    }

    /// Records every spike with the value that a variable or subexpression has then, before the
    /// reset unless the monitor is [scheduled](Self::schedule) later.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! {
    ///     struct Saw { equations: { dx/dt = 3/second : 1; }, threshold: x > 4, reset: { x = 0; }, }
    /// }
    ///
    /// let mut net = Network::<f64>::builder().dt(1.0 * second).build()?;
    /// let saw = net.add(Saw::default(), 1)?;
    /// let (peaks, count) = (net.record_at_spikes(saw, Saw::x)?, net.count_spikes(saw)?);
    /// net.run(4.0 * second)?;
    /// assert_eq!(net[peaks].values(), Some(&[6.0, 6.0][..]));
    /// assert_eq!(net[count].counts(), [2]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If their model has no threshold.
    pub fn record_at_spikes<M: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        value: impl Readable<M, T>,
    ) -> Result<Monitor<SpikeMonitor>> {
        let name = self.name_of(neurons, value)?;
        self.inner.record_at_spikes(neurons.untyped(), name)
    }

    /// The same for a custom event.
    ///
    /// # Errors
    /// If the handle is another network's, or a slice is out of range.
    pub fn record_at_events<M: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        event: Event<M>,
        value: impl Readable<M, T>,
    ) -> Result<Monitor<SpikeMonitor>> {
        let name = self.name_of(neurons, value)?;
        (self.inner).record_at_events(neurons.untyped(), M::SPEC.events[event.0].name, name)
    }

    /// Counts the spikes of each of these neurons from now on, without keeping them.
    ///
    /// # Errors
    /// If their model has no threshold.
    pub fn count_spikes<M: NeuronModel>(
        &mut self,
        neurons: Population<M>,
    ) -> Result<Monitor<SpikeCounter>> {
        self.inner.count_spikes(neurons.untyped())
    }

    /// The same for a custom event.
    ///
    /// # Errors
    /// If the handle is another network's, or a slice is out of range.
    pub fn count_events<M: NeuronModel>(
        &mut self,
        neurons: Population<M>,
        event: Event<M>,
    ) -> Result<Monitor<SpikeCounter>> {
        (self.inner).count_events(neurons.untyped(), M::SPEC.events[event.0].name)
    }

    /// Records the firing rate of these neurons at each step from now on.
    ///
    /// # Errors
    /// If their model has no threshold.
    pub fn record_rate<M: NeuronModel>(
        &mut self,
        neurons: Population<M>,
    ) -> Result<Monitor<RateMonitor>> {
        self.inner.record_rate(neurons.untyped())
    }

    /// Records a variable or subexpression of neurons or synapses, as it is at the start of a step.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! { struct Ramp { equations: { dx/dt = i/second : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().dt(0.5 * second).build()?;
    /// let ramps = net.add(Ramp::default(), 5)?;
    /// let x = net.record_state(ramps, Ramp::x, Sampling::every(1.0 * second).of([1, 4]))?;
    /// net.run(3.0 * second)?;
    /// assert_eq!(net[x].trace(4), Some(vec![0.0, 4.0, 8.0]));
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an index is out of range, or the interval is not a multiple of `dt`.
    pub fn record_state<G: Group, T: Value>(
        &mut self,
        group: G,
        value: impl Readable<G::Model, T>,
        sampling: Sampling,
    ) -> Result<Monitor<StateMonitor>> {
        let name = self.name_of(group, value)?;
        self.inner.record_state(group.erased(), name, sampling)
    }

    /// What a monitor has recorded. `net[monitor]` is the same, but panics where this fails.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn monitor<K: Recording>(&self, monitor: Monitor<K>) -> Result<&K> {
        self.inner.monitor(monitor)
    }

    /// Stops a monitor from recording until it is [resumed](Self::resume).
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn pause<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        self.inner.pause(monitor)
    }

    /// Lets a [paused](Self::pause) monitor record again.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn resume<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        self.inner.resume(monitor)
    }

    /// Makes a monitor forget what it has recorded so far.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn clear<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        self.inner.clear(monitor)
    }
}

impl<R: Real, K: Recording> Index<Monitor<K>> for Network<R> {
    type Output = K;

    /// # Panics
    /// If the handle is another network's.
    fn index(&self, monitor: Monitor<K>) -> &K {
        &self.inner[monitor]
    }
}
