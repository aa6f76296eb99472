//! The threads of one network: the caller's, and a rayon pool of its own for the rest.
//!
//! Workers wait for each other at barriers, so all of them must be running. A pool that is shared
//! with the user's own `par_iter` could not promise that.

pub(crate) mod balance;
pub(crate) mod barrier;
#[cfg(feature = "io")]
pub(crate) mod errands;
mod spin;
pub(crate) mod tuner;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cluster::{Call, Ranks};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::{ensure_room, too_large};

/// The least work in a step, in nanoseconds, that is worth another thread.
pub(crate) const WORK_PER_THREAD: f64 = 400.0;
/// With fewer synapses than this, making them takes less time than waking a thread.
const WORTH_SHARING: usize = 50_000;

const STACK_BYTES: usize = 8 << 20;

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// How the number of threads is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Staffing {
    /// By timing the run.
    Automatic,
    /// As the user asked, but no more than there are cores, and fewer where that is faster.
    Requested,
    /// As the user asked, whatever it costs.
    Forced,
}

#[derive(Debug)]
pub(crate) struct Team {
    /// The most threads that it will use.
    pub(crate) size: usize,
    pub(crate) staffing: Staffing,
    /// With the process that started it, since the child of a fork has none of its threads.
    pool: Mutex<Option<(u32, Arc<ThreadPool>)>>,
    ranks: Ranks,
}

impl Team {
    pub(crate) fn new(requested: Option<usize>, forced: bool) -> Self {
        let (size, staffing) = match requested {
            Some(size) if forced => (size, Staffing::Forced),
            Some(size) => (size.min(cores()), Staffing::Requested),
            // Inside the user's own parallel loop, the other cores are taken.
            None if rayon::current_thread_index().is_some() => (1, Staffing::Automatic),
            None => (cores(), Staffing::Automatic),
        };
        Self {
            size,
            staffing,
            pool: Mutex::new(None),
            ranks: Ranks::ALONE,
        }
    }

    /// The calling thread by itself.
    pub(crate) fn alone() -> Self {
        Self::new(Some(1), true)
    }

    /// The team of one of several ranks, which by default leaves its neighbours their cores.
    pub(crate) fn among(self, ranks: Ranks) -> Self {
        let size = match self.staffing {
            Staffing::Automatic => (self.size / ranks.neighbours).max(1),
            Staffing::Requested | Staffing::Forced => self.size,
        };
        Self {
            size,
            ranks,
            ..self
        }
    }

    /// Starts the threads for this many workers, so that [`Self::run`] cannot fail.
    pub(crate) fn start(&self, workers: usize) -> Result<()> {
        if workers > 1 {
            self.pool()?;
        }
        Ok(())
    }

    fn pool(&self) -> Result<Arc<ThreadPool>> {
        let (mut slot, process) = (lock(&self.pool), std::process::id());
        // Dropping an inherited pool could wait for a lock that a vanished thread holds.
        std::mem::forget(slot.take_if(|(starter, _)| *starter != process));
        if let Some((_, pool)) = &*slot {
            return Ok(Arc::clone(pool));
        }
        let bytes = (self.size - 1) * STACK_BYTES;
        let what = format!("the stacks of {} threads", self.size);
        ensure_room(bytes, &what)?;
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.size - 1)
            .stack_size(STACK_BYTES)
            .thread_name(|index| format!("neuron-{}", index + 1))
            .build()
            .map_err(|cause| {
                let message = format!(
                    "{}, or no more threads are allowed: {cause}",
                    too_large(bytes, &what)
                );
                Error::new(ErrorKind::TooLarge, message)
            })?;
        Ok(Arc::clone(&slot.insert((process, Arc::new(pool))).1))
    }

    /// Calls `work(0)` on this thread and `work(1)` to `work(workers - 1)` on others, all at once.
    pub(crate) fn run(&self, workers: usize, work: &(dyn Fn(usize) + Sync)) -> Result<()> {
        if workers <= 1 {
            work(0);
            return Ok(());
        }
        self.pool()?.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, thread| {
                if thread.index() + 1 < workers {
                    work(thread.index() + 1);
                }
            });
            work(0);
        });
        Ok(())
    }

    /// Into how many pieces to cut each of `items`, which hold about `synapses` in all, so that every
    /// thread has work.
    pub(crate) fn pieces(&self, items: usize, synapses: usize) -> usize {
        if self.shares(synapses) {
            self.size.div_ceil(items.max(1))
        } else {
            1
        }
    }

    fn shares(&self, synapses: usize) -> bool {
        synapses >= WORTH_SHARING || self.staffing == Staffing::Forced
    }

    /// As [`Self::map`], but an error is that of any rank, so all ranks have to call it.
    pub(crate) fn try_map<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        synapses: usize,
        map: impl Fn(T) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        self.ranks
            .agree(Call::Build, self.map(items, synapses, map))
    }

    /// Maps items that hold about `synapses` in all. An error is that of the first item that fails.
    pub(crate) fn map<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        synapses: usize,
        map: impl Fn(T) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        let jobs: Vec<_> = items
            .into_iter()
            .map(|item| Mutex::new((Some(item), None)))
            .collect();
        let share = self.shares(synapses);
        let next = AtomicUsize::new(0);
        self.run(if share { self.size.min(jobs.len()) } else { 1 }, &|_| {
            while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                let mut job = job.lock().expect("each job is taken once");
                job.1 = job.0.take().map(&map);
                if matches!(job.1, Some(Err(_))) {
                    next.fetch_max(jobs.len(), Ordering::Relaxed);
                }
            }
        })?;
        let mapped = jobs.into_iter().filter_map(|job| job.into_inner().ok()?.1);
        mapped.collect()
    }
}

/// Locks a mutex even if a panic has poisoned it, since that panic is on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
