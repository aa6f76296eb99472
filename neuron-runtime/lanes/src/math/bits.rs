//! Pieces of floating-point numbers, and arithmetic without rounding error.

use crate::float::Primitive;
use crate::simd::exponent_rounder;
use crate::{Float, Simd};

/// Chooses by the precision of `S`.
#[inline(always)]
pub(crate) fn by_precision<S: Simd, T>(single: T, double: T) -> T {
    if S::Elem::BITS == 32 { single } else { double }
}

/// `a`, negated where the sign bit of `by` is set.
#[inline(always)]
pub(crate) fn flip_sign<S: Simd>(s: S, a: S::V, by: S::V) -> S::V {
    s.xor_bits(a, s.and_bits(by, s.splat(-0.0)))
}

/// The largest power of two that is at most `|a|`; zero for subnormals.
#[inline(always)]
pub(crate) fn leading_bit<S: Simd>(s: S, a: S::V) -> S::V {
    s.and_bits(a, s.splat(f64::INFINITY))
}

/// The bits after the point.
#[inline(always)]
pub(crate) fn fraction_field<S: Simd>(s: S, a: S::V) -> S::V {
    s.and_bits(a, s.splat_bits((1 << S::Elem::FRACTION_BITS) - 1))
}

/// The exponent of a positive normal number, rounded down.
#[inline(always)]
pub(crate) fn exponent<S: Simd>(s: S, a: S::V) -> S::V {
    let field = s.shift_right(a, S::Elem::FRACTION_BITS);
    let offset = exponent_rounder::<S>();
    s.sub(s.or_bits(field, s.splat(S::Elem::ROUNDER)), s.splat(offset))
}

/// Neither infinite nor NaN.
#[inline(always)]
pub(crate) fn is_finite<S: Simd>(s: S, a: S::V) -> S::M {
    s.lt(s.abs(a), s.splat(f64::INFINITY))
}

/// `a` as its upper 26 bits and the rest.
#[inline(always)]
pub(crate) fn split<W: Simd<Elem = f64>>(w: W, a: W::V) -> (W::V, W::V) {
    let high = w.and_bits(a, w.splat_bits(!0 << 27));
    (high, w.sub(a, high))
}

/// `a + b` and its rounding error. `a` must be zero or have the larger exponent.
#[inline(always)]
pub(crate) fn exact_sum<S: Simd>(s: S, a: S::V, b: S::V) -> (S::V, S::V) {
    let sum = s.add(a, b);
    (sum, s.sub(b, s.sub(sum, a)))
}

/// `a * b` and its rounding error.
#[inline(always)]
pub(crate) fn exact_product<W: Simd<Elem = f64>>(w: W, a: W::V, b: W::V) -> (W::V, W::V) {
    let product = w.mul(a, b);
    if W::FUSED {
        return (product, w.fma(a, b, w.neg(product)));
    }
    let ((a_high, a_low), (b_high, b_low)) = (split(w, a), split(w, b));
    let error = w.fma(a_high, b_high, w.neg(product));
    let error = w.fma(a_low, b_high, w.fma(a_high, b_low, error));
    (product, w.fma(a_low, b_low, error))
}

/// The polynomial with these coefficients, constant term first. Taking the terms in pairs halves
/// the chain of results.
#[inline(always)]
pub(crate) fn polynomial<S: Simd>(s: S, x: S::V, terms: &[f64]) -> S::V {
    let square = s.mul(x, x);
    let mut at = (terms.len() - 1) & !1;
    let mut sum = s.splat(terms[at]);
    if at + 1 < terms.len() {
        sum = s.fma(s.splat(terms[at + 1]), x, sum);
    }
    while at > 0 {
        at -= 2;
        let pair = s.fma(s.splat(terms[at + 1]), x, s.splat(terms[at]));
        sum = s.fma(sum, square, pair);
    }
    sum
}

/// `x + x^3 p(x^2)`, with the coefficients of `p` for the precision of `S`.
#[inline(always)]
pub(crate) fn odd_series<S: Simd>(s: S, x: S::V, single: &[f64], double: &[f64]) -> S::V {
    let z = s.mul(x, x);
    let tail = polynomial(s, z, by_precision::<S, _>(single, double));
    s.fma(s.mul(x, z), tail, x)
}
