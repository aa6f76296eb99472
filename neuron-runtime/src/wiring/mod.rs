//! Connectivity: the rules that make synapses, and how synapses are stored.
//!
//! How a projection is cut into bundles depends on the number of threads; its *order*, which the
//! user sees, does not. Synapses from a list keep the list's order. Those from a rule are ordered
//! by source, then target, then delay.

mod build;
mod bundle;
mod degrees;
mod delays;
mod edit;
mod fill;
mod generate;
mod order;
mod pairs;
mod ranks;
mod rows;
mod rule;
mod sample;
mod table;

pub(crate) use build::Site;
pub(crate) use bundle::{Bundle, Carried, Path, Sparse, Targets, Wiring, select};
pub(crate) use pairs::{Pairs, Share, complete};
pub(crate) use rows::{Rows, Run, Runs};
pub use rule::Connect;
pub(crate) use table::{Delays, InFlight, SynapseTable};
