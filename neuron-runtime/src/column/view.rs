//! The views through which workers share columns.

use std::cell::Cell;
use std::marker::PhantomData;
use std::slice;

use super::{Column, Format, GROUP, Stored};

/// Reading and writing access to a column from some element on, padding included.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) start: *mut u8,
    pub(super) len: usize,
    pub(super) format: Format,
    pub(super) column: PhantomData<&'a Column>,
}

impl<'a> View<'a> {
    pub(crate) fn format(self) -> Format {
        self.format
    }

    /// The view that starts `offset` elements later; whole groups later for bits.
    #[inline(always)]
    pub(crate) fn skip(self, offset: usize) -> Self {
        assert!(
            offset <= self.len && (self.format != Format::Bits || offset.is_multiple_of(GROUP))
        );
        Self {
            start: self.start.wrapping_add(self.format.bytes(offset)),
            len: self.len - offset,
            ..self
        }
    }

    /// The address of at least `len` elements of this format.
    #[inline(always)]
    pub(crate) fn address(self, format: Format, len: usize) -> *mut u8 {
        assert!(self.format == format && len <= self.len);
        self.start
    }

    #[inline(always)]
    pub(crate) fn cells<T: Stored>(self) -> &'a [Cell<T>] {
        // SAFETY: the format is checked, and cells may alias.
        unsafe { slice::from_raw_parts(self.address(T::FORMAT, 0).cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn words(self) -> &'a [Cell<u64>] {
        // SAFETY: as for `cells`; bits are only ever skipped by whole words.
        unsafe { slice::from_raw_parts(self.address(Format::Bits, 0).cast(), self.len / GROUP) }
    }

    /// Lends the first `len` values, and the bits for them, to a function that needs plain slices.
    ///
    /// # Safety
    /// `work` must not reach these values or bits in any other way.
    #[inline(always)]
    pub(super) unsafe fn lend<T: Stored, U>(
        self,
        len: usize,
        bits: Option<View<'_>>,
        work: impl FnOnce(&mut [T], Option<&[u64]>) -> U,
    ) -> U {
        // SAFETY: formats and lengths are checked, and the caller rules out other access.
        unsafe {
            let words = bits.map(|bits| {
                slice::from_raw_parts(
                    bits.address(Format::Bits, len).cast_const().cast(),
                    len / GROUP,
                )
            });
            work(
                slice::from_raw_parts_mut(self.address(T::FORMAT, len).cast(), len),
                words,
            )
        }
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> f64 {
        match self.format {
            Format::F32 => self.cells::<f32>()[index].get().into(),
            Format::F64 => self.cells::<f64>()[index].get(),
            Format::I32 => self.cells::<i32>()[index].get().into(),
            Format::Bool => self.cells::<bool>()[index].get().into(),
            Format::Bits => is_set(self.words(), index).into(),
        }
    }

    #[inline]
    pub(crate) fn set(self, index: usize, value: f64) {
        match self.format {
            Format::F32 => self.cells::<f32>()[index].set(value as f32),
            Format::F64 => self.cells::<f64>()[index].set(value),
            Format::I32 => self.cells::<i32>()[index].set(value as i32),
            Format::Bool => self.cells::<bool>()[index].set(value != 0.0),
            Format::Bits => set_bit(self.words(), index, value != 0.0),
        }
    }

    /// Sets the first `len` values.
    pub(crate) fn fill(self, len: usize, value: f64) {
        match self.format {
            Format::F32 => self.cells::<f32>()[..len]
                .iter()
                .for_each(|cell| cell.set(value as f32)),
            Format::F64 => self.cells::<f64>()[..len]
                .iter()
                .for_each(|cell| cell.set(value)),
            _ => (0..len).for_each(|index| self.set(index, value)),
        }
    }

    /// `self[k] = from[indices[k]]`, converting if the formats differ.
    pub(crate) fn gather(self, from: View<'_>, indices: &[u32]) {
        self.copy(
            from,
            indices
                .iter()
                .enumerate()
                .map(|(to, &from)| (to, from as usize)),
        );
    }

    /// `self[indices[k]] = from[k]`, converting if the formats differ.
    pub(crate) fn scatter(self, from: View<'_>, indices: &[u32]) {
        self.copy(
            from,
            indices
                .iter()
                .enumerate()
                .map(|(from, &to)| (to as usize, from)),
        );
    }

    /// Copies one value for each pair of a position here and a position in `from`.
    #[inline(always)]
    pub(crate) fn copy(self, from: View<'_>, pairs: impl Iterator<Item = (usize, usize)>) {
        #[inline(always)]
        fn typed<T: Stored>(
            to: View<'_>,
            from: View<'_>,
            pairs: impl Iterator<Item = (usize, usize)>,
        ) {
            let (to, from) = (to.cells::<T>(), from.cells::<T>());
            pairs.for_each(|(here, there)| to[here].set(from[there].get()));
        }
        match (self.format, from.format) {
            (Format::F32, Format::F32) => typed::<f32>(self, from, pairs),
            (Format::F64, Format::F64) => typed::<f64>(self, from, pairs),
            _ => pairs.for_each(|(here, there)| self.set(here, from.get(there))),
        }
    }
}

#[inline(always)]
pub(crate) fn is_set(words: &[Cell<u64>], index: usize) -> bool {
    words[index / GROUP].get() >> (index % GROUP) & 1 != 0
}

#[inline(always)]
pub(crate) fn set_bit(words: &[Cell<u64>], index: usize, value: bool) {
    let (word, bit) = (&words[index / GROUP], index % GROUP);
    word.set(word.get() & !(1 << bit) | u64::from(value) << bit);
}

/// The positions of a word's set bits, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}
