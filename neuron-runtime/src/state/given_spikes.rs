//! The spikes of a spike source.

use std::ops::Range;

use crate::error::{Result, ensure};
use crate::memory::{try_collect, try_to_vec};
use crate::model::{Clock, Setup};
use crate::units::Time;

#[derive(Debug)]
pub(crate) struct GivenSpikes {
    /// The step of the network and the neuron of each, in order.
    pub(crate) list: Vec<(u64, u32)>,
    /// The steps after which they repeat, if they do.
    pub(crate) period: Option<u64>,
}

impl GivenSpikes {
    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            list: try_to_vec(&self.list, "given spikes")?,
            ..*self
        })
    }

    /// The step of the list that a step of the network stands for.
    #[inline]
    pub(crate) fn phase(&self, step: u64) -> u64 {
        self.period.map_or(step, |period| step % period)
    }

    /// The spikes at some steps of the list.
    pub(crate) fn within(&self, steps: Range<u64>) -> &[(u64, u32)] {
        let before = |bound| self.list.partition_point(|&(step, _)| step < bound);
        &self.list[before(steps.start)..before(steps.end)]
    }

    /// Those that may come from `step` on.
    pub(crate) fn remaining(&self, step: u64) -> &[(u64, u32)] {
        self.within(if self.period.is_some() { 0 } else { step }..u64::MAX)
    }

    /// Refuses what a source with this clock cannot emit from `step` on.
    pub(crate) fn check(&self, setup: Setup, clock: Clock, step: u64) -> Result<()> {
        let time = |step: u64| Time::from_si(step as f64 * setup.dt);
        if let Some(period) = self.period {
            ensure!(
                period.is_multiple_of(clock.period),
                "the period of the spikes is {}, but must be a multiple of their source's dt, which is {}",
                time(period),
                time(clock.period)
            );
        }
        let spikes = self.remaining(step).iter();
        let mut binned = try_collect(
            spikes.map(|&(step, neuron)| (step - step % clock.period, neuron)),
            "given spikes",
        )?;
        binned.sort_unstable();
        for pair in binned.windows(2) {
            let (step, neuron) = pair[0];
            ensure!(
                pair[0] != pair[1],
                "neuron {neuron} has two spikes in the step at {}",
                time(step)
            );
        }
        Ok(())
    }
}
