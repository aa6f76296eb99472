//! Delivery through a matrix of bits.
//!
//! All additions are of the same weight, so only their number matters to a target. The rows are
//! therefore summed first, in counters that are sliced by bit: one operation serves 512 targets.

use super::{GROUP, Targets};
use crate::{Float, Task, Vector, prefetch};

/// The words of a row that are counted together: a cache line.
const TILE: usize = 8;
/// The bits of a counter above its lowest two.
const UPPER_BITS: usize = 4;
/// The most sources that the counters hold, in whole fours.
const BATCH: usize = (4 << UPPER_BITS) - 4;
/// How many words ahead each row is prefetched.
const LOOKAHEAD: usize = 3 * TILE;

type Tile = [u64; TILE];

pub struct Arrivals<'a, E> {
    pub(super) matrix: &'a [u64],
    pub(super) words_per_row: usize,
    pub(super) sources: &'a [u32],
    pub(super) first_source: u32,
    pub(super) weight: E,
    pub(super) targets: Targets<'a, E>,
}

impl<E: Float> Task<E> for Arrivals<'_, E> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, s: S) {
        let weight = s.splat(self.weight.to_f64());
        let groups = self.targets.groups.len();
        for sources in self.sources.chunks(BATCH) {
            let mut starts = [0; BATCH];
            for (start, &source) in starts.iter_mut().zip(sources) {
                *start = self.start_of_row(source);
            }
            let starts = &starts[..sources.len()];
            for first in (0..groups).step_by(TILE) {
                let counters = count(self.matrix, starts, first);
                let ahead = self.matrix.as_ptr().wrapping_add(first + LOOKAHEAD);
                for word in 0..TILE.min(groups - first) {
                    // A few at a time, so that waiting for memory overlaps with the additions.
                    if first + LOOKAHEAD < groups + TILE {
                        for &start in starts.iter().skip(word).step_by(TILE) {
                            prefetch(ahead.wrapping_add(start));
                        }
                    }
                    let open = self.targets.open_in(first + word);
                    let values = &mut self.targets.groups[first + word];
                    add_counted(s, counters.of_group(word, open), weight, values);
                }
            }
        }
    }
}

impl<E> Arrivals<'_, E> {
    /// Also starts to fetch the row.
    #[inline(always)]
    fn start_of_row(&self, source: u32) -> usize {
        let row = source
            .checked_sub(self.first_source)
            .expect("a source has no row");
        let start = row as usize * self.words_per_row;
        let words = &self.matrix[start..][..self.targets.groups.len()];
        for ahead in (0..LOOKAHEAD).step_by(TILE) {
            prefetch(words.as_ptr().wrapping_add(ahead));
        }
        start
    }
}

/// A counter for each target, stored as one plane of bits for each binary digit.
#[derive(Default)]
struct Counters<Plane> {
    ones: Plane,
    twos: Plane,
    fours: [Plane; UPPER_BITS],
}

impl Counters<Tile> {
    #[inline(always)]
    fn add_four(&mut self, [a, b, c, d]: [Tile; 4]) {
        let first = add_bits(&mut self.ones, a, b);
        let second = add_bits(&mut self.ones, c, d);
        let mut carry = add_bits(&mut self.twos, first, second);
        for plane in &mut self.fours {
            carry = add_bits(plane, carry, [0; TILE]);
        }
    }

    #[inline(always)]
    fn of_group(&self, word: usize, open: u64) -> Counters<u64> {
        Counters {
            ones: self.ones[word] & open,
            twos: self.twos[word] & open,
            fours: std::array::from_fn(|digit| self.fours[digit][word] & open),
        }
    }
}

/// A full adder on every bit. Returns the carries.
#[inline(always)]
fn add_bits(sum: &mut Tile, a: Tile, b: Tile) -> Tile {
    let mut carry = [0; TILE];
    for word in 0..TILE {
        let odd = a[word] ^ b[word];
        carry[word] = (a[word] & b[word]) | (odd & sum[word]);
        sum[word] ^= odd;
    }
    carry
}

/// Sums the tiles at word `first` of the rows that begin at `starts`.
#[inline(always)]
fn count(matrix: &[u64], starts: &[usize], first: usize) -> Counters<Tile> {
    let matrix = &matrix[first..];
    let mut counters = Counters::default();
    let (fours, rest) = starts.as_chunks();
    for &[a, b, c, d] in fours {
        counters.add_four([
            tile(matrix, a),
            tile(matrix, b),
            tile(matrix, c),
            tile(matrix, d),
        ]);
    }
    for &start in rest {
        counters.add_four([tile(matrix, start), [0; TILE], [0; TILE], [0; TILE]]);
    }
    counters
}

/// The tile at `start`. It may run into the next row, whose counts are never used.
#[inline(always)]
fn tile(matrix: &[u64], start: usize) -> Tile {
    let words = &matrix[start..];

    match words.first_chunk() {
        Some(whole) => *whole,
        None => padded(words),
    }
}

#[cold]
fn padded(words: &[u64]) -> Tile {
    let mut tile = [0; TILE];
    tile[..words.len()].copy_from_slice(words);
    tile
}

/// Adds `weight` to each value as often as its counter says.
#[inline(always)]
fn add_counted<S: Vector>(
    s: S,
    counters: Counters<u64>,
    weight: S::V,
    values: &mut [S::Elem; GROUP],
) {
    let Counters {
        ones,
        twos,
        mut fours,
    } = counters;
    // A local copy stays in registers between the rounds.
    let mut sums = *values;
    add_repeatedly::<S, 1>(s, ones, weight, &mut sums);
    if twos != 0 {
        add_repeatedly::<S, 2>(s, twos, weight, &mut sums);
    }
    loop {
        let remaining = fours.iter().fold(0, |union, plane| union | plane);
        if remaining == 0 {
            *values = sums;
            return;
        }
        add_repeatedly::<S, 4>(s, remaining, weight, &mut sums);
        let mut borrow = remaining;
        for plane in &mut fours {
            *plane ^= borrow;
            borrow &= *plane;
        }
    }
}

#[inline(always)]
fn add_repeatedly<S: Vector, const TIMES: usize>(
    s: S,
    chosen: u64,
    weight: S::V,
    values: &mut [S::Elem; GROUP],
) {
    for (index, vector) in values.chunks_exact_mut(S::LANES).enumerate() {
        let mask = s.mask_from_bits((chosen >> (index * S::LANES)) as u32);
        // Adding -0 changes nothing, not even the sign of a zero.
        let term = s.select(mask, weight, s.splat(-0.0));
        let mut sum = s.read(vector);
        for _ in 0..TIMES {
            sum = s.add(sum, term);
        }
        s.write(vector, sum);
    }
}
