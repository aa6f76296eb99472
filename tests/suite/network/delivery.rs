//! Each way of delivering spikes against a plain loop, or against the general way.

use super::*;

const STEPS: usize = 700;

/// Irregular spikes of 40 sources, as neuron and step.
fn schedule() -> Vec<(usize, usize)> {
    (0..300)
        .flat_map(|step| (0..40).map(move |i| (i, step)))
        .filter(|(i, step)| (i * 31 + step * step * 7 + i * step) % 23 == 0)
        .collect()
}

#[test]
fn weights_and_delays_add_up_as_in_a_plain_loop() -> Outcome {
    for (threads, longest) in [(1, 0.0 * ms), (1, 3.0 * ms), (3, 3.0 * ms), (2, 39.0 * ms)] {
        let mut net = network::<f64>(threads);
        let source =
            net.add_spike_source(40, schedule().into_iter().map(|(i, step)| (i, steps(step))))?;
        let cells = net.add(Counter::default(), 300)?;
        let targets = cells.slice(37..290);
        let rule = Connect::total(3000)
            .repeats(true)
            .delay(Uniform::new(0.7 * longest, longest));
        let plain = net.connect(source, targets, Weighted::new(Counter::x), &rule)?;
        net.set(plain, Weighted::w, Normal::new(0.0 * mV, 1.0 * mV))?;
        let (pairs, delays, weights) = (
            net.pairs(plain)?,
            net.delays(plain, Weighted::on_pre)?,
            net.read(plain, Weighted::w)?,
        );
        let general = net.connect(
            source,
            targets,
            Counting::new(Counter::y),
            &Connect::pairs(pairs.clone()).delay(&delays),
        )?;
        net.set(
            general,
            Counting::w,
            weights.iter().map(|&w| w * volt).collect::<Vec<_>>(),
        )?;
        net.run(steps(STEPS))?;

        let mut events = Vec::new();
        for (source, step) in schedule() {
            for (k, &(_, j)) in pairs
                .iter()
                .enumerate()
                .filter(|(_, pair)| pair.0 == source)
            {
                events.push((
                    step + (delays[k] / net.dt()).round() as usize,
                    step,
                    source,
                    k,
                    j,
                ));
            }
        }
        events.sort_unstable();
        let mut expected = vec![0.0; 300];
        events
            .iter()
            .for_each(|&(.., k, j)| expected[37 + j] += weights[k]);
        assert_eq!(net.values(cells, Counter::x)?, expected);
        assert_eq!(net.values(cells, Counter::y)?, expected);
        assert_eq!(
            net.read(general, Counting::events)?.iter().sum::<f64>(),
            events.len() as f64
        );
    }
    Ok(())
}

/// The potentials in a network whose synapses all have one weight, with or without a kernel.
fn with_one_weight<R: Real>(
    probability: f64,
    general: bool,
) -> Result<Vec<u64>, neuron_runtime::Error> {
    let mut net = network::<R>(2);
    let cells = firing(&mut net, 700);
    // A third of them fire together at first.
    net.set(cells.slice(..290), Lif::v, 20.0 * mV)?;
    let (targets, rule) = (
        cells.slice(70..),
        Connect::probability(probability).delay(0.5 * ms),
    );
    if general {
        let synapses = net.connect(cells, targets, Counting::new(Lif::v), &rule)?;
        net.set(synapses, Counting::w, -0.013 * mV)?;
    } else {
        net.connect(cells, targets, Kick::new(Lif::v).w(-0.013 * mV), &rule)?;
    }
    net.run(steps(STEPS))?;
    Ok(bits(&net.read(cells, Lif::v)?))
}

#[test]
fn sparse_and_dense_storage_give_the_bits_of_a_kernel() -> Outcome {
    for probability in [0.002, 0.02, 0.06, 0.3, 1.0] {
        assert!(
            with_one_weight::<f32>(probability, false)?
                == with_one_weight::<f32>(probability, true)?
        );
        assert!(
            with_one_weight::<f64>(probability, false)?
                == with_one_weight::<f64>(probability, true)?
        );
    }
    Ok(())
}

#[test]
fn late_plasticity_gives_the_bits_of_prompt_plasticity() -> Outcome {
    let run = |prompt: bool| {
        let mut net = network::<f64>(2);
        let cells = firing(&mut net, 400);
        // Some fire far more often than a target remembers between two spikes of others.
        net.set(cells.slice(100..110), Lif::drive, 300.0 * mV)?;
        let plastic = net.connect(
            cells.slice(..50),
            cells,
            Stdp::new(Lif::sum),
            &Connect::probability(0.8).delay(0.3 * ms),
        )?;
        net.set_delay(plastic, Stdp::on_post, 0.2 * ms)?;
        net.set(plastic, Stdp::w, 0.5 * mV)?;
        if prompt {
            // A monitor could see that `on_post` is late, so then it never is.
            net.record_state(plastic, Stdp::w, Sampling::every(1.0 * second).of([0]))?;
        }
        net.run(200.0 * ms)?;
        Ok([
            net.read(plastic, Stdp::w)?,
            net.read(plastic, Stdp::x)?,
            net.read(cells, Lif::sum)?,
        ]
        .map(|values| bits(&values)))
    };
    let (late, prompt) = (run(false)?, run(true)?);
    assert!(late == prompt);
    assert!(
        late[0]
            .iter()
            .filter(|&&w| w != (0.5 * mV).to_si().to_bits())
            .count()
            > 1000
    );
    Ok(())
}

#[test]
fn poisson_drive_has_binomial_moments_and_stays_in_its_slice() -> Outcome {
    let mut net = network::<f64>(2);
    let cells = net.add(Counter::default(), 4100)?;
    let drive = net.drive(
        cells.slice(50..4050),
        Counter::x,
        PoissonDrive::new(100, 2000.0 * Hz, 1.0 * volt),
    )?;
    net.run(steps(50))?;
    net.set_drive(drive, PoissonDrive::new(100, 0.0 * Hz, 1.0 * volt))?;
    net.run(steps(50))?;

    let counts = net.values(cells, Counter::x)?;
    assert!(
        counts[..50]
            .iter()
            .chain(&counts[4050..])
            .all(|&count| count == 0.0)
    );
    let mean = counts.iter().sum::<f64>() / 4000.0;
    let variance = counts[50..4050]
        .iter()
        .map(|count| (count - mean).powi(2))
        .sum::<f64>()
        / 4000.0;
    // 5,000 trials with a chance of 0.2; the bounds are four standard errors.
    assert!(
        (mean - 1000.0).abs() < 1.8 && (variance - 800.0).abs() < 72.0,
        "{mean}, {variance}"
    );
    Ok(())
}

#[test]
fn a_longer_refractory_period_holds_those_that_have_spiked() -> Outcome {
    let mut net = network::<f64>(1);
    let cell = net.add(Lif::default(), 1)?;
    net.set(cell, Lif::drive, 100.0 * volt)?;
    let spikes = net.record_spikes(cell)?;
    net.run(steps(25))?;
    // `pause` is defined as a fifth of `tau`.
    net.set_parameters(cell, |lif| lif.tau(15.0 * ms))?;
    net.run(steps(60))?;
    assert_eq!(net[spikes].steps(), [0, 20, 50, 80]);
    Ok(())
}

#[test]
fn only_spikes_start_a_refractory_period() -> Outcome {
    neuron_model! {
        struct Silent {
            equations: { dv/dt = 1/ms : 1 (unless refractory); },
            refractory: 1*ms,
            events: { tick: { condition: v > 0.25, }, },
        }
    }
    let mut net = network::<f64>(1);
    let cell = net.add(Silent::default(), 1)?;
    net.run(2.0 * ms)?;
    assert!((net.values(cell, Silent::v)?[0] - 2.0).abs() < 1e-12);
    Ok(())
}

#[test]
fn a_subexpression_may_be_read_until_its_own_variable_is_written() -> Outcome {
    neuron_model! {
        struct Doubler { equations: { x : 1; events : 1; twice = 2*x : 1; }, }
    }
    synapse_model! {
        struct Grow {
            post: { events : 1; x : 1; twice : 1; },
            on_pre: { events += 1; x += twice; },
        }
    }
    let mut net = network::<f64>(1);
    let source = net.add_spike_source(2, [(0, 0.0 * ms), (1, 0.0 * ms)])?;
    let cell = net.add(Doubler::default(), 1)?;
    net.set(cell, Doubler::x, 1.0)?;
    let grow = Grow::new(Doubler::events, Doubler::x, Doubler::twice);
    net.connect(source, cell, grow, &Connect::all_to_all())?;
    net.step()?;
    assert_eq!(net.values(cell, Doubler::x)?, [9.0]);
    Ok(())
}
