//! A checked model: every name is resolved, and every expression has a type and the right unit.
//!
//! Numbers are SI values. An index such as [`ExprKind::Variable`] is a position in the list of
//! that name in [`Model`].

mod expr;
mod method;

use neuron_contract::Side;
use proc_macro2::{Ident, TokenStream};

use crate::diagnostics::Location;
use crate::units::Dimension;
pub(crate) use expr::*;
pub(crate) use method::*;

/// A neuron or synapse model. What does not apply to its kind is empty.
#[derive(Debug)]
pub(crate) struct Model {
    pub kind: ModelKind,
    /// The name of the struct.
    pub ident: Ident,
    pub visibility: TokenStream,
    /// The outer attributes of the struct as written, doc comments included.
    pub attributes: TokenStream,
    /// Those among them that are `#[cfg(..)]`.
    pub conditions: TokenStream,
    /// Each default reads only earlier parameters, also through the functions that it calls.
    pub parameters: Vec<Parameter>,
    pub tables: Vec<Table>,
    /// Each calls only earlier ones.
    pub functions: Vec<Function>,
    /// All that is stored, shared or not.
    pub variables: Vec<Variable>,
    /// Each reads only earlier ones. Those that are `(constant over dt)` are variables instead.
    pub subexpressions: Vec<Subexpression>,
    /// The names of the sources of white noise: `xi`, `xi_a`...
    pub noises: Vec<Noise>,
    /// The entries of `pre:`, then those of `post:`.
    pub ports: Vec<Port>,
    pub initial: Block,
    /// Assigns the variables of role [`Role::Held`].
    pub hold: Block,
    pub regular: Vec<Regular>,
    pub summed: Vec<Summed>,
    pub refractory: Option<Refractory>,
    /// The threshold and reset, if any, come first, under the name `spike`.
    pub events: Vec<Event>,
    /// Those of the source come first, `on_pre` leading; `on_post` leads the rest.
    pub pathways: Vec<Pathway>,
    pub methods: Methods,
    /// Variables with a differential equation, each with the error that a substep may make in it.
    pub tolerances: Vec<(usize, Expr)>,
    /// Whether any statement writes `lastspike` or `not_refractory`.
    pub sets_refractoriness: bool,
    /// Random draws and noise sources are numbered from 0 up to this.
    pub sites: u32,
    /// The model in normal form, one definition or statement a line, without defaults and method.
    pub definition: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelKind {
    Neuron,
    Synapse,
}

/// The name of something that the model defines.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// As the modeller spells it.
    pub text: String,
    /// As Rust spells it. No two setters or constants of a model have the same.
    pub ident: Ident,
    pub location: Location,
    /// The lines of its doc comment, or the `#` comment after its definition in text.
    pub docs: Vec<String>,
    /// Its whole definition in Brian2's notation, for rustdoc: `dv/dt = -v / tau : volt`.
    pub source: String,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: Name,
    pub dimension: Dimension,
    /// Whether the default is a truth value. Its setter then takes `bool`, and stores 0 or 1.
    pub boolean: bool,
    /// Real. It reads nothing but parameters, and draws nothing.
    pub default: Expr,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub name: Name,
    pub dimension: Dimension,
    /// Whether it takes an index after the time.
    pub indexed: bool,
    /// Whether that is anywhere plain `i`, and plain `j`.
    pub read_at: [bool; 2],
}

/// An entry of `functions:`.
#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub body: FunctionBody,
}

#[derive(Debug)]
pub(crate) enum FunctionBody {
    /// It may read its arguments, parameters, tables, `t`, `dt` and sizes, and may draw.
    Expr(Expr),
    /// The path of a Rust `fn(f64, ..) -> f64`. The arguments and the result of a call are Real.
    Rust(TokenStream),
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub dimension: Dimension,
    pub role: Role,
    pub shared: bool,
    /// `(unless refractory)`, in a model that has refractoriness.
    pub frozen_when_refractory: bool,
    /// `None` if only statements change it. A shared variable has none.
    pub dynamics: Option<Dynamics>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// `(constant)`: only `initial:` and the user set it.
    Constant,
    /// `(linked)`.
    Linked,
    /// A `(constant over dt)` subexpression, which [`Model::hold`] assigns.
    Held,
    /// A shared value with no Rust name, which carries a temporary from [`Block::shared`] to
    /// [`Block::each`]. Its name starts with `_`.
    Hidden,
}

#[derive(Debug)]
pub(crate) enum Dynamics {
    /// `dx/dt`, integrated at every step. Only this may read noise.
    Derivative(Expr),
    /// `dx/dt ... (event-driven)`. It reads no clock-driven variable and draws nothing; whether it
    /// has an exact solution is still to be found.
    EventDriven(Expr),
    /// `x(t + dt)`, of the variable's type. It reads the values at the start of the step.
    Map(Expr),
}

#[derive(Debug)]
pub(crate) struct Subexpression {
    pub name: Name,
    pub dimension: Dimension,
    /// It reads noise, so it has a value only inside a derivative, and gets no constant.
    pub noisy: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Noise {
    pub name: String,
    pub site: u32,
}

/// An entry of `pre:` or `post:`.
#[derive(Debug)]
pub(crate) struct Port {
    /// Its text has no suffix. Its identifier has (`v_post`), to serve as an argument of `new`.
    pub name: Name,
    pub side: Side,
    pub ty: Type,
    pub dimension: Dimension,
    /// Whether a statement or a `(summed)` equation writes it.
    pub written: bool,
}

/// Statements. Only `initial`, `hold` and `regular` can have shared ones.
#[derive(Debug, Default)]
pub(crate) struct Block {
    /// They run first, once, and read nothing per neuron or synapse.
    pub shared: Vec<Statement>,
    /// They run for each neuron or synapse, and read no temporary of `shared`.
    pub each: Vec<Statement>,
    /// Where those take effect, unless everywhere. Only `regular` can have one.
    pub condition: Option<Expr>,
    /// The names of the temporaries. Each is assigned once, so names may repeat.
    pub temporaries: Vec<String>,
}

/// An assignment. A subexpression that it reads sees the writes of earlier statements.
#[derive(Debug)]
pub(crate) struct Statement {
    pub target: Target,
    pub update: Update,
    /// Of the target's type.
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Variable(usize),
    Port(usize),
    Temporary(usize),
    /// `lastspike`, `not_refractory` or `lastupdate`.
    Special(Special),
}

/// `+=` and `-=` remain only on Real variables and ports. All others are spelt out as `Set`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Update {
    Set,
    Add,
    Subtract,
}

#[derive(Debug)]
pub(crate) struct Regular {
    /// Real, in seconds, and the same for all and for a whole run.
    pub interval: Expr,
    pub statements: Block,
}

/// `I_post = value : amp (summed)`. The port and the value are numbers of one type.
#[derive(Debug)]
pub(crate) struct Summed {
    pub port: usize,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) enum Refractory {
    /// Real, in seconds. It may differ between neurons and steps.
    Period(Expr),
    /// The neuron stays refractory while this holds.
    While(Expr),
}

#[derive(Debug)]
pub(crate) struct Event {
    pub name: Name,
    pub condition: Expr,
    pub statements: Block,
}

#[derive(Debug)]
pub(crate) struct Pathway {
    pub name: Name,
    pub side: Side,
    /// The name of the neuron's event.
    pub event: String,
    pub statements: Block,
}
