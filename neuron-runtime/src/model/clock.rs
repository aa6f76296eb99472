//! When things run, counted in the steps of the network.

use std::sync::Arc;

use super::setup::{Setup, step_of};
use crate::error::{Result, ensure};
use crate::limits::MAX_DELAY_STEPS;

/// The time step of one population or projection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clock {
    pub(crate) dt: f64,
    /// The network's steps in one of its own.
    pub(crate) period: u64,
}

impl Clock {
    /// The clock that takes every step of a network.
    pub(crate) fn of(setup: Setup) -> Self {
        Self {
            dt: setup.dt,
            period: 1,
        }
    }

    /// A clock whose `dt` has to be a multiple of the network's. Messages call that `what`.
    pub(crate) fn new(setup: Setup, dt: f64, what: &str) -> Result<Self> {
        let period = setup.whole_steps(dt, what)?;
        // The history of events has to reach a step back, as it does for a delay.
        ensure!(
            period <= MAX_DELAY_STEPS as u64,
            TooLarge: "{what} can be {MAX_DELAY_STEPS} times the network's, but {dt} s is more"
        );
        Ok(match period {
            1 => Self::of(setup),
            _ => Self { dt, period },
        })
    }

    /// Its own count at a step of the network. Between two of its steps it shows the later one, up
    /// to which its equations have advanced.
    #[inline(always)]
    pub(crate) fn count_at(self, step: u64) -> u64 {
        match self.period {
            1 => step,
            period => step.div_ceil(period),
        }
    }

    /// The first of its steps from `step` on, as a step of the network.
    pub(crate) fn next(self, step: u64) -> u64 {
        step.next_multiple_of(self.period)
    }

    /// The last of its steps before `step`, if there was one.
    pub(crate) fn previous(self, step: u64) -> Option<u64> {
        self.next(step).checked_sub(self.period)
    }

    /// Its own step that a time falls in.
    pub(crate) fn step_of(self, seconds: f64) -> f64 {
        step_of(seconds, self.dt)
    }

    /// A time as a number of its steps, which is whole if only rounding keeps it from being so.
    pub(crate) fn in_steps(self, seconds: f64) -> f64 {
        let steps = seconds / self.dt;
        match (steps - steps.round()).abs() <= 1e-9 + 1e-15 * steps.abs() {
            true => steps.round(),
            false => steps,
        }
    }
}

/// The steps at which something runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cadence {
    /// The multiples of an interval.
    Every(u64),
    /// These, which ascend.
    At(Arc<Vec<u64>>),
}

impl Cadence {
    pub(crate) const EACH_STEP: Self = Self::Every(1);

    /// How many of them come before `step`.
    #[inline]
    pub(crate) fn count_before(&self, step: u64) -> u64 {
        match self {
            Self::Every(interval) => step.div_ceil(*interval),
            Self::At(steps) => steps.partition_point(|&due| due < step) as u64,
        }
    }

    /// The one that has so many before it, or `u64::MAX` if there is none.
    #[inline]
    pub(crate) fn nth(&self, count: u64) -> u64 {
        match self {
            Self::Every(interval) => count.saturating_mul(*interval),
            Self::At(steps) => steps.get(count as usize).copied().unwrap_or(u64::MAX),
        }
    }

    /// The first of them from `step` on.
    #[inline]
    pub(crate) fn next(&self, step: u64) -> u64 {
        self.nth(self.count_before(step))
    }

    /// No two of them are closer than this.
    pub(crate) fn least_gap(&self) -> u64 {
        match self {
            Self::Every(interval) => *interval,
            Self::At(_) => 1,
        }
    }
}

/// The parts into which a row of a table is cut for a clock with this `dt`. This is Brian2's rule:
/// at most an eighth of a step, so that a time which falls a rounding error short of a row reads it.
pub(crate) fn table_parts(interval: f64, dt: f64) -> f64 {
    libm::exp2(libm::log2(8.0 / dt * interval).ceil()).max(1.0)
}
