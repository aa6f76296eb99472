//! A model from text, as the runtime sees it.

use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;
use neuron_compiler::library::{Field, LoweredModel, Mistake, ModelSource, compile_model};
use neuron_contract::foreign::ForeignKernels;
use neuron_contract::{Demand, KernelId, ModelSpec, Precision, Program, Runner};
use neuron_lanes::Isa;
use self_cell::{MutBorrow, self_cell};

use crate::interpreter::Machine;
use crate::spec::describe;

/// All that a spec borrows.
struct Storage {
    source: ModelSource,
    model: Arc<LoweredModel>,
    arena: MutBorrow<Bump>,
    #[cfg(feature = "compile")]
    builds: crate::compile::Builds,
}

self_cell!(
    struct OwnedSpec {
        owner: Storage,
        #[covariant]
        dependent: ModelSpec,
    }
);

/// A model whose kernels are interpreted until their machine code is ready.
pub struct TextProgram(OwnedSpec);

impl TextProgram {
    /// Compiles a model, or gives all its mistakes.
    pub fn compile(source: ModelSource) -> Result<Self, Vec<Mistake>> {
        let model = match compile_model(&source) {
            Ok(model) => model,
            Err(mistakes) => {
                discard(source);
                return Err(mistakes);
            }
        };
        let storage = Storage {
            source,
            model: Arc::new(model),
            arena: MutBorrow::new(Bump::new()),
            #[cfg(feature = "compile")]
            builds: Default::default(),
        };
        Ok(Self(OwnedSpec::new(storage, |it| {
            describe(&it.source, &it.model, it.arena.borrow_mut())
        })))
    }

    /// What it was compiled from.
    pub fn source(&self) -> &ModelSource {
        &self.0.borrow_owner().source
    }
}

impl Program for TextProgram {
    fn spec(&self) -> &ModelSpec<'_> {
        self.0.borrow_dependent()
    }

    fn runner(&self, kernel: KernelId, precision: Precision, isa: Isa) -> Box<dyn Runner> {
        let kernel = self.0.borrow_owner().model.kernel(kernel);
        Box::new(Machine::new(kernel, precision, isa))
    }

    #[cfg(feature = "compile")]
    fn machine_code(
        &self,
        precision: Precision,
        isa: Isa,
        demand: Demand,
    ) -> Result<Option<ForeignKernels>, String> {
        let Storage { model, builds, .. } = self.0.borrow_owner();
        builds.demand(model, precision, isa, demand)
    }

    #[cfg(not(feature = "compile"))]
    fn machine_code(
        &self,
        _: Precision,
        _: Isa,
        demand: Demand,
    ) -> Result<Option<ForeignKernels>, String> {
        match demand {
            Demand::Now => Err("this program lacks the feature `compile`".to_owned()),
            _ => Ok(None),
        }
    }
}

impl fmt::Debug for TextProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TextProgram").field(self.source()).finish()
    }
}

/// Drops a source without recursion, since it may have been refused for being nested too deep.
fn discard(source: ModelSource) {
    let mut pending = vec![Field::Record(source.fields)];
    while let Some(field) = pending.pop() {
        match field {
            Field::Text(_) => {}
            Field::Record(entries) => pending.extend(entries.into_iter().map(|entry| entry.1)),
            Field::List(items) => pending.extend(items),
        }
    }
}
