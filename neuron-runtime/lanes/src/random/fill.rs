//! Whole slices of random numbers, with the same bits on every instruction set.

use super::philox::{block, join, scramble};
use super::{Draw, normal, uniform};
use crate::dispatch::dispatch_fused;
use crate::math::log;
use crate::{Isa, Task, Vector, dispatch, dispatch_paired, dispatch_scalar};

/// A stream comes in batches of 64 words, made from 16 blocks.
const BATCH: usize = 64;
const BLOCKS: usize = BATCH / 4;
const MOST_LANES: usize = 16;

/// Fills `out` with the words of a stream. Panics unless its length is a multiple of 64.
///
/// It uses the `out.len() / 4` blocks from `first_block` on, so the next call goes on from there.
/// Block `b` has the counter `[b, 0, stream, stream >> 32]`. Each batch of 64 words holds the first
/// two words of 16 blocks, and then their last two.
pub fn fill_words(isa: Isa, key: u64, stream: u64, first_block: u32, out: &mut [u32]) {
    let (batches, rest) = out.as_chunks_mut();
    assert!(rest.is_empty(), "words come in batches of {BATCH}");
    dispatch_paired(
        isa,
        Words {
            key,
            stream,
            first_block,
            batches,
        },
    );
}

/// Word `index` of what [`fill_words`] gives from block zero.
#[inline]
pub(crate) fn stream_word(key: u64, stream: u64, index: u32) -> u32 {
    let number = index / BATCH as u32 * BLOCKS as u32 + index / 2 % BLOCKS as u32;
    let words = block(key, [number, 0, stream as u32, (stream >> 32) as u32]);
    words[index as usize / (BATCH / 2) % 2 * 2 + index as usize % 2]
}

struct Words<'a> {
    key: u64,
    stream: u64,
    first_block: u32,
    batches: &'a mut [[u32; BATCH]],
}

impl Task<f64> for Words<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) {
        let lane_numbers: [f64; BLOCKS] = std::array::from_fn(|lane| f64::from_bits(lane as u64));
        let mut number = s.add_bits(s.read(&lane_numbers), s.splat_bits(self.first_block.into()));
        let (key, zero) = (s.splat_bits(self.key), s.splat_bits(0));
        let stream = [s.splat_bits(self.stream), s.splat_bits(self.stream >> 32)];
        for batch in self.batches {
            let mut pairs = [0.0; BATCH / 2];
            for part in 0..BLOCKS / S::LANES {
                let [a, b, c, d] = scramble(s, key, [number, zero, stream[0], stream[1]]);
                s.write(&mut pairs[part * S::LANES..], in_memory_order(s, a, b));
                s.write(
                    &mut pairs[part * S::LANES + BLOCKS..],
                    in_memory_order(s, c, d),
                );
                number = s.add_bits(number, s.splat_bits(S::LANES as u64));
            }
            *batch = bytemuck::cast(pairs);
        }
    }
}

#[inline(always)]
fn in_memory_order<S: Vector<Elem = f64>>(s: S, first: S::V, second: S::V) -> S::V {
    if cfg!(target_endian = "little") {
        join(s, first, second)
    } else {
        join(s, second, first)
    }
}

/// The logarithms of uniform numbers strictly between 0 and 1, each made from two `words`.
pub fn log_uniforms(isa: Isa, words: &[u32; BATCH]) -> [f64; BATCH / 2] {
    dispatch_fused(isa, LogUniforms(words))
}

struct LogUniforms<'a>(&'a [u32; BATCH]);

impl Task<f64> for LogUniforms<'_> {
    type Output = [f64; BATCH / 2];

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) -> Self::Output {
        let mut numbers = [0.0; BATCH / 2];
        for (number, &[high, low]) in numbers.iter_mut().zip(self.0.as_chunks().0) {
            let fraction = u64::from(high) << 20 | u64::from(low >> 12);
            *number = f64::from_bits(1f64.to_bits() | fraction) - (1.0 - f64::EPSILON / 2.0);
        }
        for vector in numbers.chunks_exact_mut(S::LANES) {
            s.write(vector, log(s, s.read(vector)));
        }
        numbers
    }
}

/// Sets `out[k]` to the [`uniform`] number of step zero and the ids at `k`.
/// Panics if a slice of ids is shorter than `out`.
pub fn fill_uniform(isa: Isa, key: u64, site: u32, ids: [&[i32]; 3], out: &mut [f64]) {
    dispatch(
        isa,
        Numbers::<false> {
            key,
            site,
            ids,
            out,
        },
    );
}

/// Sets `out[k]` to the [`normal`] number of step zero and the ids at `k`.
/// Panics if a slice of ids is shorter than `out`.
pub fn fill_normal(isa: Isa, key: u64, site: u32, ids: [&[i32]; 3], out: &mut [f64]) {
    let task = Numbers::<true> {
        key,
        site,
        ids,
        out,
    };
    // Only `Scalar` has the bits of a fused multiply-add on every CPU.
    if isa.is_fused() {
        dispatch_paired(isa, task)
    } else {
        dispatch_scalar(isa, task)
    }
}

struct Numbers<'a, const NORMAL: bool> {
    key: u64,
    site: u32,
    ids: [&'a [i32]; 3],
    out: &'a mut [f64],
}

impl<const NORMAL: bool> Numbers<'_, NORMAL> {
    #[inline(always)]
    fn draw<S: Vector<Elem = f64>>(&self, s: S, [i, j, twin]: [&[i32]; 3]) -> S::V {
        let ids = [s.read_int(i), s.read_int(j), s.read_int(twin)];
        let draw = Draw {
            key: self.key,
            site: self.site,
            step: 0,
            ids,
        };
        if NORMAL {
            normal(s, draw)
        } else {
            uniform(s, draw)
        }
    }
}

impl<const NORMAL: bool> Task<f64> for Numbers<'_, NORMAL> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) {
        let [i, j, twin] = self.ids.map(|ids| &ids[..self.out.len()]);
        let mut at = 0;
        while at + S::LANES <= self.out.len() {
            let numbers = self.draw(s, [&i[at..], &j[at..], &twin[at..]]);
            s.write(&mut self.out[at..], numbers);
            at += S::LANES;
        }
        let left = self.out.len() - at;
        if left > 0 {
            let (mut ids, mut numbers) = ([[0; MOST_LANES]; 3], [0.0; MOST_LANES]);
            for (padded, given) in ids.iter_mut().zip([i, j, twin]) {
                padded[..left].copy_from_slice(&given[at..]);
            }
            s.write(&mut numbers, self.draw(s, [&ids[0], &ids[1], &ids[2]]));
            self.out[at..].copy_from_slice(&numbers[..left]);
        }
    }
}
