//! Finds the arithmetic that needs 64 bits because its result is, or meets, a time.
//!
//! ```text
//! next = start + rand()*ms      the sum is stored as a time
//! sin(2*pi/period*t)            the quotient is multiplied by one
//! ```
//!
//! What is made from a time is wide by its [`Class`]. This pass looks the other way, from the uses.

use std::collections::HashSet;

use super::facts::common_class;
use super::{Binary, Class, Graph, Op, Unary, Value};

/// The values of class Real to keep wide. `stored_wide` are those roots that go to wide columns.
pub(super) fn parts_of_times(
    graph: &Graph,
    roots: &[Value],
    stored_wide: &[Value],
) -> HashSet<Value> {
    let mut wanted: HashSet<_> = stored_wide.iter().copied().collect();
    let values = graph.reachable_while(roots, |value| !graph.is_uniform(value));
    for value in values.into_iter().rev() {
        let (op, operands) = (graph.op(value), graph.operands(value));
        let facts: Vec<_> = operands.iter().map(|&it| graph.facts(it)).collect();
        let takes_time = common_class(op, &facts).is_time() || matches!(op, Op::Table(_));
        if takes_time || wanted.contains(&value) && is_linear(graph, value) {
            wanted.extend(operands);
        }
    }
    wanted.retain(|&value| graph.facts(value).class == Class::Real && is_linear(graph, value));
    wanted
}

/// Whether a value only adds, scales or chooses. Any other is no more precise than the network.
fn is_linear(graph: &Graph, value: Value) -> bool {
    use Binary::*;
    let operands = graph.operands(value);
    match graph.op(value) {
        Op::Binary(Add | Sub | Min | Max | Modulo) | Op::Unary(Unary::Neg | Unary::Abs) => true,
        Op::Fma | Op::Select | Op::Assigned | Op::Table(_) | Op::Call(_) => true,
        Op::Binary(Mul | Div) => operands
            .iter()
            .any(|&it| graph.facts(it).class != Class::Real),
        _ => false,
    }
}
