//! Slopes, time constants and refractory periods that are zero or infinite.

use neuron_runtime::NeuronModel;
use neuron_runtime::methods::{Exact, ExponentialEuler};
use neuron_runtime::prelude::*;
use neuron_runtime::stepping::Neuron;
use neuron_runtime::units::{Time, mV, ms};

use super::{assert_close, network};

/// Runs a generic check in both precisions, with a tolerance for each.
macro_rules! in_both_precisions {
    ($check:ident) => {
        $check::<f64>(1e-12);
        $check::<f32>(2e-6);
    };
}

/// The steps at which one neuron spikes in 40 ms. They must be the same in both precisions and
/// by hand.
#[track_caller]
fn spike_steps<M: NeuronModel>(model: M) -> Vec<usize> {
    fn in_network<R: Real>(model: impl NeuronModel) -> Vec<usize> {
        let mut net = network::<R>(0.1 * ms);
        let cell = net.add(model, 1).unwrap();
        let spikes = net.record_spikes(cell).unwrap();
        let spikes_now = |_: &usize| {
            let before = net[spikes].len();
            net.step().unwrap();
            net[spikes].len() > before
        };
        (0..400).filter(spikes_now).collect()
    }
    let mut cell = Neuron::new(model).unwrap();
    let by_hand: Vec<_> = (0..400).filter(|_| cell.step(0.1 * ms).unwrap()).collect();
    assert_eq!(in_network::<f64>(model), by_hand);
    assert_eq!(in_network::<f32>(model), by_hand);
    by_hand
}

equations! {
    struct Upswing {
        parameters: { EL = -70*mV; VT = -50*mV; },
        equations: { dv/dt = (EL - v + slope*exp((v - VT)/slope) + 30*mV)/(10*ms) : volt; },
        initial: { v = EL; },
    }
}

neuron_model! {
    struct CommonSlope {
        include: [Upswing],
        parameters: { slope = 0*mV; },
        threshold: v > VT + 5*slope, reset: { v = EL; }, method: euler,
    }
}

neuron_model! {
    struct OwnSlope {
        include: [Upswing],
        equations: { slope : volt (constant); },
        threshold: v > VT + 5*slope, reset: { v = EL; }, method: euler,
    }
}

#[test]
fn an_exponential_neuron_without_slope_is_a_leaky_one() {
    assert_eq!(spike_steps(CommonSlope::default()), [109, 219, 329]);
    assert_eq!(spike_steps(OwnSlope::default()), [109, 219, 329]);
}

neuron_model! {
    struct Steps {
        parameters: { half = -50*mV; slope = 0*mV; gain = 1/slope; },
        equations: {
            v : volt;
            z = (v - half)/slope : 1;
            logistic = 1/(1 + exp(-z)) : 1;
            steep = 1/(1 + exp(gain*(half - v))) : 1;
            smooth = (1 + tanh(z))/2 : 1;
            ramp = clip(gain*(v - half), 0, 1) : 1;
            bell = exp(-z**2) + 1/(1 + z**2) : 1;
            rate = min(1/exprel(z), 1) + 1/(1 + exp(z)) : 1;
            stored : 1;
        },
        regularly: [{ every: dt, statements: { stored = z; stored = clip(stored, 0, 1); } }],
    }
}

#[test]
fn a_sigmoid_without_width_is_a_step() {
    fn check<R: Real>(tolerance: f64) {
        for slope in [0.0, 1e-300] {
            let mut net = network::<R>(0.1 * ms);
            let cells = net.add(Steps::default().slope(slope * mV), 2).unwrap();
            net.set(cells, Steps::v, vec![-60.0 * mV, -40.0 * mV])
                .unwrap();
            net.step().unwrap();
            let read = |name| net.read(cells, name).unwrap();
            for name in [Steps::logistic, Steps::steep, Steps::smooth, Steps::ramp] {
                assert_close(&read(name), &[0.0, 1.0], tolerance);
            }
            assert_eq!(read(Steps::bell), [0.0, 0.0]);
            assert_eq!(read(Steps::rate), [2.0, 0.0]);
            assert_eq!(net.read(cells, Steps::stored).unwrap(), [0.0, 1.0]);
        }
    }
    in_both_precisions!(check);
}

neuron_model! {
    struct Ratios {
        equations: {
            x : 1; y : 1; u : 1;
            contrast = x/(x + y) - 2*y/(x + y) : 1;
            gates = 1/(1 + exp(u)) + exp(u - 10)/(1 + exp(u - 10)) : 1;
        },
    }
}

#[test]
fn a_ratio_stays_finite_to_the_edges_of_the_precision() {
    fn check<R: Real>(subnormal: f64, overflowing: f64) {
        let mut net = network::<R>(0.1 * ms);
        let cell = net.add(Ratios::default(), 1).unwrap();
        net.set(cell, Ratios::x, subnormal).unwrap();
        net.set(cell, Ratios::u, overflowing).unwrap();
        let values = [Ratios::contrast, Ratios::gates].map(|it| net.read(cell, it).unwrap()[0]);
        assert_close(&values, &[1.0, 1.0], 1e-6);
    }
    check::<f64>(1e-310, 712.0);
    check::<f32>(1e-40, 92.0);
}

neuron_model! {
    struct Sink { equations: { x : 1; y : 1; }, }
}

synapse_model! {
    struct Facilitating {
        post: { x : 1; y : 1; },
        parameters: { U = 0.5; tau_f = 0*ms; },
        equations: {
            own_tau : second (constant);
            du/dt = (U - u)/tau_f : 1 (event-driven);
            down/dt = (U - own)/own_tau : 1 (event-driven);
            dr/dt = (1 - r)/(100*ms) : 1 (event-driven);
        },
        initial: { r = 1; u = 0.25; own = u; own_tau = tau_f; },
        on_pre: { x += u*r; y += own*r; r *= 1 - u; },
    }
}

#[test]
fn an_event_driven_time_constant_may_be_zero_or_infinite() {
    fn check<R: Real>(tolerance: f64) {
        for (tau, u) in [(0.0, 0.5), (f64::INFINITY, 0.25)] {
            // At the first spike of the first pair, no time has passed.
            for first in [0.0, 5.0] {
                let mut net = network::<R>(0.1 * ms);
                let spikes = [(0, first * ms), (0, (first + 10.0) * ms)];
                let source = net.add_spike_source(1, spikes).unwrap();
                let sink = net.add(Sink::default(), 1).unwrap();
                let model = Facilitating::new(Sink::x, Sink::y).tau_f(tau * ms);
                net.connect(source, sink, model, &Connect::one_to_one())
                    .unwrap();
                net.run(20.0 * ms).unwrap();
                let sums = [Sink::x, Sink::y].map(|it| net.read(sink, it).unwrap()[0]);
                assert_close(&sums, &[u + u * (1.0 - u * (-0.1f64).exp()); 2], tolerance);
            }
        }
    }
    in_both_precisions!(check);
}

neuron_model! {
    struct Followers {
        parameters: { tau = 0*ms; },
        equations: {
            fixed : second (constant);
            varying : second;
            level : 1;
            da/dt = (2 - a)/tau : 1;
            db/dt = (2 - b)/fixed : 1;
            dc/dt = 2/varying - c/varying : 1;
            dd/dt = (2 - d)/(tau*exp(level)) : 1;
            dg/dt = -g/tau : 1;
        },
        initial: { fixed = tau; varying = tau; a = 1; b = 1; c = 1; d = 1; g = 1; },
        method: [exact, exponential_euler],
    }
}

#[test]
fn a_clock_driven_time_constant_may_be_zero_or_infinite() {
    macro_rules! check {
        ($($real:ty, $method:ty;)*) => {$(
            for (tau, followed, left) in [(0.0, 2.0, 0.0), (f64::INFINITY, 1.0, 1.0)] {
                let mut net = network::<$real>(0.1 * ms);
                let cell = net.add(Followers::<$method>::default().tau(tau * ms), 1).unwrap();
                net.step().unwrap();
                let names = [Followers::a, Followers::b, Followers::c, Followers::d, Followers::g];
                let values = names.map(|name| net.read(cell, name).unwrap()[0]);
                assert_close(&values, &[followed, followed, followed, followed, left], 1e-6);
            }
        )*};
    }
    check!(f64, Exact; f32, Exact; f64, ExponentialEuler; f32, ExponentialEuler;);
}

neuron_model! {
    /// With `tau` at zero, `v` is `g`, and `p` is `q`, which then decays at 500 Hz.
    struct Coupled {
        parameters: { tau = 0*ms; },
        equations: {
            dv/dt = (g - v)/tau : 1;
            dg/dt = -g/(2*ms) : 1;
            dp/dt = (q - p)/tau : 1;
            dq/dt = (p/2 - q)/ms : 1;
        },
        initial: { g = 1; q = 1; },
        method: exact,
    }
}

#[test]
fn a_variable_without_a_time_constant_follows_those_it_is_coupled_to() {
    fn check<R: Real>(tolerance: f64) {
        let mut net = network::<R>(0.1 * ms);
        let cell = net.add(Coupled::default(), 1).unwrap();
        net.run(1.0 * ms).unwrap();
        let names = [Coupled::v, Coupled::g, Coupled::p, Coupled::q];
        let values = names.map(|name| net.read(cell, name).unwrap()[0]);
        assert_close(&values, &[(-0.5f64).exp(); 4], tolerance);
    }
    in_both_precisions!(check);
}

neuron_model! {
    struct CommonRest { parameters: { rest = 1*ms; }, threshold: True, refractory: rest, }
}

neuron_model! {
    struct OwnRest {
        parameters: { given = 1*ms; },
        equations: { rest : second; },
        initial: { rest = given; },
        threshold: True, refractory: rest,
    }
}

#[test]
fn a_neuron_that_has_never_spiked_is_not_refractory() {
    let cases: [(Time, &[usize]); 3] = [
        (1e9 * ms, &[0]),
        (f64::INFINITY * ms, &[0]),
        (15.0 * ms, &[0, 150, 300]),
    ];
    for (rest, steps) in cases {
        assert_eq!(spike_steps(CommonRest::default().rest(rest)), steps);
        assert_eq!(spike_steps(OwnRest::default().given(rest)), steps);
    }
}
