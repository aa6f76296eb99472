//! An expression while it is being checked, and conversions between types.

use neuron_lanes::{Scalar, math};

use crate::diagnostics::Location;
use crate::model::{Arithmetic, Expr, ExprKind, Type};
use crate::units::Dimension;

/// What follows the `:` of a definition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub ty: Type,
    pub dimension: Dimension,
}

impl Shape {
    pub const NUMBER: Self = Self::real(Dimension::NONE);
    pub const TIME: Self = Self::real(Dimension::TIME);
    pub const INTEGER: Self = Self {
        ty: Type::Integer,
        dimension: Dimension::NONE,
    };
    pub const BOOLEAN: Self = Self {
        ty: Type::Boolean,
        dimension: Dimension::NONE,
    };

    pub const fn real(dimension: Dimension) -> Self {
        Self {
            ty: Type::Real,
            dimension,
        }
    }

    /// A value of this shape that is not known when the model is compiled.
    pub fn of(self, kind: ExprKind, location: &Location) -> Typed {
        let expr = Expr {
            kind,
            ty: self.ty,
            location: location.clone(),
        };
        Typed {
            expr,
            dimension: self.dimension,
            constant: None,
        }
    }

    pub fn number(self, value: f64, location: &Location) -> Typed {
        Typed {
            constant: Some(value),
            ..self.of(ExprKind::Number(value), location)
        }
    }

    /// As a definition spells it.
    pub fn spelling(self) -> String {
        match self.ty {
            Type::Real => self.dimension.to_string(),
            Type::Integer => "integer".to_owned(),
            Type::Boolean => "boolean".to_owned(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub expr: Expr,
    pub dimension: Dimension,
    /// Its value with every parameter at its default, if that is plain arithmetic. Units need it
    /// for exponents.
    pub constant: Option<f64>,
}

impl Typed {
    pub fn shape(&self) -> Shape {
        Shape {
            ty: self.expr.ty,
            dimension: self.dimension,
        }
    }

    pub fn at(mut self, location: &Location) -> Self {
        self.expr.location = location.clone();
        if let ExprKind::Convert(inner) = &mut self.expr.kind {
            inner.location = location.clone();
        }
        self
    }

    pub fn converted(self, ty: Type) -> Expr {
        convert(self.expr, ty)
    }

    pub fn boxed(self, ty: Type) -> Box<Expr> {
        Box::new(self.converted(ty))
    }
}

/// Stands where an error has been reported.
pub(super) fn placeholder(ty: Type, location: &Location) -> Expr {
    Expr {
        kind: ExprKind::Number(0.0),
        ty,
        location: location.clone(),
    }
}

/// The type in which arithmetic on all of `operands` is done.
pub(super) fn numeric<'a>(operands: impl IntoIterator<Item = &'a Typed>) -> Type {
    let real = operands
        .into_iter()
        .any(|operand| operand.expr.ty == Type::Real);
    if real { Type::Real } else { Type::Integer }
}

fn convert(expr: Expr, ty: Type) -> Expr {
    let location = expr.location.clone();
    let kind = match expr.kind {
        _ if expr.ty == ty => return expr,
        ExprKind::Number(value) => ExprKind::Number(match ty {
            Type::Real => value,
            Type::Integer => value.trunc(),
            Type::Boolean => f64::from(value != 0.0),
        }),
        // `int(v > 0)*x` needs no detour through integers.
        ExprKind::Convert(inner) if inner.ty == Type::Boolean => return convert(*inner, ty),
        _ => ExprKind::Convert(Box::new(expr)),
    };
    Expr { kind, ty, location }
}

pub(super) fn evaluate(operator: Arithmetic, left: f64, right: f64) -> f64 {
    match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left / right,
        Arithmetic::FloorDivide => (left / right).floor(),
        Arithmetic::Modulo => left - right * (left / right).floor(),
        Arithmetic::Power => math::pow(Scalar::<f64>::new(), left, right),
    }
}
