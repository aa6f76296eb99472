//! An `f32` network whose neurons and synapses hold times. Fixtures are of these very models, so
//! they must not be changed.

use neuron_runtime::Error;
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

neuron_model! {
    pub struct Stamped {
        equations: { dx/dt = 1/ms : 1; stamp : second; onset : second (constant); },
        threshold: x > 0.95 and t >= onset,
        reset: { x = 0; stamp = t; },
    }
}

synapse_model! {
    pub struct Stamping { equations: { seen : second; }, on_pre: { seen = t; }, }
}

pub type Stamps = Projection<Stamping<Stamped, Stamped>>;

pub fn stamps() -> Result<(Network<f32>, Population<Stamped>, Stamps), Error> {
    let mut net = Network::builder().build()?;
    let cells = net.add(Stamped::default(), 2)?;
    net.set(cells, Stamped::onset, [0.0 * ms, 1.25 * ms])?;
    let synapses = net.connect(cells, cells, Stamping::new(), &Connect::one_to_one())?;
    Ok((net, cells, synapses))
}
