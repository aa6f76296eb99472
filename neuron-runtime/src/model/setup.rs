//! What is fixed when a network is built, and how times become steps.

use neuron_contract::Precision;
use neuron_lanes::Isa;

use crate::cluster::Ranks;
use crate::error::{Result, ensure};

/// What is fixed when a network is built.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub(crate) dt: f64,
    pub(crate) precision: Precision,
    pub(crate) isa: Isa,
    pub(crate) ranks: Ranks,
    /// Whether variables may be NaN, or blow up.
    pub(crate) allows_nan: bool,
}

impl Setup {
    /// The step that a time falls in, forgiving a rounding error: Brian2's `timestep`.
    pub(crate) fn step_of(&self, seconds: f64) -> f64 {
        step_of(seconds, self.dt)
    }

    /// The step that starts at a time, which must be one that does.
    pub(crate) fn step_at(&self, seconds: f64, what: &str) -> Result<u64> {
        match seconds == 0.0 {
            true => Ok(0),
            false => self.whole_steps(seconds, what),
        }
    }

    /// The number of steps in an interval that must be a whole number of them.
    pub(crate) fn whole_steps(&self, seconds: f64, what: &str) -> Result<u64> {
        whole_steps(seconds, self.dt, what)
    }
}

/// As [`Setup::step_of`], for a neuron that is stepped by hand.
pub(crate) fn step_of(seconds: f64, dt: f64) -> f64 {
    ((seconds + 1e-3 * dt) / dt).floor()
}

/// As [`Setup::whole_steps`], for a monitor that knows only `dt`.
pub(crate) fn whole_steps(seconds: f64, dt: f64, what: &str) -> Result<u64> {
    let steps = (seconds / dt).round();
    ensure!(
        steps >= 1.0 && (seconds / dt - steps).abs() <= 1e-4,
        "{what} is {seconds} s, but must be a positive multiple of dt, which is {dt} s"
    );
    Ok(steps as u64)
}
