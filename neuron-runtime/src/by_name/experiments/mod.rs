//! The chores of an experiment: choosing members, sums and matrices, new trials, saved variables.

mod matrices;
#[cfg(feature = "io")]
mod saved;
mod selection;
mod sums;
mod trials;
mod variables;

pub(super) use selection::Selections;
pub use sums::By;
pub use variables::{VariableNames, Variables};
