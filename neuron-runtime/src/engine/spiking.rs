//! Tasks that deal with the few neurons that spike: lists, refractory periods and resets.

use std::collections::VecDeque;
use std::ops::Range;

use neuron_lanes::bulk::append_set_bits;

use super::{Now, Task};
use crate::column::{GROUP, is_set, set_bit};
use crate::error::Result;
use crate::launch::{Extent, Launch, Mask};
use crate::memory::{ensure_room, try_with_capacity};
use crate::model::spec::{KernelId, Refractory, Role};
use crate::state::Core;

/// Ends refractory periods that are the same for all, so that the kernel needs only a bit for each
/// neuron. Neurons recover in the order in which they spiked.
pub(super) struct Recovery {
    population: usize,
    tile: Range<u32>,
    gate: usize,
    period: u64,
    /// The step at which each refractory neuron recovers.
    queue: VecDeque<(u64, u32)>,
    /// The first step whose spikes are not in the queue.
    queued_until: u64,
}

impl Recovery {
    /// Refuses at once, and with their whole size, the queues that would be made a tile at a time.
    pub(super) fn ensure_room(core: &Core) -> Result<()> {
        let recovering = (core.populations.iter())
            .filter(|neurons| matches!(neurons.instance.spec.refractory, Refractory::Period(_)));
        let count: usize = recovering.map(|neurons| neurons.owned.len()).sum();
        let what = format_args!("the refractory periods of {count} neurons");
        ensure_room(count.saturating_mul(size_of::<(u64, u32)>()), what)
    }

    pub(super) fn new(core: &Core, population: usize, tile: Range<u32>) -> Result<Option<Self>> {
        let neurons = &core.populations[population];
        let instance = &neurons.instance;
        // Without a threshold nothing becomes refractory, and the first channel is not of spikes.
        let spikes = instance
            .spec
            .events
            .first()
            .is_some_and(|event| event.name == "spike");
        let (Refractory::Period(period), Some(gate), Some(last_spike), true) = (
            &instance.spec.refractory,
            instance.column_of(Role::NotRefractory),
            instance.column_of(Role::LastSpike),
            spikes,
        ) else {
            return Ok(None);
        };
        let period = core
            .setup
            .step_of(period(&instance.env(0)))
            .clamp(0.0, crate::limits::MAX_STEPS as f64);

        let words = neurons.view(gate, 0).words();
        let mut queue = try_with_capacity(tile.len(), "refractory periods")?;
        for neuron in tile.clone() {
            let spiked = neurons.columns[last_spike].get(neuron as usize);
            // The period may have grown since the last run.
            if spiked >= 0.0 && spiked + period > core.step as f64
                || !is_set(words, neuron as usize)
            {
                set_bit(words, neuron as usize, false);
                queue.push(((spiked + period) as u64, neuron));
            }
        }
        queue.sort_unstable();
        Ok(Some(Self {
            population,
            tile,
            gate,
            period: period as u64,
            queue: queue.into(),
            queued_until: core.step,
        }))
    }

    #[inline]
    pub(super) fn run(&mut self, now: &Now<'_>) {
        let neurons = &now.populations[self.population];
        if self.queued_until < now.step {
            let spikes = now.history[neurons.first_channel].among(now.step - 1, &self.tile);
            spikes
                .iter()
                .for_each(|&neuron| self.queue.push_back((now.step - 1 + self.period, neuron)));
            self.queued_until = now.step;
        }
        let words = neurons.view(self.gate, 0).words();
        while let Some(&(_, neuron)) = self.queue.front().filter(|(step, _)| *step <= now.step) {
            set_bit(words, neuron as usize, true);
            self.queue.pop_front();
        }
    }
}

/// Turns an event's bits into a list, and marks the neurons that have spiked.
pub(super) struct Collect {
    population: usize,
    tile: Range<u32>,
    channel: usize,
    fired: usize,
    last_spike: Option<usize>,
    gate: Option<usize>,
}

impl Collect {
    pub(super) fn new(core: &Core, population: usize, event: usize, tile: Range<u32>) -> Self {
        let neurons = &core.populations[population];
        let spec = &neurons.instance.spec.events[event];
        let column = |role| {
            neurons
                .instance
                .column_of(role)
                .filter(|_| spec.name == "spike")
        };
        let channel = neurons.first_channel + event;
        Self {
            population,
            tile,
            channel,
            fired: spec.fired,
            last_spike: column(Role::LastSpike),
            gate: column(Role::NotRefractory),
        }
    }
}

impl Task for Collect {
    fn run(&mut self, now: &mut Now<'_>) {
        let (neurons, len) = (&now.populations[self.population], self.tile.len());
        let fired = &neurons.view(self.fired, self.tile.start).words()[..len.div_ceil(GROUP)];
        if let Some(last) = fired.last().filter(|_| len % GROUP != 0) {
            // The kernel has also run on the padding.
            last.set(last.get() & !(u64::MAX << (len % GROUP)));
        }
        let list = now.history[self.channel].at_mut(now.step);
        let before = list.len();
        append_set_bits(now.core.setup.isa, fired, self.tile.start, list);
        if let Some(column) = self.last_spike {
            let steps = neurons.view(column, 0).cells::<f64>();
            list[before..]
                .iter()
                .for_each(|&neuron| steps[neuron as usize].set(now.step as i64 as f64));
        }
        if let Some(column) = self.gate {
            let words = neurons.view(column, 0).words();
            list[before..]
                .iter()
                .for_each(|&neuron| set_bit(words, neuron as usize, false));
        }
    }
}

/// Lists the spikes of a spike source.
pub(super) struct Emit {
    population: usize,
    tile: Range<u32>,
    next: usize,
}

impl Emit {
    pub(super) fn new(core: &Core, population: usize, tile: Range<u32>) -> Self {
        let schedule = core.populations[population]
            .schedule
            .as_deref()
            .unwrap_or_default();
        Self {
            population,
            tile,
            next: schedule.partition_point(|&(step, _)| step < core.step),
        }
    }
}

impl Task for Emit {
    fn run(&mut self, now: &mut Now<'_>) {
        let neurons = &now.core.populations[self.population];
        let schedule = neurons.schedule.as_deref().unwrap_or_default();
        while let Some(&(_, neuron)) = schedule
            .get(self.next)
            .filter(|(step, _)| *step == now.step)
        {
            if self.tile.contains(&neuron) {
                now.history[neurons.first_channel]
                    .at_mut(now.step)
                    .push(neuron);
            }
            self.next += 1;
        }
    }
}

/// Runs the reset, or another event's statements, where the event happened.
pub(super) struct React {
    population: usize,
    tile: Range<u32>,
    event: usize,
    launch: Launch,
}

impl React {
    pub(super) fn new(
        core: &Core,
        population: usize,
        event: usize,
        kernel: KernelId,
        tile: Range<u32>,
    ) -> Self {
        Self {
            population,
            tile,
            event,
            launch: Launch::of(&core.populations[population].instance, kernel),
        }
    }
}

impl Task for React {
    fn run(&mut self, now: &mut Now<'_>) {
        let neurons = &now.populations[self.population];
        let events = now.history[neurons.first_channel + self.event].among(now.step, &self.tile);
        if !events.is_empty() {
            let bits = neurons.view(neurons.instance.spec.events[self.event].fired, 0);
            let extent = Extent {
                mask: Some(Mask {
                    bits,
                    marks: events,
                }),
                ..Extent::all(self.tile.end as usize)
            };
            neurons.run(&mut self.launch, now.step, 0, extent);
        }
    }
}
