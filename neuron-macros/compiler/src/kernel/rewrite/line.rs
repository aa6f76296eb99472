//! Expressions as sums with literal coefficients, which shows the relations between them that hold
//! whatever the parameters are.

use std::collections::{BTreeMap, HashMap};

use crate::kernel::{Binary, Graph, Op, Unary, Value};

/// Longer sums are not looked into, which keeps this pass linear.
const MOST_TERMS: usize = 6;

/// `sum(factor * value) + offset`.
#[derive(Clone)]
pub(super) struct Line {
    pub factors: BTreeMap<Value, f64>,
    pub offset: f64,
}

impl Line {
    fn of(value: Value) -> Self {
        Self {
            factors: BTreeMap::from([(value, 1.0)]),
            offset: 0.0,
        }
    }

    fn literal(offset: f64) -> Self {
        Self {
            factors: BTreeMap::new(),
            offset,
        }
    }

    fn plus(mut self, scale: f64, other: &Self) -> Self {
        for (&value, factor) in &other.factors {
            *self.factors.entry(value).or_default() += scale * factor;
        }
        self.offset += scale * other.offset;
        self
    }

    fn times(&self, scale: f64) -> Self {
        Self::literal(0.0).plus(scale, self)
    }

    pub fn steepness(&self) -> f64 {
        self.factors
            .values()
            .next()
            .map_or(0.0, |factor| factor.abs())
    }

    /// The number by which the factors of `base` must be multiplied to give these.
    pub fn ratio_to(&self, base: &Self) -> Option<f64> {
        let pairs = || self.factors.values().zip(base.factors.values());
        let ratio = pairs().next().map(|(own, base)| own / base)?;
        let matches = self.factors.keys().eq(base.factors.keys())
            && pairs().all(|(&own, &base)| is_close(own, ratio * base));
        (matches && ratio.is_normal()).then_some(ratio)
    }
}

/// Equal but for the rounding of a few operations.
pub(super) fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 8.0 * f64::EPSILON * a.abs()
}

pub(super) type Lines = HashMap<Value, Line>;

/// The line of each value that the roots are made of.
pub(super) fn lines(graph: &Graph, roots: &[Value]) -> Lines {
    let mut lines = Lines::new();
    for value in graph.reachable(roots) {
        let number = |value| graph.as_number(value);
        let line = match (graph.op(value), graph.operands(value)) {
            (Op::Number(bits), _) => Some(Line::literal(bits.get())),
            (Op::Unary(Unary::Neg), [a]) => Some(lines[a].times(-1.0)),
            (Op::Binary(Binary::Add), [a, b]) => Some(lines[a].clone().plus(1.0, &lines[b])),
            (Op::Binary(Binary::Sub), [a, b]) => Some(lines[a].clone().plus(-1.0, &lines[b])),
            (Op::Binary(Binary::Mul), [a, b]) => (number(*a).map(|a| lines[b].times(a)))
                .or_else(|| number(*b).map(|b| lines[a].times(b))),
            (Op::Binary(Binary::Div), [a, b]) => number(*b).map(|b| lines[a].times(1.0 / b)),
            _ => None,
        };
        let line = line.filter(|line| line.factors.len() <= MOST_TERMS);
        lines.insert(value, line.unwrap_or_else(|| Line::of(value)));
    }
    lines
}
