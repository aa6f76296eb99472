//! Saves exponentials, and removes the 0/0 from rates of the Hodgkin-Huxley kind.
//!
//! ```text
//! (u - 40)/(exp(u/5 - 8) - 1)  ->  5/exprel(u/5 - 8)
//! exp(-u/80), exp(1 - u/20)    ->  e = exp(-u/80), 2.718*e**4
//! exp(u/2), 1/exprel(u)        ->  e = exp(u/2), |u| < 0.25 ? series(u) : u/(e**2 - 1)
//! ```

use std::collections::HashMap;

use neuron_lanes::{Scalar, math};

use super::line::{Line, Lines, is_close, lines};
use crate::kernel::strict::strict_values;
use crate::kernel::{Binary, Compare, Graph, Op, Replacements, Unary, Value};

/// A shared exponential leaves the normal numbers at most this much sooner than its own would, in
/// its argument. The subnormal numbers of `f32` reach further, so it is not zero by then.
const LARGEST_OFFSET: f64 = 12.0;
/// Zero, but for rounding. With a lower offset the power would overflow before the result does.
const LEAST_OFFSET: f64 = -1e-9;
/// A power multiplies the rounding error by its exponent.
const LARGEST_POWER: f64 = 10.0;

/// Below this size of `x`, `exp(x) - 1` would lose more than two bits.
const SERIES_LIMIT: f64 = 0.25;
/// `x/(exp(x) - 1) + x/2` in falling powers of `x**2`, good to 2e-14 up to the limit.
const SERIES: [f64; 5] = [
    -1.0 / 1_209_600.0,
    1.0 / 30_240.0,
    -1.0 / 720.0,
    1.0 / 12.0,
    1.0,
];
/// Finite in `f32`, and so large that the exponential of any offset vanishes beside it.
const HUGE: f64 = 1e25;

/// Turns `k*x/(exp(x) - 1)` into `k/exprel(x)`, which is finite and accurate around zero.
pub(in crate::kernel) fn remove_singularities(graph: &mut Graph, roots: &[Value]) -> Vec<Value> {
    let lines = lines(graph, roots);
    graph.rewrite(roots, |graph, old, rebuilt| {
        let (x, scale) = as_rate(graph, &lines, old)?;
        let (exprel, scale) = (graph.unary(Unary::Exprel, rebuilt[&x]), graph.number(scale));
        Some(graph.div(scale, exprel))
    })
}

/// The `x` and the `k` of `k*x/(exp(x) - 1)`.
fn as_rate(graph: &Graph, lines: &Lines, value: Value) -> Option<(Value, f64)> {
    let (above, below) = graph.as_quotient(value)?;
    let (above, below) = (&lines[&above], &lines[&below]);
    let (&exponential, &factor) = below.factors.first_key_value()?;
    let x = graph.argument_of(Unary::Exp, exponential)?;
    let ratio = above.ratio_to(&lines[&x])?;
    let is_expm1 = below.factors.len() == 1 && factor == -below.offset;
    (is_expm1 && is_close(above.offset, ratio * lines[&x].offset)).then_some((x, ratio / factor))
}

/// Computes exponentials, and divisions by `exprel`, from other exponentials where it can.
pub(in crate::kernel) fn share(graph: &mut Graph, roots: &[Value]) -> Vec<Value> {
    let (lines, strict) = (lines(graph, roots), strict_values(graph, roots));
    let is_free = |graph: &Graph, value| !graph.is_uniform(value) && !strict.contains(&value);
    let candidates = graph
        .reachable(roots)
        .into_iter()
        .filter(|&value| is_free(graph, value));
    let bases = Bases::among(graph, &lines, candidates);
    graph.rewrite(roots, |graph, old, rebuilt| {
        if !is_free(graph, old) {
            return None;
        }
        if let Some(x) = graph.argument_of(Unary::Exp, old) {
            let power = bases
                .find(&lines[&x], false)
                .filter(|power| power.base != old)?;
            let (factor, raised) = (graph.number(power.factor()), power.raise(graph, rebuilt));
            return Some(graph.mul(factor, raised));
        }
        let (above, below) = graph.as_quotient(old)?;
        let x = graph.argument_of(Unary::Exprel, below)?;
        // An infinite `x` would give inf/inf where `1/exprel(x)` is zero.
        if lines[&x]
            .factors
            .keys()
            .any(|&term| may_be_infinite(graph, term))
        {
            return None;
        }
        let reciprocal = bases
            .find(&lines[&x], true)?
            .exprel_recip(graph, rebuilt[&x], rebuilt);
        Some(graph.mul(rebuilt[&above], reciprocal))
    })
}

/// Whether a term of a line is a product or a quotient, which a parameter can make infinite.
fn may_be_infinite(graph: &Graph, term: Value) -> bool {
    matches!(graph.op(term), Op::Binary(Binary::Mul | Binary::Div))
}

/// The exponentials that are computed for themselves, by the terms of their arguments.
struct Bases<'a>(HashMap<Vec<Value>, Vec<(Value, &'a Line)>>);

impl<'a> Bases<'a> {
    fn among(graph: &Graph, lines: &'a Lines, values: impl Iterator<Item = Value>) -> Self {
        let with_line = |value| Some((value, &lines[&graph.argument_of(Unary::Exp, value)?]));
        let mut exponentials: Vec<_> = values.filter_map(with_line).collect();
        exponentials.sort_by(|a, b| {
            let by_steepness = a.1.steepness().total_cmp(&b.1.steepness());
            by_steepness.then(a.1.offset.total_cmp(&b.1.offset))
        });
        let mut bases = Self(HashMap::new());
        for (value, line) in exponentials {
            if bases.find(line, false).is_none() {
                bases.0.entry(terms(line)).or_default().push((value, line));
            }
        }
        bases
    }

    /// The exponential of a line as a power of a base. A division by `exprel` can also use the
    /// inverse of a power, and stays finite where the power overflows.
    fn find(&self, line: &Line, for_exprel: bool) -> Option<Power<'a>> {
        self.0
            .get(&terms(line))?
            .iter()
            .find_map(|&(base, argument)| {
                let ratio = line.ratio_to(argument)?;
                let exponent = ratio.round();
                let offset = line.offset - exponent * argument.offset;
                let (size, least_offset) = match for_exprel {
                    true => (exponent.abs(), -LARGEST_OFFSET),
                    false => (exponent, LEAST_OFFSET),
                };
                let is_safe = (1.0..=LARGEST_POWER).contains(&size)
                    && (least_offset..=LARGEST_OFFSET).contains(&offset);
                let power = Power {
                    base,
                    argument,
                    exponent: exponent as i32,
                    offset,
                };
                (is_safe && is_close(ratio, exponent)).then_some(power)
            })
    }
}

fn terms(line: &Line) -> Vec<Value> {
    line.factors.keys().copied().collect()
}

/// `exp(offset) * base**exponent`, where `base` is `exp(argument)`.
struct Power<'a> {
    base: Value,
    argument: &'a Line,
    exponent: i32,
    offset: f64,
}

impl Power<'_> {
    fn factor(&self) -> f64 {
        math::accurate_exp(Scalar::<f64>::new(), self.offset)
    }

    /// `base**|exponent|`. The base may not have been rebuilt yet, but its terms have.
    fn raise(&self, graph: &mut Graph, rebuilt: &Replacements) -> Value {
        let terms = self
            .argument
            .factors
            .keys()
            .map(|term| (*term, rebuilt[term]))
            .collect();
        let base = graph.substitute(&[self.base], &terms)[0];
        graph.whole_power(base, self.exponent.unsigned_abs())
    }

    /// `x/(exp(x) - 1)`, where this is `exp(x)`.
    fn exprel_recip(&self, graph: &mut Graph, x: Value, rebuilt: &Replacements) -> Value {
        let (x, raised) = (graph.assigned(x), self.raise(graph, rebuilt));
        let factor = graph.number(self.factor());
        let far = if self.exponent > 0 {
            let minus_one = graph.number(-1.0);
            let expm1 = graph.add_product(minus_one, factor, raised);
            graph.div(x, expm1)
        } else {
            let huge = graph.number(HUGE);
            let finite = graph.binary(Binary::Min, huge, raised);
            let (above, below) = (graph.mul(x, finite), graph.sub(factor, finite));
            graph.div(above, below)
        };
        let (size, limit) = (graph.unary(Unary::Abs, x), graph.number(SERIES_LIMIT));
        let (is_near, near) = (graph.compare(Compare::Lt, size, limit), series(graph, x));
        graph.select(is_near, near, far)
    }
}

/// `x/(exp(x) - 1)` for a small `x`.
fn series(graph: &mut Graph, x: Value) -> Value {
    let (square, minus_half) = (graph.mul(x, x), graph.number(-0.5));
    let even = SERIES
        .into_iter()
        .fold(graph.number(0.0), |sum, coefficient| {
            let coefficient = graph.number(coefficient);
            graph.add_product(coefficient, sum, square)
        });
    graph.add_product(even, minus_half, x)
}
