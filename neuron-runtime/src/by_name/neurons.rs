//! Adding and linking populations.

use std::ops::Range;

use neuron_contract::Role;

use super::access::find_readable;
use super::{AnyModel, AnyNetwork, AnyPopulation};
use crate::error::{Result, ensure};
use crate::handle::{NeuronRange, Population};
use crate::memory::try_collect;
use crate::model::Instance;
use crate::model::lookup::{check_alike, unknown};
use crate::state::{History, Link, Neurons};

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

    /// As [`Network::link`](crate::Network::link), with an index into `others` for each neuron.
    pub fn link(
        &mut self,
        neurons: AnyPopulation,
        variable: &str,
        others: AnyPopulation,
        value: &str,
        indices: &[usize],
    ) -> Result<()> {
        self.whole(neurons.into(), "a link")?;
        let (here, there) = (self.end(neurons)?.population, self.end(others)?);
        let [ours, theirs] = [here, there.population].map(|index| &self.state().populations[index]);
        let (owner, columns) = (&ours.instance.name, ours.instance.spec().columns);
        let linked = || {
            columns
                .iter()
                .enumerate()
                .filter(|(_, it)| it.role == Role::Linked)
        };
        let (column, spec) = (linked().find(|(_, it)| it.name == variable)).ok_or_else(|| {
            unknown(
                owner,
                "linked variable",
                variable,
                linked().map(|(_, it)| it.name),
            )
        })?;
        ensure!(
            ours.links[column].is_none(),
            "`{variable}` of {owner} is linked already"
        );

        let (source, their_spec) = (
            find_readable(&theirs.instance, value)?,
            theirs.instance.spec(),
        );
        let (_, unit, kind) = their_spec.describe(source);
        check_alike((spec.unit, spec.kind), (unit, kind), || {
            [
                format!("`{variable}` of {owner}"),
                format!("`{value}` of {}", theirs.instance.name),
            ]
        })?;
        let is_chained = (their_spec.columns_behind(source).iter())
            .any(|&column| their_spec.columns[column].role == Role::Linked);
        ensure!(!is_chained, Unsupported: "`{variable}` cannot be linked to `{value}`, which depends on a link itself");

        let count = there.neurons.len();
        ensure!(
            indices.len() == ours.len,
            "the link of `{variable}` has {} indices, but there are {} neurons",
            indices.len(),
            ours.len
        );
        for (neuron, index) in indices.iter().enumerate() {
            ensure!(
                *index < count,
                "`{variable}` of neuron {neuron} is linked to neuron {index}, but there are only {count}"
            );
        }
        let indices = indices
            .iter()
            .map(|&index| there.neurons.start + index as u32);
        let link = Link {
            population: there.population,
            source,
            indices: try_collect(indices, "links")?,
        };
        self.simulation.edit()?.state.populations[here].links[column] = Some(link);
        Ok(())
    }
}
