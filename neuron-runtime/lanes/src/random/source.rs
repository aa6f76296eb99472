//! From a counter to uniform and normal numbers.

use super::philox::{join, scramble};
use crate::float::Primitive;
use crate::math::bits::{by_precision, polynomial};
use crate::math::coefficients::{QUARTER_WAVE_F32, QUARTER_WAVE_F64};
use crate::math::log_of_normal;
use crate::{Simd, WideV};

/// Odd constants that move a key far away for each site, and for each attempt of a rejection method.
const SITE_STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;
const ATTEMPT_STRIDE: u64 = 0x6a09_e667_f3bc_c909;

/// A [`Draw`](super::Draw) whose key and step are in lanes, for a token that records a program
/// and so does not know them yet.
#[derive(Clone, Copy)]
pub struct Source<S: Simd> {
    pub(super) key: WideV<S>,
    counter: [WideV<S>; 4],
}

impl<S: Simd> Source<S> {
    /// Each lane of `key` and `step` holds the bits of the `u64`.
    #[inline(always)]
    pub fn new(s: S, key: WideV<S>, site: u32, step: WideV<S>, ids: [WideV<S>; 3]) -> Self {
        let (w, rounder) = (s.wide(), s.wide().splat(f64::ROUNDER));
        let twin = w.shift_left(w.add(ids[2], rounder), 12);
        let era = w.and_bits(w.shift_right(step, 32), w.splat_bits(0xfff));
        Self {
            key: w.add_bits(key, w.splat_bits(SITE_STRIDE.wrapping_mul(site.into()))),
            counter: [
                w.add(ids[0], rounder),
                w.add(ids[1], rounder),
                step,
                w.or_bits(twin, era),
            ],
        }
    }

    /// Two independent multiples of 2^-52, from 1 up to but not including 2.
    #[inline(always)]
    pub(super) fn significands(self, s: S) -> [WideV<S>; 2] {
        let (w, one) = (s.wide(), s.wide().splat(1.0));
        let [a, b, c, d] = scramble(w, self.key, self.counter);
        [
            w.or_bits(w.shift_right(join(w, b, a), 12), one),
            w.or_bits(w.shift_right(join(w, d, c), 12), one),
        ]
    }

    /// Moves on to fresh numbers for the same draw.
    #[inline(always)]
    pub(super) fn next_attempt(self, s: S) -> Self {
        let key = s
            .wide()
            .add_bits(self.key, s.wide().splat_bits(ATTEMPT_STRIDE));
        Self { key, ..self }
    }

    /// See [`uniform`](super::uniform).
    #[inline(always)]
    pub fn uniform(self, s: S) -> S::V {
        let w = s.wide();
        let [number, _] = self.significands(s);
        let number = w.max(w.splat(f64::EPSILON / 2.0), w.sub(number, w.splat(1.0)));
        // Dropping the digits that f32 lacks keeps the number from rounding up to 1. Doing so after
        // the subtraction leaves a small number all its 24 digits.
        s.narrow(w.and_bits(number, w.splat_bits(by_precision::<S, _>(!0 << 29, !0))))
    }

    /// See [`normal`](super::normal). This is Box and Muller's method, on half a circle.
    #[inline(always)]
    pub fn normal(self, s: S) -> S::V {
        let w = s.wide();
        let [first, second] = self.significands(s);
        // Half a spacing in from each end, so that the range is open and symmetric.
        let level = s.narrow(w.sub(first, w.splat(1.0 - f64::EPSILON / 2.0)));
        let centred = w.fma(second, w.splat(2.0), w.splat(-3.0));
        let angle = s.narrow(w.add(centred, w.splat(f64::EPSILON)));

        let radius = s.sqrt(s.mul(log_of_normal(s, level), s.splat(-2.0)));
        let terms = by_precision::<S, &[f64]>(&QUARTER_WAVE_F32, &QUARTER_WAVE_F64);
        s.mul(
            radius,
            s.mul(angle, polynomial(s, s.mul(angle, angle), terms)),
        )
    }
}
