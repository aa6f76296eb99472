//! Refractory periods that are the same for a whole population, which the runtime ends itself.

use std::ops::Range;

use neuron_contract::{Refractory, Role};

use super::Neurons;
use crate::column::{is_set, set_bit};
use crate::limits::MAX_STEPS;

/// A refractory period, and the columns that keep track of it.
#[derive(Clone, Copy)]
pub(crate) struct FixedPeriod {
    pub(crate) steps: f64,
    /// The column of `not_refractory`.
    pub(crate) gate: usize,
    pub(crate) last_spike: usize,
}

impl Neurons {
    /// None if the neurons never become refractory, or their kernel ends the periods.
    pub(crate) fn fixed_period(&self) -> Option<FixedPeriod> {
        let (instance, spec) = (&self.instance, self.instance.spec());
        let Refractory::Period(period) = spec.refractory else {
            return None;
        };
        spec.events.first().filter(|event| event.name == "spike")?;
        Some(FixedPeriod {
            steps: (instance.clock.step_of(period.value(&instance.env(0))))
                .clamp(0.0, MAX_STEPS as f64),
            gate: spec.column_of(Role::NotRefractory)?,
            last_spike: spec.column_of(Role::LastSpike)?,
        })
    }

    /// Makes neurons refractory again whose period has grown since the last run, and calls `visit`
    /// with each refractory neuron and the step of its own clock at which it recovers.
    pub(crate) fn renew_refractory(
        &self,
        period: FixedPeriod,
        neurons: Range<u32>,
        step: u64,
        mut visit: impl FnMut(u32, u64),
    ) {
        let words = self.view(period.gate, 0).words();
        for neuron in neurons {
            let spiked = self.columns[period.last_spike].get(neuron as usize);
            // Before the first spike, `lastspike` is only 1e4 s in the past.
            let has_spiked = spiked * self.instance.clock.dt >= -9e3;
            // A time that the user has set may lie between two steps.
            let end = if has_spiked {
                (spiked + period.steps - 1e-3).ceil()
            } else {
                0.0
            };
            if end > self.instance.clock.count_at(step) as f64 || !is_set(words, neuron as usize) {
                set_bit(words, neuron as usize, false);
                visit(neuron, end as u64);
            }
        }
    }
}
