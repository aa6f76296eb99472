//! Each operation by name does what its typed twin does.

use std::ops::ControlFlow::{Break, Continue};

use neuron_runtime::by_name::{AnyPoissonDrive, AnyRunOptions, AnySlice, AnyTable, AnyValue};
use neuron_runtime::by_name::{AnyValues, NameRole, ValueType};

use super::*;

const VOLT: [f64; 7] = [2.0, 1.0, -3.0, -1.0, 0.0, 0.0, 0.0];

/// Neurons that spike in the step after `x` is set above 1.
fn trigger() -> AnyModel {
    neuron(&[
        ("equations", "x : 1\nv : volt\nu : volt"),
        ("threshold", "x > 1"),
        ("reset", "x = 0"),
    ])
}

#[test]
fn variables_are_set_read_and_lent() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), 3)?;
    net.set_table(cells, "signal", Table::new(ms, [volt]))?;
    net.set(cells, "v", 1.0 * volt)?;
    net.set(
        cells.slice(1..),
        "v",
        AnyValues::with_unit([2.0, 3.0], VOLT),
    )?;
    net.set(cells, "k", [4, 5, 6])?;
    net.set(cells.slice(..1), "on", true)?;
    net.set_shared(cells, "level", 10.0 * volt)?;
    assert_eq!(net.values(cells, "v")?, AnySlice::F64(&[1.0, 2.0, 3.0]));
    assert_eq!(net.values(cells.slice(1..), "k")?, AnySlice::I32(&[5, 6]));
    assert_eq!(
        net.values(cells.slice(..2), "on")?,
        AnySlice::Bool(&[true, false])
    );
    assert_eq!(net.read(cells, "twice")?, [12.0, 14.0, 16.0]);

    let squares = AnyValues::in_blocks([0.0; 7], |members, out| {
        (out.iter_mut().zip(members.i)).for_each(|(out, &i)| *out = f64::from(i * i));
        Ok(())
    });
    net.set(cells, "x", squares)?;
    assert_eq!(net.read(cells, "x")?, [0.0, 1.0, 4.0]);

    let mut single = on_threads::<f32>(1).build()?.into_any();
    let cell = single.add(&still_cell(), 1)?;
    single.set(cell, "x", 0.1)?;
    assert_eq!(single.values(cell, "x")?, AnySlice::F32(&[0.1]));
    Ok(())
}

#[test]
fn parameters_tables_links_and_names_are_set() -> Outcome {
    let mut net = network();
    let others = net.add(&trigger(), 3)?;
    let cells = net.add(&still_cell().parameter("half", 2.0)?, 2)?;
    assert_eq!(net.parameter(cells, "gain")?, AnyValue::from(4.0));
    net.set_parameters(cells, &[("half", 3.0.into())])?;
    assert_eq!(net.parameter(cells, "gain")?.to_si(), 6.0);

    let table = AnyTable::with_unit(Table::new(1.0 * ms, [5.0, 7.0]), VOLT);
    net.set_table(cells, "signal", table)?;
    net.set(others, "v", "i*volt")?;
    net.link(cells, "seen", others.slice(1..), "v", &[1, 0])?;
    assert_eq!(net.read(cells, "heard")?, [5.0; 2]);
    net.run(1.0 * ms)?;
    assert_eq!(net.read(cells, "heard")?, [7.0; 2]);
    assert_eq!(net.read(cells, "seen")?, [2.0, 1.0]);

    net.set_name(cells, "layer 4")?;
    assert_eq!(
        [net.name(others)?, net.name(cells)?],
        ["Cell #0", "layer 4"]
    );
    Ok(())
}

#[test]
fn every_name_tells_its_unit_type_and_role() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), 1)?;
    for (name, exponents, value_type, role) in [
        ("v", VOLT, ValueType::Real, NameRole::Variable),
        ("on", [0.0; 7], ValueType::Boolean, NameRole::Variable),
        ("laps", [0.0; 7], ValueType::Integer, NameRole::Shared),
        ("seen", VOLT, ValueType::Real, NameRole::Linked),
        ("twice", VOLT, ValueType::Real, NameRole::Subexpression),
        ("open", [0.0; 7], ValueType::Boolean, NameRole::Parameter),
        ("signal", VOLT, ValueType::Real, NameRole::Table),
    ] {
        let found = net.declaration(cells, name)?;
        let found = (found.exponents, found.value_type, found.role);
        assert_eq!(found, (exponents, value_type, role), "{name}");
    }
    Ok(())
}

#[test]
fn synapses_are_made_changed_and_pruned() -> Outcome {
    let mut net = network();
    let input = net.add_spike_source(2, [(0, 0.0 * ms)])?;
    let cells = net.add(&trigger(), 3)?;
    let (model, targets) = (weighted().bind("v", "u")?, cells.slice(1..));
    let synapses = net.connect(input, targets, &model, &Connect::one_to_one())?;
    net.add_synapses(synapses, &Connect::pairs([(0, 1)]))?;
    assert_eq!(net.ends(synapses)?, [input, targets]);
    assert_eq!(net.pairs(synapses)?, [(0, 0), (1, 1), (0, 1)]);
    net.set(synapses, "w", [1.0 * volt, 2.0 * volt, 4.0 * volt])?;
    net.set_delay(synapses, "on_pre", [0.0 * ms, 0.0 * ms, 1.0 * ms])?;
    assert_eq!(net.delays(synapses, "on_pre")?[2], 10.0 * net.dt());
    net.step()?;
    assert_eq!(net.read(cells, "u")?, [0.0, 1.0, 0.0]);

    net.prune(synapses, |synapse| synapse == 0)?;
    assert_eq!((net.synapse_count(synapses)?, net.total_synapses()), (2, 2));
    net.set_spikes(input, [(1, 0.5 * ms)])?;
    net.run(2.0 * ms)?;
    assert_eq!(net.read(cells, "u")?, [0.0, 1.0, 6.0]);
    assert_eq!(net.read(cells, "v")?, [0.0; 3]);
    Ok(())
}

#[test]
fn events_pathways_jobs_and_methods_come_from_text() -> Outcome {
    let counter = ModelText::neuron("Counter")
        .field("equations", "dx/dt = 1/dt : 1\nk : integer\nm : integer")
        .own_method("doubled", "x_new = x + 2*dt*f(x, t)")
        .regularly("dt", "k += 1")
        .regularly("5*dt", "m += 1")
        .event("full", &[("condition", "k == 4"), ("statements", "k = 0")])
        .event("never", &[("condition", "k < 0")]);
    let on_full = [("side", "pre"), ("event", "full"), ("statements", "n += 1")];
    let tally = ModelText::synapse("Tally")
        .field("equations", "n : 1")
        .pathway("count", &on_full);
    let mut net = network();
    let cell = net.add(&counter.compile()?, 1)?;
    let synapse = net.connect(cell, cell, &tally.compile()?, &Connect::one_to_one())?;
    let full = net.record_events(cell, "full")?;
    net.run(1.0 * ms)?;
    assert_eq!(net[full].steps(), [3, 7]);
    assert_eq!([net.read(cell, "m")?, net.read(synapse, "n")?], [[2.0]; 2]);
    assert!((net.read(cell, "x")?[0] - 20.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn drive_is_added_and_changed() -> Outcome {
    let mut net = network();
    let cells = net.add(&trigger(), 2)?;
    let certain = 1.0 / net.dt();
    let drive = net.drive(
        cells.slice(1..),
        "v",
        AnyPoissonDrive::new(3, certain, volt),
    )?;
    net.step()?;
    net.set_drive(drive, PoissonDrive::new(1, certain, 10.0 * volt))?;
    net.step()?;
    assert_eq!(net.read(cells, "v")?, [0.0, 13.0]);
    Ok(())
}

#[test]
fn monitors_record_pause_and_write_files() -> Outcome {
    let (mut net, folder) = (network(), tempfile::tempdir().unwrap());
    let cells = net.add(&trigger(), 2)?;
    let (spikes, rate) = (net.record_spikes(cells)?, net.record_rate(cells)?);
    let x = net.record_state(cells, "x", Sampling::each_step().of([1]))?;
    let streamed = net.record_spikes(cells)?;
    net.stream(streamed, folder.path().join("streamed.csv"))?;
    for step in 0..3 {
        match step {
            1 => net.pause(spikes)?,
            _ => net.resume(spikes)?,
        }
        net.set(cells.slice(1..), "x", 2.0 + f64::from(step))?;
        net.run(net.dt())?;
    }
    assert_eq!(net.monitor(spikes)?.steps(), [0, 2]);
    assert_eq!(net[rate].counts(), [1, 1, 1]);
    assert_eq!(net[x].trace(1), Some(vec![2.0, 3.0, 4.0]));
    net.save(spikes, folder.path().join("saved.csv"))?;
    net.clear(spikes)?;
    assert!(net[spikes].is_empty());

    drop(net);
    let lines = |name| {
        let text = std::fs::read_to_string(folder.path().join(name));
        text.unwrap().lines().count()
    };
    assert_eq!(lines("streamed.csv"), lines("saved.csv") + 1);
    Ok(())
}

#[test]
fn a_run_is_stopped_restored_and_reseeded() -> Outcome {
    let mut net = network();
    let cell = net.add(&neuron(&[("equations", "dx/dt = xi/sqrt(ms) : 1")]), 1)?;
    let (start, mut ends) = (net.store()?, Vec::new());
    for seed in [None, None, Some(8)] {
        net.restore(&start)?;
        seed.into_iter().for_each(|seed| net.set_seed(seed));
        let options = AnyRunOptions::new().every(1.0 * ms, |net| {
            Ok(if net.steps() < 20 {
                Continue(())
            } else {
                Break(())
            })
        });
        assert!(net.run_with(1.0 * second, options)?.stopped);
        ends.push(net.read(cell, "x")?);
    }
    assert!(ends[0] == ends[1] && ends[0] != ends[2]);
    assert_eq!((net.time(), net.seed()), (20.0 * net.dt(), 8));
    assert_eq!((net.threads(), net.rank(), net.ranks()), (1, 0, 1));
    Ok(())
}
