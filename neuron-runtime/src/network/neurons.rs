//! Adding and linking populations.

use super::Network;
use crate::error::Result;
use crate::handle::{Group, Population, Projection};
use crate::memory::try_collect;
use crate::model::names::{Linked, Readable};
use crate::model::{AnyModel, AsNeurons, Compiled, NeuronModel, SynapseModel};
use crate::real::Real;
use crate::units::Value;

impl<R: Real> Network<R> {
    /// Adds `count` neurons. Their variables start at zero, or as the model's `initial:` says.
    ///
    /// # Errors
    /// If a parameter is NaN, or there are more neurons than the limit or memory allows.
    pub fn add<M: NeuronModel>(&mut self, model: M, count: usize) -> Result<Population<M>> {
        let model = AnyModel::in_precision::<M, R>(model);
        self.inner
            .add(&model, count)
            .map(|neurons| Population::new(neurons.0))
    }

    /// Makes a `(linked)` variable of each neuron `i` show a value of neuron `index(i)` of `others`.
    ///
    /// # Errors
    /// If `neurons` is a slice, an index is out of range, the variable is linked already, the value
    /// itself depends on a linked variable, or statements write it and it is no stored variable.
    pub fn link<M: NeuronModel, O: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        variable: Linked<M, T>,
        others: Population<O>,
        value: impl Readable<O, T>,
        index: impl FnMut(usize) -> usize,
    ) -> Result<()> {
        let indices = try_collect((0..neurons.len()).map(index), "links")?;
        self.link_group(neurons, variable, others, value, &indices)
    }

    /// As [`link`](Self::link), for synapses. `index` is told the source and the target of each.
    /// Call it again after adding synapses.
    ///
    /// # Errors
    /// As for [`link`](Self::link).
    pub fn link_synapses<S: SynapseModel, O: NeuronModel, T: Value>(
        &mut self,
        synapses: Projection<S>,
        variable: Linked<S, T>,
        others: Population<O>,
        value: impl Readable<O, T>,
        index: impl FnMut((usize, usize)) -> usize,
    ) -> Result<()> {
        let indices = try_collect(self.pairs(synapses)?.into_iter().map(index), "links")?;
        self.link_group(synapses, variable, others, value, &indices)
    }

    fn link_group<G: Group, O: NeuronModel, T: Value>(
        &mut self,
        group: G,
        variable: Linked<G::Model, T>,
        others: Population<O>,
        value: impl Readable<O, T>,
        indices: &[usize],
    ) -> Result<()> {
        let (name, value) = (
            G::Model::SPEC.columns[variable.0].name,
            self.name_of(others, value)?,
        );
        (self.inner).link(group.erased(), name, others.untyped(), value, indices)
    }

    /// The synapses of a projection as a population, in the order of [`pairs`](Self::pairs). It can
    /// be the sources or targets of other synapses, and the source of a link, and nothing else. The
    /// projection can then gain and lose no synapses.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// synapse_model! { struct Contact { equations: { w : 1; }, } }
    /// synapse_model! { struct Reward { post: { w : 1; }, on_pre: { w += 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add_spike_source(2, [(1, 0.0 * ms)])?;
    /// let contacts = net.connect(cells, cells, Contact::new(), &Connect::all_to_all())?;
    /// let targets = net.as_neurons(contacts)?;
    /// net.connect(cells, targets, Reward::new(Contact::w.as_neurons()), &Connect::pairs([(1, 2)]))?;
    /// net.run(1.0 * ms)?;
    /// assert_eq!(net.read(contacts, Contact::w)?, [0.0, 0.0, 1.0, 0.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the handle is another network's, or there are more synapses than a population can have.
    pub fn as_neurons<S: SynapseModel>(
        &mut self,
        synapses: Projection<S>,
    ) -> Result<Population<AsNeurons<S>>> {
        Ok(Population::new(
            self.inner.as_neurons(synapses.untyped())?.0,
        ))
    }
}
