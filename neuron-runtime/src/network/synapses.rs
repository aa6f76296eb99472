//! Making, reading back and changing projections.

use neuron_contract::Side;

use super::Network;
use crate::by_name::AnyValues;
use crate::error::Result;
use crate::handle::{Population, Projection};
use crate::model::names::Pathway;
use crate::model::{AnyModel, SynapseModel};
use crate::real::Real;
use crate::units::{Time, Value};
use crate::values::{IntoValues, Source};
use crate::wiring::Connect;

impl<R: Real> Network<R> {
    /// Joins neurons with synapses of one model.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! { struct Cell { equations: { v : volt; }, } }
    /// synapse_model! {
    ///     struct Kick {
    ///         post: { v : volt; },
    ///         equations: { w : volt; },
    ///         on_pre: { v += w; },
    ///     }
    /// }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let source = net.add_spike_source(1, [(0, 1.0 * ms)])?;
    /// let cells = net.add(Cell::default(), 2)?;
    /// let rule = Connect::all_to_all().delay([1.0 * ms, 5.0 * ms]);
    /// let kicks = net.connect(source, cells, Kick::new(Cell::v), &rule)?;
    /// net.set(kicks, Kick::w, 2.0 * volt)?;
    /// net.run(3.0 * ms)?;
    /// assert_eq!(net.values(cells, Cell::v)?, [2.0, 0.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rule does not fit the neurons, a delay is negative, the neurons lack an event that a
    /// pathway needs, the model writes to a constant, or memory cannot hold the synapses.
    pub fn connect<S: SynapseModel>(
        &mut self,
        sources: Population<S::Pre>,
        targets: Population<S::Post>,
        model: S,
        rule: &Connect<'_>,
    ) -> Result<Projection<S>> {
        for (port, &binding) in S::SPEC.ports.iter().zip(model.bindings()) {
            let neurons = match port.side {
                Side::Pre => sources.untyped(),
                Side::Post => targets.untyped(),
            };
            self.inner.definition(neurons.into())?.learn(binding);
        }
        let model = AnyModel::in_precision::<S, R>(model).bound_like(&model);
        let synapses = self
            .inner
            .connect(sources.untyped(), targets.untyped(), &model, rule)?;
        Ok(Projection::new(synapses.0))
    }

    /// The number of synapses in a projection.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn synapse_count<S>(&self, projection: Projection<S>) -> Result<usize> {
        self.inner.synapse_count(projection.untyped())
    }

    /// The number of synapses in all projections.
    pub fn total_synapses(&self) -> usize {
        self.inner.total_synapses()
    }

    /// The source and target `(i, j)` of each synapse, in the projection's order: that of the list
    /// that made them, or else by source and then target. Added synapses come last.
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold the list.
    pub fn pairs<S>(&self, projection: Projection<S>) -> Result<Vec<(usize, usize)>> {
        self.inner.pairs(projection.untyped())
    }

    /// The delay of each synapse on a pathway, in the order of [`pairs`](Self::pairs).
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold the list.
    pub fn delays<S>(&self, projection: Projection<S>, pathway: Pathway<S>) -> Result<Vec<Time>> {
        self.inner.delays(
            projection.untyped(),
            &self.pathway_name(projection, pathway)?,
        )
    }

    /// Sets the delays of a pathway. Spikes that are in flight still arrive when they would have.
    ///
    /// # Errors
    /// If a delay is negative or too long, a list has the wrong length, or memory runs out.
    pub fn set_delay<S>(
        &mut self,
        projection: Projection<S>,
        pathway: Pathway<S>,
        delays: impl IntoValues<Time>,
    ) -> Result<()> {
        let pathway = self.pathway_name(projection, pathway)?;
        self.inner
            .set_delay(projection.untyped(), &pathway, delays.into())
    }

    /// As [`set_delay`](Self::set_delay), from a closure that gets each synapse's `(i, j)`.
    ///
    /// # Errors
    /// If a delay is negative or too long, or memory runs out.
    pub fn set_delay_with<S>(
        &mut self,
        projection: Projection<S>,
        pathway: Pathway<S>,
        delay: impl Fn((usize, usize)) -> Time + Send + Sync,
    ) -> Result<()> {
        let pathway = self.pathway_name(projection, pathway)?;
        let source = Source::of_each(move |i, j| delay((i, j)).to_si());
        self.inner.set_delay(
            projection.untyped(),
            &pathway,
            AnyValues::new(source, Time::EXPONENTS),
        )
    }

    /// Adds synapses at the end of a projection. They get no spike that is already in flight, and
    /// random numbers of their own in `initial:`.
    ///
    /// Where the rule gives no delay, they take the one that all the others share, or else none.
    ///
    /// # Errors
    /// As for [`connect`](Self::connect).
    pub fn add_synapses<S>(&mut self, projection: Projection<S>, rule: &Connect<'_>) -> Result<()> {
        self.inner.add_synapses(projection.untyped(), rule)
    }

    /// Removes the synapses for which `remove` holds, with the spikes in flight to them. It gets
    /// each one's position in the order of [`pairs`](Self::pairs), which the others keep.
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold a second copy of the projection.
    pub fn prune<S>(
        &mut self,
        projection: Projection<S>,
        remove: impl FnMut(usize) -> bool,
    ) -> Result<()> {
        self.inner.prune(projection.untyped(), remove)
    }

    /// The name of a pathway. It comes from the network, since `S` need not be known to be a model.
    fn pathway_name<S>(&self, projection: Projection<S>, pathway: Pathway<S>) -> Result<String> {
        let spec = self.inner.instance(projection.untyped().into())?.spec();
        Ok(spec.pathways[pathway.0].name.to_owned())
    }
}
