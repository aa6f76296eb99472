//! Sine, cosine and tangent.

use super::bits::{by_precision, flip_sign, is_finite, odd_series, polynomial};
use super::coefficients::{COS_F32, COS_F64, SIN_F32, SIN_F64};
use super::quadrant::{NEAR_LIMIT, reduce_far, reduce_near};
use crate::float::Primitive;
use crate::{Float, Simd, WideV};

#[derive(Clone, Copy)]
enum Function {
    Sin,
    Cos,
    Tan,
}

/// The sine.
#[inline(always)]
pub fn sin<S: Simd>(s: S, x: S::V) -> S::V {
    flip_sign(s, of_size(s, Function::Sin, s.abs(x)), x)
}

/// The cosine.
#[inline(always)]
pub fn cos<S: Simd>(s: S, x: S::V) -> S::V {
    of_size(s, Function::Cos, s.abs(x))
}

/// The tangent.
#[inline(always)]
pub fn tan<S: Simd>(s: S, x: S::V) -> S::V {
    flip_sign(s, of_size(s, Function::Tan, s.abs(x)), x)
}

#[inline(always)]
fn of_size<S: Simd>(s: S, function: Function, size: S::V) -> S::V {
    let near = of_reduced(s, function, reduce_near(s.wide(), s.widen(size)));
    let far = s.and(s.le(s.splat(NEAR_LIMIT), size), is_finite(s, size));
    s.patch(
        far,
        near,
        #[inline(always)]
        move || of_reduced(s, function, reduce_far(s.wide(), s.widen(size))),
    )
}

/// The function of `n pi/2 + r`.
#[inline(always)]
fn of_reduced<S: Simd>(s: S, function: Function, (n, r): (WideV<S>, WideV<S>)) -> S::V {
    let (r, one) = (s.narrow(r), s.splat(1.0));
    let z = s.mul(r, r);
    let sine = odd_series(s, r, &SIN_F32, &SIN_F64);
    let tail = polynomial(s, z, by_precision::<S, &[f64]>(&COS_F32, &COS_F64));
    let cosine = s.fma(z, tail, one);

    // The low bits of `quadrant` hold n; the cosine is the sine one quadrant on.
    let ahead = f64::from(matches!(function, Function::Cos));
    let quadrant = s.add(s.narrow(n), s.splat(S::Elem::ROUNDER + ahead));
    let odd_sign = s.shift_left(quadrant, S::Elem::BITS - 1);
    let odd = s.lt(s.or_bits(odd_sign, one), s.splat(0.0));
    let leading = s.select(odd, cosine, sine);
    match function {
        Function::Tan => s.div(leading, s.select(odd, s.neg(sine), cosine)),
        _ => flip_sign(s, leading, s.shift_left(quadrant, S::Elem::BITS - 2)),
    }
}
