//! Kernels: small, typed, straight-line code, and the passes that make it short.
//!
//! All expressions of a model live in one [`Graph`], which folds, simplifies and merges them as
//! they are built. A pass adds nodes to it and returns new roots. No pass recurses.
//!
//! ```text
//! Draft -> derived -> exponentials -> reassociate -> schedule -> Kernel
//! ```

pub(crate) mod algebra;
mod code;
mod derived;
mod draft;
pub(crate) mod evaluate;
mod facts;
mod graph;
mod op;
mod rewrite;
mod schedule;
mod simplify;
mod strict;
#[cfg(test)]
mod tests;
mod times;

pub use code::{Code, Instruction, Kernel, Slot, Type};
pub(crate) use derived::Derived;
pub(crate) use draft::{Draft, Store, scalar_code};
pub(crate) use facts::{Class, Facts, Level};
pub(crate) use graph::{Graph, Replacements};
pub use op::{Binary, Compare, Distribution, Input, Op, Unary, Value};
