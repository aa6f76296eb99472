//! Running a network.

use super::{Inner, Network};
use crate::cluster::Call;
use crate::engine::offload::Offload;
use crate::engine::{Engine, share_neurons};
use crate::error::{Result, ensure};
use crate::limits::MAX_STEPS;
use crate::monitor::Monitors;
use crate::real::Real;
use crate::state::{Core, Neurons};
use crate::team::Team;
use crate::units::Time;

/// After a run of this many steps, a look at every synapse adds little to its cost.
const WORTH_CHECKING_SYNAPSES: u64 = 1000;

/// A duration may exceed whole steps by this part of one without taking another, as in Brian2.
const ROUNDING: f64 = 1e-4;

/// The end of a run.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) step: u64,
    /// The part of a step by which that is later than was asked for.
    overshoot: f64,
}

/// What takes a network through its steps.
pub(crate) enum Runner {
    Threads(Engine),
    Device(Offload),
}

impl Runner {
    /// Runs one segment, with no step from `limit` on.
    fn advance(
        &mut self,
        core: &mut Core,
        monitors: &mut Monitors,
        team: &Team,
        limit: u64,
    ) -> Result<()> {
        match self {
            Self::Threads(engine) => engine.advance(core, monitors, team, limit),
            Self::Device(offload) => offload.advance(core, monitors, limit),
        }
    }

    /// Brings every variable up to date.
    fn settle(&mut self, core: &mut Core) -> Result<()> {
        match self {
            Self::Threads(engine) => engine.settle(core),
            Self::Device(offload) => offload.settle(core)?,
        }
        Ok(())
    }

    /// The number of threads that ran the latest steps.
    pub(super) fn threads(&self) -> usize {
        match self {
            Self::Threads(engine) => engine.workers(),
            Self::Device(_) => 1,
        }
    }
}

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
        self.inner.run(duration.to_si())
    }

    /// Runs one step.
    ///
    /// # Errors
    /// As for [`run`](Self::run), but only every 256th step looks for NaN.
    pub fn step(&mut self) -> Result<()> {
        self.inner.run_until(self.inner.core.step + 1)
    }
}

impl Inner {
    fn run(&mut self, seconds: f64) -> Result<()> {
        let (start, goal) = (self.core.step, self.goal_after(seconds)?);
        self.run_toward(goal, goal.step, &|_| {})?;
        self.check(goal.step - start)
    }

    /// Where a run of this length ends.
    pub(crate) fn goal_after(&self, seconds: f64) -> Result<Goal> {
        let Core {
            step, overshoot, ..
        } = self.core;
        let wanted = seconds / self.core.setup.dt;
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
        observe: &dyn Fn(u64),
    ) -> Result<()> {
        let start = self.core.step;
        let outcome = self.run_observed(limit, observe);
        if self.core.step == goal.step && (outcome.is_ok() || start < goal.step) {
            self.core.overshoot = goal.overshoot;
        } else if self.core.step > start {
            self.core.overshoot = 0.0;
        }
        outcome
    }

    /// Drops a device's copy of the network, which has the tables and drives built in.
    pub(super) fn forget_device(&mut self) {
        self.engine
            .take_if(|runner| matches!(runner, Runner::Device(_)));
    }

    /// Looks for values that are not finite, at the end of a run of so many steps.
    pub(crate) fn check(&self, steps: u64) -> Result<()> {
        let with_synapses = steps >= WORTH_CHECKING_SYNAPSES;
        let outcome = match &self.engine {
            Some(Runner::Threads(engine)) => engine.check(&self.core, with_synapses),
            Some(Runner::Device(offload)) => offload.check(&self.core, with_synapses),
            None => Ok(()),
        };
        self.core.setup.ranks.agree(Call::Run, outcome)
    }

    /// Runs segment after segment. Whatever it returns, every variable is then up to date.
    fn run_until(&mut self, limit: u64) -> Result<()> {
        self.run_observed(limit, &|_| {})
    }

    /// As [`Self::run_until`], telling `observe` of the step that each segment reaches.
    fn run_observed(&mut self, limit: u64, observe: &dyn Fn(u64)) -> Result<()> {
        ensure!(
            !self.core.torn,
            "a panic or a failure of the GPU has left the network in the middle of a step, so it cannot go on"
        );
        ensure!(limit <= MAX_STEPS, TooLarge: "a network cannot run beyond step {MAX_STEPS}");
        self.ensure_ranks_agree(limit)?;
        let Self {
            core,
            monitors,
            team,
            backend,
            engine,
            ..
        } = self;
        let runner = match (engine, backend) {
            (Some(runner), _) => runner,
            (none, None) => none.insert(Runner::Threads(Engine::new(core, monitors, team)?)),
            (none, Some(backend)) => {
                none.insert(Runner::Device(Offload::new(&**backend, core, monitors)?))
            }
        };
        (core.populations.iter_mut()).for_each(Neurons::forget_lent_copies);
        // Rows that an earlier run failed to write are written even by a run of no steps.
        #[cfg(feature = "io")]
        (core.setup.ranks).agree(Call::Run, self.streams.drain(monitors))?;
        let mut outcome = Ok(());
        while core.step < limit && outcome.is_ok() {
            #[cfg(feature = "io")]
            let limit = limit.min(core.step.saturating_add(self.streams.patience(monitors)));
            outcome = runner.advance(core, monitors, team, limit);
            #[cfg(feature = "io")]
            {
                outcome = outcome.and(self.streams.drain(monitors));
            }
            outcome = core.setup.ranks.agree(Call::Run, outcome);
            observe(core.step);
        }
        outcome = outcome.and(runner.settle(core));
        share_neurons(core);
        outcome
    }
}
