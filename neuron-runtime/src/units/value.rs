//! The types that a model's variables and parameters can have.

use super::Quantity;
use super::exponent::{Dimension, Sealed};

/// The type of a variable: a [`Quantity`], `f64` if it has no unit, `i32` or `bool`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the type of a model's variable",
    note = "use a quantity such as `5.0 * mV`, or `f64`, `i32` or `bool`"
)]
pub trait Value: Sealed + Copy + Send + Sync + 'static {
    /// What a network of precision `R` keeps in memory for one value.
    type Stored<R: 'static>: 'static;

    #[doc(hidden)]
    const EXPONENTS: [f64; 7] = [0.0; 7];

    /// The value as a number in SI units. `true` is 1.
    fn to_si(self) -> f64;

    /// The value of a number in SI units. Integers round towards zero; all but 0 is `true`.
    fn from_si(value: f64) -> Self;
}

/// A [`Value`] that a distribution can give: a [`Quantity`] or an `f64`.
///
/// ```compile_fail,E0277
/// let die = neuron_runtime::Uniform::new(1_i32, 7_i32);
/// ```
#[diagnostic::on_unimplemented(
    message = "a distribution cannot give values of type `{Self}`",
    note = "write `0.0` for a plain number, or give it a unit",
    note = "draw integers and truth values in the model's `initial:`, as in `k = int(floor(6*rand()))`"
)]
pub trait Continuous: Value {}

impl<D: Dimension> Continuous for Quantity<D> {}
impl Continuous for f64 {}

impl<D> Sealed for Quantity<D> {}
impl Sealed for f64 {}
impl Sealed for i32 {}
impl Sealed for bool {}

impl<D: Dimension> Value for Quantity<D> {
    type Stored<R: 'static> = R;

    const EXPONENTS: [f64; 7] = D::EXPONENTS;

    fn to_si(self) -> f64 {
        Quantity::to_si(self)
    }

    fn from_si(value: f64) -> Self {
        Quantity::from_si(value)
    }
}

impl Value for f64 {
    type Stored<R: 'static> = R;

    #[inline]
    fn to_si(self) -> f64 {
        self
    }

    #[inline]
    fn from_si(value: f64) -> Self {
        value
    }
}

impl Value for i32 {
    type Stored<R: 'static> = Self;

    #[inline]
    fn to_si(self) -> f64 {
        f64::from(self)
    }

    #[inline]
    fn from_si(value: f64) -> Self {
        value as i32
    }
}

impl Value for bool {
    type Stored<R: 'static> = Self;

    #[inline]
    fn to_si(self) -> f64 {
        f64::from(self)
    }

    #[inline]
    fn from_si(value: f64) -> Self {
        value != 0.0
    }
}
