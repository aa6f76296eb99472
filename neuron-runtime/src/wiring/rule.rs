//! The rules by which neurons are connected.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::memory::{Grow, try_collect};
use crate::units::Time;
use crate::values::{IntoValues, Source};

type Lister<'a> = Arc<dyn Fn(usize) -> Result<Vec<usize>> + Send + Sync + 'a>;

#[derive(Clone)]
pub(crate) enum Rule<'a> {
    AllToAll,
    OneToOne,
    Probability(f64),
    InDegree(usize),
    OutDegree(usize),
    Total(usize),
    /// A probability for each pair.
    Chance(Source<'a>),
    Targets(Lister<'a>),
    /// For a matrix, `row_lengths` is kept to check its shape.
    Pairs {
        pairs: Vec<(usize, usize)>,
        row_lengths: Option<Vec<usize>>,
    },
    /// A list that memory could not hold. The call that uses it gives this error.
    Refused(Error),
}

/// Which pairs of neurons a projection joins, and with what delay.
///
/// `i` is a source and `j` a target, each counted from the start of its slice. The same seed gives
/// the same synapses on any number of threads.
///
/// ```
/// use neuron_runtime::{Connect, Uniform, units::ms};
///
/// let random = Connect::probability(0.1).self_connections(false).delay(1.5 * ms);
/// let fixed = Connect::in_degree(100).delay(Uniform::new(1.0 * ms, 2.0 * ms));
/// let nearby = Connect::probability_with(|(i, j)| (-(i.abs_diff(j) as f64) / 10.0).exp());
/// let ring = Connect::targets(|i| [(i + 1) % 100, (i + 99) % 100]);
/// let listed = Connect::pairs([(0, 1), (2, 1)]).delay([1.0 * ms, 3.0 * ms]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Connect<'a> {
    pub(crate) rule: Rule<'a>,
    pub(super) self_connections: bool,
    pub(super) repeats: Option<bool>,
    pub(crate) delay: Option<Source<'a>>,
}

impl<'a> Connect<'a> {
    pub(crate) fn new(rule: Rule<'a>) -> Self {
        Self {
            rule,
            self_connections: true,
            repeats: None,
            delay: None,
        }
    }

    /// Every source to every target.
    pub fn all_to_all() -> Self {
        Self::new(Rule::AllToAll)
    }

    /// Source `i` to target `i`. There must be as many of each.
    pub fn one_to_one() -> Self {
        Self::new(Rule::OneToOne)
    }

    /// Each pair with this probability. The cost follows the number of synapses made.
    pub fn probability(probability: f64) -> Self {
        Self::new(Rule::Probability(probability))
    }

    /// Each target from this many random sources.
    pub fn in_degree(sources: usize) -> Self {
        Self::new(Rule::InDegree(sources))
    }

    /// Each source to this many random targets.
    pub fn out_degree(targets: usize) -> Self {
        Self::new(Rule::OutDegree(targets))
    }

    /// This many random pairs in all.
    pub fn total(synapses: usize) -> Self {
        Self::new(Rule::Total(synapses))
    }

    /// Each pair `(i, j)` for which the condition holds. It is asked about every pair.
    pub fn condition(condition: impl Fn((usize, usize)) -> bool + Send + Sync + 'a) -> Self {
        Self::probability_with(move |pair| condition(pair).into())
    }

    /// Each pair `(i, j)` with a probability of its own. It is asked about every pair.
    ///
    /// As in Brian2, 1 or more is a certain synapse, and 0 or less is none. NaN is an error.
    pub fn probability_with(
        probability: impl Fn((usize, usize)) -> f64 + Send + Sync + 'a,
    ) -> Self {
        Self::new(Rule::Chance(Source::of_each(move |i, j| {
            probability((i, j))
        })))
    }

    /// Each source `i` to the targets that the closure lists for it.
    pub fn targets<I: IntoIterator<Item = usize>>(
        targets: impl Fn(usize) -> I + Send + Sync + 'a,
    ) -> Self {
        Self::new(Rule::Targets(Arc::new(move |i| {
            try_collect(targets(i), "targets of one source")
        })))
    }

    /// These pairs `(i, j)`. The synapses keep the order of the list.
    pub fn pairs(pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let rule = |pairs| Rule::Pairs {
            pairs,
            row_lengths: None,
        };
        Self::new(try_collect(pairs, "listed pairs").map_or_else(Rule::Refused, rule))
    }

    /// The pairs that are `true` in a matrix with a row for each source.
    pub fn matrix<Row: AsRef<[bool]>>(rows: impl IntoIterator<Item = Row>) -> Self {
        let (mut pairs, mut row_lengths) = (Vec::new(), Vec::new());
        let listed = rows.into_iter().enumerate().try_for_each(|(i, row)| {
            let row = row.as_ref();
            row_lengths.try_push(row.len(), "rows of a matrix")?;
            pairs.try_extend(
                (0..row.len()).filter(|&j| row[j]).map(|j| (i, j)),
                "pairs of a matrix",
            )
        });
        Self::new(listed.map_or_else(Rule::Refused, |()| Rule::Pairs {
            pairs,
            row_lengths: Some(row_lengths),
        }))
    }

    /// Whether a neuron may be connected to itself. By default it may, as in Brian2.
    pub fn self_connections(self, allowed: bool) -> Self {
        Self {
            self_connections: allowed,
            ..self
        }
    }

    /// Whether a pair may be joined more than once.
    ///
    /// By default [`in_degree`](Self::in_degree), [`out_degree`](Self::out_degree) and
    /// [`total`](Self::total) make no repeats, while [`pairs`](Self::pairs) and
    /// [`targets`](Self::targets) keep those that they are given. No other rule can make any.
    pub fn repeats(self, allowed: bool) -> Self {
        Self {
            repeats: Some(allowed),
            ..self
        }
    }

    /// The delay of `on_pre`, or else of the model's first pathway, rounded to the nearest step.
    /// There is none by default.
    pub fn delay(self, delay: impl IntoValues<Time>) -> Self {
        Self {
            delay: Some(delay.into().0),
            ..self
        }
    }

    /// A [`delay`](Self::delay) for each pair `(i, j)`.
    pub fn delay_with(self, delay: impl Fn((usize, usize)) -> Time + Send + Sync + 'a) -> Self {
        Self {
            delay: Some(Source::of_each(move |i, j| delay((i, j)).to_si())),
            ..self
        }
    }

    /// About how many synapses it will make between so many neurons, if that is known.
    pub(crate) fn expected(&self, sources: usize, targets: usize) -> Option<f64> {
        let (sources, targets) = (sources as f64, targets as f64);
        Some(match &self.rule {
            Rule::AllToAll => sources * targets,
            Rule::OneToOne => sources,
            Rule::Probability(probability) => probability * sources * targets,
            Rule::InDegree(count) => *count as f64 * targets,
            Rule::OutDegree(count) => *count as f64 * sources,
            Rule::Total(count) => *count as f64,
            Rule::Pairs { pairs, .. } => pairs.len() as f64,
            Rule::Chance(_) | Rule::Targets(_) | Rule::Refused(_) => return None,
        })
    }
}

impl fmt::Debug for Connect<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = match &self.rule {
            Rule::AllToAll => "all to all".to_owned(),
            Rule::OneToOne => "one to one".to_owned(),
            Rule::Probability(probability) => format!("probability {probability}"),
            Rule::InDegree(count) => format!("in-degree {count}"),
            Rule::OutDegree(count) => format!("out-degree {count}"),
            Rule::Total(count) => format!("{count} in all"),
            Rule::Chance(_) | Rule::Targets(_) => "a closure".to_owned(),
            Rule::Pairs { pairs, .. } => format!("{} pairs", pairs.len()),
            Rule::Refused(_) => "a list that is too large".to_owned(),
        };
        f.debug_struct("Connect")
            .field("rule", &rule)
            .field("self_connections", &self.self_connections)
            .field("repeats", &self.repeats)
            .field("delay", &self.delay)
            .finish()
    }
}
