//! The exponential and its relatives: the hot path of most neuron models.
//!
//! All write `x = n log(2) + r` and use one polynomial in `r`. A table would
//! shorten it, but on AVX2 looking one up costs as much as it saves.

use std::f64::consts::LOG2_E;

use super::bits::{by_precision, exact_sum, polynomial};
use super::coefficients::{EXP_F32, EXP_F64, LN_2_F32, LN_2_F64};
use crate::simd::{exponent_rounder, power_of_two};
use crate::{Float, Simd};

/// `x = n log(2) + r`, with `|r|` at most about `log(2) / 2`.
pub(super) struct Reduced<S: Simd> {
    /// `2^(n + offset)`, if that is normal.
    power: S::V,
    pub n: S::V,
    pub r: S::V,
}

#[inline(always)]
pub(super) fn reduce<S: Simd>(s: S, x: S::V, offset: f64) -> Reduced<S> {
    let [high, low] = by_precision::<S, _>(LN_2_F32, LN_2_F64);
    let rounder = s.splat(exponent_rounder::<S>() + offset);
    let rounded = s.fma(x, s.splat(LOG2_E), rounder);
    let n = s.sub(rounded, rounder);
    let r = s.fma(n, s.splat(-low), s.fma(n, s.splat(-high), x));
    Reduced {
        power: power_of_two(s, rounded),
        n,
        r,
    }
}

/// Limits `x` to just beyond where `exp` becomes zero or infinite. NaN passes.
#[inline(always)]
pub(super) fn clamp<S: Simd>(s: S, x: S::V) -> S::V {
    let limit = by_precision::<S, _>(110.0, 750.0);
    s.min(s.splat(limit), s.max(s.splat(-limit), x))
}

/// `linear + exp(r) - 1 - r` by Estrin's scheme, four operations deep.
#[inline(always)]
fn series<S: Simd>(s: S, r: S::V, linear: S::V) -> S::V {
    let r2 = s.mul(r, r);
    let r4 = s.mul(r2, r2);
    if const { S::Elem::BITS == 32 } {
        let [c2, c3, c4, c5, c6] = EXP_F32;
        let low = s.fma(line(s, r, c2, c3), r2, linear);
        s.fma(s.fma(s.splat(c6), r2, line(s, r, c4, c5)), r4, low)
    } else {
        let [c2, c3, c4, c5, c6, c7, c8, c9, c10, c11] = EXP_F64;
        let low = s.fma(line(s, r, c2, c3), r2, linear);
        let middle = s.fma(line(s, r, c6, c7), r2, line(s, r, c4, c5));
        let high = s.fma(line(s, r, c10, c11), r2, line(s, r, c8, c9));
        s.fma(s.fma(high, r4, middle), r4, low)
    }
}

#[inline(always)]
fn line<S: Simd>(s: S, x: S::V, offset: f64, slope: f64) -> S::V {
    s.fma(s.splat(slope), x, s.splat(offset))
}

/// `exp(r) 2^n` for a reduced `r`.
#[inline(always)]
pub(super) fn scaled_exp<S: Simd>(s: S, r: S::V, n: S::V) -> S::V {
    s.scale(series(s, r, s.add(r, s.splat(1.0))), n)
}

/// `e^(x + low)` for a clamped `x` and a tiny `low`. The errors before the last rounding are so small
/// that a result which is representable comes out exactly.
#[inline(always)]
pub(super) fn extended_exp<W: Simd<Elem = f64>>(w: W, x: W::V, low: W::V) -> W::V {
    let n = reduce(w, x, 0.0).n;
    let r_high = w.fma(n, w.splat(-LN_2_F64[0]), x);
    let (r, r_low) = exact_sum(w, r_high, w.fma(n, w.splat(-LN_2_F64[1]), low));
    let (linear, linear_low) = exact_sum(w, w.splat(1.0), r);
    let lost = w.fma(r_low, linear, linear_low);
    let rest = w.fma(w.mul(r, r), polynomial(w, r, &EXP_F64), lost);
    w.scale(w.add(linear, rest), n)
}

/// `e^x`, slower than [`exp`] but nearly always correctly rounded.
#[inline(always)]
pub fn accurate_exp<W: Simd<Elem = f64>>(w: W, x: W::V) -> W::V {
    extended_exp(w, clamp(w, x), w.splat(0.0))
}

/// `e^x`
#[inline(always)]
pub fn exp<S: Simd>(s: S, x: S::V) -> S::V {
    if S::QUICK_SCALE {
        return exp_anywhere(s, x);
    }
    // While 2^n is normal, one product gives the same bits as clamping and scaling.
    let Reduced { power, r, .. } = reduce(s, x, 0.0);
    let usual = s.mul(series(s, r, s.add(r, s.splat(1.0))), power);
    let extreme = s.lt(s.splat(by_precision::<S, _>(87.0, 708.0)), s.abs(x));
    s.patch(
        extreme,
        usual,
        #[inline(always)]
        move || exp_anywhere(s, x),
    )
}

#[inline(always)]
fn exp_anywhere<S: Simd>(s: S, x: S::V) -> S::V {
    let Reduced { n, r, .. } = reduce(s, clamp(s, x), 0.0);
    scaled_exp(s, r, n)
}

/// `(e^x - 1) / 2`, unless `x` [`overflows`]. Halved, because `2^n` overflows before `e^x` does.
#[inline(always)]
pub(super) fn half_expm1<S: Simd>(s: S, x: S::V) -> S::V {
    let Reduced { power, r, .. } = reduce(s, s.max(s.splat(-40.0), x), -1.0);
    s.fma(power, series(s, r, r), s.sub(power, s.splat(0.5)))
}

/// Whether `e^x` is infinite.
#[inline(always)]
fn overflows<S: Simd>(s: S, x: S::V) -> S::M {
    s.lt(
        s.splat(by_precision::<S, _>(88.722_83, 709.782_712_893_384)),
        x,
    )
}

/// `e^x - 1`, accurate near zero.
#[inline(always)]
pub fn expm1<S: Simd>(s: S, x: S::V) -> S::V {
    let half = half_expm1(s, x);
    // Halving would lose the last bit of a subnormal, and the sum the sign of a zero.
    let tiny = s.lt(s.abs(x), s.splat(1e-30));
    let result = s.select(tiny, x, s.add(half, half));
    s.select(overflows(s, x), s.splat(f64::INFINITY), result)
}

/// `expm1(x) / x`: 1 at zero, and infinite where `expm1` is.
#[inline(always)]
pub fn exprel<S: Simd>(s: S, x: S::V) -> S::V {
    let half_x = s.mul(x, s.splat(0.5));
    let ratio = s.div(half_expm1(s, x), half_x);
    with_limits(s, x, half_x, ratio, f64::INFINITY)
}

/// `1 / exprel(x)` with one division.
#[inline(always)]
pub fn exprel_recip<S: Simd>(s: S, x: S::V) -> S::V {
    let half_x = s.mul(x, s.splat(0.5));
    let ratio = s.div(half_x, half_expm1(s, x));
    with_limits(s, x, half_x, ratio, 0.0)
}

/// Replaces `ratio` at zero and on overflow. Only one selection waits for it.
#[inline(always)]
fn with_limits<S: Simd>(s: S, x: S::V, half_x: S::V, ratio: S::V, on_overflow: f64) -> S::V {
    let (zero, huge) = (s.eq(half_x, s.splat(0.0)), overflows(s, x));
    let limit = s.select(zero, s.splat(1.0), s.splat(on_overflow));
    s.select(s.or(zero, huge), limit, ratio)
}
