//! The equation compiler behind the macros of neuron-runtime.
//!
//! It is an ordinary library, so that it can be tested and fuzzed. A model passes through these
//! modules in turn:
//!
//! | Module | Makes |
//! |---|---|
//! | `syntax` | the syntax tree, from tokens or from Brian2's text |
//! | `check` | the `model`, with names resolved and units and types checked |
//! | `lower` | each optimised `kernel` |
//! | `emit` | Rust, the C listing and the rustdoc |
//!
//! The macros enter through `expand`. Models that are made while a program runs enter through
//! `library`, which stops after `lower`.

mod check;
mod diagnostics;
mod emit;
mod expand;
mod include;
#[doc(hidden)]
mod kernel;
#[doc(hidden)]
pub mod library;
mod limits;
#[doc(hidden)]
mod lower;
mod model;
#[cfg(feature = "ptx")]
mod ptx;
mod source;
mod suggest;
mod syntax;
#[cfg(test)]
mod testing;
pub mod units;

pub use expand::{neuron_model, synapse_model};
pub use include::equations;
