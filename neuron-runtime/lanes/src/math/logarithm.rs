//! Logarithms, from `x = 2^e (1 + f)` and `log(1 + f) = 2 atanh(f / (2 + f))`.

use std::f64::consts::FRAC_1_SQRT_2;

use super::bits::{by_precision, exact_product, exact_sum, exponent, fraction_field, polynomial};
use super::coefficients::{
    LN_2_F32, LN_2_F64, LOG_F32, LOG_F64, LOG_TAIL_F64, LOG10_E, TWO_THIRDS,
};
use crate::float::Primitive;
use crate::{Float, Simd};

/// `(e, f)` of a positive normal number, with `1 + f` between `sqrt(1/2)` and `sqrt(2)`.
#[inline(always)]
fn decompose_normal<S: Simd>(s: S, x: S::V) -> (S::V, S::V) {
    // The offset carries into the exponent exactly when the significand is above sqrt(2).
    let offset = S::Elem::from_f64(1.0).to_raw() - S::Elem::from_f64(FRAC_1_SQRT_2).to_raw();
    let moved = s.add_bits(x, s.splat_bits(offset));
    let significand = s.add_bits(fraction_field(s, moved), s.splat(FRAC_1_SQRT_2));
    (exponent(s, moved), s.sub(significand, s.splat(1.0)))
}

/// The same for subnormals too.
#[inline(always)]
fn decompose<S: Simd>(s: S, x: S::V) -> (S::V, S::V) {
    let subnormal = s.lt(x, s.splat(S::Elem::SMALLEST_NORMAL));
    let lifted = s.select(subnormal, s.mul(x, s.splat((1u64 << 60) as f64)), x);
    let (e, f) = decompose_normal(s, lifted);
    (s.select(subnormal, s.sub(e, s.splat(60.0)), e), f)
}

/// `e log(2) + log(1 + f)`
#[inline(always)]
fn combine<S: Simd>(s: S, (e, f): (S::V, S::V)) -> S::V {
    let [high, low] = by_precision::<S, _>(LN_2_F32, LN_2_F64);
    let q = s.div(f, s.add(f, s.splat(2.0)));
    let z = s.mul(q, q);
    let tail = polynomial(s, z, by_precision::<S, &[f64]>(&LOG_F32, &LOG_F64));
    // As 2q = f - qf, the exact f leads and the error of q counts for little.
    let correction = s.fma(q, s.fma(z, tail, s.neg(f)), s.mul(e, s.splat(low)));
    s.fma(e, s.splat(high), s.add(f, correction))
}

/// Replaces `result` unless `x` is positive and finite.
#[inline(always)]
pub(super) fn with_limits<S: Simd>(s: S, x: S::V, result: S::V) -> S::V {
    let zero = s.splat(0.0);
    let limit = s.select(s.lt(x, zero), s.splat(f64::NAN), x);
    let limit = s.select(s.eq(x, zero), s.splat(f64::NEG_INFINITY), limit);
    let usual = s.and(s.lt(zero, x), s.lt(x, s.splat(f64::INFINITY)));
    s.select(usual, result, limit)
}

/// The logarithm of a number that is known to be positive and normal.
#[inline(always)]
pub(crate) fn log_of_normal<S: Simd>(s: S, x: S::V) -> S::V {
    combine(s, decompose_normal(s, x))
}

/// The natural logarithm.
#[inline(always)]
pub fn log<S: Simd>(s: S, x: S::V) -> S::V {
    with_limits(s, x, combine(s, decompose(s, x)))
}

/// `log(1 + x)`, accurate near zero.
#[inline(always)]
pub fn log1p<S: Simd>(s: S, x: S::V) -> S::V {
    let one = s.splat(1.0);
    let sum = s.add(x, one);
    let lost = s.div(s.sub(x, s.sub(sum, one)), sum);
    let result = with_limits(s, sum, s.add(log_of_normal(s, sum), lost));
    s.select(s.eq(sum, one), x, result)
}

/// The logarithm to base ten, exact at powers of ten.
#[inline(always)]
pub fn log10<S: Simd>(s: S, x: S::V) -> S::V {
    s.outline(
        #[inline(always)]
        move || {
            let w = s.wide();
            let factor = w.splat(LOG10_E[0]);
            if const { S::Elem::BITS == 32 } {
                return s.narrow(w.mul(log(w, s.widen(x)), factor));
            }
            let (high, low) = extended_log(w, s.widen(x));
            let (product, error) = exact_product(w, high, factor);
            let rest = w.fma(low, factor, w.fma(high, w.splat(LOG10_E[1]), error));
            with_limits(s, x, s.narrow(w.add(product, rest)))
        },
    )
}

/// The logarithm of a positive finite number as a sum of two, good to about 63 bits.
#[inline(always)]
pub(super) fn extended_log<W: Simd<Elem = f64>>(w: W, x: W::V) -> (W::V, W::V) {
    let (e, f) = decompose(w, x);

    // q + q_low = f / (2 + f)
    let (divisor, divisor_low) = exact_sum(w, w.splat(2.0), f);
    let reciprocal = w.div(w.splat(1.0), divisor);
    let q = w.mul(f, reciprocal);
    let (back, back_low) = exact_product(w, q, divisor);
    let residual = w.sub(w.sub(f, back), w.fma(q, divisor_low, back_low));
    let q_low = w.mul(residual, reciprocal);

    // term + term_low = q^3 (2/3 + z tail(z))
    let (z, z_low) = exact_product(w, q, q);
    let (cube, cube_low) = exact_product(w, z, q);
    let cube_low = w.fma(z_low, q, cube_low);
    let tail = w.fma(z, polynomial(w, z, &LOG_TAIL_F64), w.splat(TWO_THIRDS[1]));
    let (factor, factor_low) = exact_sum(w, w.splat(TWO_THIRDS[0]), tail);
    let (term, term_low) = exact_product(w, cube, factor);
    let term_low = w.fma(cube, factor_low, w.fma(cube_low, factor, term_low));

    // q_low enters through the slope of 2 atanh, 2 / (1 - z).
    let slope = w.fma(w.fma(z, z, z), w.splat(2.0), w.splat(2.0));
    let low = w.fma(e, w.splat(LN_2_F64[1]), w.fma(q_low, slope, term_low));
    let (sum, first_error) = exact_sum(w, w.mul(e, w.splat(LN_2_F64[0])), w.add(q, q));
    let (sum, second_error) = exact_sum(w, sum, term);
    exact_sum(w, sum, w.add(low, w.add(first_error, second_error)))
}
