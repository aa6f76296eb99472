//! Time is a 64-bit count of steps, in any precision.

use neuron_runtime::Error;
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

use super::Outcome;
use super::rig::{Plain, Stdp};

/// Ten steps before 32 bits run out, and far beyond that.
const LATE: [u64; 3] = [(1 << 32) - 10, (1 << 32) + 10, (1 << 40) + 10];

/// The weights, and the target's spikes counted from `first`, after spikes on both sides. With
/// `broken`, the run moves to another network while spikes are in flight.
fn pairing<R: Real>(first: u64, broken: bool) -> Result<(Vec<f64>, Vec<u64>), Error> {
    let build = |first: u64| {
        let mut net = Network::<R>::builder().__first_step(first).build()?;
        let at = |step: u64| ((first + step) as f64 + 0.5) * net.dt();
        let times = [(0, at(0)), (1, at(0)), (1, at(190))];
        let source = net.add_spike_source(2, times)?;
        let cell = net.add(Plain::default(), 1)?;
        let rules = [
            Connect::all_to_all().delay(1.2 * ms),
            Connect::all_to_all().delay([0.5 * ms, 3.0 * ms]),
        ];
        let mut plastic = Vec::new();
        for rule in rules {
            plastic.push(net.connect(source, cell, Stdp::new(Plain::g), &rule)?);
        }
        let spikes = net.record_spikes(cell)?;
        Ok::<_, Error>((net, plastic, spikes))
    };
    let (mut net, mut plastic, mut spikes) = build(first)?;
    net.run(1.1 * ms)?;
    if broken {
        let checkpoint = net.store()?;
        (net, plastic, spikes) = build(0)?;
        net.restore(&checkpoint)?;
    }
    net.run(38.9 * ms)?;
    let weights = [
        net.read(plastic[0], Stdp::w)?,
        net.read(plastic[1], Stdp::w)?,
    ];
    Ok((
        weights.concat(),
        net[spikes]
            .steps()
            .iter()
            .map(|step| step - first)
            .collect(),
    ))
}

fn is_the_same_late<R: Real>() -> Outcome {
    let (weights, spikes) = pairing::<R>(10, false)?;
    // The first source spikes once, and reaches the first synapse at step 12.
    let gain = |step: &u64| 0.02e-3 * (-((step - 12) as f64) / 200.0).exp();
    assert_eq!(spikes.len(), 2);
    assert!((weights[0] / spikes.iter().map(gain).sum::<f64>() - 1.0).abs() < 1e-5);
    for first in LATE {
        for broken in [false, true] {
            assert_eq!(
                pairing::<R>(first, broken)?,
                (weights.clone(), spikes.clone())
            );
        }
    }
    Ok(())
}

#[test]
fn plasticity_beyond_step_2_to_the_32_equals_that_at_step_10() -> Outcome {
    is_the_same_late::<f64>()?;
    is_the_same_late::<f32>()
}
