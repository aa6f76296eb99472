//! Holds a run back to the wall clock.

use std::time::{Duration, Instant};

use crate::error::{Result, ensure};
use crate::model::Setup;

/// Sleep may last about this much longer than asked, so the end of a wait is spent awake.
const OVERSLEEP: Duration = Duration::from_micros(150);

/// It counts the steps that were run rather than read the network's clock, which a callback may
/// set back. Deadlines count from the start, so that errors do not add up.
pub(crate) struct Pacer {
    interval: u64,
    /// The seconds of wall time for one step.
    pace: f64,
    started: Option<Instant>,
    steps: u64,
}

impl Pacer {
    pub(crate) fn new(setup: Setup, interval: f64, speed: f64) -> Result<Self> {
        ensure!(
            speed > 0.0 && speed.is_finite(),
            "the speed of a paced run must be positive and finite, but is {speed}"
        );
        Ok(Self {
            interval: setup
                .whole_steps(interval, "the interval of a paced run")?
                .min(1 << 62),
            pace: setup.dt / speed,
            started: None,
            steps: 0,
        })
    }

    /// The first call starts the clock.
    pub(crate) fn steps_to_deadline(&mut self) -> u64 {
        self.started.get_or_insert_with(Instant::now);
        self.interval - self.steps % self.interval
    }

    /// Notes steps that were run. If they end an interval or the run, waits for their deadline, and
    /// says how long ago that was.
    pub(crate) fn wait(&mut self, steps: u64, last: bool) -> Option<Duration> {
        self.steps += steps;
        let started = self
            .started
            .filter(|_| last || self.steps.is_multiple_of(self.interval))?;
        let due =
            Duration::try_from_secs_f64(self.steps as f64 * self.pace).unwrap_or(Duration::MAX);
        let reached = started.elapsed();
        std::thread::sleep(due.saturating_sub(reached + OVERSLEEP));
        while started.elapsed() < due {
            std::hint::spin_loop();
        }
        Some(reached.saturating_sub(due))
    }
}
