//! The low end of `rand()`, where `f32` has digits to spare.

use neuron_runtime::prelude::*;
use neuron_runtime::units::ms;

use super::network;

neuron_model! {
    struct Extremes {
        equations: {
            draw = rand() : 1;
            least(t + dt) = min(least, draw) : 1;
            most(t + dt) = max(most, draw) : 1;
        },
        initial: { least = 1; },
    }
}

/// Of 82 million draws, about five are below 2^-24.
#[test]
fn the_least_draw_is_the_same_in_both_precisions() {
    fn extremes<R: Real>() -> (f64, f64) {
        let mut net = network::<R>(1.0 * ms);
        let cells = net.add(Extremes::default(), 8192).unwrap();
        net.run(10_000.0 * ms).unwrap();
        let all = |name| net.read(cells, name).unwrap().into_iter();
        (
            all(Extremes::least).fold(1.0, f64::min),
            all(Extremes::most).fold(0.0, f64::max),
        )
    }
    let ((single, most), (double, _)) = (extremes::<f32>(), extremes::<f64>());
    assert!(1e-12 < double && double < 1.0 / 16_777_216.0, "{double}");
    assert!(
        (single / double - 1.0).abs() < 2e-7,
        "{single} is not {double}"
    );
    assert!(most < 1.0);
}
