//! A profile names the way of delivering that each pathway got.

use neuron_runtime::by_name::AnyRunOptions;

use super::*;

/// The way of each pathway of one projection.
fn ways(fields: &[(&str, &str)], rule: &Connect) -> Outcome<Vec<String>> {
    let cell = neuron(&[("equations", "v : volt"), ("threshold", "rand() < 0.1")]);
    let model = synapse(&[&[("post", "v : volt")], fields].concat());
    let mut net = network();
    let cells = net.add(&cell, 200)?;
    let synapses = net.connect(cells, cells, &model, rule)?;
    net.set_name(synapses, "loop")?;
    let report = net.run_with(1.0 * ms, AnyRunOptions::new().profile())?;
    let profile = report.profile.expect("a profile was asked for");
    let line = |(name, pathway, way)| format!("{name} {pathway}: {way}");
    Ok(profile.deliveries().map(line).collect())
}

#[test]
fn each_way_for_on_pre_alone_is_named() -> Outcome {
    let (dense, sparse) = (Connect::probability(0.5), Connect::probability(0.02));
    for (fields, rule, way) in [
        (
            &[("on_pre", "v += mV")][..],
            &dense,
            "additions from a matrix of bits",
        ),
        (
            &[("on_pre", "v += mV")],
            &sparse,
            "additions along joined rows",
        ),
        (
            &[("equations", "w : volt"), ("on_pre", "v += w")],
            &sparse,
            "additions along rows",
        ),
        (
            &[("equations", "w : 1"), ("on_pre", "w = w/2 + 1")],
            &sparse,
            "a kernel along rows",
        ),
    ] {
        assert_eq!(ways(fields, rule)?, [format!("loop on_pre: {way}")]);
    }
    Ok(())
}

#[test]
fn on_post_is_put_off_unless_delays_differ() -> Outcome {
    let plastic = [
        (
            "equations",
            "w : volt\ndtrace/dt = -trace/(20*ms) : 1 (event-driven)",
        ),
        ("on_pre", "v += w; trace += 1"),
        ("on_post", "w += trace*mV"),
    ];
    let put_off = ["on_pre", "on_post"]
        .map(|pathway| format!("loop {pathway}: kernels along rows, with on_post put off"));
    assert_eq!(ways(&plastic, &Connect::probability(0.1))?, put_off);
    let at_once = [
        "loop on_pre: a kernel along rows",
        "loop on_post: a kernel on scattered synapses",
    ];
    assert_eq!(
        ways(&plastic, &Connect::probability(0.1).delay_from("j*dt"))?,
        at_once
    );
    Ok(())
}

#[test]
fn on_post_that_reads_no_source_reaches_its_own_target() -> Outcome {
    let cell = neuron(&[("equations", "x : 1"), ("threshold", "rand() < 0.1")]);
    let model = synapse(&[
        ("post", "x : 1"),
        ("equations", "seen : 1"),
        ("on_post", "seen += 1; x += seen"),
    ]);
    let outcomes = when_shared_out::<f64, _>(|builder| {
        let mut net = builder.build()?.into_any();
        let cells = net.add(&cell, 300)?;
        net.connect(cells.slice(..3), cells, &model, &Connect::all_to_all())?;
        let spikes = net.record_spikes(cells)?;
        net.run(5.0 * ms)?;
        Ok((net.rank(), net[spikes].counts(), net.read(cells, "x")?))
    });
    for (_, counts, found) in outcomes.into_iter().filter(|(rank, ..)| *rank == 0) {
        let sums = counts
            .iter()
            .map(|count| (3 * count * (count + 1) / 2) as f64);
        assert_eq!(found, sums.collect::<Vec<_>>());
        assert!(found.iter().sum::<f64>() > 1000.0);
    }
    Ok(())
}
