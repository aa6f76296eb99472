//! Lets a time constant be zero in the methods that solve linear equations.
//!
//! With `tau = 0`, `dx/dt = (U - x)/tau` means that `x` is `U` at once, but its coefficients are
//! infinite. A time constant far below any step gives the same result from finite ones.
//!
//! ```text
//! -1/tau, U/tau   ->   -1/s, U/s   where s = tau != 0 ? tau : 2**-80
//! ```

use std::collections::BTreeSet;

use crate::kernel::algebra::Affine;
use crate::kernel::{Binary, Graph, Op, Replacements, Unary, Value};

/// What stands in for zero. It is a power of two, so dividing by it rounds nothing, and its
/// reciprocal leaves room in `f32`.
const INSTANT: f64 = 1.0 / (1u128 << 80) as f64;
/// An interval in which a variable with that time constant settles, and no other moves.
const SETTLING: f64 = 16_384.0 * INSTANT;

/// The divisors of some linear equations that may be zero.
pub(super) struct TimeConstants(BTreeSet<Value>);

impl TimeConstants {
    /// Those in the coefficient that each row has for its own variable.
    pub fn of(graph: &Graph, rows: &[Affine]) -> Self {
        let own = rows.iter().enumerate();
        let own = own.filter_map(|(position, row)| row.coefficients.get(&position).copied());
        let parts = graph.reachable_while(&own.collect::<Vec<_>>(), |it| is_arithmetic(graph, it));
        let quotients = parts
            .into_iter()
            .filter(|&it| graph.op(it) == Op::Binary(Binary::Div));
        let divisors: Vec<_> = quotients.map(|it| graph.operands(it)[1]).collect();

        // A product with a function of the state, such as `tau*exp(v/k)`, is zero through `tau`.
        // The function stays as it is, for the optimiser to recognise.
        let has_function = |value| {
            let is_function = |it| matches!(graph.op(it), Op::Unary(op) if op != Unary::Neg);
            graph.reads(&[value], |it| is_function(it) && !graph.is_uniform(it))
        };
        let is_split = |it| graph.op(it) == Op::Binary(Binary::Mul) && has_function(it);
        let products = graph.reachable_while(&divisors, is_split);
        let factors = products.iter().flat_map(|&it| graph.operands(it));
        let may_be_zero = |&it: &Value| {
            !has_function(it) && graph.as_number(it).is_none_or(|number| number == 0.0)
        };
        Self(
            factors
                .chain(&divisors)
                .copied()
                .filter(may_be_zero)
                .collect(),
        )
    }

    /// The same equations, in which none of these is zero.
    pub fn make_nonzero(&self, graph: &mut Graph, rows: &[Affine]) -> Vec<Affine> {
        let stand_ins: Replacements = (self.0.iter())
            .map(|&divisor| (divisor, stand_in(graph, divisor)))
            .collect();
        let change = |graph: &mut Graph, part| graph.substitute_divisors(part, &stand_ins);
        rows.iter().map(|row| row.map(graph, change)).collect()
    }

    /// An interval that may be empty, made long enough for a time constant of zero to act.
    pub fn settling(&self, graph: &mut Graph, interval: Value) -> Value {
        let none_is_zero = self.0.iter().fold(graph.truth(true), |others, &divisor| {
            let is_nonzero = graph.is_nonzero(divisor);
            graph.and(others, is_nonzero)
        });
        let (zero, settling) = (graph.number(0.0), graph.number(SETTLING));
        let extra = graph.select(none_is_zero, zero, settling);
        graph.add(interval, extra)
    }
}

fn is_arithmetic(graph: &Graph, value: Value) -> bool {
    use Binary::*;
    matches!(
        graph.op(value),
        Op::Binary(Add | Sub | Mul | Div) | Op::Unary(Unary::Neg) | Op::Select
    )
}

/// A choice between uniforms stays one, so that each of its solutions is still worked out once.
fn stand_in(graph: &mut Graph, divisor: Value) -> Value {
    match (graph.op(divisor), graph.operands(divisor)) {
        (Op::Select, &[condition, a, b]) if graph.is_uniform(a) && graph.is_uniform(b) => {
            let [a, b] = [a, b].map(|branch| graph.unless_zero(branch, INSTANT));
            graph.select(condition, a, b)
        }
        _ => graph.unless_zero(divisor, INSTANT),
    }
}
