//! What one thread does during a segment of a run.

use std::ops::Range;
use std::sync::Mutex;

use super::copies::Copies;
use super::exchange::{Abandoned, Exchange};
use super::health::{CHECK_INTERVAL, Fault};
use super::plan::{Half, Plan, Unit};
use super::ranks::Relay;
use super::scatter::Lineup;
use super::{Now, Scratch, lock};
use crate::monitor::{EventMonitors, StateMonitor};
use crate::state::{Core, History};

/// What all workers share during a segment.
pub(super) struct Segment<'a> {
    pub(super) core: &'a Core,
    pub(super) plan: &'a Plan,
    pub(super) exchange: &'a Exchange,
    pub(super) relay: &'a Relay,
    pub(super) states: &'a [StateMonitor],
    /// The last worker holds them. If the tiles differ, its own are the shortest.
    pub(super) events: Mutex<&'a mut EventMonitors>,
    pub(super) steps: Range<u64>,
    pub(super) defer: bool,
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
    meetings: u32,
    scratch: Scratch,
    message: Vec<u32>,
    /// How far each worker's message has been read.
    offsets: Vec<usize>,
}

impl Worker {
    pub(super) fn new(units: Vec<Unit>, history: Vec<History>) -> Self {
        // Large blocks cost nothing until they are used, and share no cache line with others.
        let (spans, message, offsets) = (
            Vec::with_capacity(1 << 16),
            Vec::with_capacity(1 << 16),
            Vec::with_capacity(1 << 10),
        );
        Self {
            units,
            history,
            reached: 0,
            fault: None,
            copies: Copies::default(),
            meetings: 0,
            scratch: Scratch {
                spans,
                lineup: Lineup::new(),
            },
            message,
            offsets,
        }
    }

    pub(super) fn work(&mut self, index: usize, segment: &Segment<'_>) {
        let _guard = segment.exchange.guard();
        // If the others have gone, the panic that made them go is on its way to the caller.
        let _ = self.try_work(index, segment);
    }

    fn try_work(&mut self, index: usize, segment: &Segment<'_>) -> Result<(), Abandoned> {
        let Segment {
            core, plan, steps, ..
        } = segment;
        let mut monitors = (index + 1 >= segment.exchange.workers()).then(|| lock(&segment.events));
        self.units
            .iter_mut()
            .flat_map(Unit::tasks)
            .for_each(|task| task.begin(core, segment.defer));

        let (mut step, mut halted) = (steps.start, false);
        while step < steps.end && !halted {
            let window = step..steps.end.min(step + plan.window);
            for history in &mut self.history {
                window.clone().for_each(|step| history.at_mut(step).clear());
            }
            if plan.lockstep {
                self.run_in_lockstep(index, segment, step)?;
            } else {
                self.run_freely(segment, window.clone());
            }
            halted = self.exchange(index, segment, window.clone())?;
            if core.setup.ranks.are_several() {
                halted = self.relay(index, segment, window.clone(), halted)?;
            }
            if let Some(monitors) = &mut monitors {
                monitors.record(&self.history, window.clone());
            }
            step = window.end;
        }
        self.run_stages(index, segment, Half::Closing, step - 1)?;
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
            monitors: segment.states,
            scratch: &mut self.scratch,
        };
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
        }
    }

    fn run_in_lockstep(
        &mut self,
        index: usize,
        segment: &Segment<'_>,
        step: u64,
    ) -> Result<(), Abandoned> {
        if step > segment.steps.start {
            self.run_stages(index, segment, Half::Closing, step - 1)?;
            self.meet(index, segment.exchange, 0)?;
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
            self.meet(index, segment.exchange, 0)?;
        }
        self.run_stages(index, segment, Half::Opening, step)
    }

    fn run_stages(
        &mut self,
        index: usize,
        segment: &Segment<'_>,
        half: Half,
        step: u64,
    ) -> Result<(), Abandoned> {
        for stage in 0..segment.plan.stages[half as usize] {
            if stage > 0 {
                self.meet(index, segment.exchange, 0)?;
            }
            let mut now = Now {
                core: segment.core,
                populations: self.copies.or(segment.core),
                step,
                history: &mut self.history,
                monitors: segment.states,
                scratch: &mut self.scratch,
            };
            self.units
                .iter_mut()
                .for_each(|unit| unit.run(half, stage, &mut now));
        }
        Ok(())
    }

    /// Meets the others, with the first `len` words of the message.
    fn meet(&mut self, index: usize, exchange: &Exchange, len: usize) -> Result<(), Abandoned> {
        if exchange.workers() == 0 {
            return Ok(());
        }
        self.meetings = self.meetings.wrapping_add(1);
        exchange.meet(index, self.meetings, &self.message[..len])
    }

    /// Adds the events of other ranks to the history, and says whether any rank has found a fault.
    fn relay(
        &mut self,
        index: usize,
        segment: &Segment<'_>,
        window: Range<u64>,
        fault: bool,
    ) -> Result<bool, Abandoned> {
        if index == 0 {
            segment.relay.fetch(
                segment.core.setup.ranks,
                &self.history,
                window.clone(),
                fault,
            );
        }
        self.meet(index, segment.exchange, 0)?;
        Ok(segment.relay.spread(&mut self.history, window))
    }

    /// Completes the history of a window, and says whether anybody has found a fault.
    ///
    /// A message is that flag, and then a count and a list of neurons for each channel and step.
    fn exchange(
        &mut self,
        index: usize,
        segment: &Segment<'_>,
        window: Range<u64>,
    ) -> Result<bool, Abandoned> {
        let exchange = segment.exchange;
        if exchange.workers() == 0 {
            return Ok(self.fault.is_some());
        }
        self.message.clear();
        self.message.push(self.fault.is_some().into());
        for channel in 0..self.history.len() {
            for step in window.clone() {
                let own = self.history[channel].at(step);
                self.message.push(own.len() as u32);
                self.message.extend(own.iter().copied());
            }
        }
        self.meet(index, exchange, self.message.len())?;

        self.offsets.clear();
        self.offsets.resize(exchange.workers(), 1);
        for channel in 0..self.history.len() {
            for step in window.clone() {
                let all = self.history[channel].at_mut(step);
                all.clear();
                for (worker, offset) in self.offsets.iter_mut().enumerate() {
                    let mut words = exchange.read(worker, self.meetings, *offset);
                    let count = words.next().unwrap_or(0) as usize;
                    all.extend(words.take(count));
                    *offset += 1 + count;
                }
            }
        }
        Ok((0..exchange.workers())
            .any(|worker| exchange.read(worker, self.meetings, 0).next() == Some(1)))
    }
}
