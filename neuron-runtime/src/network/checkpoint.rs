//! Keeping the state of a network, in memory or in a file, and going back to it.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Write};
use std::path::Path;
use std::sync::Arc;

use super::{Inner, Network};
use crate::checkpoint::{self, Outline, Source, State};
use crate::cluster::Call;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::file;
use crate::memory::Grow;
use crate::monitor::Followed;
use crate::real::Real;
use crate::state::Core;
use crate::units::Time;

/// The state of a network at one time, in memory. Made by [`Network::store`].
#[derive(Clone)]
pub struct Checkpoint {
    /// The network that it was taken from.
    network: u64,
    /// Shared, so that a clone needs no memory.
    state: Arc<State>,
}

impl Checkpoint {
    /// The time that the network had reached.
    pub fn time(&self) -> Time {
        let core = &self.state.core;
        Time::from_si(core.step as f64 * core.setup.dt)
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Checkpoint").field("time", &self.time())).finish_non_exhaustive()
    }
}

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
        (self.inner.restore(checkpoint)).map_err(|cause| refusal(&"the checkpoint", &cause))
    }

    /// As [`store`](Self::store), but to a file, which is written under a temporary name, synced
    /// and renamed. Missing folders are made.
    ///
    /// # Errors
    /// As for `store`, or if the file cannot be written. An earlier file of that name is then whole,
    /// and so it is if the process is killed.
    pub fn store_to(&self, path: impl AsRef<Path>) -> Result<()> {
        self.inner.store_to(path.as_ref())
    }

    /// As [`restore`](Self::restore), from a file that [`store_to`](Self::store_to) wrote, on any
    /// number of threads or ranks.
    ///
    /// # Errors
    /// As for `restore`, or if the file cannot be read, or is truncated or altered.
    pub fn restore_from(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        (self.inner.restore_from(path)).map_err(|cause| refusal(&path.display(), &cause))
    }

    /// Changes the seed of all random numbers that are yet to be drawn, such as for another trial
    /// from one checkpoint.
    pub fn set_seed(&mut self, seed: u64) {
        self.inner.core.reseed(seed);
        self.inner.engine = None;
    }
}

/// Bytes that are written to memory, with an error where it runs out.
struct InMemory(Vec<u8>);

impl Write for InMemory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0.try_grow(bytes.len(), "bytes of a checkpoint")).map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn refusal(what: &dyn fmt::Display, cause: &Error) -> Error {
    Error::new(cause.kind(), format!("cannot restore {what}: {cause}"))
}

impl Inner {
    fn ensure_whole(&self) -> Result<()> {
        ensure!(
            !self.core.torn,
            "a panic has left the network in the middle of a step, so it cannot be stored"
        );
        Ok(())
    }

    fn store(&self) -> Result<Checkpoint> {
        self.ensure_whole()?;
        let core = self.core.try_clone().map_err(|cause| {
            Error::new(cause.kind(), format!("cannot store the network: {cause}"))
        })?;
        let followed = self.monitors.followed()?;
        Ok(Checkpoint {
            network: self.id,
            state: Arc::new(State { core, followed }),
        })
    }

    fn restore(&mut self, Checkpoint { network, state }: &Checkpoint) -> Result<()> {
        Outline::of(&state.core).ensure_matches(&self.core)?;
        if *network == self.id {
            let core = self
                .core
                .setup
                .ranks
                .agree(Call::Load, state.core.try_clone())?;
            return self.adopt(core, &state.followed);
        }
        ensure!(
            !state.core.setup.ranks.are_several(),
            Unsupported: "it holds one rank's share of another network; use `store_to` and `restore_from`"
        );
        // Another network may have other threads, instructions and types of model.
        let mut bytes = InMemory(Vec::new());
        checkpoint::write(&state.core, &state.followed, &mut bytes)
            .map_err(|cause| Error::new(ErrorKind::TooLarge, cause.to_string()))?;
        self.read_checkpoint(&mut Cursor::new(bytes.0))
    }

    fn store_to(&self, path: &Path) -> Result<()> {
        self.ensure_whole()?;
        let ranks = self.core.setup.ranks;
        let followed = ranks.agree(Call::Save, self.monitors.followed())?;
        let mut has_written = false;
        let mut write = |out: &mut dyn Write| {
            has_written = true;
            checkpoint::write(&self.core, &followed, out)
        };
        let outcome = match ranks.rank {
            0 => file::replace(path, |file| write(file)),
            _ => Ok(()),
        };
        if ranks.are_several() && !has_written {
            // Ranks with no file take part all the same. Rank 0 has any error to report.
            let _ = checkpoint::write(&self.core, &followed, &mut io::sink());
        }
        ranks.agree(Call::Save, outcome)
    }

    fn restore_from(&mut self, path: &Path) -> Result<()> {
        let file = File::open(path).map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()));
        let file = self.core.setup.ranks.agree(Call::Load, file)?;
        self.read_checkpoint(&mut BufReader::new(file))
    }

    fn read_checkpoint(&mut self, source: &mut dyn Source) -> Result<()> {
        let State { core, followed } = checkpoint::read(&self.core, &self.team, source)?;
        self.adopt(core, &followed)
    }

    fn adopt(&mut self, mut core: Core, followed: &[Followed]) -> Result<()> {
        #[cfg(feature = "io")]
        if core.step < self.core.step {
            core.setup
                .ranks
                .agree(Call::Load, self.streams.ensure_unwritten())?;
        }
        for object in core.objects() {
            (core.instance_mut(object).name).clone_from(&self.core.instance(object).name);
        }
        self.monitors.rewind(&core, followed);
        (self.core, self.engine) = (core, None);
        Ok(())
    }
}
