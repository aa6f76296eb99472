//! Monitors without their types, for code that handles every kind alike.

use super::{Monitors, RateMonitor, SpikeCounter, SpikeMonitor, StateMonitor};

/// Which list of [`Monitors`] a monitor is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MonitorKind {
    /// A [`SpikeMonitor`].
    Spikes,
    /// A [`SpikeCounter`].
    Counts,
    /// A [`RateMonitor`].
    Rate,
    /// A [`StateMonitor`].
    State,
}

#[derive(Clone, Copy)]
pub(crate) enum AnyMonitor<'a> {
    Spikes(&'a SpikeMonitor),
    Counts(&'a SpikeCounter),
    Rate(&'a RateMonitor),
    State(&'a StateMonitor),
}

impl Monitors {
    pub(crate) fn get(&self, kind: MonitorKind, index: usize) -> AnyMonitor<'_> {
        match kind {
            MonitorKind::Spikes => AnyMonitor::Spikes(&self.events.spikes[index]),
            MonitorKind::Counts => AnyMonitor::Counts(&self.events.counters[index]),
            MonitorKind::Rate => AnyMonitor::Rate(&self.events.rates[index]),
            MonitorKind::State => AnyMonitor::State(&self.states[index]),
        }
    }

    pub(crate) fn clear(&mut self, kind: MonitorKind, index: usize) {
        match kind {
            MonitorKind::Spikes => self.events.spikes[index].forget(),
            MonitorKind::Counts => self.events.counters[index].forget(),
            MonitorKind::Rate => self.events.rates[index].forget(),
            MonitorKind::State => self.states[index].forget(),
        }
    }
}
