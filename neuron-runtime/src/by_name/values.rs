//! Values whose unit is known only while the program runs.

use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};
use crate::model::AnyValue;
use crate::model::lookup::{in_unit, same_unit};
use crate::table::Table;
use crate::units::{Time, Value};
use crate::values::{Function, LogNormal, Members, Normal, Source, Uniform, Values};
use crate::wiring::{Connect, Rule};

/// A value for each neuron or synapse: one for all, a list, a distribution, code, or an expression.
///
/// Quantities, their lists and distributions convert into it, and with the feature `text` so does
/// a string. An expression can read the variables and parameters of what it is for, and `i`, `N`
/// and `t`. For synapses it can also read `j`, the neurons' variables as `v_pre` and `v_post`, and the
/// sum of `w` over the synapses with the same target or source as `w_incoming` and `w_outgoing`.
///
/// ```
/// use neuron_runtime::{Uniform, by_name::AnyValues, units::*};
///
/// let typed = AnyValues::from(Uniform::new(1.0 * ms, 2.0 * ms));
/// let seconds = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
/// let listed = AnyValues::with_unit(vec![1e-3, 2e-3], seconds);
/// let computed = AnyValues::in_blocks(seconds, |members, out| {
///     out.iter_mut().zip(members.i).for_each(|(out, &i)| *out = 1e-3 * f64::from(i));
///     Ok(())
/// });
/// ```
#[derive(Clone, Debug)]
pub struct AnyValues<'a> {
    pub(super) source: Source<'a>,
    /// None for an expression, whose unit is found when it is compiled.
    pub(super) exponents: Option<[f64; 7]>,
}

impl<'a> AnyValues<'a> {
    pub(crate) fn new(source: Source<'a>, exponents: [f64; 7]) -> Self {
        let exponents = Some(exponents);
        Self { source, exponents }
    }

    /// Plain numbers in SI units, and the exponents of their unit as in [`AnyValue::new`].
    pub fn with_unit(values: impl Into<Values<f64>>, exponents: [f64; 7]) -> Self {
        Self::new(values.into().0, exponents)
    }

    /// Numbers in SI units from code that gets many members at a time, in any order and on any
    /// thread. Its error is that of the call that uses the values.
    pub fn in_blocks(
        exponents: [f64; 7],
        fill: impl Fn(Members<'_>, &mut [f64]) -> Result<()> + Send + Sync + 'a,
    ) -> Self {
        let (fill, draws) = (Arc::new(fill), false);
        Self::new(Source::Function(Function { fill, draws }), exponents)
    }

    /// The values of `what`, which has this unit. A wrong one is refused where they are used.
    pub(super) fn into_source(self, what: &str, exponents: [f64; 7]) -> Source<'a> {
        match self.exponents.filter(|&given| !same_unit(given, exponents)) {
            None => self.source,
            Some(given) => Source::Refused(wrong_unit(what, exponents, given)),
        }
    }
}

pub(super) fn wrong_unit(what: &str, wanted: [f64; 7], given: [f64; 7]) -> Error {
    let (wanted, given) = (in_unit(wanted), in_unit(given));
    let message = format!("{what} is {wanted}, but is given a value {given}");
    Error::new(ErrorKind::InvalidInput, message)
}

impl AnyValue {
    /// The number in SI units.
    pub fn to_si(self) -> f64 {
        self.si
    }

    /// The exponents of its unit, as in [`new`](Self::new).
    pub fn exponents(self) -> [f64; 7] {
        self.exponents
    }
}

impl From<AnyValue> for AnyValues<'_> {
    fn from(value: AnyValue) -> Self {
        Self::new(Source::Constant(value.si), value.exponents)
    }
}

#[cfg(feature = "text")]
impl From<&str> for AnyValues<'_> {
    fn from(expression: &str) -> Self {
        Self {
            source: Source::Text(expression.to_owned()),
            exponents: None,
        }
    }
}

macro_rules! from_typed {
    ($([$($generics:tt)*] $typed:ty),+) => {$(
        impl<T: Value, $($generics)*> From<$typed> for AnyValues<'_> {
            fn from(values: $typed) -> Self {
                Self::new(Values::<T>::from(values).0, T::EXPONENTS)
            }
        }
    )+};
}
from_typed!(
    [] T, [] Values<T>, [] Vec<T>, [] &[T], [const N: usize] [T; N], [] Uniform<T>, [] Normal<T>,
    [] LogNormal<T>
);

impl<'a> Connect<'a> {
    /// Each pair with a probability that is one number, comes from code, or is an expression such
    /// as `"i != j"` or `"0.1*exp(-abs(x_pre - x_post)/mmeter)"`: see [`AnyValues`].
    pub fn probability_from(probability: impl Into<AnyValues<'a>>) -> Self {
        Self::new(
            match probability.into().into_source(PROBABILITY, [0.0; 7]) {
                Source::Constant(probability) => Rule::Probability(probability),
                Source::Refused(error) => Rule::Refused(error),
                Source::List(_) | Source::Random(_) => {
                    let message = format!("{PROBABILITY} cannot be a list or a distribution");
                    Rule::Refused(Error::new(ErrorKind::InvalidInput, message))
                }
                source => Rule::Chance(source),
            },
        )
    }

    /// As [`delay`](Self::delay), from any [`AnyValues`], such as the expression `"1*ms + j*dt"`.
    pub fn delay_from(mut self, delay: impl Into<AnyValues<'a>>) -> Self {
        self.delay = Some(delay.into().into_source(DELAY, Time::EXPONENTS));
        self
    }
}

pub(super) const PROBABILITY: &str = "a connection probability";
pub(super) const DELAY: &str = "a delay";

/// A [`Table`] whose unit is not known when the program is compiled. Any table converts into it.
#[derive(Clone, Debug)]
pub struct AnyTable {
    pub(super) table: Table<f64>,
    pub(super) exponents: [f64; 7],
}

impl AnyTable {
    /// Plain numbers in SI units, and the exponents of their unit as in [`AnyValue::new`].
    pub fn with_unit(table: Table<f64>, exponents: [f64; 7]) -> Self {
        Self { table, exponents }
    }
}

impl<T: Value> From<Table<T>> for AnyTable {
    fn from(table: Table<T>) -> Self {
        Self::with_unit(table.plain(), T::EXPONENTS)
    }
}

/// The simulator's own memory for a variable, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AnySlice<'a> {
    /// Real numbers in an `f32` network.
    F32(&'a [f32]),
    /// Real numbers in an `f64` network, and times in any.
    F64(&'a [f64]),
    /// Integers.
    I32(&'a [i32]),
    /// Truth values.
    Bool(&'a [bool]),
}
