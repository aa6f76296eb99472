//! A `dt` for each object, a change of it, and listed times.

use neuron_runtime::{Part, When};

use super::*;

/// A noisy, plastic network in which everything counts in `dt`.
fn plastic(net: &mut AnyNetwork, dt: Time) -> Outcome<Wanted> {
    let cell = neuron(&[
        (
            "equations",
            "dv/dt = (1.5 + i/N + g - v)/(12*second) : 1 (unless refractory)\ndg/dt = -g/(9*second) : 1",
        ),
        ("threshold", "v > 1"),
        ("reset", "v = 0.1*sin(t/second)"),
        ("refractory", "9*second"),
    ]);
    let contact = synapse(&[
        ("post", "g : 1"),
        (
            "equations",
            "w : 1\ndx/dt = -x/(30*second) : 1 (event-driven)",
        ),
        ("on_pre", "g += 0.1 + w; x += 0.01"),
        ("on_post", "w += x"),
    ]);
    let cells = net.add(&cell, SIZE)?;
    net.set_dt(cells, dt)?;
    let synapses = net.connect(
        cells,
        cells,
        &contact,
        &ring().delay_from("(i % 11)*second"),
    )?;
    net.set_dt(synapses, dt)?;
    net.schedule(Part::from(synapses).pathway("on_post"), When::START)?;
    let (cells, synapses) = (cells.into(), synapses.into());
    Ok(vec![
        (cells, "v"),
        (cells, "lastspike"),
        (synapses, "w"),
        (synapses, "lastupdate"),
    ])
}

#[test]
fn a_network_of_slow_objects_is_a_slow_network() -> Outcome {
    let build = |net: &mut AnyNetwork| plastic(net, at(3));
    let mut slow = on_threads::<f64>(1).dt(at(3)).build()?.into_any();
    let wanted = build(&mut slow)?;
    slow.run(at(600))?;
    let expected = read_all(&slow, &wanted)?;
    assert!(expected[2].iter().all(|&weight| weight > 0.0));
    assert_eq!(everywhere::<f64>(&build, 600)?, expected);
    everywhere::<f32>(&build, 60).map(drop)
}

#[test]
fn each_part_follows_the_clock_that_brian2_gives_it() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cell = ModelText::neuron("Cell")
            .field(
                "equations",
                "n(t + dt) = n + 1 : 1\ntotal : 1\nseen : second\nhits : 1\nticks : 1",
            )
            .field("threshold", "True")
            .regularly("second", "ticks += 1; seen = t");
        let contact = synapse(&[
            ("post", "total : 1\nhits : 1"),
            (
                "equations",
                "m(t + dt) = m + 1 : 1 (clock-driven)\ntotal_post = m : 1 (summed)",
            ),
            ("on_pre", "hits += 1"),
        ]);
        let (sources, targets) = (
            net.add(&cell.compile()?, SIZE)?,
            net.add(&cell.compile()?, SIZE)?,
        );
        net.set_dt(sources, at(2))?;
        net.set_dt(targets, at(5))?;
        // The delay is rounded to 4 steps, a multiple of the source's.
        let synapses = net.connect(sources, targets, &contact, &ring().delay(3.2 * second))?;
        net.set_dt(synapses, at(3))?;
        let names = ["n", "total", "hits", "ticks", "seen"].map(|name| (targets.into(), name));
        Ok([(sources.into(), "n"), (synapses.into(), "m")]
            .into_iter()
            .chain(names)
            .collect())
    };
    let firsts: Vec<_> = exactly(&build, 22)?.iter().map(|it| it[SIZE - 1]).collect();
    // The last sum is at step 20, after 7 steps of the synapses. At step 21 the targets' `t` is 25.
    assert_eq!(firsts, [11.0, 8.0, 5.0, 7.0, 9.0, 22.0, 25.0]);
    Ok(())
}

#[test]
fn spikes_in_flight_and_refractory_periods_keep_their_times_when_dt_changes() -> Outcome {
    let mut net = in_seconds(on_threads::<f64>(2))?;
    let cell = neuron(&[
        ("equations", "got : second"),
        ("threshold", "True"),
        ("refractory", "12*second"),
    ]);
    let cells = net.add(&cell, 2)?;
    let stamp = synapse(&[
        ("post", "got : second"),
        ("equations", "at : second"),
        ("on_pre", "at = t"),
    ]);
    let synapses = net.connect(
        cells,
        cells,
        &stamp,
        &Connect::one_to_one().delay([at(7), at(9)]),
    )?;
    let spikes = net.record_spikes(cells.slice(..1))?;
    net.run(at(4))?;
    let checkpoint = net.store()?.to_bytes()?;
    assert_refused(net.set_dt(cells, at(3)), "change it at a multiple of both");
    assert_refused(
        net.set_dt(cells, 1.5 * second),
        "must be a positive multiple of dt",
    );
    assert_refused(net.set_dt(cells.slice(1..), at(2)), "for a slice");
    assert_refused(net.set_dt(cells, 1e300 * second), "times the network's");
    net.set_dt(cells, at(4))?;
    net.run(at(10))?;
    assert_eq!(net.read(synapses, "at")?, [7.0, 9.0]);
    assert_eq!(net[spikes].steps(), [0, 12]);
    assert_eq!(net.read(cells, "lastspike")?, [12.0, 12.0]);
    net.restore_bytes(&checkpoint)?;
    assert_eq!(net.dt_of(cells)?, at(1));
    Ok(())
}

#[test]
fn a_drive_keeps_its_rate_on_a_slower_clock() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&neuron(&[("equations", "x : 1")]), SIZE)?;
        net.drive(cells, "x", PoissonDrive::new(3, 0.25 * Hz, 1.0))?;
        net.set_dt(cells, at(4))?;
        assert_refused(net.set_dt(cells, at(8)), "from 0 to 1/dt");
        Ok(vec![(cells.into(), "x")])
    };
    assert_eq!(exactly(&build, 20)?, [vec![15.0; SIZE]]);
    Ok(())
}

#[test]
fn statements_and_samples_run_at_listed_times() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f32>(builder)?;
        let cell = ModelText::neuron("Cell").field("equations", "x : 1");
        let cells = net.add(
            &cell
                .regularly_where("dt", "i >= 100", "x += t/second")
                .compile()?,
            SIZE,
        )?;
        let trace = net.record_state(cells, "x", Sampling::each_step().of([99, 100]))?;
        let statements = Part::from(cells).regular(0);
        assert_refused(
            net.run_at(statements.clone(), [0.5 * second]),
            "a listed time is 0.5 s",
        );
        assert_refused(
            net.run_at(statements.clone(), [at(2), at(2)]),
            "listed twice",
        );
        assert_refused(net.run_at(cells, [at(2)]), "only a state monitor or");
        net.run_at(statements, [at(700), at(3), at(40)])?;
        net.run_at(trace, [at(0), at(39), at(40), at(900)])?;
        net.run(at(40))?;
        net.run(at(1000))?;
        Ok((
            net[trace].steps().to_vec(),
            net[trace].samples().flatten().copied().collect::<Vec<_>>(),
        ))
    };
    for (steps, values) in when_shared_out(program) {
        assert_eq!(steps, [0, 39, 40, 900]);
        assert_eq!(values, [0.0, 0.0, 0.0, 3.0, 0.0, 43.0, 0.0, 743.0]);
    }
    Ok(())
}
