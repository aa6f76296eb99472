//! Work that reaches beyond a tile: sums, links, shared values and writes to the source.

use super::*;

neuron_model! {
    struct Follower {
        equations: {
            dx/dt = gain*seen/ms : volt;
            seen : volt (linked);
            gain : 1 (shared);
        },
        regularly: [{ every: 2*dt, statements: { gain += 1; } }],
        method: euler,
    }
}

synapse_model! {
    struct Sum {
        pre: { count : volt; },
        post: { total : volt; },
        equations: {
            total_post = (i + 1)*volt : volt (summed);
            count_pre = 1*volt : volt (summed);
        },
    }
}

#[test]
fn several_projections_sum_into_one_variable() -> Outcome {
    let mut net = network::<f64>(3);
    let (few, many) = (
        net.add(Counter::default(), 3)?,
        net.add(Counter::default(), 200)?,
    );
    net.set(many, Counter::x, 7.0 * volt)?;
    net.connect(
        few,
        many.slice(..150),
        Sum::new(Counter::y, Counter::x),
        &Connect::all_to_all(),
    )?;
    net.connect(
        few.slice(1..),
        many.slice(100..190),
        Sum::new(Counter::y, Counter::x),
        &Connect::all_to_all(),
    )?;
    net.run(steps(3))?;
    let expected: Vec<f64> = [(100, 6.0), (50, 9.0), (40, 3.0), (10, 7.0)]
        .iter()
        .flat_map(|&(n, x)| vec![x; n])
        .collect();
    assert_eq!(net.values(many, Counter::x)?, expected);
    assert_eq!(net.values(few, Counter::y)?, [150.0, 240.0, 240.0]);
    Ok(())
}

#[test]
fn a_linked_variable_shows_the_live_value() -> Outcome {
    for threads in [1, 3] {
        let mut net = network::<f64>(threads);
        let leaders = firing(&mut net, 200);
        let followers = net.add(Follower::default(), 200)?;
        assert!(
            net.step()
                .unwrap_err()
                .to_string()
                .contains("`seen` of Follower #1 has no source")
        );
        net.link(followers, Follower::seen, leaders, Lif::v, |i| 199 - i)?;
        net.set(leaders, Lif::drive, 0.0 * mV)?;
        let start = net.read(leaders, Lif::v)?;
        net.run(steps(5))?;

        // The leaders come first, so each step sees them already decayed.
        let integral: f64 = [1.0, 1.0, 2.0, 2.0, 3.0]
            .iter()
            .zip(1..)
            .map(|(gain, k)| 0.1 * gain * (-0.01 * f64::from(k)).exp())
            .sum();
        for (x, v) in net
            .values(followers, Follower::x)?
            .iter()
            .zip(start.iter().rev())
        {
            assert!((x - v * integral).abs() < 1e-15);
        }
        assert_eq!(
            net.read(followers.slice(..1), Follower::seen)?,
            net.read(leaders.slice(199..), Lif::v)?
        );
    }
    Ok(())
}

fn explode(x: f64) -> f64 {
    assert!(x < 150.0, "a test of a panic in a kernel");
    x
}

neuron_model! {
    struct Fragile {
        functions: { check(x : 1) = rust(explode) : 1; },
        equations: { dx/dt = check(i*t/ms)/second : 1; },
        method: euler,
    }
}

#[test]
fn a_panic_in_one_worker_ends_the_run() -> Outcome {
    let mut net = network::<f64>(3);
    net.add(Fragile::default(), 200)?;
    let run = std::panic::AssertUnwindSafe(|| net.run(1.0 * second));
    assert!(std::panic::catch_unwind(run).is_err());
    assert!(
        net.step()
            .unwrap_err()
            .to_string()
            .contains("has left the network in the middle of a step")
    );
    Ok(())
}

#[test]
fn what_has_decayed_to_nearly_nothing_becomes_zero() -> Outcome {
    synapse_model! { struct Fading { equations: { ds/dt = -s/(5*ms) : 1 (clock-driven); }, } }
    fn check<R: Real>(smallest: f64) -> Outcome {
        let mut net = network::<R>(2);
        let cells = net.add(Lif::default(), 200)?;
        let synapses = net.connect(cells, cells, Fading::new(), &Connect::one_to_one())?;
        // Rounding alone would hold the first for ever. The second stays above the bound.
        let start = |i: usize| smallest * [-1e-6, 1e12][i % 2];
        net.set_with(cells, Lif::g, |i| start(i) * volt)?;
        net.set_with(synapses, Fading::s, |(i, _)| start(i))?;
        net.run(steps(300))?;
        for values in [net.read(cells, Lif::g)?, net.read(synapses, Fading::s)?] {
            for pair in values.chunks(2) {
                assert_eq!(pair[0], 0.0);
                assert!((pair[1] / start(1) / (-6f64).exp() - 1.0).abs() < 1e-3);
            }
        }
        Ok(())
    }
    check::<f32>(f32::MIN_POSITIVE.into())?;
    check::<f64>(f64::MIN_POSITIVE)?;

    let mut by_hand = neuron_runtime::stepping::Neuron::new(Lif::default())?;
    by_hand.set(Lif::g, 1e-310 * volt)?;
    by_hand.step(0.1 * ms)?;
    assert_eq!(by_hand.get(Lif::g), 0.0 * volt);
    Ok(())
}
