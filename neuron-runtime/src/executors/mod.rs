//! The three executors of the [schedule](crate::schedule): the engine on threads, a device, and
//! stepping by hand.

pub(crate) mod device;
mod engine;
pub mod stepping;

pub(crate) use self::engine::share_neurons;

use self::device::Offload;
use self::device::interface::Backend;
use self::engine::Engine;
use crate::error::{Result, ensure};
use crate::monitor::Monitors;
use crate::profile::Stopwatch;
use crate::schedule::{Order, Schedule, health};
use crate::state::State;
use crate::threads::Team;

/// What takes a network through its steps. It holds nothing that cannot be made anew from the state.
pub(crate) enum Executor {
    Threads(Box<Engine>),
    Device(Box<Offload>),
}

impl Executor {
    pub(crate) fn new(
        state: &mut State,
        monitors: &Monitors,
        team: &Team,
        schedule: &Schedule,
        backend: Option<&dyn Backend>,
        stopwatch: Option<&Stopwatch>,
    ) -> Result<Self> {
        let order = Order::of(schedule, state, monitors)?;
        let Some(backend) = backend else {
            let engine = Engine::new(state, monitors, team, order.into(), stopwatch)?;
            return Ok(Self::Threads(engine.into()));
        };
        device::check_support(state, monitors, schedule)?;
        ensure!(stopwatch.is_none(), Unsupported: "a run on a GPU cannot be profiled by object");
        Ok(Self::Device(
            Offload::new(backend, state, monitors, &order)?.into(),
        ))
    }

    /// Runs one segment, with no step from `limit` on.
    pub(crate) fn advance(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        team: &Team,
        limit: u64,
    ) -> Result<()> {
        match self {
            Self::Threads(engine) => engine.advance(state, monitors, team, limit),
            Self::Device(offload) => offload.advance(state, monitors, limit),
        }
    }

    /// Runs the present step up to one of the schedule's pauses, or with `None` to its end.
    pub(crate) fn advance_within(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        team: &Team,
        pause: Option<usize>,
    ) -> Result<()> {
        match self {
            Self::Threads(engine) => engine.advance_within(state, monitors, team, pause),
            Self::Device(_) => unreachable!("a device refuses a schedule with pauses"),
        }
    }

    /// Brings every variable up to date.
    pub(crate) fn settle(&mut self, state: &mut State) -> Result<()> {
        match self {
            Self::Threads(engine) => engine.settle(state),
            Self::Device(offload) => offload.settle(state)?,
        }
        Ok(())
    }

    /// Looks for NaN and blow-ups at every neuron, and if asked at every synapse.
    pub(crate) fn check(&self, state: &State, with_synapses: bool) -> Result<()> {
        let watched = match self {
            Self::Threads(engine) => engine.watched(),
            Self::Device(offload) => offload.watched(),
        };
        health::check(state, watched, with_synapses)
    }

    /// Whether it has copies of the tables and the drives, and does not read them at each step.
    pub(crate) fn copies_inputs(&self) -> bool {
        matches!(self, Self::Device(_))
    }

    /// The number of threads that ran the latest steps.
    pub(crate) fn threads(&self) -> usize {
        match self {
            Self::Threads(engine) => engine.workers(),
            Self::Device(_) => 1,
        }
    }
}
