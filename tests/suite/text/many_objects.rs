//! The short cuts for many projections, many drives, long delays and large populations change no bit.

use super::*;

const SOURCES: usize = 6;
const TARGETS: usize = 200;
const STEPS: usize = 2600;
const DT_MS: f64 = 0.1;

/// The neuron and step of each spike of one of the sources, with long silences.
fn spikes(source: usize) -> Vec<(usize, usize)> {
    let all = (0..1200).flat_map(|step| (0..SOURCES).map(move |neuron| (neuron, step)));
    all.filter(|(neuron, step)| (neuron * 31 + step * step * 7 + source * step) % 211 == source)
        .collect()
}

/// `x` of the targets after input from 18 projections, and what a plain loop makes of that input.
/// Those that are `alike` only add, and after the same delay.
fn after_many_projections<R: Real>(
    builder: NetworkBuilder<R>,
    alike: bool,
) -> Outcome<[Vec<f64>; 2]> {
    let time = |steps: usize| steps as f64 * DT_MS * ms;
    let model = |weight, statement| synapse(&[("post", "x : 1"), weight, ("on_pre", statement)]);
    let same = model(("parameters", "w = 1"), "x += w");
    let own = ["x += w", "x = w - x/2"].map(|statement| model(("equations", "w : 1"), statement));
    let mut net = builder.build()?.into_any();
    let cells = net.add(&neuron(&[("equations", "x : 1")]), TARGETS)?;
    let mut events = Vec::new();
    for source in 0..9 {
        let given = spikes(source).into_iter().map(|(i, step)| (i, time(step)));
        let whole = net.add_spike_source(SOURCES, given)?;
        for first in [0, 2] {
            let projection = 2 * source + first / 2;
            let rule = Connect::probability(if projection == 16 { 0.6 } else { 0.05 });
            let rule = match projection % 6 {
                _ if alike && projection < 16 => rule.delay(time(30)),
                2 => rule.delay(Uniform::new(time(2), time(300))),
                kind => rule.delay(time([2, 5, 0, 1300, 40, 700][kind])),
            };
            let is_kernel = projection % 5 == 1 && !alike;
            let has_own = is_kernel || projection % 4 == 3;
            let weight = 1.0 / (projection + 3) as f64;
            let model = match has_own {
                true => own[usize::from(is_kernel)].clone(),
                false => same.clone().parameter("w", weight)?,
            };
            let synapses = net.connect(whole.slice(first..), cells, &model, &rule)?;
            if has_own {
                net.set(synapses, "w", weight)?;
            }
            let delays = net.delays(synapses, "on_pre")?;
            for ((i, j), delay) in net.pairs(synapses)?.into_iter().zip(delays) {
                let own = spikes(source).into_iter().filter(|it| it.0 == first + i);
                let due = |step| step + (delay / time(1)).round() as usize;
                events.extend(own.map(|it| (due(it.1), projection, j, is_kernel, weight)));
            }
        }
    }
    net.run(time(450))?;
    let checkpoint = net.store()?;
    net.run(time(100))?;
    net.restore(&checkpoint)?;
    net.run(time(300))?;
    // A change makes a new engine, which has to pick up what is in flight.
    net.record_state(cells, "x", Sampling::every(1.0 * second).of([0]))?;
    net.run(time(STEPS - 750))?;

    events.sort_by_key(|event| (event.0, event.1));
    let mut expected = vec![R::zero(); TARGETS];
    for (_, _, j, is_kernel, weight) in events {
        let [weight, two] = [weight, 2.0].map(|it| R::from(it).unwrap());
        expected[j] = match is_kernel {
            true => weight - expected[j] / two,
            false => expected[j] + weight,
        };
    }
    let expected = expected.into_iter().map(Into::into).collect();
    Ok([net.read(cells, "x")?, expected])
}

#[test]
fn many_projections_with_short_and_long_delays_give_the_bits_of_a_plain_loop() -> Outcome {
    let mut outcomes = Vec::new();
    for alike in [false, true] {
        outcomes.extend(when_shared_out::<f64, _>(|it| {
            after_many_projections(it, alike)
        }));
        outcomes.push(after_many_projections(on_threads::<f32>(1), alike)?);
    }
    for [found, expected] in outcomes {
        assert_eq!(found, expected);
        assert!(found.iter().filter(|&&x| x != 0.0).count() > TARGETS / 2);
    }
    Ok(())
}

/// The potentials of the neurons 60 to 67, after 20 drives that reach at least those.
fn after_drives<R: Real>(builder: NetworkBuilder<R>, reached: [usize; 2]) -> Outcome<Vec<f64>> {
    let cell = neuron(&[
        ("equations", "dv/dt = -v/(9*ms) : 1 (unless refractory)"),
        ("threshold", "v > 1"),
        ("reset", "v = 0"),
        ("refractory", "1*ms"),
    ]);
    let mut net = builder.build()?.into_any();
    let cells = net.add(&cell, 300)?;
    for index in 0..20 {
        let drive = PoissonDrive::new(1 + index, 300.0 * Hz, 0.1 / (index + 3) as f64);
        net.drive(cells.slice(reached[0]..reached[1]), "v", drive)?;
    }
    net.run(20.0 * ms)?;
    net.read(cells.slice(60..68), "v")
}

#[test]
fn drives_of_a_few_neurons_give_the_bits_of_drives_of_all() -> Outcome {
    fn check<R: Real>() -> Outcome {
        let expected = after_drives(on_threads::<R>(1), [0, 300])?;
        assert!(expected.iter().any(|&v| v > 0.1));
        for found in when_shared_out::<R, _>(|builder| after_drives(builder, [60, 68])) {
            assert_eq!(found, expected);
        }
        Ok(())
    }
    check::<f32>().and(check::<f64>())
}

#[test]
fn a_large_population_with_short_rows_gets_each_spike_once() -> Outcome {
    let (sources, targets) = (50_000, 130_000);
    let mut net = network();
    let given = (0..sources).step_by(7).map(|i| (i, (i % 3) as f64 * ms));
    let input = net.add_spike_source(sources, given)?;
    let cells = net.add(&neuron(&[("equations", "x : 1")]), targets)?;
    let model = synapse(&[("post", "x : 1"), ("on_pre", "x += 1")]);
    let rule = Connect::probability(17.0 / targets as f64);
    let synapses = net.connect(input, cells, &model, &rule)?;
    net.run(3.0 * ms)?;

    let mut expected = vec![0.0; targets];
    let reached = net.pairs(synapses)?.into_iter().filter(|it| it.0 % 7 == 0);
    reached.for_each(|(_, j)| expected[j] += 1.0);
    assert!(net.read(cells, "x")? == expected);
    Ok(())
}

#[test]
fn delays_leave_the_synapses_in_the_order_of_their_pairs() -> Outcome {
    let model = synapse(&[("equations", "w : 1"), ("on_pre", "w += 1")]);
    let cell = neuron(&[("equations", "x : 1"), ("threshold", "x > 1")]);
    let rule = Connect::all_to_all().delay(Uniform::new(0.0 * ms, 10.0 * ms));
    let outcomes = when_shared_out::<f64, _>(|builder| {
        let mut net = builder.build()?.into_any();
        let cells = net.add(&cell, 300)?;
        let synapses = net.connect(cells.slice(5..75), cells, &model, &rule)?;
        net.set(synapses, "w", "300*i + j")?;
        net.read(synapses, "w")
    });
    let expected = Vec::from_iter((0..70 * 300).map(f64::from));
    assert!(outcomes.iter().all(|found| *found == expected));
    Ok(())
}
