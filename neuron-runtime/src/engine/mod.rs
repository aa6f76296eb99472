//! The engine: it turns a network into tasks for each tile, and has workers run them.
//!
//! A step has two halves. The *opening* ends with the thresholds; then the workers exchange their
//! spikes; the *closing* delivers them and runs the resets. Every neuron has one owner, which
//! applies its input in a fixed order, so no result depends on the number of workers.

mod backlog;
mod balance;
mod batch;
mod copies;
mod crew;
mod deferred;
mod deliver;
mod exchange;
mod flight;
mod flush;
mod health;
mod layout;
mod lineup;
mod messenger;
mod neuron_tasks;
pub(crate) mod offload;
mod order;
mod plain;
mod plan;
mod ranks;
mod reader;
mod sample;
mod scatter;
mod scope;
mod spiking;
mod sums;
mod sweep;
mod tiling;
mod timed;
mod tuner;
mod waiting;
mod worker;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::time::Instant;

pub(crate) use self::flush::{FLUSH_INTERVAL, negligible};
pub(crate) use self::ranks::share_neurons;
pub(crate) use self::reader::read_neurons;
pub(crate) use self::sample::read_synapses;
pub(crate) use self::sweep::initialise;
pub(crate) use self::tiling::choose_tiles;

use self::copies::Copies;
use self::crew::Crew;
use self::flight::Span;
use self::plan::Plan;
use self::ranks::Relay;
use self::spiking::Recovery;

use self::tuner::Tuner;
use self::worker::Segment;
use crate::cluster::Call;
use crate::error::Result;
use crate::monitor::{Monitors, StateMonitor};
use crate::state::{Core, History, Neurons};
use crate::team::Team;

/// Putting off `on_post` pays if at least this many steps pass before anything must be up to date.
const WORTH_DEFERRING: u64 = 128;

/// What a task sees of the step that it runs in.
struct Now<'a> {
    /// Without its history, of which each worker has a copy.
    core: &'a Core,
    /// Those of `core`, or the worker's copies of them.
    populations: &'a [Neurons],
    step: u64,
    history: &'a mut [History],
    /// The first step of which `history` may lack the events of other tiles.
    unknown_from: u64,
    monitors: &'a [StateMonitor],
    /// Working space.
    spans: &'a mut Vec<Span>,
}

/// The most bytes that tasks may ask for while they run.
#[derive(Clone, Copy, Default)]
struct Growth {
    own: usize,
    /// For the working space that all tasks of a worker use in turn.
    spans: usize,
}

impl Growth {
    fn and(self, other: Self) -> Self {
        Self {
            own: self.own.saturating_add(other.own),
            spans: self.spans.max(other.spans),
        }
    }
}

/// One job of one step on one tile, with whatever it keeps from step to step.
trait Task: Send {
    fn run(&mut self, now: &mut Now<'_>);

    /// Called before a segment of a run. `defer` says whether work may be put off until `settle`.
    fn begin(&mut self, _core: &Core, _defer: bool) -> Result<()> {
        Ok(())
    }

    /// How much its lists may grow in the first `steps` of the segment that has begun.
    fn growth(&self, _core: &Core, _steps: u64) -> Growth {
        Growth::default()
    }

    /// Does whatever was put off in the steps before `step`.
    fn settle(&mut self, _core: &Core, _step: u64) {}
}

/// A network that is ready to run. It holds nothing that cannot be made anew from the [`Core`], and
/// is dropped whenever that changes in more than the values of its variables.
pub(crate) struct Engine {
    plan: Plan,
    crew: Crew,
    relay: Relay,
    tuner: Tuner,
    /// Whether tasks may be holding work that they have put off.
    deferring: bool,
    /// The step from which a new engine would be faster.
    outdated_at: u64,
}

impl Engine {
    pub(crate) fn new(core: &mut Core, monitors: &Monitors, team: &Team) -> Result<Self> {
        core.check_complete()?;
        let ranks = core.setup.ranks;
        let room = sums::add_spare_columns(core).and_then(|()| Recovery::ensure_room(core));
        ranks.agree(Call::Start, room)?;
        for index in 0..core.populations.len() {
            core.populations[index].tiles =
                Some(choose_tiles(&core.populations, index, None, team));
        }
        let (plan, units) = Plan::new(core, monitors)?;
        let work = units.iter().map(|unit| unit.work).sum();
        let tuner = Tuner::new(team, units.len(), work, plan.window);
        let deepened = (core.history.iter_mut().zip(&plan.depths))
            .try_for_each(|(history, &depth)| history.deepen(depth, core.step));
        let crew = ranks.agree(Call::Start, deepened.and_then(|()| Crew::new(units)))?;
        Ok(Self {
            tuner,
            plan,
            crew,
            relay: Relay::default(),
            outdated_at: deferred::possible_from(core),
            deferring: false,
        })
    }

    /// Runs one segment: some milliseconds' worth of steps, and none from `limit` on. Every variable
    /// is up to date once `limit` is reached; before that, only after [`Self::settle`].
    pub(crate) fn advance(
        &mut self,
        core: &mut Core,
        monitors: &mut Monitors,
        team: &Team,
        limit: u64,
    ) -> Result<()> {
        if core.step >= self.outdated_at {
            self.settle(core);
            *self = Self::new(core, monitors, team)?;
        }
        let (start, ranks) = (core.step, core.setup.ranks);
        let (workers, steps) = self.tuner.next(limit - start);
        let steps = ranks.min(Call::Run, steps);
        self.deferring |= limit - start >= WORTH_DEFERRING;
        let affordable = self.prepare(core, monitors, team, workers, steps);
        let steps = ranks.min(Call::Run, ranks.agree(Call::Run, affordable)?);
        let end = start + steps;
        if Copies::pay(core, &self.plan, workers, steps) {
            self.crew
                .iter_mut()
                .skip(1)
                .for_each(|worker| worker.copies.take(core));
        }

        std::mem::swap(&mut self.crew.first().history, &mut core.history);
        let segment = Segment {
            core,
            plan: &self.plan,
            exchange: &self.crew.exchange,
            in_order: self.crew.in_order,
            timing: self.crew.timing,
            relay: &self.relay,
            states: &monitors.states,
            events: Mutex::new(&mut monitors.events),
            steps: start..end,

            settle: end == limit,
        };
        let clock = (steps > 1 || self.tuner.is_choosing()).then(Instant::now);
        let work = |index: usize| lock(&self.crew.workers[index]).work(&segment);
        let outcome = catch_unwind(AssertUnwindSafe(|| team.run(workers, &work)));
        let elapsed = clock.map(|clock| clock.elapsed());
        std::mem::swap(&mut self.crew.first().history, &mut core.history);

        for worker in self.crew.iter_mut() {
            worker.copies.give_back(core, &worker.units);
        }

        let started = outcome.unwrap_or_else(|panic| {
            core.torn = true;
            monitors.end(start..start);
            resume_unwind(panic)
        });
        if started.is_ok() {
            core.step = self.crew.first().reached;
        }
        monitors.end(start..core.step);
        let fault = self
            .crew
            .iter_mut()
            .filter_map(|worker| worker.fault.take())
            .min();
        if let Some(elapsed) = elapsed {
            self.tuner.report(workers, steps, elapsed);
            self.crew.review(elapsed, &self.plan, &core.history);
        }
        self.deferring &= core.step < limit;
        started.and(fault.map_or(Ok(()), |fault| Err(fault.into_error(core))))
    }

    /// Does all that may run out of memory ahead of a segment, and returns how many of its steps
    /// can run.
    fn prepare(
        &mut self,
        core: &Core,
        monitors: &mut Monitors,
        team: &Team,
        workers: usize,
        steps: u64,
    ) -> Result<u64> {
        team.start(workers)?;
        if workers != self.workers() {
            self.crew.resize(workers, &self.plan, &core.history)?;
        }
        let defer = self.deferring;
        self.crew
            .tasks()
            .try_for_each(|task| task.begin(core, defer))?;
        let messages = ranks::message_growth(core, self.plan.window);
        monitors.begin_some(core.step..core.step + steps, |steps| {
            let tasks = self.crew.tasks().map(|task| task.growth(core, steps));
            let Growth { own, spans } = tasks.fold(Growth::default(), Growth::and);
            let histories = core.history.iter().map(|history| history.growth(steps));
            let of_worker = histories.fold(spans, usize::saturating_add);
            of_worker
                .saturating_mul(workers)
                .saturating_add(own)
                .saturating_add(messages)
        })
    }

    /// Brings every variable up to date, for a run that ends before its limit.
    pub(crate) fn settle(&mut self, core: &Core) {
        if std::mem::take(&mut self.deferring) {
            self.crew
                .tasks()
                .for_each(|task| task.settle(core, core.step));
        }
    }

    /// The number of workers in the last segment.
    pub(crate) fn workers(&self) -> usize {
        self.crew.workers.len()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
