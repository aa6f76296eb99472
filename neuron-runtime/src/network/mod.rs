//! The typed API. The Rust compiler has checked its names and units, so it only strips the types and
//! calls the [API by name](crate::by_name). Little of it is therefore compiled in a user's crate.

mod access;
mod builder;
mod checkpoint;
mod experiments;
#[cfg(feature = "io")]
mod files;
mod input;
mod neurons;
mod options;
mod record;
mod run;
mod synapses;
mod timing;
mod untyped;

use std::fmt;
use std::marker::PhantomData;

pub use builder::NetworkBuilder;
pub use options::RunOptions;

use crate::by_name::{AnyNetwork, HasNetwork};
use crate::real::Real;
use crate::units::Time;

/// Populations, the projections between them and their monitors, in precision `R`.
///
/// ```
/// use neuron_runtime::{prelude::*, units::*};
///
/// neuron_model! {
///     struct Lif {
///         parameters: { tau = 10*ms; drive = 20*mV; },
///         equations: { dv/dt = (drive - v)/tau : volt; },
///         threshold: v > 10*mV,
///         reset: { v = 0*mV; },
///     }
/// }
///
/// let mut net = Network::<f64>::builder().dt(0.1 * ms).build()?;
/// let cells = net.add(Lif::default(), 3)?;
/// let spikes = net.record_spikes(cells)?;
/// net.run(10.0 * ms)?;
///
/// // Each reaches half its drive after tau * ln 2 = 6.93 ms.
/// assert_eq!(net[spikes].steps(), [69, 69, 69]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
pub struct Network<R: Real = f64> {
    pub(crate) inner: AnyNetwork,
    precision: PhantomData<R>,
}

impl<R: Real> Network<R> {
    /// Starts a network with a `dt` of 0.1 ms, the seed 0, and as many threads as are of use.
    pub fn builder() -> NetworkBuilder<R> {
        NetworkBuilder::default()
    }

    /// The time step.
    pub fn dt(&self) -> Time {
        self.inner.dt()
    }

    /// The seed of all its random numbers.
    pub fn seed(&self) -> u64 {
        self.inner.seed()
    }

    /// The number of steps that it has run.
    pub fn steps(&self) -> u64 {
        self.inner.steps()
    }

    /// The time that it has reached.
    pub fn time(&self) -> Time {
        self.inner.time()
    }

    /// The number of threads that ran the latest steps.
    pub fn threads(&self) -> usize {
        self.inner.threads()
    }

    /// Which of the processes that share the network this one is, from 0. Let rank 0 print and save.
    pub fn rank(&self) -> usize {
        self.inner.rank()
    }

    /// How many processes share the network: 1, unless it was built with `distributed`.
    pub fn ranks(&self) -> usize {
        self.inner.ranks()
    }
}

impl<R: Real> HasNetwork for Network<R> {
    fn network(&mut self) -> &mut AnyNetwork {
        &mut self.inner
    }
}

impl<R: Real> fmt::Debug for Network<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
