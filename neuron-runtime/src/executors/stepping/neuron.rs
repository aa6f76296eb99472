//! One neuron.

use std::fmt;

use neuron_contract::{Access, KernelId, Kind, Place, Refractory, Role};
use neuron_lanes::random::derive_key;

use super::body::Body;
use super::circuit::{Circuit, Phase};
use super::clock::Clock;
use crate::error::{Result, ensure};
use crate::model::names::{Event, Readable, Shared, Variable};
use crate::model::{NeuronModel, step_of};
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
    pub(super) body: Body<M>,
    /// The last part of a step that it went through.
    pub(super) phase: Phase,
    /// For each column, what was added for the next step, and the value without that.
    input: M::Cells,
    without_input: M::Cells,
    pub(super) has_input: bool,
    /// A fixed refractory period, in steps.
    period: f64,
}

impl<M: NeuronModel> Neuron<M> {
    /// Makes a neuron. Its variables start at zero, or as the model's `initial:` says.
    ///
    /// # Errors
    /// If a parameter is NaN, or the model has tables, linked variables or start values that depend
    /// on `dt`. Also if it draws random numbers, for which there is [`with_seed`](Self::with_seed).
    pub fn new(model: M) -> Result<Self> {
        Self::with_key(model, None)
    }

    /// Makes a neuron that draws the random numbers of the first neuron in a network with this
    /// seed. Neurons with the same seed, clones among them, draw the same numbers.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_seed(model: M, seed: u64) -> Result<Self> {
        Self::with_key(model, Some(derive_key(derive_key(seed, 0), 0)))
    }

    fn with_key(model: M, key: Option<u64>) -> Result<Self> {
        let mut neuron = Self {
            body: Body::new(model, key, Clock::START, Body::run)?,
            phase: Phase::Rest,
            input: M::ZEROS,
            without_input: M::ZEROS,
            has_input: false,
            period: 0.0,
        };
        neuron.derive();
        Ok(neuron)
    }

    /// The present value of a variable or subexpression.
    #[inline]
    pub fn get<T: Value>(&self, name: impl Readable<M, T>) -> T {
        T::from_si(self.body.read(&name.__binding()))
    }

    /// Sets a variable.
    ///
    /// # Errors
    /// If the value is NaN.
    #[inline]
    pub fn set<T: Value>(&mut self, variable: Variable<M, T>, value: T) -> Result<()> {
        self.body.set(variable.0, value.to_si())?;
        if M::SPEC.columns[variable.0].role == Role::Constant {
            self.derive();
        }
        Ok(())
    }

    /// Sets a `(shared)` variable.
    ///
    /// # Errors
    /// If the value is NaN.
    pub fn set_shared<T: Value>(&mut self, variable: Shared<M, T>, value: T) -> Result<()> {
        self.body.set_shared(variable.0, value.to_si())?;
        self.derive();
        Ok(())
    }

    /// Changes parameters, as in `cell.set_parameters(|model| model.tau(5.0 * ms))`.
    ///
    /// # Errors
    /// If a parameter is NaN.
    pub fn set_parameters(&mut self, change: impl FnOnce(M) -> M) -> Result<()> {
        self.body.set_parameters(change(self.body.model))?;
        self.derive();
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
        let (column, amount) = (variable.0, amount.to_si());
        let name = M::SPEC.columns[column].name;
        ensure!(
            Self::takes_input(column),
            "`{name}` of {} takes no input, since it is not a plain variable that only others change; use `set`",
            M::SPEC.name
        );
        ensure!(amount.is_finite(), "the input to `{name}` is {amount}");
        self.input.as_mut()[column] += amount;
        self.has_input = true;
        Ok(())
    }

    /// Takes one step, and tells whether the neuron spiked in it.
    ///
    /// # Errors
    /// As for [`Circuit::step`].
    #[inline]
    pub fn step(&mut self, dt: Time) -> Result<bool> {
        Circuit::step(
            dt,
            #[inline(always)]
            |circuit| circuit.neuron(self),
        )?;
        Ok(self.spiked())
    }

    /// Whether it spiked in the last step.
    #[inline]
    pub fn spiked(&self) -> bool {
        self.had("spike")
    }

    /// Whether a custom event happened in the last step.
    #[inline]
    pub fn fired(&self, event: Event<M>) -> bool {
        self.body.columns()[M::SPEC.events[event.0].fired] != 0.0
    }

    /// The time that it has reached.
    pub fn time(&self) -> Time {
        Time::from_si(self.body.clock.seconds())
    }
}

impl<M: NeuronModel> Neuron<M> {
    #[inline(always)]
    fn takes_input(column: usize) -> bool {
        let writes = |kernel: Option<KernelId>| {
            let slots = kernel.map_or(&[][..], |kernel| M::SPEC.kernels[kernel].slots);
            slots
                .iter()
                .any(|slot| slot.place == Place::Own(column) && slot.access != Access::Read)
        };
        let (spec, mut regular) = (&M::SPEC.columns[column], M::SPEC.regular.iter());
        spec.role == Role::Variable
            && matches!(spec.kind, Kind::Real | Kind::Wide)
            && !writes(M::SPEC.update)
            && !regular.any(|regular| writes(regular.statements.kernel))
    }

    #[inline(always)]
    pub(super) fn had(&self, name: &str) -> bool {
        let columns = self.body.columns();
        M::SPEC
            .events
            .iter()
            .any(|event| columns[event.fired] != 0.0 && event.name == name)
    }

    /// Works out anew what depends on parameters, constants and `dt`.
    pub(super) fn derive(&mut self) {
        self.body.run(M::SPEC.derive);
        if let Refractory::Period(period) = M::SPEC.refractory {
            self.period = step_of(period.value(&self.body.env()), self.body.clock.dt);
        }
    }

    /// Starts a summed variable afresh, and has it wait for one more term.
    #[inline(always)]
    pub(super) fn expect_term(&mut self, column: usize) {
        self.body.sums.as_mut()[column] = self.input.as_ref()[column];
        self.body.terms_left.as_mut()[column] += 1.0;
    }

    #[inline(never)]
    pub(super) fn apply_input(&mut self) {
        let inputs = self.input.as_ref().iter().zip(self.without_input.as_mut());
        for (value, (&input, without)) in self.body.columns_mut().iter_mut().zip(inputs) {
            if input != 0.0 {
                (*without, *value) = (*value, *value + input);
            }
        }
    }

    #[inline(never)]
    pub(super) fn withdraw_input(&mut self) {
        self.has_input = false;
        let inputs = self
            .input
            .as_mut()
            .iter_mut()
            .zip(self.without_input.as_ref());
        for (value, (input, &without)) in self.body.columns_mut().iter_mut().zip(inputs) {
            if *input != 0.0 {
                // Subtracting would leave a rounding error that grows from step to step.
                *value = if *value == without + *input {
                    without
                } else {
                    *value - *input
                };
                *input = 0.0;
            }
        }
    }

    /// Ends a refractory period of fixed length. The update kernel ends any other.
    #[inline(always)]
    pub(super) fn recover(&mut self) {
        if let (Refractory::Period(_), Some(gate), Some(last)) = (
            &M::SPEC.refractory,
            Body::<M>::NOT_REFRACTORY,
            Body::<M>::LAST_SPIKE,
        ) {
            let (now, columns) = (self.body.clock.step as f64, self.body.columns_mut());
            columns[gate] = f64::from(columns[last] < 0.0 || columns[last] + self.period <= now);
        }
    }

    #[inline(always)]
    pub(super) fn mark_spike(&mut self) {
        if self.spiked() {
            let now = self.body.clock.step as f64;
            self.body.fill(Body::<M>::LAST_SPIKE, now);
            self.body.fill(Body::<M>::NOT_REFRACTORY, 0.0);
        }
    }

    /// Runs the reset, and then the statements of custom events.
    #[inline(always)]
    pub(super) fn react(&mut self) {
        for event in M::SPEC.events {
            if self.body.columns()[event.fired] != 0.0 {
                self.body.run(event.statements);
            }
        }
    }
}

impl<M: NeuronModel> fmt::Debug for Neuron<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(f)
    }
}
