//! Smooths a population's rate, as Brian2's `smooth_rate` does.

use crate::error::{Result, ensure};
use crate::limits::MAX_DELAY_STEPS;
use crate::memory::{try_collect, try_with_capacity};
use crate::monitor::RateMonitor;
use crate::units::{Frequency, Time};

/// A window to average a rate over.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Smoothing {
    /// Equal weights over this width, made an odd number of steps.
    Flat(Time),
    /// A Gaussian with this standard deviation, cut off at twice that on either side.
    Gaussian(Time),
}

impl Smoothing {
    /// The weights of an odd number of steps. They add up to 1.
    fn weights(self, dt: f64) -> Result<Vec<f64>> {
        let (Self::Flat(width) | Self::Gaussian(width)) = self;
        let steps = width.to_si() / dt;
        ensure!(
            steps > 0.0,
            "the width of a smoothing window must be positive, but is {width}"
        );
        ensure!(
            steps <= MAX_DELAY_STEPS as f64,
            TooLarge: "a smoothing window of {width} is wider than {MAX_DELAY_STEPS} steps"
        );
        let weights: Vec<f64> = match self {
            Self::Flat(_) => vec![1.0; (steps / 2.0).round_ties_even() as usize * 2 + 1],
            Self::Gaussian(_) => {
                let reach = (2.0 * steps).round_ties_even() as i32;
                (-reach..=reach)
                    .map(|k| f64::from(k) / steps)
                    .map(|x| libm::exp(-x * x / 2.0))
                    .collect()
            }
        };
        let total: f64 = weights.iter().sum();
        Ok(weights.into_iter().map(|weight| weight / total).collect())
    }
}

impl RateMonitor {
    /// The [`rates`](Self::rates), each averaged over a window around its step.
    ///
    /// As in Brian2, the rate counts as zero outside the recording, so the result droops at both
    /// ends and on both sides of a pause.
    ///
    /// # Errors
    /// If the width is not positive, or is over a million steps, or memory runs out.
    pub fn smoothed(&self, window: Smoothing) -> Result<Vec<Frequency>> {
        let weights = window.weights(self.watch.dt)?;
        let reach = weights.len() / 2;
        let mut rates = self.rates().map(Frequency::to_si);
        let mut smoothed = try_with_capacity(rates.len(), "rates")?;
        for period in &self.watch.periods {
            let rates = try_collect(
                rates.by_ref().take((period.end - period.start) as usize),
                "rates",
            )?;
            smoothed.extend((0..rates.len()).map(|centre| {
                let terms = rates[centre.saturating_sub(reach)..]
                    .iter()
                    .zip(&weights[reach.saturating_sub(centre)..]);
                Frequency::from_si(terms.map(|(rate, weight)| rate * weight).sum())
            }));
        }
        Ok(smoothed)
    }
}
