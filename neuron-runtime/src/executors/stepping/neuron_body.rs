//! What a neuron does in each part of a step, wherever its model comes from.

use neuron_contract::{KernelId, Kind, Place, Refractory, Role};
use neuron_lanes::random::derive_key;

use super::body::Body;
use super::circuit::Circuit;
use super::clock::Clock;
use super::pass::{Pass, is_spike};
use super::source::Source;
use crate::error::{Result, ensure};
use crate::model::step_of;
use crate::schedule::Phase;
use crate::units::Time;

/// A body with what only a neuron has: input, sums and refractoriness.
#[derive(Clone)]
pub(super) struct NeuronBody<S: Source> {
    pub(super) body: Body<S>,
    /// For each column, what was added for the next step, and the value without that.
    input: S::Values,
    without_input: S::Values,
    pub(super) has_input: bool,
    /// For each summed variable, the sum so far and the number of terms that are still to come.
    sums: S::Values,
    terms_left: S::Values,
    /// A fixed refractory period, in steps.
    refractory_steps: f64,
}

impl<S: Source> NeuronBody<S> {
    pub(super) fn new(source: S, parameters: &[Option<f64>], seed: Option<u64>) -> Result<Self> {
        // The key of the first population of a network.
        let key = seed.map(|seed| derive_key(derive_key(seed, 0), 0));
        let mut neuron = Self::around(Body::new(source, parameters, key, Clock::START, Body::run)?);
        neuron.derive();
        Ok(neuron)
    }

    /// A neuron that has no input.
    pub(super) fn around(body: Body<S>) -> Self {
        Self {
            input: body.source.zeros(),
            without_input: body.source.zeros(),
            has_input: false,
            sums: body.source.zeros(),
            terms_left: body.source.zeros(),
            refractory_steps: 0.0,
            body,
        }
    }

    /// Takes on the state of a neuron of the same model, between two steps.
    pub(super) fn copy_from(&mut self, other: &NeuronBody<impl Source>) {
        let columns = self.body.layout().first_shared;
        self.body.copy_from(&other.body);
        self.input.as_mut()[..columns].copy_from_slice(&other.input.as_ref()[..columns]);
        (self.has_input, self.refractory_steps) = (other.has_input, other.refractory_steps);
    }

    #[inline]
    pub(super) fn set(&mut self, column: usize, value: f64) -> Result<()> {
        self.body.set(column, value)?;
        if self.body.spec().columns[column].role == Role::Constant {
            self.derive();
        }
        Ok(())
    }

    pub(super) fn set_shared(&mut self, index: usize, value: f64) -> Result<()> {
        self.body.set_shared(index, value).map(|()| self.derive())
    }

    pub(super) fn set_parameters(&mut self, given: &[Option<f64>]) -> Result<()> {
        self.body.set_parameters(given).map(|()| self.derive())
    }

    /// Works out anew what depends on parameters, constants and `dt`.
    pub(super) fn derive(&mut self) {
        self.body.run(self.body.spec().derive);
        if let Refractory::Period(period) = self.body.spec().refractory {
            self.refractory_steps = step_of(period.value(&self.body.env()), self.body.clock.dt);
        }
    }

    /// Whether the event of this name happened in the last step.
    #[inline(always)]
    pub(super) fn had(&self, name: &str) -> bool {
        let (mut events, columns) = (self.body.spec().events.iter(), self.body.columns());
        events.any(|event| columns[event.fired] != 0.0 && event.name == name)
    }

    #[inline(always)]
    pub(super) fn spiked(&self) -> bool {
        self.had("spike")
    }

    /// Whether one of the model's events happened in the last step.
    #[inline(always)]
    pub(super) fn fired(&self, event: usize) -> bool {
        self.body.columns()[self.body.spec().events[event].fired] != 0.0
    }

    /// Takes one step on its own, and tells whether it spiked.
    #[inline(always)]
    pub(super) fn step(&mut self, dt: Time) -> Result<bool> {
        Circuit::step(
            dt,
            #[inline(always)]
            |circuit| circuit.visit_neuron(self),
        )?;
        Ok(self.spiked())
    }

    /// Takes steps on its own, and counts its spikes.
    #[inline(never)]
    pub(super) fn steps(&mut self, dt: Time, count: u64) -> Result<u64> {
        let mut spikes = 0;
        for _ in 0..count {
            spikes += u64::from(self.step(dt)?);
        }
        Ok(spikes)
    }

    #[inline(always)]
    pub(super) fn run_phase(&mut self, phase: Phase) {
        match phase {
            Phase::NeuronsHold => self.body.run_statements(|spec| &spec.hold, Body::run),
            Phase::NeuronsRegular => self.body.run_regular(Body::run),
            Phase::NeuronEquations => {
                self.end_refractory_period();
                self.body.integrate(Body::run);
            }
            Phase::Thresholds => {
                if self.has_input {
                    self.withdraw_input();
                }
                self.mark_spike();
            }
            Phase::Resets => self.react(is_spike),
            Phase::EventStatements => self.react(|event| !is_spike(event)),
            Phase::Flush => self.body.flush_if_due(),
            Phase::SynapsesHold
            | Phase::SynapsesRegular
            | Phase::Samples
            | Phase::EventSamples
            | Phase::SumsStart
            | Phase::Sums
            | Phase::SynapseEquations
            | Phase::OnPre
            | Phase::Drives
            | Phase::OnPost => {}
        }
    }

    /// Advances the equations of two neurons at once, if they are twins: neurons of one model,
    /// which can share a vector. Otherwise it leaves both to `run_phase`.
    #[inline(always)]
    pub(super) fn advance_if_twins<T: Source>(&mut self, other: &mut NeuronBody<T>) {
        const EQUATIONS: Pass = Pass::Phase(Phase::NeuronEquations);
        if const { S::TWIN_CLASS == T::TWIN_CLASS }
            && self.body.source.is_same_as(&other.body.source)
            && self.body.layout().progress.is_none()
            && self.body.pass != EQUATIONS
            && other.body.pass != EQUATIONS
        {
            (self.body.pass, other.body.pass) = (EQUATIONS, EQUATIONS);
            self.end_refractory_period();
            other.end_refractory_period();
            let update = self.body.spec().update;
            self.body.run_twins(&mut other.body, update);
        }
    }

    /// Ends a refractory period of fixed length that is over. The update kernel ends any other.
    #[inline(always)]
    fn end_refractory_period(&mut self) {
        let layout = self.body.layout();
        if let Refractory::Period(_) = self.body.spec().refractory
            && let (Some(not_refractory), Some(last_spike)) =
                (layout.not_refractory, layout.last_spike)
        {
            let (now, columns) = (self.body.clock.step as f64, self.body.columns_mut());
            let last = columns[last_spike];
            columns[not_refractory] = f64::from(last < 0.0 || last + self.refractory_steps <= now);
        }
    }

    #[inline(always)]
    fn mark_spike(&mut self) {
        if self.spiked() {
            let body = &mut self.body;
            body.fill(body.layout().last_spike, body.clock.step as f64);
            body.fill(body.layout().not_refractory, 0.0);
        }
    }

    /// Runs the statements of the events that have happened and whose names are `wanted`.
    #[inline(always)]
    fn react(&mut self, wanted: impl Fn(&str) -> bool) {
        for index in 0..self.body.spec().events.len() {
            let event = &self.body.spec().events[index];
            if wanted(event.name) && self.fired(index) {
                self.body.run(event.statements);
            }
        }
    }
}

/// What reaches a neuron from outside: the user's input, and the terms of synapses' sums.
impl<S: Source> NeuronBody<S> {
    #[inline]
    pub(super) fn add_input(&mut self, column: usize, amount: f64) -> Result<()> {
        let (spec, name) = (self.body.spec(), self.body.spec().columns[column].name);
        ensure!(
            self.takes_input(column),
            "`{name}` of {} takes no input, since it is not a plain variable that only others change; use `set`",
            spec.name
        );
        ensure!(amount.is_finite(), "the input to `{name}` is {amount}");
        let input = &mut self.input.as_mut()[column];
        *input = self.body.rounded(column, *input + amount);
        self.has_input = true;
        Ok(())
    }

    #[inline(always)]
    fn takes_input(&self, column: usize) -> bool {
        let spec = self.body.spec();
        let writes = |kernel: Option<KernelId>| {
            kernel.is_some_and(|kernel| spec.kernels[kernel].writes(Place::Own(column)))
        };
        spec.columns[column].role == Role::Variable
            && matches!(spec.columns[column].kind, Kind::Real | Kind::Wide)
            && !writes(spec.update)
            && !spec.regular.iter().any(|it| writes(it.statements.kernel))
    }

    #[inline(never)]
    pub(super) fn apply_input(&mut self) {
        for column in 0..self.body.columns().len() {
            let (value, input) = (self.body.columns()[column], self.input.as_ref()[column]);
            if input != 0.0 {
                self.without_input.as_mut()[column] = value;
                self.body.columns_mut()[column] = self.body.rounded(column, value + input);
            }
        }
    }

    #[inline(never)]
    fn withdraw_input(&mut self) {
        self.has_input = false;
        for column in 0..self.body.columns().len() {
            let input = std::mem::take(&mut self.input.as_mut()[column]);
            if input != 0.0 {
                let (value, without) = (
                    self.body.columns()[column],
                    self.without_input.as_ref()[column],
                );
                // Subtracting would leave a rounding error that grows from step to step, so it is
                // only for a variable that a synapse has changed meanwhile.
                let is_unchanged = value == self.body.rounded(column, without + input);
                let value = if is_unchanged { without } else { value - input };
                self.body.columns_mut()[column] = self.body.rounded(column, value);
            }
        }
    }

    /// Starts the sum of a summed variable from its input, and has it wait for one more term.
    #[inline(always)]
    pub(super) fn expect_term(&mut self, column: usize) {
        self.sums.as_mut()[column] = self.input.as_ref()[column];
        self.terms_left.as_mut()[column] += 1.0;
    }

    /// Adds a term to a summed variable, which keeps its value until the last term is in.
    #[inline(always)]
    pub(super) fn add_term(&mut self, column: usize, term: f64) {
        let sum = self.body.rounded(column, self.sums.as_ref()[column] + term);
        self.sums.as_mut()[column] = sum;
        self.terms_left.as_mut()[column] -= 1.0;
        if self.terms_left.as_ref()[column] == 0.0 {
            self.body.columns_mut()[column] = sum;
        }
    }
}
