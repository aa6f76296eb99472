//! Summed variables that are formed from each other.

use neuron_runtime::__private::on_ranks;
use neuron_runtime::prelude::*;
use neuron_runtime::stepping::{Circuit, Neuron, Synapse};
use neuron_runtime::units::ms;

use super::{Outcome, network};

neuron_model! {
    struct Node { equations: { x : 1; total : 1; half = total/2 : 1; }, }
}

synapse_model! {
    struct Sum {
        pre: { term : 1; },
        post: { total : 1; },
        equations: { total_post = term_pre : 1 (summed); },
    }
}

/// The total of the last of some neurons after each of three steps.
fn totals<R: Real>(net: &mut Network<R>, nodes: Population<Node>) -> [f64; 3] {
    [(); 3].map(|()| {
        net.step().unwrap();
        net.read(nodes, Node::total).unwrap()[nodes.len() - 1]
    })
}

/// Cells with `x = 2` are summed into a pool, which is summed back into them.
fn through_a_pool<R: Real>(mut net: Network<R>, count: usize, back_first: bool) -> [f64; 3] {
    let [cells, pool] = [count, 1].map(|count| net.add(Node::default(), count).unwrap());
    net.set(cells, Node::x, 2.0).unwrap();
    let mut steps = [(cells, pool, Node::x), (pool, cells, Node::total)];
    if back_first {
        steps.reverse();
    }
    for (from, to, term) in steps {
        (net.connect(
            from,
            to,
            Sum::new(term, Node::total),
            &Connect::all_to_all(),
        ))
        .unwrap();
    }
    totals(&mut net, cells)
}

#[test]
fn a_sum_sees_the_latest_value_of_another() {
    assert_eq!(through_a_pool::<f64>(network(1), 3, true), [0.0, 6.0, 6.0]);
    assert_eq!(through_a_pool::<f32>(network(1), 3, false), [6.0; 3]);
    let expected = [0.0, 400.0, 400.0];
    assert_eq!(through_a_pool::<f32>(network(3), 200, true), expected);
    let on_each = on_ranks(2, |ranks| {
        let net = Network::<f64>::builder().__among(ranks).build().unwrap();
        through_a_pool(net, 200, true)
    });
    assert!(on_each.into_iter().all(|found| found.unwrap() == expected));
}

fn between_two_terms<R: Real>(threads: usize) -> Outcome {
    let mut net = network::<R>(threads);
    let [cells, pool, reader] = [(); 3].map(|()| net.add(Node::default(), 200).unwrap());
    net.set(cells, Node::x, 2.0)?;
    let (rule, term) = (Connect::one_to_one(), Sum::new(Node::x, Node::total));
    net.connect(cells, pool, term, &rule)?;
    net.connect(pool, reader, Sum::new(Node::half, Node::total), &rule)?;
    net.connect(cells.slice(100..), pool.slice(100..), term, &rule)?;
    assert_eq!(totals(&mut net, reader), [0.0, 2.0, 2.0]);
    // The first half of the pool has only one term, so it is whole when it is read.
    net.set(cells, Node::x, 8.0)?;
    net.step()?;
    assert_eq!(net.read(reader, Node::total)?[99..101], [4.0, 2.0]);
    assert_eq!(net.read(pool, Node::total)?[99..101], [8.0, 16.0]);
    Ok(())
}

#[test]
fn a_sum_never_sees_part_of_another() -> Outcome {
    between_two_terms::<f64>(1)?;
    between_two_terms::<f32>(3)
}

#[test]
fn a_sum_that_reads_itself_sees_the_last_step() -> Outcome {
    let mut net = network::<f64>(2);
    let cells = net.add(Node::default(), 3)?;
    net.set(cells, Node::total, 8.0)?;
    let model = Sum::new(Node::half, Node::total);
    net.connect(cells, cells, model, &Connect::all_to_all())?;
    let start = net.store()?;
    assert_eq!(totals(&mut net, cells), [12.0, 18.0, 27.0]);
    net.restore(&start)?;
    assert_eq!(totals(&mut net, cells), [12.0, 18.0, 27.0]);
    Ok(())
}

#[test]
fn sums_by_hand_see_the_latest_value_too() -> Outcome {
    let (mut cell, mut pool) = (Neuron::new(Node::default())?, Neuron::new(Node::default())?);
    cell.set(Node::x, 2.0)?;
    let mut first = Synapse::new(Sum::new(Node::x, Node::total), &cell, &pool)?;
    let mut back = Synapse::new(Sum::new(Node::total, Node::total), &pool, &cell)?;
    let mut last = first.clone();
    for expected in [0.0, 4.0, 4.0] {
        Circuit::step(0.1 * ms, |circuit| {
            circuit.synapse(&mut first, &mut cell, &mut pool);
            circuit.synapse(&mut back, &mut pool, &mut cell);
            circuit.synapse(&mut last, &mut cell, &mut pool);
        })?;
        assert_eq!(
            [cell.get(Node::total), pool.get(Node::total)],
            [expected, 4.0]
        );
    }
    Ok(())
}
