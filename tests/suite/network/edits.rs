//! Adding and pruning synapses and changing delays, with spikes in flight.

use super::*;

/// The steps at which each neuron's `x` changed, and by how many millivolts.
fn arrivals(
    net: &Network<f64>,
    x: neuron_runtime::Monitor<neuron_runtime::StateMonitor>,
    neuron: usize,
) -> Vec<(usize, i64)> {
    let trace = net[x].trace(neuron).unwrap();
    let changes = trace
        .windows(2)
        .map(|pair| ((pair[1] - pair[0]) * 1e3).round() as i64);
    changes
        .enumerate()
        .filter(|&(_, change)| change != 0)
        .collect()
}

#[test]
fn a_changed_delay_loses_no_spike() -> Outcome {
    // One spike is in flight at each change. The first rule is stored as bits.
    for (threads, first) in [
        (1, Connect::all_to_all().delay(steps(10))),
        (
            2,
            Connect::all_to_all().delay_with(|(_, j)| steps(10 + j % 2)),
        ),
    ] {
        let mut net = network::<f64>(threads);
        let source = net.add_spike_source(1, [3, 8, 12, 400].map(|step| (0, steps(step))))?;
        let cells = net.add(Counter::default(), 200)?;
        let kicks = net.connect(source, cells, Kick::new(Counter::x), &first)?;
        let x = net.record_state(cells, Counter::x, Sampling::each_step())?;
        net.run(steps(5))?;
        net.set_delay_with(kicks, Kick::on_pre, |(_, j)| {
            steps(if j == 0 { 5 } else { 300 })
        })?;
        net.run(steps(5))?;
        net.set_delay(kicks, Kick::on_pre, steps(0))?;
        net.run(steps(400))?;
        assert_eq!(arrivals(&net, x, 0), [(12, 1), (13, 2), (400, 1)]);
        assert_eq!(
            arrivals(&net, x, 150),
            [(12, 1), (13, 1), (308, 1), (400, 1)]
        );
    }
    Ok(())
}

#[test]
fn a_pruned_synapse_transmits_nothing_and_a_new_one_nothing_old() -> Outcome {
    let mut net = network::<f64>(2);
    let source = net.add_spike_source(2, [(1, steps(2)), (1, steps(20))])?;
    let cells = net.add(Counter::default(), 130)?;
    let rule = Connect::pairs([(1, 129), (0, 5), (1, 0), (1, 129)]).delay([9, 1, 7, 6].map(steps));
    let synapses = net.connect(source, cells, Counting::new(Counter::x), &rule)?;
    net.set(synapses, Counting::w, [1.0, 2.0, 4.0, 8.0].map(|w| w * mV))?;
    let x = net.record_state(cells, Counter::x, Sampling::each_step())?;
    let weights = net.record_state(synapses, Counting::w, Sampling::every(steps(30)).of([2, 3]))?;
    net.run(steps(5))?;

    net.prune(synapses, |k| k == 2)?;
    net.add_synapses(synapses, &Connect::pairs([(1, 64)]).delay(steps(8)))?;
    assert_eq!(net.pairs(synapses)?, [(1, 129), (0, 5), (1, 129), (1, 64)]);
    assert_eq!(net.read(synapses, Counting::w)?, [1e-3, 2e-3, 8e-3, 0.0]);
    net.set(synapses, Counting::w, [1.0, 2.0, 8.0, 16.0].map(|w| w * mV))?;
    net.run(steps(30))?;

    assert_eq!(arrivals(&net, x, 0), []);
    assert_eq!(arrivals(&net, x, 64), [(28, 16)]);
    assert_eq!(arrivals(&net, x, 129), [(8, 8), (11, 1), (26, 8), (29, 1)]);
    let last = net[weights].samples().next_back().unwrap();
    assert!(last[0].is_nan() && last[1] == 8e-3);
    Ok(())
}

#[test]
fn edits_that_change_nothing_leave_the_bits_alone() -> Outcome {
    let run = |edit: bool| {
        let mut net = network::<f32>(3);
        let cells = firing(&mut net, 200);
        let rule = Connect::in_degree(60)
            .repeats(true)
            .delay(Uniform::new(0.0 * ms, 4.0 * ms));
        let plastic = net.connect(cells, cells, Stdp::new(Lif::g), &rule)?;
        net.set(plastic, Stdp::w, Uniform::new(0.0 * mV, 0.2 * mV))?;
        net.set_delay(plastic, Stdp::on_post, Uniform::new(0.0 * ms, 2.0 * ms))?;
        let dense = net.connect(
            cells,
            cells,
            Kick::new(Lif::v).w(-0.05 * mV),
            &Connect::probability(0.5).delay(2.0 * ms),
        )?;
        for round in 0..6 {
            net.run(steps(if round % 2 == 0 { 140 } else { 7 }))?;
            if edit && round % 3 == 0 {
                net.prune(plastic, |_| false)?;
                net.add_synapses(dense, &Connect::pairs([]))?;
            } else if edit {
                let delays = net.delays(plastic, Stdp::on_pre)?;
                net.set_delay(plastic, Stdp::on_pre, Uniform::new(0.0 * ms, 9.0 * ms))?;
                net.set_delay(plastic, Stdp::on_pre, delays)?;
                net.set_parameters(cells, |lif| lif)?;
            }
        }
        Ok([net.read(plastic, Stdp::w)?, net.read(cells, Lif::v)?].map(|values| bits(&values)))
    };
    assert!(run(true)? == run(false)?);
    Ok(())
}

#[test]
fn a_later_projection_hears_only_later_spikes() -> Outcome {
    let mut net = network::<f64>(1);
    let source = net.add_spike_source(1, [(0, steps(2))])?;
    let cells = net.add(Counter::default(), 1)?;
    net.connect(
        source,
        cells,
        Kick::new(Counter::x),
        &Connect::all_to_all().delay(steps(5)),
    )?;
    net.run(steps(4))?;
    net.connect(
        source,
        cells,
        Kick::new(Counter::x).w(10.0 * mV),
        &Connect::all_to_all().delay(steps(100)),
    )?;
    net.set_spikes(source, [(0, steps(150))])?;
    net.run(steps(300))?;
    assert!((net.values(cells, Counter::x)?[0] - 12e-3).abs() < 1e-15);
    Ok(())
}

#[test]
fn every_thread_sees_what_is_changed_between_runs() -> Outcome {
    neuron_model! {
        struct Summing {
            parameters: { p = 0; },
            tables: { grid(t, i) : 1; },
            equations: { x(t + dt) = x + p + s + c + grid(t, i) : 1; s : 1 (shared); c : 1 (constant); },
        }
    }
    let mut net = network::<f64>(2);
    let cells = net.add(Summing::default(), 128)?;
    let grid = |value: f64| Table::by_neuron(second, [[value; 128]]);
    net.set_table(cells, Summing::grid, grid(0.0))?;
    let mut expected = 0.0;
    for round in 0..6 {
        match round {
            1 => net.set_table(cells, Summing::grid, grid(1.0))?,
            2 => net.set_shared(cells, Summing::s, 1.0)?,
            3 => net.set(cells, Summing::c, 1.0)?,
            4 => net.set_parameters(cells, |model| model.p(1.0))?,
            5 => net.set_with(cells, Summing::x, |_| 0.0)?,
            _ => {}
        }
        net.run(steps(1000))?;
        expected = if round == 5 {
            4000.0
        } else {
            expected + 1000.0 * f64::from(round)
        };
        assert_eq!(net.values(cells, Summing::x)?, [expected; 128], "{round}");
    }
    Ok(())
}

synapse_model! {
    struct Drawn {
        post: { g : volt; },
        equations: { x : 1; z : 1; },
        initial: { x = rand(); z = randn(); },
        on_pre: { g += x*mV; },
    }
}

/// The `x`, `z` and delay of 25 pairs that are joined, joined again, pruned and joined a third time.
fn draws_of_three_contacts<R: Real>(
    threads: usize,
) -> Result<[Vec<f64>; 3], neuron_runtime::Error> {
    let mut net = network::<R>(threads);
    let cells = net.add(Lif::default(), 5)?;
    let rule = Connect::all_to_all().delay(Uniform::new(0.0 * second, 100.0 * second));
    let synapses = net.connect(cells, cells, Drawn::new(Lif::g), &rule)?;
    let read = |net: &Network<R>| {
        let delays = net.delays(synapses, Drawn::on_pre)?;
        let delays = delays.iter().map(|delay| delay.value_in(ms)).collect();
        Ok([
            net.read(synapses, Drawn::x)?,
            net.read(synapses, Drawn::z)?,
            delays,
        ])
    };
    net.add_synapses(synapses, &rule)?;
    let mut all: [Vec<f64>; 3] = read(&net)?;
    net.prune(synapses, |_| true)?;
    net.add_synapses(synapses, &rule)?;
    all.iter_mut()
        .zip(read(&net)?)
        .for_each(|(all, third)| all.extend(third));
    Ok(all)
}

#[test]
fn added_synapses_have_draws_of_their_own() -> Outcome {
    for draws in [
        draws_of_three_contacts::<f32>,
        draws_of_three_contacts::<f64>,
    ] {
        assert_eq!(draws(1)?, draws(2)?);
        for values in draws(1)? {
            let distinct: std::collections::HashSet<_> = bits(&values).into_iter().collect();
            assert_eq!(distinct.len(), 75);
        }
    }
    Ok(())
}
