//! Synapses whose sources or targets are synapses.

use super::*;

fn contact() -> AnyModel {
    synapse(&[
        ("post", "v : 1"),
        (
            "equations",
            "w : 1\nbath : 1\nfixed : 1 (constant)\nboth = w + v : 1",
        ),
        ("on_pre", "v += w"),
    ])
}

#[test]
fn events_and_sums_reach_synapses_in_the_order_of_their_pairs() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(
            &neuron(&[
                ("equations", "v : 1\ntotal : 1"),
                ("threshold", "t == 2*second or t == 9*second"),
            ]),
            SIZE,
        )?;
        let contacts = net.connect(cells, cells, &contact(), &ring().delay_from("(i % 2)*dt"))?;
        net.set(contacts, "w", "i")?;
        let targets = net.as_neurons(contacts)?;
        let reward = synapse(&[
            ("post", "w : 1"),
            ("equations", "first : 1"),
            ("initial", "first = w"),
            ("on_pre", "w += 1000"),
        ]);
        let late = Connect::one_to_one().delay(at(3));
        let rewards = net.connect(cells.slice(..50), targets.slice(90..140), &reward, &late)?;
        let bathe = synapse(&[
            ("pre", "v : 1"),
            ("post", "bath : 1"),
            ("equations", "bath_post = v_pre + 1 : 1 (summed)"),
        ]);
        net.connect(
            cells,
            targets.slice(10..),
            &bathe,
            &Connect::pairs((0..140).map(|j| (j, j))),
        )?;
        let gather = synapse(&[
            ("pre", "both : 1"),
            ("post", "total : 1"),
            ("equations", "total_post = both_pre : 1 (summed)"),
        ]);
        net.connect(targets, cells, &gather, &Connect::one_to_one())?;
        let of_contacts = ["w", "bath"].map(|name| (contacts.into(), name));
        let others = [
            (cells.into(), "v"),
            (cells.into(), "total"),
            (rewards.into(), "first"),
        ];
        Ok(of_contacts.into_iter().chain(others).collect())
    };
    let bonus = |synapse| 1000 * usize::from((90..140).contains(&synapse));
    let v = |cell| 2 * source_of(cell) + bonus(source_of(cell));
    let expected = [
        by_index(|k| k + 2 * bonus(k), SIZE),
        by_index(|k| k.checked_sub(10).map_or(0, |cell| v(cell) + 1), SIZE),
        by_index(v, SIZE),
        by_index(|k| k + 2 * bonus(k) + v((k + 70) % SIZE), SIZE),
        by_index(|k| k + 90, 50),
    ];
    assert_eq!(exactly(&build, 15)?, expected);
    Ok(())
}

#[test]
fn what_cannot_be_done_through_them_is_refused() -> Outcome {
    let mut net = network();
    let cells = net.add(
        &neuron(&[("equations", "v : 1"), ("threshold", "False")]),
        SIZE,
    )?;
    let contacts = net.connect(cells, cells, &contact(), &ring())?;
    let targets = net.as_neurons(contacts)?;
    assert_eq!(net.as_neurons(contacts)?, targets);
    assert_refused(net.set(targets, "w", 1.0), "use their projection here");
    assert_refused(net.values(targets, "w"), "use their projection here");
    assert_refused(
        net.add_synapses(contacts, &ring()),
        "can gain or lose no synapses",
    );
    assert_refused(
        net.prune(contacts, |_| true),
        "can gain or lose no synapses",
    );
    for name in ["fixed", "both"] {
        let writer = synapse(&[
            ("post", &format!("{name} : 1")),
            ("on_pre", &format!("{name} = 1")),
        ]);
        assert_refused(
            net.connect(cells, targets, &writer, &ring()),
            "nothing can write to",
        );
    }
    let listener = synapse(&[("post", "v : 1"), ("on_pre", "v += 1")]);
    assert_refused(
        net.connect(targets, cells, &listener, &ring()),
        "has no threshold",
    );
    net.set(contacts, "w", "j")?;
    let chosen = Connect::probability_from("1.0*int(w_post == 3 and i == 5)");
    let made = net.connect(cells, targets, &synapse(&[]), &chosen)?;
    assert_eq!(net.pairs(made)?, [(5, source_of(3))]);
    Ok(())
}
