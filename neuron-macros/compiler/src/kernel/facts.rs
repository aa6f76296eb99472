//! What is known about a value at compile time.

use neuron_contract::Kind;

use super::evaluate::fold_unary;
use super::{Binary, Distribution, Op, Unary};
use crate::units::Dimension;

/// Beyond this power of ten a value may leave the range of `f32`, as its size is only estimated.
const EXTREME_MAGNITUDE: f64 = 26.0;

/// Typical powers of ten of the SI base units in a neuron. They give 10 mV, 10 nS and 10 pF.
const BASE_MAGNITUDES: [f64; 7] = [-6.0, -9.0, -3.0, -10.0, 2.0, -20.0, 0.0];

/// How often a value changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// The same for all, for a whole run.
    Run,
    /// The same for all, for one step.
    Step,
    /// It differs between neurons, and lasts a whole run.
    Neuron,
    /// It differs between neurons and steps.
    Lane,
}

impl Level {
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Run | Self::Step)
    }

    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Run, level) | (level, Self::Run) => level,
            _ if self == other => self,
            _ => Self::Lane,
        }
    }
}

/// What a value is made of, which decides its precision. Arithmetic has the greatest class among
/// its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Truth,
    /// Of integers and uniforms alone, so that `f64` gives Brian2's answer in any network.
    Exact,
    /// It has met a number in the precision of the network.
    Real,
    /// It comes from a column in seconds, which may hold a moment as well as a duration.
    StoredTime,
    /// It grows with time, so that `f32` would lose the step after a long run.
    Time,
}

impl Class {
    pub fn is_time(self) -> bool {
        matches!(self, Self::StoredTime | Self::Time)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub level: Level,
    pub class: Class,
    /// An estimate of its power of ten; NaN for zero and infinity, which every precision holds.
    magnitude: f64,
    /// Whether it is finite whatever the parameters are.
    pub(super) is_finite: bool,
    /// Whether it differs from zero whatever the parameters are.
    pub(super) is_nonzero: bool,
    /// The cost of the longest chain of operations that leads to it.
    pub(super) depth: u32,
}

impl Facts {
    /// Of an input or a column.
    pub fn leaf(level: Level, class: Class, dimension: Dimension) -> Self {
        let bases = dimension.exponents().into_iter().zip(BASE_MAGNITUDES);
        let magnitude = bases.map(|(exponent, base)| exponent * base).sum();
        Self {
            level,
            class,
            magnitude,
            is_finite: false,
            is_nonzero: false,
            depth: 0,
        }
        .settled()
    }

    /// Of the result of an operation.
    pub(super) fn of(op: Op, operands: &[Self]) -> Self {
        // A table may be set anew, and a Rust function may answer differently at each step.
        let floor = match op {
            Op::Draw { .. } | Op::Call(_) | Op::Table(_) | Op::Time => Level::Step,
            _ => Level::Run,
        };
        let depth = operands.iter().map(|facts| facts.depth).max().unwrap_or(0);
        Self {
            level: operands
                .iter()
                .fold(floor, |level, facts| level.join(facts.level)),
            class: class(op, operands),
            magnitude: magnitude(op, operands),
            is_finite: is_finite(op, operands),
            is_nonzero: is_nonzero(op, operands),
            depth: depth.saturating_add(op.cost()),
        }
        .settled()
    }

    /// Scalar code computes in `f64`, so a uniform never forces the precision of the network.
    fn settled(mut self) -> Self {
        if self.level.is_uniform() && self.class == Class::Real {
            self.class = Class::Exact;
        }
        self
    }

    /// Whether SI units may take it out of the range of `f32`.
    pub(super) fn is_extreme(self) -> bool {
        self.magnitude.abs() > EXTREME_MAGNITUDE
    }

    /// How to store it without loss.
    pub fn kind(self) -> Kind {
        match self.class {
            Class::Truth => Kind::Bool,
            Class::Real if !self.is_extreme() => Kind::Real,
            _ => Kind::Wide,
        }
    }
}

/// The class in which an operation on these operands is done.
pub(super) fn common_class(op: Op, operands: &[Facts]) -> Class {
    let classes = operands.iter().map(|facts| facts.class);
    let greatest = classes.fold(Class::Exact, Class::max);
    // A time below the line or under a root is a duration, as in `v/tau`, and needs no more digits
    // than any other factor.
    let is_duration = match op {
        Op::Binary(Binary::Div) => !operands[0].class.is_time(),
        _ => op == Op::Unary(Unary::Sqrt),
    };
    match greatest {
        Class::StoredTime if is_duration => Class::Real,
        class => class,
    }
}

fn class(op: Op, operands: &[Facts]) -> Class {
    use Unary::*;
    match op {
        Op::Truth(_) | Op::Compare(_) | Op::And | Op::Or | Op::Not => Class::Truth,
        Op::Time => Class::Time,
        Op::Assigned => operands[0].class,
        Op::Unary(Floor | Ceil | Trunc | Sign) | Op::Binary(Binary::FloorDiv) => Class::Exact,
        Op::Draw {
            distribution: Distribution::Poisson,
            ..
        } => Class::Exact,
        Op::Unary(Exp | Expm1 | Exprel | ExprelRecip | Sin | Cos | Tan | Tanh) => Class::Real,
        Op::Draw { .. } | Op::Table(_) | Op::Call(_) | Op::Entry { .. } => Class::Real,
        _ => common_class(op, operands),
    }
}

fn is_finite(op: Op, operands: &[Facts]) -> bool {
    match op {
        Op::Number(bits) => bits.get().is_finite(),
        Op::Binary(Binary::Div) => operands[0].is_finite && operands[1].is_nonzero,
        Op::Binary(Binary::Add | Binary::Sub | Binary::Mul) | Op::Unary(Unary::Neg) => {
            operands.iter().all(|facts| facts.is_finite)
        }
        _ => false,
    }
}

fn is_nonzero(op: Op, operands: &[Facts]) -> bool {
    match op {
        Op::Number(bits) => bits.get() != 0.0,
        Op::Binary(Binary::Mul) | Op::Unary(Unary::Neg) => {
            operands.iter().all(|facts| facts.is_nonzero)
        }
        _ => false,
    }
}

fn magnitude(op: Op, operands: &[Facts]) -> f64 {
    let of = |operand: usize| operands[operand].magnitude;
    match op {
        Op::Number(bits) => match fold_unary(Unary::Log10, bits.get().abs()) {
            power if power.is_finite() => power,
            _ => f64::NAN,
        },
        Op::Binary(Binary::Mul) => of(0) + of(1),
        Op::Binary(Binary::Div) => of(0) - of(1),
        Op::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max) => of(0).max(of(1)),
        Op::Binary(Binary::Modulo) => of(1),
        Op::Fma => (of(0) + of(1)).max(of(2)),
        Op::Select => of(1).max(of(2)),
        Op::Unary(Unary::Sqrt) => of(0) / 2.0,
        Op::Unary(Unary::Neg | Unary::Abs) | Op::Assigned => of(0),
        _ => 0.0,
    }
}
