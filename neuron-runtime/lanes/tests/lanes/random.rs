//! Known answers, distributions and independence. Limits are about five standard errors.

use neuron_lanes::random::{self, Draw, block, derive_key};
use neuron_lanes::{Element, Isa, Scalar, Simd, Vector};

use crate::harness::{Function, run_all};

const COUNT: usize = 100_000;

#[test]
fn philox_gives_the_known_answers_of_random123() {
    assert_eq!(
        block(0, [0; 4]),
        [0x5f6fb709, 0x0d893f64, 0x4f121f81, 0x4f730a48]
    );
    assert_eq!(
        block(!0, [!0; 4]),
        [0x5207ddc2, 0x45165e59, 0x4d8ee751, 0x8c52f662]
    );
    assert_eq!(
        block(
            0x299f31d0_a4093822,
            [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344]
        ),
        [0x4dfccaba, 0x190a87f0, 0xc47362ba, 0xb6b5242a]
    );
}

/// A draw with `x` as the neuron and `y` as the mean.
#[derive(Clone, Copy, Debug)]
enum Sample {
    Uniform,
    Normal,
    Poisson,
}

impl Function for Sample {
    #[inline(always)]
    fn apply<S: Vector>(self, s: S, x: S::V, y: S::V) -> S::V {
        let ids = [s.widen(x), s.wide().splat(5.0), s.wide().splat(1.0)];
        let draw = Draw {
            key: 9,
            site: 3,
            step: (1 << 40) + 17,
            ids,
        };
        match self {
            Self::Uniform => random::uniform(s, draw),
            Self::Normal => random::normal(s, draw),
            Self::Poisson => s.narrow(random::poisson(s, draw, s.widen(y))),
        }
    }
}

/// Checks on the way that all fused tokens draw the same.
fn sample<E: Element>(kind: Sample, mean: impl Fn(usize) -> f64) -> Vec<f64> {
    let case = |k| (E::from_f64(k as f64), E::from_f64(mean(k)));
    let runs = run_all(kind, &(0..COUNT).map(case).collect::<Vec<_>>());
    runs[0].values.iter().map(|x| x.to_f64()).collect()
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
    let (sum, squares) = values.fold((0.0, 0.0), |(a, b), x| (a + x, b + x * x));
    let mean = sum / COUNT as f64;
    let error = ((squares / COUNT as f64 - mean * mean) / COUNT as f64).sqrt();
    assert!(
        (mean - expected).abs() <= 5.0 * error,
        "{mean} is not {expected} +- {error}"
    );
}

#[test]
fn uniform_and_normal_have_their_moments_in_both_precisions() {
    let uniforms = [
        sample::<f32>(Sample::Uniform, |_| 0.0),
        sample::<f64>(Sample::Uniform, |_| 0.0),
    ];
    let normals = [
        sample::<f32>(Sample::Normal, |_| 0.0),
        sample::<f64>(Sample::Normal, |_| 0.0),
    ];
    for (uniform, normal) in uniforms.iter().zip(&normals) {
        assert!(uniform.iter().all(|x| (0.0..1.0).contains(x)));
        for (power, of_normal) in (1..).zip([0.0, 1.0, 0.0, 3.0, 0.0, 15.0]) {
            assert_mean(
                uniform.iter().map(|x| x.powi(power)),
                1.0 / f64::from(power + 1),
            );
            assert_mean(normal.iter().map(|x| x.powi(power)), of_normal);
        }
        assert_mean(normal.iter().map(|&x| f64::from(x > 3.0)), 0.001_349_9);
    }
    for (single, double) in uniforms[0].iter().zip(&uniforms[1]) {
        let next = f64::from((*single as f32).next_up());
        assert!(0.0 < *single && (*single..next).contains(double));
    }
}

#[test]
fn poisson_has_its_probabilities() {
    for mean in [0.01, 1.5, 9.99, 10.0, 37.3, 400.0f64] {
        let mut seen = [0.0; 600];
        for count in sample::<f64>(Sample::Poisson, |_| mean) {
            seen[count as usize] += 1.0;
        }
        let (mut expected, mut chi_square, mut cells) = ((-mean).exp() * COUNT as f64, 0.0, 0.0f64);
        for (count, seen) in seen.into_iter().enumerate() {
            if expected > 5.0 {
                chi_square += (seen - expected).powi(2) / expected;
                cells += 1.0;
            }
            expected *= mean / (count + 1) as f64;
        }
        assert!(
            chi_square < cells + 5.0 * (2.0 * cells).sqrt(),
            "{mean}: {chi_square}"
        );
    }
}

#[test]
fn poisson_has_its_moments_for_huge_means() {
    for mean in [1e6, 1e17f64] {
        let counts = sample::<f64>(Sample::Poisson, |_| mean);
        for (power, expected) in [(1, 0.0), (2, 1.0), (4, 3.0)] {
            assert_mean(
                counts
                    .iter()
                    .map(|k| ((k - mean) / mean.sqrt()).powi(power)),
                expected,
            );
        }
    }
}

#[test]
fn poisson_ends_on_any_mean_and_ignores_its_neighbours() {
    let means = [
        0.0,
        -1.0,
        f64::NAN,
        f64::INFINITY,
        f64::MAX,
        2.0,
        50.0,
        1e24,
        1e28,
        1e31,
        9e33,
    ];
    let counts = sample::<f64>(Sample::Poisson, |k| means[k % means.len()]);
    assert_eq!((counts[0], counts[4]), (0.0, f64::MAX));
    assert!(counts[1..4].iter().all(|count| count.is_nan()));
    for (count, mean) in counts
        .iter()
        .zip(means.iter().cycle())
        .filter(|pair| !pair.0.is_nan())
    {
        assert!(
            (count - mean).abs() <= 10.0 * mean.sqrt(),
            "{count} from {mean}"
        );
    }
}

#[test]
fn draws_that_differ_in_one_field_are_independent() {
    type Change = fn(&mut Draw<Scalar<f64>>);
    let changes: [Change; 8] = [
        |draw| draw.ids[0] += 1.0,
        |draw| draw.ids[1] += 1.0,
        |draw| draw.ids[2] += 1.0,
        |draw| draw.step += 1,
        |draw| draw.step += 1 << 32,
        |draw| draw.step += 1 << 43,
        |draw| draw.site += 1,
        |draw| draw.key = derive_key(0, 1),
    ];
    let centred = |draw| random::uniform(Scalar::<f64>::new(), draw) - 0.5;
    for change in changes {
        let product = |k: usize| {
            let ids = [(k % 300 * 2) as f64, 0.0, 0.0];
            let mut draw = Draw {
                key: derive_key(0, 0),
                site: 0,
                step: k as u64 / 300 * 2,
                ids,
            };
            let before = centred(draw);
            change(&mut draw);
            before * centred(draw)
        };
        let products: Vec<f64> = (0..COUNT).map(product).collect();
        assert_mean(products.iter().copied(), 0.0);
        assert_mean(products.iter().map(|x| x * x), 1.0 / 144.0);
    }
}

#[test]
fn a_stream_holds_its_blocks_in_the_documented_order() {
    for isa in Isa::available() {
        let (mut words, first) = ([0; 192], u32::MAX - 20);
        random::fill_words(isa, 77, (5 << 32) + 6, first, &mut words);
        for number in 0..48 {
            let at = number / 16 * 64 + number % 16 * 2;
            let found = [0, 1, 32, 33].map(|offset| words[at + offset]);
            assert_eq!(
                found,
                block(77, [first.wrapping_add(number as u32), 0, 6, 5])
            );
        }
    }
}

#[test]
fn fills_equal_single_draws_on_every_instruction_set() {
    let s = Scalar::<f64>::new();
    let ids: [Vec<i32>; 3] = [1, 40_000_000, 3].map(|gap| (0..50).map(|k| k * gap).collect());
    let slices = ids.each_ref().map(Vec::as_slice);
    for isa in Isa::available() {
        for length in [0, 1, 16, 45] {
            let (mut uniform, mut normal) = (vec![0.0; length], vec![0.0; length]);
            random::fill_uniform(isa, 4, 2, slices, &mut uniform);
            random::fill_normal(isa, 4, 2, slices, &mut normal);
            for k in 0..length {
                let draw = Draw {
                    key: 4,
                    site: 2,
                    step: 0,
                    ids: slices.map(|id| id[k].into()),
                };
                assert_eq!(uniform[k], random::uniform(s, draw));
                assert_eq!(normal[k], random::normal(s, draw));
            }
        }
    }
}
