//! What becomes of monitors when their network is restored.

use super::state::GONE;
use super::{Monitors, StateMonitor, Watch};
use crate::error::Result;
use crate::memory::{try_collect, try_to_vec};
use crate::state::{Object, State};

/// The synapses that a monitor records. Pruning moves them, so a checkpoint notes where they are.
#[derive(Debug)]
pub(crate) struct Followed {
    pub(crate) projection: usize,
    /// Their positions when the monitor was made.
    pub(crate) chosen: Vec<u32>,
    pub(crate) now: Vec<u32>,
}

impl Monitors {
    pub(crate) fn followed(&self) -> Result<Vec<Followed>> {
        let followed = self.states.iter().filter_map(|monitor| {
            let projection = monitor.projection()?;
            Some(monitor.followed(projection))
        });
        followed.collect()
    }

    /// Forgets what was recorded from the time of `state` on, so that times never run backwards.
    pub(crate) fn rewind(&mut self, state: &State, followed: &[Followed]) {
        let before = |steps: &[u64]| steps.partition_point(|&step| step < state.step);
        for monitor in &mut self.events.spikes {
            monitor.watch.rewind(state.step);
            monitor.truncate(before(&monitor.steps));
        }
        for counter in &mut self.events.counters {
            if (counter.watch.periods.last()).is_some_and(|last| last.end > state.step) {
                counter.forget();
            }
        }
        for monitor in &mut self.events.rates {
            monitor.counts.truncate(monitor.watch.rewind(state.step));
        }
        let mut unclaimed: Vec<&Followed> = followed.iter().collect();
        for monitor in &mut self.states {
            monitor.steps.truncate(before(&monitor.steps));
            let Some(projection) = monitor.projection() else {
                continue;
            };
            let same = |it: &&Followed| {
                it.projection == projection && monitor.chosen().eq(it.chosen.iter().copied())
            };
            if let Some(found) = unclaimed.iter().position(same) {
                monitor.members.clone_from(&unclaimed.remove(found).now);
            }
            let count = state.projections[projection].len();
            let gone = monitor
                .members
                .iter_mut()
                .filter(|member| **member as usize >= count);
            gone.for_each(|member| *member = GONE);
        }
    }
}

impl StateMonitor {
    fn projection(&self) -> Option<usize> {
        match self.object {
            Object::Projection(projection) => Some(projection),
            Object::Population(_) => None,
        }
    }

    fn chosen(&self) -> impl Iterator<Item = u32> {
        self.indices().iter().map(|&index| index as u32)
    }

    fn followed(&self, projection: usize) -> Result<Followed> {
        Ok(Followed {
            projection,
            chosen: try_collect(self.chosen(), "recorded synapses")?,
            now: try_to_vec(&self.members, "recorded synapses")?,
        })
    }
}

impl Watch {
    /// Returns the number of recorded steps that are left.
    fn rewind(&mut self, step: u64) -> usize {
        self.periods.retain_mut(|period| {
            period.end = period.end.min(step);
            !period.is_empty()
        });
        self.periods
            .iter()
            .map(|period| (period.end - period.start) as usize)
            .sum()
    }
}
