//! Writes a lowered model out as Rust, with its rustdoc and its C listing. Nothing here optimises.
//!
//! Generated code lands among the user's names, and a constant captures even a macro's local
//! variable. So every path is absolute, and every local name starts with two underscores.

mod api;
mod code;
mod docs;
mod instruction;
mod listing;
mod shape;
mod shared_library;
mod spec;
pub(crate) mod stub;
#[cfg(test)]
mod tests;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::diagnostics::Diagnostics;
use crate::lower::lower;
use crate::model::Model;
pub(crate) use listing::listing;
#[cfg(test)]
pub(crate) use listing::statements as listed_statements;
use shape::Shape;
pub(crate) use shared_library::shared_library;

/// The expansion of a model's macro.
pub(crate) fn generate(model: &Model) -> Result<TokenStream, Diagnostics> {
    let program = lower(model)?;
    let shape = Shape::of(model);
    let definition = api::definition(model, &shape, docs::model(model, &program));
    let methods = api::methods(model, &program, &shape);
    let compiled = spec::compiled(model, &program, &shape);
    let conditions = &model.conditions;
    Ok(quote! {
        #definition
        #conditions
        // Clippy takes a literal such as the value of `pi` for the user's own.
        #[allow(clippy::all, clippy::pedantic)]
        const _: () = {
            use ::neuron_runtime::__private as __p;
            use __p::lanes::Simd as _;
            #methods
            #compiled
        };
    })
}

/// A position, as a literal without a suffix.
fn index(position: usize) -> Literal {
    Literal::usize_unsuffixed(position)
}

/// The name of a variant of one of the contract's enums.
fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// The type that holds the kernel of a formula.
fn formula_type(position: usize) -> Ident {
    format_ident!("__Formula{position}")
}
