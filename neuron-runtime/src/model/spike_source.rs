//! The model of a spike source, which has no variables and no kernels.

use neuron_contract::{EventSpec, ModelSpec, Visitor};

use super::{Compiled, NeuronModel};

/// The model of neurons that spike at given times: see
/// [`add_spike_source`](crate::Network::add_spike_source).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpikeSource;

impl NeuronModel for SpikeSource {}

impl Compiled for SpikeSource {
    const SPEC: &'static ModelSpec<'static> = &ModelSpec {
        name: "SpikeSource",
        // Its spikes come from a list, so nothing looks for the column or the kernel.
        events: &[EventSpec {
            name: "spike",
            fired: usize::MAX,
            condition: usize::MAX,
            statements: None,
        }],
        ..ModelSpec::EMPTY
    };
    type Cells = [f64; 0];
    const ZEROS: [f64; 0] = [];

    fn kernel<V: Visitor>(_: usize, _: V) -> Option<V::Output> {
        None
    }

    fn formula<V: Visitor>(_: usize, _: V) -> Option<V::Output> {
        None
    }

    fn given(&self) -> &[Option<f64>] {
        &[]
    }

    fn given_mut(&mut self) -> &mut [Option<f64>] {
        &mut []
    }
}
