//! Running a network.

use super::{Inner, Network};
use crate::cluster::Call;
use crate::engine::offload::Offload;
use crate::engine::{Engine, share_neurons};
use crate::error::{Result, ensure};
use crate::limits::MAX_STEPS;
use crate::monitor::Monitors;
use crate::real::Real;
use crate::state::Core;
use crate::team::Team;
use crate::units::Time;

/// After a run of this many steps, a look at every synapse adds little to its cost.
const WORTH_CHECKING_SYNAPSES: u64 = 1000;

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
    /// Runs for a time, rounded up to whole steps. A run in pieces gives the same bits as one run.
    ///
    /// # Errors
    /// If the duration is negative, or a table or link is missing. Also if a variable becomes NaN
    /// or infinite: that is looked for every 256 steps and at the end, and the run stops there.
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
        let steps = self.steps_in(seconds)?;
        self.run_until(self.core.step + steps)?;
        self.check(steps)
    }

    /// The steps of a run of this length.
    pub(crate) fn steps_in(&self, seconds: f64) -> Result<u64> {
        // The time left of a finished run may be a rounding error below zero.
        ensure!(
            seconds >= -1e-4 * self.core.setup.dt,
            "the duration of a run must not be negative or NaN, but is {seconds} s"
        );
        // As in Brian2, a rounding error does not add a step.
        let steps = (seconds / self.core.setup.dt - 1e-4).ceil();
        ensure!(steps <= (MAX_STEPS - self.core.step) as f64, TooLarge: "a run of {seconds} s would go beyond step {MAX_STEPS}");
        Ok(steps as u64)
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
    pub(crate) fn run_until(&mut self, limit: u64) -> Result<()> {
        self.run_observed(limit, &|_| {})
    }

    /// As [`Self::run_until`], telling `observe` of the step that each segment reaches.
    pub(crate) fn run_observed(&mut self, limit: u64, observe: &dyn Fn(u64)) -> Result<()> {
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
