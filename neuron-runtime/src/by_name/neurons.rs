//! Adding populations.

use std::ops::Range;

use super::{AnyModel, AnyNetwork, AnyPopulation};
use crate::error::{Result, ensure};
use crate::handle::{NeuronRange, Population};
use crate::model::Instance;
use crate::state::{History, Neurons};

impl AnyNetwork {
    /// As [`Network::add`](crate::Network::add).
    pub fn add(&mut self, model: &AnyModel, count: usize) -> Result<AnyPopulation> {
        ensure!(
            !model.is_synapse(),
            "{} is a synapse model: give it to `connect`",
            model.name()
        );
        let (state, index) = (self.state(), self.state().populations.len());
        let mut instance = Instance::new(model, state.setup, index, state.next_population_key())?;
        self.simulation.kernels.prepare(&mut instance);
        let mut neurons = Neurons::new(instance, count, state.history.len(), state.step)?;
        neurons.owned = state.setup.ranks.share(count, index);
        let histories = model.spec().events.iter().map(|_| History::new(count, 1));
        let histories = histories.collect::<Result<Vec<_>>>()?;

        let state = self.simulation.edit()?.state;
        state.history.extend(histories);
        state.populations.push(neurons);
        Ok(self.population(index, 0..count as u32))
    }

    /// The handle of some neurons of the population at `index`.
    pub(super) fn population(&self, index: usize, neurons: Range<u32>) -> AnyPopulation {
        Population::new(NeuronRange {
            id: self.id(index),
            start: neurons.start as usize,
            len: neurons.len(),
            misfit: None,
        })
    }
}
