//! A program that uses the whole public API, as a user wrote it against the first release.
//!
//! **It may only ever be added to.** If a change to the library needs a change to a line here, it
//! breaks users' programs too.

mod by_hand;
mod experiments;
mod files;
mod network;
mod types;

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{Error, methods::Euler};

type Outcome = Result<(), Box<dyn std::error::Error>>;

equations! {
    struct Ramp {
        parameters: { slope = 1*volt/second; },
        equations: { dv/dt = slope + input/second : volt; input : volt; },
    }
}

neuron_model! {
    /// With steps of a second, it spikes in every third.
    struct Cell {
        include: [Ramp],
        equations: { level : volt (shared); above = v - level : volt; resets : integer; },
        threshold: v > 2.5*volt,
        reset: "v = 0*volt; resets += 1",
        events: { halfway: { condition: abs(v - 2*volt) < 0.5*volt, }, },
        method: [euler],
    }
}

neuron_model! {
    struct Probe {
        tables: { signal(t) : volt; grid(t, i) : volt; },
        equations: { seen : volt (linked); total = seen + signal(t) + grid(t, i) : volt; },
    }
}

synapse_model! {
    struct Kick {
        post: { x : volt; },
        parameters: { gain = 1; },
        equations: { w : volt; bonus : volt (shared); },
        on_pre: { x += gain*w + bonus; },
    }
}

type Ramping = Cell<Euler>;

/// Whole seconds and volts keep all values exact.
fn network() -> Result<Network, Error> {
    Network::<f64>::builder().dt(1.0 * second).build()
}

fn still() -> Ramping {
    Ramping::default().slope(0.0 * volt / second)
}
