//! The ways to give a value to each of many neurons or synapses.

mod law;
mod source;
mod subset;

use std::marker::PhantomData;

use self::law::Law;
pub use self::source::Members;
#[cfg(feature = "text")]
pub(crate) use self::source::ids_in_order;
pub(crate) use self::source::{Function, List, Source, first_misfit};
pub(crate) use self::subset::{NOWHERE, Subset};
use crate::memory::try_collect;
use crate::units::{Continuous, Value};

/// A value for each neuron or synapse: one for all, a list, or a distribution.
///
/// Functions take [`IntoValues`], so write the value, list or distribution itself. This type is for
/// choosing among them at run time.
///
/// ```
/// use neuron_runtime::{Connect, Uniform, Values, units::*};
///
/// # let jitter = true;
/// let delays: Values<Time> = match jitter {
///     true => Uniform::new(1.0 * ms, 2.0 * ms).into(),
///     false => (1.5 * ms).into(),
/// };
/// let rule = Connect::all_to_all().delay(delays);
/// ```
#[derive(Clone, Debug)]
pub struct Values<T>(pub(crate) Source<'static>, PhantomData<T>);

/// All that converts into [`Values`]: a `T`, a `Vec`, slice or array of them, or a distribution.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not give values of type `{T}`",
    label = "expected a `{T}`, a list of them or a distribution",
    note = "a value needs the unit of what it is for, as in `-60.0 * mV`",
    note = "a plain real number needs its decimal point, as in `0.0`",
    note = "a closure goes to the method that ends in `_with`, such as `set_with`",
    note = "an expression in Brian2's text goes in the model's `initial:`"
)]
pub trait IntoValues<T>: Into<Values<T>> {}

#[diagnostic::do_not_recommend]
impl<T, V: Into<Values<T>>> IntoValues<T> for V {}

impl<T: Value> From<T> for Values<T> {
    fn from(value: T) -> Self {
        Self(Source::Constant(value.to_si()), PhantomData)
    }
}

impl<T: Value> FromIterator<T> for Values<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let list = try_collect(values.into_iter().map(T::to_si), "listed values");
        let list = list.map(|values| List {
            values,
            drew: false,
        });
        Self(list.map_or_else(Source::Refused, Source::List), PhantomData)
    }
}

macro_rules! from_list {
    ($([$($generics:tt)*] $list:ty),+) => {$(
        impl<T: Value, $($generics)*> From<$list> for Values<T> {
            fn from(values: $list) -> Self {
                values.iter().copied().collect()
            }
        }
    )+};
}
from_list!([] Vec<T>, [] &Vec<T>, [] &[T], [const N: usize] [T; N], [const N: usize] &[T; N]);

macro_rules! distribution {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<T>(Law, PhantomData<T>);

        impl<T: Value> From<$name<T>> for Values<T> {
            fn from(distribution: $name<T>) -> Self {
                Self(Source::Random(distribution.0), PhantomData)
            }
        }
    };
}
distribution! {
    /// Values spread evenly over a range.
    Uniform
}
distribution! {
    /// Normally distributed values, within bounds if you wish.
    ///
    /// ```
    /// use neuron_runtime::{Normal, units::*};
    ///
    /// let delays = Normal::new(1.5 * ms, 0.75 * ms).at_least(0.1 * ms);
    /// ```
    Normal
}
distribution! {
    /// Values whose logarithm is normally distributed.
    LogNormal
}

impl<T: Continuous> Uniform<T> {
    /// From `low` up to but not including `high`.
    pub fn new(low: T, high: T) -> Self {
        Self(
            Law::Uniform {
                low: low.to_si(),
                high: high.to_si(),
            },
            PhantomData,
        )
    }
}

impl<T: Continuous> Normal<T> {
    /// With this mean and standard deviation.
    pub fn new(mean: T, deviation: T) -> Self {
        let (mean, deviation) = (mean.to_si(), deviation.to_si());
        Self(
            Law::Normal {
                mean,
                deviation,
                low: f64::NEG_INFINITY,
                high: f64::INFINITY,
            },
            PhantomData,
        )
    }

    /// Draws again until a value is at least `bound`.
    #[must_use]
    pub fn at_least(mut self, bound: T) -> Self {
        if let Law::Normal { low, .. } = &mut self.0 {
            *low = bound.to_si();
        }
        self
    }

    /// Draws again until a value is at most `bound`.
    #[must_use]
    pub fn at_most(mut self, bound: T) -> Self {
        if let Law::Normal { high, .. } = &mut self.0 {
            *high = bound.to_si();
        }
        self
    }
}

impl<T: Continuous> LogNormal<T> {
    /// `median * exp(sigma * z)`, where `z` is a standard normal number.
    pub fn new(median: T, sigma: f64) -> Self {
        Self(
            Law::LogNormal {
                median: median.to_si(),
                sigma,
            },
            PhantomData,
        )
    }
}
