//! The loops that add to scattered neurons. Each addition is made by itself and in order.

use std::cell::Cell;
use std::ops::Range;

use crate::column::{Column, Format, GROUP, View, is_set, set_bits};
use crate::connectivity::RowPart;
use crate::real::Number;

/// Memory is prefetched for this many parts of rows at once, while as many before them are added. A
/// prefetch waits for the translation of its address, and only close neighbours wait together.
const PREFETCHED_PARTS: usize = 16;
/// From this length on, a part of a row is worth an unrolled loop.
const LONG_PART: usize = 96;

/// The variable that is added to, and the bits that say where that takes effect.
#[derive(Clone, Copy)]
pub(crate) struct Sums<'a, R> {
    values: &'a [Cell<R>],
    gate: Option<&'a [Cell<u64>]>,
}

/// The positions and values of refractory neurons.
pub(crate) type Saved = Vec<(usize, f64)>;

/// What is added at each target.
pub(crate) trait Amounts<R>: Copy {
    fn at(self, index: usize) -> R;
    fn part(self, range: Range<usize>) -> Self;
    fn prefetch(self, _range: Range<usize>) {}
}

#[derive(Clone, Copy)]
pub(crate) struct Same<R>(pub(crate) R);

impl<R: Number> Amounts<R> for Same<R> {
    #[inline(always)]
    fn at(self, _: usize) -> R {
        self.0
    }

    #[inline(always)]
    fn part(self, _: Range<usize>) -> Self {
        self
    }
}

/// Weights, times 1 or -1.
#[derive(Clone, Copy)]
pub(crate) struct Each<'a, R>(pub(crate) &'a [R], pub(crate) R);

impl<R: Number> Amounts<R> for Each<'_, R> {
    #[inline(always)]
    fn at(self, index: usize) -> R {
        self.0[index] * self.1
    }

    #[inline(always)]
    fn part(self, range: Range<usize>) -> Self {
        Self(&self.0[range], self.1)
    }

    #[inline(always)]
    fn prefetch(self, range: Range<usize>) {
        prefetch(self.0, range);
    }
}

/// The index of a target.
pub(crate) trait Index: Copy + Into<u32> {}
impl Index for u16 {}
impl Index for u32 {}

impl<'a, R: Number> Sums<'a, R> {
    #[inline(always)]
    pub(crate) fn new(values: View<'a>, gate: Option<View<'a>>) -> Self {
        Self {
            values: values.cells(),
            gate: gate.map(View::words),
        }
    }

    /// Adds each amount to the value at its target, unless the gate is shut there.
    #[inline(never)]
    pub(crate) fn add<I: Index>(self, targets: &[I], amounts: impl Amounts<R>) {
        self.add_unrolled::<I, 8>(targets, amounts, |_| {});
    }

    /// As [`Self::add`], while it prefetches as many targets from `next` on. Asking for them all at
    /// once would stall.
    #[inline(never)]
    fn add_and_prefetch<I: Index>(self, targets: &[I], amounts: impl Amounts<R>, next: *const I) {
        let ask = |index| neuron_lanes::prefetch(next.wrapping_add(index));
        self.add_unrolled::<I, 8>(targets, amounts, ask);
    }

    /// Lets `add` ignore the gate of the first `len` values, and then undoes what it did where that
    /// is shut. `saved` must have room for `len` values.
    pub(crate) fn without_gate(self, len: usize, saved: &mut Saved, add: impl FnOnce(Self)) {
        let words = (self.gate).map_or(&[][..], |gate| &gate[..len.div_ceil(GROUP)]);
        saved.clear();
        for (word, first) in words.iter().zip((0..).step_by(GROUP)) {
            saved.extend(set_bits(!word.get()).map(|bit| (first + bit, 0.0)));
        }
        // In a loop of their own, the loads wait for no mispredicted branch.
        (saved.iter_mut()).for_each(|(at, old)| *old = self.values[*at].get().to_f64());
        add(Self { gate: None, ..self });
        (saved.iter()).for_each(|&(at, old)| self.values[at].set(R::narrowed(old)));
    }

    #[inline(always)]
    fn add_unrolled<I: Index, const TIMES: usize>(
        self,
        targets: &[I],
        amounts: impl Amounts<R>,
        before_chunk: impl Fn(usize),
    ) {
        let values = self.values;
        let Some(gate) = self.gate else {
            return unrolled::<R, I, TIMES>(targets, amounts, before_chunk, |target| {
                &values[target]
            });
        };
        // What is dropped goes to a spare cell, since a branch would be mispredicted.
        let spare = Cell::new(R::zero());
        let spare = std::hint::black_box(&spare);
        // With the values cut to the length of the gate, one check of the bounds serves both.
        let values = &values[..values.len().min(gate.len() * 64)];
        unrolled::<R, I, TIMES>(targets, amounts, before_chunk, |target| {
            let value = &values[target];
            std::hint::select_unpredictable(is_set(gate, target), value, spare)
        });
    }
}

#[inline(always)]
fn unrolled<'a, R: Number, I: Index, const TIMES: usize>(
    targets: &[I],
    amounts: impl Amounts<R>,
    before_chunk: impl Fn(usize),
    cell: impl Fn(usize) -> &'a Cell<R>,
) {
    let add = |target: I, amount: R| {
        let value = cell(target.into() as usize);
        value.set(value.get() + amount);
    };
    let (chunks, rest) = targets.as_chunks::<TIMES>();
    for (index, chunk) in chunks.iter().enumerate() {
        before_chunk(index * TIMES);
        let amounts = amounts.part(index * TIMES..(index + 1) * TIMES);
        for (index, &target) in chunk.iter().enumerate() {
            add(target, amounts.at(index));
        }
    }
    let amounts = amounts.part(targets.len() - rest.len()..targets.len());
    for (index, &target) in rest.iter().enumerate() {
        add(target, amounts.at(index));
    }
}

/// Adds `amount` to the value at each target.
#[inline(always)]
pub(crate) fn add_same<I: Index>(
    values: View<'_>,
    gate: Option<View<'_>>,
    targets: &[I],
    amount: f64,
) {
    match values.format() {
        Format::F32 => Sums::new(values, gate).add(targets, Same(amount as f32)),
        _ => Sums::new(values, gate).add(targets, Same(amount)),
    }
}

/// Adds `amounts[k]` to the value at `targets[k]`.
pub(crate) fn add_each(
    values: View<'_>,
    gate: Option<View<'_>>,
    targets: &[u32],
    amounts: &Column,
) {
    match values.format() {
        Format::F32 => Sums::new(values, gate).add(targets, Each(amounts.slice::<f32>(), 1.0)),
        Format::I32 => {
            let open = (targets
                .iter()
                .map(|&it| it as usize)
                .zip(amounts.slice::<i32>()))
            .filter(|it| gate.is_none_or(|gate| is_set(gate.words(), it.0)));
            open.for_each(|(at, &amount)| values.set(at, values.get(at) + f64::from(amount)));
        }
        _ => Sums::new(values, gate).add(targets, Each(amounts.slice::<f64>(), 1.0)),
    }
}

/// Adds the amount of each synapse of each part of a row at its target.
#[inline(always)]
pub(crate) fn add_parts<R: Number, I: Index>(
    sums: Sums<'_, R>,
    parts: &[RowPart],
    targets: &[I],
    amounts: impl Amounts<R>,
) {
    let ask = |row_part: &RowPart| {
        prefetch(targets, row_part.positions());
        amounts.prefetch(row_part.positions());
    };
    let ask_from = |first: usize| (parts.iter().skip(first).take(PREFETCHED_PARTS)).for_each(ask);
    ask_from(0);
    for (index, row_part) in parts
        .iter()
        .map(|row_part| row_part.positions())
        .enumerate()
    {
        if index.is_multiple_of(PREFETCHED_PARTS) {
            ask_from(index + PREFETCHED_PARTS);
        }
        let next = parts
            .get(index + 1)
            .map_or(row_part.start, |next| next.start as usize);
        let next = targets.as_ptr().wrapping_add(next);
        let (targets, amounts) = (&targets[row_part.clone()], amounts.part(row_part));
        if targets.len() < LONG_PART {
            // A short part is not unrolled, since the loop for its rest would be one more
            // mispredicted branch.
            sums.add_unrolled::<I, 1>(targets, amounts, |_| {});
        } else {
            sums.add_and_prefetch(targets, amounts, next);
        }
    }
}

/// Prefetches the first three cache lines of some items, without a branch. The processor finds any
/// further ones by itself.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], row_part: Range<usize>) {
    for line in 0..3 {
        let item =
            (row_part.start + line * 64 / size_of::<T>()).min(row_part.end.saturating_sub(1));
        neuron_lanes::prefetch(items.as_ptr().wrapping_add(item));
    }
}

/// Sets the value of each neuron in `at`, but for those whose bit in `gate` is clear.
#[inline]
pub(crate) fn store_each(values: View<'_>, gate: Option<View<'_>>, at: &[u32], new: View<'_>) {
    let pairs = at.iter().map(|&neuron| neuron as usize).zip(0..);
    values.copy(
        new,
        pairs.filter(|&(neuron, _)| gate.is_none_or(|gate| is_set(gate.words(), neuron))),
    );
}
