//! Elementary functions, written once over [`Simd`].
//!
//! Each is within 4 ulp of `std` over the whole range, and treats zeros, infinities and NaN as C
//! does. The short ones expand in line; the long ones and all rare paths are compiled once.

mod arc;
pub(crate) mod bits;
pub(crate) mod coefficients;
mod division;
mod exponential;
mod hyperbolic;
mod logarithm;
mod power;
mod quadrant;
mod trigonometric;

pub use arc::{acos, asin, atan};
pub use division::{floor_div, modulo};
pub use exponential::{accurate_exp, exp, expm1, exprel, exprel_recip};
pub use hyperbolic::{cosh, sinh, tanh};
pub(crate) use logarithm::log_of_normal;
pub use logarithm::{log, log1p, log10};
pub use power::pow;
pub use trigonometric::{cos, sin, tan};

use crate::Simd;

/// -1, 0 or 1; NaN for NaN.
#[inline(always)]
pub fn sign<S: Simd>(s: S, x: S::V) -> S::V {
    let size = s.abs(x);
    let unit = bits::flip_sign(s, s.splat(1.0), x);
    s.select(s.lt(s.splat(0.0), size), unit, size)
}
