//! The machine code that an [`AnyModel`] keeps of a macro's model, for stepping it by hand.
//!
//! It has each kernel on its own, which serves in any circuit. It also has the typed stepper's whole
//! loop, which runs on a typed copy of the state when a call takes many steps.

use neuron_contract::{Binding, Env, KernelId, Precision};
use neuron_lanes::Isa;

use super::body::Body;
use super::dynamic::Dynamic;
use super::kernels::Own;
use super::neuron_body::NeuronBody;
use super::ports::Ends;
use super::source::{Source, Typed};
use super::synapse_body::SynapseBody;
use crate::error::Result;
use crate::model::narrow_frame::{Load, NarrowCall, Places};
use crate::model::{AnyModel, Compiled, NeuronModel, SynapseModel};
use crate::real::Number;
use crate::units::Time;

impl AnyModel {
    /// A macro's neuron model. It is compiled for both precisions, with all its subexpressions, for
    /// networks and for stepping by hand.
    pub fn of<M: NeuronModel>(model: M) -> Self {
        let code: &'static MacroCode = const {
            &MacroCode {
                kernels: [&Typed::<M, f32>::SOURCE, &Typed::<M, f64>::SOURCE],
                loops: Loops::Neuron([neuron_loop::<M, f32>, neuron_loop::<M, f64>]),
            }
        };
        Self {
            by_hand: Some(code),
            ..Self::in_both_precisions(model)
        }
    }

    /// A macro's synapse model. It stays bound to variables of the same names, of any neurons.
    pub fn of_synapse<S: SynapseModel>(model: S) -> Self {
        let code: &'static MacroCode = const {
            &MacroCode {
                kernels: [&Typed::<S, f32>::SOURCE, &Typed::<S, f64>::SOURCE],
                loops: Loops::Pair([pair_loop::<S, f32>, pair_loop::<S, f64>]),
            }
        };
        Self {
            by_hand: Some(code),
            ..Self::in_both_precisions(model).bound_like(&model)
        }
    }

    /// No part of the API: a macro's synapse model for networks of one precision, which is much
    /// quicker to compile.
    #[doc(hidden)]
    pub fn __of_synapse_in<S: SynapseModel, R: crate::Real>(model: S) -> Self {
        let any = Self::in_precision::<S, R>(model).bound_like(&model);
        any.definition.learn_all::<S>();
        any
    }
}

/// The code of one model. Each list has that for `f32`, and then that for `f64`.
pub(super) struct MacroCode {
    kernels: [&'static dyn MacroKernels; 2],
    loops: Loops,
}

enum Loops {
    Neuron([NeuronLoop; 2]),
    Pair([PairLoop; 2]),
}

/// Does what [`NeuronBody::steps`] does.
pub(super) type NeuronLoop = fn(&mut NeuronBody<Dynamic>, Time, u64) -> Result<u64>;

/// Does what [`SynapseBody::steps`] does.
pub(super) type PairLoop =
    fn(&mut SynapseBody<Dynamic>, AnyEnds<'_>, Time, u64) -> Result<[u64; 2]>;

type AnyEnds<'a> = Ends<'a, Dynamic, Dynamic, Binding>;

impl MacroCode {
    /// The code of a model, unless it was made from text.
    pub(super) fn of(model: &AnyModel) -> Option<&'static Self> {
        model.by_hand?.downcast_ref()
    }

    pub(super) fn kernels(&self, precision: Precision) -> &'static dyn MacroKernels {
        choose(self.kernels, precision)
    }
}

fn choose<T>([single, double]: [T; 2], precision: Precision) -> T {
    match precision {
        Precision::Single => single,
        Precision::Double => double,
    }
}

/// The fastest loop that a neuron model has.
pub(super) fn best_neuron_loop(model: &AnyModel, precision: Precision) -> NeuronLoop {
    match MacroCode::of(model).map(|code| &code.loops) {
        Some(Loops::Neuron(loops)) => choose(*loops, precision),
        _ => NeuronBody::steps,
    }
}

/// The fastest loop that a synapse model has.
pub(super) fn best_pair_loop(model: &AnyModel, precision: Precision) -> PairLoop {
    match MacroCode::of(model).map(|code| &code.loops) {
        Some(Loops::Pair(loops)) => choose(*loops, precision),
        _ => any_pair_loop,
    }
}

fn neuron_loop<M: Compiled, R: Number>(
    neuron: &mut NeuronBody<Dynamic>,
    dt: Time,
    count: u64,
) -> Result<u64> {
    let mut typed = typed_copy::<M, R>(neuron);
    let outcome = typed.steps(dt, count);
    neuron.copy_from(&typed);
    outcome
}

fn pair_loop<S: SynapseModel, R: Number>(
    synapse: &mut SynapseBody<Dynamic>,
    ends: AnyEnds<'_>,
    dt: Time,
    count: u64,
) -> Result<[u64; 2]> {
    // The synapse may have been bound by name to neurons of other models than its type names.
    if !(ends.pre.body.source.is_same_as(&Typed::<S::Pre, R>::SOURCE)
        && ends
            .post
            .body
            .source
            .is_same_as(&Typed::<S::Post, R>::SOURCE))
    {
        return any_pair_loop(synapse, ends, dt, count);
    }
    let mut typed = SynapseBody {
        body: Body::blank(Typed::<S, R>::SOURCE),
    };
    typed.body.copy_from(&synapse.body);
    let pre = &mut typed_copy::<S::Pre, R>(ends.pre);
    let post = &mut typed_copy::<S::Post, R>(ends.post);
    let bindings = ends.bindings;
    let outcome = typed.steps(
        Ends {
            bindings,
            pre,
            post,
        },
        dt,
        count,
    );
    synapse.body.copy_from(&typed.body);
    ends.pre.copy_from(pre);
    ends.post.copy_from(post);
    outcome
}

/// The loop for any three models, which calls one kernel after another.
fn any_pair_loop(
    synapse: &mut SynapseBody<Dynamic>,
    ends: AnyEnds<'_>,
    dt: Time,
    count: u64,
) -> Result<[u64; 2]> {
    synapse.steps(ends, dt, count)
}

fn typed_copy<M: Compiled, R: Number>(neuron: &NeuronBody<Dynamic>) -> NeuronBody<Typed<M, R>> {
    let mut typed = NeuronBody::around(Body::blank(Typed::SOURCE));
    typed.copy_from(neuron);
    typed
}

/// The methods of [`Source`] that run code, in a form that can be called without the model's type.
pub(super) trait MacroKernels: Sync {
    fn run_neuron(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 1>);
    fn run_synapse(&self, kernel: KernelId, call: NarrowCall<'_, &mut dyn Places, 1>);
    fn run_twins(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 2>) -> bool;
    fn evaluate(&self, formula: usize, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64;
}

// The constant conditions keep a neuron's kernels from being compiled as a synapse's, and the reverse.
impl<M: Compiled, R: Number> MacroKernels for Typed<M, R> {
    fn run_neuron(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 1>) {
        if const { !M::SPEC.is_synapse } {
            Source::run_neuron(self, kernel, call);
        }
    }

    fn run_synapse(&self, kernel: KernelId, call: NarrowCall<'_, &mut dyn Places, 1>) {
        if const { M::SPEC.is_synapse } {
            Source::run_synapse(self, kernel, call);
        }
    }

    fn run_twins(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 2>) -> bool {
        if const { M::SPEC.is_synapse } {
            false
        } else {
            Source::run_twins(self, kernel, call)
        }
    }

    fn evaluate(&self, formula: usize, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64 {
        Source::evaluate(self, formula, isa, env, load)
    }
}
