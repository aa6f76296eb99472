//! A model's description with the code of its kernels, whether a macro or text has made it.

use std::any::{Any, TypeId};
use std::sync::{Arc, OnceLock};

use neuron_contract::{KernelId, ModelSpec, Program, Ptx};

use super::compiled::{Compiled, CompiledKernel, InBothPrecisions, TypedBinding};

/// What all populations or projections of one model share.
#[derive(Debug)]
pub(crate) struct Definition {
    origin: Origin,
    /// For each kernel of a macro's model, its machine code. That of a subexpression comes later,
    /// when a program first names it.
    compiled: Box<[OnceLock<CompiledKernel>]>,
}

/// Tells one model from another, whatever their parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelId {
    Macro(TypeId),
    /// The number of models that were made at run time before it.
    RunTime(u64),
}

#[derive(Debug)]
enum Origin {
    Macro {
        spec: &'static ModelSpec<'static>,
        /// The value that the user gave, of the model's own type.
        value: Box<dyn Any + Send + Sync>,
    },
    RunTime {
        program: Arc<dyn Program>,
        serial: u64,
    },
}

impl Definition {
    /// A macro's model, with `kernel` giving the code of each of its kernels in turn.
    pub(super) fn of_macro(
        spec: &'static ModelSpec<'static>,
        value: Box<dyn Any + Send + Sync>,
        kernel: &dyn Fn(KernelId) -> Option<CompiledKernel>,
    ) -> Self {
        let ids = 0..spec.kernels.len() + spec.formulas.len();
        Self {
            origin: Origin::Macro { spec, value },
            compiled: (ids.map(kernel))
                .map(|code| code.map_or_else(OnceLock::new, OnceLock::from))
                .collect(),
        }
    }

    pub(super) fn of_program(program: Arc<dyn Program>) -> Self {
        use std::sync::atomic::{AtomicU64, Ordering};

        static PROGRAMS: AtomicU64 = AtomicU64::new(0);
        let serial = PROGRAMS.fetch_add(1, Ordering::Relaxed);
        Self {
            origin: Origin::RunTime { program, serial },
            compiled: Box::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn spec(&self) -> &ModelSpec<'_> {
        match &self.origin {
            Origin::Macro { spec, .. } => spec,
            Origin::RunTime { program, .. } => program.spec(),
        }
    }

    /// The value that the model was made from, if it is of the macro's type `M`.
    pub(crate) fn value<M: Compiled>(&self) -> Option<M> {
        match &self.origin {
            Origin::Macro { value, .. } => value.downcast_ref().copied(),
            Origin::RunTime { .. } => None,
        }
    }

    pub(crate) fn id(&self) -> ModelId {
        match &self.origin {
            Origin::Macro { value, .. } => ModelId::Macro((**value).type_id()),
            Origin::RunTime { serial, .. } => ModelId::RunTime(*serial),
        }
    }

    pub(crate) fn program(&self) -> Option<&dyn Program> {
        match &self.origin {
            Origin::Macro { .. } => None,
            Origin::RunTime { program, .. } => Some(&**program),
        }
    }

    pub(super) fn compiled(&self, kernel: KernelId) -> Option<&CompiledKernel> {
        self.compiled.get(kernel)?.get()
    }

    /// Whether a kernel can run: any of a run-time model, and any of a macro's that has its code.
    pub(crate) fn has_code(&self, kernel: KernelId) -> bool {
        self.program().is_some() || self.compiled(kernel).is_some()
    }

    /// A kernel's code for a GPU.
    pub(crate) fn ptx(&self, kernel: KernelId) -> &'static Ptx {
        let from_text = &Ptx::Impossible("was made from text while the program runs");
        self.compiled(kernel).map_or(from_text, |code| code.ptx)
    }

    /// Takes the code that a typed name of this model brings.
    pub(crate) fn learn(&self, name: TypedBinding) {
        if let TypedBinding::Formula(formula) = name {
            self.compiled[self.spec().formula_kernel(formula.index)].get_or_init(|| formula.kernel);
        }
    }

    /// Takes the code of every subexpression of `M`, which is this model.
    pub(crate) fn learn_all<M: Compiled>(&self) {
        let formulas = (0..).map_while(|index| M::formula(index, InBothPrecisions));
        for (place, code) in self.compiled[M::SPEC.kernels.len()..].iter().zip(formulas) {
            place.get_or_init(|| code);
        }
    }
}
