//! The one bound that code outside this crate needs on a precision.

use crate::Float;
use crate::bulk::Loops;
use crate::dispatch::Tokens;

/// A [`Float`] that can be [dispatched](crate::dispatch()) and has the [`bulk`](crate::bulk) loops:
/// `f32` or `f64`. The trait is sealed.
pub trait Element: Float + Tokens + Loops {}

impl Element for f32 {}
impl Element for f64 {}
