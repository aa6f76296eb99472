//! Takes the samples of state monitors.

use std::ops::Range;

use super::batch::{BATCH, Batch};
use super::reader::Reader;
use super::scope::Scope;
use super::{Now, Task};
use crate::cluster::Call;
use crate::column::{Column, Format, View};
use crate::error::Result;
use crate::memory::{Grow, try_collect, try_to_vec};
use crate::model::names::Binding;
use crate::monitor::StateMonitor;
use crate::state::Core;
use crate::wiring::complete;

const MEMBERS: &str = "neurons or synapses that are read";

pub(super) struct SampleNeurons {
    monitor: usize,
    reader: Reader,
    /// The recorded neurons of this tile, and their places in a sample.
    neurons: Vec<u32>,
    places: Vec<u32>,
    buffer: Column,
}

impl SampleNeurons {
    pub(super) fn new(
        core: &Core,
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
        let reader = Reader::new(&core.populations, population, monitor.binding);
        Ok(Self {
            monitor: index,
            reader,
            neurons,
            places,
            buffer: Column::scratch(Format::F64, BATCH),
        })
    }
}

impl Task for SampleNeurons {
    fn run(&mut self, now: &mut Now<'_>) {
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

/// A synapse of a bundle, and where its value goes.
struct Chosen {
    synapse: u32,
    source: u32,
    target: u32,
    place: u32,
}

/// Reads any value of chosen synapses of one bundle.
struct SynapseReader {
    binding: Binding,
    chosen: Vec<Chosen>,
    formula: Option<Batch>,
}

impl SynapseReader {
    /// `chosen` gives each synapse with its place.
    fn new(
        scope: Scope<'_>,
        binding: Binding,
        chosen: impl Iterator<Item = (u32, u32)>,
    ) -> Result<Self> {
        let sparse = scope.bundle.to_sparse()?;
        let chosen = chosen.map(|(synapse, place)| Chosen {
            synapse,
            source: sparse.rows.neuron_at(synapse as usize),
            target: sparse.targets.get(synapse as usize),
            place,
        });
        let precision = scope.synapses.instance.setup.precision;
        let formula = if let Binding::Formula(formula) = binding {
            Some(Batch::new(scope, formula.entry(precision))?)
        } else {
            None
        };
        Ok(Self {
            binding,
            chosen: try_collect(chosen, MEMBERS)?,
            formula,
        })
    }

    fn read(&mut self, scope: Scope<'_>, out: View<'_>) {
        for chunk in self.chosen.chunks(BATCH) {
            let places = chunk.iter().map(|chosen| chosen.place as usize);
            match (self.binding, &mut self.formula) {
                (Binding::Column(column), _) => {
                    out.copy(
                        scope.bundle.columns[column].view(),
                        places.zip(chunk.iter().map(|chosen| chosen.synapse as usize)),
                    );
                }
                (Binding::Shared(index), _) => out.copy(
                    scope.synapses.instance.shared.view(),
                    places.map(|place| (place, index)),
                ),
                (Binding::Formula(_), Some(batch)) => {
                    // A subexpression writes nothing, so the chunk is one batch.
                    chunk.iter().for_each(|chosen| {
                        batch.push(scope, chosen.synapse, chosen.source, chosen.target)
                    });
                    batch.flush(scope);
                    batch
                        .output()
                        .into_iter()
                        .for_each(|output| out.copy(output, places.clone().zip(0..)));
                }
                (Binding::Formula(_), None) => unreachable!("a formula has a batch"),
            }
        }
    }
}

pub(super) struct SampleSynapses {
    place: [usize; 2],
    monitor: usize,
    reader: SynapseReader,
}

impl SampleSynapses {
    /// `positions` are those of the bundle's synapses in their projection.
    pub(super) fn new(
        core: &Core,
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
                Scope::new(core, place, core.step),
                monitor.binding,
                chosen,
            )?,
        })
    }
}

impl Task for SampleSynapses {
    fn run(&mut self, now: &mut Now<'_>) {
        if let Some(sample) = now.monitors[self.monitor].sample_at(now.step) {
            self.reader.read(Scope::at(now, self.place), sample);
        }
    }
}

/// The value at every synapse of a projection, in its order.
pub(crate) fn read_synapses(core: &Core, projection: usize, binding: Binding) -> Result<Vec<f64>> {
    let synapses = &core.projections[projection];
    let (ranks, what) = (core.setup.ranks, "values that are read");
    let values = ranks.agree(
        Call::Read,
        Column::zeroed_for(Format::F64, synapses.held(), what),
    )?;
    let (positions, share) = synapses.held_positions()?;
    let read = positions
        .into_iter()
        .enumerate()
        .try_for_each(|(bundle, positions)| {
            let scope = Scope::new(core, [projection, bundle], core.step);
            match binding {
                Binding::Column(column) => values
                    .view()
                    .scatter(scope.bundle.columns[column].view(), &positions),
                _ => SynapseReader::new(scope, binding, (0..).zip(positions.iter().copied()))?
                    .read(scope, values.view()),
            }
            Ok(())
        });
    let held = read.and_then(|()| try_to_vec(values.slice(), what));
    complete(held, share.as_ref(), ranks, |value| value)
}
