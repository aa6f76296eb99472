//! Aligned, padded columns of values.

#![expect(unsafe_code, reason = "a column owns raw memory, which workers share")]

mod bulk;
mod view;

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::Arc;
use std::{fmt, slice};

pub(crate) use neuron_contract::{Format, GROUP};

pub(crate) use self::view::{View, is_set, set_bit, set_bits};
use crate::error::Result;
use crate::limits::MAX_ALLOCATION;
use crate::memory::{has_room, placement, prefer_huge_pages, too_large};

/// A type that a column can be read as.
pub trait Stored: Copy + Send + Sync + 'static {
    /// The column's format.
    const FORMAT: Format;
    /// Converts as `as` does.
    fn narrowed(value: f64) -> Self;
}

macro_rules! stored {
    ($($type:ty, $format:ident, $narrow:expr;)+) => {$(
        impl Stored for $type {
            const FORMAT: Format = Format::$format;
            #[inline]
            fn narrowed(value: f64) -> Self {
                $narrow(value)
            }
        }
    )+};
}
stored! {
    f32, F32, |value| value as f32;
    f64, F64, |value| value;
    i32, I32, |value| value as i32;
    bool, Bool, |value| value != 0.0;
}

/// A block of the heap, which is freed when neither a column nor a [`SharedColumn`] needs it.
#[derive(Debug)]
struct Allocation(NonNull<u8>, Layout);

// SAFETY: it gives no access to the memory, and only frees it.
unsafe impl Send for Allocation {}
// SAFETY: as for `Send`.
unsafe impl Sync for Allocation {}

/// Keeps the memory of a column alive, for another language to look at.
#[derive(Debug)]
pub struct SharedColumn {
    _allocation: Arc<Allocation>,
    /// The address of the first element, with its provenance exposed.
    pub address: usize,
    /// The number of elements.
    pub len: usize,
    /// Their type.
    pub format: Format,
}

/// Zeroed memory for `len` values, with padding so that a vector may start at any of them.
pub struct Column {
    allocation: Arc<Allocation>,
    /// The first element.
    start: *mut u8,
    format: Format,
    len: usize,
}

// SAFETY: a column owns its memory.
unsafe impl Send for Column {}
// SAFETY: a shared column is written only through a `View`, and only within a call that borrows
// the whole network mutably, so no slice is on loan. There the engine's stages give each element
// one writer or any number of readers, with a barrier between the two.
unsafe impl Sync for Column {}

impl Column {
    pub(crate) fn zeroed(format: Format, len: usize) -> Result<Self> {
        Self::zeroed_for(format, len, "values")
    }

    /// As [`Self::zeroed`], with an error that calls the values `what`.
    pub(crate) fn zeroed_for(format: Format, len: usize, what: &str) -> Result<Self> {
        let needed = format.bytes(GROUP).saturating_mul(len.div_ceil(GROUP));
        let too_large = || too_large(needed, format_args!("{len} {what}"));
        if len > MAX_ALLOCATION / 8 || !has_room(needed) {
            return Err(too_large());
        }
        // Aligning by hand keeps the allocator on `calloc`, whose pages cost nothing until used.
        let bytes = format.bytes(padded(len));
        let (alignment, offset) = placement(bytes);
        let layout = Layout::from_size_align(bytes + alignment, 8).map_err(|_| too_large())?;
        // SAFETY: the size is not zero.
        let allocation =
            NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).ok_or_else(too_large)?;
        let start = allocation.as_ptr();
        let start = start.wrapping_add(offset.wrapping_sub(start.addr()) % alignment);
        prefer_huge_pages(start, bytes);
        Ok(Self {
            allocation: Arc::new(Allocation(allocation, layout)),
            start,
            format,
            len,
        })
    }

    /// A column of a size that is known to be modest.
    pub(crate) fn scratch(format: Format, len: usize) -> Self {
        Self::zeroed(format, len).unwrap_or_else(|error| panic!("{error}"))
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        View {
            start: self.start,
            len: padded(self.len),
            format: self.format,
            column: PhantomData,
        }
    }

    /// The values without the padding, if they are of type `T`.
    pub(crate) fn try_slice<T: 'static>(&self) -> Option<&[T]> {
        use std::any::TypeId;
        let held = match self.format {
            Format::F32 => TypeId::of::<f32>(),
            Format::F64 => TypeId::of::<f64>(),
            Format::I32 => TypeId::of::<i32>(),
            Format::Bool => TypeId::of::<bool>(),
            Format::Bits => return None,
        };
        // SAFETY: the type is right, and for writes see the reason given for `Sync`.
        (held == TypeId::of::<T>())
            .then(|| unsafe { slice::from_raw_parts(self.view().start.cast(), self.len) })
    }

    pub(crate) fn slice<T: Stored>(&self) -> &[T] {
        self.try_slice()
            .expect("a column is read in its own format")
    }

    pub(crate) fn slice_mut<T: Stored>(&mut self) -> &mut [T] {
        let start = self.view().address(T::FORMAT, self.len);
        // SAFETY: the format and length are checked, and the column is borrowed mutably.
        unsafe { slice::from_raw_parts_mut(start.cast(), self.len) }
    }

    pub(crate) fn get(&self, index: usize) -> f64 {
        self.view().get(index)
    }

    pub(crate) fn fill(&mut self, value: f64) {
        self.view().fill(self.len, value);
    }

    /// Stores values from the element `first` on.
    pub(crate) fn write(&mut self, first: usize, values: &[f64]) {
        fn typed<T: Stored>(view: View<'_>, values: &[f64]) {
            view.cells::<T>()[..values.len()]
                .iter()
                .zip(values)
                .for_each(|(cell, &value)| cell.set(T::narrowed(value)));
        }
        match self.format {
            Format::F32 => typed::<f32>(self.view().skip(first), values),
            Format::F64 => typed::<f64>(self.view().skip(first), values),
            _ => values
                .iter()
                .zip(first..)
                .for_each(|(&value, index)| self.view().set(index, value)),
        }
    }

    /// Takes the whole groups that hold these elements from a column of the same format.
    pub(crate) fn copy_groups(&mut self, from: &Self, elements: std::ops::Range<usize>) {
        let first = elements.start / GROUP * GROUP;
        let len = elements.end.next_multiple_of(GROUP) - first;
        let [to, from] =
            [&*self, from].map(|column| column.view().skip(first).address(self.format, len));
        // SAFETY: formats and lengths are checked, and the mutable borrow keeps the two apart.
        unsafe { to.copy_from_nonoverlapping(from, self.format.bytes(len)) };
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::zeroed_for(self.format, self.len, "copied values")?;
        copy.copy_groups(self, 0..padded(self.len));
        Ok(copy)
    }

    pub(crate) fn share(&self, elements: std::ops::Range<usize>) -> SharedColumn {
        let (len, view) = (elements.len(), self.view().skip(elements.start));
        SharedColumn {
            _allocation: Arc::clone(&self.allocation),
            address: view.address(self.format, len).expose_provenance(),
            len,
            format: self.format,
        }
    }

    /// Moves its values into the memory of the column that it replaces, if that has been shared.
    pub(crate) fn take_place_of(&mut self, old: &mut Self) {
        if Arc::strong_count(&old.allocation) > 1 {
            old.copy_groups(self, 0..padded(self.len));
            std::mem::swap(self, old);
        }
    }

    /// A new column of the values at `indices`.
    pub(crate) fn select(&self, indices: &[u32]) -> Result<Self> {
        let selected = Self::zeroed(self.format, indices.len())?;
        selected.view().gather(self.view(), indices);
        Ok(selected)
    }
}

#[inline(always)]
const fn padded(len: usize) -> usize {
    len.next_multiple_of(GROUP) + GROUP
}

impl Clone for Column {
    fn clone(&self) -> Self {
        self.try_clone().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: it was allocated with this layout.
        unsafe { alloc::dealloc(self.0.as_ptr(), self.1) }
    }
}

impl fmt::Debug for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:?}; {}]", self.format, self.len)
    }
}
