//! The operations that kernels are made of.

use neuron_contract::Place;

/// The result of an instruction: its position in a [`Code`](super::Code) or a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an instruction does. Its operands are listed apart from it.
///
/// Unless an operation says otherwise, its numeric operands have one type, and so has its result;
/// and its masks belong to that type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Number(Bits),
    Truth(bool),
    /// Scalar code only.
    Input(Input),
    /// A value that `per_run` or `per_step` has left, in every lane.
    Uniform(usize),
    /// Vector code only. A column of kind Wide or Int gives Wide, and of Bool or Bits a Mask.
    Load(Place),
    /// Real to Wide, or Mask to WideMask.
    Widen,
    /// Wide to Real, or WideMask to Mask.
    Narrow,
    Unary(Unary),
    Binary(Binary),
    /// `a*b + c`, rounded once.
    Fma,
    Compare(Compare),
    And,
    Or,
    Not,
    /// A mask, the number where it holds, and the number where it does not.
    Select,
    /// An entry of the model's tables, at a time and an index. Wide.
    Table(usize),
    /// An entry of the model's functions that is written in Rust. Wide.
    Call(usize),
    /// A draw for the current step. The operands are three Wide ids and, for `Poisson`, a Wide
    /// mean. Each call in the model has its own site, so two calls are never merged.
    Draw {
        distribution: Distribution,
        site: u32,
    },
    /// `exp` and `phi1` of the Wide matrix of this size that the operands give row by row.
    Propagator(usize),
    /// One Wide entry of a `Propagator`: of `phi1` if `integral`, and else of `exp`.
    Entry {
        integral: bool,
        row: usize,
        column: usize,
    },
    /// The operand as a variable holds it. The optimiser does not look through it. It is never
    /// part of finished code.
    Assigned,
    /// `t`, which the stages of a method can replace. It is never part of finished code.
    Time,
}

impl Op {
    /// A rough count of vector instructions.
    pub fn cost(self) -> u32 {
        use {Binary::*, Unary::*};
        match self {
            Self::Number(_) | Self::Truth(_) | Self::Input(_) | Self::Uniform(_) => 0,
            Self::Assigned | Self::Time | Self::Entry { .. } => 0,
            Self::Unary(Neg | Abs | Floor | Ceil | Trunc | Sign) => 1,
            Self::Unary(Sqrt) | Self::Binary(Div) => DIVISION_COST,
            Self::Unary(Exp | Expm1) | Self::Binary(FloorDiv | Modulo) => 20,
            Self::Unary(_) | Self::Table(_) => 30,
            Self::Binary(Pow) | Self::Draw { .. } | Self::Call(_) => 60,
            Self::Propagator(size) => 20 * (size as u32).pow(3),
            _ => 1,
        }
    }
}

/// The [cost](Op::cost) of the cheapest operation that is worth avoiding.
pub(super) const DIVISION_COST: u32 = 8;

/// An `f64` that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits(u64);

impl Bits {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl From<f64> for Bits {
    fn from(number: f64) -> Self {
        Self(number.to_bits())
    }
}

/// What scalar code takes from outside: a field of the contract's `Env`, but for `Choice`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Parameter(usize),
    Shared(usize),
    Dt,
    Step,
    Size,
    PreSize,
    PostSize,
    /// Which of the formulas that share a kernel is wanted. It is in the first uniform already.
    Choice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Distribution {
    /// Gives Real, or Wide in scalar code.
    Uniform,
    /// Gives Real, or Wide in scalar code.
    Normal,
    /// Gives Wide.
    Poisson,
}

/// Each is the method or function of that name in `neuron-lanes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    Sign,
    Exp,
    Expm1,
    Exprel,
    ExprelRecip,
    Log,
    Log10,
    Log1p,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
}

/// Each is the method or function of that name in `neuron-lanes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Pow,
    FloorDiv,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Lt,
    Le,
    Eq,
    Ne,
}
