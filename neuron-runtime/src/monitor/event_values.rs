//! A variable that is recorded with each event.
//!
//! Only the owner of a neuron can read it at the right moment, and another worker lists the events.
//! So owners leave their values in an inbox, and those are put in their places after the segment.

use std::sync::{Arc, Mutex};

use neuron_contract::Binding;

use crate::cluster::{Call, Ranks};
use crate::error::Result;
use crate::memory::{Grow, growth};
use crate::model::Instance;
use crate::threads::lock;

const WHAT: &str = "values that are recorded with spikes";

/// The step, the neuron and the value of each event that has yet to be put in its place.
#[derive(Debug, Default)]
pub(crate) struct Inbox {
    pub(crate) is_open: bool,
    pub(crate) entries: Vec<(u64, u32, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) struct EventValues {
    pub(crate) binding: Binding,
    pub(crate) name: String,
    #[cfg_attr(not(feature = "io"), expect(dead_code, reason = "only files name it"))]
    pub(crate) unit: String,
    pub(crate) inbox: Arc<Mutex<Inbox>>,
    /// One for each event of the monitor.
    pub(crate) list: Vec<f64>,
    ranks: Ranks,
}

impl EventValues {
    pub(crate) fn new(instance: &Instance, binding: Binding) -> Self {
        let (name, unit, _) = instance.spec().describe(binding);
        Self {
            binding,
            name: name.to_owned(),
            unit: unit.name.to_owned(),
            inbox: Arc::default(),
            list: Vec::new(),
            ranks: instance.setup.ranks,
        }
    }

    pub(super) fn reserve(&mut self, events: usize, is_active: bool) -> Result<()> {
        let mut inbox = lock(&self.inbox);
        inbox.is_open = is_active;
        inbox.entries.clear();
        inbox.entries.try_grow(events, WHAT)?;
        self.list.try_grow(events, WHAT)
    }

    /// The most bytes that it may ask for to take so many more events.
    pub(super) fn growth(&self, events: usize) -> usize {
        let listed = growth::<f64>(self.list.capacity(), self.list.len().saturating_add(events));
        listed.saturating_add(growth::<(u64, u32, f64)>(
            lock(&self.inbox).entries.capacity(),
            events,
        ))
    }

    /// Puts the values of the inbox beside their events. All ranks have to call it.
    pub(super) fn sort_in(&mut self, steps: &[u64], neurons: &[u32]) {
        self.list.resize(steps.len(), f64::NAN);
        let mut inbox = lock(&self.inbox);
        // Places count from the end, since a rank may have cleared or streamed what came before.
        let places = inbox.entries.drain(..).filter_map(|(step, neuron, value)| {
            let [first, end] =
                [step, step + 1].map(|bound| steps.partition_point(|&it| it < bound));
            let place = first + neurons[first..end].binary_search(&neuron).ok()?;
            Some((steps.len() - place, value))
        });
        let mut put = |from_end: usize, value| {
            if let Some(place) = steps.len().checked_sub(from_end) {
                self.list[place] = value;
            }
        };
        match self.ranks.are_several() {
            true => self.ranks.share_items(Call::Run, places, put),
            false => places.for_each(|(place, value)| put(place, value)),
        }
    }
}
