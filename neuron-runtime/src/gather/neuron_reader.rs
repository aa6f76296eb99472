//! Reads any value of chosen neurons: stored, shared, linked or worked out.

use std::ops::Range;

use neuron_contract::{Binding, Place};

use super::BATCH;
use crate::column::{Column, Format, View};
use crate::error::Result;
use crate::memory::try_with_capacity;
use crate::model::{Extent, Launch};
use crate::state::Neurons;

pub(crate) struct NeuronReader {
    population: usize,
    value: Value,
}

enum Value {
    Column(usize),
    Shared(usize),
    Index,
    Linked {
        column: usize,
        source: Box<NeuronReader>,
        indices: Vec<u32>,
    },
    /// A subexpression's kernel, with a buffer for each slot and a reader for each but its output.
    Formula {
        launch: Box<Launch>,
        slots: Vec<(Column, Option<NeuronReader>)>,
    },
}

impl NeuronReader {
    pub(crate) fn new(populations: &[Neurons], population: usize, binding: Binding) -> Self {
        let neurons = &populations[population];
        let value = match binding {
            Binding::Shared(index) => Value::Shared(index),
            Binding::Column(column) => match &neurons.links[column] {
                None => Value::Column(column),
                Some(link) => Value::Linked {
                    column,
                    source: Box::new(Self::new(populations, link.population, link.source)),
                    indices: Vec::with_capacity(BATCH),
                },
            },
            Binding::Formula(formula) => {
                let precision = neurons.instance.setup.precision;
                let kernel = neurons.instance.spec().formula_kernel(formula);
                let slots = neurons
                    .instance
                    .spec()
                    .kernel(kernel)
                    .slots
                    .iter()
                    .map(|slot| {
                        let reader = (slot.place != Place::Output)
                            .then(|| Self::of_place(populations, population, slot.place));
                        (Column::scratch(precision.format(slot.kind), BATCH), reader)
                    });
                Value::Formula {
                    launch: Box::new(Launch::new(&neurons.instance, kernel)),
                    slots: slots.collect(),
                }
            }
        };
        Self { population, value }
    }

    /// The reader of what one of the neurons' kernels finds at a place.
    pub(super) fn of_place(populations: &[Neurons], population: usize, place: Place) -> Self {
        match place {
            Place::Own(column) => Self::new(populations, population, Binding::Column(column)),
            _ => Self {
                population,
                value: Value::Index,
            },
        }
    }

    /// Writes the value at each of at most [`BATCH`] neurons to the start of `out`.
    pub(crate) fn read(&mut self, populations: &[Neurons], step: u64, at: &[u32], out: View<'_>) {
        let neurons = &populations[self.population];
        match &mut self.value {
            Value::Column(column) => out.gather(neurons.view(*column, 0), at),
            Value::Shared(index) => out.fill(at.len(), neurons.instance.shared.get(*index)),
            Value::Index => out
                .cells::<i32>()
                .iter()
                .zip(at)
                .for_each(|(cell, &neuron)| cell.set(neuron as i32)),
            Value::Linked {
                column,
                source,
                indices,
            } => {
                indices.clear();
                indices.extend(
                    neurons.links[*column]
                        .iter()
                        .flat_map(|link| at.iter().map(|&neuron| link.indices[neuron as usize])),
                );
                source.read(populations, step, indices, out);
            }
            Value::Formula { launch, slots } => {
                for (buffer, reader) in slots.iter_mut() {
                    if let Some(reader) = reader {
                        reader.read(populations, step, at, buffer.view());
                    }
                }
                launch.run(&neurons.instance, step, Extent::all(at.len()), |slot, _| {
                    slots[slot].0.view()
                });
                for (output, _) in slots.iter().filter(|(_, reader)| reader.is_none()) {
                    out.copy(output.view(), (0..at.len()).zip(0..));
                }
            }
        }
    }

    /// As [`Self::read`], for any number of neurons.
    pub(crate) fn read_all(
        &mut self,
        populations: &[Neurons],
        step: u64,
        at: &[u32],
        out: View<'_>,
    ) {
        for (chunk, first) in at.chunks(BATCH).zip((0..).step_by(BATCH)) {
            self.read(populations, step, chunk, out.skip(first));
        }
    }
}

/// The value at each of these neurons.
pub(crate) fn read_neurons(
    populations: &[Neurons],
    population: usize,
    binding: Binding,
    step: u64,
    neurons: Range<u32>,
) -> Result<Vec<f64>> {
    let mut values = try_with_capacity(neurons.len(), "values that are read")?;
    let mut reader = NeuronReader::new(populations, population, binding);
    let (buffer, mut at) = (Column::scratch(Format::F64, BATCH), Vec::new());
    for first in neurons.clone().step_by(BATCH) {
        at.clear();
        at.extend((first..neurons.end).take(BATCH));
        reader.read(populations, step, &at, buffer.view());
        values.extend_from_slice(&buffer.slice()[..at.len()]);
    }
    Ok(values)
}
