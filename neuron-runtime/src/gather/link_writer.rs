//! Runs a kernel of neurons that writes linked variables, as if one neuron came after another.

use neuron_contract::{Access, Binding, KernelId, Place, Slot};

use super::additions::store_each;
use super::{BATCH, NeuronReader};
use crate::column::{Column, Format, GROUP};
use crate::error::Result;
use crate::memory::try_to_vec;
use crate::model::{Extent, Launch, Mask};
use crate::state::Neurons;

pub(crate) struct LinkWriter {
    population: usize,
    launch: Launch,
    /// For each slot, its buffer and its reader, and the own column that it writes if it does.
    slots: Vec<(Column, NeuronReader, Option<usize>)>,
    /// The most neurons that may go through the kernel together.
    together: usize,
    mask: Column,
    /// The neurons to which a link leads those.
    others: Vec<u32>,
}

impl LinkWriter {
    pub(crate) fn new(
        populations: &[Neurons],
        population: usize,
        kernel: KernelId,
    ) -> Result<Self> {
        let neurons = &populations[population];
        let (instance, spec) = (&neurons.instance, neurons.instance.spec().kernel(kernel));
        let of_slot = |slot: &Slot<'_>| {
            let written = match slot.place {
                Place::Own(column) if slot.access != Access::Read => Some(column),
                _ => None,
            };
            let buffer = Column::scratch(instance.setup.precision.format(slot.kind), BATCH);
            (
                buffer,
                NeuronReader::of_place(populations, population, slot.place),
                written,
            )
        };
        // Neurons cannot see each other's writes if each link leads them to neurons of their own.
        let (mut reached, mut are_apart) = (vec![population], true);
        for link in spec
            .own_columns()
            .filter_map(|column| neurons.links[column].as_ref())
        {
            let mut indices = try_to_vec(&link.indices, "links")?;
            indices.sort_unstable();
            are_apart &= !reached.contains(&link.population) && indices.is_sorted_by(|a, b| a < b);
            reached.push(link.population);
        }
        Ok(Self {
            population,
            launch: Launch::new(instance, kernel),
            slots: spec.slots.iter().map(of_slot).collect(),
            together: if are_apart { GROUP } else { 1 },
            mask: Column::scratch(Format::Bits, GROUP),
            others: Vec::with_capacity(GROUP),
        })
    }

    /// Runs it on some neurons. If it `heeds_gates`, a refractory neuron keeps its frozen variables.
    pub(crate) fn run(
        &mut self,
        populations: &[Neurons],
        step: u64,
        members: &[u32],
        heeds_gates: bool,
    ) {
        let neurons = &populations[self.population];
        for at in members.chunks(self.together) {
            for (buffer, reader, _) in &mut self.slots {
                reader.read(populations, step, at, buffer.view());
            }
            self.mask.view().words()[0].set(u64::MAX >> (GROUP - at.len()));
            let mask = Some(Mask {
                bits: self.mask.view(),
                marks: &[0],
            });
            let extent = Extent {
                mask,
                ..Extent::all(at.len())
            };
            (self.launch).run(&neurons.instance, step, extent, |slot, _| {
                self.slots[slot].0.view()
            });
            for (buffer, column) in self
                .slots
                .iter()
                .filter_map(|it| Some((it.0.view(), it.2?)))
            {
                let Some(link) = &neurons.links[column] else {
                    neurons.view(column, 0).scatter(buffer, at);
                    continue;
                };
                let (others, Binding::Column(column)) =
                    (&populations[link.population], link.source)
                else {
                    unreachable!("a link that is written leads to a variable")
                };
                self.others.clear();
                (self.others).extend(at.iter().map(|&neuron| link.indices[neuron as usize]));
                let gate = others.gate_of(column).filter(|_| heeds_gates);
                store_each(
                    others.view(column, 0),
                    gate.map(|it| others.view(it, 0)),
                    &self.others,
                    buffer,
                );
            }
        }
    }
}
