//! The first pass: every name is taken, and whatever needs no expression is defined.

use neuron_contract::Side;

use super::Checker;
use super::flags::Flag;
use super::names::{Meaning, suffixed};
use super::spelling::name;
use super::typed::{Shape, placeholder};
use super::unit::Prefixes;
use crate::model::{Dynamics, ExprKind, Name, Port, Role, Table, Type, Variable};
use crate::syntax::ast::{self, Declaration, Equation, Form, Word};
use crate::syntax::print::Printer;

/// What is left for later passes.
#[derive(Default)]
pub(super) struct Declared<'a> {
    pub values: Vec<Value<'a>>,
    /// Variables with their right sides, and whether their unit is known.
    pub dynamics: Vec<(usize, &'a ast::Expr, Option<Shape>)>,
    pub summed: Vec<(&'a Declaration, &'a ast::Expr)>,
}

/// A definition that must be checked before those that read it.
pub(super) enum Value<'a> {
    Parameter(&'a ast::Parameter),
    Function(&'a ast::Function),
    Subexpression(&'a Equation, &'a ast::Expr, Vec<Flag>),
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self) -> Declared<'a> {
        let (ast, mut declared) = (self.ast, Declared::default());
        for (side, entries) in [(Side::Pre, &ast.pre), (Side::Post, &ast.post)] {
            entries
                .iter()
                .for_each(|entry| self.declare_port(entry, side));
        }
        for parameter in &ast.parameters {
            let claimed = self.claim(&parameter.name);
            declared
                .values
                .extend(claimed.map(|()| Value::Parameter(parameter)));
        }
        for table in &ast.tables {
            if self.claim_callable(&table.declaration.name).is_some() {
                self.declare_table(table);
            }
        }
        for function in &ast.functions {
            let claimed = self.claim_callable(&function.declaration.name);
            declared
                .values
                .extend(claimed.map(|()| Value::Function(function)));
        }
        for equation in &ast.equations {
            self.declare_equation(equation, &mut declared);
        }
        declared
    }

    fn claim_callable(&mut self, name: &Word) -> Option<()> {
        if name.text == "floordiv" {
            return self.fail(
                &name.location,
                "`floordiv` has a built-in meaning; choose another name",
            );
        }
        self.claim(name)
    }

    fn declare_port(&mut self, entry: &Declaration, side: Side) {
        let full = Word {
            text: suffixed(&entry.name.text, side),
            ..entry.name.clone()
        };
        if self.claim(&full).is_none() {
            return;
        }
        let shape = self.shape(&entry.unit, Prefixes::Refused);
        let port = ExprKind::Port(self.model.ports.len());
        let meaning = shape.map(|shape| Meaning::Value(shape.of(port, &full.location)));
        if side == Side::Post
            && !self.is_reserved(&entry.name.text)
            && self.claim(&entry.name).is_some()
        {
            self.bind(&entry.name.text, meaning.clone());
        }
        self.bind(&full.text, meaning);
        let shape @ Shape { ty, dimension } = shape.unwrap_or(Shape::NUMBER);
        let name = name(
            &entry.name,
            &entry.docs,
            format!("{} : {}", full.text, shape.spelling()),
        );
        self.model.ports.push(Port {
            name,
            side,
            ty,
            dimension,
            written: false,
        });
    }

    fn declare_table(&mut self, table: &ast::Table) {
        let Declaration {
            name: word,
            docs,
            unit,
        } = &table.declaration;
        let shape = self.shape(unit, Prefixes::Allowed);
        if shape.is_some_and(|shape| shape.ty != Type::Real) {
            self.errors.error(
                &unit.location,
                "a table holds real numbers; give it the unit `1`",
            );
        }
        self.bind(
            &word.text,
            shape.map(|_| Meaning::Table(self.model.tables.len())),
        );
        let dimension = shape.unwrap_or(Shape::NUMBER).dimension;
        let arguments = if table.indexed { "t, i" } else { "t" };
        let name = name(
            word,
            docs,
            format!("{}({arguments}) : {dimension}", word.text),
        );
        self.model.tables.push(Table {
            name,
            dimension,
            indexed: table.indexed,
            read_at: [false; 2],
        });
    }

    fn declare_equation(&mut self, equation: &'a Equation, declared: &mut Declared<'a>) {
        let flags = self.flags(equation);
        let word = &equation.declaration.name;
        if let (Form::Subexpression(value), true) = (&equation.form, flags.contains(&Flag::Summed))
        {
            return declared.summed.push((&equation.declaration, value));
        }
        let meaning = self.names.get(&word.text);
        let is_port =
            matches!(meaning, Some(Meaning::Value(v)) if matches!(v.expr.kind, ExprKind::Port(_)));
        if is_port && matches!(equation.form, Form::Subexpression(_)) {
            let message = format!(
                "`{}` is a neuron's variable; to add to it, flag this `(summed)`",
                word.text
            );
            return self.errors.error(&word.location, message);
        }
        if self.claim(word).is_none() {
            return;
        }
        if word.text.starts_with('_') {
            self.errors.error(
                &word.location,
                "names that start with `_` are kept for the simulator",
            );
        } else if word.text == "delay" && self.is_synapse() {
            let message = "a synapse cannot define `delay`; delays are set on the projection";
            self.errors.error(&word.location, message);
        }
        match &equation.form {
            Form::Subexpression(value) => declared
                .values
                .push(Value::Subexpression(equation, value, flags)),
            Form::Variable => _ = self.declare_variable(equation, &flags),
            Form::Derivative(value) | Form::Map(value) => {
                let index = self.model.variables.len();
                declared
                    .dynamics
                    .push((index, value, self.declare_variable(equation, &flags)));
            }
        }
    }

    /// Adds a variable, with a placeholder for its right side.
    fn declare_variable(&mut self, equation: &Equation, flags: &[Flag]) -> Option<Shape> {
        let Declaration {
            name: word, unit, ..
        } = &equation.declaration;
        let mut shape = self.shape(unit, Prefixes::Refused);
        if matches!(equation.form, Form::Derivative(_)) && shape.is_some_and(|s| s.ty != Type::Real)
        {
            shape = self.fail(
                &unit.location,
                format!("a differential equation cannot be {unit}; write `1`"),
            );
        }
        let kind = ExprKind::Variable(self.model.variables.len());
        self.bind(
            &word.text,
            shape.map(|shape| Meaning::Value(shape.of(kind, &word.location))),
        );

        let Shape { ty, dimension } = shape.unwrap_or(Shape::NUMBER);
        let role = if flags.contains(&Flag::Linked) {
            Role::Linked
        } else if flags.contains(&Flag::Constant) {
            Role::Constant
        } else {
            Role::Plain
        };
        let pending = placeholder(ty, &word.location);
        let dynamics = match equation.form {
            Form::Derivative(_) if flags.contains(&Flag::EventDriven) => {
                Some(Dynamics::EventDriven(pending))
            }
            Form::Derivative(_) => Some(Dynamics::Derivative(pending)),
            Form::Map(_) => Some(Dynamics::Map(pending)),
            Form::Variable | Form::Subexpression(_) => None,
        };
        self.model.variables.push(Variable {
            name: equation_name(equation),
            ty,
            dimension,
            role,
            // A link is followed for each neuron, even if all lead to one value.
            shared: flags.contains(&Flag::Shared) && role != Role::Linked,
            frozen_when_refractory: flags.contains(&Flag::UnlessRefractory)
                && self.ast.refractory.is_some(),
            dynamics,
        });
        shape
    }
}

pub(super) fn equation_name(equation: &Equation) -> Name {
    let Declaration {
        name: word,
        docs,
        unit,
    } = &equation.declaration;
    name(
        word,
        docs,
        Printer::PLAIN.equation(equation, &Printer::PLAIN.expr(unit)),
    )
}
