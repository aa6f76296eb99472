//! An allocator that counts, for each thread apart, since tests run side by side.

#![allow(unsafe_code, reason = "it is an allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// What a piece of code asked of the allocator.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub allocations: usize,
    /// The bytes that it still held at its end.
    pub held: isize,
    /// The most bytes that it held at once.
    pub peak: isize,
}

const NONE: Usage = Usage {
    allocations: 0,
    held: 0,
    peak: 0,
};

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(NONE) };
}

fn note(allocations: usize, bytes: isize) {
    let old = USAGE.get();
    let held = old.held + bytes;
    USAGE.set(Usage {
        allocations: old.allocations + allocations,
        held,
        peak: old.peak.max(held),
    });
}

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(1, layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note(1, layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        note(0, -(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(address, layout) }
    }
}

/// Runs `work`, and tells what it allocated on this thread.
pub fn measure(work: impl FnOnce()) -> Usage {
    USAGE.set(NONE);
    work();
    USAGE.get()
}
