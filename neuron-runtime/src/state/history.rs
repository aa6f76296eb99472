//! Recent events. A spike in flight is no more than an entry here that a pathway has yet to reach.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use crate::error::Result;
use crate::memory::{Grow, ensure_room, growth, try_with_capacity};

const WHAT: &str = "recent spikes";

/// Room is set aside for this many events in all. It is not touched until it is needed.
const RESERVED_EVENTS: usize = 1 << 24;

/// The neurons of one population at which one kind of event happened, for each recent step.
#[derive(Debug)]
pub(crate) struct History {
    neurons: usize,
    /// A ring with a power of two of ascending lists.
    steps: Vec<CachePadded<Vec<u32>>>,
}

impl History {
    pub(crate) fn new(neurons: usize, depth: usize) -> Result<Self> {
        let depth = depth.next_power_of_two();
        let room = neurons.min(RESERVED_EVENTS / depth);
        let bytes = depth * (size_of::<CachePadded<Vec<u32>>>() + room * size_of::<u32>());
        ensure_room(
            bytes,
            format_args!("the spikes of {neurons} neurons in {depth} steps"),
        )?;
        let mut steps = try_with_capacity(depth, "steps of delay")?;
        for _ in 0..depth {
            let mut events = Vec::new();
            events.try_grow(room, WHAT)?;
            steps.push(events.into());
        }
        Ok(Self { neurons, steps })
    }

    /// A copy that has the same room set aside.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::new(self.neurons, self.steps.len())?;
        for (to, from) in copy.steps.iter_mut().zip(&self.steps) {
            to.try_extend(from.iter().copied(), WHAT)?;
        }
        Ok(copy)
    }

    /// Makes the ring at least `depth` steps long, and keeps what it holds of the steps before `now`.
    pub(crate) fn deepen(&mut self, depth: usize, now: u64) -> Result<()> {
        if depth > self.steps.len() {
            let mut deeper = Self::new(self.neurons, depth)?;
            for step in now.saturating_sub(self.steps.len() as u64)..now {
                deeper
                    .at_mut(step)
                    .try_extend(self.at(step).iter().copied(), WHAT)?;
            }
            *self = deeper;
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.steps.iter_mut().for_each(|events| events.clear());
    }

    /// Makes room for these steps, in place of older ones.
    #[inline]
    pub(crate) fn clear_steps(&mut self, steps: Range<u64>) {
        (steps.take(self.steps.len())).for_each(|step| self.at_mut(step).clear());
    }

    /// The most bytes that it may ask for in so many steps, which is if all neurons spike in each.
    pub(crate) fn growth(&self, steps: u64) -> usize {
        let depth = self.steps.len();
        let of_step = growth::<u32>(RESERVED_EVENTS / depth, self.neurons);
        of_step.saturating_mul(steps.min(depth as u64) as usize)
    }

    #[inline]
    pub(crate) fn at(&self, step: u64) -> &[u32] {
        &self.steps[step as usize & (self.steps.len() - 1)]
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, step: u64) -> &mut Vec<u32> {
        let last = self.steps.len() - 1;
        &mut self.steps[step as usize & last]
    }

    /// The events of a step among some of the neurons.
    #[inline(always)]
    pub(crate) fn among(&self, step: u64, neurons: &Range<u32>) -> &[u32] {
        let all = self.at(step);
        // Often all are wanted from the first on, or up to the last.
        let start = match all.first() {
            Some(&first) if first < neurons.start => {
                all.partition_point(|&neuron| neuron < neurons.start)
            }
            _ => 0,
        };
        let end = match all.last() {
            Some(&last) if last >= neurons.end => {
                all.partition_point(|&neuron| neuron < neurons.end)
            }
            _ => all.len(),
        };
        &all[start..end]
    }
}
