//! Values without their type: numbers in SI units, or the way to make them.

use std::sync::Arc;

use neuron_lanes::Isa;

use super::Subset;
use super::law::Law;
use crate::column::Format;
use crate::error::{Error, Result, ensure};

/// Values are made this many at a time.
const CHUNK: usize = 2048;

/// Values in SI units, or the way to make them.
#[derive(Clone)]
pub(crate) enum Source<'a> {
    Constant(f64),
    List(List),
    /// Values that could not be made. The call that uses them gives this error.
    Refused(Error),
    Random(Law),
    Function(Function<'a>),
    /// An expression, which the network that it is used in turns into one of the others.
    #[cfg_attr(
        not(feature = "text"),
        expect(dead_code, reason = "only text makes it")
    )]
    Text(String),
}

/// A value for each member, in order.
#[derive(Clone)]
pub(crate) struct List {
    pub(crate) values: Vec<f64>,
    /// Whether making it has used up the members' next random key.
    pub(crate) drew: bool,
}

/// Some neurons or synapses that values are wanted for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Members<'a> {
    /// The index of each neuron, or the source of each synapse, counted from the start of its slice.
    pub i: &'a [i32],
    /// The target of each synapse. For neurons these are zeros.
    pub j: &'a [i32],
    /// How many synapses before each join the same pair.
    #[cfg_attr(not(feature = "text"), allow(dead_code, reason = "only text draws"))]
    pub(crate) twin: &'a [i32],
    /// The key of any random numbers.
    #[cfg_attr(not(feature = "text"), allow(dead_code, reason = "only text draws"))]
    pub(crate) key: u64,
}

type Fill<'a> = dyn Fn(Members<'_>, &mut [f64]) -> Result<()> + Send + Sync + 'a;

/// Code that gives values to many members in one call.
#[derive(Clone)]
pub(crate) struct Function<'a> {
    pub(crate) fill: Arc<Fill<'a>>,
    /// Whether it uses the key, so that the next use needs a new one.
    pub(crate) draws: bool,
}

impl<'a> Source<'a> {
    /// The values of a closure that takes `i` and `j`.
    pub(crate) fn of_each(value: impl Fn(usize, usize) -> f64 + Send + Sync + 'a) -> Self {
        let fill = move |members: Members<'_>, out: &mut [f64]| {
            for ((out, &i), &j) in out.iter_mut().zip(members.i).zip(members.j) {
                *out = value(i as usize, j as usize);
            }
            Ok(())
        };
        Self::Function(Function {
            fill: Arc::new(fill),
            draws: false,
        })
    }

    /// Whether it takes random numbers.
    pub(crate) fn draws(&self) -> bool {
        matches!(
            self,
            Self::Random(_)
                | Self::Function(Function { draws: true, .. })
                | Self::List(List { drew: true, .. })
        )
    }

    /// Fills `out` for each triple of `i`, `j` and twin. A list has its own order, and cannot.
    pub(crate) fn fill(&self, isa: Isa, key: u64, ids: [&[i32]; 3], out: &mut [f64]) -> Result<()> {
        let [i, j, twin] = ids;
        match self {
            Self::Constant(value) => out.fill(*value),
            Self::Random(law) => law.fill(isa, key, ids, out),
            Self::Function(function) => (function.fill)(Members { i, j, twin, key }, out)?,
            Self::Refused(error) => return Err(error.clone()),
            Self::List(_) | Self::Text(_) => unreachable!("the caller deals with these"),
        }
        Ok(())
    }

    /// The values for some neurons.
    pub(crate) fn fill_neurons(
        &self,
        isa: Isa,
        key: u64,
        neurons: &Subset,
        out: &mut [f64],
    ) -> Result<()> {
        // A neuron's draw does not depend on the slice, but code counts from the slice's start.
        let first = match self {
            Self::Random(_) => neurons.span.start,
            _ => 0,
        };
        let mut ids = neurons.indices().map(|index| (first + index) as i32);
        for out in out.chunks_mut(CHUNK) {
            let (ids, zeros) = (Vec::from_iter(ids.by_ref().take(out.len())), [0; CHUNK]);
            self.fill(
                isa,
                key,
                [&ids, &zeros[..out.len()], &zeros[..out.len()]],
                out,
            )?;
        }
        Ok(())
    }

    /// The values for some synapses of a projection that has these pairs.
    pub(crate) fn fill_synapses(
        &self,
        isa: Isa,
        key: u64,
        (synapses, pairs): (&Subset, &[(usize, usize)]),
        out: &mut [f64],
    ) -> Result<()> {
        let mut positions = synapses.indices();
        for out in out.chunks_mut(CHUNK) {
            let [i, j, twin] = ids_in_order(pairs, positions.by_ref().take(out.len()));
            self.fill(isa, key, [&i, &j, &twin], out)?;
        }
        Ok(())
    }
}

/// `i`, `j` and the twin number of the synapses at some positions of a projection.
pub(crate) fn ids_in_order(
    pairs: &[(usize, usize)],
    positions: impl Iterator<Item = u32>,
) -> [Vec<i32>; 3] {
    let ids = positions.map(|position| {
        let (i, j) = pairs[position as usize];
        // The position tells apart the synapses of one pair, whose draws must differ.
        (i as i32, j as i32, (position % (1 << 20)) as i32)
    });
    ids.collect::<(Vec<_>, Vec<_>, Vec<_>)>().into()
}

/// The first of some values that a column of this format cannot hold, and what is wrong with it.
pub(crate) fn first_misfit(
    format: Format,
    values: &[f64],
    allows_nan: bool,
) -> Option<(usize, &'static str)> {
    fn first(values: &[f64], is_misfit: impl Fn(f64) -> bool) -> Option<usize> {
        // Testing them all first, without a branch, lets the loop use vectors.
        let any = values
            .iter()
            .fold(false, |any, &value| any | is_misfit(value));
        any.then(|| values.iter().position(|&value| is_misfit(value)))?
    }
    let (index, fault) = match format {
        Format::F64 => (first(values, |it| it.is_nan() & !allows_nan), ""),
        Format::F32 => (
            first(values, |it| {
                it.is_nan() & !allows_nan | it.is_finite() & (it as f32).is_infinite()
            }),
            "too large for f32",
        ),
        Format::I32 => (
            first(values, |it| f64::from(it as i32) != it),
            "not a whole number of 32 bits",
        ),
        Format::Bool | Format::Bits => (
            first(values, |it| (it != 0.0) & (it != 1.0)),
            "neither true nor false",
        ),
    };
    index.map(|index| (index, if values[index].is_nan() { "NaN" } else { fault }))
}

impl std::fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(f),
            Self::List(List { values, .. }) => write!(f, "a list of {}", values.len()),
            Self::Refused(_) => f.write_str("refused values"),
            Self::Random(law) => law.fmt(f),
            Self::Function(_) => f.write_str("a closure"),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl Source<'_> {
    /// Checks what can be checked before any value is made. `what` is what they are for.
    pub(crate) fn check(&self, what: &str, count: usize, items: &str) -> Result<()> {
        match self {
            Self::List(List { values, .. }) => {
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
            Self::Function(_) | Self::Text(_) => {}
        }
        Ok(())
    }
}
