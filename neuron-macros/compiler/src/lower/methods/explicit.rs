//! Applies an explicit scheme to a system `dx/dt = f(x, t) + sum(g(x, t)*xi)`.
//!
//! As in Brian2, the stages are taken for each source of noise on its own, and the sources'
//! effects on the result add up.

use std::collections::HashSet;

use super::{Next, System, Unsuitable, changes_within_step};
use crate::kernel::algebra::{Affine, Functions, affine};
use crate::kernel::{Graph, Replacements, Unary, Value};
use crate::lower::expr::arithmetic;
use crate::model::{Arithmetic, Scheme, Term};

/// The noise that a scheme can integrate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stochastic {
    No,
    /// Its size depends on neither the state nor time.
    Additive,
    /// Each source belongs to one equation, which has no other.
    Diagonal,
    Any,
}

pub(super) fn step(graph: &mut Graph, system: &System, scheme: &Scheme, noise: Stochastic) -> Next {
    let span = [graph.time(), graph.dt()];
    step_over(graph, system, scheme, noise, span)
}

/// A step that has this start and this length.
pub(super) fn step_over(
    graph: &mut Graph,
    system: &System,
    scheme: &Scheme,
    noise: Stochastic,
    span: [Value; 2],
) -> Next {
    let forms = separate_noise(graph, system, noise)?;
    let drift: Vec<_> = forms.iter().map(|form| form.rest).collect();
    let holds_stages = reads_frozen(graph, system);
    let mut parts_with = |source: Option<usize>| {
        let zero = graph.number(0.0);
        let size = |form: &Affine| source.map_or(zero, |source| form.coefficient(graph, source));
        let diffusion = forms.iter().map(size).collect();
        let wiener = source.map_or(zero, |source| wiener(graph, system.noises[source]));
        let (drift, stages) = (&drift, Vec::new());
        Stepper {
            graph,
            system,
            drift,
            diffusion,
            wiener,
            span,
            holds_stages,
            stages,
        }
        .parts(scheme)
    };
    let quiet = parts_with(None);
    let noisy: Vec<_> = (0..system.noises.len())
        .map(|source| parts_with(Some(source)))
        .collect();

    let mut next = vec![graph.number(0.0); forms.len()];
    for (part, quiet) in quiet.iter().enumerate() {
        for (equation, (sum, &quiet)) in next.iter_mut().zip(quiet).enumerate() {
            let mut versions = noisy.iter().map(|parts| parts[part][equation]);
            *sum = graph.add(*sum, versions.next().unwrap_or(quiet));
            for version in versions {
                let effect = graph.sub(version, quiet);
                *sum = graph.add(*sum, effect);
            }
        }
    }
    Ok(next)
}

fn wiener(graph: &mut Graph, normal: Value) -> Value {
    let dt = graph.dt();
    let deviation = graph.unary(Unary::Sqrt, dt);
    graph.mul(deviation, normal)
}

/// Each rate as a linear form in the sources of noise.
fn separate_noise(
    graph: &mut Graph,
    system: &System,
    noise: Stochastic,
) -> Result<Vec<Affine>, Unsuitable> {
    let forms = affine(graph, &system.rates(), &system.noises, Functions::Refuse);
    let states: HashSet<_> = system.states().into_iter().collect();
    let is_multiplicative = |&size: &Value| {
        changes_within_step(graph, size) || graph.reads(&[size], |value| states.contains(&value))
    };
    let mut sources_seen = HashSet::new();
    let check = |(equation, form): (usize, Option<Affine>)| {
        let refuse = |reason, advice| Err(Unsuitable::new(equation, reason, advice));
        let Some(form) = form else {
            return refuse("is not linear in its noise", "write it as `f + g*xi`");
        };
        let sizes = &form.coefficients;
        let is_diagonal = sizes.len() <= 1 && sizes.keys().all(|&it| sources_seen.insert(it));
        match noise {
            Stochastic::No if !sizes.is_empty() => Err(Unsuitable::noisy(equation)),
            Stochastic::Additive if sizes.values().any(is_multiplicative) => refuse(
                "has multiplicative noise, whose size depends on the state or on time",
                "use `heun` or `milstein`",
            ),
            Stochastic::Diagonal if !is_diagonal => refuse(
                "has noise that is not diagonal: it has several sources, or shares one",
                "use `heun`",
            ),
            _ => Ok(form),
        }
    };
    forms.into_iter().enumerate().map(check).collect()
}

/// Whether an equation that goes on during refractoriness reads a variable that does not.
fn reads_frozen(graph: &Graph, system: &System) -> bool {
    let (frozen, free): (Vec<_>, Vec<_>) = system.equations.iter().partition(|it| it.frozen);
    let frozen: HashSet<_> = frozen.iter().map(|equation| equation.state).collect();
    let rates: Vec<_> = free.iter().map(|equation| equation.rate).collect();
    graph.reads(&rates, |value| frozen.contains(&value))
}

/// Evaluates the terms of a scheme for at most one source of noise. A term has one value for each
/// equation.
struct Stepper<'a> {
    graph: &'a mut Graph,
    system: &'a System,
    drift: &'a [Value],
    diffusion: Vec<Value>,
    wiener: Value,
    /// What the scheme's `t` and `dt` stand for.
    span: [Value; 2],
    /// Whether frozen variables must stand still in the stages too.
    holds_stages: bool,
    stages: Vec<Vec<Value>>,
}

impl Stepper<'_> {
    /// The terms whose sum is the result.
    fn parts(mut self, scheme: &Scheme) -> Vec<Vec<Value>> {
        for (name, term) in &scheme.stages {
            let stage = self.term(term);
            for (&value, equation) in stage.iter().zip(&self.system.equations) {
                self.graph
                    .set_name(value, &format!("{name}_{}", equation.name));
            }
            self.stages.push(stage);
        }
        let (mut parts, mut rest) = (Vec::new(), &scheme.result);
        while let Term::Arithmetic(Arithmetic::Add, left, right) = rest {
            parts.push(self.term(right));
            rest = left;
        }
        parts.push(self.term(rest));
        parts.reverse();
        parts
    }

    fn term(&mut self, term: &Term) -> Vec<Value> {
        let same_for_all = match term {
            Term::Number(number) => self.graph.number(*number),
            Term::Time => self.span[0],
            Term::Dt => self.span[1],
            Term::Wiener => self.wiener,
            Term::State => return self.system.states(),
            Term::Stage(stage) => return self.stages[*stage].clone(),
            Term::Drift(state, time) => return self.evaluate(self.drift, state, time),
            Term::Diffusion(state, time) => {
                return self.evaluate(&self.diffusion.clone(), state, time);
            }
            Term::Negate(a) => {
                return self
                    .term(a)
                    .into_iter()
                    .map(|a| self.graph.neg(a))
                    .collect();
            }
            Term::Arithmetic(op, a, b) => {
                let pairs = self.term(a).into_iter().zip(self.term(b));
                return pairs
                    .map(|(a, b)| self.graph.apply(arithmetic(*op), &[a, b]))
                    .collect();
            }
        };
        vec![same_for_all; self.system.equations.len()]
    }

    /// `f` or `g` at another state and time.
    fn evaluate(&mut self, function: &[Value], state: &Term, time: &Term) -> Vec<Value> {
        let mut point = Replacements::new();
        if let Some(&time) = self.term(time).first() {
            point.insert(self.graph.time(), time);
        }
        for (mut value, equation) in self.term(state).into_iter().zip(&self.system.equations) {
            if equation.frozen && self.holds_stages {
                value = self.graph.select(self.system.open, value, equation.state);
            }
            let value = self.graph.assigned(value);
            self.graph.set_name(value, &equation.name);
            point.insert(equation.state, value);
        }
        self.graph.substitute(function, &point)
    }
}
