//! The two floating-point types that lanes hold.

use std::fmt::{Debug, Display};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// `f32` or `f64`. The trait is sealed.
pub trait Float:
    Primitive
    + Default
    + Debug
    + Display
    + PartialOrd
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
{
    /// The width: 32 or 64.
    const BITS: u32;
    /// Rounds to the nearest value.
    fn from_f64(value: f64) -> Self;
    /// Converts exactly.
    fn to_f64(self) -> f64;
}

/// The format of an element, and what `std` offers on both types but through no trait.
pub trait Primitive: Copy {
    const FRACTION_BITS: u32;
    const EXPONENT_BIAS: u32;
    const SMALLEST_NORMAL: f64;
    /// Adding this rounds a small number to a whole one, which the low bits then hold.
    const ROUNDER: f64 = (3u64 << (Self::FRACTION_BITS - 1)) as f64;

    fn from_raw(bits: u64) -> Self;
    fn to_raw(self) -> u64;
    fn from_i32(value: i32) -> Self;
    fn fused_mul_add(self, factor: Self, term: Self) -> Self;
    fn magnitude(self) -> Self;
    fn square_root(self) -> Self;
    fn round_down(self) -> Self;
    fn round_up(self) -> Self;
    fn round_to_zero(self) -> Self;
}

macro_rules! float {
    ($float:ty, $bits:ty) => {
        impl Float for $float {
            const BITS: u32 = <$bits>::BITS;

            inline! {
                fn from_f64(value: f64) -> Self { value as Self }
                fn to_f64(self) -> f64 { self.into() }
            }
        }

        impl Primitive for $float {
            const FRACTION_BITS: u32 = Self::MANTISSA_DIGITS - 1;
            const EXPONENT_BIAS: u32 = Self::MAX_EXP as u32 - 1;
            const SMALLEST_NORMAL: f64 = Self::MIN_POSITIVE as f64;

            inline! {
                fn from_raw(bits: u64) -> Self { Self::from_bits(bits as $bits) }
                fn to_raw(self) -> u64 { self.to_bits().into() }
                fn from_i32(value: i32) -> Self { value as Self }
                fn fused_mul_add(self, factor: Self, term: Self) -> Self {
                    self.mul_add(factor, term)
                }
                fn magnitude(self) -> Self { self.abs() }
                fn square_root(self) -> Self { self.sqrt() }
                fn round_down(self) -> Self { self.floor() }
                fn round_up(self) -> Self { self.ceil() }
                fn round_to_zero(self) -> Self { self.trunc() }
            }
        }
    };
}

float!(f32, u32);
float!(f64, u64);
