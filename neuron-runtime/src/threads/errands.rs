//! Short work outside a run, on threads that end with it. Rayon's global pool would not survive a fork.

use std::sync::{Mutex, OnceLock};
use std::thread;

use super::{cores, lock};

/// Fewer elements than this are not worth the start of a thread.
const LEAST_SHARE: usize = 1 << 15;

/// How many threads suit work on so many elements.
pub(crate) fn threads_for(elements: usize) -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    (elements / LEAST_SHARE).clamp(1, *CORES.get_or_init(|| cores().min(4)))
}

/// Calls `work` for each item, in any order, on up to `threads` threads.
pub(crate) fn share_out<T>(
    threads: usize,
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    let items = Mutex::new(items);
    let take_turns = || std::iter::from_fn(|| lock(&items).next()).for_each(&work);
    thread::scope(|scope| {
        for _ in 1..threads {
            // The others do the share of a thread that cannot start.
            let _ = thread::Builder::new().spawn_scoped(scope, take_turns);
        }
        take_turns();
    });
}
