//! Products of rational powers of the SI base units.

use std::ops::{Div, Mul};

/// Exponents are counted in these parts of one. Every number up to 16 divides it, and so do 100
/// and 1000, which covers the fractions and the decimals that people write.
const PARTS: i64 = 720_720 * 50;

/// Far beyond any physical meaning, and small enough for an exponent's parts to be exact in f64.
const LARGEST_EXPONENT: f64 = 1e6;

/// The exponents of meter, kilogram, second, amp, kelvin, mole and candle, in that order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Dimension([i64; 7]);

impl Dimension {
    /// The dimension of a plain number.
    pub const NONE: Self = Self([0; 7]);
    /// The dimension of `second`.
    pub const TIME: Self = Self::new([0, 0, 1, 0, 0, 0, 0]);

    pub(super) const fn new(mut exponents: [i64; 7]) -> Self {
        let mut base = 0;
        while base < exponents.len() {
            exponents[base] *= PARTS;
            base += 1;
        }
        Self(exponents)
    }

    /// Whether this is the dimension of a plain number.
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// This dimension raised to `power`, unless an exponent would be no simple fraction.
    pub fn powf(self, power: f64) -> Option<Self> {
        let mut raised = self.0;
        for parts in raised.iter_mut().filter(|parts| **parts != 0) {
            let exact = *parts as f64 * power;
            let is_fraction = (exact - exact.round()).abs() <= 1e-14 * exact.abs();
            if !is_fraction || exact.abs() > LARGEST_EXPONENT * PARTS as f64 {
                return None;
            }
            *parts = exact.round() as i64;
        }
        Some(Self(raised))
    }

    /// The dimension with the nearest exponents that can be held.
    pub fn from_exponents(exponents: [f64; 7]) -> Self {
        let bounded = exponents.map(|it| it.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT));
        Self(bounded.map(|it| (it * PARTS as f64).round() as i64))
    }

    /// The exponents of the base units.
    pub fn exponents(self) -> [f64; 7] {
        self.0.map(|parts| parts as f64 / PARTS as f64)
    }

    /// Each exponent as a numerator and a positive denominator in lowest terms.
    pub(super) fn fractions(self) -> [(i64, i64); 7] {
        self.0.map(lowest_terms)
    }
}

/// `exponent` as a numerator and a positive denominator in lowest terms.
pub(super) fn fraction(exponent: f64) -> (i64, i64) {
    lowest_terms((exponent * PARTS as f64).round() as i64)
}

fn lowest_terms(parts: i64) -> (i64, i64) {
    let (mut divisor, mut rest) = (PARTS, parts.rem_euclid(PARTS));
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (parts / divisor, PARTS / divisor)
}

impl Mul for Dimension {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|base| {
            self.0[base].saturating_add(other.0[base])
        }))
    }
}

impl Div for Dimension {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self(std::array::from_fn(|base| {
            self.0[base].saturating_sub(other.0[base])
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_multiply_back_exactly() {
        let third = Dimension::TIME.powf(1.0 / 3.0).unwrap();
        assert_eq!(third * third * third, Dimension::TIME);
        assert_eq!(third.fractions()[2], (1, 3));
        assert_eq!(
            Dimension::TIME.powf(-0.35).unwrap().fractions()[2],
            (-7, 20)
        );
    }

    #[test]
    fn only_plain_numbers_take_any_power() {
        for power in [std::f64::consts::PI, f64::NAN, f64::INFINITY, 1e300, 1e-300] {
            assert_eq!(Dimension::TIME.powf(power), None, "{power}");
            assert_eq!(Dimension::NONE.powf(power), Some(Dimension::NONE));
        }
    }
}
