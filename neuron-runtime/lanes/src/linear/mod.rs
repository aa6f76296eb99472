//! The exact step of a linear system with constant coefficients.

mod any_size;

pub use any_size::{propagator_in, workspace_len};

use crate::math::bits::{is_finite, leading_bit};
use crate::{LoopState, Simd, math};

type Matrix<V, const N: usize> = [[V; N]; N];

/// The degree of the series for `phi1`, whose remainder is below 2^-54 for a norm up to 1/2.
const DEGREE: f64 = 14.0;

/// `(exp(a), phi1(a))`, where `phi1(a) = I + a/2! + a^2/3! + ...`.
///
/// With `a = A dt`, one step of `x' = A x + b` is `exp(a) x + phi1(a) b dt`. Nothing is divided by
/// an eigenvalue or a difference of two, so singular and repeated systems need no special care.
/// A lane with an entry that is not finite gives NaN (or, for `N = 1`, the limit).
///
/// ```
/// use neuron_lanes::{Scalar, linear::propagator};
///
/// // Free fall: the velocity moves the position, and a constant force both.
/// let (exp, phi1) = propagator(Scalar::<f64>::new(), [[0.0, 1.0], [0.0, 0.0]]);
/// assert_eq!(exp, [[1.0, 1.0], [0.0, 1.0]]);
/// assert_eq!(phi1, [[1.0, 0.5], [0.0, 1.0]]);
/// ```
#[inline(always)]
pub fn propagator<S: Simd<Elem = f64>, const N: usize>(
    s: S,
    mut a: Matrix<S::V, N>,
) -> (Matrix<S::V, N>, Matrix<S::V, N>) {
    if const { N == 1 } {
        let rate = a[0][0];
        return (
            [[math::exp(s, rate); N]; N],
            [[math::exprel(s, rate); N]; N],
        );
    }
    s.outline(
        #[inline(always)]
        || {
            let pieces = count_pieces(s, &a);
            let piece = s.div(s.splat(1.0), pieces);
            for entry in a.as_flattened_mut() {
                *entry = s.mul(*entry, piece);
            }
            let mut flow = Flow::of_piece(s, &a, pieces);
            s.repeat(
                s.lt(s.splat(1.0), pieces),
                &mut flow,
                #[inline(always)]
                |active, flow| flow.double(s, active),
            );
            (flow.exp, flow.phi1.matrix)
        },
    )
}

/// A power of two that divides `a` into pieces with a balanced norm below 1/2; or NaN.
///
/// Balancing replaces `a` by `D^-1 a D`, to undo the choice of units. With powers of two in `D` that
/// changes no rounding, so only the norm is needed. Power iteration on `|a|` finds a good `D`.
#[inline(always)]
fn count_pieces<S: Simd<Elem = f64>, const N: usize>(s: S, a: &Matrix<S::V, N>) -> S::V {
    let mut weights = [s.splat(1.0); N];
    let mut best = s.splat(f64::INFINITY);
    for _ in 0..=N {
        let mut norm = s.splat(0.0);
        let mut next = weights;
        for i in 0..N {
            let mut sum = s.splat(0.0);
            for (&entry, &weight) in a[i].iter().zip(&weights) {
                sum = s.fma(s.abs(entry), weight, sum);
            }
            // A sum, unlike a maximum, keeps the NaN of weights that have overflowed.
            norm = s.add(norm, s.div(sum, weights[i]));
            next[i] = s.add(weights[i], sum);
        }
        weights = next;
        best = s.min(norm, best);
    }
    // Balancing can shrink a chain of couplings to nothing, yet each link costs a term of the series.
    let bound = s.mul(s.add(best, s.splat(N as f64 - 1.0)), s.splat(4.0));
    s.select(
        is_finite(s, bound),
        leading_bit(s, bound),
        s.splat(f64::NAN),
    )
}

/// A matrix, with a number that counts down the rounds of work on it.
struct Counted<V, const N: usize> {
    matrix: Matrix<V, N>,
    count: V,
}

impl<V, const N: usize> LoopState<V> for Counted<V, N> {
    fn for_each(&mut self, mut visit: impl FnMut(&mut V)) {
        visit(&mut self.count);
        self.matrix.as_flattened_mut().iter_mut().for_each(visit);
    }
}

/// The propagator over one piece of the step.
struct Flow<V, const N: usize> {
    exp: Matrix<V, N>,
    /// The diagonal of `exp - I`, which keeps the digits of a slow decay next to a fast one.
    change: [V; N],
    /// `phi1`, with the number of pieces in the step.
    phi1: Counted<V, N>,
}

impl<V, const N: usize> LoopState<V> for Flow<V, N> {
    fn for_each(&mut self, mut visit: impl FnMut(&mut V)) {
        self.exp.as_flattened_mut().iter_mut().for_each(&mut visit);
        self.change.for_each(&mut visit);
        self.phi1.for_each(visit);
    }
}

impl<V: Copy, const N: usize> Flow<V, N> {
    /// Sums the series for a small `a`.
    #[inline(always)]
    fn of_piece<S: Simd<V = V>>(s: S, a: &Matrix<V, N>, pieces: V) -> Self {
        let (zero, one) = (s.splat(0.0), s.splat(1.0));
        let mut phi1 = Counted {
            matrix: [[zero; N]; N],
            count: s.splat(DEGREE + 2.0),
        };
        // Horner's rule: phi1 = I + phi1 a / count, a row at a time.
        s.repeat(
            s.splat_mask(true),
            &mut phi1,
            #[inline(always)]
            |_, Counted { matrix, count }| {
                let reciprocal = s.div(one, *count);
                for (i, row) in matrix.iter_mut().enumerate() {
                    *row = row_times(s, row, a);
                    for entry in row.iter_mut() {
                        *entry = s.mul(*entry, reciprocal);
                    }
                    row[i] = s.add(row[i], one);
                }
                *count = s.sub(*count, one);
                s.lt(one, *count)
            },
        );
        phi1.count = pieces;

        let mut flow = Self {
            exp: [[zero; N]; N],
            change: [zero; N],
            phi1,
        };
        for i in 0..N {
            flow.exp[i] = row_times(s, &flow.phi1.matrix[i], a);
            flow.change[i] = flow.exp[i][i];
            flow.exp[i][i] = s.add(flow.change[i], one);
        }
        flow
    }

    /// Doubles the piece in the active lanes, and returns those that have more than one left.
    #[inline(always)]
    fn double<S: Simd<V = V>>(&mut self, s: S, active: S::M) -> S::M {
        let (half, one) = (s.splat(0.5), s.splat(1.0));
        // phi1(2a) = phi1(a) (exp(a) + I) / 2
        for row in &mut self.phi1.matrix {
            let product = row_times(s, row, &self.exp);
            for (entry, term) in row.iter_mut().zip(product) {
                *entry = s.select(active, s.mul(s.add(*entry, term), half), *entry);
            }
        }
        let old = self.exp;
        for i in 0..N {
            let mut square = row_times(s, &old[i], &old);
            let mut change = s.mul(self.change[i], s.add(self.change[i], s.splat(2.0)));
            for k in (0..N).filter(|&k| k != i) {
                change = s.fma(old[i][k], old[k][i], change);
            }
            // Near 1 the change is the more accurate of the two, and near 0 the entry itself.
            square[i] = s.select(s.lt(s.abs(change), half), s.add(change, one), square[i]);
            self.change[i] = change;
            for (entry, new) in self.exp[i].iter_mut().zip(square) {
                *entry = s.select(active, new, *entry);
            }
        }
        self.phi1.count = s.mul(self.phi1.count, half);
        s.lt(one, self.phi1.count)
    }
}

#[inline(always)]
fn row_times<S: Simd, const N: usize>(s: S, row: &[S::V; N], b: &Matrix<S::V, N>) -> [S::V; N] {
    let mut product = [s.splat(0.0); N];
    for (&factor, b_row) in row.iter().zip(b) {
        for (sum, &entry) in product.iter_mut().zip(b_row) {
            *sum = s.fma(factor, entry, *sum);
        }
    }
    product
}
