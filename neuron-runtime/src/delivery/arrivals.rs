//! Finds the synapses that a pathway's events reach at each step.

use std::ops::Range;

use neuron_lanes::prefetch;

use crate::connectivity::{RowPart, Rows, Run, Runs};
use crate::error::Result;
use crate::memory::{Grow, growth};
use crate::state::{History, Synapses};
use crate::task::Growth;

const WHAT: &str = "spikes in flight";

/// Room is set aside for this many spikes in flight to one bundle.
const RESERVED_CURSORS: usize = 1 << 18;

/// Room is set aside for this many parts of rows at one step.
pub(crate) const RESERVED_PARTS: usize = 1 << 16;

/// An event on its way along a row that is sorted by delay.
#[derive(Clone, Copy)]
struct RowCursor {
    /// The low bits of the step at which it reaches the next run.
    due: u32,
    trigger: u32,
    position: u32,
    run: u32,
    last_run: u32,
}

impl RowCursor {
    /// Moves past the runs that are due now. Says whether there are more.
    #[inline]
    fn pass(&mut self, runs: &[Run]) -> bool {
        loop {
            self.position += u32::from(runs[self.run as usize].len);
            if self.run == self.last_run {
                return false;
            }
            self.run += 1;
            let wait = runs[self.run as usize].wait;
            if wait > 0 {
                self.due = self.due.wrapping_add(wait.into());
                return true;
            }
        }
    }
}

/// The events of one pathway that are on their way to one bundle.
pub(super) struct Arrivals {
    channel: usize,
    /// The shortest delay: events are picked up from the history when they are this old.
    lag: u64,
    /// The steps that pass before the pathway learns of an event. Delays count from then.
    lateness: u64,
    listens_from: u64,
    /// The most steps for which one event has a cursor.
    duration: u64,
    /// The events that are under way, in the order of their steps and then of their neurons. There
    /// are none if all delays are the same.
    cursors: Vec<RowCursor>,
}

impl Arrivals {
    /// Picks up the events that are in flight at `now`. `rows` is needed only if the delays differ.
    pub(super) fn new(
        synapses: &Synapses,
        pathway: usize,
        rows: Option<&Rows>,
        history: &[History],
        now: u64,
    ) -> Result<Self> {
        let (shortest, longest) = synapses.delay_bounds(pathway);
        let mut this = Self {
            channel: synapses.channels[pathway],
            lag: u64::from(shortest) + synapses.lateness(pathway),
            lateness: synapses.lateness(pathway),
            listens_from: synapses.listens_from,
            duration: u64::from(longest - shortest) + 1,
            cursors: Vec::new(),
        };
        if let Some(rows) = rows.filter(|rows| rows.delays.is_some()) {
            let most = rows.neurons().len().saturating_mul(this.duration as usize);
            this.cursors.try_grow(most.min(RESERVED_CURSORS), WHAT)?;
            // Replaying the recent steps puts the events that are under way where they are now.
            let mut passed = Vec::new();
            for step in now.saturating_sub((longest - shortest).into())..now {
                let arriving = this.arriving(history, step, &rows.neurons()).len();
                this.cursors.try_grow(arriving, WHAT)?;
                passed.clear();
                passed.try_grow(this.cursors.len() + arriving, WHAT)?;
                this.due(rows, history, step, &mut passed);
            }
        }
        Ok(this)
    }

    /// How much its lists may grow in so many steps, if every neuron of `rows` spikes in each.
    pub(super) fn growth(&self, rows: &Rows, steps: u64) -> Growth {
        let triggers = rows.neurons().len();
        let (cursors, parts) = if rows.delays.is_some() {
            let of = |steps: u64| triggers.saturating_mul(steps as usize);
            let most = of(steps)
                .saturating_add(self.cursors.len())
                .min(of(self.duration));
            (most, most)
        } else {
            (0, triggers)
        };
        Growth {
            own: growth::<RowCursor>(self.cursors.capacity(), cursors),
            parts: growth::<RowPart>(RESERVED_PARTS, parts),
        }
    }

    /// The steps after an event at which it may reach a synapse.
    pub(super) fn ages(&self) -> Range<u64> {
        self.lag..self.lag + self.duration
    }

    /// The first step at which the events of `step` may arrive.
    pub(super) fn first_arrival_of(&self, step: u64) -> u64 {
        step + self.lag
    }

    /// The events among `neurons` that are as old as the shortest delay.
    #[inline(always)]
    pub(super) fn arriving<'a>(
        &self,
        history: &'a [History],
        step: u64,
        neurons: &Range<u32>,
    ) -> &'a [u32] {
        if step < self.listens_from + self.lag {
            &[]
        } else {
            history[self.channel].among(step - self.lag, neurons)
        }
    }

    /// Fills `parts` with what is reached at `step`, in the order of delivery.
    #[inline(always)]
    pub(super) fn due(
        &mut self,
        rows: &Rows,
        history: &[History],
        step: u64,
        parts: &mut Vec<RowPart>,
    ) {
        parts.clear();
        let arriving = self.arriving(history, step, &rows.neurons());
        let Some(delays) = &rows.delays else {
            for &trigger in arriving {
                let row = rows.row(trigger);
                parts.push(RowPart {
                    trigger,
                    start: row.start as u32,
                    end: row.end as u32,
                });
            }
            return;
        };
        self.advance(rows, delays, arriving, step, parts);
    }

    /// Gives each `arriving` event a cursor, and moves all cursors on by a step.
    fn advance(
        &mut self,
        rows: &Rows,
        delays: &Runs,
        arriving: &[u32],
        step: u64,
        parts: &mut Vec<RowPart>,
    ) {
        for &trigger in arriving {
            let runs = rows.runs_of(delays, trigger);
            if runs.is_empty() {
                continue;
            }
            let learnt = step - self.lag + self.lateness;
            let due = (learnt as u32).wrapping_add(delays.runs[runs.start].wait.into());
            let mut cursor = RowCursor {
                due,
                trigger,
                position: rows.row(trigger).start as u32,
                run: runs.start as u32,
                last_run: runs.end as u32 - 1,
            };
            // A long first wait is written as several empty runs, which may lie in the past.
            while (cursor.due.wrapping_sub(step as u32) as i32) < 0 {
                cursor.pass(&delays.runs);
            }
            self.cursors.push(cursor);
        }
        // The runs of each cursor lie in another cache line, so all are prefetched before any is
        // read.
        for cursor in &self.cursors {
            prefetch(delays.runs.as_ptr().wrapping_add(cursor.run as usize + 1));
        }
        self.move_cursors(&delays.runs, step as u32, parts);
    }

    /// Lists the parts that are due, and keeps the cursors that have more to reach. Whether a cursor
    /// is due or ends cannot be predicted, so neither is a branch.
    fn move_cursors(&mut self, runs: &[Run], step: u32, parts: &mut Vec<RowPart>) {
        parts.resize(self.cursors.len(), RowPart::default());
        let (cursors, slots) = (&mut self.cursors[..], &mut parts[..]);
        let (mut listed, mut kept) = (0, 0);
        for index in 0..cursors.len() {
            let mut cursor = cursors[index];
            let (start, is_due) = (cursor.position, cursor.due == step);
            let next = runs[cursor.last_run.min(cursor.run + 1) as usize];
            let is_last = cursor.run == cursor.last_run;
            let mut is_kept = !is_due | !is_last;
            // Only a delay with very many synapses goes on in the next run.
            if next.wait | u8::from(!is_due) | u8::from(is_last) == 0 {
                is_kept = cursor.pass(runs);
            } else {
                let moves = u32::from(is_due);
                cursor.position += moves * u32::from(runs[cursor.run as usize].len);
                cursor.due = cursor.due.wrapping_add(moves * u32::from(next.wait));
                cursor.run += moves;
            }
            slots[listed] = RowPart {
                trigger: cursor.trigger,
                start,
                end: cursor.position,
            };
            cursors[kept] = cursor;
            (listed, kept) = (listed + usize::from(is_due), kept + usize::from(is_kept));
        }
        parts.truncate(listed);
        self.cursors.truncate(kept);
    }
}
