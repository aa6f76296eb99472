//! Makes and edits the synapses of a projection: rules, values, delays, adding and pruning.
//!
//! How a projection is cut into bundles depends on the number of threads; its *order*, which the
//! user sees, does not. Synapses from a list keep the list's order. Those from a rule are ordered
//! by source, then target, then delay.

mod among;
mod bookkeeping;
mod build;
mod delays;
mod edit;
mod fill;
mod generate;
mod in_flight;
mod list;
mod pairs;
mod positions;
mod random_stream;
mod ranks;
mod rule;
mod tiling;

pub(crate) use build::Site;
pub(crate) use list::{Delays, InFlight, SynapseList};
pub(crate) use pairs::{Pairs, Share, complete};
pub use rule::Connect;
pub(crate) use rule::Rule;
pub(crate) use tiling::{choose_tiles, work_of};
