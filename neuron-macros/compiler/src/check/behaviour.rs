//! What a model does in a step: its equations, sums, events and statements.

use std::collections::HashSet;

use super::Checker;
use super::inputs::Input;
use super::names::Meaning;
use super::spelling::name;
use super::statements::Occasion;
use super::typed::{Shape, placeholder};
use super::unit::Prefixes;
use crate::model::*;
use crate::syntax::ast::{self, Form, Word};
use crate::syntax::print::Printer;
use crate::units::Dimension;

impl Checker<'_> {
    pub(super) fn dynamics(&mut self, equations: &[(usize, &ast::Expr, Option<Shape>)]) {
        for &(index, value, shape) in equations {
            let variable = &self.model.variables[index];
            let rate = shape.map(|shape| Shape::real(shape.dimension / Dimension::TIME));
            let derivative = format!("the right side of d{}/dt", variable.name.text);
            let dynamics = match variable.dynamics {
                Some(Dynamics::EventDriven(_)) => {
                    let refused = [Input::Noise, Input::Draw, Input::ClockDriven];
                    Dynamics::EventDriven(self.right_side(value, rate, &derivative, &refused))
                }
                Some(Dynamics::Map(_)) => {
                    let subject = format!("the right side of {}(t + dt)", variable.name.text);
                    Dynamics::Map(self.right_side(
                        value,
                        shape,
                        &subject,
                        &[Input::Noise, Input::EventDriven],
                    ))
                }
                _ => Dynamics::Derivative(self.right_side(
                    value,
                    rate,
                    &derivative,
                    &[Input::EventDriven],
                )),
            };
            self.model.variables[index].dynamics = Some(dynamics);
        }
        self.plain_noise_once();
    }

    /// As in Brian2, since it would be unclear whether two equations share the noise.
    fn plain_noise_once(&mut self) {
        let mut users = self.ast.equations.iter().filter(|equation| {
            let (Form::Derivative(value) | Form::Subexpression(value)) = &equation.form else {
                return false;
            };
            let mut found = false;
            value.for_each_name(&mut |name, _| found |= name == "xi");
            found
        });
        if let (Some(first), Some(second)) = (users.next(), users.next()) {
            let message = format!(
                "`xi` is already used in the equation of `{}`; write `xi_a` in both for the same noise, \
                 or `xi_a` and `xi_b` for independent noise",
                first.declaration.name.text
            );
            self.errors
                .error(&second.declaration.name.location, message);
        }
    }

    pub(super) fn summed(&mut self, equations: &[(&ast::Declaration, &ast::Expr)]) {
        for &(ast::Declaration { name, unit, .. }, value) in equations {
            let shape = self.shape(unit, Prefixes::Refused);
            let subject = format!("the summed equation of `{}`", name.text);
            let refused = [Input::Noise, Input::EventDriven];
            let value = self.right_side(value, shape, &subject, &refused);
            if let Some(port) = self.summed_port(name, shape) {
                self.model.ports[port].written = true;
                self.model.summed.push(Summed { port, value });
            }
        }
    }

    fn summed_port(&mut self, name: &Word, shape: Option<Shape>) -> Option<usize> {
        let text = &name.text;
        let has_side = text.ends_with("_pre") || text.ends_with("_post");
        let port = match self.names.get(text) {
            Some(Meaning::Faulty) if has_side => return None,
            None if has_side => return self.unknown(text, &name.location),
            Some(Meaning::Value(port)) if has_side => Some((&port.expr.kind, port.shape())),
            _ => None,
        };
        let message = match port {
            Some((ExprKind::Port(_), declared)) if declared.ty == Type::Boolean => {
                format!(
                    "`{text}` is {}, but only numbers can be summed",
                    declared.spelling()
                )
            }
            Some((ExprKind::Port(_), declared)) if declared != shape? => {
                format!(
                    "`{text}` is declared with unit {}, but summed with {}",
                    declared.spelling(),
                    shape?.spelling()
                )
            }
            Some((&ExprKind::Port(port), _))
                if self.model.summed.iter().all(|s| s.port != port) =>
            {
                return Some(port);
            }
            Some((ExprKind::Port(_), _)) => {
                format!("`{text}` is summed twice; add the two terms in one equation")
            }
            _ => format!("a summed equation sets a neuron's variable, as in `{text}_post = ...`"),
        };
        self.fail(&name.location, message)
    }

    pub(super) fn behaviour(&mut self) {
        let ast = self.ast;
        self.model.refractory = ast.refractory.as_ref().map(|value| self.refractory(value));
        self.events();
        self.pathways();
        for ast::Regular {
            every,
            condition,
            statements,
        } in &ast.regularly
        {
            let refused = [Input::Individual, Input::Changing];
            let interval = self.right_side(every, Some(Shape::TIME), "the interval", &refused);
            let statements = Block {
                condition: (condition.as_ref()).map(|it| self.condition(it, "the condition")),
                ..self.block(statements, Occasion::Interval)
            };
            self.model.regular.push(Regular {
                interval,
                statements,
            });
        }
        // Last, so that a change to the start values leaves the sites of all other draws alone.
        self.model.initial = self.block(&ast.initial, Occasion::Start);
    }

    fn refractory(&mut self, expr: &ast::Expr) -> Refractory {
        match self
            .expr(expr)
            .and_then(|value| self.admit(value, "`refractory`", &[Input::Noise]))
        {
            Some(value) if value.expr.ty == Type::Boolean => return Refractory::While(value.expr),
            Some(value) if value.dimension == Dimension::TIME => {
                return Refractory::Period(value.expr);
            }
            Some(value) => {
                let unit = value.dimension;
                let message = format!(
                    "`refractory` must be a time or a condition, but {expr} has unit {unit}"
                );
                self.errors.error(&expr.location, message);
            }
            None => {}
        }
        Refractory::While(placeholder(Type::Boolean, &expr.location))
    }

    fn events(&mut self) {
        let ast = self.ast;
        if let Some(threshold) = &ast.threshold {
            let spike = Word {
                text: "spike".to_owned(),
                location: threshold.location.clone(),
            };
            let reset = ast
                .reset
                .as_ref()
                .map_or([].as_slice(), |(_, statements)| statements);
            self.event(
                name(&spike, &[], Printer::PLAIN.expr(threshold)),
                "the threshold",
                threshold,
                reset,
            );
        } else if let Some((location, statements)) = &ast.reset {
            self.errors
                .error(location, "a reset needs a `threshold:` to trigger it");
            self.block(statements, Occasion::Event);
        }
        let mut seen = HashSet::new();
        for ast::Event {
            name: word,
            docs,
            condition,
            statements,
        } in &ast.events
        {
            if word.text == "spike" {
                self.errors.error(
                    &word.location,
                    "the event `spike` is defined by `threshold:` and `reset:`",
                );
            } else if !seen.insert(&word.text) {
                self.errors.error(
                    &word.location,
                    format!("the event `{}` is defined twice", word.text),
                );
            } else {
                let subject = format!("the trigger of `{}`", word.text);
                self.event(
                    name(word, docs, Printer::PLAIN.expr(condition)),
                    &subject,
                    condition,
                    statements,
                );
            }
        }
    }

    fn event(
        &mut self,
        name: Name,
        subject: &str,
        condition: &ast::Expr,
        statements: &[ast::Statement],
    ) {
        let condition = self.condition(condition, subject);
        let statements = self.block(statements, Occasion::Event);
        self.model.events.push(Event {
            name,
            condition,
            statements,
        });
    }

    fn condition(&mut self, condition: &ast::Expr, subject: &str) -> Expr {
        let checked = self
            .operand(condition)
            .and_then(|operand| self.truth(operand, subject));
        let checked = checked.and_then(|value| self.admit(value, subject, &[Input::Noise]));
        checked.map_or_else(
            || placeholder(Type::Boolean, &condition.location),
            |value| value.expr,
        )
    }

    fn pathways(&mut self) {
        let ast = self.ast;
        let mut seen = HashSet::from(["on_pre", "on_post"]);
        let mut all: Vec<&ast::Pathway> = ast.on_pre.iter().chain(&ast.on_post).collect();
        for pathway in &ast.pathways {
            let Word { text, location } = &pathway.name;
            if seen.insert(text) {
                all.push(pathway);
            } else {
                self.errors.error(
                    location,
                    format!("the name `{text}` is already that of a pathway"),
                );
            }
        }
        all.sort_by_key(|pathway| pathway.side);
        for ast::Pathway {
            name: word,
            docs,
            side,
            event,
            statements,
        } in all
        {
            let source: Vec<String> = statements
                .iter()
                .map(|s| Printer::PLAIN.statement(s))
                .collect();
            let statements = self.block(statements, Occasion::Event);
            let name = name(word, docs, source.join("; "));
            self.model.pathways.push(Pathway {
                name,
                side: *side,
                event: event.clone(),
                statements,
            });
        }
    }
}
