//! Tests of the runtime, and the models that they share.

mod allocation;
mod bad_input;
mod connectivity;
mod coupling;
mod delivery;
mod edits;
mod infinity;
mod monitors;
mod reproducibility;
mod sums;
#[cfg(target_os = "linux")]
mod too_large;

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

type Outcome = Result<(), neuron_runtime::Error>;

neuron_model! {
    /// Only counts what it is given.
    struct Counter {
        equations: { x : volt; y : volt; fixed : volt (constant); },
    }
}

neuron_model! {
    /// Fires by itself, at a rate that depends on `drive`.
    struct Lif {
        parameters: { tau = 10*ms; pause = tau/5; },
        equations: {
            dv/dt = (drive + g - v)/tau : volt (unless refractory);
            dg/dt = -g/(5*ms) : volt;
            drive : volt (constant);
            sum : volt;
            opening = 1/(1 + exp(-v/(5*mV))) : 1;
        },
        threshold: v > 15*mV,
        reset: { v = 0*mV; },
        refractory: pause,
    }
}

synapse_model! {
    /// Takes the paths that need no kernel.
    struct Kick {
        post: { g : volt; },
        parameters: { w = 1*mV; },
        on_pre: { g += w; },
    }
}

synapse_model! {
    struct Weighted {
        post: { g : volt; },
        equations: { w : volt; },
        on_pre: { g += w; },
    }
}

synapse_model! {
    /// The same additions, but through a kernel, since it also counts them.
    struct Counting {
        post: { g : volt; },
        equations: { w : volt; events : integer; },
        on_pre: { g += w; events += 1; },
    }
}

synapse_model! {
    struct Stdp {
        post: { g : volt; },
        parameters: { tau = 20*ms; step = 0.02*mV; },
        equations: {
            w : volt;
            dx/dt = -x/tau : 1 (event-driven);
            dy/dt = -y/tau : 1 (event-driven);
        },
        on_pre: { g += w; x += 1; w = clip(w - step*y, 0*mV, 1*mV); },
        on_post: { y += 1; w = clip(w + step*x, 0*mV, 1*mV); },
    }
}

synapse_model! {
    /// Reads the source at every step, so workers go in lockstep.
    struct Graded {
        pre: { opening : 1; },
        post: { v : volt; sum : volt; },
        equations: {
            ds/dt = (opening_pre - s)/(3*ms) : 1 (clock-driven);
            sum_post = 0.01*s*(30*mV - v_post) : volt (summed);
        },
        method: euler,
    }
}

synapse_model! {
    /// Writes to the source and reads what other events write, so one worker delivers it.
    struct Exchanging {
        pre: { g : volt; },
        post: { g : volt; },
        on_pre: { moved = 0.01*(g_pre - g_post) + 0.1*mV*rand(); g_post += moved; g_pre -= moved; },
    }
}

/// A network that uses exactly this many threads wherever it has the neurons for them.
fn network<R: Real>(threads: usize) -> Network<R> {
    Network::builder()
        .seed(11)
        .threads(threads)
        .__oversubscribe(true)
        .build()
        .unwrap()
}

/// Neurons that fire at 0 to 100 Hz.
fn firing<R: Real>(net: &mut Network<R>, count: usize) -> Population<Lif> {
    let cells = net.add(Lif::default(), count).unwrap();
    net.set(cells, Lif::drive, Uniform::new(12.0 * mV, 28.0 * mV))
        .unwrap();
    net.set(cells, Lif::v, Uniform::new(0.0 * mV, 15.0 * mV))
        .unwrap();
    cells
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

/// The time of so many steps.
fn steps(count: usize) -> Time {
    count as f64 * 0.1 * ms
}
