//! Operators that never apply, and are there so that the compiler says what to write instead.

use std::ops::{BitXor, Mul};

use super::Quantity;

/// Nothing implements it.
#[diagnostic::on_unimplemented(
    message = "a unit is multiplied by an `f64` or an `i32`, and not by another kind of integer",
    label = "convert the integer, as in `i as f64 * mV`"
)]
pub trait TimesCount {}

/// Nothing implements it.
#[diagnostic::on_unimplemented(
    message = "Rust has no operator for powers",
    label = "write the product, as in `um * um`, or a unit such as `um2`"
)]
pub trait Power {}

macro_rules! times_count {
    ($($count:ty)+) => {$(
        #[doc(hidden)]
        impl<D> Mul<Quantity<D>> for $count where Quantity<D>: TimesCount {
            type Output = Quantity<D>;

            fn mul(self, right: Quantity<D>) -> Quantity<D> {
                self as f64 * right
            }
        }

        #[doc(hidden)]
        impl<D> Mul<$count> for Quantity<D> where Self: TimesCount {
            type Output = Self;

            fn mul(self, right: $count) -> Self {
                self * right as f64
            }
        }
    )+};
}
times_count!(usize u32 u64 i64);

#[doc(hidden)]
impl<D, Exponent: Power> BitXor<Exponent> for Quantity<D> {
    type Output = Self;

    fn bitxor(self, _: Exponent) -> Self {
        self
    }
}
