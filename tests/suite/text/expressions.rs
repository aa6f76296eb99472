//! Expressions for start values, conditions, probabilities and delays, against plain loops.

use std::collections::HashSet;

use neuron_runtime::by_name::{AnyPopulation, AnyProjection};

use super::*;

/// Slices of 60 sources and 70 targets. In the whole populations `x` is `i` and `1000 + i`.
fn two_slices(net: &mut AnyNetwork) -> Outcome<[AnyPopulation; 2]> {
    let sources = net.add(&still_cell(), 65)?;
    let targets = net.add(&still_cell().parameter("half", 3.0)?, 300)?;
    net.set(sources, "x", "i")?;
    net.set(targets, "x", "1000 + i")?;
    net.set(targets, "k", "i % 3")?;
    Ok([sources.slice(5..), targets.slice(100..170)])
}

fn of_pairs(
    net: &AnyNetwork,
    synapses: AnyProjection,
    value: impl Fn(usize, usize) -> usize,
) -> Outcome<Vec<f64>> {
    let pairs = net.pairs(synapses)?.into_iter();
    Ok(pairs.map(|(i, j)| value(i, j) as f64).collect())
}

fn delay_steps(net: &AnyNetwork, synapses: AnyProjection) -> Outcome<Vec<f64>> {
    let delays = net.delays(synapses, "on_pre")?.into_iter();
    Ok(delays
        .map(|it| (it.to_si() / net.dt().to_si()).round())
        .collect())
}

#[test]
fn neurons_read_their_index_variables_and_parameters() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), 5000)?;
    net.set_table(cells, "signal", Table::new(ms, [volt]))?;
    net.set(cells, "k", "i % 7")?;
    net.set(cells, "on", "k > 3 and open")?;
    net.set(cells, "v", "i*volt")?;
    net.set_shared(cells, "level", 1.0 * volt)?;
    net.set(
        cells.slice(10..),
        "x",
        "N + i + k // 2 + gain*int(on) + twice/volt",
    )?;
    let expected = (0..5000).map(|n: i32| match n {
        ..10 => 0,
        _ => 4990 + (n - 10) + n % 7 / 2 + 2 * i32::from(n % 7 > 3) + 2 * n + 1,
    });
    assert_eq!(
        net.read(cells, "x")?,
        Vec::from_iter(expected.map(f64::from))
    );
    net.set(cells, "k", "k + 1")?;
    assert_eq!(net.read(cells.slice(5..8), "k")?, [6.0, 7.0, 1.0]);
    Ok(())
}

#[test]
fn an_expression_reads_the_clock() -> Outcome {
    let mut net = network();
    let cell = net.add(&neuron(&[("equations", "when : second")]), 1)?;
    net.run(2.0 * ms)?;
    net.set(cell, "when", "t + dt")?;
    assert!((net.read(cell, "when")?[0] - 2.1e-3).abs() < 1e-15);
    Ok(())
}

#[test]
fn synapses_read_both_sides_and_their_own_variables() -> Outcome {
    let mut net = network();
    let [pre, post] = two_slices(&mut net)?;
    let synapses = net.connect(pre, post, &weighted(), &Connect::all_to_all())?;
    net.set(
        synapses,
        "x",
        "i + 2*j + N + N_pre*N_post + x_pre*x_post + gain_pre*gain + k",
    )?;
    let x = |i, j| i + 2 * j + 2 * 4200 + (i + 5) * (j + 1100) + 2 * 6 + (j + 100) % 3;
    assert_eq!(net.read(synapses, "x")?, of_pairs(&net, synapses, x)?);

    net.set(synapses, "w", "(scale*x + x_pre + j)*volt")?;
    let w = |i, j| x(i, j) + i + 5 + j;
    assert_eq!(net.read(synapses, "w")?, of_pairs(&net, synapses, w)?);
    Ok(())
}

#[test]
fn a_condition_gives_the_pairs_of_a_loop() -> Outcome {
    let mut net = network();
    let [pre, post] = two_slices(&mut net)?;
    let rule = Connect::probability_from("i != j and k_post == 1 and x_pre > N_post - N_pre");
    let synapses = net.connect(pre, post, &weighted(), &rule)?;
    net.add_synapses(synapses, &Connect::probability_from("i + j == 0"))?;
    let all = (0..60).flat_map(|i| (0..70).map(move |j| (i, j)));
    let chosen = all.filter(|&(i, j)| i != j && (j + 100) % 3 == 1 && i + 5 > 10);
    assert_eq!(net.pairs(synapses)?, Vec::from_iter(chosen.chain([(0, 0)])));
    Ok(())
}

#[test]
fn a_probability_gives_the_pairs_of_a_closure() -> Outcome {
    let pairs = |rule: Connect| {
        let mut net = network();
        let [pre, post] = two_slices(&mut net)?;
        let synapses = net.connect(pre, post, &weighted(), &rule)?;
        net.pairs(synapses)
    };
    let closure = Connect::probability_with(|(i, j)| (i + 5 + j) as f64 / 256.0);
    assert_eq!(
        pairs(Connect::probability_from("(x_pre + j)/256"))?,
        pairs(closure)?
    );
    // The draw in the expression must be independent of the one that it is compared with.
    for half in ["rand()", "rand() < 0.5"] {
        let count = pairs(Connect::probability_from(half))?.len();
        assert!(count.abs_diff(2100) < 160, "{half} gave {count} of 4200");
    }
    Ok(())
}

#[test]
fn delays_follow_an_expression() -> Outcome {
    let mut net = network();
    let [pre, post] = two_slices(&mut net)?;
    let rule = Connect::probability(0.7).delay_from("(x_pre + j + k)*dt");
    let synapses = net.connect(pre, post, &weighted(), &rule)?;
    let steps = of_pairs(&net, synapses, |i, j| i + 5 + j + (j + 100) % 3)?;
    assert_eq!(delay_steps(&net, synapses)?, steps);
    net.set(synapses, "x", "2*i")?;
    net.set_delay(synapses, "on_pre", "(x + j)*dt")?;
    assert_eq!(
        delay_steps(&net, synapses)?,
        of_pairs(&net, synapses, |i, j| 2 * i + j)?
    );
    Ok(())
}

/// Lists of draws: two from each expression, where each pair of neurons has two synapses.
fn draws(builder: NetworkBuilder<f64>) -> Outcome<Vec<Vec<f64>>> {
    let mut net = builder.build()?.into_any();
    let (cells, mut lists) = (net.add(&still_cell(), 300)?, Vec::new());
    let twice = Connect::pairs((0..600).map(|k| (k % 300, k * 7 % 300)));
    let rule = twice.delay_from("rand()*second");
    let synapses = net.connect(cells, cells, &weighted(), &rule)?;
    lists.push(delay_steps(&net, synapses)?);
    net.add_synapses(synapses, &rule)?;
    lists.push(delay_steps(&net, synapses)?.split_off(600));
    for _ in 0..2 {
        net.set(cells, "x", "rand()")?;
        lists.push(net.read(cells, "x")?);
        // An expression that reads the synapses' own variables is evaluated in another way.
        for draw in ["rand()", "rand()*int(x < 2)"] {
            net.set(synapses, "x", draw)?;
            lists.push(net.read(synapses, "x")?);
            net.set_delay(synapses, "on_pre", &*format!("{draw}*second"))?;
            lists.push(delay_steps(&net, synapses)?);
        }
    }
    Ok(lists)
}

#[test]
fn draws_differ_between_calls_and_between_repeated_contacts() -> Outcome {
    let lists = draws(on_threads(1))?;
    // Delays are rounded to 10,000 values, so a few may be equal by chance.
    let alike = |a: &[f64], b: &[f64]| a.iter().zip(b).filter(|(a, b)| a == b).count();
    for (number, list) in lists.iter().enumerate() {
        let distinct: HashSet<_> = list.iter().map(|it| it.to_bits()).collect();
        assert!(distinct.len() > list.len() * 9 / 10, "list {number}");
        for earlier in &lists[..number] {
            assert!(alike(earlier, list) < 5, "list {number}");
        }
    }
    Ok(())
}

#[test]
fn draws_are_the_same_on_any_threads_and_ranks() -> Outcome {
    let program = |builder: NetworkBuilder<f64>| {
        let mut net = builder.build()?.into_any();
        let [pre, post] = two_slices(&mut net)?;
        let rule = Connect::probability_from("rand()*x_pre/65");
        let synapses = net.connect(pre, post, &weighted(), &rule)?;
        net.set(synapses, "x", "randn() + N + x_post")?;
        Ok((net.pairs(synapses)?, net.read(synapses, "x")?))
    };
    let expected = program(on_threads(1))?;
    assert!(when_shared_out(program).iter().all(|it| *it == expected));
    let expected = draws(on_threads(1))?;
    assert!(when_shared_out(draws).iter().all(|it| *it == expected));
    Ok(())
}
