//! Allocations that fail with an error instead of ending the process, and hints about memory.
//!
//! Every block whose size follows the network comes from here. `what` names the items, in the plural.

#![cfg_attr(
    target_os = "linux",
    expect(unsafe_code, reason = "it asks the system about memory")
)]

use std::fmt::Display;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_ALLOCATION;

const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;

/// The system is not asked about blocks smaller than this.
const SMALL_BLOCK: usize = 1 << 16;
/// What is kept free for messages and for buffers of a fixed size.
const MARGIN: usize = 8 << 20;

/// The error for a request of so many bytes.
pub(crate) fn too_large(bytes: usize, what: impl Display) -> Error {
    let size = match bytes as f64 {
        _ if bytes == usize::MAX => "more than can be addressed".to_owned(),
        bytes if bytes >= 1e9 => format!("{:.1} GB", bytes / 1e9),
        bytes => format!("{:.1} MB", (bytes / 1e6).max(0.1)),
    };
    let message = format!("there is not enough memory for {what}, which would take {size}");
    Error::new(ErrorKind::TooLarge, message)
}

/// Whether the process can have this many bytes more, and still make the small allocations that
/// cannot be refused.
#[inline]
pub(crate) fn has_room(bytes: usize) -> bool {
    bytes < SMALL_BLOCK || bytes <= MAX_ALLOCATION && system_has_room(bytes + MARGIN)
}

/// Refuses work that is known to need more bytes than are left. It sets nothing aside.
#[inline]
pub(crate) fn ensure_room(bytes: usize, what: impl Display) -> Result<()> {
    if has_room(bytes) {
        Ok(())
    } else {
        Err(too_large(bytes, what))
    }
}

#[cfg(target_os = "linux")]
fn system_has_room(bytes: usize) -> bool {
    /// From this size on, a look at the physical memory costs little beside the block's use.
    const LARGE_BLOCK: usize = 32 << 20;

    // A system that overcommits grants more than it has, and kills the process that uses it.
    if bytes >= LARGE_BLOCK && physical_memory_left().is_some_and(|left| left < bytes as u64) {
        return false;
    }
    // A mapping is tried first, because it leaves the allocator and its tuning as they are.
    let rights = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new, and is removed without being used.
    let is_mapped = unsafe {
        let start = libc::mmap(std::ptr::null_mut(), bytes, rights, flags, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, bytes) == 0
    };
    is_mapped || allocator_has_room(bytes)
}

/// The machine's memory and swap space, less what this process has in use.
#[cfg(target_os = "linux")]
fn physical_memory_left() -> Option<u64> {
    use std::io::Read;

    let mut text = [0; 128];
    let mut file = std::fs::File::open("/proc/self/statm").ok()?;
    let len = file.read(&mut text).ok()?;
    let resident = str::from_utf8(&text[..len]).ok()?.split(' ').nth(1)?;
    // SAFETY: zeros are a valid `sysinfo`, and the calls write nothing else.
    let (machine, page) = unsafe {
        let mut machine: libc::sysinfo = std::mem::zeroed();
        (libc::sysinfo(&mut machine) == 0).then_some(())?;
        (machine, libc::sysconf(libc::_SC_PAGESIZE))
    };
    let all = (machine.totalram as f64 + machine.totalswap as f64) * f64::from(machine.mem_unit);
    Some((all as u64).saturating_sub(resident.parse::<u64>().ok()? * page as u64))
}

#[cfg(not(target_os = "linux"))]
fn system_has_room(bytes: usize) -> bool {
    allocator_has_room(bytes)
}

/// The allocator also knows of memory that was freed but not given back to the system.
fn allocator_has_room(bytes: usize) -> bool {
    let mut block = Vec::<u8>::new();
    let granted = block.try_reserve_exact(bytes).is_ok();
    // The optimiser would remove a block that is not used.
    std::hint::black_box(block);
    granted
}

/// The most bytes that a vector may ask for while it grows by itself to hold `needed` items: it
/// doubles, and holds the old block while it copies.
pub(crate) fn growth<T>(capacity: usize, needed: usize) -> usize {
    if needed <= capacity {
        0
    } else {
        needed.saturating_mul(3 * size_of::<T>())
    }
}

/// An empty vector with room for `len` items.
pub(crate) fn try_with_capacity<T>(len: usize, what: &str) -> Result<Vec<T>> {
    try_allocate(len, what, || {
        let mut items = Vec::new();
        items.try_reserve_exact(len).ok().map(|()| items)
    })
}

/// Zeros that cost nothing until they are used.
pub(crate) fn try_zeros<T: bytemuck::Zeroable>(len: usize, what: &str) -> Result<Vec<T>> {
    try_allocate(len, what, || bytemuck::try_zeroed_vec(len).ok())
}

fn try_allocate<T>(
    len: usize,
    what: &str,
    allocate: impl FnOnce() -> Option<Vec<T>>,
) -> Result<Vec<T>> {
    let bytes = len.saturating_mul(size_of::<T>());
    let items = has_room(bytes).then(allocate).flatten();
    let items = items.ok_or_else(|| too_large(bytes, format_args!("{len} {what}")))?;
    prefer_huge_pages(items.as_ptr(), len);
    Ok(items)
}

pub(crate) fn try_to_vec<T: Copy>(items: &[T], what: &str) -> Result<Vec<T>> {
    let mut copy = try_with_capacity(items.len(), what)?;
    copy.extend_from_slice(items);
    Ok(copy)
}

#[inline]
pub(crate) fn try_collect<T>(items: impl IntoIterator<Item = T>, what: &str) -> Result<Vec<T>> {
    let items = items.into_iter();
    let mut all = try_with_capacity(items.size_hint().0, what)?;
    all.try_extend(items, what).map(|()| all)
}

/// A stable sort, which takes working space of up to the size of its items.
#[inline]
pub(crate) fn try_sort_by_key<T, K: Ord>(items: &mut [T], key: impl FnMut(&T) -> K) -> Result<()> {
    ensure_room(size_of_val(items), "sorting synapses or their spikes")?;
    items.sort_by_key(key);
    Ok(())
}

/// The growth of a vector, with an error where memory runs out.
pub(crate) trait Grow<T> {
    /// Makes room for `more` items. The vector doubles if it can, and else grows by an eighth.
    fn try_grow(&mut self, more: usize, what: &str) -> Result<()>;
    fn try_push(&mut self, item: T, what: &str) -> Result<()>;
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>, what: &str) -> Result<()>;
}

impl<T> Grow<T> for Vec<T> {
    #[inline]
    fn try_grow(&mut self, more: usize, what: &str) -> Result<()> {
        if more <= self.capacity() - self.len() {
            return Ok(());
        }
        enlarge(self, more, what)
    }

    #[inline]
    fn try_push(&mut self, item: T, what: &str) -> Result<()> {
        self.try_grow(1, what).map(|()| self.push(item))
    }

    #[inline]
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>, what: &str) -> Result<()> {
        let mut items = items.into_iter();
        let (fewest, most) = items.size_hint();
        self.try_grow(fewest, what)?;
        if most.is_some_and(|most| most <= self.capacity() - self.len()) {
            self.extend(items);
            return Ok(());
        }
        items.try_for_each(|item| self.try_push(item, what))
    }
}

#[cold]
fn enlarge<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    let (len, old) = (items.len(), items.capacity());
    let bytes = |count: usize| count.saturating_mul(size_of::<T>());
    let [doubled, least] = [old, old / 8].map(|gain| len.saturating_add(more).max(old + gain));
    for new in [doubled, least] {
        if has_room(bytes(new - old)) && items.try_reserve_exact(new - len).is_ok() {
            return Ok(());
        }
    }
    Err(too_large(bytes(least), format_args!("{least} {what}")))
}

/// An alignment for a column of so many bytes, and an offset from it.
///
/// A processor takes a load for dependent on a recent store if the two agree in their offset within
/// a page. Columns that lie a few lines apart in this sense run at under half speed, so long ones
/// start at whole quarters of a page. They take the quarters in turn, to share out the cache's sets.
pub(crate) fn placement(bytes: usize) -> (usize, usize) {
    static COLUMNS: AtomicUsize = AtomicUsize::new(0);
    if bytes < PAGE / 4 {
        (CACHE_LINE, 0)
    } else {
        (
            PAGE,
            COLUMNS.fetch_add(1, Ordering::Relaxed) % 4 * (PAGE / 4),
        )
    }
}

/// Asks for huge pages under a large block that has not been touched yet. Rows are visited at
/// random, and with small pages each visit would miss in the address cache.
pub(crate) fn prefer_huge_pages<T>(start: *const T, len: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let bytes = (len * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes neither the contents of memory nor the rights to it.
        unsafe {
            libc::madvise(
                start.wrapping_byte_add(skipped).cast_mut().cast(),
                bytes,
                libc::MADV_HUGEPAGE,
            );
        }
    }
}

/// Starts to fetch items into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T]) {
    let Range { start, end } = items.as_ptr_range();
    let (mut line, end) = (
        start.cast::<u8>().wrapping_sub(start.addr() % CACHE_LINE),
        end.cast(),
    );
    while line < end {
        neuron_lanes::prefetch(line);
        line = line.wrapping_add(CACHE_LINE);
    }
}
