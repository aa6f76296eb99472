//! The runtime's hottest loops, compiled once, with the same bits on every instruction set.
//!
//! Neurons come in groups of 64. Where a function takes `open`, it has a word for each group and a
//! bit for each neuron, and a clear bit leaves the value untouched. Such a function panics if
//! `values` is not made of whole groups or `open` is too short.

mod arrivals;
mod count_table;
mod counts;
mod finite;
mod loops;
mod set_bits;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use count_table::CountTable;
pub(crate) use loops::Loops;

use crate::Isa;
use arrivals::Arrivals;
use counts::Counts;

const GROUP: usize = 64;

/// Adds `weight` to each target of each of `sources`, with the rounding of one addition per arrival.
///
/// Row `source - first_source` of `matrix` has a bit for each of `values`. Panics if there is no
/// such row.
#[inline]
#[expect(clippy::too_many_arguments, reason = "each is a plain slice or number")]
pub fn add_arrivals<E: Loops>(
    isa: Isa,
    matrix: &[u64],
    words_per_row: usize,
    sources: &[u32],
    first_source: u32,
    weight: E,
    values: &mut [E],
    open: Option<&[u64]>,
) {
    let targets = Targets::new(values, open);
    assert!(
        targets.groups.len() <= words_per_row,
        "a row is shorter than the values"
    );
    E::arrivals(
        isa,
        Arrivals {
            matrix,
            words_per_row,
            sources,
            first_source,
            weight,
            targets,
        },
    );
}

/// Sets `values[k]` to `fma(count, weight, values[k])`, where the count is
/// `table.draw(key, step, first_neuron + k)`. Panics unless `first_neuron` starts a group.
#[inline]
#[expect(clippy::too_many_arguments, reason = "each is a plain slice or number")]
pub fn add_counts<E: Loops>(
    isa: Isa,
    table: &CountTable,
    key: u64,
    step: u64,
    first_neuron: u32,
    weight: E,
    values: &mut [E],
    open: Option<&[u64]>,
) {
    assert!(
        first_neuron.is_multiple_of(GROUP as u32),
        "the first neuron must start a group"
    );
    let targets = Targets::new(values, open);
    E::counts(
        isa,
        Counts {
            isa,
            table,
            key,
            step,
            first_neuron,
            weight,
            targets,
        },
    );
}

/// The position of the first value that is infinite or NaN.
#[inline]
pub fn first_non_finite<E: Loops>(isa: Isa, values: &[E]) -> Option<usize> {
    E::first_non_finite(isa, values)
}

/// Appends `first` plus the position of each set bit, in ascending order.
pub fn append_set_bits(isa: Isa, words: &[std::cell::Cell<u64>], first: u32, list: &mut Vec<u32>) {
    crate::dispatch(isa, set_bits::SetBits { words, first, list });
}

/// Values in groups, with the neurons that accept input.
struct Targets<'a, E> {
    groups: &'a mut [[E; GROUP]],
    open: Option<&'a [u64]>,
}

impl<'a, E> Targets<'a, E> {
    #[inline]
    fn new(values: &'a mut [E], open: Option<&'a [u64]>) -> Self {
        let (groups, rest) = values.as_chunks_mut();
        assert!(rest.is_empty(), "values come in groups of {GROUP}");
        let open = open.map(|words| &words[..groups.len()]);
        Self { groups, open }
    }

    #[inline(always)]
    fn open_in(&self, group: usize) -> u64 {
        self.open.map_or(u64::MAX, |words| words[group])
    }
}
