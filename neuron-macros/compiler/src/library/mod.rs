//! The compiler as a library, for `neuron-text`. It is no stable API.
//!
//! What it returns is plain data with no tokens in it, so it can move between threads.

mod bounds;
mod lowered;

use std::thread;

use neuron_contract::Kind;

use crate::check::{Origin, check, check_expression};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::lower::{kind_of, lower, lower_expression};
use crate::model::ModelKind;
use crate::syntax::{Input, parse_expression, parse_source};
use crate::units::Dimension;

pub use crate::kernel::evaluate::{compare, fold_binary, fold_unary};
pub use crate::kernel::{Binary, Code, Compare, Distribution, Input as ScalarInput, Instruction};
pub use crate::kernel::{Kernel, Op, Type, Unary};
pub use crate::lower::{Column, Formula, Pathway, Refractory, Statements};
pub use crate::source::{Field, Mistake, ModelSource, Name};
pub use crate::suggest::nearest;
pub use lowered::LoweredModel;

/// Many times what the deepest model within the limits needs in a debug build. Pages that are not
/// touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// An expression as a kernel that is not masked.
#[derive(Debug)]
pub struct LoweredExpression {
    /// `Own` counts the names that were offered. Those columns and the output are Real or Wide.
    pub kernel: Kernel,
    pub dimension: Dimension,
    pub kind: Kind,
    pub draws: bool,
}

/// Checks and lowers a model.
pub fn compile_model(source: &ModelSource) -> Result<LoweredModel, Vec<Mistake>> {
    bounds::check_source(source).map_err(|mistake| vec![mistake])?;
    on_large_stack(|| {
        let mut errors = Diagnostics::default();
        let (ast, paths) = parse_source(source, &mut errors);
        let (frame, kind) = (Input::labelled(&source.name), model_kind(source.is_synapse));
        let model = check(&frame, Origin::Text, kind, &ast, &mut errors).model;
        let program = if errors.is_empty() {
            lower(&model)
        } else {
            Err(errors)
        };
        let program = program.map_err(|errors| mistakes(&errors, &paths))?;
        Ok(LoweredModel::new(model, program))
    })
}

/// Checks and lowers an expression that may read `names`.
pub fn compile_expression(
    text: &str,
    of_synapses: bool,
    names: &[Name<'_>],
) -> Result<LoweredExpression, Vec<Mistake>> {
    bounds::check_size(text.len()).map_err(|mistake| vec![mistake])?;
    on_large_stack(|| {
        let mut errors = Diagnostics::default();
        let syntax = parse_expression(text, &mut errors);
        let checked = check_expression(&syntax, model_kind(of_synapses), names, &mut errors);
        let (model, expr, dimension) = checked
            .filter(|_| errors.is_empty())
            .ok_or_else(|| mistakes(&errors, &[String::new()]))?;
        Ok(LoweredExpression {
            kernel: lower_expression(&model, &expr),
            dimension,
            kind: kind_of(expr.ty, dimension),
            draws: model.sites > 0,
        })
    })
}

fn model_kind(is_synapse: bool) -> ModelKind {
    if is_synapse {
        ModelKind::Synapse
    } else {
        ModelKind::Neuron
    }
}

fn mistakes(errors: &Diagnostics, paths: &[String]) -> Vec<Mistake> {
    let mistake = |error: &Diagnostic| Mistake {
        field: paths[error.field()].clone(),
        line: error.line(),
        message: error.to_string(),
    };
    errors.iter().map(mistake).collect()
}

/// The parser and the checker recurse, and the caller's stack may be small.
fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Vec<Mistake>> + Send,
) -> Result<T, Vec<Mistake>> {
    let failure = |message| vec![Mistake::general(message)];
    let builder = thread::Builder::new().name("neuron-compiler".to_owned());
    thread::scope(|scope| {
        let running = (builder.stack_size(STACK_BYTES).spawn_scoped(scope, work))
            .map_err(|error| failure(format!("cannot start the compiler's thread: {error}")))?;
        (running.join())
            .map_err(|_| failure("the compiler failed, which is a bug in it".to_owned()))?
    })
}
