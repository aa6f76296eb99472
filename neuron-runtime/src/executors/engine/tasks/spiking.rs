//! Tasks that deal with the few neurons that spike: lists, refractory periods and resets.

use std::collections::VecDeque;
use std::ops::Range;

use neuron_contract::{Refractory, Role};
use neuron_lanes::bulk::append_set_bits;

use crate::column::{Column, Format, GROUP, set_bit};
use crate::error::Result;
use crate::limits::MAX_STEPS;
use crate::memory::{ensure_room, try_with_capacity};
use crate::model::{Extent, Launch, Mask};
use crate::schedule::Reaction;
use crate::state::{GivenSpikes, State};
use crate::task::{StepContext, Task};

/// Ends refractory periods that are the same for all, so that the kernel needs only a bit for each
/// neuron. Neurons recover in the order in which they spiked.
pub(crate) struct Recovery {
    population: usize,
    tile: Range<u32>,
    gate: usize,
    /// The refractory period and the population's own step, both in steps of the network.
    period: u64,
    stride: u64,
    /// The step at which each refractory neuron recovers.
    queue: VecDeque<(u64, u32)>,
    /// The first step whose spikes are not in the queue.
    queued_until: u64,
    /// Whether the spikes of a step are listed before it runs in that step.
    follows_spikes: bool,
}

impl Recovery {
    /// Checks that memory can hold the queues of all tiles, so that a refusal is quick and gives
    /// their whole size.
    pub(crate) fn ensure_room(state: &State) -> Result<()> {
        let recovering = (state.populations.iter())
            .filter(|neurons| matches!(neurons.instance.spec().refractory, Refractory::Period(_)));
        let count: usize = recovering.map(|neurons| neurons.owned.len()).sum();
        let what = format_args!("the refractory periods of {count} neurons");
        ensure_room(count.saturating_mul(size_of::<(u64, u32)>()), what)
    }

    pub(crate) fn new(
        state: &State,
        population: usize,
        tile: Range<u32>,
        follows_spikes: bool,
    ) -> Result<Option<Self>> {
        let neurons = &state.populations[population];
        let Some(period) = neurons.fixed_period() else {
            return Ok(None);
        };
        let mut queue = try_with_capacity(tile.len(), "refractory periods")?;
        let stride = neurons.instance.clock.period;
        neurons.renew_refractory(period, tile.clone(), state.step, |neuron, end| {
            queue.push((end.saturating_mul(stride), neuron))
        });
        queue.sort_unstable();
        Ok(Some(Self {
            population,
            tile,
            gate: period.gate,
            period: (period.steps as u64).saturating_mul(stride).min(MAX_STEPS),
            stride,
            queue: queue.into(),
            queued_until: neurons.instance.clock.next(state.step),
            follows_spikes,
        }))
    }

    #[inline]
    pub(crate) fn run(&mut self, now: &StepContext<'_>) {
        let neurons = &now.populations[self.population];
        let listed_until = now.step + u64::from(self.follows_spikes) * self.stride;
        if self.queued_until < listed_until {
            let spiked = listed_until - self.stride;
            let spikes = now.history[neurons.first_channel].among(spiked, &self.tile);
            (spikes.iter())
                .for_each(|&neuron| self.queue.push_back((spiked + self.period, neuron)));
            self.queued_until = listed_until;
        }
        let words = neurons.view(self.gate, 0).words();
        while let Some(&(_, neuron)) = self.queue.front().filter(|(step, _)| *step <= now.step) {
            set_bit(words, neuron as usize, true);
            self.queue.pop_front();
        }
    }
}

/// Turns an event's bits into a list, and marks the neurons that have spiked.
pub(crate) struct Collect {
    population: usize,
    tile: Range<u32>,
    channel: usize,
    fired: usize,
    last_spike: Option<usize>,
    gate: Option<usize>,
}

impl Collect {
    pub(crate) fn new(state: &State, population: usize, event: usize, tile: Range<u32>) -> Self {
        let neurons = &state.populations[population];
        let spec = &neurons.instance.spec().events[event];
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
    fn run(&mut self, now: &mut StepContext<'_>) {
        let (neurons, len) = (&now.populations[self.population], self.tile.len());
        let fired = &neurons.view(self.fired, self.tile.start).words()[..len.div_ceil(GROUP)];
        if let Some(last) = fired.last().filter(|_| len % GROUP != 0) {
            // The kernel has also run on the padding after the last neuron, whose bits must not
            // count.
            last.set(last.get() & !(u64::MAX << (len % GROUP)));
        }
        let list = now.history[self.channel].at_mut(now.step);
        let before = list.len();
        append_set_bits(now.state.setup.isa, fired, self.tile.start, list);
        if let Some(column) = self.last_spike {
            let steps = neurons.view(column, 0).cells::<f64>();
            let step = neurons.instance.clock.count_at(now.step) as i64 as f64;
            (list[before..].iter()).for_each(|&neuron| steps[neuron as usize].set(step));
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
pub(crate) struct Emit {
    population: usize,
    tile: Range<u32>,
    next: usize,
}

impl Emit {
    pub(crate) fn new(state: &State, population: usize, tile: Range<u32>) -> Self {
        let neurons = &state.populations[population];
        let step = neurons.instance.clock.next(state.step);
        let past = |it: &GivenSpikes| it.within(0..it.phase(step)).len();
        Self {
            population,
            tile,
            next: neurons.given_spikes.as_ref().map_or(0, past),
        }
    }
}

impl Task for Emit {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let neurons = &now.state.populations[self.population];
        let Some(given) = &neurons.given_spikes else {
            return;
        };
        let (phase, stride) = (given.phase(now.step), neurons.instance.clock.period);
        if phase == 0 {
            self.next = 0;
        }
        let list = now.history[neurons.first_channel].at_mut(now.step);
        let before = list.len();
        while let Some(&(_, neuron)) = given.list.get(self.next).filter(|it| it.0 < phase + stride)
        {
            if self.tile.contains(&neuron) {
                list.push(neuron);
            }
            self.next += 1;
        }
        if stride > 1 {
            list[before..].sort_unstable();
        }
    }
}

/// Runs the reset, or another event's statements, where the event happened.
pub(crate) struct React {
    reaction: Reaction,
    tile: Range<u32>,
    /// The column of bits that say where the event happened.
    fired: usize,
    /// Bits of its own, if it cannot rely on those.
    own_bits: Option<Column>,
    launch: Launch,
}

impl React {
    pub(crate) fn new(state: &State, reaction: Reaction, tile: Range<u32>) -> Result<Self> {
        let instance = &state.populations[reaction.population].instance;
        let own_bits =
            (!reaction.has_bits).then(|| Column::zeroed(Format::Bits, tile.end as usize));
        Ok(Self {
            reaction,
            tile,
            fired: instance.spec().events[reaction.event].fired,
            own_bits: own_bits.transpose()?,
            launch: Launch::new(instance, reaction.kernel),
        })
    }
}

impl Task for React {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let neurons = &now.populations[self.reaction.population];
        let Some(step) = now.step.checked_sub(self.reaction.lateness) else {
            return;
        };
        let marks =
            now.history[neurons.first_channel + self.reaction.event].among(step, &self.tile);
        if marks.is_empty() {
            return;
        }
        let mark_own = |value| {
            if let Some(words) = self.own_bits.as_ref().map(|bits| bits.view().words()) {
                (marks.iter()).for_each(|&neuron| set_bit(words, neuron as usize, value));
            }
        };
        let bits = self
            .own_bits
            .as_ref()
            .map_or(neurons.view(self.fired, 0), Column::view);
        let extent = Extent {
            mask: Some(Mask { bits, marks }),
            ..Extent::all(self.tile.end as usize)
        };
        mark_own(true);
        neurons.run(&mut self.launch, now.step, 0, extent);
        mark_own(false);
    }
}
