//! [`propagator`](super::propagator) for a size that is known only at run time.
//!
//! It does the same operations in the same order, which a test holds it to. The reasons for them
//! are given there.

use super::DEGREE;
use crate::math::bits::{is_finite, leading_bit};
use crate::{Simd, Vector, math};

/// How many vectors [`propagator_in`] needs for a matrix of this size.
pub const fn workspace_len(size: usize) -> usize {
    3 * size * size + 2 * size
}

/// Takes a matrix, row by row, from the start of `workspace`, and returns the entries of its `exp`
/// followed by those of its `phi1`. They lie right after the matrix, which is overwritten.
///
/// Panics if there is less room than [`workspace_len`].
#[inline(always)]
pub fn propagator_in<S: Vector<Elem = f64>>(s: S, size: usize, workspace: &mut [S::V]) -> &[S::V] {
    let (matrix, rest) = workspace.split_at_mut(size * size);
    let (results, rest) = rest.split_at_mut(2 * size * size);
    let (exp, phi1) = results.split_at_mut(size * size);
    let (change, row) = rest[..2 * size].split_at_mut(size);
    if size == 1 {
        (exp[0], phi1[0]) = (math::exp(s, matrix[0]), math::exprel(s, matrix[0]));
        return results;
    }
    let mut flow = Flow {
        s,
        size,
        matrix,
        exp,
        phi1,
        change,
        row,
    };
    let (half, one) = (s.splat(0.5), s.splat(1.0));
    let mut pieces = flow.count_pieces();
    flow.sum_series(s.div(one, pieces));
    while s.any(s.lt(one, pieces)) {
        flow.double(s.lt(one, pieces));
        pieces = s.mul(pieces, half);
    }
    results
}

/// The propagator over one piece of the step.
struct Flow<'a, S: Simd> {
    s: S,
    size: usize,
    /// The given matrix until the series is summed, and then the `exp` before a doubling.
    matrix: &'a mut [S::V],
    exp: &'a mut [S::V],
    phi1: &'a mut [S::V],
    /// The diagonal of `exp - I`.
    change: &'a mut [S::V],
    /// Room for one row of a product.
    row: &'a mut [S::V],
}

impl<S: Simd> Flow<'_, S> {
    #[inline(always)]
    fn count_pieces(&mut self) -> S::V {
        let (s, size) = (self.s, self.size);
        let (weights, next) = (&mut *self.change, &mut *self.row);
        weights.fill(s.splat(1.0));
        let mut best = s.splat(f64::INFINITY);
        for _ in 0..=size {
            let mut norm = s.splat(0.0);
            for (i, row) in self.matrix.chunks_exact(size).enumerate() {
                let mut sum = s.splat(0.0);
                for (&entry, &weight) in row.iter().zip(&*weights) {
                    sum = s.fma(s.abs(entry), weight, sum);
                }
                norm = s.add(norm, s.div(sum, weights[i]));
                next[i] = s.add(weights[i], sum);
            }
            weights.copy_from_slice(next);
            best = s.min(norm, best);
        }
        let bound = s.mul(s.add(best, s.splat(size as f64 - 1.0)), s.splat(4.0));
        s.select(
            is_finite(s, bound),
            leading_bit(s, bound),
            s.splat(f64::NAN),
        )
    }

    #[inline(always)]
    fn sum_series(&mut self, piece: S::V) {
        let (s, size, one) = (self.s, self.size, self.s.splat(1.0));
        for entry in self.matrix.iter_mut() {
            *entry = s.mul(*entry, piece);
        }
        self.phi1.fill(s.splat(0.0));
        for count in (2..=DEGREE as u32 + 2).rev() {
            let reciprocal = s.div(one, s.splat(count.into()));
            for (i, row) in self.phi1.chunks_exact_mut(size).enumerate() {
                row_times(s, row, self.matrix, self.row);
                for (entry, &product) in row.iter_mut().zip(&*self.row) {
                    *entry = s.mul(product, reciprocal);
                }
                row[i] = s.add(row[i], one);
            }
        }
        for (i, row) in self.exp.chunks_exact_mut(size).enumerate() {
            row_times(s, &self.phi1[i * size..][..size], self.matrix, row);
            self.change[i] = row[i];
            row[i] = s.add(row[i], one);
        }
    }

    #[inline(always)]
    fn double(&mut self, active: S::M) {
        let (s, size) = (self.s, self.size);
        let (half, one) = (s.splat(0.5), s.splat(1.0));
        for row in self.phi1.chunks_exact_mut(size) {
            row_times(s, row, self.exp, self.row);
            for (entry, &term) in row.iter_mut().zip(&*self.row) {
                *entry = s.select(active, s.mul(s.add(*entry, term), half), *entry);
            }
        }
        self.matrix.copy_from_slice(self.exp);
        let (old, square) = (&*self.matrix, &mut *self.row);
        for (i, row) in self.exp.chunks_exact_mut(size).enumerate() {
            row_times(s, row, old, square);
            let mut change = s.mul(self.change[i], s.add(self.change[i], s.splat(2.0)));
            for k in (0..size).filter(|&k| k != i) {
                change = s.fma(row[k], old[k * size + i], change);
            }
            square[i] = s.select(s.lt(s.abs(change), half), s.add(change, one), square[i]);
            self.change[i] = change;
            for (entry, &new) in row.iter_mut().zip(&*square) {
                *entry = s.select(active, new, *entry);
            }
        }
    }
}

#[inline(always)]
fn row_times<S: Simd>(s: S, row: &[S::V], matrix: &[S::V], product: &mut [S::V]) {
    product.fill(s.splat(0.0));
    for (&factor, other) in row.iter().zip(matrix.chunks_exact(row.len())) {
        for (sum, &entry) in product.iter_mut().zip(other) {
            *sum = s.fma(factor, entry, *sum);
        }
    }
}
