//! Less common features, each of which either runs with the CPU's bits or is refused.

use neuron_runtime::{By, Error, ErrorKind, Part, Variables, prelude::*, units::*};

use crate::{Outcome, on_gpu, samples, spikes};

on_both!(bookkeeping_and_repeating_spikes, trials_on_chosen_neurons);

neuron_model! {
    struct Restless {
        equations: { dv/dt = (2 + a - b - v)/ms : 1 (unless refractory); a : 1; b : 1; twice = 2*v : 1; },
        threshold: v > 1,
        reset: { v = 0; lastspike = t - (i % 3)*dt; },
        refractory: 0.5*ms,
        regularly: [{ every: 0.7*ms, condition: i >= 40, statements: { v *= 0.5; } }],
    }
}

synapse_model! {
    struct Repeated {
        post: { v : 1; a : 1; b : 1; },
        equations: { a_post = 0.1*b + 0.2 : 1 (summed); b_post = 0.3*a : 1 (summed); },
        on_pre: { v += 0.1*multisynaptic_index + 0.1*delay/ms; },
    }
}

neuron_model! {
    struct Adaptive { equations: { dv/dt = (1 - v)/ms : 1; }, method: rkf45, }
}

neuron_model! {
    struct Writing { equations: { x : 1 (linked); }, regularly: [{ every: dt, statements: { x += 1; } }], }
}

synapse_model! {
    struct Reading { equations: { x : 1 (linked); }, }
}

synapse_model! {
    struct Rereading { post: { v : 1; twice : 1; }, equations: { saw : 1; }, on_pre: { v += 1; saw = twice; }, }
}

neuron_model! { struct Tally { equations: { n : integer; }, } }

synapse_model! {
    struct Counting { post: { n : integer; }, equations: { n_post = 1 : integer (summed); }, }
}

fn bookkeeping_and_repeating_spikes<R: Real>(net: &mut Network<R>) -> Outcome {
    let (source, cells) = (
        net.add_spike_source(70, [])?,
        net.add(Restless::default(), 70)?,
    );
    let times = (0..70).map(|i| (i, (i % 9) as f64 * 0.1 * ms));
    net.set_periodic_spikes(source, times, 1.1 * ms)?;
    let twice =
        Connect::pairs((0..140).map(|k| (k % 70, k % 70))).delay(Uniform::new(0.0 * ms, 1.0 * ms));
    net.connect(
        source,
        cells,
        Repeated::new(Restless::v, Restless::a, Restless::b),
        &twice,
    )?;
    let (fired, counter) = (net.record_spikes(cells)?, net.count_spikes(cells)?);
    let trace = net.record_state(cells, Restless::v, Sampling::each_step())?;
    net.run_at(trace, [0.3 * ms, 2.9 * ms, 3.0 * ms])?;
    net.run(2.5 * ms)?;
    net.run(2.5 * ms)?;
    let counts = net[counter].counts().iter().map(|&it| it as f64).collect();
    Ok(vec![
        spikes(net, fired),
        samples(net, trace),
        counts,
        net.read(cells, Restless::lastspike)?,
    ])
}

synapse_model! {
    struct Growing { post: { v : 1; }, equations: { w : 1; }, on_pre: { v += w; w += 0.01; }, }
}

fn trials_on_chosen_neurons<R: Real>(net: &mut Network<R>) -> Outcome {
    let cells = net.add(Restless::default(), 200)?;
    let chosen = net.select(cells, [199, 3, 64, 130])?;
    net.drive(chosen, Restless::v, PoissonDrive::new(5, 1 * kHz, 0.1))?;
    let rule = Connect::probability(0.5).delay(0.8 * ms);
    let contacts = net.connect(chosen, cells, Growing::new(Restless::v), &rule)?;
    let (all, some) = (net.record_spikes(cells)?, net.record_spikes(chosen)?);
    let trace = net.record_state(chosen, Restless::v, Sampling::each_step())?;
    let start = net.store()?;
    for _ in 0..3 {
        net.run(2.5 * ms)?;
        net.new_trial(&start, &[Variables::all(cells)])?;
        net.normalise(contacts, Growing::w, By::Target, 0.2)?;
    }
    let weights = net.read(contacts, Growing::w)?;
    Ok(vec![
        spikes(net, all),
        spikes(net, some),
        samples(net, trace),
        weights,
    ])
}

#[test]
fn the_rest_is_refused_before_the_first_step() -> Result<(), Error> {
    type Change = fn(&mut Network<f64>, Population<Restless>) -> Result<(), Error>;
    let changes: [(Change, &str); 9] = [
        (
            |net, cells| {
                let tallies = net.add(Tally::default(), 3)?;
                net.connect(
                    cells,
                    tallies,
                    Counting::new(Tally::n),
                    &Connect::one_to_one(),
                )
                .map(drop)
            },
            "sums integers",
        ),
        (|net, cells| net.set_dt(cells, 0.2 * ms), "a dt of its own"),
        (
            |net, cells| net.run_at(Part::from(cells).regular(0), [ms]),
            "at listed times",
        ),
        (
            |net, cells| net.record_at_spikes(cells, Restless::v).map(drop),
            "with each spike",
        ),
        (
            |net, _| net.add(Adaptive::default(), 1).map(drop),
            "adapts its step",
        ),
        (
            |net, cells| {
                let writers = net.add(Writing::default(), 1)?;
                net.link(writers, Writing::x, cells, Restless::a, |_| 0)
            },
            "writes a linked variable",
        ),
        (
            |net, cells| {
                let readers = net.connect(cells, cells, Reading::new(), &Connect::one_to_one())?;
                net.link_synapses(readers, Reading::x, cells, Restless::a, |(i, _)| i)
            },
            "has a linked variable",
        ),
        (
            |net, cells| {
                let model = Repeated::new(Restless::v, Restless::a, Restless::b);
                let synapses = net.connect(cells, cells, model, &Connect::one_to_one())?;
                net.as_neurons(synapses).map(drop)
            },
            "other synapses or links reach it",
        ),
        (
            |net, cells| {
                let model = Rereading::new(Restless::v, Restless::twice);
                net.connect(cells, cells, model, &Connect::one_to_one())
                    .map(drop)
            },
            "reads a subexpression of it",
        ),
    ];
    for (change, words) in changes {
        let mut net = on_gpu();
        let cells = net.add(Restless::default(), 3)?;
        change(&mut net, cells)?;
        let error = net.step().unwrap_err();
        assert_eq!((error.kind(), net.steps()), (ErrorKind::Unsupported, 0));
        assert!(error.to_string().contains(words), "{error}");
    }
    Ok(())
}
