//! What one thread does during a segment of a run.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use super::copies::Copies;
use super::exchange::{Abandoned, Exchange};
use super::flight::{RESERVED_SPANS, Span};
use super::health::{CHECK_INTERVAL, Fault};
use super::messenger::Messenger;
use super::plan::{Half, Plan, Unit};
use super::ranks::Relay;
use super::{Now, lock};
use crate::error::Result;
use crate::memory::try_with_capacity;
use crate::monitor::{EventMonitors, StateMonitor};
use crate::state::{Core, History};

/// What all workers share during a segment.
pub(super) struct Segment<'a> {
    pub(super) core: &'a Core,
    pub(super) plan: &'a Plan,
    pub(super) exchange: &'a Exchange,
    /// As in [`Crew`](super::crew::Crew).
    pub(super) in_order: bool,
    pub(super) timing: bool,
    pub(super) relay: &'a Relay,
    pub(super) states: &'a [StateMonitor],
    /// The last worker holds them. If the tiles differ, its own are the shortest.
    pub(super) events: Mutex<&'a mut EventMonitors>,
    pub(super) steps: Range<u64>,

    pub(super) settle: bool,
}

pub(super) struct Worker {
    /// In the order of their populations and neurons.
    pub(super) units: Vec<Unit>,
    /// Everybody's events up to the last exchange, and after it this worker's own.
    pub(super) history: Vec<History>,
    /// The first step that the last segment did not run.
    pub(super) reached: u64,
    pub(super) fault: Option<Fault>,
    pub(super) copies: Copies,
    index: usize,
    spans: Vec<Span>,
    messenger: Messenger,
}

impl Worker {
    /// A worker without units, with a copy of `history`, whose messages have up to `longest` words.
    pub(super) fn new(index: usize, history: &[History], longest: usize) -> Result<Self> {
        Ok(Self {
            units: Vec::new(),
            history: history
                .iter()
                .map(History::try_clone)
                .collect::<Result<_>>()?,
            reached: 0,
            fault: None,
            copies: Copies::default(),
            index,
            // A large block costs nothing until it is used, and shares no cache line with others.
            spans: try_with_capacity(RESERVED_SPANS, "spikes of a step")?,
            messenger: Messenger::new(index, longest)?,
        })
    }

    pub(super) fn work(&mut self, segment: &Segment<'_>) {
        let _guard = segment.exchange.guard();
        // If the others have gone, the panic that made them go is on its way to the caller.
        let _ = self.try_work(segment);
    }

    fn try_work(&mut self, segment: &Segment<'_>) -> Result<(), Abandoned> {
        let Segment {
            core, plan, steps, ..
        } = segment;
        let is_last = self.index + 1 >= segment.exchange.workers();
        let mut monitors = is_last.then(|| lock(&segment.events));

        let (mut step, mut halted) = (steps.start, false);
        while step < steps.end && !halted {
            let window = step..steps.end.min(step + plan.window);
            step = window.end;
            for history in &mut self.history {
                window.clone().for_each(|step| history.at_mut(step).clear());
            }
            if plan.lockstep {
                self.run_in_lockstep(segment, window.start)?;
            } else {
                self.run_freely(segment, window.clone());
            }
            halted = self.complete(segment, window.clone())?;
            if let Some(monitors) = &mut monitors {
                monitors.record(&self.history, window);
            }
        }
        self.run_stages(segment, Half::Closing, step - 1)?;
        if segment.settle && step == steps.end {
            self.units
                .iter_mut()
                .flat_map(Unit::tasks)
                .for_each(|task| task.settle(core, step));
        }
        self.reached = step;
        Ok(())
    }

    /// Takes each tile through a whole window before the next, while it is in the cache. No spike
    /// from within the window can reach it yet.
    fn run_freely(&mut self, segment: &Segment<'_>, window: Range<u64>) {
        let mut now = Now {
            core: segment.core,
            populations: self.copies.or(segment.core),
            step: 0,
            history: &mut self.history,
            unknown_from: window.start,
            monitors: segment.states,
            spans: &mut self.spans,
        };
        let mut clock = segment.timing.then(Instant::now);
        for unit in &mut self.units {
            for step in window.clone() {
                if step > segment.steps.start {
                    now.step = step - 1;
                    unit.run(Half::Closing, 0, &mut now);
                }
                if step.is_multiple_of(CHECK_INTERVAL) {
                    Fault::look(&mut self.fault, segment.plan, now.populations, unit, step);
                }

                now.step = step;
                unit.run(Half::Opening, 0, &mut now);
            }
            if let Some(clock) = &mut clock {
                let started = std::mem::replace(clock, Instant::now());
                unit.spent += *clock - started;
            }
        }
    }

    fn run_in_lockstep(&mut self, segment: &Segment<'_>, step: u64) -> Result<(), Abandoned> {
        if step > segment.steps.start {
            self.run_stages(segment, Half::Closing, step - 1)?;
            self.messenger.meet(segment.exchange)?;
        }
        if step.is_multiple_of(CHECK_INTERVAL) {
            self.units.iter().for_each(|unit| {
                Fault::look(
                    &mut self.fault,
                    segment.plan,
                    &segment.core.populations,
                    unit,
                    step,
                )
            });
            self.messenger.meet(segment.exchange)?;
        }
        self.run_stages(segment, Half::Opening, step)
    }

    fn run_stages(
        &mut self,
        segment: &Segment<'_>,
        half: Half,
        step: u64,
    ) -> Result<(), Abandoned> {
        for stage in 0..segment.plan.stages[half as usize] {
            if stage > 0 {
                self.messenger.meet(segment.exchange)?;
            }
            let mut now = Now {
                core: segment.core,
                populations: self.copies.or(segment.core),
                step,
                history: &mut self.history,
                // The exchange comes between the halves.
                unknown_from: step + half as u64,
                monitors: segment.states,
                spans: &mut self.spans,
            };
            self.units
                .iter_mut()
                .for_each(|unit| unit.run(half, stage, &mut now));
        }
        Ok(())
    }

    /// Completes the history of a window, and says whether any worker or rank has found a fault.
    fn complete(&mut self, segment: &Segment<'_>, window: Range<u64>) -> Result<bool, Abandoned> {
        let (ranks, exchange) = (segment.core.setup.ranks, segment.exchange);
        let fault = self.messenger.swap(
            exchange,
            &mut self.history,
            window.clone(),
            self.fault.is_some(),
        )?;
        if !segment.in_order {
            for history in &mut self.history {
                window
                    .clone()
                    .for_each(|step| history.at_mut(step).sort_unstable());
            }
        }
        if !ranks.are_several() {
            return Ok(fault);
        }
        if self.index == 0 {
            segment
                .relay
                .fetch(ranks, &self.history, window.clone(), fault);
        }
        self.messenger.meet(exchange)?;
        Ok(segment.relay.spread(&mut self.history, window))
    }
}
