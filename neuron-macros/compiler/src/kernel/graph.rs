//! The graph of all expressions of a model, in which equal expressions are one node.

use std::collections::{HashMap, HashSet};

use neuron_contract::{Kind, Place};

use super::{Binary, Class, Compare, Facts, Input, Level, Op, Unary, Value};
use crate::units::Dimension;

/// Values to put in the place of others.
pub(crate) type Replacements = HashMap<Value, Value>;

#[derive(Debug)]
struct Node {
    op: Op,
    operands: Vec<Value>,
    facts: Facts,
    name: Option<String>,
}

/// Untyped expressions. Every node comes after its operands.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<(Op, Vec<Value>), Value>,
    kinds: HashMap<Place, Kind>,
}

impl Graph {
    pub fn op(&self, value: Value) -> Op {
        self.nodes[value.index()].op
    }

    pub fn operands(&self, value: Value) -> &[Value] {
        &self.nodes[value.index()].operands
    }

    pub fn facts(&self, value: Value) -> Facts {
        self.nodes[value.index()].facts
    }

    pub fn level(&self, value: Value) -> Level {
        self.facts(value).level
    }

    pub fn is_uniform(&self, value: Value) -> bool {
        self.level(value).is_uniform()
    }

    pub fn as_number(&self, value: Value) -> Option<f64> {
        match self.op(value) {
            Op::Number(bits) => Some(bits.get()),
            _ => None,
        }
    }

    pub fn is_zero(&self, value: Value) -> bool {
        self.as_number(value) == Some(0.0)
    }

    /// What is above and below the line.
    pub(super) fn as_quotient(&self, value: Value) -> Option<(Value, Value)> {
        let operands = self.operands(value);
        (self.op(value) == Op::Binary(Binary::Div)).then(|| (operands[0], operands[1]))
    }

    /// The argument, if the value is a call of this function.
    pub(super) fn argument_of(&self, function: Unary, value: Value) -> Option<Value> {
        (self.op(value) == Op::Unary(function)).then(|| self.operands(value)[0])
    }

    /// How a place that has been loaded is stored.
    pub(super) fn kind(&self, place: Place) -> Kind {
        self.kinds[&place]
    }

    pub(super) fn name(&self, value: Value) -> Option<&str> {
        self.nodes[value.index()].name.as_deref()
    }

    /// Names a computed value for the listing, unless it has a name already.
    pub fn set_name(&mut self, value: Value, name: &str) {
        let node = &mut self.nodes[value.index()];
        if node.name.is_none() && !node.operands.is_empty() {
            node.name = Some(name.to_owned());
        }
    }

    pub(super) fn inherit_name(&mut self, from: Value, to: Value) {
        if let Some(name) = self.nodes[from.index()].name.clone() {
            self.set_name(to, &name);
        }
    }

    fn insert(&mut self, op: Op, operands: &[Value], facts: Facts) -> Value {
        *self
            .known
            .entry((op, operands.to_vec()))
            .or_insert_with(|| {
                self.nodes.push(Node {
                    op,
                    operands: operands.to_vec(),
                    facts,
                    name: None,
                });
                Value(self.nodes.len() as u32 - 1)
            })
    }

    /// The node of exactly this operation. [`Graph::apply`] simplifies first.
    pub(super) fn node(&mut self, op: Op, operands: &[Value]) -> Value {
        let facts: Vec<_> = operands
            .iter()
            .map(|&operand| self.facts(operand))
            .collect();
        self.insert(op, operands, Facts::of(op, &facts))
    }

    pub fn input(&mut self, input: Input, facts: Facts) -> Value {
        self.insert(Op::Input(input), &[], facts)
    }

    pub fn load(&mut self, place: Place, kind: Kind, facts: Facts) -> Value {
        self.kinds.insert(place, kind);
        self.insert(Op::Load(place), &[], facts)
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.node(Op::Number(number.into()), &[])
    }

    pub fn truth(&mut self, truth: bool) -> Value {
        self.node(Op::Truth(truth), &[])
    }

    pub fn time(&mut self) -> Value {
        self.node(Op::Time, &[])
    }

    pub fn dt(&mut self) -> Value {
        let mut facts = Facts::leaf(Level::Run, Class::Exact, Dimension::TIME);
        (facts.is_finite, facts.is_nonzero) = (true, true);
        self.input(Input::Dt, facts)
    }

    pub fn step(&mut self) -> Value {
        self.input(
            Input::Step,
            Facts::leaf(Level::Step, Class::Time, Dimension::NONE),
        )
    }

    /// A count of steps in seconds.
    pub fn seconds(&mut self, steps: Value) -> Value {
        let dt = self.dt();
        self.mul(steps, dt)
    }

    pub fn unary(&mut self, op: Unary, a: Value) -> Value {
        self.apply(Op::Unary(op), &[a])
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.apply(Op::Binary(op), &[a, b])
    }

    pub fn neg(&mut self, a: Value) -> Value {
        self.unary(Unary::Neg, a)
    }

    pub fn add(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Mul, a, b)
    }

    pub fn div(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Div, a, b)
    }

    pub fn reciprocal(&mut self, a: Value) -> Value {
        let one = self.number(1.0);
        self.div(one, a)
    }

    /// `sum + a*b`.
    pub fn add_product(&mut self, sum: Value, a: Value, b: Value) -> Value {
        let product = self.mul(a, b);
        self.add(sum, product)
    }

    pub fn compare(&mut self, op: Compare, a: Value, b: Value) -> Value {
        self.apply(Op::Compare(op), &[a, b])
    }

    pub fn and(&mut self, a: Value, b: Value) -> Value {
        self.apply(Op::And, &[a, b])
    }

    pub fn or(&mut self, a: Value, b: Value) -> Value {
        self.apply(Op::Or, &[a, b])
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.apply(Op::Not, &[a])
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.apply(Op::Select, &[condition, then, otherwise])
    }

    pub fn assigned(&mut self, a: Value) -> Value {
        self.apply(Op::Assigned, &[a])
    }

    /// A truth value as 0 or 1. A number is left as it is.
    pub fn as_numeric(&mut self, a: Value) -> Value {
        if self.facts(a).class != Class::Truth {
            return a;
        }
        let (one, zero) = (self.number(1.0), self.number(0.0));
        self.select(a, one, zero)
    }

    pub fn is_nonzero(&mut self, a: Value) -> Value {
        let zero = self.number(0.0);
        self.compare(Compare::Ne, a, zero)
    }

    /// `a`, or the number `instead` where `a` is zero.
    pub fn unless_zero(&mut self, a: Value, instead: f64) -> Value {
        let (is_nonzero, instead) = (self.is_nonzero(a), self.number(instead));
        let value = self.select(is_nonzero, a, instead);
        self.nodes[value.index()].facts.is_nonzero = true;
        value
    }

    /// The roots and all that they are made of, operands first.
    pub fn reachable(&self, roots: &[Value]) -> Vec<Value> {
        self.reachable_while(roots, |_| true)
    }

    /// The same, leaving out the values that are not `wanted`, and what only they lead to.
    pub fn reachable_while(&self, roots: &[Value], wanted: impl Fn(Value) -> bool) -> Vec<Value> {
        let (mut seen, mut pending) = (HashSet::new(), roots.to_vec());
        while let Some(value) = pending.pop() {
            if wanted(value) && seen.insert(value) {
                pending.extend(self.operands(value));
            }
        }
        let mut values: Vec<_> = seen.into_iter().collect();
        values.sort_unstable();
        values
    }

    /// Whether any of the roots is made of a value that passes the test.
    pub fn reads(&self, roots: &[Value], test: impl Fn(Value) -> bool) -> bool {
        self.reachable(roots).into_iter().any(test)
    }

    /// Builds the roots anew, operands first. `replace` is given each old value with the new
    /// ones so far, and may return what is to take its place.
    pub(super) fn rewrite(
        &mut self,
        roots: &[Value],
        replace: impl FnMut(&mut Self, Value, &Replacements) -> Option<Value>,
    ) -> Vec<Value> {
        self.rebuild(roots, Replacements::new(), replace)
    }

    /// Makes all replacements at once.
    pub fn substitute(&mut self, roots: &[Value], replacements: &Replacements) -> Vec<Value> {
        if replacements.iter().all(|(old, new)| old == new) {
            return roots.to_vec();
        }
        self.rebuild(roots, replacements.clone(), |_, _, _| None)
    }

    /// Makes replacements only in divisors, and in the factors of divisors.
    pub fn substitute_divisors(&mut self, root: Value, replacements: &Replacements) -> Value {
        if replacements.is_empty() {
            return root;
        }
        let roots = self.rewrite(&[root], |graph, old, rebuilt| {
            let (above, below) = graph.as_quotient(old)?;
            let is_product = |it| graph.op(it) == Op::Binary(Binary::Mul);
            let products = graph.reachable_while(&[below], is_product);
            let factors = products.iter().flat_map(|&it| graph.operands(it));
            let new = |&it| match replacements.get(&it) {
                Some(&replacement) => Some((it, replacement)),
                None => (!is_product(it)).then(|| (it, rebuilt[&it])),
            };
            let factors = factors.chain([&below]).filter_map(new).collect();
            let below = graph.substitute(&[below], &factors)[0];
            Some(graph.div(rebuilt[&above], below))
        });
        roots[0]
    }

    fn rebuild(
        &mut self,
        roots: &[Value],
        mut rebuilt: Replacements,
        mut replace: impl FnMut(&mut Self, Value, &Replacements) -> Option<Value>,
    ) -> Vec<Value> {
        for old in self.reachable_while(roots, |value| !rebuilt.contains_key(&value)) {
            let operands: Vec<_> = self.operands(old).iter().map(|old| rebuilt[old]).collect();
            let new = match replace(self, old, &rebuilt) {
                Some(new) => new,
                None if operands == self.operands(old) => old,
                None => self.apply(self.op(old), &operands),
            };
            self.inherit_name(old, new);
            rebuilt.insert(old, new);
        }
        roots.iter().map(|root| rebuilt[root]).collect()
    }
}
