//! One synapse.

use std::fmt;

use neuron_contract::{Access, KernelId, Side};
use neuron_lanes::random::derive_key;

use super::body::Body;
use super::circuit::{Circuit, Phase};
use super::neuron::Neuron;
use super::ports::{Joined, check, load_port, ports};
use crate::error::{Result, ensure};
use crate::model::names::{Readable, Shared, Variable};
use crate::model::{Compiled, SynapseModel, TypedBinding};
use crate::units::{Time, Value};

/// One synapse of model `S`, held by value. It transmits without delay.
///
/// It borrows its two neurons only while it is stepped, so they stay yours to read and set. See the
/// [module](super) for an example.
#[derive(Clone)]
pub struct Synapse<S: SynapseModel> {
    pub(super) body: Body<S>,
    /// The last part of a step that it went through.
    pub(super) phase: Phase,
}

impl<S: SynapseModel> Synapse<S> {
    /// Makes a synapse. Its start values may read those of the neurons.
    ///
    /// # Errors
    /// As for [`Neuron::new`]. Also if a neuron lacks an event that a pathway needs, or the model
    /// writes to a constant.
    pub fn new(model: S, pre: &Neuron<S::Pre>, post: &Neuron<S::Post>) -> Result<Self> {
        Self::with_key(model, pre, post, None)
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
        Self::with_key(model, pre, post, Some(derive_key(derive_key(seed, 1), 0)))
    }

    fn with_key(
        model: S,
        pre: &Neuron<S::Pre>,
        post: &Neuron<S::Post>,
        key: Option<u64>,
    ) -> Result<Self> {
        check(S::SPEC, model.bindings(), [S::Pre::SPEC, S::Post::SPEC])?;
        let written = S::SPEC.initial.kernel.and_then(|kernel| {
            ports(S::SPEC.kernels[kernel]).find(|(_, slot)| slot.access != Access::Read)
        });
        ensure!(
            written.is_none(),
            Unsupported: "the start values of {} write to a neuron, which a synapse that is stepped by hand cannot do",
            S::SPEC.name
        );
        let initial =
            |body: &mut Body<S>, kernel| run(body, kernel, &mut pre.clone(), &mut post.clone());
        Ok(Self {
            body: Body::new(model, key, post.body.clock, initial)?,
            phase: Phase::Rest,
        })
    }

    /// The present value of a variable. An event-driven one is as its last event left it.
    #[inline]
    pub fn get<T: Value>(&self, variable: Variable<S, T>) -> T {
        T::from_si(self.body.columns()[variable.0])
    }

    /// As [`get`](Self::get), but also for a shared variable, or for a subexpression, which may
    /// read the neurons.
    pub fn read<T: Value>(
        &self,
        name: impl Readable<S, T>,
        pre: &Neuron<S::Pre>,
        post: &Neuron<S::Post>,
    ) -> T {
        let (body, bindings) = (&self.body, self.body.model.bindings());
        let load = |place| {
            load_port::<S>(bindings, &pre.body, &post.body, place)
                .unwrap_or_else(|| body.load(place))
        };
        T::from_si(body.read_with(&name.__binding(), &load))
    }

    /// Sets a variable.
    ///
    /// # Errors
    /// If the value is NaN.
    #[inline]
    pub fn set<T: Value>(&mut self, variable: Variable<S, T>, value: T) -> Result<()> {
        self.body.set(variable.0, value.to_si())
    }

    /// Sets a `(shared)` variable.
    ///
    /// # Errors
    /// If the value is NaN.
    pub fn set_shared<T: Value>(&mut self, variable: Shared<S, T>, value: T) -> Result<()> {
        self.body.set_shared(variable.0, value.to_si())
    }

    /// Changes parameters, as in `gap.set_parameters(|model| model.g(2.0 * nS))`.
    ///
    /// # Errors
    /// If a parameter is NaN, or the model is bound to other variables than before.
    pub fn set_parameters(&mut self, change: impl FnOnce(S) -> S) -> Result<()> {
        let model = change(self.body.model);
        ensure!(
            model.bindings() == self.body.model.bindings(),
            "{} cannot be bound to other variables",
            S::SPEC.name
        );
        self.body.set_parameters(model)
    }

    /// Takes one step of the synapse **and of both neurons**; [`Neuron::spiked`] then tells which
    /// spiked. Neurons with more than one synapse go in a [`Circuit`] instead.
    ///
    /// # Errors
    /// As for [`Circuit::step`].
    #[inline]
    pub fn step(
        &mut self,
        pre: &mut Neuron<S::Pre>,
        post: &mut Neuron<S::Post>,
        dt: Time,
    ) -> Result<()> {
        Circuit::step(
            dt,
            #[inline(always)]
            |circuit| circuit.synapse(self, pre, post),
        )
    }

    /// Starts afresh the variables that it sums into.
    #[inline(always)]
    pub(super) fn clear_sums(&self, pre: &mut Neuron<S::Pre>, post: &mut Neuron<S::Post>) {
        let Some(kernel) = S::SPEC.summed else { return };
        for (port, slot) in ports(S::SPEC.kernels[kernel]) {
            match (
                slot.access,
                self.body.model.bindings()[port],
                S::SPEC.ports[port].side,
            ) {
                (Access::Add, TypedBinding::Column(column), Side::Pre) => pre.expect_term(column),
                (Access::Add, TypedBinding::Column(column), Side::Post) => post.expect_term(column),
                _ => {}
            }
        }
    }

    /// Runs the pathways of one side whose events have happened.
    #[inline(always)]
    pub(super) fn deliver(
        &mut self,
        side: Side,
        pre: &mut Neuron<S::Pre>,
        post: &mut Neuron<S::Post>,
    ) {
        for pathway in S::SPEC
            .pathways
            .iter()
            .filter(|pathway| pathway.side == side)
        {
            let happened = if side == Side::Pre {
                pre.had(pathway.event)
            } else {
                post.had(pathway.event)
            };
            if happened {
                run(&mut self.body, Some(pathway.kernel), pre, post);
            }
        }
    }
}

#[inline(always)]
pub(super) fn run<S: SynapseModel>(
    body: &mut Body<S>,
    kernel: Option<KernelId>,
    pre: &mut Neuron<S::Pre>,
    post: &mut Neuron<S::Post>,
) {
    body.run_with(kernel, |own, model| Joined::<S> {
        own,
        model,
        is_summed: kernel == S::SPEC.summed,
        pre: &mut pre.body,
        post: &mut post.body,
    });
}

impl<S: SynapseModel> fmt::Debug for Synapse<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(f)
    }
}
