//! Poisson input to a population.

use std::ops::Range;
use std::sync::Arc;

use neuron_lanes::bulk::CountTable;

use crate::error::{Error, ErrorKind, Result, ensure};
use crate::model::Clock;

/// At each step, each neuron's variable grows by `weight` times a binomial count.
#[derive(Clone, Debug)]
pub(crate) struct DriveState {
    pub(crate) population: usize,
    /// Ascending, with gaps between them.
    pub(crate) neurons: Arc<[Range<u32>]>,
    pub(crate) column: usize,
    pub(crate) inputs: u64,
    /// The chance that one input fires in one step.
    pub(crate) probability: f64,
    pub(crate) counts: CountTable,
    pub(crate) weight: f64,
    pub(crate) key: u64,
}

impl DriveState {
    /// The chance that an input of some rate fires in a step of a clock, and how many of them do.
    pub(crate) fn chances(inputs: u64, rate: f64, clock: Clock) -> Result<(f64, CountTable)> {
        let probability = rate * clock.dt;
        ensure!(
            (0.0..=1.0).contains(&probability),
            "the rate of each Poisson input must be from 0 to 1/dt, but is {rate} Hz"
        );
        let counts = CountTable::binomial(inputs, probability).ok_or_else(|| {
            let message =
                format!("{inputs} Poisson inputs at {rate} Hz give too many spikes in one step");
            Error::new(ErrorKind::TooLarge, message)
        })?;
        Ok((probability, counts))
    }

    pub(super) fn at_rate(&self, rate: f64, clock: Clock) -> Result<Self> {
        let (probability, counts) = Self::chances(self.inputs, rate, clock)?;
        Ok(Self {
            probability,
            counts,
            ..self.clone()
        })
    }
}
