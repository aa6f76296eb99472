//! Noise has the right moments, is independent, and has the same bits however it is computed.

use neuron_runtime::InstructionSet;
use neuron_runtime::prelude::*;
use neuron_runtime::units::{ms, second};

use super::network;

const NEURONS: usize = 20_001;

neuron_model! {
    /// With a step of one second, `a` and `b` add up standard normal draws.
    struct Noisy {
        equations: {
            da/dt = xi_a/sqrt(second) : 1;
            db/dt = kick : 1;
            kick = xi_b/sqrt(second) : Hz;
            dboth/dt = (3*xi_a + 4*xi_b)/sqrt(second) : 1;
            u = rand() : 1 (constant over dt);
            n = poisson(3.5) : integer (constant over dt);
        },
    }
}

neuron_model! {
    struct Growth {
        equations: { dx/dt = x*xi/sqrt(second) : 1; },
        initial: { x = 1; },
        method: [heun, milstein],
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.sum::<f64>() / NEURONS as f64
}

/// A mean is within four standard errors, given the variance of one value.
#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64, variance: f64) {
    let (mean, error) = (mean(values), (variance / NEURONS as f64).sqrt());
    assert!(
        (mean - expected).abs() < 4.0 * error,
        "{mean} is not {expected} ± {error}"
    );
}

#[test]
fn moments_and_independence() {
    let mut net = network::<f64>(1.0 * second);
    let cells = net.add(Noisy::default(), NEURONS).unwrap();
    net.step().unwrap();
    let [a, b, both] = [Noisy::a, Noisy::b, Noisy::both].map(|it| net.read(cells, it).unwrap());
    let (u, n) = (
        net.read(cells, Noisy::u).unwrap(),
        net.read(cells, Noisy::n).unwrap(),
    );
    for (power, moment, variance) in [(1, 0.0, 1.0), (2, 1.0, 2.0), (3, 0.0, 15.0), (4, 3.0, 96.0)]
    {
        assert_mean(a.iter().map(|a| a.powi(power)), moment, variance);
    }
    assert_mean(n.iter().copied(), 3.5, 3.5);
    assert_mean(u.iter().copied(), 0.5, 1.0 / 12.0);
    assert!((0..NEURONS).all(|k| (both[k] - 3.0 * a[k] - 4.0 * b[k]).abs() < 1e-13));

    net.step().unwrap();
    let later = net.read(cells, Noisy::a).unwrap();
    let others: [&dyn Fn(usize) -> f64; 4] = [
        &|k| a[(k + 1) % NEURONS],
        &|k| later[k] - a[k],
        &|k| b[k],
        &|k| (u[k] - 0.5) * 12f64.sqrt(),
    ];
    for other in others {
        assert_mean((0..NEURONS).map(|k| a[k] * other(k)), 0.0, 1.0);
    }
}

#[test]
fn multiplicative_noise_is_read_as_stratonovich() {
    use neuron_runtime::methods::{Heun, Milstein};
    let mut net = network::<f64>(5.0 * ms);
    let heun = net.add(Growth::<Heun>::default(), NEURONS).unwrap();
    let milstein = net.add(Growth::<Milstein>::default(), NEURONS).unwrap();
    net.run(0.25 * second).unwrap();
    // The solution is exp(W). Under Ito's reading its logarithm would have a mean of -0.125.
    for x in [
        net.values(heun, Growth::x).unwrap(),
        net.values(milstein, Growth::x).unwrap(),
    ] {
        assert_mean(x.iter().map(|x| x.ln()), 0.0, 0.25);
        assert_mean(x.iter().map(|x| x.ln().powi(2)), 0.25, 0.125);
    }
}

#[test]
fn the_same_bits_on_any_threads_and_instruction_set() {
    fn draws<R: Real>(threads: usize, set: InstructionSet) -> Option<Vec<Vec<f64>>> {
        let builder = Network::<R>::builder()
            .dt(1.0 * second)
            .seed(3)
            .instruction_set(set);
        let mut net = builder
            .threads(threads)
            .__oversubscribe(true)
            .build()
            .ok()?;
        let cells = net.add(Noisy::default(), 1501).unwrap();
        net.run(3.0 * second).unwrap();
        let draws = [
            net.read(cells, Noisy::both),
            net.read(cells, Noisy::u),
            net.read(cells, Noisy::n),
        ];
        Some(draws.map(Result::unwrap).to_vec())
    }
    fn check<R: Real>() {
        let sets = [InstructionSet::Avx512, InstructionSet::Avx2];
        let mut sets: Vec<_> = sets
            .into_iter()
            .filter(|&set| draws::<R>(1, set).is_some())
            .collect();
        // The portable set fuses only where the target does, so it is compared with itself alone.
        if sets.is_empty() {
            sets.push(InstructionSet::Portable);
        }
        let expected = draws::<R>(1, sets[0]);
        for (set, threads) in sets
            .iter()
            .flat_map(|&set| [1, 2, 3, 7].map(|it| (set, it)))
        {
            assert!(
                draws::<R>(threads, set) == expected,
                "{set:?} on {threads} threads"
            );
        }
    }
    check::<f64>();
    check::<f32>();
}
