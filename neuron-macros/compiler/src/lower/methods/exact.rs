//! The exact solution of `dx/dt = A*x + b`, where `A` and `b` are constant over the interval.
//!
//! Equations that do not touch are solved apart. One that is alone, or fed only by plain decays,
//! has a closed form that holds for equal time constants too. The others take a numerical matrix
//! exponential. Either way, the optimiser hoists the coefficients as far as `A` allows.

use std::collections::BTreeSet;

use super::exponential::relax;
use super::instant::TimeConstants;
use super::{System, Unsuitable, changes_within_step};
use crate::kernel::algebra::{Affine, Functions, affine, is_singular};
use crate::kernel::{Binary, Graph, Level, Op, Replacements, Unary, Value};

/// The code for a block grows with the square of its size.
const LARGEST_BLOCK: usize = 32;
/// Each condition in `A` doubles the solutions to choose from.
const MOST_CONDITIONS: usize = 3;

const ADVICE: &str = "use `euler`, `rk4` or `exponential_euler`";

/// Equations that are coupled, and so solved together.
#[derive(Clone)]
struct Block {
    /// The positions of its equations in the system that it is a part of.
    members: Vec<usize>,
    states: Vec<Value>,
    rows: Vec<Affine>,
}

pub(super) struct Linear(Block);

impl Linear {
    pub fn of(graph: &mut Graph, system: &System) -> Result<Self, Unsuitable> {
        if let Some(equation) = system.first_noisy(graph) {
            return Err(Unsuitable::noisy(equation));
        }
        let (states, rates) = (system.states(), system.rates());
        let forms = affine(graph, &rates, &states, Functions::Refuse);
        let rows = forms.into_iter().enumerate().map(|(equation, form)| {
            let is_draw = |value| matches!(graph.op(value), Op::Draw { .. });
            let reason = match form {
                None => "is not linear in the variables of the differential equations",
                Some(_) if changes_within_step(graph, rates[equation]) => {
                    "depends on `t`, so it is not linear with constant coefficients"
                }
                Some(_) if graph.reads(&[rates[equation]], is_draw) => {
                    "draws random numbers outside a (constant over dt) subexpression"
                }
                Some(form) => return Ok(form),
            };
            Err(Unsuitable::new(equation, reason, ADVICE))
        });
        let rows = rows.collect::<Result<_, _>>()?;
        let all = Block {
            members: (0..states.len()).collect(),
            states,
            rows,
        };
        let is_too_large = |block: &Block| {
            let needs_matrix = |row| !block.has_closed_form(graph, row);
            block.rows.len() > LARGEST_BLOCK && (0..block.rows.len()).any(needs_matrix)
        };
        if let Some(block) = all.split().into_iter().find(is_too_large) {
            let reason = format!("is one of more than {LARGEST_BLOCK} coupled linear equations");
            return Err(Unsuitable::new(block.members[0], reason, ADVICE));
        }
        Ok(Self(all))
    }

    pub fn is_singular(&self, graph: &Graph) -> bool {
        self.0
            .split()
            .iter()
            .any(|block| is_singular(graph, &block.rows))
    }

    pub fn time_constants(&self, graph: &Graph) -> TimeConstants {
        TimeConstants::of(graph, &self.0.rows)
    }

    /// The state after an interval.
    pub fn solve(self, graph: &mut Graph, system: &System, interval: Value) -> Vec<Value> {
        let rows = self.time_constants(graph).make_nonzero(graph, &self.0.rows);
        let mut all = Block { rows, ..self.0 };
        let mut next = all.solve(graph, interval, MOST_CONDITIONS);
        if system.equations.iter().any(|equation| equation.frozen) {
            for (row, _) in all
                .rows
                .iter_mut()
                .zip(&system.equations)
                .filter(|it| it.1.frozen)
            {
                *row = Affine::constant(graph.number(0.0));
            }
            for (next, refractory) in
                next.iter_mut()
                    .zip(all.solve(graph, interval, MOST_CONDITIONS))
            {
                *next = graph.select(system.open, *next, refractory);
            }
        }
        next
    }
}

impl Block {
    /// Its parts that have no coupling with each other.
    fn split(&self) -> Vec<Self> {
        let mut neighbours = vec![Vec::new(); self.rows.len()];
        for (row, form) in self.rows.iter().enumerate() {
            for &column in form.coefficients.keys() {
                neighbours[row].push(column);
                neighbours[column].push(row);
            }
        }
        let mut unplaced: BTreeSet<_> = (0..self.rows.len()).collect();
        let mut parts = Vec::new();
        while let Some(&first) = unplaced.first() {
            let members = closure(first, |row| neighbours[row].clone());
            members
                .iter()
                .for_each(|member| _ = unplaced.remove(member));
            parts.push(self.part(members));
        }
        parts
    }

    fn part(&self, members: Vec<usize>) -> Self {
        let renumbered = |&row: &usize| {
            let entries = self.rows[row].coefficients.iter();
            let position = |column| members.partition_point(|&member| member < column);
            let coefficients = entries
                .map(|(&column, &entry)| (position(column), entry))
                .collect();
            Affine {
                coefficients,
                rest: self.rows[row].rest,
            }
        };
        let states = members.iter().map(|&member| self.states[member]).collect();
        Self {
            rows: members.iter().map(renumbered).collect(),
            states,
            members,
        }
    }

    fn solve(&self, graph: &mut Graph, interval: Value, conditions: usize) -> Vec<Value> {
        let mut next = self.states.clone();
        for part in self.split() {
            let values = match part.condition(graph, interval, conditions) {
                Some(condition) => part.solve_cases(graph, interval, condition, conditions - 1),
                None => part.solve_rows(graph, interval),
            };
            part.members
                .iter()
                .zip(values)
                .for_each(|(&member, value)| next[member] = value);
        }
        next
    }

    fn entries(&self) -> Vec<Value> {
        self.rows
            .iter()
            .flat_map(|row| row.coefficients.values().copied())
            .collect()
    }

    /// A condition in `A`, if it and a few others are all that keep `A` from being hoisted.
    fn condition(&self, graph: &mut Graph, interval: Value, most: usize) -> Option<Value> {
        let entries = self.entries();
        let choices = graph
            .reachable(&entries)
            .into_iter()
            .filter(|&it| graph.op(it) == Op::Select);
        let mut conditions: BTreeSet<_> = choices.map(|choice| graph.operands(choice)[0]).collect();
        conditions.retain(|&condition| graph.level(condition) == Level::Lane);
        let others = graph.reachable_while(&entries, |value| !conditions.contains(&value));
        let varies = |&value: &Value| graph.level(value) == Level::Lane;
        let is_worth_it = conditions.len() <= most
            && !varies(&interval)
            && !others
                .iter()
                .any(|value| graph.operands(*value).is_empty() && varies(value));
        conditions.last().copied().filter(|_| is_worth_it)
    }

    fn solve_cases(
        &self,
        graph: &mut Graph,
        h: Value,
        condition: Value,
        most: usize,
    ) -> Vec<Value> {
        let [then, otherwise] = [true, false].map(|holds| {
            let known = Replacements::from([(condition, graph.truth(holds))]);
            let assume = |graph: &mut Graph, part| graph.substitute(&[part], &known)[0];
            let rows = self.rows.iter().map(|row| row.map(graph, assume)).collect();
            Self {
                rows,
                ..self.clone()
            }
            .solve(graph, h, most)
        });
        then.into_iter()
            .zip(otherwise)
            .map(|(a, b)| graph.select(condition, a, b))
            .collect()
    }

    fn solve_rows(&self, graph: &mut Graph, interval: Value) -> Vec<Value> {
        let mut propagator = None;
        let next = (0..self.rows.len()).map(|row| {
            if self.has_closed_form(graph, row) {
                return self.closed_form(graph, row, interval);
            }
            let matrices = *propagator.get_or_insert_with(|| self.propagator(graph, interval));
            self.propagated(graph, row, matrices, interval)
        });
        next.collect()
    }

    /// The other variables that a row reads.
    fn feeders(&self, row: usize) -> impl Iterator<Item = usize> {
        self.rows[row]
            .coefficients
            .keys()
            .copied()
            .filter(move |&column| column != row)
    }

    fn has_closed_form(&self, graph: &Graph, row: usize) -> bool {
        self.feeders(row).all(|feeder| {
            self.feeders(feeder).count() == 0 && graph.is_zero(self.rows[feeder].rest)
        })
    }

    /// A feeder that decays as `exp(d*t)` adds `h*exp(max(a, d)*h)*exprel(-|a - d|*h)` of itself,
    /// written so that neither factor overflows.
    fn closed_form(&self, graph: &mut Graph, row: usize, h: Value) -> Value {
        let a = self.rows[row].coefficient(graph, row);
        let mut next = relax(graph, self.states[row], a, self.rows[row].rest, h);
        for feeder in self.feeders(row) {
            let d = self.rows[feeder].coefficient(graph, feeder);
            let (slower, faster) = (
                graph.binary(Binary::Max, a, d),
                graph.binary(Binary::Min, a, d),
            );
            let gap = graph.sub(faster, slower);
            let mut weight = graph.mul(self.rows[row].coefficients[&feeder], h);
            for (function, rate) in [(Unary::Exp, slower), (Unary::Exprel, gap)] {
                let exponent = graph.mul(rate, h);
                let factor = graph.unary(function, exponent);
                weight = graph.mul(weight, factor);
            }
            next = graph.add_product(next, weight, self.states[feeder]);
        }
        next
    }

    fn propagator(&self, graph: &mut Graph, interval: Value) -> Value {
        let mut entries = Vec::new();
        for row in &self.rows {
            for column in 0..self.rows.len() {
                let entry = row.coefficient(graph, column);
                entries.push(graph.mul(entry, interval));
            }
        }
        graph.apply(Op::Propagator(self.rows.len()), &entries)
    }

    /// A row of `exp(A*h)*x + phi1(A*h)*b*h`, without the entries that are zero by structure.
    fn propagated(&self, graph: &mut Graph, row: usize, matrices: Value, h: Value) -> Value {
        let mut next = graph.number(0.0);
        for column in closure(row, |row| self.feeders(row).collect()) {
            let input = graph.mul(self.rows[column].rest, h);
            for (integral, value) in [(false, self.states[column]), (true, input)] {
                let entry = graph.apply(
                    Op::Entry {
                        integral,
                        row,
                        column,
                    },
                    &[matrices],
                );
                next = graph.add_product(next, entry, value);
            }
        }
        next
    }
}

/// All that can be reached from `start`, in order.
fn closure(start: usize, successors: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(next) = pending.pop() {
        if reached.insert(next) {
            pending.extend(successors(next));
        }
    }
    reached.into_iter().collect()
}
