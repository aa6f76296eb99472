//! One synapse.

use std::fmt;

use super::neuron::Neuron;
use super::ports::Ends;
use super::source::Typed;
use super::synapse_body::SynapseBody;
use crate::error::{Result, ensure};
use crate::model::SynapseModel;
use crate::model::names::{Readable, Shared, Variable};
use crate::units::{Time, Value};

/// One synapse of model `S`, held by value. It transmits without delay.
///
/// It borrows its two neurons only while it is stepped, so they stay yours to read and set. See the
/// [module](super) for an example.
#[derive(Clone)]
pub struct Synapse<S: SynapseModel> {
    pub(super) synapse: SynapseBody<Typed<S>>,
    pub(super) model: S,
}

impl<S: SynapseModel> Synapse<S> {
    /// Makes a synapse. Its start values may read those of the neurons.
    ///
    /// # Errors
    /// As for [`Neuron::new`]. Also if a neuron lacks an event that a pathway needs, or the model
    /// writes to a constant.
    pub fn new(model: S, pre: &Neuron<S::Pre>, post: &Neuron<S::Post>) -> Result<Self> {
        Self::make(model, pre, post, None)
    }

    /// Makes a synapse that draws the random numbers of the first one in a network with this seed.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_seed(
        model: S,
        pre: &Neuron<S::Pre>,
        post: &Neuron<S::Post>,
        seed: u64,
    ) -> Result<Self> {
        Self::make(model, pre, post, Some(seed))
    }

    fn make(
        model: S,
        pre: &Neuron<S::Pre>,
        post: &Neuron<S::Post>,
        seed: Option<u64>,
    ) -> Result<Self> {
        let (given, bindings) = (model.given(), model.bindings());
        let synapse = SynapseBody::new(
            Typed::SOURCE,
            given,
            bindings,
            &pre.neuron,
            &post.neuron,
            seed,
        )?;
        Ok(Self { synapse, model })
    }

    /// The present value of a variable. An event-driven one is as its last event left it.
    #[inline]
    pub fn get<T: Value>(&self, variable: Variable<S, T>) -> T {
        T::from_si(self.synapse.body.columns()[variable.0])
    }

    /// As [`get`](Self::get), but also for a shared variable, or for a subexpression, which may
    /// read the neurons.
    pub fn read<T: Value>(
        &self,
        name: impl Readable<S, T>,
        pre: &Neuron<S::Pre>,
        post: &Neuron<S::Post>,
    ) -> T {
        let (name, bindings) = (name.__binding(), self.model.bindings());
        T::from_si(
            self.synapse
                .read(&name, bindings, &pre.neuron, &post.neuron),
        )
    }

    /// Sets a variable.
    ///
    /// # Errors
    /// If the value is NaN.
    #[inline]
    pub fn set<T: Value>(&mut self, variable: Variable<S, T>, value: T) -> Result<()> {
        self.synapse.body.set(variable.0, value.to_si())
    }

    /// Sets a `(shared)` variable.
    ///
    /// # Errors
    /// If the value is NaN.
    pub fn set_shared<T: Value>(&mut self, variable: Shared<S, T>, value: T) -> Result<()> {
        self.synapse.body.set_shared(variable.0, value.to_si())
    }

    /// Changes parameters, as in `gap.set_parameters(|model| model.g(2.0 * nS))`.
    ///
    /// # Errors
    /// If a parameter is NaN, or the model is bound to other variables than before.
    pub fn set_parameters(&mut self, change: impl FnOnce(S) -> S) -> Result<()> {
        let model = change(self.model);
        ensure!(
            model.bindings() == self.model.bindings(),
            "{} cannot be bound to other variables",
            S::SPEC.name
        );
        self.synapse.body.set_parameters(model.given())?;
        self.model = model;
        Ok(())
    }

    /// Takes one step of the synapse **and of both neurons**; [`Neuron::spiked`] then tells which
    /// spiked. Neurons with more than one synapse go in a [`Circuit`](super::Circuit) instead.
    ///
    /// # Errors
    /// As for [`Circuit::step`](super::Circuit::step).
    #[inline]
    pub fn step(
        &mut self,
        pre: &mut Neuron<S::Pre>,
        post: &mut Neuron<S::Post>,
        dt: Time,
    ) -> Result<()> {
        let (bindings, pre, post) = (self.model.bindings(), &mut pre.neuron, &mut post.neuron);
        self.synapse.step(
            &mut Ends {
                bindings,
                pre,
                post,
            },
            dt,
        )
    }
}

impl<S: SynapseModel> fmt::Debug for Synapse<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.synapse.body.fmt(f)
    }
}
