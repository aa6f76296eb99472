//! Follows a linked variable of synapses.

use neuron_contract::{Binding, Place};

use super::additions::store_each;
use super::{BATCH, BundleContext, NeuronReader};
use crate::column::View;
use crate::state::Neurons;

pub(super) struct LinkReader {
    /// The synapses' column that says where it leads.
    index: usize,
    source: (usize, Binding),
    reader: NeuronReader,
    /// The neurons that were last read.
    neurons: Vec<u32>,
}

impl LinkReader {
    /// None unless the place is that of a linked variable.
    pub(super) fn new(context: BundleContext<'_>, place: Place) -> Option<Self> {
        let Place::Own(column) = place else {
            return None;
        };
        let source = context.synapses.links[column]?;
        Some(Self {
            index: context.synapses.instance.spec().link_index(column)?,
            source,
            reader: NeuronReader::new(context.populations, source.0, source.1),
            neurons: Vec::with_capacity(BATCH),
        })
    }

    /// Writes its value at each of at most [`BATCH`] synapses to the start of `out`.
    pub(super) fn read(
        &mut self,
        context: BundleContext<'_>,
        synapses: impl Iterator<Item = usize>,
        out: View<'_>,
    ) {
        let indices = context.bundle.columns[self.index].view().cells::<i32>();
        self.neurons.clear();
        (self.neurons).extend(synapses.map(|synapse| indices[synapse].get() as u32 - 1));
        (self.reader).read(context.populations, context.step, &self.neurons, out);
    }

    /// Gives new values to the neurons that were last read.
    pub(super) fn write(&self, populations: &[Neurons], values: View<'_>) {
        let (neurons, Binding::Column(column)) = (&populations[self.source.0], self.source.1)
        else {
            unreachable!("a link that is written leads to a variable")
        };
        let gate = neurons.gate_of(column).map(|gate| neurons.view(gate, 0));
        store_each(neurons.view(column, 0), gate, &self.neurons, values);
    }
}
