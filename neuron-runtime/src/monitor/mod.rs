//! Monitors: what a network records while it runs. None of them changes a result.

#[cfg(feature = "io")]
mod any;
mod counter;
mod event_values;
mod rate;
mod rewind;
mod spikes;
mod state;

use std::ops::Range;
use std::sync::Arc;

#[cfg(feature = "io")]
pub(crate) use any::{AnyMonitor, MonitorKind};
pub use counter::SpikeCounter;
pub(crate) use event_values::{EventValues, Inbox};
pub use rate::RateMonitor;
pub(crate) use rewind::Followed;
pub use spikes::SpikeMonitor;
pub use state::{Sampling, StateMonitor};

use crate::error::Result;
use crate::memory::ensure_room;
use crate::state::History;
use crate::values::{NOWHERE, Subset};

/// All monitors of a network.
#[derive(Clone, Debug, Default)]
pub(crate) struct Monitors {
    pub(crate) events: EventMonitors,
    pub(crate) states: Vec<StateMonitor>,
}

/// The monitors that read the history of events.
#[derive(Clone, Debug, Default)]
pub(crate) struct EventMonitors {
    pub(crate) spikes: Vec<SpikeMonitor>,
    pub(crate) counters: Vec<SpikeCounter>,
    pub(crate) rates: Vec<RateMonitor>,
}

impl Monitors {
    /// Begins as many of these steps as memory is sure to last for, and returns their number.
    ///
    /// Lists of spikes grow within a step, which cannot be taken back. So steps are only begun if
    /// there is room for every neuron to spike in each. `growth` gives the bytes that all lists but
    /// the monitors' may then ask for, in a number of steps.
    pub(crate) fn begin_some(
        &mut self,
        steps: Range<u64>,
        mut growth: impl FnMut(u64) -> usize,
    ) -> Result<u64> {
        let mut count = steps.end - steps.start;
        loop {
            let outcome = self.begin(steps.start..steps.start + count).and_then(|()| {
                let own = self
                    .events
                    .spikes
                    .iter()
                    .map(|monitor| monitor.growth(count));
                let own = own.chain(self.states.iter().map(|monitor| monitor.growth(count)));
                let bytes = own.fold(growth(count), usize::saturating_add);
                ensure_room(bytes, "the spikes and samples that one step may have")
            });
            if outcome.is_ok() || count <= 1 {
                return outcome.map(|()| count);
            }
            count /= 2;
        }
    }

    /// Makes room for what these steps will add, as far as that is known.
    fn begin(&mut self, steps: Range<u64>) -> Result<()> {
        self.events
            .spikes
            .iter_mut()
            .try_for_each(|monitor| monitor.reserve(steps.end - steps.start))?;
        self.events
            .rates
            .iter_mut()
            .try_for_each(|monitor| monitor.reserve(steps.end - steps.start))?;
        self.states
            .iter_mut()
            .try_for_each(|monitor| monitor.begin(steps.clone()))
    }

    /// Notes which of those steps have run.
    pub(crate) fn end(&mut self, steps: Range<u64>) {
        let EventMonitors {
            spikes,
            counters,
            rates,
        } = &mut self.events;
        // After a panic no step has run, and the other ranks take no part.
        if !steps.is_empty() {
            spikes.iter_mut().for_each(SpikeMonitor::sort_in_values);
        }
        (spikes.iter_mut().map(|it| &mut it.watch))
            .chain(counters.iter_mut().map(|it| &mut it.watch))
            .chain(rates.iter_mut().map(|it| &mut it.watch))
            .for_each(|watch| watch.cover(steps.clone()));
        self.states
            .iter_mut()
            .for_each(|monitor| monitor.end(steps.end));
    }
}

impl EventMonitors {
    /// Records so many steps in which nothing has run.
    #[inline]
    pub(crate) fn record_idle(&mut self, steps: u64) {
        for monitor in self.rates.iter_mut().filter(|it| it.watch.active) {
            (monitor.counts).resize(monitor.counts.len() + steps as usize, 0);
        }
    }

    #[inline]
    pub(crate) fn record(&mut self, history: &[History], steps: Range<u64>) {
        for monitor in self
            .spikes
            .iter_mut()
            .filter(|monitor| monitor.watch.active)
        {
            steps.clone().for_each(|step| monitor.record(step, history));
        }
        for counter in self.counters.iter_mut().filter(|it| it.watch.active) {
            (steps.clone()).for_each(|step| counter.record(step, history));
        }
        for monitor in self.rates.iter_mut().filter(|monitor| monitor.watch.active) {
            steps.clone().for_each(|step| {
                monitor
                    .counts
                    .push(monitor.watch.count(history, step) as u32)
            });
        }
    }
}

/// Whose events a monitor records, and when it did.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub(crate) population: usize,
    pub(crate) channel: usize,
    pub(crate) neurons: Subset,
    /// For a selection, its [`Subset::places`].
    places: Option<Arc<[u32]>>,
    pub(crate) dt: f64,
    pub(crate) active: bool,
    /// The steps that it has recorded, as ascending ranges with gaps between them.
    pub(crate) periods: Vec<Range<u64>>,
}

impl Watch {
    pub(crate) fn new(population: usize, channel: usize, neurons: Subset, dt: f64) -> Result<Self> {
        let places = neurons.listed.is_some().then(|| neurons.places());
        Ok(Self {
            population,
            channel,
            places: places.transpose()?.map(Arc::from),
            neurons,
            dt,
            active: true,
            periods: Vec::with_capacity(4),
        })
    }

    /// The index of each watched neuron that has an event at a step.
    #[inline]
    pub(crate) fn events(&self, history: &[History], step: u64) -> impl Iterator<Item = u32> {
        let all = history[self.channel].among(step, &self.neurons.span).iter();
        let indices = all.map(|neuron| neuron - self.neurons.span.start);
        indices.filter(|&index| self.place(index) != NOWHERE as usize)
    }

    #[inline]
    fn count(&self, history: &[History], step: u64) -> usize {
        match self.places {
            None => history[self.channel].among(step, &self.neurons.span).len(),
            Some(_) => self.events(history, step).count(),
        }
    }

    /// Where a neuron stands in the lists that have an entry for each watched one.
    #[inline]
    pub(crate) fn place(&self, index: u32) -> usize {
        (self.places.as_ref()).map_or(index, |places| places[index as usize]) as usize
    }

    fn cover(&mut self, steps: Range<u64>) {
        match self.periods.last_mut() {
            _ if !self.active || steps.is_empty() => {}
            Some(last) if last.end == steps.start => last.end = steps.end,
            _ => self.periods.push(steps),
        }
    }

    /// The recorded time in seconds.
    pub(crate) fn duration(&self) -> f64 {
        self.periods
            .iter()
            .map(|period| period.end - period.start)
            .sum::<u64>() as f64
            * self.dt
    }
}

/// A kind of monitor: [`SpikeMonitor`], [`SpikeCounter`], [`RateMonitor`] or [`StateMonitor`].
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Recording: Sealed {}

/// What the runtime needs of a [`Recording`].
pub(crate) trait Sealed: Sized {
    /// The kind, as a value.
    #[cfg(feature = "io")]
    const KIND: MonitorKind;

    /// Whether a step has actions for it. The others only read the history of events.
    const HAS_ACTIONS: bool;

    /// The monitors of this kind.
    fn all(monitors: &Monitors) -> &[Self];
    /// The same, to be changed.
    fn all_mut(monitors: &mut Monitors) -> &mut Vec<Self>;
    /// Whether it is recording.
    fn active(&mut self) -> &mut bool;
    /// Forgets what it has recorded.
    fn clear(&mut self);
}

macro_rules! recording {
    ($($kind:ty: $variant:ident, $has_actions:literal, $($list:ident).+, $($active:ident).+;)+) => {$(
        impl Recording for $kind {}

        impl Sealed for $kind {
            #[cfg(feature = "io")]
            const KIND: MonitorKind = MonitorKind::$variant;

            const HAS_ACTIONS: bool = $has_actions;

            fn all(monitors: &Monitors) -> &[Self] {
                &monitors.$($list).+
            }

            fn all_mut(monitors: &mut Monitors) -> &mut Vec<Self> {
                &mut monitors.$($list).+
            }

            fn active(&mut self) -> &mut bool {
                &mut self.$($active).+
            }

            fn clear(&mut self) {
                self.forget();
            }
        }
    )+};
}
recording! {
    SpikeMonitor: Spikes, false, events.spikes, watch.active;
    SpikeCounter: Counts, false, events.counters, watch.active;
    RateMonitor: Rate, false, events.rates, watch.active;
    StateMonitor: State, true, states, active;
}
