//! Adding and reading monitors.

use std::ops::Index;

use super::access::find_readable;
use super::{AnyGroup, AnyNetwork, AnyPopulation};
use crate::error::{Result, ensure};
use crate::handle::Monitor;
use crate::model::lookup::position;
use crate::monitor::{
    EventValues, RateMonitor, Recording, Sampling, SpikeCounter, SpikeMonitor, StateMonitor, Watch,
};

impl AnyNetwork {
    /// As [`Network::record_spikes`](crate::Network::record_spikes).
    pub fn record_spikes(&mut self, neurons: AnyPopulation) -> Result<Monitor<SpikeMonitor>> {
        self.record_events(neurons, "spike")
    }

    /// As [`Network::record_events`](crate::Network::record_events).
    pub fn record_events(
        &mut self,
        neurons: AnyPopulation,
        event: &str,
    ) -> Result<Monitor<SpikeMonitor>> {
        let watch = self.watch(neurons, event)?;
        self.attach(SpikeMonitor::new(watch, None))
    }

    /// As [`Network::record_at_spikes`](crate::Network::record_at_spikes).
    pub fn record_at_spikes(
        &mut self,
        neurons: AnyPopulation,
        value: &str,
    ) -> Result<Monitor<SpikeMonitor>> {
        self.record_at_events(neurons, "spike", value)
    }

    /// As [`Network::record_at_events`](crate::Network::record_at_events).
    pub fn record_at_events(
        &mut self,
        neurons: AnyPopulation,
        event: &str,
        value: &str,
    ) -> Result<Monitor<SpikeMonitor>> {
        let (watch, instance) = (self.watch(neurons, event)?, self.instance(neurons.into())?);
        let values = EventValues::new(instance, find_readable(instance, value)?);
        // Unlike other spike monitors, this one has tasks.
        self.simulation.edit()?;
        self.attach(SpikeMonitor::new(watch, Some(values)))
    }

    /// As [`Network::count_spikes`](crate::Network::count_spikes).
    pub fn count_spikes(&mut self, neurons: AnyPopulation) -> Result<Monitor<SpikeCounter>> {
        self.count_events(neurons, "spike")
    }

    /// As [`Network::count_events`](crate::Network::count_events).
    pub fn count_events(
        &mut self,
        neurons: AnyPopulation,
        event: &str,
    ) -> Result<Monitor<SpikeCounter>> {
        self.attach(SpikeCounter::new(self.watch(neurons, event)?)?)
    }

    /// As [`Network::record_rate`](crate::Network::record_rate).
    pub fn record_rate(&mut self, neurons: AnyPopulation) -> Result<Monitor<RateMonitor>> {
        let (watch, counts) = (self.watch(neurons, "spike")?, Vec::new());
        self.attach(RateMonitor { watch, counts })
    }

    /// As [`Network::record_state`](crate::Network::record_state).
    pub fn record_state(
        &mut self,
        group: impl Into<AnyGroup>,
        value: &str,
        sampling: Sampling,
    ) -> Result<Monitor<StateMonitor>> {
        let (object, members) = self.subset(group.into())?;
        let binding = find_readable(self.state().instance(object), value)?;
        let monitor = StateMonitor::new(self.state(), object, &members, binding, sampling)?;
        self.attach(monitor)
    }

    /// As [`Network::monitor`](crate::Network::monitor).
    pub fn monitor<K: Recording>(&self, monitor: Monitor<K>) -> Result<&K> {
        Ok(&K::all(self.simulation.monitors())[self.monitor_index(monitor)?])
    }

    /// As [`Network::pause`](crate::Network::pause).
    pub fn pause<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        *self.monitor_mut(monitor)?.active() = false;
        Ok(())
    }

    /// As [`Network::resume`](crate::Network::resume).
    pub fn resume<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        *self.monitor_mut(monitor)?.active() = true;
        Ok(())
    }

    /// As [`Network::clear`](crate::Network::clear).
    pub fn clear<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<()> {
        self.monitor_mut(monitor)?.clear();
        Ok(())
    }

    pub(super) fn watch(&self, neurons: AnyPopulation, event: &str) -> Result<Watch> {
        let (parent, neurons) = self.chosen(neurons)?;
        let end = self.end(parent)?;
        let population = &self.state().populations[end.population];
        let (owner, events) = (&population.instance.name, population.instance.spec().events);
        let found = position(owner, "event", event, events.iter().map(|it| it.name));
        ensure!(
            found.is_ok() || event != "spike",
            "{owner} has no threshold, so it has no spikes to record"
        );
        let channel = population.first_channel + found?;
        Watch::new(end.population, channel, neurons, self.state().setup.dt)
    }

    fn attach<K: Recording>(&mut self, monitor: K) -> Result<Monitor<K>> {
        let index = self.simulation.add_monitor(monitor)?;
        Ok(Monitor::new(self.id(index)))
    }

    pub(super) fn monitor_index<K: Recording>(&self, monitor: Monitor<K>) -> Result<usize> {
        self.own(
            monitor.0,
            K::all(self.simulation.monitors()).len(),
            "monitor",
        )
    }

    fn monitor_mut<K: Recording>(&mut self, monitor: Monitor<K>) -> Result<&mut K> {
        Ok(self.simulation.monitor_mut(self.monitor_index(monitor)?))
    }
}

impl<K: Recording> Index<Monitor<K>> for AnyNetwork {
    type Output = K;

    /// # Panics
    /// If the handle is another network's.
    fn index(&self, monitor: Monitor<K>) -> &K {
        self.monitor(monitor)
            .unwrap_or_else(|error| panic!("{error}"))
    }
}
