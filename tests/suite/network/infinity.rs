//! An infinity that was put there on purpose is a value. One that an equation reaches is a fault.

use neuron_runtime::ErrorKind;
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

use super::{Outcome, network};

neuron_model! {
    struct Adapting {
        parameters: { jump = 0.5; gain = 1; },
        equations: { dv/dt = 1/ms : 1; limit : 1; },
        initial: { limit = 0.95; },
        threshold: v > limit,
        reset: { v = 0; limit = gain*limit + jump; },
    }
}

neuron_model! {
    struct Once {
        equations: { dv/dt = 1/ms : 1; limit : 1; },
        threshold: v > limit,
        reset: { limit = inf; },
    }
}

neuron_model! {
    struct Runaway { equations: { dx/dt = x*x/ms : 1; }, method: euler, }
}

synapse_model! {
    struct Spending { equations: { budget : 1; }, on_pre: { budget -= 1; }, }
}

fn a_threshold_that_is_never_reached<R: Real>(threads: usize) -> Outcome {
    let mut net = network::<R>(threads);
    let cells = net.add(Adapting::default(), 200)?;
    let spikes = net.record_spikes(cells)?;
    net.run(0.5 * ms)?;
    net.set(cells.slice(1..), Adapting::limit, f64::INFINITY)?;
    let synapses = net.connect(cells, cells, Spending::new(), &Connect::one_to_one())?;
    net.set(synapses, Spending::budget, f64::INFINITY)?;
    net.run(100.0 * ms)?;
    assert!(!net[spikes].is_empty() && net[spikes].neurons().iter().all(|&i| i == 0));

    let mut other = network::<R>(1);
    let cells = other.add(Adapting::default(), 200)?;
    other.connect(cells, cells, Spending::new(), &Connect::one_to_one())?;
    other.restore(&net.store()?)?;
    other.run(100.0 * ms)
}

#[test]
fn an_infinity_that_was_set_is_a_value() -> Outcome {
    a_threshold_that_is_never_reached::<f64>(1)?;
    a_threshold_that_is_never_reached::<f32>(3)
}

#[test]
fn statements_may_put_an_infinity_there() -> Outcome {
    let mut net = network::<f32>(1);
    let by_parameter = net.add(Adapting::default().jump(f64::INFINITY), 1)?;
    let by_constant = net.add(Once::default(), 1)?;
    let spikes = [
        net.record_spikes(by_parameter)?,
        net.record_spikes(by_constant)?,
    ];
    net.run(100.0 * ms)?;
    assert_eq!(spikes.map(|spikes| net[spikes].len()), [1, 1]);
    Ok(())
}

#[test]
fn what_blows_up_beside_an_infinity_still_stops_the_run() -> Outcome {
    let mut net = network::<f64>(1);
    let cells = net.add(Runaway::default(), 2)?;
    net.set(cells, Runaway::x, [f64::INFINITY, 1.0])?;
    for _ in 0..2 {
        let error = net.run(100.0 * ms).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotFinite);
        assert!(error.to_string().contains("neuron 1"), "{error}");
    }

    let mut net = network::<f32>(1);
    let cells = net.add(Adapting::default().gain(-1e30), 1)?;
    net.set(cells, Adapting::limit, -1e30)?;
    assert_eq!(net.run(1.0 * ms).unwrap_err().kind(), ErrorKind::NotFinite);
    Ok(())
}

#[test]
fn an_infinity_that_becomes_nan_stops_the_run() -> Outcome {
    let mut net = network::<f64>(1);
    let cells = net.add(Adapting::default().jump(f64::INFINITY), 1)?;
    net.set(cells, Adapting::limit, f64::NEG_INFINITY)?;
    assert!(net.run(1.0 * ms).unwrap_err().to_string().contains("NaN"));
    Ok(())
}

#[test]
fn by_hand_only_an_infinity_that_was_not_given_is_a_fault() -> Outcome {
    let mut cell = neuron_runtime::stepping::Neuron::new(Runaway::default())?;
    cell.set(Runaway::x, f64::INFINITY)?;
    cell.step(0.1 * ms)?;
    cell.set(Runaway::x, 1e200)?;
    assert_eq!(
        cell.step(0.1 * ms).unwrap_err().kind(),
        ErrorKind::NotFinite
    );
    Ok(())
}
