//! New trials, and variables that go from one network to another.

use neuron_runtime::{Variables, io::DataFile};

use super::*;

fn learner() -> AnyModel {
    synapse(&[
        ("post", "x : 1"),
        ("equations", "w : 1\ndage/dt = 1/second : 1 (event-driven)"),
        ("on_pre", "x += age; w += 1"),
    ])
}

/// Cells fire at steps 0 and 4 of a trial of 6, and their spikes take 3 steps. The second spike is in
/// flight at the end, and the cell is refractory.
#[test]
fn each_trial_starts_afresh_but_for_what_is_kept() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f32>(builder)?;
        let model = neuron(&[
            ("equations", "x : 1\nspikes : integer"),
            ("threshold", "True"),
            ("reset", "spikes += 1"),
            ("refractory", "4*second"),
        ]);
        let cells = net.add(&model, SIZE)?;
        net.set(cells, "x", "i")?;
        let contacts = net.connect(cells, cells, &learner(), &ring().delay(at(3)))?;
        let (counter, start) = (net.count_spikes(cells)?, net.store()?);
        let fleeting = [
            Variables::any_all(cells).any_without("spikes"),
            Variables::any_all(contacts).any_without("w"),
        ];
        for trial in 1..4 {
            net.new_trial(&start, &fleeting)?;
            net.clear(counter)?;
            net.run(at(2))?;
            let midway = net.store()?;
            net.restore(&midway)?;
            net.run(at(4))?;
            assert_eq!(net.read(cells, "x")?, by_index(|i| i + 3, SIZE));
            assert_eq!(net.read(cells, "spikes")?, by_index(|_| 2 * trial, SIZE));
            assert_eq!(net.read(contacts, "w")?, by_index(|_| trial, SIZE));
        }
        net.new_trial(
            &start,
            &[Variables::any_of(net.select(cells, [100, 2])?, ["x"])],
        )?;
        Ok((net.time(), net.read(cells, "x")?))
    };
    let expected = by_index(|i| if i == 2 || i == 100 { i } else { i + 3 }, SIZE);
    for found in when_shared_out(program) {
        assert_eq!(found, (at(18), expected.clone()));
    }
    Ok(())
}

#[test]
fn spikes_that_were_in_flight_at_the_start_arrive_in_each_trial() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f64>(builder)?;
        let source = net.add_spike_source(SIZE, (0..SIZE).map(|i| (i, at(i % 2))))?;
        let cells = net.add(&neuron(&[("equations", "x : 1")]), SIZE)?;
        let timing = synapse(&[("post", "x : 1"), ("on_pre", "x += t/second")]);
        net.connect(source, cells, &timing, &ring().delay(at(3)))?;
        net.run(at(2))?;
        let start = net.store()?;
        net.run(at(8))?;
        net.new_trial(&start, &[])?;
        net.run(at(8))?;
        net.read(cells, "x")
    };
    for found in when_shared_out(program) {
        assert_eq!(found, by_index(|j| 3 + 11 + 2 * (source_of(j) % 2), SIZE));
    }
    Ok(())
}

#[test]
fn the_start_must_have_these_synapses() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), SIZE)?;
    let start = net.store()?;
    let contacts = net.connect(cells, cells, &weighted(), &ring())?;
    assert_refused(
        net.new_trial(&start, &[Variables::any_all(contacts)]),
        "store it again",
    );
    assert_refused(net.new_trial(&network().store()?, &[]), "this same network");
    assert_refused(
        net.new_trial(&start, &[Variables::any_of(cells, ["twice"])]),
        "`twice`",
    );
    Ok(())
}

#[test]
fn saved_weights_go_to_their_pairs_in_another_network() -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let mut net = network();
    let cells = net.add(&still_cell(), SIZE)?;
    let rule = Connect::in_degree(3).delay(Uniform::new(0.0 * ms, 2 * ms));
    let trained = net.connect(cells, cells, &weighted(), &rule)?;
    net.set(trained, "w", "(1000*i + j)*volt")?;
    net.set(cells, "k", "i")?;
    for name in ["saved.npz", "saved.csv"] {
        let path = folder.path().join(name);
        net.save_variables(&Variables::any_of(trained, ["w"]), &path)?;
        let file = DataFile::open(&path)?;
        let mut test = on_threads::<f32>(2).build()?.into_any();
        let others = test.add(&still_cell(), SIZE)?;
        let same = test.connect(others, others, &weighted(), &file.rule()?)?;
        assert_eq!(test.delays(same, "on_pre")?, net.delays(trained, "on_pre")?);

        let backwards: Vec<_> = net.pairs(trained)?.into_iter().rev().collect();
        let fixed = test.connect(
            others,
            others,
            &weighted(),
            &Connect::pairs(backwards.clone()),
        )?;
        test.load_variables(&Variables::any_of(fixed, ["w"]), &file)?;
        assert_eq!(
            test.read(fixed, "w")?,
            by_index(|k| 1000 * backwards[k].0 + backwards[k].1, 3 * SIZE)
        );
        let unlike = test.connect(others, others, &weighted(), &Connect::out_degree(3))?;
        assert_refused(
            test.load_variables(&Variables::any_of(unlike, ["w"]), &file),
            "differ in the synapse",
        );
        assert_refused(
            test.load_variables(&Variables::any_all(fixed), &file),
            "no column `x`",
        );

        net.save_variables(&Variables::any_of(cells.slice(100..), ["k"]), &path)?;
        let file = DataFile::open(&path)?;
        test.load_variables(&Variables::any_of(others.slice(..50), ["k"]), &file)?;
        assert_eq!(
            test.read(others, "k")?,
            by_index(|i| if i < 50 { i + 100 } else { 0 }, SIZE)
        );
        assert_refused(
            test.load_variables(&Variables::any_of(others, ["k"]), &file),
            "has 50 rows",
        );
    }
    Ok(())
}

/// The files have two synapses: from 2 to 0 with 0.5 volt after 1 ms, and from 0 to 1 with -2 volt.
#[test]
fn variables_that_were_saved_in_version_1_load() -> Outcome {
    for name in ["npz", "csv"] {
        let file = DataFile::open(format!("tests/fixtures/variables-1.{name}"))?;
        let mut net = network();
        let cells = net.add(&still_cell(), 3)?;
        let contacts = net.connect(cells, cells, &weighted(), &file.rule()?)?;
        net.load_variables(&Variables::any_of(contacts, ["w"]), &file)?;
        assert_eq!(net.pairs(contacts)?, [(2, 0), (0, 1)]);
        assert_eq!(net.read(contacts, "w")?, [0.5, -2.0]);
        assert_eq!(net.delays(contacts, "on_pre")?, [1 * ms, 0.0 * ms]);
    }
    Ok(())
}
