//! Keeping the state of a network, in memory or in a file, and going back to it.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Write};
use std::path::Path;
use std::sync::Arc;

use super::AnyNetwork;
use crate::checkpoint::{self, Outline, Snapshot, Source};
use crate::cluster::Call;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::file;
use crate::memory::Grow;
use crate::monitor::Followed;
use crate::state::State;
use crate::units::Time;

/// The state of a network at one time, in memory. Made by [`store`](crate::Network::store).
#[derive(Clone)]
pub struct Checkpoint {
    /// The network that it was taken from.
    pub(super) network: u64,
    /// Shared, so that a clone needs no memory.
    pub(super) snapshot: Arc<Snapshot>,
}

impl Checkpoint {
    /// The time that the network had reached.
    pub fn time(&self) -> Time {
        let state = &self.snapshot.state;
        Time::from_si(state.step as f64 * state.setup.dt)
    }

    /// What [`store_to`](crate::Network::store_to) would have written, for
    /// [`AnyNetwork::restore_bytes`].
    ///
    /// # Errors
    /// If it holds one rank's share of a network, or memory runs out.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let Snapshot { state, followed } = &*self.snapshot;
        ensure!(
            !state.setup.ranks.are_several(),
            Unsupported: "it holds one rank's share of another network; use `store_to` and `restore_from`"
        );
        let mut bytes = InMemory(Vec::new());
        checkpoint::write(state, followed, &mut bytes)
            .map_err(|cause| Error::new(ErrorKind::TooLarge, cause.to_string()))?;
        Ok(bytes.0)
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Checkpoint").field("time", &self.time())).finish_non_exhaustive()
    }
}

impl AnyNetwork {
    fn ensure_whole(&self) -> Result<()> {
        ensure!(
            !self.state().torn,
            "a panic has left the network in the middle of a step, so it cannot be stored"
        );
        self.simulation.ensure_between_steps()
    }

    /// As [`Network::store`](crate::Network::store).
    pub fn store(&self) -> Result<Checkpoint> {
        self.ensure_whole()?;
        let state = self.state().try_clone().map_err(|cause| {
            Error::new(cause.kind(), format!("cannot store the network: {cause}"))
        })?;
        let followed = self.simulation.monitors().followed()?;
        Ok(Checkpoint {
            network: self.id,
            snapshot: Arc::new(Snapshot { state, followed }),
        })
    }

    /// As [`Network::restore`](crate::Network::restore).
    pub fn restore(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        (self.restore_snapshot(checkpoint)).map_err(|cause| refusal(&"the checkpoint", &cause))
    }

    /// As [`Network::restore_from`](crate::Network::restore_from).
    pub fn restore_from(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        (self.restore_file(path)).map_err(|cause| refusal(&path.display(), &cause))
    }

    /// As [`restore_from`](Self::restore_from), with the contents of the file.
    pub fn restore_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        (self.read_checkpoint(&mut Cursor::new(bytes)))
            .map_err(|cause| refusal(&"the checkpoint", &cause))
    }

    /// As [`Network::set_seed`](crate::Network::set_seed).
    pub fn set_seed(&mut self, seed: u64) {
        self.simulation.reseed(seed);
    }

    /// Sets the counter of random draws, and what each step adds to it, both in units of 2^-20.
    ///
    /// It is for the Brian2 device, whose random numbers must depend neither on the time nor on
    /// other objects' clocks, and no part of the API. Neither a checkpoint file nor a GPU heeds it.
    #[doc(hidden)]
    pub fn __count_draws_from(&mut self, count: u64, per_step: u64) {
        self.simulation.count_draws_from(count, per_step);
    }

    fn restore_snapshot(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let Checkpoint { network, snapshot } = checkpoint;
        Outline::of(&snapshot.state).ensure_matches(self.state())?;
        if *network == self.id {
            let state = self
                .state()
                .setup
                .ranks
                .agree(Call::Load, snapshot.state.try_clone())?;
            return self.adopt(state, &snapshot.followed);
        }
        // Another network may have other threads, instructions and types of model.
        self.read_checkpoint(&mut Cursor::new(checkpoint.to_bytes()?))
    }

    /// As [`Network::store_to`](crate::Network::store_to).
    pub fn store_to(&self, path: impl AsRef<Path>) -> Result<()> {
        self.ensure_whole()?;
        let ranks = self.state().setup.ranks;
        let followed = ranks.agree(Call::Save, self.simulation.monitors().followed())?;
        let mut has_written = false;
        let mut write = |out: &mut dyn Write| {
            has_written = true;
            checkpoint::write(self.state(), &followed, out)
        };
        let outcome = match ranks.rank {
            0 => file::replace(path.as_ref(), |file| write(file)),
            _ => Ok(()),
        };
        if ranks.are_several() && !has_written {
            // Ranks with no file take part all the same. Rank 0 has any error to report.
            let _ = checkpoint::write(self.state(), &followed, &mut io::sink());
        }
        ranks.agree(Call::Save, outcome)
    }

    fn restore_file(&mut self, path: &Path) -> Result<()> {
        let file = File::open(path).map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()));
        let file = self.state().setup.ranks.agree(Call::Load, file)?;
        self.read_checkpoint(&mut BufReader::new(file))
    }

    fn read_checkpoint(&mut self, source: &mut dyn Source) -> Result<()> {
        let Snapshot { state, followed } =
            checkpoint::read(self.state(), self.simulation.team(), source)?;
        self.adopt(state, &followed)
    }

    fn adopt(&mut self, mut state: State, followed: &[Followed]) -> Result<()> {
        #[cfg(feature = "io")]
        if state.step < self.state().step {
            state
                .setup
                .ranks
                .agree(Call::Load, self.simulation.streams().ensure_unwritten())?;
        }
        for object in state.objects() {
            (state.instance_mut(object).name).clone_from(&self.state().instance(object).name);
        }
        let edit = self.simulation.edit()?;
        edit.monitors.rewind(&state, followed);
        for (new, old) in state
            .populations
            .iter_mut()
            .zip(&mut edit.state.populations)
        {
            let columns = new.columns.iter_mut().zip(&mut old.columns);
            columns.for_each(|(new, old)| new.take_place_of(old));
        }
        *edit.state = state;
        Ok(())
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
