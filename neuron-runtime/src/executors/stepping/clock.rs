//! The time of a neuron or synapse, and how members of a circuit come to agree on it.

use neuron_contract::Env;
use neuron_lanes::random::derive_key;

use super::body::Body;
use super::source::Source;
use crate::error::{Result, ensure};
use crate::limits::MAX_STEPS;
use crate::model::whole_steps;

/// A time as a count of steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Clock {
    pub(super) step: u64,
    pub(super) dt: f64,
}

impl Clock {
    /// Until the first step, `dt` is a network's default.
    pub(super) const START: Self = Self { step: 0, dt: 1e-4 };

    pub(super) fn seconds(self) -> f64 {
        self.step as f64 * self.dt
    }

    /// The same time in steps of `dt`.
    pub(super) fn in_steps_of(self, dt: f64) -> Result<Self> {
        ensure!(
            dt > 0.0 && dt.is_finite(),
            "dt must be positive and finite, but is {dt} s"
        );
        let (seconds, steps) = (self.seconds(), self.step as f64 * (self.dt / dt));
        ensure!(steps < MAX_STEPS as f64, TooLarge: "{seconds} s are more than {MAX_STEPS} steps of {dt} s");
        ensure!(
            (steps - steps.round()).abs() <= 1e-4,
            "dt cannot change to {dt} s at t = {seconds} s, which is not a whole number of such steps"
        );
        Ok(Self {
            step: steps.round() as u64,
            dt,
        })
    }

    /// Brian2's `lastspike` before the first spike, in steps.
    pub(super) fn long_ago(self) -> f64 {
        (-1e4 / self.dt).round()
    }

    /// Converts the step of a past event to the clock `later`, keeping the time since the event.
    pub(super) fn translate(self, step: f64, later: Self) -> f64 {
        later.step as f64 - (self.step as f64 - step) * (self.dt / later.dt)
    }
}

impl<S: Source> Body<S> {
    /// Refuses a `dt` that the intervals of regular statements are no multiples of.
    pub(super) fn check_intervals(&self, dt: f64) -> Result<()> {
        for regular in self.spec().regular {
            let interval = regular.interval.value(&Env { dt, ..self.env() });
            whole_steps(interval, dt, "the interval of regular statements")?;
        }
        Ok(())
    }

    /// Moves to another time or `dt`. The time since the last event stays the same.
    pub(super) fn set_clock(&mut self, new: Clock) {
        let old = std::mem::replace(&mut self.clock, new);
        let times = [self.layout().last_spike, self.layout().last_update];
        for column in times.into_iter().flatten() {
            let step = &mut self.columns_mut()[column];
            *step = if *step == old.long_ago() {
                new.long_ago()
            } else {
                // Rounding must not make the step negative, which means that nothing has happened.
                old.translate(*step, new).max(0.0)
            };
        }
        // A longer dt counts through the same steps again, which must not draw the same numbers.
        if new.step < old.step {
            self.key = derive_key(self.key, old.step);
        }
        self.started = true;
        self.refresh_uniforms();
    }
}
