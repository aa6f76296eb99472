//! Integration methods, and explicit ones as data.

use proc_macro2::Ident;

use super::Arithmetic;

/// What `method:` says. Whether a method suits the equations is still to be found.
#[derive(Debug)]
pub(crate) enum Methods {
    /// Nothing.
    Automatic,
    One(Method),
    /// A list, not empty and without repeats: the model is generic over these.
    Generic(Vec<Method>),
}

#[derive(Debug)]
pub(crate) struct Method {
    pub kind: MethodKind,
}

#[derive(Debug)]
pub(crate) enum MethodKind {
    Named(NamedMethod),
    /// The user's own, with its name.
    Custom(Ident, Scheme),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NamedMethod {
    Exact,
    Euler,
    Rk2,
    Rk4,
    Rk5,
    Rk6,
    Rkf45,
    ExponentialEuler,
    Heun,
    Milstein,
}

impl NamedMethod {
    pub const ALL: [Self; 10] = [
        Self::Exact,
        Self::Euler,
        Self::Rk2,
        Self::Rk4,
        Self::Rk5,
        Self::Rk6,
        Self::Rkf45,
        Self::ExponentialEuler,
        Self::Heun,
        Self::Milstein,
    ];

    /// Its name in `method:`.
    pub fn name(self) -> &'static str {
        self.spellings().0
    }

    /// The name of its type in `neuron_runtime::methods`.
    pub fn marker(self) -> &'static str {
        self.spellings().1
    }

    fn spellings(self) -> (&'static str, &'static str) {
        match self {
            Self::Exact => ("exact", "Exact"),
            Self::Euler => ("euler", "Euler"),
            Self::Rk2 => ("rk2", "Rk2"),
            Self::Rk4 => ("rk4", "Rk4"),
            Self::Rk5 => ("rk5", "Rk5"),
            Self::Rk6 => ("rk6", "Rk6"),
            Self::Rkf45 => ("rkf45", "Rkf45"),
            Self::ExponentialEuler => ("exponential_euler", "ExponentialEuler"),
            Self::Heun => ("heun", "Heun"),
            Self::Milstein => ("milstein", "Milstein"),
        }
    }
}

/// An explicit method for `dx/dt = f(x, t) + g(x, t)*xi`, with consistent units.
///
/// `Scheme::parse("k = dt*f(x, t); x_new = x + dt*f(x + k/2, t + dt/2)")` makes one.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    /// The intermediate values, with their names. Each reads only earlier ones.
    pub stages: Vec<(String, Term)>,
    /// `x_new`.
    pub result: Term,
    /// Whether it reads `g` or `dW`, and so can integrate noise.
    pub stochastic: bool,
}

/// An expression of a [`Scheme`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(f64),
    /// `x`
    State,
    /// `t`
    Time,
    /// `dt`
    Dt,
    /// `dW`
    Wiener,
    Stage(usize),
    /// `f(state, time)`. The time reads no state and no noise.
    Drift(Box<Term>, Box<Term>),
    /// `g(state, time)`, likewise.
    Diffusion(Box<Term>, Box<Term>),
    Negate(Box<Term>),
    /// `+`, `-`, `*`, `/`, or `**` with a `Number` as its exponent.
    Arithmetic(Arithmetic, Box<Term>, Box<Term>),
}
