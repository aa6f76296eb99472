//! What one thread does during a segment of a run.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use super::copies::Copies;
use super::messenger::Messenger;
use super::plan::Plan;
use super::ranks::Relay;
use super::tile::{Half, TileTasks};
use crate::connectivity::RowPart;
use crate::delivery::RESERVED_PARTS;
use crate::error::Result;
use crate::memory::try_with_capacity;
use crate::monitor::{EventMonitors, StateMonitor};
use crate::schedule::health::{CHECK_INTERVAL, Fault};
use crate::state::{Activity, History, State};
use crate::task::StepContext;
use crate::threads::barrier::{Abandoned, Barrier};
use crate::threads::lock;

/// What all workers share during a segment.
pub(super) struct Segment<'a> {
    pub(super) state: &'a State,
    pub(super) plan: &'a Plan,
    pub(super) barrier: &'a Barrier,
    /// Whether the workers' events are in order when they are put end to end.
    pub(super) in_order: bool,
    /// Whether the workers time their tiles.
    pub(super) timing: bool,
    pub(super) relay: &'a Relay,
    pub(super) states: &'a [StateMonitor],
    /// Spike monitors. The last worker fills them, because it has the fewest neurons to update.
    pub(super) events: Mutex<&'a mut EventMonitors>,
    pub(super) steps: Range<u64>,
    /// Whether work that tasks have put off is to be done at the end.
    pub(super) settle: bool,
}

pub(super) struct Worker {
    /// The tiles that it owns, in the order of their populations and neurons.
    pub(super) tiles: Vec<TileTasks>,
    /// Everybody's events up to the last exchange, and after it this worker's own.
    pub(super) history: Vec<History>,
    /// The first step that the last segment did not run.
    pub(super) reached: u64,
    pub(super) fault: Option<Fault>,
    pub(super) copies: Copies,
    index: usize,
    activity: Activity,
    parts: Vec<RowPart>,
    messenger: Messenger,
}

impl Worker {
    /// A worker without tiles, with a copy of `history`, whose messages have up to `longest` words.
    pub(super) fn new(
        index: usize,
        plan: &Plan,
        history: &[History],
        longest: usize,
    ) -> Result<Self> {
        Ok(Self {
            tiles: Vec::new(),
            history: history
                .iter()
                .map(History::try_clone)
                .collect::<Result<_>>()?,
            reached: 0,
            fault: None,
            copies: Copies::default(),
            index,
            activity: Activity::new(plan.depths.len()),
            // The list is made large, so that it shares no cache line with that of another worker.
            parts: try_with_capacity(RESERVED_PARTS, "spikes of a step")?,
            messenger: Messenger::new(index, longest)?,
        })
    }

    pub(super) fn work(&mut self, segment: &Segment<'_>) {
        let _guard = segment.barrier.guard();
        // An error means that another worker has panicked, and that panic is on its way to the
        // caller.
        let _ = self.try_work(segment);
    }

    fn try_work(&mut self, segment: &Segment<'_>) -> Result<(), Abandoned> {
        let Segment {
            state, plan, steps, ..
        } = segment;
        let is_last = self.index + 1 >= segment.barrier.workers();
        let mut monitors = is_last.then(|| lock(&segment.events));

        let (mut step, mut halted) = (steps.start, false);
        // Whether the closing half of the step before has yet to run.
        let mut is_open = false;
        while step < steps.end && !halted {
            let busy = plan.next_busy(step).min(steps.end);
            if busy > step {
                if std::mem::take(&mut is_open) {
                    self.run_stages(segment, Half::Closing, step - 1)?;
                    if plan.lockstep {
                        self.messenger.meet(segment.barrier)?;
                    }
                }
                (monitors.iter_mut()).for_each(|monitors| monitors.record_idle(busy - step));
                step = busy;
                continue;
            }
            let window = step..steps.end.min(step + plan.window);
            step = window.end;
            if plan.lockstep {
                self.run_in_lockstep(segment, window.start, is_open)?;
            } else {
                self.run_freely(segment, window.clone(), is_open);
            }
            is_open = true;
            halted = self.complete(segment, plan.exchanged_last(), window.clone())?;
            if let Some(monitors) = &mut monitors {
                monitors.record(&self.history, window);
            }
        }
        if is_open {
            self.run_stages(segment, Half::Closing, step - 1)?;
        }
        if segment.settle && step == steps.end {
            self.tiles
                .iter_mut()
                .flat_map(TileTasks::tasks)
                .for_each(|task| task.settle(state, step));
        }
        self.reached = step;
        Ok(())
    }

    /// Takes each tile through a whole window before the next, while it is in the cache. No spike
    /// from within the window can reach it yet.
    fn run_freely(&mut self, segment: &Segment<'_>, window: Range<u64>, is_open: bool) {
        let mut now = StepContext {
            state: segment.state,
            populations: self.copies.or(segment.state),
            step: 0,
            history: &mut self.history,
            activity: &mut self.activity,
            unknown_from: window.start,
            monitors: segment.states,
            parts: &mut self.parts,
        };
        let mut clock = segment.timing.then(Instant::now);
        for tile in &mut self.tiles {
            for step in window.clone() {
                if is_open || step > window.start {
                    now.step = step - 1;
                    tile.run_half(Half::Closing, &mut now);
                }
                if step.is_multiple_of(CHECK_INTERVAL) {
                    tile.look_for_fault(
                        &mut self.fault,
                        &segment.plan.watched,
                        now.populations,
                        step,
                    );
                }

                now.step = step;
                tile.run_half(Half::Opening, &mut now);
            }
            if let Some(clock) = &mut clock {
                let started = std::mem::replace(clock, Instant::now());
                tile.spent += *clock - started;
            }
        }
    }

    fn run_in_lockstep(
        &mut self,
        segment: &Segment<'_>,
        step: u64,
        is_open: bool,
    ) -> Result<(), Abandoned> {
        if is_open {
            self.run_stages(segment, Half::Closing, step - 1)?;
            self.messenger.meet(segment.barrier)?;
        }
        self.look_for_faults(segment, step)?;
        self.run_stages(segment, Half::Opening, step)
    }

    fn look_for_faults(&mut self, segment: &Segment<'_>, step: u64) -> Result<(), Abandoned> {
        if step.is_multiple_of(CHECK_INTERVAL) {
            let (watched, populations) = (&segment.plan.watched, &segment.state.populations);
            for tile in &self.tiles {
                tile.look_for_fault(&mut self.fault, watched, populations, step);
            }
            self.messenger.meet(segment.barrier)?;
        }
        Ok(())
    }

    /// Runs one step alone, from its start or a pause up to a pause or its end.
    pub(super) fn work_within(
        &mut self,
        segment: &Segment<'_>,
        from: Option<usize>,
        to: Option<usize>,
    ) {
        let (step, [opening, closing]) = (segment.steps.start, segment.plan.stages);
        let mut work = || {
            if from.is_none() {
                (self.history.iter_mut()).for_each(|history| history.at_mut(step).clear());
                self.look_for_faults(segment, step)?;
            }
            let stages = from.unwrap_or(0)..to.unwrap_or(opening + closing);
            for stage in stages.start..stages.end.min(opening) {
                self.run_stage(segment, Half::Opening, stage, step)?;
            }
            if from.is_none_or(|from| from < opening) && stages.end >= opening {
                self.complete(segment, segment.plan.exchanged_last(), step..step + 1)?;
                lock(&segment.events).record(&self.history, step..step + 1);
            }
            (stages.start.max(opening)..stages.end)
                .try_for_each(|stage| self.run_stage(segment, Half::Closing, stage - opening, step))
        };
        // A lone worker cannot be abandoned.
        let _ = work();
    }

    fn run_stages(
        &mut self,
        segment: &Segment<'_>,
        half: Half,
        step: u64,
    ) -> Result<(), Abandoned> {
        for stage in 0..segment.plan.stages[half as usize] {
            if stage > 0 {
                self.messenger.meet(segment.barrier)?;
            }
            self.run_stage(segment, half, stage, step)?;
        }
        Ok(())
    }

    fn run_stage(
        &mut self,
        segment: &Segment<'_>,
        half: Half,
        stage: usize,
        step: u64,
    ) -> Result<(), Abandoned> {
        let mut exchanges = segment.plan.exchanges.iter().flatten();
        if let Some(&(_, channel)) = exchanges.find(|it| (Half::Opening, it.0) == (half, stage)) {
            return (self.complete(segment, channel..channel + 1, step..step + 1)).map(drop);
        }
        let mut now = StepContext {
            state: segment.state,
            populations: self.copies.or(segment.state),
            step,
            history: &mut self.history,
            activity: &mut self.activity,
            // The closing half comes after the exchange, and so knows the events of this step too.
            unknown_from: step + half as u64,
            monitors: segment.states,
            parts: &mut self.parts,
        };
        (self.tiles.iter_mut()).for_each(|tile| tile.run(half, stage, &mut now));
        Ok(())
    }

    /// Completes some channels of the history for a window, and says whether any worker or rank has
    /// found a fault.
    fn complete(
        &mut self,
        segment: &Segment<'_>,
        channels: Range<usize>,
        window: Range<u64>,
    ) -> Result<bool, Abandoned> {
        let (ranks, barrier) = (segment.state.setup.ranks, segment.barrier);
        let (history, fault) = (&mut self.history[channels], self.fault.is_some());
        let fault = self
            .messenger
            .swap(barrier, history, window.clone(), fault)?;
        if !segment.in_order {
            for history in &mut *history {
                window
                    .clone()
                    .for_each(|step| history.at_mut(step).sort_unstable());
            }
        }
        if !ranks.are_several() {
            return Ok(fault);
        }
        if self.index == 0 {
            segment.relay.fetch(ranks, history, window.clone(), fault);
        }
        self.messenger.meet(barrier)?;
        Ok(segment.relay.spread(history, window))
    }
}
