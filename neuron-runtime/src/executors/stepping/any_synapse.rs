//! One synapse whose model is chosen while the program runs.

use std::fmt;

use neuron_contract::{Binding, ModelSpec, PortSpec, Precision, Side};

use super::any_neuron::AnyNeuron;
use super::dynamic::Dynamic;
use super::macro_code::{PairLoop, best_pair_loop};
use super::neuron::NeuronByHand;
use super::ports::Ends;
use super::source::Source;
use super::synapse_body::SynapseBody;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::model::lookup::find_for_port;
use crate::model::{AnyModel, AnyValue, ModelId};
use crate::units::Time;

/// A [`Synapse`](super::Synapse) of any model, from a macro or from text, that is used by name.
///
/// Each of its neurons is an [`AnyNeuron`] or a typed [`Neuron`](super::Neuron), and it computes in
/// their precision. It checks names and values as an [`AnyNeuron`] does. It also refuses neurons of
/// other models, or of another precision, than those that it was made for.
///
/// ```
/// use neuron_runtime::stepping::{AnyNeuron, AnySynapse};
/// use neuron_runtime::{by_name::AnyModel, prelude::*, units::*};
///
/// neuron_model! { struct Cell { equations: { dv/dt = I/nF : volt; I : amp; }, } }
/// synapse_model! {
///     struct Pull {
///         pre: { v : volt; },
///         post: { v : volt; I : amp; },
///         equations: { I_post = uS*(v_pre - v_post) : amp (summed); },
///     }
/// }
///
/// let mut leader = AnyNeuron::new(&AnyModel::of(Cell::default()))?;
/// let mut follower = leader.clone();
/// leader.set("v", 10.0 * mV)?;
/// let model = AnyModel::of_synapse(Pull::new(Cell::v, Cell::v, Cell::I));
/// let mut pull = AnySynapse::new(&model, &leader, &follower)?;
/// pull.steps(&mut leader, &mut follower, 0.1 * ms, 200)?;
/// assert!((follower.get("v")? - 0.01).abs() < 1e-9);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct AnySynapse {
    pub(super) synapse: SynapseBody<Dynamic>,
    /// What each port is bound to in neurons of the models `made_for`.
    pub(super) bindings: Box<[Binding]>,
    made_for: [ModelId; 2],
    /// For each parameter, the value that the user gave it.
    given: Vec<Option<f64>>,
    many_steps: PairLoop,
}

impl AnySynapse {
    /// As [`Synapse::new`](super::Synapse::new). Each entry of `pre:` and `post:` is bound as
    /// [`AnyModel::bind`] says.
    pub fn new(
        model: &AnyModel,
        pre: &impl NeuronByHand,
        post: &impl NeuronByHand,
    ) -> Result<Self> {
        Self::make(model, pre, post, None)
    }

    /// As [`Synapse::with_seed`](super::Synapse::with_seed).
    pub fn with_seed(
        model: &AnyModel,
        pre: &impl NeuronByHand,
        post: &impl NeuronByHand,
        seed: u64,
    ) -> Result<Self> {
        Self::make(model, pre, post, Some(seed))
    }

    fn make(
        model: &AnyModel,
        pre: &impl NeuronByHand,
        post: &impl NeuronByHand,
        seed: Option<u64>,
    ) -> Result<Self> {
        let (name, pre, post) = (model.name(), pre.body(), post.body());
        let precision = post.body.source.precision();
        ensure!(
            model.is_synapse(),
            "{name} is a neuron model: make an `AnyNeuron` of it"
        );
        ensure!(
            pre.body.source.precision() == precision,
            "{name} cannot join a neuron in f32 and one in f64: give both the same precision"
        );
        let bindings = bind(model, pre.body.spec(), post.body.spec())?;
        let source = Dynamic::new(model, precision)?;
        Ok(Self {
            synapse: SynapseBody::new(source, &model.given, &bindings, pre, post, seed)?,
            bindings,
            made_for: [pre.body.source.id(), post.body.source.id()],
            given: model.given.clone(),
            many_steps: best_pair_loop(model, precision),
        })
    }

    fn source(&self) -> &Dynamic {
        &self.synapse.body.source
    }

    /// The present value of a stored variable, in SI units. An event-driven one is as its last
    /// event left it.
    pub fn get(&self, variable: &str) -> Result<f64> {
        Ok(self.synapse.body.columns()[self.source().find_stored(variable)?])
    }

    /// As [`Synapse::read`](super::Synapse::read), in SI units.
    pub fn read(
        &self,
        name: &str,
        pre: &impl NeuronByHand,
        post: &impl NeuronByHand,
    ) -> Result<f64> {
        self.check_neurons(pre, post)?;
        let name = self.source().find(name)?;
        Ok(self
            .synapse
            .read(&name, &self.bindings, pre.body(), post.body()))
    }

    /// As [`Synapse::set`](super::Synapse::set).
    pub fn set(&mut self, variable: &str, value: impl Into<AnyValue>) -> Result<()> {
        let value = value.into();
        let column = self.source().column_for(variable, value)?;
        self.synapse.body.set(column, value.si)
    }

    /// As [`Synapse::set_shared`](super::Synapse::set_shared).
    pub fn set_shared(&mut self, variable: &str, value: impl Into<AnyValue>) -> Result<()> {
        let value = value.into();
        let index = self.source().shared_for(variable, value)?;
        self.synapse.body.set_shared(index, value.si)
    }

    /// As [`Synapse::set_parameters`](super::Synapse::set_parameters), with the name and the new
    /// value of each parameter that changes.
    pub fn set_parameters(&mut self, changes: &[(&str, AnyValue)]) -> Result<()> {
        let given = self.source().changed_parameters(&self.given, changes)?;
        self.synapse.body.set_parameters(&given)?;
        self.given = given;
        Ok(())
    }

    /// As [`Synapse::step`](super::Synapse::step), which also steps **both neurons**.
    pub fn step(
        &mut self,
        pre: &mut impl NeuronByHand,
        post: &mut impl NeuronByHand,
        dt: Time,
    ) -> Result<()> {
        self.check_neurons(pre, post)?;
        let (bindings, pre, post) = (&*self.bindings, pre.body_mut(), post.body_mut());
        self.synapse
            .steps(
                Ends {
                    bindings,
                    pre,
                    post,
                },
                dt,
                1,
            )
            .map(drop)
    }

    /// Takes `count` steps of the synapse and both neurons, and tells how often each neuron spiked.
    ///
    /// A macro's model runs the loop of a typed [`Synapse`](super::Synapse), if the neurons are of
    /// the models that it was bound to when it was given to [`AnyModel::of_synapse`].
    ///
    /// # Errors
    /// That of the first [`step`](Self::step) that fails. The steps before it have been taken.
    pub fn steps(
        &mut self,
        pre: &mut AnyNeuron,
        post: &mut AnyNeuron,
        dt: Time,
        count: u64,
    ) -> Result<[u64; 2]> {
        self.check_neurons(pre, post)?;
        let (bindings, pre, post) = (&*self.bindings, &mut pre.neuron, &mut post.neuron);
        (self.many_steps)(
            &mut self.synapse,
            Ends {
                bindings,
                pre,
                post,
            },
            dt,
            count,
        )
    }

    /// Refuses neurons in which the bindings would mean something else.
    #[inline]
    pub(super) fn check_neurons(
        &self,
        pre: &impl NeuronByHand,
        post: &impl NeuronByHand,
    ) -> Result<()> {
        self.check_neuron(Side::Pre, &pre.body().body.source)?;
        self.check_neuron(Side::Post, &post.body().body.source)
    }

    #[inline]
    fn check_neuron(&self, side: Side, neuron: &impl Source) -> Result<()> {
        let difference = match (
            neuron.id() == self.made_for[side as usize],
            neuron.precision(),
        ) {
            (true, precision) if precision == self.source().precision() => return Ok(()),
            (true, Precision::Single) => "in f64",
            (true, Precision::Double) => "in f32",
            (false, _) => "of another model",
        };
        let message = format!(
            "{} is given this {} as its `{}` neuron, but was made for one {difference}",
            self.source().spec().name,
            neuron.spec().name,
            side.name()
        );
        Err(Error::new(ErrorKind::InvalidInput, message))
    }
}

/// Finds what each port of a synapse model is bound to in its neurons.
fn bind(model: &AnyModel, pre: &ModelSpec<'_>, post: &ModelSpec<'_>) -> Result<Box<[Binding]>> {
    let find = |(port, name): (&PortSpec<'_>, &String)| match port.side {
        Side::Pre => find_for_port(pre, pre.name, name, port),
        Side::Post => find_for_port(post, post.name, name, port),
    };
    let ports = model.spec().ports.iter();
    ports.zip(&model.bound).map(find).collect()
}

impl fmt::Debug for AnySynapse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.synapse.body.fmt(f)
    }
}
