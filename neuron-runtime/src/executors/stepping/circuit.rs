//! Takes any number of neurons and synapses through the phases of the schedule.

use super::any_neuron::AnyNeuron;
use super::any_synapse::AnySynapse;
use super::body::Body;
use super::clock::Clock;
use super::neuron::{Neuron, NeuronByHand};
use super::neuron_body::NeuronBody;
use super::pass::{Pass, Phases};
use super::ports::Ends;
use super::source::{Name, Source};
use super::synapse::Synapse;
use super::synapse_body::SynapseBody;
use crate::error::{Result, ensure};
use crate::model::{NeuronModel, SynapseModel};
use crate::schedule::{FLUSH_INTERVAL, Phase, STEP};
use crate::units::Time;

/// Neurons and synapses that take a step together.
///
/// ```
/// # #[cfg(feature = "models")] {
/// use neuron_runtime::methods::Rk4;
/// use neuron_runtime::models::{Direct, Matsuoka as M};
/// use neuron_runtime::stepping::{Circuit, Neuron, Synapse};
/// use neuron_runtime::units::{ms, uS};
///
/// let mut left = Neuron::new(M::<Rk4>::default())?;
/// let mut right = left.clone();
/// left.set(M::x, 0.1)?;
/// let mut forth = Synapse::new(Direct::new(M::v, M::I_syn).g(-2.5 * uS), &left, &right)?;
/// let mut back = forth.clone();
///
/// for _ in 0..500 {
///     Circuit::step(0.01 * ms, |circuit| {
///         circuit.synapse(&mut forth, &mut left, &mut right);
///         circuit.synapse(&mut back, &mut right, &mut left);
///     })?;
/// }
/// assert!(left.get(M::y) > 0.0 && right.get(M::y) == 0.0, "they take turns");
/// # }
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Debug)]
pub struct Circuit {
    pass: Pass,
    dt: f64,
    /// The clock that is furthest ahead.
    clock: Option<Clock>,
    /// Whether all members are on that clock already, with this `dt`.
    in_step: bool,
    /// The phases that any member has work in.
    phases: Phases,
    /// Whether any neuron was given input.
    has_input: bool,
    /// The first error.
    outcome: Result<()>,
}

impl Circuit {
    /// Takes one step of all that `members` names, in the order of a network's step.
    ///
    /// The closure is called once for each part of the step. It must name the same members every
    /// time, and do nothing else. A neuron that is behind the others in time skips ahead to them.
    ///
    /// # Errors
    /// Nothing has changed if `dt` is not positive, the time so far or an interval is no whole
    /// number of steps, or a synapse is named twice or has missed a step of its neurons. If the
    /// equations make a variable NaN or infinite, the step has been taken.
    #[inline(always)]
    pub fn step(dt: Time, mut members: impl FnMut(&mut Self)) -> Result<()> {
        let mut circuit = Self::new(Pass::Survey, dt.to_si(), None);
        members(&mut circuit);
        let latest = circuit.clock.unwrap_or(Clock::START);
        if !circuit.in_step {
            synchronise(latest, circuit.dt, &mut members)?;
        } else if !latest.step.is_multiple_of(FLUSH_INTERVAL) {
            circuit.phases.remove(Phase::Flush);
        }
        if circuit.has_input {
            circuit.pass = Pass::ApplyInput;
            members(&mut circuit);
        }
        // This is `for phase in STEP`, unrolled so that each call is compiled for its phase alone.
        macro_rules! run_phases_at {
            ($($position:literal)*) => {
                const { assert!(STEP.len() <= Phases::CAPACITY && [$($position),*].len() == Phases::CAPACITY) };
                $(if const { phase_at($position).is_some() }
                    && let Some(phase) = const { phase_at($position) }
                    && circuit.phases.contains(phase)
                {
                    circuit.pass = Pass::Phase(phase);
                    members(&mut circuit);
                })*
            };
        }
        run_phases_at!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
        circuit.pass = Pass::Finish;
        members(&mut circuit);
        circuit.outcome
    }

    /// Names a neuron. It takes one step, however often it is named.
    #[inline(always)]
    pub fn neuron<M: NeuronModel>(&mut self, neuron: &mut Neuron<M>) {
        self.visit_neuron(&mut neuron.neuron);
    }

    /// Names a synapse, and with it both its neurons. Synapses act in the order of naming.
    #[inline(always)]
    pub fn synapse<S: SynapseModel>(
        &mut self,
        synapse: &mut Synapse<S>,
        pre: &mut Neuron<S::Pre>,
        post: &mut Neuron<S::Post>,
    ) {
        let (bindings, pre, post) = (synapse.model.bindings(), &mut pre.neuron, &mut post.neuron);
        self.visit_synapse(
            &mut synapse.synapse,
            &mut Ends {
                bindings,
                pre,
                post,
            },
        );
    }

    /// As [`neuron`](Self::neuron), for a neuron that is used by name.
    pub fn any_neuron(&mut self, neuron: &mut AnyNeuron) {
        self.visit_neuron(&mut neuron.neuron);
    }

    /// As [`synapse`](Self::synapse), for a synapse that is used by name. Each of its neurons may
    /// be typed or used by name. The step is refused if they are not of the models that the synapse
    /// was made for.
    #[inline(never)]
    pub fn any_synapse(
        &mut self,
        synapse: &mut AnySynapse,
        pre: &mut impl NeuronByHand,
        post: &mut impl NeuronByHand,
    ) {
        match self.pass {
            Pass::Survey => self.in_step &= synapse.check_neurons(pre, post).is_ok(),
            Pass::Verify => self.note(synapse.check_neurons(pre, post)),
            _ => {}
        }
        let (bindings, pre, post) = (&*synapse.bindings, pre.body_mut(), post.body_mut());
        self.visit_synapse(
            &mut synapse.synapse,
            &mut Ends {
                bindings,
                pre,
                post,
            },
        );
    }
}

impl Circuit {
    #[inline(always)]
    fn new(pass: Pass, dt: f64, clock: Option<Clock>) -> Self {
        Self {
            pass,
            dt,
            clock,
            in_step: true,
            phases: Phases::NONE,
            has_input: false,
            outcome: Ok(()),
        }
    }

    /// Takes a neuron through the present pass, unless it has been through that already.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn visit_neuron(&mut self, neuron: &mut NeuronBody<impl Source>) {
        if self.pass != Pass::Survey && neuron.body.pass == self.pass {
            return;
        }
        neuron.body.pass = self.pass;
        match self.pass {
            Pass::Survey => {
                self.has_input |= neuron.has_input;
                self.survey(&neuron.body);
            }
            Pass::Verify => self.note(neuron.body.check_intervals(self.dt)),
            Pass::SetClocks => {
                self.set_clock(&mut neuron.body);
                neuron.derive();
            }
            Pass::ApplyInput if neuron.has_input => neuron.apply_input(),
            Pass::Phase(phase) => neuron.run_phase(phase),
            Pass::Finish => self.note(neuron.body.finish()),
            Pass::ApplyInput | Pass::Rest => {}
        }
    }

    /// Takes a synapse and its neurons through the present pass.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn visit_synapse(
        &mut self,
        synapse: &mut SynapseBody<impl Source>,
        ends: &mut Ends<'_, impl Source, impl Source, impl Name>,
    ) {
        if self.pass == Pass::Phase(Phase::NeuronEquations) {
            ends.pre.advance_if_twins(ends.post);
        }
        self.visit_neuron(ends.pre);
        self.visit_neuron(ends.post);

        let is_repeated = std::mem::replace(&mut synapse.body.pass, self.pass) == self.pass;
        match self.pass {
            Pass::Survey => {
                self.in_step &= !is_repeated;
                self.survey(&synapse.body);
            }
            Pass::Verify => self.note(self.verify_synapse(&synapse.body, is_repeated)),
            Pass::SetClocks => self.set_clock(&mut synapse.body),
            Pass::Phase(phase) => synapse.run_phase(phase, ends),
            Pass::Finish => self.note(synapse.body.finish()),
            Pass::ApplyInput | Pass::Rest => {}
        }
    }

    #[inline(always)]
    fn survey(&mut self, body: &Body<impl Source>) {
        let latest = self.clock.get_or_insert(body.clock);
        self.in_step &= body.started && body.clock.dt == self.dt && body.clock.step == latest.step;
        if !self.in_step && body.clock.seconds() > latest.seconds() {
            *latest = body.clock;
        }
        self.phases.extend(body.layout().phases);
    }

    fn verify_synapse(&self, synapse: &Body<impl Source>, is_repeated: bool) -> Result<()> {
        let (name, now) = (synapse.spec().name, self.clock.map_or(0.0, Clock::seconds));
        ensure!(
            !is_repeated,
            "one {name} is named twice in a circuit; each connection needs a synapse of its own"
        );
        ensure!(
            !synapse.started || now - synapse.clock.seconds() < synapse.clock.dt.min(self.dt) / 2.0,
            "{name} is at t = {} s, but its neurons are at {now} s; step all the synapses of a neuron together, in a `Circuit`",
            synapse.clock.seconds()
        );
        synapse.check_intervals(self.dt)
    }

    fn set_clock(&self, body: &mut Body<impl Source>) {
        body.set_clock(self.clock.unwrap_or(body.clock));
    }

    /// Keeps the first error.
    #[inline(always)]
    fn note(&mut self, outcome: Result<()>) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
        }
    }
}

/// The phase at a position of the step, if the step has so many.
const fn phase_at(position: usize) -> Option<Phase> {
    if position < STEP.len() {
        Some(STEP[position])
    } else {
        None
    }
}

/// Brings all members to the time of `latest` with this `dt`, or else leaves them as they were.
#[cold]
fn synchronise(latest: Clock, dt: f64, members: &mut dyn FnMut(&mut Circuit)) -> Result<()> {
    let clock = latest.in_steps_of(dt);
    let mut run = |pass| {
        let mut circuit = Circuit::new(pass, dt, clock.as_ref().ok().copied());
        members(&mut circuit);
        circuit.outcome
    };
    let outcome = clock.clone().and_then(|_| run(Pass::Verify));
    run(if outcome.is_ok() {
        Pass::SetClocks
    } else {
        Pass::Rest
    })?;
    outcome
}
