//! State updates, random draws, tables, links, events and monitors.

use neuron_runtime::{NetworkBuilder, prelude::*, units::*};

use crate::models::{Cell, recurrent};
use crate::{Outcome, samples, spikes};

on_both!(
    negligible_values,
    functions,
    noise_and_drive,
    the_whole_language,
    every_size,
    a_longer_refractory_period
);

neuron_model! {
    struct Functions {
        equations: "
            x : 1
            exponential = exp(x) + expm1(-x) + exprel(x) : 1
            logarithmic = log(abs(x)) + log10(x) + log1p(x) : 1
            circular = sin(x) + cos(x)*tan(x) : 1
            hyperbolic = sinh(x)/cosh(x) + tanh(x) : 1
            inverse = arcsin(x) + arccos(x)*arctan(x) : 1
            power = abs(x)**(x/7) + sqrt(x) : 1
            stepped = floor(x) + ceil(x)*sign(x) + x // 0.3 + x % 0.7 + clip(x, -1, 2) : 1
            whole = int(x) : integer
        ",
    }
}

fn functions<R: Real>(net: &mut Network<R>) -> Outcome {
    let edges = [
        0.0,
        1.0,
        1e-40,
        1e-310,
        89.0,
        104.0,
        710.0,
        746.0,
        3e9,
        1e22,
        R::max_value().into(),
        f64::INFINITY,
    ];
    let ordinary = (0..200).map(|k| 1.1_f64.powi(k - 150));
    let inputs: Vec<f64> = ordinary.chain(edges).flat_map(|x| [x, -x]).collect();
    let cells = net.add(Functions::default(), inputs.len())?;
    net.set(cells, Functions::x, inputs)?;
    let mut monitors = vec![net.record_state(cells, Functions::whole, Sampling::each_step())?];
    for value in [
        Functions::exponential,
        Functions::logarithmic,
        Functions::circular,
        Functions::hyperbolic,
        Functions::inverse,
        Functions::power,
        Functions::stepped,
    ] {
        monitors.push(net.record_state(cells, value, Sampling::each_step())?);
    }
    net.step()?;
    Ok(monitors
        .into_iter()
        .map(|monitor| samples(net, monitor))
        .collect())
}

neuron_model! {
    struct Noisy {
        equations: "
            dv/dt = -v/(5*ms) + xi/sqrt(5*ms) : 1 (unless refractory)
            level = rand() : 1 (constant over dt)
            count = poisson(0.4*i) : integer (constant over dt)
        ",
        threshold: v > 1,
        reset: { v = -rand(); },
        refractory: "(1 + level)*0.3*ms",
        method: euler,
    }
}

fn noise_and_drive<R: Real>(net: &mut Network<R>) -> Outcome {
    let cells = net.add(Noisy::default(), 150)?;
    net.drive(
        cells.slice(3..140),
        Noisy::v,
        PoissonDrive::new(1000, 20.0 * Hz, 0.03),
    )?;
    net.drive(cells, Noisy::v, PoissonDrive::new(50_000, 30.0 * Hz, -1e-4))?;
    let counts = net.record_state(cells, Noisy::count, Sampling::each_step())?;
    let fired = net.record_spikes(cells)?;
    net.run(5.0 * ms)?;
    Ok(vec![
        samples(net, counts),
        spikes(net, fired),
        net.read(cells, Noisy::v)?,
    ])
}

neuron_model! {
    struct Rich {
        tables: { stimulus(t, i) : 1; },
        equations: "
            dx/dt = (held + gain*seen - x)/tau - y/(3*ms) : 1
            dy/dt = (x - y)/(4*ms) : 1
            held = stimulus(t - i*ms, i % 3) : 1 (constant over dt)
            tau : second
            seen : 1 (linked)
            gain : 1 (shared)
            overflows : integer
            odd : boolean
        ",
        initial: { tau = (1 + rand())*ms; },
        events: { full: { condition: x > 0.7, statements: "x = 0; overflows += 1; odd = not odd; tau *= 1.1", }, },
        regularly: [ { every: 7*dt, statements: "gain += 0.02*rand(); y *= 0.9", }, ],
        method: exact,
    }
}

fn the_whole_language<R: Real>(net: &mut Network<R>) -> Outcome {
    let others = recurrent(net, 20)?;
    let cells = net.add(Rich::default(), 9)?;
    net.link(cells, Rich::seen, others, Cell::excess, |i| 19 - 2 * i)?;
    let rows = (0..10).map(|row| [0.1, 0.2, 0.3].map(|slope| slope * f64::from(row)));
    net.set_table(cells, Rich::stimulus, Table::by_neuron(2.0 * ms, rows))?;
    let events = net.record_events(cells.slice(1..), Rich::full)?;
    let x = net.record_state(cells, Rich::x, Sampling::every(0.3 * ms).of([8, 2, 2]))?;
    let gain = net.record_state(cells, Rich::gain, Sampling::every(1.0 * ms))?;
    net.run(28.0 * ms)?;

    net.set_shared(cells, Rich::gain, 0.1)?;
    net.set(cells.slice(..4), Rich::y, -0.5)?;
    net.pause(x)?;
    net.run(1.0 * ms)?;
    net.resume(x)?;
    net.set_parameters(others, |cell| cell.tau(3.0 * ms))?;
    net.run(2.0 * ms)?;
    let mut lists = vec![spikes(net, events), samples(net, x), samples(net, gain)];
    lists.extend([
        net.read(cells, Rich::overflows)?,
        net.read(cells, Rich::odd)?,
    ]);
    Ok(lists)
}

fn every_size<R: Real>(net: &mut Network<R>) -> Outcome {
    net.run(0.2 * ms)?;
    let mut monitors = Vec::new();
    for size in [0, 1, 31, 32, 33, 129] {
        let cells = recurrent(net, size)?;
        monitors.push(net.record_spikes(cells)?);
    }
    net.run(0.0 * ms)?;
    net.run(8.0 * ms)?;
    Ok(monitors[1..]
        .iter()
        .map(|&monitor| spikes(net, monitor))
        .collect())
}

fn a_longer_refractory_period<R: Real>(net: &mut Network<R>) -> Outcome {
    let cells = recurrent(net, 40)?;
    let awake = net.record_state(cells, Cell::not_refractory, Sampling::each_step())?;
    net.run(5.0 * ms)?;
    net.set_parameters(cells, |cell| cell.rest(3.0 * ms))?;
    net.run(4.0 * ms)?;
    Ok(vec![samples(net, awake)])
}

fn negligible_values<R: Real>(net: &mut Network<R>) -> Outcome {
    neuron_model! { struct Decay { equations: { dx/dt = -x/second : 1; }, } }
    synapse_model! { struct Fading { equations: { dx/dt = -x/second : 1 (clock-driven); }, } }
    let cells = net.add(Decay::default(), 90)?;
    let synapses = net.connect(cells, cells, Fading::new(), &Connect::one_to_one())?;
    let start = |i: usize| R::min_positive_value().into() * (-2f64).powi(i as i32 % 30 - 5);
    net.set_with(cells, Decay::x, start)?;
    net.set_with(synapses, Fading::x, |(i, _)| start(i))?;
    net.run(0.3 * ms)?;
    Ok(vec![
        net.read(cells, Decay::x)?,
        net.read(synapses, Fading::x)?,
    ])
}

#[test]
fn draws_and_delays_agree_across_step_2_to_the_32() {
    let run = |builder: NetworkBuilder<f32>| {
        let mut net = builder.__first_step((1 << 32) - 20).build().unwrap();
        let mut lists = noise_and_drive(&mut net).unwrap();
        lists.extend(every_size(&mut net).unwrap());
        lists
    };
    let gpu = neuron_cuda::Gpu::new(0).unwrap();
    assert!(run(Network::builder().backend(gpu)) == run(Network::builder()));
}
