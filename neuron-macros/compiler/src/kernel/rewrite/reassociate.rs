//! Gathers uniform factors and terms, so that they are worked out once, and forms fused
//! multiply-adds.
//!
//! ```text
//! (13 - (v/mV + 63))/4       ->  fma(-250, v, -12.5)
//! v + dt*(g - v)/tau         ->  fma(dt/tau, g - v, v)
//! 1.28/exprel(x)/ms          ->  1280*exprel_recip(x)
//! ```

use std::collections::{HashMap, HashSet};

use super::infinities::Infinities;
use super::sum::Sum;
use crate::kernel::strict::strict_values;
use crate::kernel::{Binary, Graph, Op, Replacements, Unary, Value};

pub(in crate::kernel) fn reassociate(
    graph: &mut Graph,
    roots: &[Value],
    integrates: bool,
) -> Vec<Value> {
    let values = graph.reachable_while(roots, |value| !graph.is_uniform(value));
    let mut pass = Pass {
        strict: strict_values(graph, roots),
        infinities: Infinities::among(graph, roots, integrates),
        uses: count(
            values
                .iter()
                .flat_map(|&value| graph.operands(value))
                .chain(roots)
                .copied(),
        ),
        divisions: count(
            values
                .iter()
                .filter_map(|&value| Some(graph.as_quotient(value)?.1)),
        ),
        inverted: (values.iter().filter_map(|&value| graph.as_quotient(value)))
            .filter_map(|(above, below)| graph.is_uniform(above).then_some(below))
            .collect(),
        sums: HashMap::new(),
        computed: Replacements::new(),
        graph,
    };
    for value in values {
        let sum = pass.visit(value);
        pass.sums.insert(value, sum);
    }
    roots.iter().map(|&root| pass.value(root)).collect()
}

fn count(values: impl Iterator<Item = Value>) -> HashMap<Value, usize> {
    let mut counts = HashMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// The keys of its maps are the old values.
struct Pass<'a> {
    graph: &'a mut Graph,
    strict: HashSet<Value>,
    infinities: Infinities,
    uses: HashMap<Value, usize>,
    /// How often each value is a divisor.
    divisions: HashMap<Value, usize>,
    /// The divisors of uniforms, whose reciprocals are needed in any case.
    inverted: HashSet<Value>,
    sums: HashMap<Value, Sum>,
    computed: Replacements,
}

impl Pass<'_> {
    fn visit(&mut self, old: Value) -> Sum {
        let operands = self.graph.operands(old).to_vec();
        let is_time = |value| self.graph.facts(value).class.is_time();
        match (self.graph.op(old), &operands[..]) {
            _ if self.strict.contains(&old) => self.as_written(old, &operands),
            // Two late times are subtracted first, or their rounding would outweigh the difference.
            (Op::Binary(Binary::Sub), &[a, b]) if is_time(a) && is_time(b) => {
                self.as_written(old, &operands)
            }
            (Op::Unary(Unary::Neg), &[a]) => self.sum(a).map(self.graph, Graph::neg),
            (Op::Binary(Binary::Add), &[a, b]) => {
                let (a, b) = (self.sum(a), self.sum(b));
                a.plus(self.graph, b)
            }
            (Op::Binary(Binary::Sub), &[a, b]) => {
                let (a, b) = (self.sum(a), self.sum(b).map(self.graph, Graph::neg));
                a.plus(self.graph, b)
            }
            (Op::Binary(Binary::Mul), &[a, b]) => self.product(old, a, b),
            (Op::Binary(Binary::Div), &[a, b]) => self.quotient(old, a, b),
            _ => self.as_written(old, &operands),
        }
    }

    fn as_written(&mut self, old: Value, operands: &[Value]) -> Sum {
        let operands: Vec<_> = operands
            .iter()
            .map(|&operand| self.value(operand))
            .collect();
        let new = match operands.is_empty() {
            true => old,
            false => self.graph.apply(self.graph.op(old), &operands),
        };
        self.graph.inherit_name(old, new);
        Sum::of(self.graph, new)
    }

    /// The new node for an old one.
    fn value(&mut self, old: Value) -> Value {
        let Some(sum) = self.sums.get(&old) else {
            return old;
        };
        *self.computed.entry(old).or_insert_with(|| {
            let new = sum.compute(self.graph);
            self.graph.inherit_name(old, new);
            new
        })
    }

    /// An old value as part of a longer sum. One of several terms that is used again is computed
    /// once, since its work would otherwise be repeated.
    fn sum(&mut self, old: Value) -> Sum {
        match self.sums.get(&old) {
            Some(sum) if sum.atoms() <= 1 || self.uses[&old] == 1 => sum.clone(),
            _ => {
                let value = self.value(old);
                Sum::of(self.graph, value)
            }
        }
    }

    fn as_uniform(&self, old: Value) -> Option<Value> {
        self.sums.get(&old).map_or(Some(old), Sum::as_uniform)
    }

    /// An old value as what differs between lanes, and a uniform coefficient.
    fn term(&mut self, old: Value) -> (Value, Value) {
        if let Some(uniform) = self.as_uniform(old) {
            return (self.graph.number(1.0), uniform);
        }
        let term = self.sums[&old].as_term(self.graph);
        term.unwrap_or_else(|| (self.value(old), self.graph.number(1.0)))
    }

    fn scaled(&mut self, atom: Value, coefficient: Value) -> Sum {
        Sum::of(self.graph, atom).map(self.graph, |graph, part| graph.mul(part, coefficient))
    }

    /// An old value as a sum, or else as one term, so that a factor applies to the whole of it.
    fn scalable(&mut self, old: Value, term_by_term: bool) -> Sum {
        if term_by_term {
            return self.sum(old);
        }
        let (atom, coefficient) = self.term(old);
        self.scaled(atom, coefficient)
    }

    fn product(&mut self, old: Value, a: Value, b: Value) -> Sum {
        for (sum, factor) in [(a, b), (b, a)] {
            if let Some(factor) = self.as_uniform(factor) {
                let term_by_term = self.infinities.may_multiply_terms(self.graph, old, factor);
                return self
                    .scalable(sum, term_by_term)
                    .map(self.graph, |graph, part| graph.mul(part, factor));
            }
        }
        let ((a, of_a), (b, of_b)) = (self.term(a), self.term(b));
        let (atom, coefficient) = (self.graph.mul(a, b), self.graph.mul(of_a, of_b));
        self.scaled(atom, coefficient)
    }

    /// Whether a divisor can be inverted. One that decays or underflows, as in `x/(x + y)`, becomes
    /// so small that its reciprocal is infinite while the quotient is not. A sum with a constant does
    /// not, nor does a time.
    fn has_reciprocal(&self, divisor: Value) -> bool {
        self.inverted.contains(&divisor)
            || self.sums[&divisor].has_constant(self.graph)
            || self.graph.facts(divisor).class.is_time()
    }

    fn quotient(&mut self, old: Value, a: Value, b: Value) -> Sum {
        if let Some(divisor) = self.as_uniform(b) {
            let term_by_term = self.infinities.may_divide_terms(self.graph, old, divisor);
            return self
                .scalable(a, term_by_term)
                .map(self.graph, |graph, part| graph.div(part, divisor));
        }
        let is_shared = self.divisions[&b] > 1 && self.has_reciprocal(b);
        let ((a, of_a), (b, of_b)) = (self.term(a), self.term(b));
        let graph = &mut *self.graph;
        let reciprocal = match graph.op(b) {
            Op::Unary(Unary::Exprel) => Some(graph.unary(Unary::ExprelRecip, graph.operands(b)[0])),
            _ => is_shared.then(|| graph.reciprocal(b)),
        };
        let atom = match reciprocal {
            Some(reciprocal) => graph.mul(a, reciprocal),
            None => graph.div(a, b),
        };
        let coefficient = graph.div(of_a, of_b);
        self.scaled(atom, coefficient)
    }
}
