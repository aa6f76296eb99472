//! Takes the samples of state monitors, and the values that are recorded with events.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::column::{Column, Format};
use crate::error::Result;
use crate::gather::{BATCH, BundleContext, NeuronReader, SynapseReader};
use crate::memory::{Grow, try_collect};
use crate::monitor::{EventValues, Inbox, StateMonitor, Watch};
use crate::state::State;
use crate::task::{StepContext, Task};
use crate::threads::lock;

const MEMBERS: &str = "neurons or synapses that are recorded";

pub(crate) struct SampleNeurons {
    monitor: usize,
    reader: NeuronReader,
    /// The recorded neurons of this tile, and their places in a sample.
    neurons: Vec<u32>,
    places: Vec<u32>,
    buffer: Column,
}

impl SampleNeurons {
    pub(crate) fn new(
        state: &State,
        population: usize,
        index: usize,
        monitor: &StateMonitor,
        tile: Range<u32>,
    ) -> Result<Self> {
        let (mut neurons, mut places) = (Vec::new(), Vec::new());
        for (neuron, place) in monitor
            .members()
            .filter(|(neuron, _)| tile.contains(neuron))
        {
            neurons.try_push(neuron, MEMBERS)?;
            places.try_push(place, MEMBERS)?;
        }
        let reader = NeuronReader::new(&state.populations, population, monitor.binding);
        Ok(Self {
            monitor: index,
            reader,
            buffer: Column::scratch(Format::F64, BATCH.min(neurons.len())),
            neurons,
            places,
        })
    }
}

impl Task for SampleNeurons {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let Some(sample) = now.monitors[self.monitor].sample_at(now.step) else {
            return;
        };
        for (neurons, places) in self.neurons.chunks(BATCH).zip(self.places.chunks(BATCH)) {
            self.reader
                .read(now.populations, now.step, neurons, self.buffer.view());
            sample.scatter(self.buffer.view(), places);
        }
    }
}

/// Takes the value of a variable at each event of part of a tile.
pub(crate) struct SampleEvents {
    channel: usize,
    neurons: Range<u32>,
    /// The first neuron of the monitor.
    first: u32,
    reader: NeuronReader,
    buffer: Column,
    inbox: Arc<Mutex<Inbox>>,
}

impl SampleEvents {
    pub(crate) fn new(
        state: &State,
        watch: &Watch,
        values: &EventValues,
        neurons: Range<u32>,
    ) -> Self {
        Self {
            channel: watch.channel,
            neurons,
            first: watch.neurons.span.start,
            reader: NeuronReader::new(&state.populations, watch.population, values.binding),
            buffer: Column::scratch(Format::F64, BATCH),
            inbox: values.inbox.clone(),
        }
    }
}

impl Task for SampleEvents {
    fn run(&mut self, now: &mut StepContext<'_>) {
        for neurons in now.history[self.channel]
            .among(now.step, &self.neurons)
            .chunks(BATCH)
        {
            (self.reader).read(now.populations, now.step, neurons, self.buffer.view());
            let entries = neurons.iter().zip(self.buffer.slice::<f64>());
            let mut inbox = lock(&self.inbox);
            if inbox.is_open {
                (inbox.entries)
                    .extend(entries.map(|(neuron, &value)| (now.step, neuron - self.first, value)));
            }
        }
    }
}

pub(crate) struct SampleSynapses {
    place: [usize; 2],
    monitor: usize,
    reader: SynapseReader,
}

impl SampleSynapses {
    /// `positions` are those of the bundle's synapses in their projection.
    pub(crate) fn new(
        state: &State,
        place: [usize; 2],
        index: usize,
        monitor: &StateMonitor,
        positions: &[u32],
    ) -> Result<Self> {
        let mut wanted = try_collect(monitor.members(), MEMBERS)?;
        wanted.sort_unstable();
        let chosen = positions.iter().zip(0..).flat_map(|(&position, synapse)| {
            let from = wanted.partition_point(|member| member.0 < position);
            wanted[from..]
                .iter()
                .take_while(move |member| member.0 == position)
                .map(move |member| (synapse, member.1))
        });
        Ok(Self {
            place,
            monitor: index,
            reader: SynapseReader::new(
                BundleContext::new(state, place, state.step),
                monitor.binding,
                chosen,
            )?,
        })
    }
}

impl Task for SampleSynapses {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if let Some(sample) = now.monitors[self.monitor].sample_at(now.step) {
            self.reader.read(now.bundle(self.place), sample);
        }
    }
}
