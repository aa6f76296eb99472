//! Draws from distributions.

use neuron_lanes::{Isa, random};

use crate::column::set_bits;
use crate::error::{Result, ensure};

/// A distribution in SI units.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Law {
    Uniform {
        low: f64,
        high: f64,
    },
    Normal {
        mean: f64,
        deviation: f64,
        low: f64,
        high: f64,
    },
    LogNormal {
        median: f64,
        sigma: f64,
    },
}

impl Law {
    pub(super) fn check(self, what: &str) -> Result<()> {
        let (centre, spread) = match self {
            Self::Uniform { low, high } => {
                ensure!(
                    low <= high,
                    "the range for {what} must run upwards, but runs from {low} to {high}"
                );
                (low, high - low)
            }
            Self::Normal {
                mean, deviation, ..
            } => (mean, deviation),
            Self::LogNormal { median, sigma } => (median, sigma),
        };
        ensure!(
            centre.is_finite() && spread.is_finite(),
            "the distribution for {what} must have finite parameters"
        );
        ensure!(
            spread >= 0.0,
            "the standard deviation for {what} must not be negative, but is {spread}"
        );
        if let Self::Normal {
            mean,
            deviation,
            low,
            high,
        } = self
        {
            let below = |bound: f64| 0.5 * libm::erfc((mean - bound) / deviation / 2f64.sqrt());
            let share = if deviation > 0.0 {
                below(high) - below(low)
            } else {
                (low..=high).contains(&mean).into()
            };
            ensure!(
                share >= 1e-3,
                "the bounds {low} and {high} for {what} keep less than 0.1% of a normal distribution \
                 with mean {mean} and standard deviation {deviation}"
            );
        }
        Ok(())
    }

    /// Draws one value for each triple of `ids`. It depends on the key and that triple alone.
    pub(crate) fn fill(self, isa: Isa, key: u64, ids: [&[i32]; 3], out: &mut [f64]) {
        match self {
            Self::Uniform { low, high } => {
                random::fill_uniform(isa, key, 0, ids, out);
                out.iter_mut()
                    .for_each(|value| *value = low + (high - low) * *value);
            }
            Self::LogNormal { median, sigma } => {
                random::fill_normal(isa, key, 0, ids, out);
                out.iter_mut()
                    .for_each(|value| *value = median * libm::exp(sigma * *value));
            }
            Self::Normal {
                mean,
                deviation,
                low,
                high,
            } => {
                let draw = |attempt: u32, ids: [&[i32]; 3], out: &mut [f64]| {
                    random::fill_normal(isa, key, attempt, ids, out);
                    out.iter_mut()
                        .for_each(|value| *value = mean + deviation * *value);
                };
                draw(0, ids, out);
                let outside = |value: f64| (value < low) | (value > high);
                let mut rejected = Vec::new();
                for (values, first) in out.chunks(64).zip((0..).step_by(64)) {
                    let bits = values
                        .iter()
                        .rev()
                        .fold(0, |bits, &value| bits << 1 | u64::from(outside(value)));
                    rejected.extend(set_bits(bits).map(|bit| first + bit));
                }
                for attempt in 1.. {
                    if rejected.is_empty() {
                        break;
                    }
                    let ids = ids.map(|ids| rejected.iter().map(|&k| ids[k]).collect::<Vec<_>>());
                    let mut again = vec![0.0; rejected.len()];
                    draw(attempt, [&ids[0], &ids[1], &ids[2]], &mut again);
                    rejected
                        .iter()
                        .zip(again)
                        .for_each(|(&k, value)| out[k] = value);
                    rejected.retain(|&k| outside(out[k]));
                }
            }
        }
    }
}
