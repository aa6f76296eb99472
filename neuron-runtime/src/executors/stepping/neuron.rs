//! One neuron.

use std::fmt;

use super::neuron_body::NeuronBody;
use super::source::{Source, Typed};
use crate::error::Result;
use crate::model::NeuronModel;
use crate::model::names::{Event, Readable, Shared, Variable};
use crate::units::{Time, Value};

/// One neuron of model `M`, held by value.
///
/// ```
/// # #[cfg(feature = "models")] {
/// use neuron_runtime::{methods::Euler, models::Izhikevich, stepping::Neuron, units::*};
///
/// let mut cell = Neuron::new(Izhikevich::<Euler>::default())?;
/// cell.set(Izhikevich::I_ext, 10.0 * nA)?;
/// while !cell.step(0.1 * ms)? {}
/// assert_eq!(cell.get(Izhikevich::v), -65.0 * mV);
/// assert!(cell.time() < 5.0 * ms);
/// # }
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Neuron<M: NeuronModel> {
    pub(super) neuron: NeuronBody<Typed<M>>,
    model: M,
}

impl<M: NeuronModel> Neuron<M> {
    /// Makes a neuron. Its variables start at zero, or as the model's `initial:` says.
    ///
    /// # Errors
    /// If a parameter is NaN, or the model has tables, linked variables or start values that depend
    /// on `dt`. Also if it draws random numbers, for which there is [`with_seed`](Self::with_seed).
    pub fn new(model: M) -> Result<Self> {
        Self::make(model, None)
    }

    /// Makes a neuron that draws the random numbers of the first neuron in a network with this
    /// seed. Neurons with the same seed, clones among them, draw the same numbers.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_seed(model: M, seed: u64) -> Result<Self> {
        Self::make(model, Some(seed))
    }

    fn make(model: M, seed: Option<u64>) -> Result<Self> {
        let neuron = NeuronBody::new(Typed::SOURCE, model.given(), seed)?;
        Ok(Self { neuron, model })
    }

    /// The present value of a variable or subexpression.
    #[inline]
    pub fn get<T: Value>(&self, name: impl Readable<M, T>) -> T {
        T::from_si(self.neuron.body.read(&name.__binding()))
    }

    /// Sets a variable.
    ///
    /// # Errors
    /// If the value is NaN.
    #[inline]
    pub fn set<T: Value>(&mut self, variable: Variable<M, T>, value: T) -> Result<()> {
        self.neuron.set(variable.0, value.to_si())
    }

    /// Sets a `(shared)` variable.
    ///
    /// # Errors
    /// If the value is NaN.
    pub fn set_shared<T: Value>(&mut self, variable: Shared<M, T>, value: T) -> Result<()> {
        self.neuron.set_shared(variable.0, value.to_si())
    }

    /// Changes parameters, as in `cell.set_parameters(|model| model.tau(5.0 * ms))`.
    ///
    /// # Errors
    /// If a parameter is NaN.
    pub fn set_parameters(&mut self, change: impl FnOnce(M) -> M) -> Result<()> {
        let model = change(self.model);
        self.neuron.set_parameters(model.given())?;
        self.model = model;
        Ok(())
    }

    /// Adds to a variable, such as an input current, for the equations of the next step only.
    /// Inputs add up, also with what synapses sum into the variable.
    ///
    /// # Errors
    /// If the amount is not finite, or the variable is constant, is no real number, or is one that
    /// the model's own equations or regular statements change.
    #[inline]
    pub fn add_input<T: Value>(&mut self, variable: Variable<M, T>, amount: T) -> Result<()> {
        self.neuron.add_input(variable.0, amount.to_si())
    }

    /// Takes one step, and tells whether the neuron spiked in it.
    ///
    /// # Errors
    /// As for [`Circuit::step`](super::Circuit::step).
    #[inline]
    pub fn step(&mut self, dt: Time) -> Result<bool> {
        self.neuron.step(dt)
    }

    /// Whether it spiked in the last step.
    #[inline]
    pub fn spiked(&self) -> bool {
        self.neuron.spiked()
    }

    /// Whether a custom event happened in the last step.
    #[inline]
    pub fn fired(&self, event: Event<M>) -> bool {
        self.neuron.fired(event.0)
    }

    /// The time that it has reached.
    pub fn time(&self) -> Time {
        Time::from_si(self.neuron.body.clock.seconds())
    }
}

/// A [`Neuron`] or an [`AnyNeuron`](super::AnyNeuron): what an [`AnySynapse`](super::AnySynapse) joins.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait NeuronByHand: Sealed {}

pub(super) trait Sealed {
    type Source: Source;

    fn body(&self) -> &NeuronBody<Self::Source>;
    fn body_mut(&mut self) -> &mut NeuronBody<Self::Source>;
}

impl<M: NeuronModel> NeuronByHand for Neuron<M> {}

impl<M: NeuronModel> Sealed for Neuron<M> {
    type Source = Typed<M>;

    #[inline(always)]
    fn body(&self) -> &NeuronBody<Typed<M>> {
        &self.neuron
    }

    #[inline(always)]
    fn body_mut(&mut self) -> &mut NeuronBody<Typed<M>> {
        &mut self.neuron
    }
}

impl<M: NeuronModel> fmt::Debug for Neuron<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.neuron.body.fmt(f)
    }
}
