//! The lanes' loops over whole slices, on views. Each lends a view to a loop that touches no other.

use neuron_lanes::bulk::{self, CountTable};
use neuron_lanes::{Element, Isa};

use super::{Format, GROUP, Stored, View};

impl View<'_> {
    /// The position of the first of `len` real numbers that is NaN or infinite.
    pub(crate) fn first_non_finite(self, isa: Isa, len: usize) -> Option<usize> {
        fn typed<R: Stored + Element>(view: View<'_>, isa: Isa, len: usize) -> Option<usize> {
            // SAFETY: the search reads nothing else.
            unsafe { view.lend::<R, _>(len, None, |values, _| bulk::first_non_finite(isa, values)) }
        }
        match self.format {
            Format::F32 => typed::<f32>(self, isa, len),
            _ => typed::<f64>(self, isa, len),
        }
    }

    /// Adds `weight` for each bit in the rows of a matrix that belong to `sources`, where `gate` is
    /// open. The first row is that of the source `first`.
    pub(crate) fn add_arrivals<R: Stored + Element>(
        self,
        isa: Isa,
        (words, words_per_row, first): (&[u64], usize, u32),
        sources: &[u32],
        weight: R,
        gate: Option<View<'_>>,
    ) {
        // SAFETY: the loop uses no other view.
        unsafe {
            self.lend(words_per_row * GROUP, gate, |values, gate| {
                bulk::add_arrivals(
                    isa,
                    words,
                    words_per_row,
                    sources,
                    first,
                    weight,
                    values,
                    gate,
                );
            });
        }
    }

    /// Adds `weight` times a random count to each of `len` values whose bit in `open` is set. The
    /// first value is that of the neuron `first`.
    pub(crate) fn add_counts<R: Stored + Element>(
        self,
        isa: Isa,
        (counts, key, step): (&CountTable, u64, u64),
        (first, len): (u32, usize),
        weight: R,
        open: View<'_>,
    ) {
        // SAFETY: the loop uses no other view.
        unsafe {
            self.lend(len, Some(open), |values, open| {
                bulk::add_counts(isa, counts, key, step, first, weight, values, open);
            });
        }
    }
}
