//! Poisson input to a population.

use std::ops::Range;

use neuron_lanes::bulk::CountTable;

/// At each step, each neuron's variable grows by `weight` times a binomial count.
#[derive(Clone, Debug)]
pub(crate) struct DriveState {
    pub(crate) population: usize,
    pub(crate) neurons: Range<u32>,
    pub(crate) column: usize,
    pub(crate) inputs: u64,
    /// The chance that one input fires in one step.
    pub(crate) probability: f64,
    pub(crate) counts: CountTable,
    pub(crate) weight: f64,
    pub(crate) key: u64,
}
