//! Calls of built-in functions, of the model's own, and of tables.

use super::Checker;
use super::expr::Operand;
use super::names::Meaning;
use super::typed::{Shape, Typed, numeric};
use crate::diagnostics::Location;
use crate::model::{Builtin, Draw, Expr, ExprKind, FunctionBody, Special, Type};
use crate::suggest;
use crate::syntax::ast::{self, Word};
use crate::units::Dimension;

/// How a built-in function treats units and types.
#[derive(Clone, Copy)]
enum Rule {
    /// From a plain real number to another.
    Plain(Builtin),
    /// This many arguments of one unit, which the result has too.
    KeepsUnit(Builtin, usize),
    /// Two or more arguments of one unit.
    Extreme(Builtin),
    Sign,
    Sqrt,
    Int,
    Timestep,
    Rand,
    Randn,
    Poisson,
}

const BUILTINS: [(&str, Rule); 28] = [
    ("exp", Rule::Plain(Builtin::Exp)),
    ("expm1", Rule::Plain(Builtin::Expm1)),
    ("exprel", Rule::Plain(Builtin::Exprel)),
    ("log", Rule::Plain(Builtin::Log)),
    ("log10", Rule::Plain(Builtin::Log10)),
    ("log1p", Rule::Plain(Builtin::Log1p)),
    ("sin", Rule::Plain(Builtin::Sin)),
    ("cos", Rule::Plain(Builtin::Cos)),
    ("tan", Rule::Plain(Builtin::Tan)),
    ("sinh", Rule::Plain(Builtin::Sinh)),
    ("cosh", Rule::Plain(Builtin::Cosh)),
    ("tanh", Rule::Plain(Builtin::Tanh)),
    ("arcsin", Rule::Plain(Builtin::Arcsin)),
    ("arccos", Rule::Plain(Builtin::Arccos)),
    ("arctan", Rule::Plain(Builtin::Arctan)),
    ("abs", Rule::KeepsUnit(Builtin::Abs, 1)),
    ("floor", Rule::KeepsUnit(Builtin::Floor, 1)),
    ("ceil", Rule::KeepsUnit(Builtin::Ceil, 1)),
    ("clip", Rule::KeepsUnit(Builtin::Clip, 3)),
    ("min", Rule::Extreme(Builtin::Min)),
    ("max", Rule::Extreme(Builtin::Max)),
    ("sign", Rule::Sign),
    ("sqrt", Rule::Sqrt),
    ("int", Rule::Int),
    ("timestep", Rule::Timestep),
    ("rand", Rule::Rand),
    ("randn", Rule::Randn),
    ("poisson", Rule::Poisson),
];

pub(super) fn builtin_names() -> impl Iterator<Item = &'static str> {
    BUILTINS.iter().map(|entry| entry.0).chain(["floordiv"])
}

struct Call<'a> {
    name: &'a Word,
    arguments: Vec<Operand<'a>>,
    at: &'a Location,
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Word,
        arguments: &[ast::Expr],
        at: &Location,
    ) -> Option<Typed> {
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.operand(argument))
            .collect();
        let call = arguments
            .into_iter()
            .collect::<Option<_>>()
            .map(|arguments| Call {
                name,
                arguments,
                at,
            });
        let builtin = BUILTINS.iter().find(|entry| entry.0 == name.text);
        match (self.names.get(&name.text), builtin) {
            (Some(&Meaning::Function(function)), _) => self.call_function(function, call?),
            (Some(&Meaning::Table(table)), _) => self.read_table(table, call?),
            (_, Some(&(_, rule))) => self.call_builtin(rule, call?),
            (Some(Meaning::Faulty), _) => None,
            (Some(Meaning::Value(_)), _) => {
                let message = format!(
                    "`{0}` is not a function; for a product write `{0}*(...)`",
                    name.text
                );
                self.fail(&name.location, message)
            }
            (None, None) if self.ast.doubtful.contains(&name.text) => None,
            (None, None) => self.fail(&name.location, self.unknown_function(&name.text)),
        }
    }

    fn unknown_function(&self, name: &str) -> String {
        let tables = self.ast.tables.iter().map(|table| &table.declaration);
        let own = tables.chain(
            self.ast
                .functions
                .iter()
                .map(|function| &function.declaration),
        );
        let mut candidates: Vec<&str> = builtin_names().collect();
        candidates.splice(..0, own.map(|declaration| declaration.name.text.as_str()));
        let meant = match name {
            "ln" => Some("log"),
            "asin" => Some("arcsin"),
            "acos" => Some("arccos"),
            "atan" => Some("arctan"),
            "pow" | "powf" | "powi" => Some("a**b"),
            _ => suggest::nearest(name, candidates),
        };
        match meant {
            Some(meant) => format!("unknown function `{name}`; did you mean `{meant}`?"),
            None => format!("unknown function `{name}`; define it in `functions:` or `tables:`"),
        }
    }

    fn count_arguments(&mut self, call: &Call<'_>, needed: usize) -> Option<()> {
        let (name, given) = (&call.name.text, call.arguments.len());
        if given == needed {
            return Some(());
        }
        let plural = if needed == 1 { "" } else { "s" };
        self.fail(
            call.at,
            format!("`{name}` takes {needed} argument{plural}, not {given}"),
        )
    }

    /// The arguments, converted to the given shapes.
    fn pass(&mut self, call: Call<'_>, shapes: &[Shape]) -> Option<Vec<Expr>> {
        self.count_arguments(&call, shapes.len())?;
        let passed: Vec<_> = (call.arguments.into_iter().zip(shapes))
            .map(|(Operand { syntax, value }, &shape)| {
                self.fit(value, shape, || {
                    format!("the argument {syntax} of `{}`", call.name.text)
                })
            })
            .collect();
        passed.into_iter().collect()
    }

    fn call_function(&mut self, function: usize, call: Call<'_>) -> Option<Typed> {
        let signature = &self.signatures[function];
        let (shapes, result, sites, at) = (
            signature.arguments.clone(),
            signature.result,
            signature.sites,
            call.at,
        );
        let mut arguments = self.pass(call, &shapes)?;
        let mut returned = result;
        if matches!(self.model.functions[function].body, FunctionBody::Rust(_)) {
            let real = |expr| {
                Typed {
                    expr,
                    dimension: Dimension::NONE,
                    constant: None,
                }
                .converted(Type::Real)
            };
            arguments = arguments.into_iter().map(real).collect();
            returned.ty = Type::Real;
        }
        let value = returned.of(
            ExprKind::Call {
                function,
                arguments,
                first_site: self.take_sites(sites),
            },
            at,
        );
        Some(Typed {
            expr: value.converted(result.ty),
            dimension: result.dimension,
            constant: None,
        })
    }

    fn read_table(&mut self, table: usize, call: Call<'_>) -> Option<Typed> {
        let declared = &self.model.tables[table];
        let (shape, count, at) = (
            Shape::real(declared.dimension),
            1 + usize::from(declared.indexed),
            call.at,
        );
        let mut arguments = self
            .pass(call, &[Shape::TIME, Shape::INTEGER][..count])?
            .into_iter()
            .map(Box::new);
        let (time, index) = (arguments.next()?, arguments.next());
        match index.as_ref().map(|index| &index.kind) {
            Some(ExprKind::Special(Special::I)) => self.model.tables[table].read_at[0] = true,
            Some(ExprKind::Special(Special::J)) => self.model.tables[table].read_at[1] = true,
            _ => {}
        }
        Some(shape.of(ExprKind::Table { table, time, index }, at))
    }

    fn call_builtin(&mut self, rule: Rule, mut call: Call<'_>) -> Option<Typed> {
        let at = call.at;
        let (shape, kind) = match rule {
            Rule::Plain(builtin) => (
                Shape::NUMBER,
                ExprKind::Builtin(builtin, self.pass(call, &[Shape::NUMBER])?),
            ),
            Rule::Timestep => (
                Shape::INTEGER,
                ExprKind::Builtin(Builtin::Timestep, self.pass(call, &[Shape::TIME; 2])?),
            ),
            Rule::Int => {
                let expr = self.pass(call, &[Shape::INTEGER])?.pop()?;
                return Some(Typed {
                    expr,
                    dimension: Dimension::NONE,
                    constant: None,
                });
            }
            Rule::KeepsUnit(builtin, count) => {
                self.count_arguments(&call, count)?;
                let (shape, arguments) = self.alike(call)?;
                (shape, ExprKind::Builtin(builtin, arguments))
            }
            Rule::Extreme(builtin) => return self.extreme(builtin, call),
            Rule::Sign => {
                self.count_arguments(&call, 1)?;
                let (shape, arguments) = self.alike(call)?;
                (
                    Shape {
                        dimension: Dimension::NONE,
                        ..shape
                    },
                    ExprKind::Builtin(Builtin::Sign, arguments),
                )
            }
            Rule::Sqrt => {
                self.count_arguments(&call, 1)?;
                return self.root(call.arguments.pop()?.value, at);
            }
            Rule::Rand => self
                .pass(call, &[])
                .map(|_| (Shape::NUMBER, self.draw(Draw::Uniform)))?,
            Rule::Randn => self
                .pass(call, &[])
                .map(|_| (Shape::NUMBER, self.draw(Draw::Normal)))?,
            Rule::Poisson => {
                let mean = self.pass(call, &[Shape::NUMBER])?.pop()?;
                (Shape::INTEGER, self.draw(Draw::Poisson(Box::new(mean))))
            }
        };
        Some(shape.of(kind, at))
    }

    fn draw(&mut self, draw: Draw) -> ExprKind {
        ExprKind::Random {
            site: self.take_sites(1),
            draw,
        }
    }

    /// Arguments that must have one unit, converted to one type.
    fn alike(&mut self, call: Call<'_>) -> Option<(Shape, Vec<Expr>)> {
        let operands: Vec<&Operand<'_>> = call.arguments.iter().collect();
        let dimension = self.common_unit(&format!("`{}`", call.name.text), &operands)?;
        let ty = numeric(operands.iter().map(|operand| &operand.value));
        let arguments = call
            .arguments
            .into_iter()
            .map(|operand| operand.value.converted(ty));
        Some((Shape { ty, dimension }, arguments.collect()))
    }

    fn extreme(&mut self, builtin: Builtin, call: Call<'_>) -> Option<Typed> {
        let at = call.at;
        self.count_arguments(&call, call.arguments.len().max(2))?;
        let (shape, arguments) = self.alike(call)?;
        let pair = |a, b| shape.of(ExprKind::Builtin(builtin, vec![a, b]), at).expr;
        Some(shape.of(arguments.into_iter().reduce(pair)?.kind, at))
    }

    fn root(&mut self, value: Typed, at: &Location) -> Option<Typed> {
        let Some(dimension) = value.dimension.powf(0.5) else {
            return self.fail(
                at,
                format!(
                    "the unit {} has no square root; divide by a unit first",
                    value.dimension
                ),
            );
        };
        Some(Shape::real(dimension).of(
            ExprKind::Builtin(Builtin::Sqrt, vec![value.converted(Type::Real)]),
            at,
        ))
    }
}
