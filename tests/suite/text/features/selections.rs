//! Neurons and synapses that are chosen by a list, a mask or a condition.

use super::*;

const CHOSEN: [usize; 4] = [149, 3, 70, 64];

fn counter() -> AnyModel {
    neuron(&[("equations", "x : 1\ny : 1"), ("threshold", "True")])
}

fn adding() -> AnyModel {
    synapse(&[
        ("post", "x : 1"),
        ("equations", "w : 1"),
        ("on_pre", "x += w"),
    ])
}

#[test]
fn lists_follow_the_order_of_the_choice_and_indices_stay() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&counter(), SIZE)?;
        let chosen = net.select(cells, CHOSEN)?;
        net.set(chosen, "x", vec![1.0, 2.0, 3.0, 4.0])?;
        net.set(chosen.slice(1..3), "y", "i + x")?;
        let late = net.select_where(cells.slice(60..), "x > 2")?;
        assert_eq!(net.indices(late)?, [4, 10]);
        net.set(late, "x", "-x - i")?;
        Ok(vec![(chosen.into(), "x"), (cells.into(), "y")])
    };
    let found = exactly(&build, 12)?;
    assert_eq!(found[0], [1.0, 2.0, -13.0, -8.0]);
    assert_eq!(
        found[1],
        by_index(
            |i| [(3, 5), (70, 73)]
                .iter()
                .find(|it| it.0 == i)
                .map_or(0, |it| it.1),
            SIZE
        )
    );
    Ok(())
}

#[test]
fn a_drive_and_synapses_reach_only_the_chosen() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&counter(), SIZE)?;
        let chosen = net.select(cells, CHOSEN)?;
        let thirds = net.select_mask(cells, (0..SIZE).map(|i| i % 3 == 0))?;
        net.drive(chosen, "y", PoissonDrive::new(2, 1 * Hz, 1.0))?;
        let contacts = net.connect(chosen, thirds, &adding(), &Connect::all_to_all())?;
        net.release(chosen);
        net.set(contacts, "w", "j")?;
        let from_three = net.select_where(contacts, "i == 3")?;
        net.set(from_three, "w", "w + 1")?;
        Ok(vec![(cells.into(), "x"), (cells.into(), "y")])
    };
    let found = exactly(&build, 12)?;
    assert_eq!(
        found[0],
        by_index(|j| if j % 3 == 0 { 12 * (4 * j + 1) } else { 0 }, SIZE)
    );
    assert_eq!(
        found[1],
        by_index(|i| 24 * usize::from(CHOSEN.contains(&i)), SIZE)
    );
    Ok(())
}

#[test]
fn random_rules_draw_among_the_chosen() -> Outcome {
    let mut net = network();
    let cells = net.add(&counter(), SIZE)?;
    let (chosen, odd) = (
        net.select(cells, CHOSEN)?,
        net.select_where(cells, "i % 2 == 1")?,
    );
    for (rule, count) in [
        (Connect::in_degree(2), 2 * 75),
        (Connect::out_degree(70), 4 * 70),
        (Connect::total(100), 100),
        (
            Connect::probability(1.0).self_connections(false),
            4 * 75 - 2,
        ),
    ] {
        let contacts = net.connect(chosen, odd, &adding(), &rule)?;
        let pairs = net.pairs(contacts)?;
        assert_eq!(pairs.len(), count);
        assert!(pairs.iter().all(|(i, j)| CHOSEN.contains(i) && j % 2 == 1));
    }
    let mut pairs = net
        .connect(chosen, odd.slice(..4), &adding(), &Connect::one_to_one())
        .and_then(|it| net.pairs(it))?;
    pairs.sort_unstable();
    assert_eq!(pairs, [(3, 3), (64, 7), (70, 5), (149, 1)]);
    Ok(())
}

#[test]
fn monitors_watch_only_the_chosen() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f32>(builder)?;
        let model = neuron(&[
            ("equations", "x = i + t/second : 1"),
            ("threshold", "t < (i % 4)*second"),
        ]);
        let cells = net.add(&model, SIZE)?;
        let chosen = net.select(cells, CHOSEN)?;
        let (spikes, counter) = (net.record_spikes(chosen)?, net.count_spikes(chosen)?);
        let (rate, x) = (
            net.record_rate(chosen)?,
            net.record_state(chosen, "x", Sampling::each_step())?,
        );
        net.run(at(1))?;
        net.run(at(3))?;
        assert_eq!(net[spikes].neurons(), [3, 70, 149, 3, 70, 3]);
        assert_eq!(net[spikes].counts(), [1, 3, 2, 0]);
        assert_eq!(net[counter].counts(), [1, 3, 2, 0]);
        assert_eq!(net[rate].rates().next(), Some(0.75 * Hz));
        Ok(net[x].samples().nth(2).unwrap().to_vec())
    };
    for sample in when_shared_out(program) {
        assert_eq!(sample, [151.0, 5.0, 72.0, 66.0]);
    }
    Ok(())
}

#[test]
fn a_wrong_or_stale_choice_is_refused() -> Outcome {
    let mut net = network();
    let cells = net.add(&counter(), SIZE)?;
    assert_refused(net.select(cells, [SIZE]), "there are only 150");
    assert_refused(net.select(cells, [2, 2]), "chosen twice");
    assert_refused(net.select_mask(cells, [true]), "the mask has 1 entries");
    assert_refused(net.select_where(cells, "i"), "neither true nor false");
    let chosen = net.select(cells, CHOSEN)?;
    net.release(chosen);
    assert_refused(net.read(chosen, "x"), "has been released");

    let contacts = net.connect(cells, cells, &adding(), &ring())?;
    let some = net.select(contacts, [5, 1])?;
    assert_eq!(net.pairs(some)?, [(5, 75), (1, 71)]);
    net.add_synapses(contacts, &Connect::pairs([(0, 0)]))?;
    assert_refused(net.read(some, "w"), "select them again");
    Ok(())
}
