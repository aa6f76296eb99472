//! The numeric meaning of operations, for folding constants.
//!
//! Functions come from the lanes, never from the maths library of the machine that builds. So a
//! constant has the same bits everywhere, and those that a parameter of its value would give.

use neuron_lanes::{Scalar, Simd, math};

use super::{Binary, Compare, Op, Unary};

/// The result of an operation on known numbers, if it is a plain function of them.
pub(super) fn evaluate(op: Op, operands: &[f64]) -> Option<f64> {
    match (op, operands) {
        (Op::Number(bits), _) => Some(bits.get()),
        (Op::Unary(op), &[a]) => Some(fold_unary(op, a)),
        (Op::Binary(op), &[a, b]) => Some(fold_binary(op, a, b)),
        (Op::Fma, &[a, b, c]) => Some(a.mul_add(b, c)),
        (Op::Assigned, &[a]) => Some(a),
        _ => None,
    }
}

/// A comparison of two known numbers.
pub fn compare(op: Compare, a: f64, b: f64) -> bool {
    match op {
        Compare::Lt => a < b,
        Compare::Le => a <= b,
        Compare::Eq => a == b,
        Compare::Ne => a != b,
    }
}

/// A function of a known number.
pub fn fold_unary(op: Unary, a: f64) -> f64 {
    unary(Scalar::<f64>::new(), op, a)
}

/// A function of two known numbers.
pub fn fold_binary(op: Binary, a: f64, b: f64) -> f64 {
    binary(Scalar::<f64>::new(), op, a, b)
}

/// The function of the lanes that an operation names.
pub(crate) fn unary<S: Simd>(s: S, op: Unary, x: S::V) -> S::V {
    let function = match op {
        Unary::Neg => S::neg,
        Unary::Abs => S::abs,
        Unary::Sqrt => S::sqrt,
        Unary::Floor => S::floor,
        Unary::Ceil => S::ceil,
        Unary::Trunc => S::trunc,
        Unary::Sign => math::sign,
        Unary::Exp => math::exp,
        Unary::Expm1 => math::expm1,
        Unary::Exprel => math::exprel,
        Unary::ExprelRecip => math::exprel_recip,
        Unary::Log => math::log,
        Unary::Log10 => math::log10,
        Unary::Log1p => math::log1p,
        Unary::Sin => math::sin,
        Unary::Cos => math::cos,
        Unary::Tan => math::tan,
        Unary::Sinh => math::sinh,
        Unary::Cosh => math::cosh,
        Unary::Tanh => math::tanh,
        Unary::Asin => math::asin,
        Unary::Acos => math::acos,
        Unary::Atan => math::atan,
    };
    function(s, x)
}

/// As [`unary`], for two operands.
pub(crate) fn binary<S: Simd>(s: S, op: Binary, x: S::V, y: S::V) -> S::V {
    let function = match op {
        Binary::Add => S::add,
        Binary::Sub => S::sub,
        Binary::Mul => S::mul,
        Binary::Div => S::div,
        Binary::Min => S::min,
        Binary::Max => S::max,
        Binary::Pow => math::pow,
        Binary::FloorDiv => math::floor_div,
        Binary::Modulo => math::modulo,
    };
    function(s, x, y)
}
