//! Keeping the state of a network, in memory or in a file, and going back to it.

use std::path::Path;

use super::Network;
use crate::by_name::Checkpoint;
use crate::error::Result;
use crate::real::Real;

impl<R: Real> Network<R> {
    /// Copies the network's state: variables, parameters, tables, synapses, delays, spikes in
    /// flight, sources, drives, the clock and the seed. What monitors have recorded is no part of it.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! { struct Walk { equations: { dx/dt = xi/sqrt(second) : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let walks = net.add(Walk::default(), 10)?;
    /// let start = net.store()?;
    /// net.run(5.0 * ms)?;
    /// let first = net.read(walks, Walk::x)?;
    ///
    /// net.restore(&start)?;
    /// net.run(5.0 * ms)?;
    /// assert_eq!(net.read(walks, Walk::x)?, first);
    ///
    /// net.restore(&start)?;
    /// net.set_seed(1);
    /// net.run(5.0 * ms)?;
    /// assert_ne!(net.read(walks, Walk::x)?, first);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If memory cannot hold the copy, or a panic has left the network in the middle of a step.
    pub fn store(&self) -> Result<Checkpoint> {
        self.inner.store()
    }

    /// Goes back, or forward, to a state of this network or of another that was built alike. From
    /// there it runs to the same bits as the one that was stored. Handles stay valid.
    ///
    /// Monitors forget what they have recorded from the checkpoint's time on, and keep the rest.
    ///
    /// # Errors
    /// If the networks differ in precision, `dt`, models, numbers of neurons, or what their
    /// projections, links and drives join. Also if the clock would go back while a monitor is streamed,
    /// or memory cannot hold the restored network beside the present one.
    pub fn restore(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        self.inner.restore(checkpoint)
    }

    /// As [`store`](Self::store), but to a file, which is written under a temporary name, synced
    /// and renamed. Missing folders are made.
    ///
    /// # Errors
    /// As for `store`, or if the file cannot be written. An earlier file of that name is then whole,
    /// and so it is if the process is killed.
    pub fn store_to(&self, path: impl AsRef<Path>) -> Result<()> {
        self.inner.store_to(path)
    }

    /// As [`restore`](Self::restore), from a file that [`store_to`](Self::store_to) wrote, on any
    /// number of threads or ranks.
    ///
    /// # Errors
    /// As for `restore`, or if the file cannot be read, or is truncated or altered.
    pub fn restore_from(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.inner.restore_from(path)
    }

    /// Changes the seed of all random numbers that are yet to be drawn, such as for another trial
    /// from one checkpoint.
    pub fn set_seed(&mut self, seed: u64) {
        self.inner.set_seed(seed);
    }
}
