//! Each connection rule makes the pairs that it should.

use std::collections::HashSet;

use super::*;

const SOURCES: usize = 300;
const TARGETS: usize = 400;

/// The pairs from neurons 0..300 to neurons 100..500 of one population, the same on any threads.
fn pairs(rule: &Connect<'_>) -> Vec<(usize, usize)> {
    let [one, three] = [1, 3].map(|threads| {
        let mut net = network::<f32>(threads);
        let cells = net.add(Lif::default(), 500).unwrap();
        let kicks = net
            .connect(
                cells.slice(..SOURCES),
                cells.slice(100..),
                Kick::new(Lif::g),
                rule,
            )
            .unwrap();
        assert_eq!(
            net.synapse_count(kicks).unwrap(),
            net.pairs(kicks).unwrap().len()
        );
        net.pairs(kicks).unwrap()
    });
    assert!(one == three);
    one
}

/// The mean and variance of the out-degrees, and of the in-degrees.
fn degrees(pairs: &[(usize, usize)]) -> [(f64, f64); 2] {
    let (mut out, mut into) = (vec![0.0; SOURCES], vec![0.0; TARGETS]);
    for &(i, j) in pairs {
        out[i] += 1.0;
        into[j] += 1.0;
    }
    [out, into].map(|counts| {
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        (
            mean,
            counts
                .iter()
                .map(|count| (count - mean).powi(2))
                .sum::<f64>()
                / counts.len() as f64,
        )
    })
}

/// Allows four standard errors for 300 samples.
#[track_caller]
fn assert_moments(found: (f64, f64), mean: f64, variance: f64) {
    assert!(
        (found.0 - mean).abs() <= 4.0 * (variance / 300.0).sqrt() + 1e-9,
        "mean {} for {mean}",
        found.0
    );
    assert!(
        (found.1 - variance).abs() <= 0.33 * variance,
        "variance {} for {variance}",
        found.1
    );
}

fn repeats(pairs: &[(usize, usize)]) -> usize {
    pairs.len() - pairs.iter().collect::<HashSet<_>>().len()
}

#[test]
fn random_rules_have_the_right_degrees() {
    let binomial = |n: f64, p: f64| (n * p, n * p * (1.0 - p));
    let cases = [
        (
            Connect::probability(0.03),
            binomial(400.0, 0.03),
            binomial(300.0, 0.03),
        ),
        (
            Connect::probability(0.6),
            binomial(400.0, 0.6),
            binomial(300.0, 0.6),
        ),
        (
            Connect::probability_with(|_| 0.6),
            binomial(400.0, 0.6),
            binomial(300.0, 0.6),
        ),
        (Connect::in_degree(180), binomial(400.0, 0.6), (180.0, 0.0)),
        (Connect::out_degree(240), (240.0, 0.0), binomial(300.0, 0.6)),
        (
            Connect::total(72_000),
            binomial(400.0, 0.6),
            binomial(300.0, 0.6),
        ),
    ];
    for (rule, out, into) in cases {
        let pairs = pairs(&rule);
        assert!(pairs.is_sorted() && repeats(&pairs) == 0, "{rule:?}");
        assert_moments(degrees(&pairs)[0], out.0, out.1);
        assert_moments(degrees(&pairs)[1], into.0, into.1);
    }
    assert_eq!(pairs(&Connect::total(72_000)).len(), 72_000);
}

#[test]
fn rules_with_repeats_have_the_right_degrees() {
    let cases = [
        (Connect::in_degree(600), (800.0, 800.0), (600.0, 0.0)),
        (Connect::out_degree(800), (800.0, 0.0), (600.0, 600.0)),
        (Connect::total(240_000), (800.0, 800.0), (600.0, 600.0)),
    ];
    for (rule, out, into) in cases {
        let pairs = pairs(&rule.repeats(true));
        assert_eq!(pairs.len(), 240_000);
        // With two synapses a pair on average, exp(-2) of the pairs have none.
        let joined = (pairs.len() - repeats(&pairs)) as f64 / 120_000.0;
        assert!((joined - (1.0 - (-2.0f64).exp())).abs() < 0.005);
        assert_moments(degrees(&pairs)[0], out.0, out.1);
        assert_moments(degrees(&pairs)[1], into.0, into.1);
    }
}

#[test]
fn self_connections_can_be_left_out() {
    let all = SOURCES * TARGETS - 200;
    let cases = [
        (Connect::all_to_all(), all),
        (Connect::probability(1.0), all),
        (Connect::condition(|_| true), all),
        (Connect::targets(|_| 0..TARGETS), all),
        (Connect::total(all), all),
        (Connect::in_degree(299), 299 * TARGETS),
        (Connect::out_degree(399).repeats(true), 399 * SOURCES),
        (Connect::pairs([(100, 0), (0, 0)]), 1),
    ];
    for (rule, count) in cases {
        let pairs = pairs(&rule.self_connections(false));
        assert_eq!(pairs.len(), count);
        assert!(pairs.iter().all(|&(i, j)| i != j + 100));
    }
}

#[test]
fn definite_rules_make_their_pairs() {
    let band = |(i, j): (usize, usize)| i.abs_diff(j) == 1;
    let expected: Vec<_> = (0..SOURCES)
        .flat_map(|i| (0..TARGETS).map(move |j| (i, j)))
        .filter(|&pair| band(pair))
        .collect();
    assert_eq!(pairs(&Connect::condition(band)), expected);
    assert_eq!(
        pairs(&Connect::targets(|i| [i + 1]
            .into_iter()
            .chain(i.checked_sub(1)))),
        expected
    );
    assert_eq!(
        pairs(&Connect::matrix((0..SOURCES).map(|i| {
            (0..TARGETS).map(|j| band((i, j))).collect::<Vec<_>>()
        }))),
        expected
    );

    let listed = [(7, 399), (0, 2), (7, 399), (3, 0)];
    assert_eq!(pairs(&Connect::pairs(listed)), listed);
    assert_eq!(
        pairs(&Connect::pairs(listed).repeats(false)),
        [(7, 399), (0, 2), (3, 0)]
    );
    assert_eq!(pairs(&Connect::probability(0.0)), []);
}

#[test]
fn the_cost_of_a_sparse_rule_follows_its_synapses() -> Outcome {
    // There are 40,000 million pairs, far too many to look at.
    let mut net = network::<f32>(2);
    let cells = net.add(Lif::default(), 200_000)?;
    let kicks = net.connect(cells, cells, Kick::new(Lif::g), &Connect::probability(1e-6))?;
    assert!(net.synapse_count(kicks)?.abs_diff(40_000) < 800);
    let straight = net.connect(
        cells.slice(1..),
        cells.slice(..199_999),
        Kick::new(Lif::g),
        &Connect::one_to_one(),
    )?;
    assert!(net.pairs(straight)?.into_iter().eq((0..199_999).zip(0..)));
    Ok(())
}

#[test]
fn values_of_synapses_follow_their_pairs_and_their_distribution() -> Outcome {
    let mut net = network::<f64>(3);
    let cells = net.add(Lif::default(), 300)?;
    let rule = Connect::total(40_000)
        .repeats(true)
        .delay_with(|(i, j)| steps((i + 2 * j) % 17));
    let synapses = net.connect(
        cells.slice(20..),
        cells.slice(10..),
        Weighted::new(Lif::g),
        &rule,
    )?;
    net.set_with(synapses, Weighted::w, |(i, j)| (1000 * i + j) as f64 * volt)?;
    let (weights, delays) = (
        net.read(synapses, Weighted::w)?,
        net.delays(synapses, Weighted::on_pre)?,
    );
    for (k, (i, j)) in net.pairs(synapses)?.into_iter().enumerate() {
        assert_eq!(
            (weights[k], (delays[k] / net.dt()).round()),
            ((1000 * i + j) as f64, ((i + 2 * j) % 17) as f64)
        );
    }

    let mut mean_of = |values: neuron_runtime::Values<Voltage>| {
        net.set(synapses, Weighted::w, values)?;
        let weights = net.read(synapses, Weighted::w)?;
        // Synapses that join the same pair draw for themselves.
        assert_eq!(
            bits(&weights).into_iter().collect::<HashSet<_>>().len(),
            40_000
        );
        Ok(weights.iter().sum::<f64>() / 40_000.0)
    };
    let half_normal = (2.0 / std::f64::consts::PI).sqrt();
    assert!(
        (mean_of(
            Normal::new(0.0 * volt, 1.0 * volt)
                .at_least(0.0 * volt)
                .into()
        )? - half_normal)
            .abs()
            < 0.012
    );
    assert!(
        (mean_of(LogNormal::new(2.0 * volt, 0.5).into())? - 2.0 * 0.125f64.exp()).abs() < 0.025
    );
    assert!((mean_of(Uniform::new(1.0 * volt, 2.0 * volt).into())? - 1.5).abs() < 0.006);
    Ok(())
}

#[test]
fn a_probability_above_one_is_certain_and_one_below_zero_is_impossible() {
    let chances = [1.5, -0.5, f64::INFINITY, f64::NEG_INFINITY, 0.5];
    let beyond = pairs(&Connect::probability_with(|(i, _)| chances[i % 5]));
    let within = Connect::probability_with(|(i, _)| chances[i % 5].clamp(0.0, 1.0));
    assert!(beyond == pairs(&within));
    let from = |source| beyond.iter().filter(|pair| pair.0 == source).count();
    assert_eq!([0, 1, 2, 3].map(from), [TARGETS, 0, TARGETS, 0]);
}
