//! Powers with any exponent.

use super::bits::{exact_product, flip_sign, is_finite};
use super::exponential::{clamp, exp, extended_exp};
use super::logarithm::{extended_log, log, with_limits};
use crate::{Float, Simd};

/// `x^y`, with the special cases of C's `pow`. A negative `x` needs a whole `y`.
#[inline(always)]
pub fn pow<S: Simd>(s: S, x: S::V, y: S::V) -> S::V {
    s.outline(
        #[inline(always)]
        move || {
            let (w, base, exponent) = (s.wide(), s.widen(s.abs(x)), s.widen(y));
            let size = if const { S::Elem::BITS == 32 } {
                exp(w, w.mul(exponent, log(w, base)))
            } else {
                extended_pow(w, base, exponent)
            };
            with_special_cases(s, x, y, s.narrow(size))
        },
    )
}

/// `exp(y log(x))`, with extra bits in the product, as `exp` magnifies its error up to 745 times.
#[inline(always)]
fn extended_pow<W: Simd<Elem = f64>>(w: W, x: W::V, y: W::V) -> W::V {
    let (high, low) = extended_log(w, x);
    let (product, error) = exact_product(w, y, with_limits(w, x, high));
    let clamped = clamp(w, product);
    let rest = w.select(w.eq(clamped, product), w.fma(y, low, error), w.splat(0.0));
    extended_exp(w, clamped, rest)
}

/// Turns `|x|^y` into `x^y`.
#[inline(always)]
fn with_special_cases<S: Simd>(s: S, x: S::V, y: S::V, size: S::V) -> S::V {
    let (zero, one) = (s.splat(0.0), s.splat(1.0));
    let is_one = s.or(s.eq(y, zero), s.eq(s.abs(x), one));
    let size = s.select(is_one, one, size);

    let whole = s.eq(s.trunc(y), y);
    let half = s.mul(y, s.splat(0.5));
    let odd = s.and(whole, s.ne(s.trunc(half), half));
    let signed = s.select(odd, flip_sign(s, size, x), size);

    let complex = s.and(s.and(s.lt(x, zero), is_finite(s, x)), s.not(whole));
    s.select(complex, s.splat(f64::NAN), signed)
}
