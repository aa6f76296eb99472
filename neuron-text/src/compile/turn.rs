//! A lock for slow work that a fork cannot leave locked, as it would a mutex.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use std::{process, thread};

/// The process in which a thread has the turn, or zero.
pub(super) struct Turn(AtomicU32);

impl Turn {
    pub(super) const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    /// Does `work` once no other thread of this process is doing its own.
    pub(super) fn take<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Held<'a>(&'a AtomicU32);
        impl Drop for Held<'_> {
            fn drop(&mut self) {
                self.0.store(0, Ordering::Release);
            }
        }
        let id = process::id();
        while self.0.swap(id, Ordering::Acquire) == id {
            thread::sleep(Duration::from_millis(2));
        }
        let _held = Held(&self.0);
        work()
    }
}
