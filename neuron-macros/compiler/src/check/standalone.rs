//! An expression outside any model, such as a start value or the condition of a connection.

use neuron_contract::Kind;

use super::inputs::Input;
use super::names::Meaning;
use super::spelling::name;
use super::typed::{Shape, Typed};
use super::{Checker, Origin, empty_model};
use crate::diagnostics::{Diagnostics, Location};
use crate::model::{Expr, ExprKind, Model, ModelKind, Role, Type};
use crate::source::Name;
use crate::syntax::{self, ast};
use crate::units::Dimension;

/// The checked expression with its unit, and a model that has a Real variable for each of `names`.
pub(crate) fn check_expression(
    expr: &ast::Expr,
    kind: ModelKind,
    names: &[Name<'_>],
    errors: &mut Diagnostics,
) -> Option<(Model, Expr, Dimension)> {
    let (ast, frame) = (ast::Ast::default(), syntax::Input::labelled("expression"));
    let mut checker = Checker::new(empty_model(&frame, kind), Origin::Expression, &ast, errors);
    names
        .iter()
        .for_each(|name| checker.offer(name, &expr.location));
    let value = checker.expr(expr)?;
    let Typed {
        expr, dimension, ..
    } = checker.admit(value, "the expression", &[Input::Noise])?;
    Some((checker.model, expr, dimension))
}

impl Checker<'_> {
    /// Adds a variable. It is out of reach if its name is reserved or was offered before.
    fn offer(&mut self, offered: &Name<'_>, location: &Location) {
        let word = ast::Word {
            text: offered.name.to_owned(),
            location: location.clone(),
        };
        let stored = Shape::real(Dimension::from_exponents(offered.exponents));
        let index =
            self.made_up_variable(name(&word, &[], String::new()), stored, Role::Plain, false);
        if self.is_reserved(&word.text) || self.names.contains_key(&word.text) {
            return;
        }
        let ty = match offered.kind {
            Kind::Real | Kind::Wide => Type::Real,
            Kind::Int => Type::Integer,
            Kind::Bool | Kind::Bits => Type::Boolean,
        };
        let value = Typed {
            expr: stored.of(ExprKind::Variable(index), location).converted(ty),
            dimension: stored.dimension,
            constant: None,
        };
        self.bind(&word.text, Some(Meaning::Value(value)));
    }
}
