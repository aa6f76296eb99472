//! The loops that add to scattered neurons. Each addition is made by itself and in order.

use std::cell::Cell;
use std::ops::Range;

use neuron_lanes::bulk;

use super::flight::Span;
use crate::column::{Format, View, is_set};
use crate::real::Number;

/// How many spans ahead of the one in hand their memory is asked for.
const PREFETCH_DISTANCE: usize = 8;
/// The synapses that are lined up before they are added.
const LINED_UP: usize = 512;
/// A span of this length is worth a loop of its own.
const LONG_SPAN: usize = 128;
/// Short spans are copied in whole pieces of so many synapses.
const PIECE: usize = 32;
const ROOM: usize = LINED_UP + LONG_SPAN + PIECE;

/// The variable that is added to, and the bits that say where that takes effect.
#[derive(Clone, Copy)]
pub(super) struct Sums<'a, R> {
    values: &'a [Cell<R>],
    gate: Option<&'a [Cell<u64>]>,
}

/// What is added at each target.
pub(super) trait Amounts<R>: Copy {
    fn at(self, index: usize) -> R;
    fn part(self, range: Range<usize>) -> Self;
}

#[derive(Clone, Copy)]
pub(super) struct Same<R>(pub(super) R);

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
pub(super) struct Each<'a, R>(pub(super) &'a [R], pub(super) R);

impl<R: Number> Amounts<R> for Each<'_, R> {
    #[inline(always)]
    fn at(self, index: usize) -> R {
        self.0[index] * self.1
    }

    #[inline(always)]
    fn part(self, range: Range<usize>) -> Self {
        Self(&self.0[range], self.1)
    }
}

/// The index of a target.
pub(super) trait Index: bytemuck::Pod + Into<u32> {}
impl Index for u16 {}
impl Index for u32 {}

impl<'a, R: Number> Sums<'a, R> {
    #[inline(always)]
    pub(super) fn new(values: View<'a>, gate: Option<View<'a>>) -> Self {
        Self {
            values: values.cells(),
            gate: gate.map(View::words),
        }
    }

    /// Adds each amount to the value at its target, unless the gate is shut there.
    #[inline(never)]
    pub(super) fn add<I: Index>(self, targets: &[I], amounts: impl Amounts<R>) {
        self.add_unrolled::<I, 8>(targets, amounts);
    }

    /// The same for a short list, where a second loop would be a second mispredicted branch.
    #[inline(always)]
    fn add_few<I: Index>(self, targets: &[I], amounts: impl Amounts<R>) {
        self.add_unrolled::<I, 1>(targets, amounts);
    }

    #[inline(always)]
    fn add_unrolled<I: Index, const TIMES: usize>(self, targets: &[I], amounts: impl Amounts<R>) {
        let values = self.values;
        let Some(gate) = self.gate else {
            return unrolled::<R, I, TIMES>(targets, amounts, |target| &values[target]);
        };
        // What is dropped goes to a spare cell, since a branch would be mispredicted.
        let spare = Cell::new(R::zero());
        let spare = std::hint::black_box(&spare);
        // With this, one check of the bounds serves both.
        let values = &values[..values.len().min(gate.len() * 64)];
        unrolled::<R, I, TIMES>(targets, amounts, |target| {
            let value = &values[target];
            std::hint::select_unpredictable(is_set(gate, target), value, spare)
        });
    }
}

#[inline(always)]
fn unrolled<'a, R: Number, I: Index, const TIMES: usize>(
    targets: &[I],
    amounts: impl Amounts<R>,
    cell: impl Fn(usize) -> &'a Cell<R>,
) {
    let add = |target: I, amount: R| {
        let value = cell(target.into() as usize);
        value.set(value.get() + amount);
    };
    let (chunks, rest) = targets.as_chunks::<TIMES>();
    for (index, chunk) in chunks.iter().enumerate() {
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

/// Adds `amounts[k]` to the value at `targets[k]`.
pub(super) fn add_each(
    values: View<'_>,
    gate: Option<View<'_>>,
    targets: &[u32],
    amounts: &crate::column::Column,
) {
    match values.format() {
        Format::F32 => Sums::new(values, gate).add(targets, Each(amounts.slice::<f32>(), 1.0)),
        _ => Sums::new(values, gate).add(targets, Each(amounts.slice::<f64>(), 1.0)),
    }
}

/// Room to put short spans end to end.
///
/// A loop over each would end in a mispredicted branch, and would wait for its memory alone. Copying
/// whole pieces does neither, and leaves one long loop.
pub(super) struct Lineup {
    targets: [u32; ROOM],
}

impl Lineup {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { targets: [0; ROOM] })
    }

    /// Adds one weight at the targets of each span.
    #[inline(always)]
    pub(super) fn add_same<R: Number, I: Index>(
        &mut self,
        sums: Sums<'_, R>,
        spans: &[Span],
        targets: &[I],
        weight: R,
    ) {
        let (lined, mut len) = (bytemuck::cast_slice_mut(&mut self.targets), 0);
        for (index, span) in spans.iter().map(|span| span.positions()).enumerate() {
            if let Some(ahead) = spans.get(index + PREFETCH_DISTANCE) {
                prefetch(targets, ahead.positions());
            }
            // The additions are all alike, so their order does not matter.
            if span.len() >= LONG_SPAN {
                sums.add(&targets[span], Same(weight));
                continue;
            }
            copy_pieces::<I, PIECE>(&mut lined[len..], targets, span.clone());
            len += span.len();
            if len >= LINED_UP {
                sums.add(&lined[..std::mem::take(&mut len)], Same(weight));
            }
        }
        sums.add(&lined[..len], Same(weight));
    }
}

/// Adds the weight of each synapse of each span at its target. Such spans mostly come from main
/// memory, and copying them would only fetch more of it.
#[inline(always)]
pub(super) fn add_weights<R: Number, I: Index>(
    sums: Sums<'_, R>,
    spans: &[Span],
    targets: &[I],
    weights: Each<'_, R>,
) {
    let ask = |span: &Span| {
        prefetch(targets, span.positions());
        prefetch(weights.0, span.positions());
    };
    spans.iter().take(PREFETCH_DISTANCE).for_each(ask);
    for (index, span) in spans.iter().map(|span| span.positions()).enumerate() {
        if let Some(ahead) = spans.get(index + PREFETCH_DISTANCE) {
            ask(ahead);
        }
        sums.add_few(&targets[span.clone()], weights.part(span));
    }
}

/// Copies a span, and whatever follows it in its last piece.
#[inline(always)]
fn copy_pieces<T: Copy, const N: usize>(to: &mut [T], from: &[T], span: Range<usize>) {
    let mut done = 0;
    loop {
        copy_piece::<T, N>(&mut to[done..], &from[span.start + done..]);
        done += N;
        if done >= span.len() {
            return;
        }
    }
}

/// Copies `N` items, or as many as there are.
#[inline(always)]
fn copy_piece<T: Copy, const N: usize>(to: &mut [T], from: &[T]) {
    #[cold]
    #[inline(never)]
    fn copy_rest<T: Copy>(to: &mut [T], from: &[T]) {
        to[..from.len()].copy_from_slice(from);
    }
    match from.first_chunk::<N>() {
        Some(piece) => to[..N].copy_from_slice(piece),
        None => copy_rest(to, from),
    }
}

/// Asks for three lines of a span, without a branch. The processor finds the rest of a long one.
#[inline(always)]
fn prefetch<T>(items: &[T], span: Range<usize>) {
    for line in 0..3 {
        let item = (span.start + line * 64 / size_of::<T>()).min(span.end.saturating_sub(1));
        bulk::prefetch(items.as_ptr().wrapping_add(item));
    }
}
