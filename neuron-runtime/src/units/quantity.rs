//! A number with a unit, and its operators.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::exponent::{Computable, Dimension, Plain, Product, Quotient, Root};
use super::{Value, text};

/// A value of the dimension `D`, held as one `f64` in SI units.
///
/// Make one by multiplying a number by a unit, and get a number back with
/// [`value_in`](Self::value_in). See [the module](super) for examples.
#[repr(transparent)]
pub struct Quantity<D>(f64, PhantomData<fn() -> D>);

impl<D> Quantity<D> {
    /// The quantity whose value in SI units is `value`. Its dimension is inferred.
    pub const fn from_si(value: f64) -> Self {
        Self(value, PhantomData)
    }

    /// The value in SI units: volts, seconds, amps and so on.
    pub const fn to_si(self) -> f64 {
        self.0
    }

    /// How many times `unit` this is.
    pub const fn value_in(self, unit: Self) -> f64 {
        self.0 / unit.0
    }

    /// The magnitude.
    #[must_use]
    pub const fn abs(self) -> Self {
        Self::from_si(self.0.abs())
    }

    /// The smaller of the two, as [`f64::min`] chooses.
    #[must_use]
    pub const fn min(self, other: Self) -> Self {
        Self::from_si(self.0.min(other.0))
    }

    /// The larger of the two, as [`f64::max`] chooses.
    #[must_use]
    pub const fn max(self, other: Self) -> Self {
        Self::from_si(self.0.max(other.0))
    }

    /// Whether the value is neither infinite nor NaN.
    pub const fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// The square root, of the value and of the unit.
    pub fn sqrt(self) -> Root<D>
    where
        D: Computable,
        Root<D>: Value,
    {
        Value::from_si(self.0.sqrt())
    }
}

impl<D> Clone for Quantity<D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D> Copy for Quantity<D> {}

/// Zero.
impl<D> Default for Quantity<D> {
    fn default() -> Self {
        Self::from_si(0.0)
    }
}

impl<D> PartialEq for Quantity<D> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<D> PartialOrd for Quantity<D> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

impl<D> Neg for Quantity<D> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::from_si(-self.0)
    }
}

/// An operator that keeps the unit, and its assigning form.
macro_rules! keeps_unit {
    ($operator:ident::$method:ident, $assigning:ident::$assign:ident, $right:ty, $to_si:path) => {
        impl<D> $operator<$right> for Quantity<D> {
            type Output = Self;

            fn $method(self, right: $right) -> Self {
                Self::from_si(self.0.$method($to_si(right)))
            }
        }

        impl<D> $assigning<$right> for Quantity<D> {
            fn $assign(&mut self, right: $right) {
                self.0.$assign($to_si(right));
            }
        }
    };
}

keeps_unit!(Add::add, AddAssign::add_assign, Self, Self::to_si);
keeps_unit!(Sub::sub, SubAssign::sub_assign, Self, Self::to_si);
keeps_unit!(Mul::mul, MulAssign::mul_assign, f64, f64::from);
keeps_unit!(Div::div, DivAssign::div_assign, f64, f64::from);

// `*=` and `/=` take no integers: programs rely on them to infer `f64`, as in `x *= text.parse()?`.
impl<D> Mul<i32> for Quantity<D> {
    type Output = Self;

    fn mul(self, right: i32) -> Self {
        self * f64::from(right)
    }
}

impl<D> Div<i32> for Quantity<D> {
    type Output = Self;

    fn div(self, right: i32) -> Self {
        self / f64::from(right)
    }
}

/// `100 * ms`. A second type of integer here would leave the type of that literal open.
impl<D> Mul<Quantity<D>> for i32 {
    type Output = Quantity<D>;

    fn mul(self, right: Quantity<D>) -> Quantity<D> {
        f64::from(self) * right
    }
}

impl<D: Computable> Div<Quantity<D>> for i32
where
    Quotient<Plain, D>: Value,
{
    type Output = Quotient<Plain, D>;

    fn div(self, right: Quantity<D>) -> Self::Output {
        f64::from(self) / right
    }
}

impl<D> Mul<Quantity<D>> for f64 {
    type Output = Quantity<D>;

    fn mul(self, right: Quantity<D>) -> Quantity<D> {
        Quantity::from_si(self * right.0)
    }
}

impl<D: Computable> Div<Quantity<D>> for f64
where
    Quotient<Plain, D>: Value,
{
    type Output = Quotient<Plain, D>;

    fn div(self, right: Quantity<D>) -> Self::Output {
        Value::from_si(self / right.0)
    }
}

impl<A: Computable, B: Computable> Mul<Quantity<B>> for Quantity<A>
where
    Product<A, B>: Value,
{
    type Output = Product<A, B>;

    fn mul(self, right: Quantity<B>) -> Self::Output {
        Value::from_si(self.0 * right.0)
    }
}

impl<A: Computable, B: Computable> Div<Quantity<B>> for Quantity<A>
where
    Quotient<A, B>: Value,
{
    type Output = Quotient<A, B>;

    fn div(self, right: Quantity<B>) -> Self::Output {
        Value::from_si(self.0 / right.0)
    }
}

impl<D> Sum for Quantity<D> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

impl<'a, D> Sum<&'a Self> for Quantity<D> {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}

/// Shows the value in a unit that suits its size, such as `-60 mV`. A precision is honoured.
impl<D: Dimension> fmt::Display for Quantity<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::write_quantity(f, self.0, D::EXPONENTS)
    }
}

/// Shows every digit of the value in SI units.
impl<D: Dimension> fmt::Debug for Quantity<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.0, text::si_name(D::EXPONENTS))
    }
}
