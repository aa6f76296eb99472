//! The engine: it turns a network into tasks for each tile, and has workers run them.
//!
//! A step has two halves. The *opening* ends with the thresholds; then the workers exchange their
//! spikes; the *closing* delivers them and runs the resets. Every neuron has one owner, which
//! applies its input in a fixed order, so no result depends on the number of workers.
//!
//! No spike arrives sooner than the shortest delay, so workers need to meet only once in a *window*
//! of that many steps. A run is cut into *segments* of some milliseconds, between which the calling
//! thread is alone and may write files or choose another number of workers.
//!
//! ```text
//!            |------------- one window ------------|
//! worker 0:  closing, opening, ... closing, opening | barrier | closing, opening, ...
//! worker 1:  closing, opening, ... closing, opening | barrier | closing, opening, ...
//!                                                     spikes
//! ```

mod copies;
mod crew;
mod messenger;
mod plan;
mod planner;
mod ranks;
mod tasks;
mod tile;
mod worker;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use self::copies::Copies;
use self::crew::Crew;
use self::plan::Plan;
use self::ranks::Relay;
pub(crate) use self::ranks::share_neurons;
use self::tasks::Recovery;
use self::worker::Segment;
use crate::cluster::Call;
use crate::delivery::deferrable_from;
use crate::error::Result;
use crate::monitor::{Monitors, SpikeMonitor};
use crate::profile::Stopwatch;
use crate::schedule::health::Watched;
use crate::schedule::{Order, add_spare_columns};
use crate::state::State;
use crate::task::Growth;
use crate::threads::tuner::Tuner;
use crate::threads::{Team, lock};
use crate::wiring::choose_tiles;

/// Putting off `on_post` pays if at least this many steps pass before anything must be up to date.
const WORTH_DEFERRING: u64 = 128;

/// A network that is ready to run. It holds nothing that cannot be made anew from the [`State`], and
/// is dropped whenever that changes in more than the values of its variables.
pub(crate) struct Engine {
    order: Arc<Order>,
    plan: Plan,
    crew: Crew,
    relay: Relay,
    tuner: Tuner,
    /// Whether tasks may be holding work that they have put off.
    deferring: bool,
    /// The step from which a new engine would be faster.
    outdated_at: u64,
    /// While a step waits for a callback, the stage with which it goes on.
    waiting_at: Option<usize>,
    /// Present during a run that is being profiled.
    stopwatch: Option<Stopwatch>,
}

impl Engine {
    pub(crate) fn new(
        state: &mut State,
        monitors: &Monitors,
        team: &Team,
        order: Arc<Order>,
        stopwatch: Option<&Stopwatch>,
    ) -> Result<Self> {
        state.check_complete()?;
        order.time_pathways(state)?;
        let ranks = state.setup.ranks;
        let room = add_spare_columns(state, &order).and_then(|()| Recovery::ensure_room(state));
        ranks.agree(Call::Start, room)?;
        for index in 0..state.populations.len() {
            state.populations[index].tiles =
                Some(choose_tiles(&state.populations, index, None, team));
        }
        let (plan, tiles) = Plan::new(state, monitors, &order, stopwatch)?;
        let work = tiles.iter().map(|tile| tile.work).sum();
        let tuner = Tuner::new(team, tiles.len(), work, plan.window);
        let deepened = (state.history.iter_mut().zip(&plan.depths))
            .try_for_each(|(history, &depth)| history.deepen(depth, state.step));
        let crew = ranks.agree(Call::Start, deepened.and_then(|()| Crew::new(tiles, &plan)))?;
        Ok(Self {
            tuner,
            order,
            waiting_at: None,
            plan,
            crew,
            relay: Relay::default(),
            outdated_at: deferrable_from(state),
            stopwatch: stopwatch.cloned(),
            deferring: false,
        })
    }

    /// Runs one segment: some milliseconds' worth of steps, and none from `limit` on. Every variable
    /// is up to date once `limit` is reached; before that, only after [`Self::settle`].
    pub(crate) fn advance(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        team: &Team,
        limit: u64,
    ) -> Result<()> {
        if state.step >= self.outdated_at {
            self.settle(state);
            *self = Self::new(
                state,
                monitors,
                team,
                self.order.clone(),
                self.stopwatch.as_ref(),
            )?;
        }
        let (start, ranks) = (state.step, state.setup.ranks);
        let (workers, steps) = self.tuner.next(limit - start);
        let steps = ranks.min(Call::Run, steps);
        self.deferring |= limit - start >= WORTH_DEFERRING;
        let affordable = self.prepare(state, monitors, team, workers, steps);
        let steps = ranks.min(Call::Run, ranks.agree(Call::Run, affordable)?);
        let end = start + steps;
        if Copies::pay(state, &self.plan, workers, steps) {
            self.crew
                .iter_mut()
                .skip(1)
                .for_each(|worker| worker.copies.take(state));
        }

        std::mem::swap(&mut self.crew.first().history, &mut state.history);
        let segment = self.segment(state, monitors, start..end, end == limit);
        let clock = (steps > 1 || self.tuner.is_choosing()).then(Instant::now);
        let work = |index: usize| lock(&self.crew.workers[index]).work(&segment);
        let outcome = catch_unwind(AssertUnwindSafe(|| team.run(workers, &work)));
        let elapsed = clock.map(|clock| clock.elapsed());
        std::mem::swap(&mut self.crew.first().history, &mut state.history);

        for worker in self.crew.iter_mut() {
            worker.copies.give_back(state, &worker.tiles);
        }

        let started = outcome.unwrap_or_else(|panic| {
            state.torn = true;
            monitors.end(start..start);
            resume_unwind(panic)
        });
        if started.is_ok() {
            state.step = self.crew.first().reached;
        }
        monitors.end(start..state.step);
        let fault = self
            .crew
            .iter_mut()
            .filter_map(|worker| worker.fault.take())
            .min();
        if let Some(elapsed) = elapsed {
            self.tuner.report(workers, steps, elapsed);
            self.crew.review(elapsed, &self.plan, &state.history);
        }
        self.deferring &= state.step < limit;
        started.and(fault.map_or(Ok(()), |fault| Err(fault.into_error(state))))
    }

    /// Runs the present step up to a pause, or with `None` to its end. The calling thread does it alone.
    pub(crate) fn advance_within(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        team: &Team,
        pause: Option<usize>,
    ) -> Result<()> {
        let step = state.step;
        if self.waiting_at.is_none() {
            let ready = self.prepare(state, monitors, team, 1, 1);
            state.setup.ranks.agree(Call::Run, ready)?;
        }
        let pause = pause.map(|pause| &self.plan.pauses[pause]);
        let (from, to) = (self.waiting_at, pause.map(|pause| pause.stage));
        // A panic leaves this set.
        state.torn = true;
        std::mem::swap(&mut self.crew.first().history, &mut state.history);
        let segment = self.segment(state, monitors, step..step + 1, false);
        lock(&self.crew.workers[0]).work_within(&segment, from, to);
        std::mem::swap(&mut self.crew.first().history, &mut state.history);
        (state.torn, self.waiting_at) = (false, to);

        if let Some(pause) = pause {
            (pause.sampled.iter()).for_each(|&monitor| monitors.states[monitor].end(step + 1));
            (monitors.events.spikes.iter_mut()).for_each(SpikeMonitor::sort_in_values);
            return Ok(());
        }
        state.step += 1;
        monitors.end(step..state.step);
        let fault = self.crew.first().fault.take();
        fault.map_or(Ok(()), |fault| Err(fault.into_error(state)))
    }

    fn segment<'a>(
        &'a self,
        state: &'a State,
        monitors: &'a mut Monitors,
        steps: Range<u64>,
        settle: bool,
    ) -> Segment<'a> {
        Segment {
            state,
            plan: &self.plan,
            barrier: &self.crew.barrier,
            in_order: self.crew.in_order,
            timing: self.crew.timing,
            relay: &self.relay,
            states: &monitors.states,
            events: Mutex::new(&mut monitors.events),
            steps,
            settle,
        }
    }

    /// Does all that may run out of memory ahead of a segment, and returns how many of its steps
    /// can run.
    fn prepare(
        &mut self,
        state: &State,
        monitors: &mut Monitors,
        team: &Team,
        workers: usize,
        steps: u64,
    ) -> Result<u64> {
        team.start(workers)?;
        if workers != self.workers() {
            self.crew.resize(workers, &self.plan, &state.history)?;
        }
        let defer = self.deferring;
        self.crew
            .tasks()
            .try_for_each(|task| task.begin(state, defer))?;
        let messages = ranks::message_growth(state, self.plan.window);
        monitors.begin_some(state.step..state.step + steps, |steps| {
            let tasks = self.crew.tasks().map(|task| task.growth(state, steps));
            let Growth { own, parts } = tasks.fold(Growth::default(), Growth::and);
            let histories = state.history.iter().map(|history| history.growth(steps));
            let of_worker = histories.fold(parts, usize::saturating_add);
            of_worker
                .saturating_mul(workers)
                .saturating_add(own)
                .saturating_add(messages)
        })
    }

    /// Brings every variable up to date, for a run that ends before its limit.
    pub(crate) fn settle(&mut self, state: &State) {
        if std::mem::take(&mut self.deferring) {
            self.crew
                .tasks()
                .for_each(|task| task.settle(state, state.step));
        }
    }

    pub(crate) fn watched(&self) -> &Watched {
        &self.plan.watched
    }

    /// The number of workers in the last segment.
    pub(crate) fn workers(&self) -> usize {
        self.crew.workers.len()
    }
}
