//! Running a network, plainly or with callbacks, a progress bar, pacing or a profile.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::pacer::Pacer;
use super::progress::Progress;
use super::{AnyNetwork, AnyRunOptions, Options, RunReport};
use crate::cluster::Call;
use crate::error::Result;
use crate::profile::Stopwatch;
use crate::schedule::When;
use crate::simulation::Goal;
use crate::units::Time;

impl AnyNetwork {
    /// As [`Network::run`](crate::Network::run).
    pub fn run(&mut self, duration: Time) -> Result<()> {
        self.wait_at([].into_iter())?;
        self.simulation.run(duration.to_si())
    }

    /// As [`Network::step`](crate::Network::step).
    pub fn step(&mut self) -> Result<()> {
        self.wait_at([].into_iter())?;
        self.simulation.step()
    }

    /// Sets the places where steps can wait for callbacks. Runs that have the same share an executor.
    fn wait_at(&mut self, pauses: impl Iterator<Item = When> + Clone) -> Result<()> {
        if !pauses
            .clone()
            .eq(self.simulation.schedule().pauses.iter().copied())
        {
            self.simulation.edit()?.schedule.pauses = pauses.collect();
        }
        Ok(())
    }

    /// As [`Network::run_with`](crate::Network::run_with).
    pub fn run_with(&mut self, duration: Time, options: AnyRunOptions<'_>) -> Result<RunReport> {
        run_with(self, duration, options)
    }
}

/// What the callbacks of a run get: a network, typed or not.
pub(crate) trait HasNetwork {
    fn network(&mut self) -> &mut AnyNetwork;
}

impl HasNetwork for AnyNetwork {
    fn network(&mut self) -> &mut AnyNetwork {
        self
    }
}

pub(crate) fn run_with<N: HasNetwork>(
    net: &mut N,
    duration: Time,
    options: Options<'_, N>,
) -> Result<RunReport> {
    net.network().wait_at(options.pauses())?;
    if !options.profile {
        return run_in_pieces(net, duration, options);
    }
    // Tasks are timed or not from when they are made, and report their time when they are dropped.
    let stopwatch = Stopwatch::default();
    *net.network().simulation.edit()?.stopwatch = Some(stopwatch.clone());
    // A panic in a callback must not leave every later run to be timed.
    let outcome = catch_unwind(AssertUnwindSafe(|| run_in_pieces(net, duration, options)));
    if let Ok(edit) = net.network().simulation.edit() {
        *edit.stopwatch = None;
    }
    let mut report = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
    report.profile = Some(stopwatch.profile(net.network().state()));
    Ok(report)
}

fn run_in_pieces<N: HasNetwork>(
    net: &mut N,
    duration: Time,
    mut options: Options<'_, N>,
) -> Result<RunReport> {
    let (setup, start) = (net.network().state().setup, net.network().steps());
    let goal = net.network().simulation.goal_after(duration.to_si())?;
    let end = goal.step;
    let intervals = (options.callbacks.iter())
        .map(|(interval, _)| setup.whole_steps(*interval, "the interval of a callback"))
        .collect::<Result<Vec<_>>>()?;
    let intervals_within = (options.within.iter())
        .map(|(_, interval, _)| setup.whole_steps(*interval, "the interval of a callback"))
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
    net.network()
        .simulation
        .run_toward(goal, start, &mut |_| ControlFlow::Continue(()))?;
    let mut report = RunReport::default();
    while net.network().steps() < end && !report.stopped {
        let from = net.network().steps();
        let stops = intervals
            .iter()
            .map(|&interval| (from + 1).next_multiple_of(interval));
        let deadline = pacer.as_mut().map(|pacer| from + pacer.steps_to_deadline());
        let next_cut = intervals_within
            .iter()
            .map(|&it| from.next_multiple_of(it))
            .min();
        let cut = next_cut.map(|step| step.max(from + 1));
        let to = stops.chain(deadline).chain(cut).fold(end, u64::min);
        let is_cut = next_cut == Some(from);
        let has_ended = is_cut && step_with_callbacks(net, goal, &mut options, &intervals_within)?;
        let mut observe = |step| {
            progress.reach(step);
            if let Some(watcher) = &mut options.watcher {
                let flow = watcher(Time::from_si(step as f64 * setup.dt));
                report.stopped = setup.ranks.any(Call::Run, flow.is_break());
            }
            match report.stopped {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        match is_cut {
            true => drop(observe(to)),
            false => (net.network().simulation).run_toward(goal, to, &mut observe)?,
        }
        report.stopped |= has_ended;
        if net.network().steps() < to {
            break;
        }
        if let Some(late) = pacer
            .as_mut()
            .and_then(|pacer| pacer.wait(to - from, to == end))
        {
            report.missed_deadlines += u64::from(late > Duration::ZERO);
            report.worst_lateness = report.worst_lateness.max(late);
        }
        for ((_, callback), &interval) in options.callbacks.iter_mut().zip(&intervals) {
            if to.is_multiple_of(interval) {
                let flow = setup.ranks.agree(Call::Run, callback(net))?;
                report.stopped |= setup.ranks.any(Call::Run, flow == ControlFlow::Break(()));
            }
        }
    }
    let steps = net.network().steps().saturating_sub(start);
    net.network().simulation.check(steps)?;
    Ok(report)
}

/// Runs one step with the callbacks that are due within it, and tells whether any ends the run.
fn step_with_callbacks<N: HasNetwork>(
    net: &mut N,
    goal: Goal,
    options: &mut Options<'_, N>,
    intervals: &[u64],
) -> Result<bool> {
    let (step, ranks) = (net.network().steps(), net.network().state().setup.ranks);
    // A callback between steps may have made a run of its own.
    net.network().wait_at(options.pauses())?;
    let mut has_ended = Ok(false);
    for (pause, (_, _, callback)) in options.within.iter_mut().enumerate() {
        if let (Ok(so_far), true) = (&has_ended, step.is_multiple_of(intervals[pause])) {
            net.network().simulation.run_within(goal, Some(pause))?;
            let flow = ranks.agree(Call::Run, callback(net));
            has_ended = flow.map(|flow| so_far | ranks.any(Call::Run, flow.is_break()));
        }
    }
    let finished = net.network().simulation.run_within(goal, None);
    has_ended.and_then(|has_ended| finished.map(|()| has_ended))
}
