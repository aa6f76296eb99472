//! Integration methods: from the derivatives of a system to its next state.

mod adaptive;
mod exact;
mod explicit;
mod exponential;
mod instant;
mod schemes;

use super::context::Context;
use crate::diagnostics::Diagnostic;
use crate::kernel::{Graph, Op, Value};
use crate::model::{Dynamics, Expr, Method, MethodKind, Model, NamedMethod};
pub(super) use adaptive::is_adaptive;
use exact::Linear;
use explicit::Stochastic;

/// Differential equations that are integrated together.
pub(super) struct System {
    pub equations: Vec<Equation>,
    /// The standard normal draws that stand for the sources of noise.
    noises: Vec<Value>,
    /// `not_refractory`, or true if the model has no refractoriness.
    open: Value,
}

pub(super) struct Equation {
    /// The position of its variable in the model.
    pub variable: usize,
    name: String,
    /// The load of its variable.
    state: Value,
    rate: Value,
    /// It stands still while refractory. Methods leave it to their caller to keep its old value.
    frozen: bool,
}

impl System {
    fn states(&self) -> Vec<Value> {
        self.equations
            .iter()
            .map(|equation| equation.state)
            .collect()
    }

    fn rates(&self) -> Vec<Value> {
        self.equations
            .iter()
            .map(|equation| equation.rate)
            .collect()
    }

    fn first_noisy(&self, graph: &Graph) -> Option<usize> {
        let is_noise = |value| self.noises.contains(&value);
        let mut equations = self.equations.iter();
        (!self.noises.is_empty())
            .then(|| equations.position(|equation| graph.reads(&[equation.rate], is_noise)))?
    }
}

impl Context<'_> {
    /// The equations of one kind.
    pub(super) fn system(&mut self, rate_of: impl Fn(&Dynamics) -> Option<&Expr>) -> System {
        let variables = self.model.variables.iter().enumerate();
        let equations = variables.filter_map(|(index, variable)| {
            Some(Equation {
                rate: self.value(rate_of(variable.dynamics.as_ref()?)?),
                variable: index,
                name: variable.name.text.clone(),
                state: self.variable(index),
                frozen: variable.frozen_when_refractory,
            })
        });
        System {
            equations: equations.collect(),
            noises: (0..self.model.noises.len())
                .map(|index| self.noise(index))
                .collect(),
            open: match self.model.refractory {
                Some(_) => self.not_refractory(),
                None => self.graph.truth(true),
            },
        }
    }
}

/// Why a method does not suit a system.
struct Unsuitable {
    equation: usize,
    /// It follows "dx/dt".
    reason: String,
    advice: &'static str,
}

impl Unsuitable {
    fn new(equation: usize, reason: impl Into<String>, advice: &'static str) -> Self {
        Self {
            equation,
            reason: reason.into(),
            advice,
        }
    }

    fn noisy(equation: usize) -> Self {
        let reason = "has noise, which this method does not handle";
        Self::new(equation, reason, "use `euler`, `heun` or `milstein`")
    }

    fn report(self, model: &Model, system: &System, opening: &str) -> Diagnostic {
        let name = &model.variables[system.equations[self.equation].variable].name;
        let message = format!(
            "{opening}d{}/dt {}; {}",
            name.text, self.reason, self.advice
        );
        Diagnostic::new(&name.location, message)
    }
}

/// The name of the method that is used, and the state after one step.
pub(super) fn integrate(
    graph: &mut Graph,
    model: &Model,
    system: &System,
    method: Option<&Method>,
) -> Result<(String, Vec<Value>), Diagnostic> {
    let (name, next) = match method.map(|method| &method.kind) {
        Some(MethodKind::Custom(name, scheme)) => {
            let noise = if scheme.stochastic {
                Stochastic::Any
            } else {
                Stochastic::No
            };
            (
                name.to_string(),
                explicit::step(graph, system, scheme, noise),
            )
        }
        Some(&MethodKind::Named(method)) => (method.name().into(), named(graph, system, method)),
        None => {
            let (method, next) = automatic(graph, system);
            (method.name().into(), next)
        }
    };
    let opening = match method {
        Some(_) => format!("`{name}` cannot integrate these equations: "),
        None => String::new(),
    };
    Ok((
        name,
        next.map_err(|unsuitable| unsuitable.report(model, system, &opening))?,
    ))
}

/// The state of event-driven equations after an interval.
pub(super) fn catch_up(
    graph: &mut Graph,
    model: &Model,
    system: &System,
    interval: Value,
) -> Result<Vec<Value>, Diagnostic> {
    let varies = |graph: &Graph, rate| graph.reads(&[rate], |value| graph.op(value) == Op::Time);
    let linear = match system
        .rates()
        .into_iter()
        .position(|rate| varies(graph, rate))
    {
        Some(equation) => Err(Unsuitable::new(equation, "depends on `t`", "")),
        None => Linear::of(graph, system),
    };
    let linear = linear.map_err(|unsuitable| {
        let unsuitable = Unsuitable {
            advice: "flag it (clock-driven) instead",
            ..unsuitable
        };
        unsuitable.report(
            model,
            system,
            "an (event-driven) equation needs an exact solution, but ",
        )
    })?;
    // An event may come at the very time of the last one.
    let interval = linear.time_constants(graph).settling(graph, interval);
    Ok(linear.solve(graph, system, interval))
}

type Next = Result<Vec<Value>, Unsuitable>;

fn named(graph: &mut Graph, system: &System, method: NamedMethod) -> Next {
    match schemes::explicit(method) {
        Some((scheme, noise)) => explicit::step(graph, system, &scheme, noise),
        None if method == NamedMethod::Exact => {
            let dt = graph.dt();
            Ok(Linear::of(graph, system)?.solve(graph, system, dt))
        }
        None => exponential::step(graph, system),
    }
}

/// Brian2's choice: the first of `exact`, `euler` and `heun` that applies. Its `exact` refuses a
/// singular system, so a pasted model that has one keeps its answers only under `euler`.
fn automatic(graph: &mut Graph, system: &System) -> (NamedMethod, Next) {
    if let Ok(linear) = Linear::of(graph, system)
        && !linear.is_singular(graph)
    {
        let dt = graph.dt();
        return (NamedMethod::Exact, Ok(linear.solve(graph, system, dt)));
    }
    match named(graph, system, NamedMethod::Euler) {
        Ok(next) => (NamedMethod::Euler, Ok(next)),
        Err(_) => (NamedMethod::Heun, named(graph, system, NamedMethod::Heun)),
    }
}

/// Whether a value changes within a step, other than through the state. A table that is read at
/// `t` itself does not count.
fn changes_within_step(graph: &Graph, root: Value) -> bool {
    let is_time = |value| graph.op(value) == Op::Time;
    let is_held =
        |value| matches!(graph.op(value), Op::Table(_)) && is_time(graph.operands(value)[0]);
    graph
        .reachable_while(&[root], |value| !is_held(value))
        .into_iter()
        .any(is_time)
}
