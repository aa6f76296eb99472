//! Variables with each spike, counters, and spikes that repeat.

use neuron_runtime::When;

use super::*;

#[test]
fn values_go_with_their_spikes_and_a_counter_agrees() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f32>(builder)?;
        let saw = neuron(&[
            (
                "equations",
                "x(t + dt) = x + 1 + i % 4 : 1\ntag = 1000*i + x : 1",
            ),
            ("threshold", "x > 6"),
            ("reset", "x = 0"),
        ]);
        let cells = net.add(&saw, SIZE)?;
        net.set_dt(cells, at(2))?;
        let cells = cells.slice(30..);
        let (before, behind) = (
            net.record_at_spikes(cells, "tag")?,
            net.record_at_spikes(cells, "tag")?,
        );
        let (counter, rate) = (net.count_spikes(cells)?, net.record_rate(cells)?);
        net.schedule(behind, When::END)?;
        net.run(at(11))?;
        let checkpoint = net.store()?;
        net.run(at(9))?;
        let counts: Vec<_> = net[before]
            .counts()
            .into_iter()
            .map(|it| it as u64)
            .collect();
        assert_eq!(net[counter].counts(), counts);
        net.restore(&checkpoint)?;
        assert_eq!(net[counter].counts(), [0; SIZE - 30]);
        net.run(at(19))?;
        assert_eq!(net[rate].counts().len(), 30);
        assert_eq!(
            net[rate].counts().iter().sum::<u32>() as usize,
            net[before].len()
        );
        let monitors = (net[before].clone(), net[behind].clone());
        net.schedule(behind, When::START)?;
        assert_refused(net.step(), "before those are found");
        Ok(monitors)
    };
    for (before, behind) in when_shared_out(program) {
        assert_eq!(before.len(), 30 * (2 + 3 + 5 + 7));
        let cells = || before.neurons().iter().map(|&it| it as usize + 30);
        let peaks: Vec<_> = cells()
            .map(|i| (1000 * i + [7, 8, 9, 8][i % 4]) as f64)
            .collect();
        assert_eq!(before.values().unwrap(), peaks);
        assert_eq!(
            behind.values().unwrap(),
            Vec::from_iter(cells().map(|i| 1000.0 * i as f64))
        );
    }
    Ok(())
}

#[test]
fn both_are_saved_with_their_own_columns() -> Outcome {
    let (mut net, folder) = (
        in_seconds(on_threads::<f64>(1))?,
        tempfile::tempdir().unwrap(),
    );
    let cells = net.add(
        &neuron(&[("equations", "v = i*volt : volt"), ("threshold", "i == 1")]),
        2,
    )?;
    let (spikes, counter) = (net.record_at_spikes(cells, "v")?, net.count_spikes(cells)?);
    net.run(at(2))?;
    let path = folder.path().join("saved.csv");
    net.save(spikes, &path)?;
    let text = || std::fs::read_to_string(&path).unwrap();
    assert!(
        text().ends_with("i,t (second),values (volt)\n1,0.0,1.0\n1,1.0,1.0\n"),
        "{}",
        text()
    );
    net.save(counter, &path)?;
    assert!(text().ends_with("counts (1)\n0.0\n2.0\n"), "{}", text());
    assert_refused(
        net.stream(counter, folder.path().join("stream.csv")),
        "`save` it instead",
    );
    Ok(())
}

#[test]
fn periodic_spikes_fall_in_the_steps_of_their_source() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let source = net.add_spike_source(SIZE, [])?;
        net.set_dt(source, at(2))?;
        assert_refused(
            net.set_periodic_spikes(source, [(0, at(6))], at(6)),
            "not within the period",
        );
        assert_refused(
            net.set_periodic_spikes(source, [(0, at(1))], at(7)),
            "multiple of their source's dt",
        );
        assert_refused(
            net.set_spikes(source, [(0, at(2)), (0, at(3))]),
            "two spikes in the step",
        );
        net.set_periodic_spikes(source, (0..SIZE).map(|i| (i, at(5 - i % 6))), at(6))?;
        let contact = synapse(&[("equations", "times : second"), ("on_pre", "times += t")]);
        Ok(vec![(
            net.connect(source, source, &contact, &ring())?.into(),
            "times",
        )])
    };
    assert_eq!(
        exactly(&build, 18)?,
        [by_index(|i| 3 * ((5 - i % 6) / 2 * 2) + 6 + 12, SIZE)]
    );
    Ok(())
}
