//! Recent events. A spike in flight is no more than an entry here that a pathway has yet to reach.

mod activity;
mod archive;

use std::ops::Range;

use crossbeam_utils::CachePadded;

pub(crate) use self::activity::Activity;
use self::archive::Archive;
use crate::error::Result;
use crate::memory::{Grow, ensure_room, growth, try_with_capacity};

const WHAT: &str = "recent spikes";

/// Room is set aside for this many events in all. It is not touched until it is needed.
const RESERVED_EVENTS: usize = 1 << 24;
/// The most steps that have a list of their own. Each list takes at least a page.
const MOST_LISTS: usize = 256;
const NO_STEP: u64 = u64::MAX;

/// The neurons of one population at which one kind of event happened, for each recent step.
#[derive(Debug)]
pub(crate) struct History {
    neurons: usize,
    /// A ring with a power of two of ascending lists, each with the step that it holds.
    lists: Vec<CachePadded<(u64, Vec<u32>)>>,
    /// The older steps, if the ring is too short for the longest delay.
    archive: Option<Box<Archive>>,
}

impl History {
    pub(crate) fn new(neurons: usize, depth: usize) -> Result<Self> {
        let count = depth.next_power_of_two().min(MOST_LISTS);
        let room = neurons.min(RESERVED_EVENTS / count);
        ensure_room(
            count * room * size_of::<u32>(),
            format_args!("the spikes of {neurons} neurons in {count} steps"),
        )?;
        let mut lists = try_with_capacity(count, "steps of delay")?;
        for _ in 0..count {
            let mut events = Vec::new();
            events.try_grow(room, WHAT)?;
            lists.push((NO_STEP, events).into());
        }
        let archive = (depth > count).then(|| Archive::new(neurons, depth).map(Box::new));
        Ok(Self {
            neurons,
            lists,
            archive: archive.transpose()?,
        })
    }

    /// How many of the latest steps it is sure to hold.
    fn depth(&self) -> usize {
        (self.archive.as_ref()).map_or(self.lists.len(), |archive| archive.depth())
    }

    /// A copy that has the same room set aside.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::new(self.neurons, self.depth())?;
        for (to, from) in copy.lists.iter_mut().zip(&self.lists) {
            to.0 = from.0;
            to.1.try_extend(from.1.iter().copied(), WHAT)?;
        }
        if let (Some(to), Some(from)) = (&mut copy.archive, &self.archive) {
            to.copy_from(from)?;
        }
        Ok(copy)
    }

    /// Makes it hold at least `depth` steps, and keeps what it has of the steps before `now`.
    pub(crate) fn deepen(&mut self, depth: usize, now: u64) -> Result<()> {
        if depth > self.depth() {
            let mut deeper = Self::new(self.neurons, depth)?;
            for step in now.saturating_sub(self.depth() as u64)..now {
                ensure_room(deeper.growth(1), WHAT)?;
                deeper.at_mut(step).extend(self.at(step));
            }
            *self = deeper;
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| list.1.clear());
        self.archive.iter_mut().for_each(|archive| archive.clear());
    }

    /// The most bytes that it may ask for in so many steps, which is if all neurons spike in each.
    pub(crate) fn growth(&self, steps: u64) -> usize {
        let count = self.lists.len();
        let of_step = growth::<u32>(RESERVED_EVENTS / count, self.neurons);
        let archived = (self.archive.as_ref()).map_or(0, |it| it.growth(self.neurons, steps));
        (of_step.saturating_mul(steps.min(count as u64) as usize)).saturating_add(archived)
    }

    #[inline]
    pub(crate) fn at(&self, step: u64) -> &[u32] {
        let (held, events) = &*self.lists[step as usize & (self.lists.len() - 1)];
        match &self.archive {
            _ if *held == step => events,
            Some(archive) => archive.at(step),
            None => &[],
        }
    }

    /// The list of a step, which takes the place of an older one the first time.
    #[inline]
    pub(crate) fn at_mut(&mut self, step: u64) -> &mut Vec<u32> {
        let last = self.lists.len() - 1;
        let (held, events) = &mut *self.lists[step as usize & last];
        if *held != step {
            if let Some(archive) = &mut self.archive {
                archive.add(*held, events, step);
            }
            *held = step;
            events.clear();
        }
        events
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_within_the_depth_is_held_through_gaps_copies_and_deepening() {
        let events = |step: u64| match step % 1500 < 1100 && step % 7 != 3 {
            true => Vec::from_iter((0..step % 90).map(|index| (index + step % 5) as u32)),
            false => Vec::new(),
        };
        let (mut history, mut depth) = (History::new(100, 200).unwrap(), 200);
        let mut held_from = 0;
        for step in 0..12_000 {
            if step % 2500 == 2499 {
                (held_from, depth) = (step - depth, depth + 333);
                history.deepen(depth as usize, step).unwrap();
                history = history.try_clone().unwrap();
            }
            if !events(step).is_empty() {
                history.at_mut(step).extend(events(step));
            }
            for age in [0, 1, 199, depth / 2, depth - 1] {
                let past = step.saturating_sub(age).max(held_from);
                assert_eq!(history.at(past), events(past), "{past} at {step}");
            }
        }
        history.clear();
        assert!((0..12_000).all(|step| history.at(step).is_empty()));
    }
}
