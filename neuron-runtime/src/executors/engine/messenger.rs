//! What a worker tells the others of its events, and learns of theirs.
//!
//! A message is whether its sender has found a NaN or a blow-up, and then a count and a list of
//! neurons for each kind of event and each step since the last meeting.

use std::ops::Range;

use crate::error::Result;
use crate::memory::Grow;
use crate::state::History;
use crate::threads::barrier::{Abandoned, Barrier};

pub(super) struct Messenger {
    worker: usize,
    meetings: u32,
    message: Vec<u32>,
    /// How far each worker's message has been read.
    offsets: Vec<usize>,
}

impl Messenger {
    /// For messages of up to `longest` words.
    pub(super) fn new(worker: usize, longest: usize) -> Result<Self> {
        // The buffers are made large, so that they share no cache line with those of other workers.
        // Unused pages cost nothing.
        let mut message = Vec::new();
        message.try_grow(longest.max(1 << 16), "spikes that threads exchange")?;
        Ok(Self {
            worker,
            meetings: 0,
            message,
            offsets: Vec::with_capacity(1 << 10),
        })
    }

    /// Waits for the others, with nothing to tell them.
    pub(super) fn meet(&mut self, barrier: &Barrier) -> Result<(), Abandoned> {
        if barrier.workers() == 0 {
            return Ok(());
        }
        self.meetings = self.meetings.wrapping_add(1);
        barrier.meet(self.worker, self.meetings, &[])
    }

    /// Completes the history of a window, which has the worker's own events, and says whether anybody
    /// has found a fault.
    pub(super) fn swap(
        &mut self,
        barrier: &Barrier,
        history: &mut [History],
        window: Range<u64>,
        fault: bool,
    ) -> Result<bool, Abandoned> {
        if barrier.workers() == 0 {
            return Ok(fault);
        }
        self.message.clear();
        self.message.push(fault.into());
        for history in &*history {
            for own in window.clone().map(|step| history.at(step)) {
                self.message.push(own.len() as u32);
                self.message.extend(own.iter().copied());
            }
        }
        self.meetings = self.meetings.wrapping_add(1);
        barrier.meet(self.worker, self.meetings, &self.message)?;

        self.offsets.clear();
        self.offsets.resize(barrier.workers(), 1);
        for history in history {
            for step in window.clone() {
                let all = history.at_mut(step);
                all.clear();
                for (worker, offset) in self.offsets.iter_mut().enumerate() {
                    let mut words = barrier.read(worker, self.meetings, *offset);
                    let count = words.next().unwrap_or(0) as usize;
                    all.extend(words.take(count));
                    *offset += 1 + count;
                }
            }
        }
        Ok((0..barrier.workers())
            .any(|worker| barrier.read(worker, self.meetings, 0).next() == Some(1)))
    }
}
