//! Recent events. A spike in flight is no more than an entry here that a pathway has yet to reach.

use std::ops::Range;

use crossbeam_utils::CachePadded;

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
    pub(crate) fn new(neurons: usize, depth: usize) -> Self {
        let depth = depth.next_power_of_two();
        let room = neurons.min(RESERVED_EVENTS / depth);
        Self {
            neurons,
            steps: (0..depth)
                .map(|_| Vec::with_capacity(room).into())
                .collect(),
        }
    }

    /// Makes the ring at least `depth` steps long, and keeps what it holds of the steps before `now`.
    pub(crate) fn deepen(&mut self, depth: usize, now: u64) {
        if depth > self.steps.len() {
            let mut deeper = Self::new(self.neurons, depth);
            for step in now.saturating_sub(self.steps.len() as u64)..now {
                deeper.at_mut(step).extend_from_slice(self.at(step));
            }
            *self = deeper;
        }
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

// A derived clone would give up the room that was set aside.
impl Clone for History {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.neurons, self.steps.len());
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        if (self.neurons, self.steps.len()) != (source.neurons, source.steps.len()) {
            *self = Self::new(source.neurons, source.steps.len());
        }
        self.steps
            .iter_mut()
            .zip(&source.steps)
            .for_each(|(to, from)| Vec::clone_from(to, from));
    }
}
