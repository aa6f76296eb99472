//! The normal form of a model, which tells whether a checkpoint belongs to it.
//!
//! `dv/dt=-(v)/tau:volt` and the same in tokens both become `dv/dt = -v/tau : volt`.

use std::collections::HashMap;

use neuron_contract::Side;

use super::names::suffixed;
use super::typed::Shape;
use crate::model::{Model, Name, Type};
use crate::syntax::ast::{Ast, Statement};
use crate::syntax::print::Printer;
use crate::units::Dimension;

pub(super) fn normal_form(ast: &Ast, model: &Model, former_functions: &[String]) -> String {
    let units = units(model);
    let mut aliases: HashMap<&str, String> =
        [("true", "True".to_owned()), ("false", "False".to_owned())].into();
    aliases.retain(|name, _| !units.contains_key(*name));
    let targets = model.ports.iter().filter(|port| port.side == Side::Post);
    aliases.extend(targets.map(|port| {
        (
            port.name.text.as_str(),
            suffixed(&port.name.text, Side::Post),
        )
    }));
    let rename = |name: &str| {
        aliases
            .get(name)
            .cloned()
            .unwrap_or_else(|| name.to_owned())
    };
    let mut lines = Lines {
        printer: Printer(&rename),
        text: String::new(),
    };

    for port in &model.ports {
        lines.add("neuron", &port.name.source);
    }
    for Name { text, .. } in model.parameters.iter().map(|parameter| &parameter.name) {
        lines.add("parameter", &format!("{text} : {}", units[text]));
    }
    model
        .tables
        .iter()
        .for_each(|table| lines.add("table", &table.name.source));
    for Name { text, source, .. } in model.functions.iter().map(|function| &function.name) {
        let opening = format!("{text}(");
        let former = former_functions.iter().find(|it| it.starts_with(&opening));
        lines.add("function", former.unwrap_or(source));
    }
    for equation in &ast.equations {
        let unit = units
            .get(&equation.declaration.name.text)
            .map_or("?", String::as_str);
        lines.add("equation", &lines.printer.equation(equation, unit));
    }
    lines.behaviour(ast, model);
    lines.text
}

struct Lines<'a> {
    printer: Printer<'a>,
    text: String,
}

impl Lines<'_> {
    fn add(&mut self, label: &str, line: &str) {
        self.text.extend([label, ": ", line, "\n"]);
    }

    fn statements(&mut self, label: &str, statements: &[Statement]) {
        statements
            .iter()
            .for_each(|statement| self.add(label, &self.printer.statement(statement)));
    }

    fn behaviour(&mut self, ast: &Ast, model: &Model) {
        self.statements("initial", &ast.initial);
        for (label, value) in [
            ("threshold", &ast.threshold),
            ("refractory", &ast.refractory),
        ] {
            value
                .iter()
                .for_each(|value| self.add(label, &self.printer.expr(value)));
        }
        ast.reset
            .iter()
            .for_each(|(_, statements)| self.statements("reset", statements));
        for event in &ast.events {
            self.add(
                &format!("event {}", event.name.text),
                &self.printer.expr(&event.condition),
            );
            self.statements(&format!("on {}", event.name.text), &event.statements);
        }
        for pathway in &model.pathways {
            let trigger = format!("{} of {}", pathway.event, pathway.side.name());
            self.add(&format!("pathway {}", pathway.name.text), &trigger);
        }
        for pathway in ast.on_pre.iter().chain(&ast.on_post).chain(&ast.pathways) {
            self.statements(&pathway.name.text, &pathway.statements);
        }
        for regular in &ast.regularly {
            self.add("every", &self.printer.expr(&regular.every));
            if let Some(condition) = &regular.condition {
                self.add("where", &self.printer.expr(condition));
            }
            self.statements("regularly", &regular.statements);
        }
        self.statements("tolerance", &ast.tolerances);
    }
}

/// The one spelling of the unit of each name.
fn units(model: &Model) -> HashMap<String, String> {
    let entry = |name: &str, ty: Type, dimension: Dimension| {
        (name.to_owned(), Shape { ty, dimension }.spelling())
    };
    let parameters = model.parameters.iter().map(|item| {
        entry(
            &item.name.text,
            if item.boolean {
                Type::Boolean
            } else {
                Type::Real
            },
            item.dimension,
        )
    });
    parameters
        .chain(
            model
                .variables
                .iter()
                .map(|item| entry(&item.name.text, item.ty, item.dimension)),
        )
        .chain(
            model
                .subexpressions
                .iter()
                .map(|item| entry(&item.name.text, item.value.ty, item.dimension)),
        )
        .chain(model.ports.iter().map(|item| {
            entry(
                &suffixed(&item.name.text, item.side),
                item.ty,
                item.dimension,
            )
        }))
        .collect()
}
