//! Where a neuron or synapse gets its description and its kernels.
//!
//! The stepper is written once, over [`Source`]. With [`Typed`], all that it asks is a constant, and
//! a step compiles to little more than its kernels. [`Dynamic`](super::dynamic::Dynamic) answers
//! the same questions while the program runs.

use std::any::TypeId;
use std::marker::PhantomData;

use neuron_contract::{Binding, Env, KernelId, ModelSpec, Place, Precision, Role};
use neuron_lanes::Isa;

use super::kernels::Own;
use super::pass::Phases;
use crate::model::narrow_frame::{Alone, Evaluator, Load, NarrowCall, Places, Together};
use crate::model::{Compiled, ModelId, TypedBinding};
use crate::real::Number;

/// A model in a precision, without its parameters.
pub(super) trait Source: Clone {
    /// At least [`Layout::len`] numbers.
    type Values: AsRef<[f64]> + AsMut<[f64]> + Clone;
    /// Two sources that differ in this are not tried as twins, which spares compiling that code.
    const TWIN_CLASS: usize;

    fn spec(&self) -> &ModelSpec<'_>;
    fn layout(&self) -> &Layout;
    fn id(&self) -> ModelId;
    fn precision(&self) -> Precision;
    fn zeros(&self) -> Self::Values;

    /// Runs a kernel of a neuron.
    fn run_neuron(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 1>);
    /// Runs a kernel of a synapse.
    fn run_synapse(&self, kernel: KernelId, call: NarrowCall<'_, impl Places, 1>);
    /// Runs a kernel of two neurons of this model in one vector, or tells that it cannot.
    fn run_twins(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 2>) -> bool;
    /// Works out a subexpression.
    fn evaluate(&self, formula: usize, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64;

    /// Whether another source is the same model in the same precision.
    #[inline(always)]
    fn is_same_as(&self, other: &impl Source) -> bool {
        self.id() == other.id() && self.precision() == other.precision()
    }
}

/// What a step needs to know of a model, worked out once.
///
/// A body's values are its columns, shared values and parameters, and then each kernel's uniforms.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) first_shared: usize,
    pub(super) first_parameter: usize,
    pub(super) first_uniform: usize,
    pub(super) len: usize,
    /// The columns that have these roles.
    pub(super) last_spike: Option<usize>,
    pub(super) not_refractory: Option<usize>,
    pub(super) last_update: Option<usize>,
    /// The column that tells how far substeps have got, if the method takes them.
    pub(super) progress: Option<usize>,
    /// The phases that the model has work in.
    pub(super) phases: Phases,
}

impl Layout {
    pub(super) const fn of(spec: &ModelSpec<'_>) -> Self {
        let first_parameter = spec.columns.len() + spec.shared.len();
        let first_uniform = first_parameter + spec.parameters.len();
        let (mut len, mut kernel) = (first_uniform, 0);
        while kernel < spec.kernels.len() {
            len += spec.kernels[kernel].uniforms;
            kernel += 1;
        }
        Self {
            first_shared: spec.columns.len(),
            first_parameter,
            first_uniform,
            len,
            last_spike: spec.column_of(Role::LastSpike),
            not_refractory: spec.column_of(Role::NotRefractory),
            last_update: spec.column_of(Role::LastUpdate),
            progress: spec.progress(),
            phases: Phases::of(spec),
        }
    }
}

/// The macro's model `M` in the precision `R`.
#[derive(Clone, Copy)]
pub(super) struct Typed<M, R = f64>(PhantomData<fn() -> (M, R)>);

impl<M, R> Typed<M, R> {
    pub(super) const SOURCE: Self = Self(PhantomData);
}

impl<M: Compiled, R: Number> Source for Typed<M, R> {
    type Values = M::Cells;
    // Types cannot be compared in a constant, but few models have definitions of equal length.
    const TWIN_CLASS: usize = M::SPEC.definition.len();

    #[inline(always)]
    fn spec(&self) -> &ModelSpec<'_> {
        M::SPEC
    }

    #[inline(always)]
    fn layout(&self) -> &Layout {
        const { &Layout::of(M::SPEC) }
    }

    #[inline(always)]
    fn id(&self) -> ModelId {
        ModelId::Macro(TypeId::of::<M>())
    }

    #[inline(always)]
    fn precision(&self) -> Precision {
        R::PRECISION
    }

    #[inline(always)]
    fn zeros(&self) -> M::Cells {
        M::ZEROS
    }

    #[inline(always)]
    fn run_neuron(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 1>) {
        M::kernel(kernel, Alone(call, PhantomData::<R>));
    }

    #[inline(always)]
    fn run_synapse(&self, kernel: KernelId, call: NarrowCall<'_, impl Places, 1>) {
        M::kernel(kernel, Alone(call, PhantomData::<R>));
    }

    #[inline(always)]
    fn run_twins(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 2>) -> bool {
        // A call has one random key, and the narrow vectors hold `f64`.
        if const { !M::SPEC.random && matches!(R::PRECISION, Precision::Double) } {
            M::kernel(kernel, Together(call)) == Some(true)
        } else {
            false
        }
    }

    fn evaluate(&self, formula: usize, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64 {
        let evaluate = M::formula(formula, Evaluator(PhantomData::<R>));
        let evaluate = evaluate.expect("a subexpression is found in its own model");
        evaluate(isa, env, self.zeros().as_mut(), load)
    }
}

/// What a variable's or subexpression's name stands for.
///
/// A typed name brings the code of its subexpression, so that the model's others are not compiled.
pub(super) trait Name: Copy {
    fn binding(&self) -> Binding;
    /// Its value, given a way to load the places of its model.
    fn value(&self, source: &impl Source, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64;
}

impl Name for Binding {
    #[inline(always)]
    fn binding(&self) -> Binding {
        *self
    }

    fn value(&self, source: &impl Source, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64 {
        match *self {
            Self::Column(column) => load(Place::Own(column)),
            Self::Shared(index) => env.shared[index],
            Self::Formula(formula) => source.evaluate(formula, isa, env, load),
        }
    }
}

impl Name for TypedBinding {
    #[inline(always)]
    fn binding(&self) -> Binding {
        self.plain()
    }

    fn value(&self, source: &impl Source, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64 {
        match *self {
            Self::Column(column) => load(Place::Own(column)),
            Self::Shared(index) => env.shared[index],
            Self::Formula(formula) => (formula.by_hand)(isa, env, source.zeros().as_mut(), load),
        }
    }
}
