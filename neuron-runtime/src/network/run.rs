//! Running a network.

use super::{Network, RunOptions};
use crate::by_name::{RunReport, run_with};
use crate::error::Result;
use crate::real::Real;
use crate::units::Time;

impl<R: Real> Network<R> {
    /// Runs for a time. A run in pieces gives the same bits as one run.
    ///
    /// A run ends on a whole step, and the next is shorter by as much as it went too far. So four
    /// runs of 2.5 steps take 10 steps, as in Brian2.
    ///
    /// # Errors
    /// If the duration is negative, or a table or link is missing. Also if a variable becomes NaN
    /// or blows up to infinity: that is looked for every 256 steps and at the end, and the run stops there.
    /// If memory runs out, the run stops between two steps, and the monitors are whole up to there.
    pub fn run(&mut self, duration: Time) -> Result<()> {
        self.inner.run(duration)
    }

    /// As [`run`](Self::run), with [options](RunOptions). They change no result, unless a callback
    /// changes the network.
    ///
    /// # Errors
    /// As for `run`, if an interval is not a multiple of `dt`, or the one that a callback returns.
    pub fn run_with(&mut self, duration: Time, options: RunOptions<'_, R>) -> Result<RunReport> {
        run_with(self, duration, options.0)
    }

    /// Runs one step.
    ///
    /// # Errors
    /// As for [`run`](Self::run), but only every 256th step looks for NaN.
    pub fn step(&mut self) -> Result<()> {
        self.inner.step()
    }
}
