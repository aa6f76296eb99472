//! How a worker waits for the others.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// Some microseconds of spinning, after which a worker yields its core at each look.
const SPINS: u32 = 400;

/// Waits a little before the next look at a flag. `looks` starts at zero.
#[inline]
pub(crate) fn pause(looks: &mut u32) {
    if *looks < SPINS {
        *looks += 1;
        std::hint::spin_loop();
    } else {
        std::thread::yield_now();
    }
}
