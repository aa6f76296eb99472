//! One attempt at a substep, which the runtime repeats until each member has covered `dt`.
//!
//! A member has two columns of its own for this, both in parts of `dt`: its progress, and the length
//! that it tries next. So its substeps do not depend on the others in its vector.

use neuron_contract::Kind;

use super::explicit::{Stochastic, step_over};
use super::{System, schemes};
use crate::diagnostics::Diagnostic;
use crate::kernel::{Binary, Compare, Graph, Unary, Value};
use crate::lower::context::Context;
use crate::model::{Dynamics, Method, MethodKind, NamedMethod};

/// In the variable's SI unit, as in Brian2.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// If a substep this short still fails, the variables become NaN.
const SHORTEST: f64 = 1e-6;
/// The next length aims at this part of the one that would just meet the tolerances.
const MARGIN: f64 = 0.9;
/// A length changes by no more than this factor at once.
const MOST_CHANGE: f64 = 5.0;

/// What an attempt does besides changing the variables.
pub(in crate::lower) struct Substep {
    /// Whether the member is still at the start of the step.
    pub is_first: Value,
    /// The new values of its own columns, by the nodes that load those.
    pub writes: Vec<(Value, Value)>,
}

pub(in crate::lower) fn is_adaptive(method: Option<&Method>, system: &System) -> bool {
    let adapts = |it: &Method| matches!(it.kind, MethodKind::Named(NamedMethod::Rkf45));
    method.is_some_and(adapts) && !system.equations.is_empty()
}

impl Context<'_> {
    /// The state after an attempt, which is the old one if that has failed.
    pub(in crate::lower) fn try_substep(
        &mut self,
        system: &System,
    ) -> Result<(Vec<Value>, Substep), Diagnostic> {
        const OPENING: &str = "`rkf45` cannot integrate these equations: ";
        let mut variables = self.model.variables.iter();
        if let Some(map) = variables.find(|it| matches!(it.dynamics, Some(Dynamics::Map(_)))) {
            let message = format!(
                "{OPENING}{}(t + dt) takes whole steps; write it in `regularly:`",
                map.name.text
            );
            return Err(Diagnostic::new(&map.name.location, message));
        }
        let [progress, stored_length] = self.substeps();
        let graph = &mut self.graph;
        let (zero, one) = (graph.number(0.0), graph.number(1.0));
        let (wanted, left) = (
            graph.unless_zero(stored_length, 1.0),
            graph.sub(one, progress),
        );
        let length = graph.binary(Binary::Min, wanted, left);
        let (now, dt) = (graph.time(), graph.dt());
        let elapsed = graph.mul(progress, dt);
        let span = [graph.add(now, elapsed), graph.mul(length, dt)];
        let [next, errors] = schemes::fehlberg().map(|scheme| {
            step_over(graph, system, &scheme, Stochastic::No, span)
                .map_err(|unsuitable| unsuitable.report(self.model, system, OPENING))
        });
        let (next, error) = (next?, self.relative_error(system, &errors?));

        let graph = &mut self.graph;
        let is_running = graph.compare(Compare::Lt, progress, one);
        let is_good = graph.compare(Compare::Le, error, one);
        let (is_bad, shortest) = (graph.not(is_good), graph.number(SHORTEST));
        let is_shortest = graph.compare(Compare::Le, wanted, shortest);
        let gives_up = graph.and(is_bad, is_shortest);
        let is_last = graph.compare(Compare::Le, left, wanted);
        let outcome = |graph: &mut Graph, old, [good, bad, hopeless]: [Value; 3]| {
            let failed = graph.select(gives_up, hopeless, bad);
            let new = graph.select(is_good, good, failed);
            graph.select(is_running, new, old)
        };
        let nan = graph.number(f64::NAN);
        let states = next.into_iter().zip(system.states());
        let next = (states.map(|(new, old)| outcome(graph, old, [new, old, nan]))).collect();

        let further = graph.add(progress, length);
        let further = graph.select(is_last, one, further);
        let new_progress = outcome(graph, progress, [further, progress, one]);
        let change = change_of_length(graph, error);
        let changed = graph.mul(length, change);
        let changed = graph.binary(Binary::Min, changed, one);
        // A substep that the end of the step has cut short says little about the next.
        let is_cut = graph.compare(Compare::Lt, left, wanted);
        let kept = graph.select(is_cut, wanted, changed);
        let new_length = outcome(graph, stored_length, [kept, changed, one]);
        let is_first = graph.compare(Compare::Le, progress, zero);
        let mut writes = vec![(progress, new_progress), (stored_length, new_length)];
        for (name, counts) in [("substeps", is_good), ("failed_substeps", is_bad)] {
            if self.find_hidden(name).is_some() {
                let (old, graph) = (self.hidden(name, Kind::Int), &mut self.graph);
                let (so_far, counts) = (
                    graph.select(is_first, zero, old),
                    graph.and(is_running, counts),
                );
                let one_more = graph.add(so_far, one);
                writes.push((old, graph.select(counts, one_more, so_far)));
            }
        }
        Ok((next, Substep { is_first, writes }))
    }

    /// The sum of the errors over their tolerances. It is NaN if the attempt has overflowed.
    fn relative_error(&mut self, system: &System, errors: &[Value]) -> Value {
        let mut sum = self.graph.number(0.0);
        for (equation, &error) in system.equations.iter().zip(errors) {
            let given = (self.model.tolerances.iter()).find(|it| it.0 == equation.variable);
            let tolerance = match given {
                Some((_, expr)) => self.value(expr),
                None => self.graph.number(DEFAULT_TOLERANCE),
            };
            let graph = &mut self.graph;
            let ratio = graph.div(error, tolerance);
            let mut size = graph.unary(Unary::Abs, ratio);
            if equation.frozen {
                let zero = graph.number(0.0);
                size = graph.select(system.open, size, zero);
            }
            sum = graph.add(sum, size);
        }
        sum
    }
}

/// The factor on the length after an attempt with this error. The error of order four grows with
/// the fifth power of the length, and two square roots are a cheap way to come near that.
fn change_of_length(graph: &mut Graph, error: Value) -> Value {
    let [least, most] =
        [MOST_CHANGE, 1.0 / MOST_CHANGE].map(|it| graph.number((MARGIN / it).powi(4)));
    let is_moderate = graph.compare(Compare::Le, error, most);
    let raised = graph.binary(Binary::Max, error, least);
    let bounded = graph.select(is_moderate, raised, most);
    let root = graph.unary(Unary::Sqrt, bounded);
    let (root, margin) = (graph.unary(Unary::Sqrt, root), graph.number(MARGIN));
    graph.div(margin, root)
}
