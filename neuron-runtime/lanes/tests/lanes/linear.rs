//! The propagator against closed forms.

use std::array::from_fn;

use neuron_lanes::linear::{propagator, propagator_in, workspace_len};
use neuron_lanes::{Isa, Scalar, Task, Vector, dispatch};

use crate::harness::same;

type Matrix<const N: usize> = [[f64; N]; N];

fn solve<const N: usize>(a: Matrix<N>) -> (Matrix<N>, Matrix<N>) {
    propagator(Scalar::<f64>::new(), a)
}

/// Each entry must be right relative to its own size, however small.
#[track_caller]
fn assert_close<const N: usize>(found: Matrix<N>, expected: Matrix<N>, tolerance: f64) {
    for (a, b) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!(
            (a - b).abs() <= tolerance * b.abs(),
            "{a:e} is not {b:e} in {found:?}"
        );
    }
}

fn exprel(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.exp_m1() / x }
}

#[test]
fn one_variable() {
    for rate in [0.0, -1e-20, -0.005, -40.0, 3.0] {
        let (exp, phi1) = solve([[rate]]);
        assert_close(exp, [[rate.exp()]], 1e-15);
        assert_close(phi1, [[exprel(rate)]], 1e-15);
    }
}

#[test]
fn a_current_into_a_membrane_at_any_rates_and_units() {
    let rates: [(f64, f64); 7] = [
        (-0.005, -0.02),
        (-0.01, -0.01),
        (-0.01, -0.010_000_000_001),
        (0.0, -0.3),
        (-1e-15, -2.0),
        (-1e-3, -1e9),
        (-30.0, -50.0),
    ];
    for (slow, fast) in rates {
        for gain in [1e-15, 1.0, 1e12] {
            let (exp, phi1) = solve([[slow, gain], [0.0, fast]]);
            let coupling = gain * slow.exp() * exprel(fast - slow);
            assert_close(exp, [[slow.exp(), coupling], [0.0, fast.exp()]], 1e-13);
            assert_close([[phi1[0][0]]], [[exprel(slow)]], 1e-14);
            assert_close([[phi1[1][1]]], [[exprel(fast)]], 1e-14);
            if fast < slow - 0.1 {
                let difference = gain * (exprel(slow) - exprel(fast)) / (slow - fast);
                assert_close([[phi1[0][1]]], [[difference]], 1e-13);
            }
        }
    }
}

#[test]
fn oscillations_in_any_units() {
    for angle in [1e-4f64, 0.7, 20.0, 1000.0] {
        for unit in [1.0, 1e12, 1e-15] {
            let (exp, phi1) = solve([[0.0, angle * unit], [-angle / unit, 0.0]]);
            let rotation = |c: f64, s: f64| [[c, s * unit], [-s / unit, c]];
            let versine = 2.0 * (angle / 2.0).sin().powi(2);
            let tolerance = 1e-14 * (1.0 + angle);
            assert_close(exp, rotation(angle.cos(), angle.sin()), tolerance);
            assert_close(
                phi1,
                rotation(angle.sin() / angle, versine / angle),
                tolerance,
            );
        }
    }
}

#[test]
fn a_singular_exchange_conserves_its_total() {
    for rate in [1e-9f64, 0.3, 500.0] {
        let moved = -(-2.0 * rate).exp_m1() / 2.0;
        let (exp, _) = solve([[-rate, rate], [rate, -rate]]);
        assert_close(exp, [[1.0 - moved, moved], [moved, 1.0 - moved]], 1e-12);
    }
}

#[test]
fn a_chain_of_thirty_equal_stages() {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    for (rate, gain) in [(0.0f64, 1.0f64), (-0.01, 0.01), (-3.0, 1e6)] {
        let entry = |i, j| {
            if i == j {
                rate
            } else {
                gain * f64::from(i == j + 1)
            }
        };
        let (exp, phi1) = solve::<30>(from_fn(|i| from_fn(|j| entry(i, j))));
        let expected = |extra: usize| {
            let term = |k: usize| rate.exp() * gain.powi(k as i32) / factorial(k + extra);
            from_fn(|i| from_fn(|j| i.checked_sub(j).map_or(0.0, term)))
        };
        assert_close(exp, expected(0), 1e-13);
        if rate == 0.0 {
            assert_close(phi1, expected(1), 1e-13);
        }
    }
}

#[test]
fn entries_that_are_not_finite_give_nan() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let (exp, phi1) = solve([[-1.0, 0.0], [bad, -2.0]]);
        assert!(
            [exp, phi1]
                .as_flattened()
                .as_flattened()
                .iter()
                .all(|x| x.is_nan())
        );
    }
}

struct Lanes<'a>(&'a [Matrix<2>; 8]);

impl Task<f64> for Lanes<'_> {
    type Output = [[f64; 8]; 8];

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) -> Self::Output {
        let a = from_fn(|i| from_fn(|j| s.read(&self.0.map(|a| a[i][j]))));
        let (exp, phi1) = propagator::<S, 2>(s, a);
        let mut entries = [[0.0; 8]; 8];
        for (lanes, &entry) in entries
            .iter_mut()
            .zip([exp, phi1].as_flattened().as_flattened())
        {
            s.write(lanes, entry);
        }
        entries
    }
}

#[test]
fn a_lane_does_not_depend_on_its_neighbours() {
    let sizes = [0.0, 1e-9, 0.1, f64::NAN, 7.0, 1e4, f64::INFINITY, 1e12];
    let systems = sizes.map(|x| [[-x, 0.3 * x], [-0.01, -0.2]]);
    for isa in Isa::available() {
        let entries = dispatch(isa, Lanes(&systems));
        for (lane, &system) in systems.iter().enumerate() {
            let (exp, phi1) = solve(system);
            for (lanes, &alone) in entries
                .iter()
                .zip([exp, phi1].as_flattened().as_flattened())
            {
                let near = !isa.is_fused() && (lanes[lane] / alone - 1.0).abs() < 1e-12;
                assert!(same(lanes[lane], alone) || near, "{isa:?}, lane {lane}");
            }
        }
    }
}

#[test]
fn a_size_given_at_run_time_gives_the_same_bits() {
    fn check<const N: usize>(rng: &mut fastrand::Rng) {
        for scale in [0.0, 1e-9, 0.3, 20.0, 1e6, f64::INFINITY] {
            let a: Matrix<N> = from_fn(|_| from_fn(|_| scale * (rng.f64() - 0.7)));
            let mut workspace = a.as_flattened().to_vec();
            workspace.resize(workspace_len(N), f64::NAN);
            let found = propagator_in(Scalar::<f64>::new(), N, &mut workspace);
            let (exp, phi1) = solve(a);
            let expected = [exp.as_flattened(), phi1.as_flattened()].concat();
            assert_eq!(found.len(), expected.len());
            assert!(
                found.iter().zip(expected).all(|(&a, b)| same(a, b)),
                "{a:?}"
            );
        }
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for check in [check::<1>, check::<2>, check::<3>, check::<7>, check::<32>] {
        check(&mut rng);
    }
}
