//! Each call that changes a network, made alone between two runs, so that no other call can hide
//! one that leaves the device behind.

use neuron_runtime::{Error, prelude::*, units::*};

use crate::models::{Cell, Kick, tangle};
use crate::{Outcome, samples, spikes};

on_both!(each_change_takes_effect, sums_of_sums, meant_infinities);

neuron_model! {
    struct Fed {
        parameters: { tau = 2*ms; },
        tables: { wave(t) : 1; pattern(t, i) : 1; },
        equations: "
            dv/dt = (wave(t) + pattern(t, i) + bias + level + base + g - v)/tau + 0.1*xi/sqrt(ms) : 1
            dg/dt = -g/ms : 1
            bias : 1 (constant)
            level : 1 (shared)
            base : 1 (shared, constant)
            stamp : second
        ",
        threshold: v > 1,
        reset: { v = 0; stamp = t; },
        method: euler,
    }
}

synapse_model! {
    struct Scaled {
        post: { g : 1; },
        parameters: { scale = 0.1; },
        tables: { gain(t, j) : 1; },
        equations: { w : 1; offset : 1 (shared); },
        initial: { w = rand(); },
        on_pre: { g += scale*w*gain(t, j) + offset; },
    }
}

fn each_change_takes_effect<R: Real>(net: &mut Network<R>) -> Outcome {
    const SIZE: usize = 70;
    let pattern = |level: f64| Table::by_neuron(1.0 * ms, [[level; SIZE]]);
    let poisson = |rate: f64| PoissonDrive::new(10, rate * Hz, 0.05);
    let train = |from: Time| (0..SIZE).map(move |i| (i, from + i as f64 * 0.4 * ms));
    let cells = net.add(Fed::default(), SIZE)?;
    let source = net.add_spike_source(SIZE, train(0.0 * ms))?;
    let synapses = net.connect(cells, cells, Scaled::new(Fed::g), &tangle(300))?;
    net.connect(source, cells, Kick::new(Fed::g), &tangle(300))?;
    net.set_table(cells, Fed::wave, Table::new(1.0 * ms, [1.5]))?;
    net.set_table(cells, Fed::pattern, pattern(0.5))?;
    net.set_table(synapses, Scaled::gain, pattern(1.0))?;
    net.set(cells, Fed::v, Uniform::new(0.0, 1.0))?;
    let drive = net.drive(cells, Fed::g, poisson(100.0))?;
    let (fired, trace) = (
        net.record_spikes(cells)?,
        net.record_state(cells, Fed::v, Sampling::every(0.5 * ms))?,
    );
    net.run(1.0 * ms)?;
    let early = net.store()?;

    type Change<'a, R> = &'a dyn Fn(&mut Network<R>) -> Result<(), Error>;
    let changes: [Change<'_, R>; 26] = [
        &|net| net.set_drive(drive, poisson(900.0)),
        &|net| net.set_table(cells, Fed::pattern, pattern(0.9)),
        &|net| net.set_table(cells, Fed::wave, Table::new(2.0 * ms, [1.0, 1.2, 1.8])),
        &|net| net.set_table(synapses, Scaled::gain, pattern(3.0)),
        &|net| net.restore(&early),
        &|net| net.set(cells, Fed::v, 0.5),
        &|net| net.set_with(cells.slice(9..), Fed::bias, |i| 0.02 * i as f64),
        &|net| net.set(synapses, Scaled::w, 2.0),
        &|net| net.set_shared(cells, Fed::level, 0.3),
        &|net| net.set_shared(cells, Fed::base, -0.2),
        &|net| net.set_shared(synapses, Scaled::offset, 0.05),
        &|net| net.set_parameters(cells, |model| model.tau(1.0 * ms)),
        &|net| net.set_parameters(synapses, |model| model.scale(-0.1)),
        &|net| net.set_delay(synapses, Scaled::on_pre, 0.3 * ms),
        &|net| net.add_synapses(synapses, &tangle(100)),
        &|net| net.prune(synapses, |k| k % 2 == 0),
        &|net| net.set_spikes(source, train(net.time())),
        &|net| {
            net.set_seed(77);
            Ok(())
        },
        &|net| net.pause(trace),
        &|net| net.resume(trace),
        &|net| net.set_name(cells, "fed"),
        &|net| {
            net.drive(cells.slice(..30), Fed::v, poisson(500.0))
                .map(drop)
        },
        &|net| {
            (net.drive(
                cells,
                Fed::stamp,
                PoissonDrive::new(9, 500.0 * Hz, 1.0 * ms),
            ))
            .map(drop)
        },
        &|net| net.add(Cell::default(), 5).map(drop),
        &|net| (net.connect(cells, cells, Kick::new(Fed::v), &tangle(200))).map(drop),
        &|net| (net.record_state(synapses, Scaled::w, Sampling::each_step())).map(drop),
    ];
    let mut outcome = Vec::new();
    for change in changes {
        change(net)?;
        net.run(1.0 * ms)?;
        outcome.push(net.read(cells, Fed::v)?);
    }
    let stamps = net.read(cells, Fed::stamp)?;
    outcome.extend([spikes(net, fired), samples(net, trace), stamps]);
    Ok(outcome)
}

synapse_model! {
    struct Sum {
        pre: { term : 1; },
        post: { total : 1; },
        equations: { total_post = 0.1*cos(term_pre) : 1 (summed); },
    }
}

fn sums_of_sums<R: Real>(net: &mut Network<R>) -> Outcome {
    let (cells, pool) = (net.add(Cell::default(), 70)?, net.add(Cell::default(), 9)?);
    let rule = Connect::probability(0.3);
    net.connect(pool, cells, Sum::new(Cell::total, Cell::total), &rule)?;
    net.connect(cells, pool, Sum::new(Cell::v, Cell::total), &rule)?;
    net.connect(pool, cells, Sum::new(Cell::total, Cell::other), &rule)?;
    net.connect(
        pool,
        pool.slice(4..),
        Sum::new(Cell::total, Cell::total),
        &rule,
    )?;
    net.run(1.0 * ms)?;
    [
        (cells, Cell::total),
        (cells, Cell::other),
        (pool, Cell::total),
    ]
    .into_iter()
    .map(|(neurons, variable)| net.read(neurons, variable))
    .collect()
}

neuron_model! {
    struct Adapting {
        equations: { dv/dt = 1/ms : 1; limit : 1; },
        threshold: v > limit,
        reset: { v = 0; limit += 1; },
    }
}

fn meant_infinities<R: Real>(net: &mut Network<R>) -> Outcome {
    let cells = net.add(Adapting::default(), 2)?;
    net.set(cells, Adapting::limit, [1.0, f64::INFINITY])?;
    net.run(60.0 * ms)?;
    Ok(vec![
        net.read(cells, Adapting::limit)?,
        net.read(cells, Adapting::v)?,
    ])
}
