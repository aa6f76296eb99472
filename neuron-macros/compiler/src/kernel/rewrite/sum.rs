//! Sums with uniform coefficients, and the fewest operations that compute one.

use crate::kernel::{Binary, Graph, Op, Value};

/// `sum(coefficient * atom) + constant`. Only the atoms differ between lanes.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    /// Each atom with its coefficient.
    terms: Vec<(Value, Value)>,
    constant: Value,
}

/// A part of a sum: a value, or a product that can be fused with its addition.
#[derive(Clone, Copy)]
struct Addend {
    negative: bool,
    value: Value,
    factor: Option<Value>,
}

impl Sum {
    pub fn of(graph: &mut Graph, value: Value) -> Self {
        if graph.is_uniform(value) {
            return Self {
                terms: Vec::new(),
                constant: value,
            };
        }
        Self {
            terms: vec![(value, graph.number(1.0))],
            constant: graph.number(0.0),
        }
    }

    pub fn atoms(&self) -> usize {
        self.terms.len()
    }

    pub fn as_uniform(&self) -> Option<Value> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn has_constant(&self, graph: &Graph) -> bool {
        !graph.is_zero(self.constant)
    }

    /// The atom and the coefficient, if there is nothing else.
    pub fn as_term(&self, graph: &Graph) -> Option<(Value, Value)> {
        match self.terms[..] {
            [term] if graph.is_zero(self.constant) => Some(term),
            _ => None,
        }
    }

    /// Applies a linear operation to the coefficients and the constant.
    pub fn map(mut self, graph: &mut Graph, change: impl Fn(&mut Graph, Value) -> Value) -> Self {
        for (_, coefficient) in &mut self.terms {
            *coefficient = change(graph, *coefficient);
        }
        self.constant = change(graph, self.constant);
        self
    }

    /// A bare atom stays apart from its multiples: in `f32`, the coefficient of `(1 - dt/tau)*x`
    /// would keep few digits of a long `tau`.
    pub fn plus(mut self, graph: &mut Graph, other: Self) -> Self {
        for term in other.terms {
            self.add_term(graph, term, true);
        }
        self.constant = graph.add(self.constant, other.constant);
        self
    }

    fn add_term(&mut self, graph: &mut Graph, (atom, new): (Value, Value), keep_bare: bool) {
        let is_literal = |value| graph.as_number(value).is_some();
        let merges = |old| {
            !keep_bare
                || graph.is_one(old) == graph.is_one(new)
                || is_literal(old) && is_literal(new)
        };
        match self
            .terms
            .iter_mut()
            .find(|term| term.0 == atom && merges(term.1))
        {
            Some((_, old)) => *old = graph.add(*old, new),
            None => self.terms.push((atom, new)),
        }
        self.terms
            .retain(|&(_, coefficient)| !graph.is_zero(coefficient));
    }

    /// The terms, with a bare atom kept apart only where that costs no addition.
    fn merged_terms(&self, graph: &mut Graph) -> Vec<(Value, Value)> {
        let keep_bare = graph.is_zero(self.constant);
        let mut merged = Self {
            terms: Vec::new(),
            constant: self.constant,
        };
        for &term in &self.terms {
            merged.add_term(graph, term, keep_bare);
        }
        merged.terms
    }

    /// Atoms with one coefficient are added before they are scaled: it costs no more, and
    /// `k*(a - b)` keeps its accuracy where `a` is close to `b`.
    pub fn compute(&self, graph: &mut Graph) -> Value {
        let mut groups: Vec<(Value, Vec<Addend>)> = Vec::new();
        for (atom, coefficient) in self.merged_terms(graph) {
            let (negative, size) = graph.split_sign(coefficient);
            let addend = Addend::of(graph, negative, atom);
            match groups.iter_mut().find(|(known, _)| *known == size) {
                Some((_, group)) => group.push(addend),
                None => groups.push((size, vec![addend])),
            }
        }
        let mut addends = Vec::new();
        if !graph.is_zero(self.constant) {
            addends.push(Addend {
                negative: false,
                value: self.constant,
                factor: None,
            });
        }
        for (size, mut group) in groups {
            if graph.is_one(size) {
                addends.extend(group);
                continue;
            }
            let negative = group.iter().all(|addend| addend.negative);
            group
                .iter_mut()
                .for_each(|addend| addend.negative ^= negative);
            addends.push(Addend {
                negative,
                value: total(graph, group),
                factor: Some(size),
            });
        }
        total(graph, addends)
    }
}

impl Addend {
    fn of(graph: &Graph, negative: bool, atom: Value) -> Self {
        match (graph.op(atom), graph.operands(atom)) {
            (Op::Binary(Binary::Mul), &[factor, value]) => Self {
                negative,
                value,
                factor: Some(factor),
            },
            _ => Self {
                negative,
                value: atom,
                factor: None,
            },
        }
    }

    fn depth(self, graph: &Graph) -> u32 {
        let depth = |value| {
            if graph.is_uniform(value) {
                0
            } else {
                graph.facts(value).depth
            }
        };
        depth(self.value).max(self.factor.map_or(0, depth))
    }

    fn added_to(self, graph: &mut Graph, sum: Option<Value>) -> Value {
        let signed = graph.with_sign(self.negative, self.factor.unwrap_or(self.value));
        match (self.factor, sum) {
            (None, None) => signed,
            (None, Some(sum)) => graph.add(sum, signed),
            (Some(_), None) => graph.mul(signed, self.value),
            (Some(_), Some(sum)) => graph.apply(Op::Fma, &[signed, self.value, sum]),
        }
    }
}

/// Starts from a plain value so that every product is fused, and ends with what is ready last.
fn total(graph: &mut Graph, mut addends: Vec<Addend>) -> Value {
    addends.sort_by_key(|addend| addend.depth(graph));
    if let Some(plain) = addends.iter().position(|addend| addend.factor.is_none()) {
        addends[..=plain].rotate_right(1);
    }
    let sum = addends
        .into_iter()
        .fold(None, |sum, addend| Some(addend.added_to(graph, sum)));
    sum.unwrap_or_else(|| graph.number(0.0))
}
