//! One neuron whose model and precision are chosen while the program runs.

use std::fmt;

use neuron_contract::Precision;

use super::dynamic::Dynamic;
use super::macro_code::{NeuronLoop, best_neuron_loop};
use super::neuron::{NeuronByHand, Sealed};
use super::neuron_body::NeuronBody;
use crate::error::{Result, ensure};
use crate::model::lookup::position;
use crate::model::{AnyModel, AnyValue};
use crate::real::{Number, Real};
use crate::units::Time;

/// A [`Neuron`](super::Neuron) of any model, from a macro or from text, that is used by name.
///
/// Values go in with their units, and come out as numbers in SI units. Each call gives the errors of
/// its typed twin. It also refuses a name that the model lacks, a value in another unit, and one
/// that does not fit the variable's kind. Looking up a name allocates nothing.
///
/// ```
/// use neuron_runtime::{by_name::AnyModel, prelude::*, stepping::AnyNeuron, units::*};
///
/// neuron_model! {
///     struct Counter {
///         equations: { dv/dt = I/nF : volt; I : amp; },
///         threshold: v > 9.5*mV,
///         reset: { v = 0*mV; },
///     }
/// }
///
/// let mut cell = AnyNeuron::new(&AnyModel::of(Counter::default()))?;
/// cell.set("I", 1.0 * nA)?;
/// assert_eq!(cell.steps(1.0 * ms, 35)?, 3, "it spikes in every tenth step");
/// assert!((cell.get("v")? - 0.005).abs() < 1e-12);
///
/// let error = cell.add_input("I", 1.0 * mV).unwrap_err();
/// assert_eq!(error.to_string(), "`I` of Counter is in amp, but is given a value in volt");
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyNeuron {
    pub(super) neuron: NeuronBody<Dynamic>,
    /// For each parameter, the value that the user gave it.
    given: Vec<Option<f64>>,
    many_steps: NeuronLoop,
}

impl AnyNeuron {
    /// As [`Neuron::new`](super::Neuron::new). It computes in `f64`.
    pub fn new(model: &AnyModel) -> Result<Self> {
        Self::make(model, Precision::Double, None)
    }

    /// As [`Neuron::with_seed`](super::Neuron::with_seed). It computes in `f64`.
    pub fn with_seed(model: &AnyModel, seed: u64) -> Result<Self> {
        Self::make(model, Precision::Double, Some(seed))
    }

    /// Makes a neuron that computes as a `Network<R>` does. It needs a seed if the model draws
    /// random numbers.
    pub fn in_precision<R: Real>(model: &AnyModel, seed: Option<u64>) -> Result<Self> {
        Self::make(model, R::Number::PRECISION, seed)
    }

    fn make(model: &AnyModel, precision: Precision, seed: Option<u64>) -> Result<Self> {
        ensure!(
            !model.is_synapse(),
            "{} is a synapse model: make an `AnySynapse` of it",
            model.name()
        );
        Ok(Self {
            neuron: NeuronBody::new(Dynamic::new(model, precision)?, &model.given, seed)?,
            given: model.given.clone(),
            many_steps: best_neuron_loop(model, precision),
        })
    }

    fn source(&self) -> &Dynamic {
        &self.neuron.body.source
    }

    /// The present value of a variable or subexpression, in SI units.
    pub fn get(&self, name: &str) -> Result<f64> {
        Ok(self.neuron.body.read(&self.source().find(name)?))
    }

    /// As [`Neuron::set`](super::Neuron::set).
    pub fn set(&mut self, variable: &str, value: impl Into<AnyValue>) -> Result<()> {
        let value = value.into();
        let column = self.source().column_for(variable, value)?;
        self.neuron.set(column, value.si)
    }

    /// As [`Neuron::set_shared`](super::Neuron::set_shared).
    pub fn set_shared(&mut self, variable: &str, value: impl Into<AnyValue>) -> Result<()> {
        let value = value.into();
        let index = self.source().shared_for(variable, value)?;
        self.neuron.set_shared(index, value.si)
    }

    /// As [`Neuron::set_parameters`](super::Neuron::set_parameters), with the name and the new
    /// value of each parameter that changes.
    pub fn set_parameters(&mut self, changes: &[(&str, AnyValue)]) -> Result<()> {
        let given = self.source().changed_parameters(&self.given, changes)?;
        self.neuron.set_parameters(&given)?;
        self.given = given;
        Ok(())
    }

    /// As [`Neuron::add_input`](super::Neuron::add_input).
    pub fn add_input(&mut self, variable: &str, amount: impl Into<AnyValue>) -> Result<()> {
        let amount = amount.into();
        let column = self.source().column_for(variable, amount)?;
        self.neuron.add_input(column, amount.si)
    }

    /// As [`Neuron::step`](super::Neuron::step).
    pub fn step(&mut self, dt: Time) -> Result<bool> {
        Ok(self.neuron.steps(dt, 1)? == 1)
    }

    /// Takes `count` steps, and tells how often the neuron spiked. Input lasts for the first of them.
    /// A macro's model runs the loop of a typed [`Neuron`](super::Neuron).
    ///
    /// # Errors
    /// That of the first [`step`](Self::step) that fails. The steps before it have been taken.
    pub fn steps(&mut self, dt: Time, count: u64) -> Result<u64> {
        (self.many_steps)(&mut self.neuron, dt, count)
    }

    /// Whether it spiked in the last step.
    pub fn spiked(&self) -> bool {
        self.neuron.spiked()
    }

    /// Whether an event happened in the last step.
    pub fn fired(&self, event: &str) -> Result<bool> {
        let spec = self.neuron.body.spec();
        let known = spec.events.iter().map(|event| event.name);
        Ok(self
            .neuron
            .fired(position(spec.name, "event", event, known)?))
    }

    /// The time that it has reached.
    pub fn time(&self) -> Time {
        Time::from_si(self.neuron.body.clock.seconds())
    }
}

impl NeuronByHand for AnyNeuron {}

impl Sealed for AnyNeuron {
    type Source = Dynamic;

    #[inline(always)]
    fn body(&self) -> &NeuronBody<Dynamic> {
        &self.neuron
    }

    #[inline(always)]
    fn body_mut(&mut self) -> &mut NeuronBody<Dynamic> {
        &mut self.neuron
    }
}

impl fmt::Debug for AnyNeuron {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.neuron.body.fmt(f)
    }
}
