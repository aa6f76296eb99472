//! A time keeps 64 bits wherever it travels, also in a network of `f32`.

use std::f64::consts::TAU;

use neuron_runtime::prelude::*;
use neuron_runtime::units::{Hz, ms, second};

use super::{assert_close, network};

neuron_model! {
    /// It spikes at `onset`.
    struct Timed {
        equations: { onset : second (constant); noted : second; },
        threshold: abs(t - onset) < dt/2,
        reset: { noted = t; },
    }
}

synapse_model! {
    struct Stopwatch {
        pre: { spiked : second; noted : second; },
        equations: {
            arrived : second;
            by_spike : 1; by_variable : 1; by_arrival : 1;
        },
        on_pre: { arrived = t; },
        on_post: {
            by_spike = (t - spiked_pre)/ms;
            by_variable = (t - noted_pre)/ms;
            by_arrival = exp((arrived - t)/second);
        },
    }
}

#[test]
fn a_synapse_times_spikes_three_hours_into_a_run() {
    fn check<R: Real>() {
        let mut net = network::<R>(100.1 * ms);
        let cells = net.add(Timed::default(), 2).unwrap();
        let onsets = [108_000.0, 108_003.0].map(|step| step * 100.1 * ms);
        net.set(cells, Timed::onset, onsets.to_vec()).unwrap();
        let model = Stopwatch::new(Timed::lastspike, Timed::noted);
        let (pre, post) = (cells.slice(..1), cells.slice(1..));
        let synapse = net
            .connect(pre, post, model, &Connect::one_to_one())
            .unwrap();
        net.run(10_812.0 * second).unwrap();
        let names = [
            Stopwatch::by_spike,
            Stopwatch::by_variable,
            Stopwatch::by_arrival,
        ];
        let actual = names.map(|name| net.read(synapse, name).unwrap()[0]);
        assert_close(&actual, &[300.3, 300.3, (-0.3003f64).exp()], 3e-7);
    }
    check::<f32>();
    check::<f64>();
}

neuron_model! {
    struct Late {
        parameters: { start = 10800*second; },
        functions: { after(moment : second, by : second) = moment + by : second; },
        equations: {
            x : 1;
            f : Hz (constant);
            period : second (constant);
            moment : second;
            shifted = after(start, x*ms) : second;
            held = 10800*second + x*ms : second (constant over dt);
            hoisted(t + dt) = start + 1/f : second;
            by_frequency = sin(2*pi*f*moment) : 1;
            by_period = sin(2*pi/period*moment) : 1;
            dclock/dt = 1 : second;
        },
        initial: { x = 0.25; soon = start + x*ms; moment = soon; clock = start; },
    }
}

#[test]
fn arithmetic_that_makes_or_meets_a_time_is_wide() {
    let mut net = network::<f32>(0.1 * ms);
    let cell = net.add(Late::default(), 1).unwrap();
    net.set(cell, Late::f, 4096.0 * Hz).unwrap();
    net.set(cell, Late::period, 7.0 * ms).unwrap();
    net.step().unwrap();
    let moment = 10_800.000_25;
    let times = [
        net.read(cell, Late::moment),
        net.read(cell, Late::shifted),
        net.read(cell, Late::held),
        net.read(cell, Late::hoisted),
        net.read(cell, Late::clock),
    ];
    let expected = [
        moment,
        moment,
        moment,
        10_800.0 + 1.0 / 4096.0,
        10_800.000_1,
    ];
    assert_close(&times.map(|it| it.unwrap()[0]), &expected, 1e-14);
    let waves = [Late::by_frequency, Late::by_period].map(|it| net.read(cell, it).unwrap()[0]);
    let expected = [4096.0, 1.0 / 7e-3].map(|f| (TAU * f * moment).sin());
    assert_close(&waves, &expected, 1e-5);
}
