//! Runs with callbacks, a progress bar, pacing or a profile.

use std::ops::ControlFlow;
use std::time::Duration;

use super::Network;
use crate::cluster::Call;
use crate::error::Result;
use crate::real::Real;
use crate::running::{Pacer, Progress, RunOptions, RunReport, Stopwatch};
use crate::units::Time;

impl<R: Real> Network<R> {
    /// As [`run`](Self::run), with [options](RunOptions). They change no result, unless a callback
    /// changes the network.
    ///
    /// # Errors
    /// As for `run`, if an interval is not a multiple of `dt`, or the one that a callback returns.
    pub fn run_with(&mut self, duration: Time, options: RunOptions<'_, R>) -> Result<RunReport> {
        let stopwatch = options.profile.then(Stopwatch::default);
        if let Some(stopwatch) = &stopwatch {
            self.inner.set_stopwatch(Some(stopwatch.clone()));
        }
        // A panic in a callback must not leave every later run to be timed.
        let run = std::panic::AssertUnwindSafe(|| self.run_in_pieces(duration, options));
        let outcome = std::panic::catch_unwind(run);
        if stopwatch.is_some() {
            self.inner.set_stopwatch(None);
        }
        let mut report = outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        report.profile = stopwatch.map(|stopwatch| stopwatch.profile(&self.inner.core));
        Ok(report)
    }

    fn run_in_pieces(
        &mut self,
        duration: Time,
        mut options: RunOptions<'_, R>,
    ) -> Result<RunReport> {
        let (setup, start) = (self.inner.core.setup, self.steps());
        let goal = self.inner.goal_after(duration.to_si())?;
        let end = goal.step;
        let intervals = (options.callbacks.iter())
            .map(|(interval, _)| setup.whole_steps(*interval, "the interval of a callback"))
            .collect::<Result<Vec<_>>>()?;
        let pacer = options
            .pace
            .map(|(interval, speed)| Pacer::new(setup, interval, speed));
        let mut pacer = pacer.transpose()?;
        let progress = Progress::new(
            options.progress && setup.ranks.rank == 0,
            start..end,
            setup.dt,
        );

        // Getting ready takes time, which is not to count against the first deadline.
        self.inner.run_toward(goal, start, &|_| {})?;
        let mut report = RunReport::default();
        while self.steps() < end && !report.stopped {
            let from = self.steps();
            let stops = intervals
                .iter()
                .map(|&interval| (from + 1).next_multiple_of(interval));
            let deadline = pacer.as_mut().map(|pacer| from + pacer.steps_to_deadline());
            let to = stops.chain(deadline).fold(end, u64::min);
            self.inner
                .run_toward(goal, to, &|step| progress.reach(step))?;
            if let Some(late) = pacer
                .as_mut()
                .and_then(|pacer| pacer.wait(to - from, to == end))
            {
                report.missed_deadlines += u64::from(late > Duration::ZERO);
                report.worst_lateness = report.worst_lateness.max(late);
            }
            for ((_, callback), &interval) in options.callbacks.iter_mut().zip(&intervals) {
                if to.is_multiple_of(interval) {
                    let flow = setup.ranks.agree(Call::Run, callback(self))?;
                    report.stopped |= setup.ranks.any(Call::Run, flow == ControlFlow::Break(()));
                }
            }
        }
        self.inner.check(self.steps().saturating_sub(start))?;
        Ok(report)
    }
}

impl super::Inner {
    /// Tasks are timed or not from when they are made, and report their time when they are dropped.
    fn set_stopwatch(&mut self, stopwatch: Option<Stopwatch>) {
        (self.monitors.stopwatch, self.engine) = (stopwatch, None);
    }
}
