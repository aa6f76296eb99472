//! Typed expressions.

use crate::diagnostics::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// Computed in the precision of the network.
    Real,
    /// Computed in `f64`, so exact in any network. A parameter with a default such as `2` has this
    /// type and yet may be set to 2.5, so rounding an Integer is not a no-op.
    Integer,
    Boolean,
}

/// A tree whose depth is limited, also when subexpressions and calls are followed.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// A literal, unit or constant of any type. Truth values are 0 and 1.
    Number(f64),
    /// Real or Integer.
    Parameter(usize),
    Variable(usize),
    Subexpression(usize),
    Port(usize),
    /// A temporary of the enclosing block.
    Temporary(usize),
    /// An argument of the enclosing function.
    Argument(usize),
    Special(Special),
    /// A source of white noise.
    Noise(usize),
    /// To this expression's type. Real to Integer truncates, a truth value becomes 0 or 1, and a
    /// number is true unless it is zero. No other node converts.
    Convert(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// The operands and the result have one type, which is Real for `Divide`.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// The operands are both Real or both Integer.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// The condition, the value if it holds, and the value if not.
    If(Box<[Expr; 3]>),
    /// The arguments have the type of the result, except for `Timestep`.
    Builtin(Builtin, Vec<Expr>),
    /// A call of an entry of `functions:`.
    Call {
        function: usize,
        arguments: Vec<Expr>,
        /// Added to the sites in the function's body, so that each call draws afresh.
        first_site: u32,
    },
    /// A table at a Real time and, if it is indexed, an Integer index. Real.
    Table {
        table: usize,
        time: Box<Expr>,
        index: Option<Box<Expr>>,
    },
    /// A random draw. One site has one value for each neuron and step, however often it is read.
    Random {
        site: u32,
        draw: Draw,
    },
}

/// The names that a model has without defining them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Special {
    /// `t`: Real.
    Time,
    /// `dt`: Real.
    Dt,
    /// `t_in_timesteps`: Integer.
    Step,
    /// `i`: Integer.
    I,
    /// `j`: Integer.
    J,
    /// `N`: Integer.
    Size,
    /// `N_pre`: Integer.
    PreSize,
    /// `N_post`: Integer.
    PostSize,
    /// `multisynaptic_index`: Integer.
    Multisynaptic,
    /// `substeps`: Integer. Only for neurons whose method adapts its step.
    Substeps,
    /// `failed_substeps`: Integer, likewise.
    FailedSubsteps,
    /// `delay`: Real, in seconds. Only with a pathway.
    Delay,
    /// `lastspike`: Real, in seconds. Only with a threshold or refractoriness.
    LastSpike,
    /// `not_refractory`: Boolean. Only with refractoriness.
    NotRefractory,
    /// `lastupdate`: Real, in seconds. Any synapse model may read it.
    LastUpdate,
    /// `N_incoming`: Integer.
    Incoming,
    /// `N_outgoing`: Integer.
    Outgoing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Python's `//`.
    FloorDivide,
    /// Python's `%`, with the sign of the divisor.
    Modulo,
    /// Integer only if the exponent is a `Number` that is whole and not negative.
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    // Real.
    Exp,
    Expm1,
    Exprel,
    Log,
    Log10,
    Log1p,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Arcsin,
    Arccos,
    Arctan,
    // Real or Integer.
    Abs,
    Sign,
    Floor,
    Ceil,
    /// Rounds towards zero.
    Trunc,
    /// Of two arguments.
    Min,
    /// Of two arguments.
    Max,
    /// `clip(x, low, high)`.
    Clip,
    /// `timestep(x, dt)` of two Reals: the Integer `trunc((x + 1e-3*dt) / dt)`.
    Timestep,
}

#[derive(Clone, Debug)]
pub(crate) enum Draw {
    /// `rand()`: Real.
    Uniform,
    /// `randn()`: Real.
    Normal,
    /// `poisson(mean)` of a Real: Integer.
    Poisson(Box<Expr>),
}

impl Expr {
    /// Calls `visit` on each expression directly within this one.
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Self)) {
        use ExprKind::*;
        match &self.kind {
            Number(_) | Parameter(_) | Variable(_) | Subexpression(_) | Port(_) => {}
            Temporary(_) | Argument(_) | Special(_) | Noise(_) => {}
            Convert(operand) | Negate(operand) | Not(operand) => visit(operand),
            Arithmetic(_, left, right)
            | Compare(_, left, right)
            | And(left, right)
            | Or(left, right) => {
                visit(left);
                visit(right);
            }
            If(parts) => parts.iter().for_each(visit),
            Builtin(_, arguments) | Call { arguments, .. } => arguments.iter().for_each(visit),
            Table { time, index, .. } => {
                [time].into_iter().chain(index).for_each(|part| visit(part))
            }
            Random {
                draw: Draw::Poisson(mean),
                ..
            } => visit(mean),
            Random { .. } => {}
        }
    }
}
