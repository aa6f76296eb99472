//! Linear algebra on expressions.
//!
//! ```text
//! (g*(E - v) + I)/C  in v   ->  (-g/C)*v + (g*E + I)/C
//! ```

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::evaluate::{evaluate, fold_unary};
use super::{Binary, Graph, Op, Unary, Value};

/// `sum(coefficient * unknown) + rest`.
#[derive(Clone, Debug)]
pub(crate) struct Affine {
    /// By the position of the unknown. None is a literal zero.
    pub coefficients: BTreeMap<usize, Value>,
    pub rest: Value,
}

impl Affine {
    pub fn constant(rest: Value) -> Self {
        Self {
            coefficients: BTreeMap::new(),
            rest,
        }
    }

    pub fn coefficient(&self, graph: &mut Graph, unknown: usize) -> Value {
        self.coefficients
            .get(&unknown)
            .copied()
            .unwrap_or_else(|| graph.number(0.0))
    }

    fn is_constant(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// Applies a linear operation to like parts of two forms.
    fn zip(
        &self,
        other: &Self,
        graph: &mut Graph,
        combine: impl Fn(&mut Graph, Value, Value) -> Value,
    ) -> Self {
        let mut result = Self::constant(combine(graph, self.rest, other.rest));
        let unknowns = self.coefficients.keys().chain(other.coefficients.keys());
        for &unknown in unknowns.collect::<BTreeSet<_>>() {
            let (a, b) = (
                self.coefficient(graph, unknown),
                other.coefficient(graph, unknown),
            );
            let coefficient = combine(graph, a, b);
            if !graph.is_zero(coefficient) {
                result.coefficients.insert(unknown, coefficient);
            }
        }
        result
    }

    /// Applies a linear operation to each part.
    pub fn map(&self, graph: &mut Graph, change: impl Fn(&mut Graph, Value) -> Value) -> Self {
        self.zip(self, graph, |graph, part, _| change(graph, part))
    }
}

/// What to make of a function, a condition or a sum below the line that reads an unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Functions {
    /// It is not linear.
    Refuse,
    /// It counts as a known value. Only products of unknowns are then not linear.
    Hold,
}

/// Each root as a linear form in the unknowns, or `None` if it is not one.
pub(crate) fn affine(
    graph: &mut Graph,
    roots: &[Value],
    unknowns: &[Value],
    functions: Functions,
) -> Vec<Option<Affine>> {
    let positions: HashMap<_, _> = unknowns.iter().copied().zip(0..).collect();
    let mut forms: HashMap<Value, Option<Affine>> = HashMap::new();
    for value in graph.reachable(roots) {
        let form = match positions.get(&value) {
            Some(&position) => Some(Affine {
                coefficients: BTreeMap::from([(position, graph.number(1.0))]),
                rest: graph.number(0.0),
            }),
            None => {
                let operands = graph.operands(value).iter();
                let operands: Vec<_> = operands.map(|operand| forms[operand].as_ref()).collect();
                form_of(graph, value, &operands, functions)
            }
        };
        forms.insert(value, form);
    }
    roots.iter().map(|root| forms[root].clone()).collect()
}

fn form_of(
    graph: &mut Graph,
    value: Value,
    operands: &[Option<&Affine>],
    functions: Functions,
) -> Option<Affine> {
    let is_known = |form: &Option<&Affine>| form.is_some_and(Affine::is_constant);
    if operands.iter().all(is_known) {
        return Some(Affine::constant(value));
    }
    let holds = functions == Functions::Hold;
    match (graph.op(value), operands) {
        (Op::Assigned, &[a]) => a.cloned(),
        (Op::Unary(Unary::Neg), &[a]) => Some(a?.map(graph, Graph::neg)),
        (Op::Binary(Binary::Add), &[a, b]) => Some(a?.zip(b?, graph, Graph::add)),
        (Op::Binary(Binary::Sub), &[a, b]) => Some(a?.zip(b?, graph, Graph::sub)),
        (Op::Binary(Binary::Mul), &[a, b]) => {
            let (form, factor) = if is_known(&a) { (b?, a?) } else { (a?, b?) };
            (factor.is_constant()).then(|| form.map(graph, |g, part| g.mul(part, factor.rest)))
        }
        (Op::Binary(Binary::Div), &[a, b]) => {
            let is_multiple = b.is_some_and(|b| !b.is_constant() && graph.is_zero(b.rest));
            let (a, divisor) = (a?, graph.operands(value)[1]);
            (is_known(&b) || holds && !is_multiple)
                .then(|| a.map(graph, |graph, part| graph.div(part, divisor)))
        }
        (Op::Select, &[condition, a, b]) if holds || is_known(&condition) => {
            let condition = graph.operands(value)[0];
            Some(a?.zip(b?, graph, |graph, a, b| graph.select(condition, a, b)))
        }
        _ => holds.then(|| Affine::constant(value)),
    }
}

/// Whether the square matrix of these rows is singular for all values of its symbols.
///
/// It is tried at one point at which no two symbols are related, and every condition holds.
pub(crate) fn is_singular(graph: &Graph, rows: &[Affine]) -> bool {
    let entries = rows.iter().flat_map(|row| row.coefficients.values());
    let mut numbers: HashMap<Value, f64> = HashMap::new();
    for value in graph.reachable(&entries.copied().collect::<Vec<_>>()) {
        let operands: Vec<_> = graph
            .operands(value)
            .iter()
            .map(|old| numbers[old])
            .collect();
        let number = match graph.op(value) {
            Op::Select => Some(operands[1]),
            op => evaluate(op, &operands),
        };
        let arbitrary = 1.5 + fold_unary(Unary::Sin, value.0.into()) / 2.0;
        let usable = |number: &f64| number.is_normal() || graph.is_zero(value);
        numbers.insert(value, number.filter(usable).unwrap_or(arbitrary));
    }
    let dense = |row: &Affine| {
        let entry = |column| {
            row.coefficients
                .get(&column)
                .map_or(0.0, |entry| numbers[entry])
        };
        (0..rows.len()).map(entry).collect()
    };
    lacks_rank(rows.iter().map(dense).collect())
}

/// Gaussian elimination in which what cancels down to rounding error is zero, at any scale.
fn lacks_rank(mut rows: Vec<Vec<f64>>) -> bool {
    for column in 0..rows.len() {
        let size = |row: usize| rows[row][column].abs();
        let best = (0..rows.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let Some(best) = best.filter(|&best| size(best) > 0.0) else {
            return true;
        };
        let pivot = rows.swap_remove(best);
        for row in rows.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            for (entry, above) in row.iter_mut().zip(&pivot) {
                let rest = *entry - factor * above;
                *entry = if rest.abs() <= 1e-11 * entry.abs() {
                    0.0
                } else {
                    rest
                };
            }
        }
    }
    false
}
