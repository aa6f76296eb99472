//! Copies a value between the synapses of a bundle and the column that a proxy has for it.

use std::ops::Range;

use neuron_contract::Binding;

use crate::cluster::Call;
use crate::error::Result;
use crate::gather::{BundleContext, SynapseReader};
use crate::memory::try_collect;
use crate::state::State;
use crate::task::{StepContext, Task};

/// From the synapses to the proxy.
pub(crate) struct FillProxy {
    place: [usize; 2],
    proxy: (usize, usize),
    reader: SynapseReader,
}

impl FillProxy {
    /// `positions` are those of the bundle's synapses in their projection.
    pub(crate) fn new(
        state: &State,
        place: [usize; 2],
        binding: Binding,
        proxy: (usize, usize),
        positions: &[u32],
    ) -> Result<Self> {
        let context = BundleContext::new(state, place, state.step);
        let reader = SynapseReader::new(context, binding, (0..).zip(positions.iter().copied()))?;
        Ok(Self {
            place,
            proxy,
            reader,
        })
    }
}

impl Task for FillProxy {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let column = now.populations[self.proxy.0].view(self.proxy.1, 0);
        self.reader.read(now.bundle(self.place), column);
    }
}

/// Completes such a column with what the other ranks have filled in.
pub(crate) struct ShareProxy {
    pub(crate) proxy: (usize, usize),
    /// The positions of this rank's synapses.
    pub(crate) held: Vec<u32>,
}

impl Task for ShareProxy {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let column = now.populations[self.proxy.0].view(self.proxy.1, 0);
        let items = (self.held.iter()).map(|&at| (at as usize, column.get(at as usize)));
        (now.state.setup.ranks).share_items(Call::Step, items, |at, value| column.set(at, value));
    }
}

/// From the proxy back to the synapses.
pub(crate) struct EmptyProxy {
    place: [usize; 2],
    column: usize,
    proxy: (usize, usize),
    /// Each synapse that may have been written, with its position.
    synapses: Vec<(u32, u32)>,
}

impl EmptyProxy {
    pub(crate) fn new(
        place: [usize; 2],
        column: usize,
        proxy: (usize, usize),
        positions: &[u32],
        written: &Range<u32>,
    ) -> Result<Self> {
        let synapses = (0..)
            .zip(positions.iter().copied())
            .filter(|it| written.contains(&it.1));
        Ok(Self {
            place,
            column,
            proxy,
            synapses: try_collect(synapses, "synapses")?,
        })
    }
}

impl Task for EmptyProxy {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let pairs = (self.synapses.iter()).map(|&(synapse, at)| (synapse as usize, at as usize));
        let values = now.bundle(self.place).bundle.columns[self.column].view();
        values.copy(now.populations[self.proxy.0].view(self.proxy.1, 0), pairs);
    }
}
