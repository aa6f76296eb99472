//! Parameters, functions and subexpressions, which may be written in any order.

mod order;

use std::collections::HashMap;

use super::Checker;
use super::declare::{Value, equation_name};
use super::flags::Flag;
use super::inputs::{Input, Summary};
use super::names::{Local, Meaning, Signature};
use super::spelling::name;
use super::typed::{Shape, Typed, placeholder};
use super::unit::Prefixes;
use crate::model::*;
use crate::syntax::ast::{self, Word};
use crate::syntax::print::Printer;

impl Value<'_> {
    fn name(&self) -> &Word {
        match self {
            Self::Parameter(parameter) => &parameter.name,
            Self::Function(function) => &function.declaration.name,
            Self::Subexpression(equation, ..) => &equation.declaration.name,
        }
    }

    /// The positions of the values that this one reads or calls.
    fn reads(&self, values: &[Self], positions: &HashMap<&str, usize>) -> Vec<usize> {
        let (expr, arguments) = match self {
            Self::Parameter(parameter) => (&parameter.default, [].as_slice()),
            Self::Subexpression(_, value, _) => (*value, [].as_slice()),
            Self::Function(function) => match &function.body {
                ast::FunctionBody::Expr(body) => (body, function.arguments.as_slice()),
                ast::FunctionBody::Rust(_) => return Vec::new(),
            },
        };
        let mut reads = Vec::new();
        expr.for_each_name(&mut |name, called| {
            let shadowed = !called && arguments.iter().any(|argument| argument.name.text == name);
            // A subexpression may be called `max` and still call the built-in function.
            let meant =
                |position: &usize| !called || matches!(values[*position], Self::Function(_));
            reads.extend(
                positions
                    .get(name)
                    .copied()
                    .filter(|p| !shadowed && meant(p)),
            );
        });
        reads
    }
}

impl Checker<'_> {
    pub(super) fn define_values(&mut self, values: &[Value<'_>]) {
        let positions = values
            .iter()
            .enumerate()
            .map(|(at, v)| (v.name().text.as_str(), at))
            .collect();
        let reads: Vec<_> = values
            .iter()
            .map(|value| value.reads(values, &positions))
            .collect();
        let order = order::sort(&reads);
        for cycle in &order.cycles {
            let first = values[cycle[0]].name();
            let names: Vec<&str> = cycle
                .iter()
                .map(|&at| values[at].name().text.as_str())
                .collect();
            let (name, path) = (&first.text, names.join(" -> "));
            let message =
                format!("`{name}` is defined in terms of itself, in a cycle: {path} -> {name}");
            self.errors.error(&first.location, message);
        }
        for position in order.nodes {
            match &values[position] {
                Value::Parameter(parameter) => self.parameter(parameter),
                Value::Function(function) => self.function(function),
                Value::Subexpression(equation, value, flags) => {
                    self.subexpression(equation, value, flags)
                }
            }
        }
    }

    fn parameter(&mut self, parameter: &ast::Parameter) {
        let ast::Parameter {
            name: word,
            docs,
            default,
        } = parameter;
        self.lenient = true;
        let subject = format!("the default of `{}`", word.text);
        let value = self
            .expr(default)
            .and_then(|value| self.admit(value, &subject, &[Input::Runtime]));
        self.lenient = false;

        let reference = ExprKind::Parameter(self.model.parameters.len());
        let meaning = value.as_ref().map(|value| {
            let stored = if value.expr.ty == Type::Boolean {
                Shape::NUMBER
            } else {
                value.shape()
            };
            let expr = stored
                .of(reference, &word.location)
                .converted(value.expr.ty);
            Meaning::Value(Typed {
                expr,
                dimension: value.dimension,
                constant: value.constant,
            })
        });
        self.bind(&word.text, meaning);
        let value = value.unwrap_or_else(|| Shape::NUMBER.number(0.0, &word.location));
        self.model.parameters.push(Parameter {
            name: name(
                word,
                docs,
                format!("{} = {}", word.text, Printer::PLAIN.expr(default)),
            ),
            dimension: value.dimension,
            boolean: value.expr.ty == Type::Boolean,
            default: value.converted(Type::Real),
        });
    }

    fn function(&mut self, function: &ast::Function) {
        let ast::Declaration {
            name: word,
            docs,
            unit,
        } = &function.declaration;
        let arguments = self.arguments(&function.arguments);
        let result = self.shape(unit, Prefixes::Refused);
        let model_sites = std::mem::take(&mut self.model.sites);
        let (body, inputs) = match &function.body {
            ast::FunctionBody::Rust(path) => (FunctionBody::Rust(path.clone()), Summary::default()),
            ast::FunctionBody::Expr(body) => {
                let subject = format!("the function `{}`", word.text);
                let body = self.right_side(body, result, &subject, &[Input::State]);
                let inputs = self.summary(&body);
                (FunctionBody::Expr(body), inputs)
            }
        };
        let sites = std::mem::replace(&mut self.model.sites, model_sites);
        self.locals.clear();
        let Some((arguments, result)) = arguments.zip(result) else {
            return;
        };
        self.bind(&word.text, Some(Meaning::Function(self.signatures.len())));
        let signature = Signature {
            arguments,
            result,
            sites,
            inputs,
        };
        let name = name(word, docs, function_source(function, &signature));
        self.signatures.push(signature);
        self.model.functions.push(Function { name, body });
    }

    /// Brings the arguments of a function into scope.
    fn arguments(&mut self, arguments: &[ast::Declaration]) -> Option<Vec<Shape>> {
        let mut shapes = Vec::new();
        for (position, ast::Declaration { name, unit, .. }) in arguments.iter().enumerate() {
            let shape = self.shape(unit, Prefixes::Refused);
            let value = shape.map(|shape| shape.of(ExprKind::Argument(position), &name.location));
            if self
                .locals
                .insert(name.text.clone(), Local { value, read: false })
                .is_some()
            {
                self.errors.error(
                    &name.location,
                    format!("the argument `{}` is given twice", name.text),
                );
            }
            shapes.push(shape);
        }
        shapes.into_iter().collect()
    }

    fn subexpression(&mut self, equation: &ast::Equation, value: &ast::Expr, flags: &[Flag]) {
        let word = &equation.declaration.name;
        let shape = self.shape(&equation.declaration.unit, Prefixes::Refused);
        let (shared, held) = (
            flags.contains(&Flag::Shared),
            flags.contains(&Flag::ConstantOverDt),
        );
        let (subject, refused) = match (shared, held) {
            (true, _) => ("the shared subexpression", [Input::Individual].as_slice()),
            (_, true) => (
                "the `(constant over dt)` subexpression",
                [Input::Noise].as_slice(),
            ),
            _ => ("the subexpression", [].as_slice()),
        };
        let value = self.right_side(value, shape, &format!("{subject} `{}`", word.text), refused);
        let inputs = self.summary(&value);
        let (name, dimension) = (
            equation_name(equation),
            shape.unwrap_or(Shape::NUMBER).dimension,
        );

        // A draw for all can only be made once a step, before anything reads it.
        let reference = if held || (shared && inputs.has(Input::Draw)) {
            self.hold(
                name,
                Shape {
                    ty: value.ty,
                    dimension,
                },
                shared,
                value,
            )
        } else {
            let noisy = inputs.has(Input::Noise);
            self.subexpression_inputs.push(inputs);
            self.model.subexpressions.push(Subexpression {
                name,
                dimension,
                noisy,
                value,
            });
            ExprKind::Subexpression(self.model.subexpressions.len() - 1)
        };
        self.bind(
            &word.text,
            shape.map(|shape| Meaning::Value(shape.of(reference, &word.location))),
        );
    }

    fn hold(&mut self, name: Name, shape: Shape, shared: bool, value: Expr) -> ExprKind {
        let index = self.made_up_variable(name, shape, Role::Held, shared);
        let hold = &mut self.model.hold;
        let statements = if shared {
            &mut hold.shared
        } else {
            &mut hold.each
        };
        statements.push(Statement {
            target: Target::Variable(index),
            update: Update::Set,
            value,
        });
        ExprKind::Variable(index)
    }

    /// Adds storage that the modeller did not ask for.
    pub(super) fn made_up_variable(
        &mut self,
        name: Name,
        shape: Shape,
        role: Role,
        shared: bool,
    ) -> usize {
        let Shape { ty, dimension } = shape;
        let (frozen_when_refractory, dynamics) = (false, None);
        let variable = Variable {
            name,
            ty,
            dimension,
            role,
            shared,
            frozen_when_refractory,
            dynamics,
        };
        self.model.variables.push(variable);
        self.model.variables.len() - 1
    }

    /// Checks the whole of an expression whose shape has been declared.
    pub(super) fn right_side(
        &mut self,
        expr: &ast::Expr,
        shape: Option<Shape>,
        subject: &str,
        refused: &[Input],
    ) -> Expr {
        let value = self
            .expr(expr)
            .and_then(|value| self.admit(value, subject, refused));
        let fitted = value
            .zip(shape)
            .and_then(|(value, shape)| self.fit(value, shape, || subject.to_owned()));
        fitted.unwrap_or_else(|| placeholder(shape.unwrap_or(Shape::NUMBER).ty, &expr.location))
    }
}

fn function_source(function: &ast::Function, signature: &Signature) -> String {
    let arguments: Vec<String> = (function.arguments.iter().zip(&signature.arguments))
        .map(|(argument, shape)| format!("{} : {}", argument.name.text, shape.spelling()))
        .collect();
    let body = match &function.body {
        ast::FunctionBody::Expr(body) => Printer::PLAIN.expr(body),
        ast::FunctionBody::Rust(path) => format!("rust({})", path.to_string().replace(' ', "")),
    };
    let (name, result) = (&function.declaration.name.text, signature.result.spelling());
    format!("{name}({}) = {body} : {result}", arguments.join(", "))
}
