//! The cortical microcircuit of Potjans and Diesmann (2014): 77,169 neurons and 299 million
//! synapses, each with its own weight and delay. `--scale` keeps the inputs of each neuron.

mod common;

use std::process::ExitCode;

use common::workload::{Built, Workload};
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

neuron_model! {
    /// Leaky integrate-and-fire neuron with one exponential current.
    struct Lif {
        parameters: {
            C = 250*pF; taum = 10*ms; taus = 0.5*ms;
            El = -65*mV; Vt = -50*mV; Vr = -65*mV; Idc = 0*pA;
        },
        equations: {
            dv/dt = (El - v)/taum + (I + Idc)/C : volt (unless refractory);
            dI/dt = -I / taus : amp;
        },
        threshold: v > Vt,
        reset: { v = Vr; },
        refractory: 2*ms,
        method: exact,
    }
}

synapse_model! {
    /// Adds its own weight to the target's current.
    struct Weighted {
        post: { I : amp; },
        equations: { w : amp; },
        on_pre: { I += w; },
    }
}

const CONSTANT_DRIVE: &str = "--constant-drive";

/// The name, neurons and external inputs of each population.
const POPULATIONS: [(&str, f64, usize); 8] = [
    ("L2/3E", 20683.0, 1600),
    ("L2/3I", 5834.0, 1500),
    ("L4E", 21915.0, 2100),
    ("L4I", 5479.0, 1900),
    ("L5E", 4850.0, 2000),
    ("L5I", 1065.0, 1900),
    ("L6E", 14395.0, 2900),
    ("L6I", 2948.0, 2100),
];

/// The chance that a pair is connected: a row for each target, a column for each source.
const PROBABILITIES: [[f64; 8]; 8] = [
    [0.1009, 0.1689, 0.0437, 0.0818, 0.0323, 0.0, 0.0076, 0.0],
    [0.1346, 0.1371, 0.0316, 0.0515, 0.0755, 0.0, 0.0042, 0.0],
    [0.0077, 0.0059, 0.0497, 0.135, 0.0067, 0.0003, 0.0453, 0.0],
    [0.0691, 0.0029, 0.0794, 0.1597, 0.0033, 0.0, 0.1057, 0.0],
    [0.1004, 0.0622, 0.0505, 0.0057, 0.0831, 0.3726, 0.0204, 0.0],
    [0.0548, 0.0269, 0.0257, 0.0022, 0.06, 0.3158, 0.0086, 0.0],
    [
        0.0156, 0.0066, 0.0211, 0.0166, 0.0572, 0.0197, 0.0396, 0.2252,
    ],
    [0.0364, 0.001, 0.0034, 0.0005, 0.0277, 0.008, 0.0658, 0.1443],
];

fn build<R: Real>(net: &mut Network<R>, scale: f64) -> Built {
    let (unit, none) = (87.8 * pA, 0.0 * pA);
    let is_constant = std::env::args().any(|flag| flag == CONSTANT_DRIVE);
    let mut populations = Vec::new();
    for (name, neurons, inputs) in POPULATIONS {
        let cells = net.add(Lif::default(), (neurons * scale).round() as usize)?;
        net.set_name(cells, name)?;
        net.set(cells, Lif::v, Normal::new(-58.0 * mV, 5.0 * mV))?;
        if is_constant {
            let mean = inputs as f64 * (8.0 * Hz) * (0.5 * ms) * unit;
            net.set_parameters(cells, |lif| lif.Idc(mean))?;
        } else {
            net.drive(cells, Lif::I, PoissonDrive::new(inputs, 8.0 * Hz, unit))?;
        }
        populations.push(cells);
    }

    for (target, row) in PROBABILITIES.iter().enumerate() {
        for (source, &probability) in row.iter().enumerate().filter(|(_, p)| **p > 0.0) {
            let (from, to) = (POPULATIONS[source], POPULATIONS[target]);
            let (weight, delay) = match (from.0, to.0) {
                ("L4E", "L2/3E") => (Normal::new(2.0 * unit, 0.1 * unit).at_least(none), 1.5 * ms),
                (name, _) if name.ends_with('E') => {
                    (Normal::new(unit, 0.1 * unit).at_least(none), 1.5 * ms)
                }
                _ => (
                    Normal::new(-4.0 * unit, 0.4 * unit).at_most(none),
                    0.75 * ms,
                ),
            };
            // So many pairs, drawn with replacement, connect each with the given probability.
            let count = (-probability).ln_1p() / (-1.0 / (from.1 * to.1)).ln_1p();
            let rule = Connect::total((count * scale).round() as usize)
                .repeats(true)
                .delay(Normal::new(delay, 0.5 * delay).at_least(0.5 * net.dt()));
            let synapses = net.connect(
                populations[source],
                populations[target],
                Weighted::new(Lif::I),
                &rule,
            )?;
            net.set(synapses, Weighted::w, weight)?;
        }
    }
    populations
        .into_iter()
        .map(|cells| net.record_spikes(cells))
        .collect()
}

fn main() -> ExitCode {
    let workload = Workload {
        name: "microcircuit",
        size: ("--scale", 1.0),
        own_flags: &[(CONSTANT_DRIVE, "the mean current in place of Poisson input")],
        warm_up: 0.5 * second,
        duration: 1.0 * second,
    };
    workload.main(build, build)
}
