//! From a typed network and its handles to the API by name.

use super::Network;
use crate::by_name::{AnyNetwork, AnyPopulation, AnyProjection};
use crate::error::Result;
use crate::handle::{Group, Population, Projection};
use crate::model::names::Readable;
use crate::model::{Compiled, NeuronModel, SynapseModel};
use crate::real::Real;
use crate::units::Value;

impl<R: Real> Network<R> {
    /// The same network, to be read [by name](crate::by_name).
    pub fn by_name(&self) -> &AnyNetwork {
        &self.inner
    }

    /// The same network, to be changed [by name](crate::by_name), as by adding models from text.
    pub fn by_name_mut(&mut self) -> &mut AnyNetwork {
        &mut self.inner
    }

    /// Gives up the type of the network for good.
    pub fn into_any(self) -> AnyNetwork {
        self.inner
    }

    /// The handle by which the API by name knows these neurons. A program that calls this compiles
    /// all the subexpressions of their model, since any may be asked for.
    ///
    /// # Errors
    /// If the handle is another network's, or a slice is out of range.
    pub fn any_population<M: NeuronModel>(&self, neurons: Population<M>) -> Result<AnyPopulation> {
        self.inner
            .definition(neurons.untyped().into())?
            .learn_all::<M>();
        Ok(neurons.untyped())
    }

    /// As [`any_population`](Self::any_population), for synapses.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn any_projection<S: SynapseModel>(
        &self,
        synapses: Projection<S>,
    ) -> Result<AnyProjection> {
        let [pre, post] = self.inner.ends(synapses.untyped())?;
        self.inner.definition(pre.into())?.learn_all::<S::Pre>();
        self.inner.definition(post.into())?.learn_all::<S::Post>();
        self.inner
            .definition(synapses.untyped().into())?
            .learn_all::<S>();
        Ok(synapses.untyped())
    }

    /// The modeller's name for a value. The network keeps the code that a subexpression brings.
    pub(crate) fn name_of<G: Group, T: Value>(
        &self,
        group: G,
        value: impl Readable<G::Model, T>,
    ) -> Result<&'static str> {
        self.inner
            .definition(group.erased())?
            .learn(value.__binding());
        Ok(G::Model::SPEC.describe(value.__binding().plain()).0)
    }
}
