//! What the macros generate for a model, and its kernels as machine code.

use std::marker::PhantomData;

use neuron_contract::{Binding, Call, Kernel, KernelSpec, ModelSpec, Precision, Ptx, Visitor};
use neuron_lanes::Isa;

use super::narrow_frame::{Evaluate, evaluate};
use crate::real::Number;

/// The generated side of any model. Its items are hidden because a bound on `Model` reaches them.
#[doc(hidden)]
pub trait Compiled: Copy + Send + Sync + 'static {
    /// Its description.
    #[doc(hidden)]
    const SPEC: &'static ModelSpec<'static>;
    /// `[f64; n]`, with room for every column, shared value and parameter, and for the uniforms of
    /// all kernels together. A neuron or synapse that is stepped by hand lives in it. It also holds
    /// the uniforms of any one subexpression.
    #[doc(hidden)]
    type Cells: AsRef<[f64]> + AsMut<[f64]> + Copy + Send + Sync + std::fmt::Debug;
    /// Cells that hold zeros.
    #[doc(hidden)]
    const ZEROS: Self::Cells;

    /// Hands over an entry of [`ModelSpec::kernels`]. It must be `#[inline(always)]`.
    #[doc(hidden)]
    fn kernel<V: Visitor>(id: usize, visitor: V) -> Option<V::Output>;
    /// Hands over the kernel of an entry of [`ModelSpec::formulas`].
    #[doc(hidden)]
    fn formula<V: Visitor>(index: usize, visitor: V) -> Option<V::Output>;
    /// The parameters that the user has set.
    #[doc(hidden)]
    fn given(&self) -> &[Option<f64>];
    /// The same, to be changed.
    #[doc(hidden)]
    fn given_mut(&mut self) -> &mut [Option<f64>];
    /// What each port is bound to.
    #[doc(hidden)]
    fn bindings(&self) -> &[TypedBinding] {
        &[]
    }
}

/// Runs a kernel, on a call that fits it.
pub(super) type KernelCode = unsafe fn(Isa, &Call<'_>);

/// A generated kernel, compiled for every instruction set and for one precision or both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CompiledKernel {
    pub(crate) spec: &'static KernelSpec<'static>,
    pub(super) ptx: &'static Ptx,
    single: Option<KernelCode>,
    double: Option<KernelCode>,
}

impl CompiledKernel {
    const fn in_both_precisions<K: Kernel>() -> Self {
        Self {
            spec: K::SPEC,
            ptx: K::PTX,
            single: Some(neuron_contract::run::<K, f32>),
            double: Some(neuron_contract::run::<K, f64>),
        }
    }

    pub(super) fn code(&self, precision: Precision) -> Option<KernelCode> {
        match precision {
            Precision::Single => self.single,
            Precision::Double => self.double,
        }
    }
}

/// Compiles a kernel for the precision `R` alone, which halves the time of a build.
pub(crate) struct InPrecision<R>(pub(crate) PhantomData<R>);

impl<R: Number> Visitor for InPrecision<R> {
    type Output = CompiledKernel;

    fn visit<K: Kernel>(self) -> CompiledKernel {
        let code: KernelCode = neuron_contract::run::<K, R>;
        CompiledKernel {
            spec: K::SPEC,
            ptx: K::PTX,
            single: (R::PRECISION == Precision::Single).then_some(code),
            double: (R::PRECISION == Precision::Double).then_some(code),
        }
    }
}

/// Compiles a kernel for both precisions.
pub(crate) struct InBothPrecisions;

impl Visitor for InBothPrecisions {
    type Output = CompiledKernel;

    fn visit<K: Kernel>(self) -> CompiledKernel {
        CompiledKernel::in_both_precisions::<K>()
    }
}

/// A subexpression with its code. The code goes with the name and not with the model, so that only
/// the subexpressions that a program names are compiled.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub(crate) index: usize,
    pub(crate) kernel: CompiledKernel,
    pub(crate) by_hand: Evaluate,
}

impl Formula {
    pub(super) const fn of<K: Kernel>(index: usize) -> Self {
        Self {
            index,
            kernel: CompiledKernel::in_both_precisions::<K>(),
            by_hand: evaluate::<K, f64>,
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

/// What a typed name such as `Lif::v` stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypedBinding {
    /// An entry of `ModelSpec::columns`.
    Column(usize),
    /// An entry of `ModelSpec::shared`.
    Shared(usize),
    /// A subexpression.
    Formula(Formula),
}

impl TypedBinding {
    /// The same without the code of a subexpression.
    #[inline(always)]
    pub(crate) fn plain(self) -> Binding {
        match self {
            Self::Column(index) => Binding::Column(index),
            Self::Shared(index) => Binding::Shared(index),
            Self::Formula(formula) => Binding::Formula(formula.index),
        }
    }
}
