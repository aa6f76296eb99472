//! Takes a simulation through its steps.

use std::ops::ControlFlow;

use super::changeover::Changeover;
use super::{Kernels, Simulation};
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::executors::{Executor, share_neurons};
use crate::limits::MAX_STEPS;
use crate::state::{Neurons, State};

/// After a run of this many steps, a look at every synapse adds little to its cost.
const WORTH_CHECKING_SYNAPSES: u64 = 1000;

/// A duration may exceed whole steps by this part of one without taking another, as in Brian2.
const ROUNDING: f64 = 1e-4;

/// Is told the step that each segment reaches, and may end the run there.
type Observer<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

/// The end of a run.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) step: u64,
    /// The part of a step by which that is later than was asked for.
    overshoot: f64,
}

impl Simulation {
    pub(crate) fn run(&mut self, seconds: f64) -> Result<()> {
        let (start, goal) = (self.state.step, self.goal_after(seconds)?);
        self.run_toward(goal, goal.step, &mut |_| ControlFlow::Continue(()))?;
        self.check(goal.step - start)
    }

    /// Where a run of this length ends.
    pub(crate) fn goal_after(&self, seconds: f64) -> Result<Goal> {
        let State {
            step, overshoot, ..
        } = self.state;
        let wanted = seconds / self.state.setup.dt;
        // What is left of a finished run is below zero by as much as that run went too far.
        ensure!(
            wanted >= -overshoot.max(0.0) - ROUNDING,
            "the duration of a run must not be negative or NaN, but is {seconds} s"
        );
        let wanted = wanted.max(0.0) - overshoot;
        let steps = (wanted - ROUNDING).ceil().max(0.0);
        ensure!(steps <= (MAX_STEPS - step) as f64, TooLarge: "a run of {seconds} s would go beyond step {MAX_STEPS}");
        // The error of the division must not add up over many runs.
        let is_whole = (steps - wanted).abs() <= 1e-9 + 1e-15 * steps;
        Ok(Goal {
            step: step + steps as u64,
            overshoot: if is_whole { 0.0 } else { steps - wanted },
        })
    }

    /// Runs up to `limit` on the way to a goal. A run that stops short has asked for just the time
    /// that it has reached.
    pub(crate) fn run_toward(
        &mut self,
        goal: Goal,
        limit: u64,
        observe: Observer<'_>,
    ) -> Result<()> {
        let start = self.state.step;
        let outcome = self.run_observed(limit, goal.step, observe);
        if self.state.step == goal.step && (outcome.is_ok() || start < goal.step) {
            self.state.overshoot = goal.overshoot;
        } else if self.state.step > start {
            self.state.overshoot = 0.0;
        }
        outcome
    }

    /// Looks for values that are not finite, at the end of a run of so many steps.
    pub(crate) fn check(&self, steps: u64) -> Result<()> {
        let with_synapses = steps >= WORTH_CHECKING_SYNAPSES;
        let outcome = (self.executor.as_ref()).map_or(Ok(()), |executor| {
            executor.check(&self.state, with_synapses)
        });
        self.state.setup.ranks.agree(Call::Run, outcome)
    }

    /// Runs the present step up to one of the schedule's pauses, or with `None` to its end.
    pub(crate) fn run_within(&mut self, goal: Goal, pause: Option<usize>) -> Result<()> {
        if self.within_step.is_none() {
            self.run_toward(goal, self.state.step, &mut |_| ControlFlow::Continue(()))?;
        }
        let (state, executor) = (&mut self.state, self.executor.as_mut());
        let executor = executor.expect("nothing drops the executor within a step");
        let outcome = executor.advance_within(state, &mut self.monitors, &self.team, pause);
        (state.populations.iter_mut()).for_each(Neurons::forget_lent_copies);
        share_neurons(state);
        if pause.is_some() {
            self.within_step = self.within_step.or(outcome.is_ok().then_some(false));
            return outcome;
        }
        if self.within_step.take() == Some(true) {
            self.executor = None;
        }
        state.overshoot = if state.step == goal.step {
            goal.overshoot
        } else {
            0.0
        };
        #[cfg(feature = "io")]
        let outcome = outcome.and(self.streams.drain(&mut self.monitors));
        state.setup.ranks.agree(Call::Run, outcome)
    }

    pub(crate) fn step(&mut self) -> Result<()> {
        let next = self.state.step + 1;
        self.run_observed(next, next, &mut |_| ControlFlow::Continue(()))
    }

    /// Runs segment after segment, and tells `observe` of the step that each reaches. Whatever it
    /// returns, every variable is then up to date.
    fn run_observed(&mut self, limit: u64, goal: u64, observe: Observer<'_>) -> Result<()> {
        ensure!(
            !self.state.torn,
            "a panic or a failure of the GPU has left the network in the middle of a step, so it cannot go on"
        );
        self.ensure_between_steps()?;
        ensure!(limit <= MAX_STEPS, TooLarge: "a network cannot run beyond step {MAX_STEPS}");
        self.ensure_ranks_agree(limit)?;
        let Self {
            state,
            monitors,
            team,
            backend,
            executor,
            ..
        } = self;
        let changeover = Changeover::start(self.kernels, state);
        let mut changeover = match self.kernels {
            Kernels::Compiled => state.setup.ranks.agree(Call::Run, changeover)?,
            _ => changeover?,
        };
        let executor = match executor {
            Some(executor) => executor,
            none => none.insert(Executor::new(
                state,
                monitors,
                team,
                &self.schedule,
                backend.as_deref(),
                self.stopwatch.as_ref(),
            )?),
        };
        (state.populations.iter_mut()).for_each(Neurons::forget_lent_copies);
        // Rows that an earlier run failed to write are written even by a run of no steps.
        #[cfg(feature = "io")]
        (state.setup.ranks).agree(Call::Run, self.streams.drain(monitors))?;
        let mut outcome = Ok(());
        while state.step < limit && outcome.is_ok() {
            #[cfg(feature = "io")]
            let end = limit.min(state.step.saturating_add(self.streams.patience(monitors)));
            #[cfg(not(feature = "io"))]
            let end = limit;
            outcome = executor.advance(state, monitors, team, end);
            #[cfg(feature = "io")]
            {
                outcome = outcome.and(self.streams.drain(monitors));
            }
            outcome = state.setup.ranks.agree(Call::Run, outcome);
            changeover.after_segment(state, goal);
            if observe(state.step).is_break() {
                break;
            }
        }
        outcome = outcome.and(executor.settle(state));
        share_neurons(state);
        outcome
    }
}
