//! What an expression depends on, through subexpressions, functions and temporaries, and how large
//! it is.

use std::rc::Rc;

use super::Checker;
use super::names::SPECIALS;
use super::typed::Typed;
use crate::diagnostics::Location;
use crate::limits;
use crate::model::{Draw, Dynamics, Expr, ExprKind, Role, Special, Variable};
use crate::syntax::ast::Word;

/// A kind of thing that some expressions may not depend on. Most things are of several kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Parameter,
    /// Anything but a parameter.
    Runtime,
    /// What belongs to the model's neurons or synapses, rather than to the run.
    State,
    Individual,
    Changing,
    /// A `(shared)` variable.
    Shared,
    Draw,
    Noise,
    EventDriven,
    ClockDriven,
    /// What is supplied only for a run, after the start values.
    Late,
}

impl Input {
    fn objection(self) -> &'static str {
        match self {
            Self::Parameter => "it is a parameter",
            Self::Runtime => "it may depend only on numbers, units and other parameters",
            Self::State => "pass that as an argument",
            Self::Individual => "that differs between neurons or synapses",
            Self::Changing => "that changes during a run",
            Self::Shared => "it is shared",
            Self::Draw => "that is random",
            Self::Noise => {
                "white noise has a value only in a differential equation that is integrated at every step"
            }
            Self::EventDriven => "that is event-driven, and so is up to date only at events",
            Self::ClockDriven => {
                "that changes at every step, so there is no exact solution between events"
            }
            Self::Late => "that has no value before the first run",
        }
    }
}

/// The first thing of some kind that an expression depends on.
#[derive(Clone)]
struct Witness {
    input: Input,
    name: Rc<str>,
    /// The name in the expression that leads to it.
    through: Option<Rc<str>>,
    location: Location,
}

#[derive(Clone, Default)]
pub(super) struct Summary {
    witnesses: Vec<Witness>,
    depth: usize,
    /// With the bodies of the functions that it calls, but not the subexpressions that it reads.
    operations: usize,
}

impl Summary {
    pub fn has(&self, input: Input) -> bool {
        self.find(input).is_some()
    }

    /// The inputs of a temporary that is worked out for each neuron or synapse.
    pub fn individual(mut self, temporary: &Word) -> Self {
        self.note(&[Input::Individual], &temporary.text, &temporary.location);
        self
    }

    fn find(&self, input: Input) -> Option<&Witness> {
        self.witnesses.iter().find(|witness| witness.input == input)
    }

    fn note(&mut self, inputs: &[Input], name: &str, location: &Location) {
        for &input in inputs {
            if !self.has(input) {
                let (name, location) = (name.into(), location.clone());
                self.witnesses.push(Witness {
                    input,
                    name,
                    through: None,
                    location,
                });
            }
        }
    }

    fn inherit(&mut self, other: &Self, through: Option<&str>, location: &Location) {
        for witness in &other.witnesses {
            if !self.has(witness.input) {
                let (through, location) = (through.map(Rc::from), location.clone());
                self.witnesses.push(Witness {
                    through,
                    location,
                    ..witness.clone()
                });
            }
        }
    }
}

impl Checker<'_> {
    /// Passes a whole expression, unless it depends on something `refused` or is too large.
    pub(super) fn admit(
        &mut self,
        value: Typed,
        subject: &str,
        refused: &[Input],
    ) -> Option<Typed> {
        let summary = self.summary(&value.expr);
        self.count(&summary, &value.expr.location)?;
        let Some(witness) = refused.iter().find_map(|&input| summary.find(input)) else {
            return Some(value);
        };
        let through = witness
            .through
            .as_ref()
            .map_or(String::new(), |name| format!(" (through `{name}`)"));
        let (name, objection) = (&witness.name, witness.input.objection());
        self.fail(
            &witness.location,
            format!("{subject} cannot use `{name}`{through}: {objection}"),
        )
    }

    fn count(&mut self, summary: &Summary, location: &Location) -> Option<()> {
        self.operations = self.operations.saturating_add(summary.operations);
        let message = if summary.depth > limits::DEPTH {
            format!(
                "with all that it reads, this is more than {} operations deep",
                limits::DEPTH
            )
        } else if self.operations > limits::OPERATIONS {
            let limit = limits::OPERATIONS;
            format!(
                "with its calls of functions written out, the model has over {limit} operations"
            )
        } else {
            return Some(());
        };
        if !std::mem::replace(&mut self.too_large, true) {
            self.errors.error(location, message);
        }
        None
    }

    pub(super) fn summary(&self, expr: &Expr) -> Summary {
        let mut summary = Summary::default();
        summary.depth = self.visit(expr, &mut summary);
        summary
    }

    /// Returns the depth.
    fn visit(&self, expr: &Expr, summary: &mut Summary) -> usize {
        summary.operations = summary.operations.saturating_add(1);
        let mut deepest = 0;
        expr.for_each_operand(|operand| deepest = deepest.max(self.visit(operand, summary)));
        1 + deepest + self.note_node(expr, summary)
    }

    /// Notes what one node reads, and returns the depth of what it refers to.
    fn note_node(&self, expr: &Expr, summary: &mut Summary) -> usize {
        use Input::*;
        let (model, at) = (&self.model, &expr.location);
        match &expr.kind {
            ExprKind::Parameter(index) => {
                summary.note(&[Parameter], &model.parameters[*index].name.text, at)
            }
            ExprKind::Variable(index) => {
                let variable = &model.variables[*index];
                summary.note(&variable_inputs(variable), &variable.name.text, at);
            }
            ExprKind::Port(index) => {
                let port = &model.ports[*index];
                let name = super::names::suffixed(&port.name.text, port.side);
                summary.note(&[Runtime, State, Individual, Changing], &name, at);
            }
            ExprKind::Special(special) => {
                let name = SPECIALS
                    .iter()
                    .find(|entry| entry.1 == *special)
                    .map_or("?", |entry| entry.0);
                summary.note(special_inputs(*special), name, at);
            }
            ExprKind::Noise(index) => {
                summary.note(
                    &[Runtime, State, Individual, Changing, Noise],
                    &model.noises[*index].name,
                    at,
                );
            }
            ExprKind::Table { table, .. } => {
                summary.note(
                    &[Runtime, Changing, Late],
                    &model.tables[*table].name.text,
                    at,
                );
            }
            ExprKind::Random { draw, .. } => {
                summary.note(&[Runtime, Changing, Draw], draw_name(draw), at)
            }
            ExprKind::Temporary(index) => summary.inherit(&self.temporary_inputs[*index], None, at),
            ExprKind::Subexpression(index) => {
                let (name, inputs) = (
                    &model.subexpressions[*index].name.text,
                    &self.subexpression_inputs[*index],
                );
                summary.note(&[Runtime, State], name, at);
                summary.inherit(inputs, Some(name), at);
                return inputs.depth;
            }
            ExprKind::Call { function, .. } => {
                let inputs = &self.signatures[*function].inputs;
                summary.inherit(inputs, Some(&model.functions[*function].name.text), at);
                summary.operations = summary.operations.saturating_add(inputs.operations);
                return inputs.depth;
            }
            _ => {}
        }
        0
    }
}

fn variable_inputs(variable: &Variable) -> Vec<Input> {
    let supplied = matches!(variable.role, Role::Linked | Role::Held);
    let event_driven = matches!(variable.dynamics, Some(Dynamics::EventDriven(_)));
    let kinds = [
        (Input::Runtime, true),
        (Input::State, true),
        (Input::Individual, !variable.shared),
        (
            Input::Shared,
            variable.shared && variable.role != Role::Hidden,
        ),
        (Input::Changing, variable.role != Role::Constant),
        (Input::EventDriven, event_driven),
        (
            Input::ClockDriven,
            supplied || (variable.dynamics.is_some() && !event_driven),
        ),
        (Input::Late, supplied),
    ];
    kinds
        .into_iter()
        .filter_map(|(input, applies)| applies.then_some(input))
        .collect()
}

fn special_inputs(special: Special) -> &'static [Input] {
    use Input::*;
    match special {
        Special::Dt | Special::Size | Special::PreSize | Special::PostSize => &[Runtime],
        Special::Time | Special::Step => &[Runtime, Changing],
        Special::I | Special::J | Special::Incoming | Special::Outgoing => {
            &[Runtime, State, Individual]
        }
        Special::Substeps | Special::FailedSubsteps => &[Runtime, State, Individual, Changing],
        Special::Multisynaptic | Special::Delay => &[Runtime, State, Individual],
        Special::LastSpike | Special::NotRefractory | Special::LastUpdate => {
            &[Runtime, State, Individual, Changing]
        }
    }
}

fn draw_name(draw: &Draw) -> &'static str {
    match draw {
        Draw::Uniform => "rand",
        Draw::Normal => "randn",
        Draw::Poisson(_) => "poisson",
    }
}
