//! When and below what bound to set to zero what has decayed to nearly nothing.
//!
//! Rounding keeps a decaying variable among the subnormal numbers for ever, and many processors take
//! some hundred cycles for each product of those. Their own switch for that works differently on
//! each kind of device, so this is a part of the step instead, with the same bits everywhere.

use neuron_contract::Precision;

/// Values are flushed at the end of each step that is a multiple of this.
pub(crate) const FLUSH_INTERVAL: u64 = 256;

/// Smaller values become zero. The margin catches most before they are subnormal.
pub(crate) const fn negligible(precision: Precision) -> f64 {
    65536.0
        * match precision {
            Precision::Single => f32::MIN_POSITIVE as f64,
            Precision::Double => f64::MIN_POSITIVE,
        }
}
