//! The ways to give a value to each of many neurons or synapses.

use std::marker::PhantomData;
use std::sync::Arc;

use neuron_lanes::{Isa, random};

use crate::column::set_bits;
use crate::error::{Error, Result, ensure};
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
    note = "a closure goes to the method that ends in `_with`, such as `set_with`",
    note = "an expression in Brian2's text goes in the model's `initial:`"
)]
pub trait IntoValues<T>: Into<Values<T>> {}

#[diagnostic::do_not_recommend]
impl<T, V: Into<Values<T>>> IntoValues<T> for V {}

/// Values in SI units, or the way to make them.
#[derive(Clone)]
pub(crate) enum Source<'a> {
    Constant(f64),
    List(Vec<f64>),
    /// A list that memory could not hold. The call that uses it gives this error.
    Refused(Error),
    Random(Law),
    /// Takes the index of a neuron, or the source and target of a synapse.
    Function(Arc<dyn Fn(usize, usize) -> f64 + Send + Sync + 'a>),
}

impl std::fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(f),
            Self::List(values) => write!(f, "a list of {}", values.len()),
            Self::Refused(_) => f.write_str("a list that is too large"),
            Self::Random(law) => law.fmt(f),
            Self::Function(_) => f.write_str("a closure"),
        }
    }
}

impl Source<'_> {
    /// Checks what can be checked before any value is made. `what` is what they are for.
    pub(crate) fn check(&self, what: &str, count: usize, items: &str) -> Result<()> {
        match self {
            Self::List(values) => {
                let len = values.len();
                ensure!(
                    len == count,
                    "the list for {what} has {len} values, but there are {count} {items}"
                );
            }
            Self::Constant(value) => {
                ensure!(!value.is_nan(), "the value for {what} is NaN");
            }
            Self::Refused(error) => return Err(error.clone()),
            Self::Random(law) => law.check(what)?,
            Self::Function(_) => {}
        }
        Ok(())
    }
}

impl<T: Value> From<T> for Values<T> {
    fn from(value: T) -> Self {
        Self(Source::Constant(value.to_si()), PhantomData)
    }
}

impl<T: Value> FromIterator<T> for Values<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let list = try_collect(values.into_iter().map(T::to_si), "listed values");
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

/// A distribution in SI units.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Law {
    Uniform {
        low: f64,
        high: f64,
    },
    Normal {
        mean: f64,
        deviation: f64,
        low: f64,
        high: f64,
    },
    LogNormal {
        median: f64,
        sigma: f64,
    },
}

impl Law {
    fn check(self, what: &str) -> Result<()> {
        let (centre, spread) = match self {
            Self::Uniform { low, high } => {
                ensure!(
                    low <= high,
                    "the range for {what} must run upwards, but runs from {low} to {high}"
                );
                (low, high - low)
            }
            Self::Normal {
                mean, deviation, ..
            } => (mean, deviation),
            Self::LogNormal { median, sigma } => (median, sigma),
        };
        ensure!(
            centre.is_finite() && spread.is_finite(),
            "the distribution for {what} must have finite parameters"
        );
        ensure!(
            spread >= 0.0,
            "the standard deviation for {what} must not be negative, but is {spread}"
        );
        if let Self::Normal {
            mean,
            deviation,
            low,
            high,
        } = self
        {
            let below = |bound: f64| 0.5 * libm::erfc((mean - bound) / deviation / 2f64.sqrt());
            let share = if deviation > 0.0 {
                below(high) - below(low)
            } else {
                (low..=high).contains(&mean).into()
            };
            ensure!(
                share >= 1e-3,
                "the bounds {low} and {high} for {what} keep less than 0.1% of a normal distribution \
                 with mean {mean} and standard deviation {deviation}"
            );
        }
        Ok(())
    }

    /// Draws one value for each neuron from `first` on.
    pub(crate) fn fill_neurons(self, isa: Isa, key: u64, first: u32, out: &mut [f64]) {
        const CHUNK: usize = 2048;
        let zeros = [0; CHUNK];
        for (out, first) in out.chunks_mut(CHUNK).zip((first as i32..).step_by(CHUNK)) {
            let (ids, zeros): (Vec<_>, _) =
                ((first..).take(out.len()).collect(), &zeros[..out.len()]);
            self.fill(isa, key, [&ids, zeros, zeros], out);
        }
    }

    /// Draws one value for each triple of `ids`. It depends on the key and that triple alone.
    pub(crate) fn fill(self, isa: Isa, key: u64, ids: [&[i32]; 3], out: &mut [f64]) {
        match self {
            Self::Uniform { low, high } => {
                random::fill_uniform(isa, key, 0, ids, out);
                out.iter_mut()
                    .for_each(|value| *value = low + (high - low) * *value);
            }
            Self::LogNormal { median, sigma } => {
                random::fill_normal(isa, key, 0, ids, out);
                out.iter_mut()
                    .for_each(|value| *value = median * libm::exp(sigma * *value));
            }
            Self::Normal {
                mean,
                deviation,
                low,
                high,
            } => {
                let draw = |attempt: u32, ids: [&[i32]; 3], out: &mut [f64]| {
                    random::fill_normal(isa, key, attempt, ids, out);
                    out.iter_mut()
                        .for_each(|value| *value = mean + deviation * *value);
                };
                draw(0, ids, out);
                let outside = |value: f64| (value < low) | (value > high);
                let mut rejected = Vec::new();
                for (values, first) in out.chunks(64).zip((0..).step_by(64)) {
                    let bits = values
                        .iter()
                        .rev()
                        .fold(0, |bits, &value| bits << 1 | u64::from(outside(value)));
                    rejected.extend(set_bits(bits).map(|bit| first + bit));
                }
                for attempt in 1.. {
                    if rejected.is_empty() {
                        break;
                    }
                    let ids = ids.map(|ids| rejected.iter().map(|&k| ids[k]).collect::<Vec<_>>());
                    let mut again = vec![0.0; rejected.len()];
                    draw(attempt, [&ids[0], &ids[1], &ids[2]], &mut again);
                    rejected
                        .iter()
                        .zip(again)
                        .for_each(|(&k, value)| out[k] = value);
                    rejected.retain(|&k| outside(out[k]));
                }
            }
        }
    }
}
