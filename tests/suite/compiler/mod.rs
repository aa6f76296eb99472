//! What the macros generate, run and held against independent answers.

mod constants;
mod exact;
mod extremes;
mod hygiene;
mod language;
mod listing;
mod methods;
mod noise;
mod precision;
mod rare_draws;
mod times;

use neuron_runtime::prelude::*;
use neuron_runtime::units::Time;

fn network<R: Real>(dt: Time) -> Network<R> {
    Network::builder().dt(dt).seed(7).build().unwrap()
}

/// Each value is within a relative tolerance of the one expected.
#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs();
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(is_close),
        "{actual:?} is not {expected:?}"
    );
}
