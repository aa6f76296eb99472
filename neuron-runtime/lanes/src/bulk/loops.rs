//! Keeps the loops out of users' crates.

use super::finite::FirstNonFinite;
use super::{Arrivals, Counts};
use crate::dispatch::dispatch_fused;
use crate::{Float, Isa, dispatch};

/// The loops as plain functions for each element, so that users' crates do not compile them again.
pub trait Loops: Float {
    fn arrivals(isa: Isa, task: Arrivals<'_, Self>);
    fn counts(isa: Isa, task: Counts<'_, Self>);
    fn first_non_finite(isa: Isa, values: &[Self]) -> Option<usize>;
}

macro_rules! loops {
    ($($float:ty),*) => {$(
        impl Loops for $float {
            #[inline(never)]
            fn arrivals(isa: Isa, task: Arrivals<'_, Self>) {
                dispatch(isa, task);
            }

            #[inline(never)]
            fn counts(isa: Isa, task: Counts<'_, Self>) {
                dispatch_fused(isa, task);
            }

            #[inline(never)]
            fn first_non_finite(isa: Isa, values: &[Self]) -> Option<usize> {
                dispatch(isa, FirstNonFinite(values))
            }
        }
    )*};
}

loops!(f32, f64);
