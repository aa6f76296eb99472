//! The two precisions of a network.

use std::fmt::{Debug, Display};
use std::iter::Sum;

use neuron_contract::Precision;
use neuron_lanes::Element;
use num_traits::{Float, NumAssign, Zero};

use crate::column::Stored;

/// The precision of a [`Network`](crate::Network): `f32` or `f64`.
///
/// Its arithmetic is that of the crate `num-traits`.
///
/// ```
/// use neuron_runtime::Real;
///
/// fn mean<R: Real>(values: &[R]) -> f64 {
///     values.iter().map(|&value| value.into()).sum::<f64>() / values.len() as f64
/// }
/// assert_eq!(mean(&[1.0_f32, 2.0]), 1.5);
/// ```
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Real:
    Float + NumAssign + Sum + Into<f64> + Debug + Display + Default + Send + Sync + Sealed + 'static
{
}

impl Real for f32 {}
impl Real for f64 {}

pub(crate) trait Sealed {
    /// The same type. As a supertrait, [`Number`] would lend users the methods of the lanes.
    type Number: Number;
}

impl Sealed for f32 {
    type Number = Self;
}

impl Sealed for f64 {
    type Number = Self;
}

/// What the runtime needs of a precision.
pub(crate) trait Number: Element + Stored + Zero {
    const PRECISION: Precision;
}

impl Number for f32 {
    const PRECISION: Precision = Precision::Single;
}

impl Number for f64 {
    const PRECISION: Precision = Precision::Double;
}
