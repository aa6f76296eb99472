//! The way from a macro's input to its output.

use proc_macro2::TokenStream;

use crate::check::{Checked, Origin, check};
use crate::diagnostics::Diagnostics;
use crate::model::ModelKind;
use crate::syntax::{Input, Macro, parse_fields};
use crate::{emit, include};
use emit::generate;

/// Expands `neuron_model!`. Mistakes in the input become calls of `compile_error!`.
pub fn neuron_model(input: TokenStream) -> TokenStream {
    expand(input, ModelKind::Neuron)
}

/// Expands `synapse_model!`. Mistakes in the input become calls of `compile_error!`.
pub fn synapse_model(input: TokenStream) -> TokenStream {
    expand(input, ModelKind::Synapse)
}

fn expand(tokens: TokenStream, kind: ModelKind) -> TokenStream {
    let mut errors = Diagnostics::default();
    let checked = match analyse(tokens, kind, &mut errors) {
        Ok(checked) => checked,
        Err(expansion) => return expansion,
    };
    let generated = if errors.is_empty() {
        generate(&checked.model)
    } else {
        Err(errors)
    };
    generated
        .unwrap_or_else(|errors| emit::stub::with_errors(&checked.model, &checked.untyped, &errors))
}

/// Parses and checks a model. If that cannot begin, returns what the macro expands to instead: an
/// error, or a call that fetches an included block and then comes back.
pub(crate) fn analyse(
    tokens: TokenStream,
    kind: ModelKind,
    errors: &mut Diagnostics,
) -> Result<Checked, TokenStream> {
    let input = Input::parse(tokens.clone()).map_err(|error| error.to_compile_error())?;
    let called = match kind {
        ModelKind::Neuron => Macro::Neuron,
        ModelKind::Synapse => Macro::Synapse,
    };
    let mut ast = parse_fields(&input.fields, called, errors);
    if let Some(block) = ast.includes.get(input.included.len()) {
        return Err(include::fetch(block, called, tokens));
    }
    let blocks: Vec<_> = input
        .included
        .iter()
        .map(|block| parse_fields(block, Macro::Equations, errors))
        .collect();
    ast.include(blocks);
    Ok(check(&input, Origin::Macro, kind, &ast, errors))
}
