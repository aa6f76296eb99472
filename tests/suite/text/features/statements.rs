//! What statements and sums may read and write.

use super::*;

#[test]
fn a_synapse_reads_its_delay_and_its_number_among_repeats() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add_spike_source(SIZE, (0..SIZE).map(|i| (i, at(5))))?;
        let contact = synapse(&[
            (
                "equations",
                "k = multisynaptic_index : integer\nfirst : integer\nsent : second",
            ),
            ("initial", "first = k"),
            ("on_pre", "sent = t - delay"),
        ]);
        let twice = Connect::pairs((0..2 * SIZE).map(|k| (k % SIZE, k % SIZE)));
        let delays: Vec<_> = (0..2 * SIZE).map(|k| at(2 - k / SIZE)).collect();
        let contacts = net.connect(cells, cells, &contact, &twice.delay(delays))?;
        net.add_synapses(contacts, &Connect::one_to_one().delay(at(4)))?;
        net.set_delay(contacts, "on_pre", "((i + 2 - k) % 5)*second")?;
        Ok(["k", "first", "sent"]
            .map(|name| (contacts.into(), name))
            .to_vec())
    };
    let numbers = by_index(|k| k / SIZE, 3 * SIZE);
    assert_eq!(
        exactly(&build, 12)?,
        [numbers.clone(), numbers, vec![5.0; 3 * SIZE]]
    );
    Ok(())
}

#[test]
fn counts_of_synapses_stay_with_them_when_delays_sort_the_rows() -> Outcome {
    let mut net = network();
    let cells = net.add_spike_source(20, [])?;
    let contact = synapse(&[
        ("equations", "n = N_incoming : integer\nx : 1"),
        ("on_pre", "x += 1"),
    ]);
    let rule = Connect::probability(0.5).delay(Uniform::new(0.0 * ms, 5.0 * ms));
    let contacts = net.connect(cells, cells, &contact, &rule)?;
    let pairs = net.pairs(contacts)?;
    let incoming = |k: usize| pairs.iter().filter(|pair| pair.1 == pairs[k].1).count();
    assert_eq!(net.read(contacts, "n")?, by_index(incoming, pairs.len()));
    Ok(())
}

#[test]
fn statements_set_refractoriness_and_the_last_update() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cell = neuron(&[
            ("equations", "n : 1"),
            ("initial", "lastspike = -4*second; not_refractory = False"),
            ("threshold", "True"),
            ("reset", "n += 1; lastspike -= (i % 3)*second"),
            ("refractory", "5*second"),
        ]);
        let cells = net.add(&cell, SIZE)?;
        let contact = ModelText::synapse("Contact")
            .field("equations", "gap : second")
            .field("on_pre", "gap = t - lastupdate")
            .regularly("dt", "lastupdate = t - 2*second");
        let contacts = net.connect(cells, cells, &contact.compile()?, &ring())?;
        Ok(vec![(cells.into(), "n"), (contacts.into(), "gap")])
    };
    assert_eq!(
        exactly(&build, 21)?,
        [by_index(|i| 1 + 19 / (5 - i % 3), SIZE), vec![2.0; SIZE]]
    );
    Ok(())
}

fn doubling() -> AnyModel {
    neuron(&[
        (
            "equations",
            "v : 1\nu : 1\ntwice = 2*v : 1\nboth = u + v : 1",
        ),
        ("threshold", "t == 7*second"),
    ])
}

#[test]
fn a_subexpression_of_the_target_sees_what_the_synapse_has_written() -> Outcome {
    let post = ("post", "v : 1\nu : 1\ntwice : 1\nboth : 1");
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&doubling(), SIZE)?;
        let contact = synapse(&[
            post,
            ("equations", "saw : 1\nn : 1"),
            ("on_pre", "n += 1; v += 1; u = twice; saw = both"),
        ]);
        let twice = Connect::pairs((0..2 * SIZE).map(|k| (k % SIZE, (k + 70) % SIZE)));
        let contacts = net.connect(cells, cells, &contact, &twice)?;
        Ok(vec![
            (cells.into(), "v"),
            (contacts.into(), "saw"),
            (contacts.into(), "n"),
        ])
    };
    let saw = by_index(|k| 3 + 3 * (k / SIZE), 2 * SIZE);
    assert_eq!(
        exactly(&build, 12)?,
        [vec![2.0; SIZE], saw, vec![1.0; 2 * SIZE]]
    );

    let mut net = network();
    let cells = net.add(&doubling(), SIZE)?;
    let contact = synapse(&[post, ("on_pre", "v += twice; u = twice")]);
    assert_refused(
        net.connect(cells, cells, &contact, &ring()),
        "in between its uses of `twice`",
    );
    Ok(())
}

#[test]
fn a_sum_reads_the_latest_value_of_another() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&neuron(&[("equations", "a : 1\nb : integer")]), SIZE)?;
        let equations =
            "a_post = b_post + 1 : 1 (summed)\nb_post = 2*int(a_post) : integer (summed)";
        net.connect(
            cells,
            cells,
            &synapse(&[("post", "a : 1\nb : integer"), ("equations", equations)]),
            &ring(),
        )?;
        Ok(vec![(cells.into(), "a"), (cells.into(), "b")])
    };
    assert_eq!(
        exactly(&build, 12)?,
        [vec![4095.0; SIZE], vec![8190.0; SIZE]]
    );
    let own = [("post", "a : 1"), ("equations", "a_post = a : 1 (summed)")];
    assert_refused(
        with_fields(ModelText::synapse("Own"), &own).compile(),
        "cannot use that sum itself",
    );
    Ok(())
}
