//! Links in synapses, and statements that write a link.

use neuron_runtime::by_name::AnyPopulation;

use super::*;

fn pools(net: &mut AnyNetwork, count: usize) -> Outcome<AnyPopulation> {
    let pools = net.add(&neuron(&[("equations", "c : 1\nhalf = c/2 : 1")]), count)?;
    net.set(pools, "c", "2*i").map(|()| pools)
}

fn firing_once(net: &mut AnyNetwork) -> Outcome<AnyPopulation> {
    net.add(
        &neuron(&[("equations", "v : 1"), ("threshold", "t == 7*second")]),
        SIZE,
    )
}

#[test]
fn synapses_read_neurons_and_other_synapses_through_links() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let (pools, cells) = (pools(net, SIZE)?, firing_once(net)?);
        let counting = synapse(&[("equations", "n(t + dt) = n + i : 1 (clock-driven)")]);
        let counters = net.connect(cells, cells, &counting, &ring())?;
        let contact = synapse(&[
            ("post", "v : 1"),
            ("equations", "a : 1 (linked)\nb : 1 (linked)"),
            ("on_pre", "v += 1000*a + b"),
        ]);
        let contacts = net.connect(cells, cells, &contact, &ring().delay_from("(i % 2)*dt"))?;
        let reversed: Vec<_> = (0..SIZE).rev().collect();
        net.link(contacts, "a", pools, "half", &reversed)?;
        assert_refused(
            net.run(at(1)),
            "the linked variable `b` of Contact #1 has no source",
        );
        let counters = net.as_neurons(counters)?;
        net.link(contacts, "b", counters.slice(1..), "n", &[0; SIZE])?;
        let watchers = net.add(
            &neuron(&[("equations", "seen : 1 (linked)\nlast(t + dt) = seen : 1")]),
            SIZE,
        )?;
        net.link(watchers, "seen", counters, "n", &reversed)?;
        Ok(vec![
            (cells.into(), "v"),
            (contacts.into(), "a"),
            (watchers.into(), "seen"),
            (watchers.into(), "last"),
        ])
    };
    let v = |cell| 1000 * (SIZE - 1 - source_of(cell)) + 8 + source_of(cell) % 2;
    let falling = |factor| by_index(|k| factor * (SIZE - 1 - k), SIZE);
    assert_eq!(
        exactly(&build, 12)?,
        [by_index(v, SIZE), falling(1), falling(12), falling(11)]
    );
    Ok(())
}

#[test]
fn neurons_write_a_link_one_after_another() -> Outcome {
    for count in [3, SIZE] {
        let build = |net: &mut AnyNetwork| {
            let pools = pools(net, count)?;
            let cell = ModelText::neuron("Cell")
                .field("equations", "c : 1 (linked)\nsaw : 1")
                .field("threshold", "t == 7*second")
                .field("reset", "saw = c; c += 1")
                .regularly_where("10*dt", "i == 1", "c += 100");
            let cells = net.add(&cell.compile()?, SIZE)?;
            let indices: Vec<_> = (0..SIZE).map(|i| i % count).collect();
            assert_refused(
                net.link(cells, "c", pools, "half", &indices),
                "nothing can write to `half`",
            );
            net.link(cells, "c", pools, "c", &indices)?;
            Ok(vec![(pools.into(), "c"), (cells.into(), "saw")])
        };
        let c = by_index(|k| 2 * k + SIZE / count + 200 * usize::from(k == 1), count);
        let saw = by_index(
            |i| 2 * (i % count) + i / count + 100 * usize::from(i % count == 1),
            SIZE,
        );
        assert_eq!(exactly(&build, 12)?, [c, saw]);
    }
    Ok(())
}

#[test]
fn synapses_write_a_link_one_after_another() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let (pools, cells) = (pools(net, 3)?, firing_once(net)?);
        let contact = synapse(&[
            ("equations", "c : 1 (linked)\nsaw : 1"),
            ("on_pre", "saw = c; c += 1"),
        ]);
        let contacts = net.connect(cells, cells, &contact, &ring())?;
        net.link(
            contacts,
            "c",
            pools,
            "c",
            &Vec::from_iter((0..SIZE).map(|k| k % 3)),
        )?;
        Ok(vec![(pools.into(), "c"), (contacts.into(), "saw")])
    };
    let expected = [
        vec![50.0, 52.0, 54.0],
        by_index(|k| 2 * (k % 3) + k / 3, SIZE),
    ];
    assert_eq!(on_threads_and_restored::<f32>(&build, 12)?, expected);
    for refused in on_ranks(2, |ranks| {
        after(on_threads::<f64>(1).__among(ranks), &build, 1)
    }) {
        assert_refused(refused.unwrap(), "cannot be distributed");
    }
    Ok(())
}

#[test]
fn a_link_follows_pruning_and_is_missed_for_new_synapses() -> Outcome {
    let mut net = network();
    let pools = pools(&mut net, 4)?;
    let contact = synapse(&[("equations", "c : 1 (linked)")]);
    let contacts = net.connect(pools, pools, &contact, &Connect::one_to_one())?;
    net.link(contacts, "c", pools, "c", &[3, 2, 1, 0])?;
    net.prune(contacts, |synapse| synapse == 1)?;
    let trace = net.record_state(contacts, "c", Sampling::each_step())?;
    net.step()?;
    assert_eq!(net[trace].samples().next().unwrap(), [6.0, 2.0, 0.0]);
    net.add_synapses(contacts, &Connect::pairs([(0, 0)]))?;
    assert_refused(net.read(contacts, "c"), "none for its newer synapses");
    net.link(contacts, "c", pools, "c", &[1; 4])?;
    assert_eq!(net.read(contacts, "c")?, [2.0; 4]);
    Ok(())
}
