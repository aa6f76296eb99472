//! The GPU against the CPU, to the bit. These tests run on a card, or on the stand-in driver.

/// Makes a test of a function that is generic over the precision: see [`agree`].
macro_rules! on_both {
    ($($scenario:ident),+ $(,)?) => {
        mod same_bits {$(
            #[test]
            fn $scenario() {
                crate::agree(super::$scenario::<f32>);
                crate::agree(super::$scenario::<f64>);
            }
        )+}
    };
}

mod changes;
mod driver;
mod features;
mod models;
mod neurons;
mod synapses;

use neuron_cuda::Gpu;
use neuron_runtime::{Error, Monitor, Network, Real, SpikeMonitor, StateMonitor};

/// Lists of numbers, each of which must hold at least two different values.
type Outcome = Result<Vec<Vec<f64>>, Error>;

fn on_gpu<R: Real>() -> Network<R> {
    let gpu = Gpu::new(0).unwrap();
    Network::builder().seed(5).backend(gpu).build().unwrap()
}

fn agree<R: Real>(scenario: fn(&mut Network<R>) -> Outcome) {
    // Several threads, so that a projection is held in several parts.
    let cpu = Network::builder().seed(5).threads(2).__oversubscribe(true);
    let expected = scenario(&mut cpu.build().unwrap()).unwrap();
    let found = scenario(&mut on_gpu()).unwrap();
    for (list, (found, expected)) in found.iter().zip(&expected).enumerate() {
        let same = |a: f64, b: f64| a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        assert!(
            expected.iter().any(|&value| !same(value, expected[0])),
            "list {list} tests nothing"
        );
        assert_eq!(found.len(), expected.len(), "the length of list {list}");
        for (at, (&found, &expected)) in found.iter().zip(expected).enumerate() {
            assert!(
                same(found, expected),
                "list {list} has {found} at {at}, and not {expected}"
            );
        }
    }
}

fn spikes<R: Real>(net: &Network<R>, monitor: Monitor<SpikeMonitor>) -> Vec<f64> {
    let pairs = net[monitor].steps().iter().zip(net[monitor].neurons());
    pairs
        .flat_map(|(&step, &neuron)| [step as f64, neuron.into()])
        .collect()
}

fn samples<R: Real>(net: &Network<R>, monitor: Monitor<StateMonitor>) -> Vec<f64> {
    net[monitor].samples().flatten().copied().collect()
}
