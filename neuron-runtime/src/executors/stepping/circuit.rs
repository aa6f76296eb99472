//! The order of a step, for any number of neurons and synapses.

use std::any::Any;

use neuron_contract::Side;

use super::body::Body;
use super::clock::Clock;
use super::neuron::Neuron;
use super::synapse::{Synapse, run};
use crate::error::{Result, ensure};
use crate::model::{Compiled, NeuronModel, SynapseModel};
use crate::units::Time;

/// A part of a step. All members go through one before any goes through the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// Between steps.
    Rest,
    /// Compares the clocks. It and `Verify` change nothing, so that a step can still be refused.
    Survey,
    Verify,
    SetClocks,
    NeuronsHold,
    SynapsesHold,
    NeuronsRegular,
    SynapsesRegular,
    ClearSums,
    Sum,
    NeuronEquations,
    SynapseEquations,
    Thresholds,
    OnPre,
    OnPost,
    Resets,
}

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
    phase: Phase,
    dt: f64,
    /// The clock that is furthest ahead.
    clock: Option<Clock>,
    /// Whether all members are on that clock already, with this `dt`.
    in_step: bool,
    /// A bit for each phase that a member has work in.
    needed: u32,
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
        let mut circuit = Self {
            phase: Phase::Survey,
            dt: dt.to_si(),
            clock: None,
            in_step: true,
            needed: 0,
            outcome: Ok(()),
        };
        members(&mut circuit);
        if !circuit.in_step {
            synchronise(
                circuit.clock.unwrap_or(Clock::START),
                circuit.dt,
                &mut members,
            )?;
        }
        // Written out, so that each call can be compiled for its phase alone.
        macro_rules! phases {
            ($($phase:ident)*) => {$(
                if circuit.needed & Phase::$phase.bit() != 0 {
                    circuit.phase = Phase::$phase;
                    members(&mut circuit);
                }
            )*};
        }
        phases!(NeuronsHold SynapsesHold NeuronsRegular SynapsesRegular ClearSums Sum);
        phases!(NeuronEquations SynapseEquations Thresholds OnPre OnPost Resets);
        circuit.outcome
    }

    /// Names a neuron. It takes one step, however often it is named.
    #[inline(always)]
    pub fn neuron<M: NeuronModel>(&mut self, neuron: &mut Neuron<M>) {
        if self.phase != Phase::Survey && neuron.phase == self.phase {
            return;
        }
        neuron.phase = self.phase;
        match self.phase {
            Phase::Survey => self.survey(&neuron.body, const { Phase::of_neuron::<M>() }),
            Phase::Verify => self.note(neuron.body.check_intervals(self.dt)),
            Phase::SetClocks => {
                self.set_clock(&mut neuron.body);
                neuron.derive();
            }
            Phase::NeuronsHold => {
                if neuron.has_input {
                    neuron.apply_input();
                }
                neuron.body.statements(&M::SPEC.hold, Body::run);
            }
            Phase::NeuronsRegular => neuron.body.regular(Body::run),
            Phase::NeuronEquations => {
                neuron.recover();
                neuron.body.run(M::SPEC.update);
            }
            Phase::Thresholds => {
                if neuron.has_input {
                    neuron.withdraw_input();
                }
                neuron.mark_spike();
            }
            Phase::Resets => {
                neuron.react();
                self.note(neuron.body.finish());
            }
            _ => {}
        }
    }

    /// Names a synapse, and with it both its neurons. Synapses act in the order of naming.
    #[inline(always)]
    pub fn synapse<S: SynapseModel>(
        &mut self,
        synapse: &mut Synapse<S>,
        pre: &mut Neuron<S::Pre>,
        post: &mut Neuron<S::Post>,
    ) {
        if self.phase == Phase::NeuronEquations {
            update_twins(pre, post);
        }
        self.neuron(pre);
        self.neuron(post);

        let repeated = std::mem::replace(&mut synapse.phase, self.phase) == self.phase;
        let body = &mut synapse.body;
        match self.phase {
            Phase::Survey => {
                self.in_step &= !repeated;
                self.survey(body, const { Phase::of_synapse::<S>() });
            }
            Phase::Verify => self.note(self.verify(body, repeated)),
            Phase::SetClocks => self.set_clock(body),
            Phase::SynapsesHold => {
                body.statements(&S::SPEC.hold, |body, kernel| run(body, kernel, pre, post))
            }
            Phase::SynapsesRegular => body.regular(|body, kernel| run(body, kernel, pre, post)),
            Phase::ClearSums => synapse.clear_sums(pre, post),
            Phase::Sum => run(body, S::SPEC.summed, pre, post),
            Phase::SynapseEquations => run(body, S::SPEC.update, pre, post),
            Phase::OnPre => synapse.deliver(Side::Pre, pre, post),
            Phase::OnPost => synapse.deliver(Side::Post, pre, post),
            Phase::Resets => self.note(body.finish()),
            _ => {}
        }
    }

    #[inline(always)]
    fn survey<M: Compiled>(&mut self, body: &Body<M>, phases: u32) {
        let latest = self.clock.get_or_insert(body.clock);
        self.in_step &= body.started && body.clock.dt == self.dt && body.clock.step == latest.step;
        if !self.in_step && body.clock.seconds() > latest.seconds() {
            *latest = body.clock;
        }
        self.needed |= phases;
    }

    fn verify<S: Compiled>(&self, synapse: &Body<S>, repeated: bool) -> Result<()> {
        let (name, now) = (S::SPEC.name, self.clock.map_or(0.0, Clock::seconds));
        ensure!(
            !repeated,
            "one {name} is named twice in a circuit; each connection needs a synapse of its own"
        );
        ensure!(
            !synapse.started || now - synapse.clock.seconds() < synapse.clock.dt.min(self.dt) / 2.0,
            "{name} is at t = {} s, but its neurons are at {now} s; step all the synapses of a neuron together, in a `Circuit`",
            synapse.clock.seconds()
        );
        synapse.check_intervals(self.dt)
    }

    fn set_clock<M: Compiled>(&self, body: &mut Body<M>) {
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

/// Brings all members to the time of `latest` with this `dt`, or else leaves them as they were.
#[cold]
fn synchronise(latest: Clock, dt: f64, members: &mut dyn FnMut(&mut Circuit)) -> Result<()> {
    let clock = latest.in_steps_of(dt);
    let mut pass = |phase| {
        let clock = clock.as_ref().ok().copied();
        let mut circuit = Circuit {
            phase,
            dt,
            clock,
            in_step: false,
            needed: 0,
            outcome: Ok(()),
        };
        members(&mut circuit);
        circuit.outcome
    };
    let outcome = clock.clone().and_then(|_| pass(Phase::Verify));
    pass(if outcome.is_ok() {
        Phase::SetClocks
    } else {
        Phase::Rest
    })?;
    outcome
}

/// Advances two neurons of one model in the time of one, by giving each a lane of a vector.
#[inline(always)]
fn update_twins<A: NeuronModel, B: NeuronModel>(a: &mut Neuron<A>, b: &mut Neuron<B>) {
    // Types cannot be compared in a constant. This keeps most other pairs from being compiled.
    if const { A::SPEC.definition.len() == B::SPEC.definition.len() && !A::SPEC.random }
        && let Some(b) = (b as &mut dyn Any).downcast_mut::<Neuron<A>>()
        && ![a.phase, b.phase].contains(&Phase::NeuronEquations)
    {
        for neuron in [&mut *a, &mut *b] {
            neuron.phase = Phase::NeuronEquations;
            neuron.recover();
        }
        a.body.run_both(&mut b.body, A::SPEC.update);
    }
}

impl Phase {
    const fn bit(self) -> u32 {
        1 << self as u32
    }

    const fn bit_if(self, needed: bool) -> u32 {
        if needed { self.bit() } else { 0 }
    }

    const fn of_neuron<M: Compiled>() -> u32 {
        Self::NeuronsHold.bit()
            | Self::NeuronsRegular.bit_if(!M::SPEC.regular.is_empty())
            | Self::NeuronEquations.bit()
            | Self::Thresholds.bit()
            | Self::Resets.bit()
    }

    const fn of_synapse<S: Compiled>() -> u32 {
        let spec = S::SPEC;
        Self::SynapsesHold.bit_if(spec.hold.shared.is_some() || spec.hold.kernel.is_some())
            | Self::SynapsesRegular.bit_if(!spec.regular.is_empty())
            | Self::ClearSums.bit_if(spec.summed.is_some())
            | Self::Sum.bit_if(spec.summed.is_some())
            | Self::SynapseEquations.bit_if(spec.update.is_some())
            | Self::OnPre.bit_if(!spec.pathways.is_empty())
            | Self::OnPost.bit_if(!spec.pathways.is_empty())
    }
}
