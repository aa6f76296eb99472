//! What a user of Brian2 writes from habit. Each message must say what to write instead.

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

neuron_model! {
    struct Lif {
        parameters: { tau = 10*ms; },
        equations: { dv/dt = -v/tau : volt; twice = 2*v : volt; },
        threshold: v > 1*mV,
    }
}

synapse_model! {
    struct Kick { post: { g : volt; }, equations: { w : volt; }, on_pre: { g += w; } }
}

type Outcome = Result<(), neuron_runtime::Error>;

fn arithmetic(i: usize) {
    let _index_times_unit = i * mV;
    let _power = um ^ 2;
}

fn values(net: &mut Network<f64>, cells: Population<Lif>) -> Outcome {
    net.set(cells, Lif::v, -70.0)?;
    net.set(cells, Lif::v, 5 * ms)?;
    net.set(cells, Lif::v, "rand()*mV")?;
    net.set(cells, "v", 5 * mV)?;
    net.set(cells, Lif::twice, 5 * mV)?;
    net.set(cells, Kick::w, 5 * mV)?;
    net.set_with(cells, Lif::tau, |i| i as f64 * ms)
}

fn groups(net: &mut Network<f64>, cells: Population<Lif>) -> Outcome {
    let _brackets = cells[..10];
    net.record_state(cells, Lif::tau, Sampling::each_step())?;
    let without_question_mark = net.add(Lif::default(), 10);
    net.set(without_question_mark, Lif::v, 5 * mV)?;
    net.add(10, Lif::default())?;
    net.run(100)
}

fn main() {}
