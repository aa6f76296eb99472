//! Writes an angle as `n pi/2 + r`, with `|r|` at most about `pi/4`.

use std::f64::consts::FRAC_2_PI;

use super::bits::exponent;
use super::coefficients::{HALF_PI_F64, HALF_PI_PARTS, TWO_OVER_PI};
use crate::Simd;
use crate::float::Primitive;
use crate::simd::{exponent_rounder, power_of_two};

/// Below this, the product of `n` and a 33-bit part of `pi/2` is exact.
pub(super) const NEAR_LIMIT: f64 = (1 << 20) as f64;

const DIGIT_BITS: f64 = 24.0;
const BASE: f64 = (1 << 24) as f64;
/// The digits that hold a 53-bit number wherever it starts.
const ANGLE_DIGITS: usize = 4;
/// The digits kept of a product: one before the point, and enough after it for the `f64` that
/// comes closest to a multiple of `pi/2`.
const COLUMNS: usize = 7;
const WINDOW: usize = ANGLE_DIGITS + COLUMNS - 1;

/// `(n, r)` for `0 <= x < NEAR_LIMIT`, by Cody and Waite's method.
#[inline(always)]
pub(super) fn reduce_near<W: Simd<Elem = f64>>(w: W, x: W::V) -> (W::V, W::V) {
    let n = round_product(w, x, FRAC_2_PI);
    let mut r = x;
    for part in HALF_PI_PARTS {
        r = w.fma(n, w.splat(-part), r);
    }
    (n, r)
}

/// `(n, r)` for finite `x >= NEAR_LIMIT`, with `n` right modulo 4, by Payne and Hanek's method:
/// long multiplication by those digits of `2/pi` that matter for the size of `x`.
#[inline(always)]
pub(super) fn reduce_far<W: Simd<Elem = f64>>(w: W, x: W::V) -> (W::V, W::V) {
    // x = whole * BASE^place, where whole is a multiple of 4 below 2^79.
    let place = w.div(w.sub(exponent(w, x), w.splat(54.0)), w.splat(DIGIT_BITS));
    let place = w.floor(place);
    let shift = w.fma(
        place,
        w.splat(-DIGIT_BITS),
        w.splat(exponent_rounder::<W>()),
    );
    let mut whole = w.mul(x, power_of_two(w, shift));
    let window = digits_from(w, w.add(place, w.splat(2.0)));

    let mut columns = [w.splat(0.0); COLUMNS];
    for position in 0..ANGLE_DIGITS {
        let above = w.floor(w.mul(whole, w.splat(1.0 / BASE)));
        let digit = w.fma(above, w.splat(-BASE), whole);
        whole = above;
        for (column, &factor) in columns.iter_mut().zip(&window[position..]) {
            *column = w.fma(digit, factor, *column);
        }
    }
    // Carrying to the nearest leaves signed digits, and so a fraction between -1/2 and 1/2.
    for at in (1..COLUMNS).rev() {
        let carry = round_product(w, columns[at], 1.0 / BASE);
        columns[at] = w.fma(carry, w.splat(-BASE), columns[at]);
        columns[at - 1] = w.add(columns[at - 1], carry);
    }
    let n = w.fma(
        round_product(w, columns[0], 0.25),
        w.splat(-4.0),
        columns[0],
    );

    let mut fraction = w.splat(0.0);
    for &digit in columns[1..].iter().rev() {
        fraction = w.mul(w.add(fraction, digit), w.splat(1.0 / BASE));
    }
    let [high, low] = HALF_PI_F64;
    (
        n,
        w.fma(fraction, w.splat(high), w.mul(fraction, w.splat(low))),
    )
}

/// The digits of `2/pi` from index `first` on, chosen in two rounds so as to need no gather.
#[inline(always)]
fn digits_from<W: Simd<Elem = f64>>(w: W, first: W::V) -> [W::V; WINDOW] {
    const STRIDE: usize = 8;
    let coarse = w.floor(w.mul(first, w.splat(1.0 / STRIDE as f64)));
    let fine = w.fma(coarse, w.splat(-(STRIDE as f64)), first);

    let mut stretch = [w.splat(0.0); WINDOW + STRIDE - 1];
    for start in 0..=(TWO_OVER_PI.len() - WINDOW) / STRIDE {
        let chosen = w.eq(coarse, w.splat(start as f64));
        for (slot, &digit) in stretch.iter_mut().zip(&TWO_OVER_PI[start * STRIDE..]) {
            *slot = w.select(chosen, w.splat(digit), *slot);
        }
    }
    let mut window = [w.splat(0.0); WINDOW];
    for start in 0..STRIDE {
        let chosen = w.eq(fine, w.splat(start as f64));
        for (slot, &digit) in window.iter_mut().zip(&stretch[start..]) {
            *slot = w.select(chosen, digit, *slot);
        }
    }
    window
}

/// The whole number nearest to `x * factor`, which must be below 2^51.
#[inline(always)]
fn round_product<W: Simd<Elem = f64>>(w: W, x: W::V, factor: f64) -> W::V {
    let rounder = w.splat(f64::ROUNDER);
    w.sub(w.fma(x, w.splat(factor), rounder), rounder)
}
