//! A model as kernels and columns: the contract's `ModelSpec`, before it is written out.

use neuron_contract::{Amount, KernelId, Kind, Role, Side};

use crate::kernel::{Code, Kernel};
use crate::model::{Model, Type};
use crate::units::Dimension;

#[derive(Debug)]
pub struct Program {
    pub columns: Vec<Column>,
    pub shared: Vec<Column>,
    /// For each of the model's variables, its position in `columns` or in `shared`.
    pub positions: Vec<usize>,
    /// For each parameter, code with its default as the one output.
    pub defaults: Vec<Code>,
    /// The kernels that every method has. A method's update follows them.
    pub kernels: Vec<Kernel>,
    pub initial: Statements,
    pub derive: Option<KernelId>,
    pub hold: Statements,
    pub regular: Vec<Regular>,
    pub sums: Vec<KernelId>,
    pub update_detects: bool,
    pub refractory: Refractory,
    pub events: Vec<Event>,
    pub pathways: Vec<Pathway>,
    /// One for each method, in the model's order.
    pub variants: Vec<Variant>,
    pub formulas: Vec<Formula>,
    pub formula_kernels: Vec<Kernel>,
}

#[derive(Debug)]
pub struct Column {
    pub name: String,
    pub dimension: Dimension,
    pub kind: Kind,
    pub role: Role,
    pub frozen_when_refractory: bool,
}

impl Column {
    /// One that the modeller has not declared.
    pub(super) fn internal(name: &str, kind: Kind, role: Role) -> Self {
        let (name, dimension) = (format!("_{name}"), Dimension::NONE);
        Self {
            name,
            dimension,
            kind,
            role,
            frozen_when_refractory: false,
        }
    }
}

#[derive(Debug)]
pub struct Statements {
    /// It has no outputs if no shared value is written.
    pub shared: Code,
    pub kernel: Option<KernelId>,
}

#[derive(Debug)]
pub struct Regular {
    /// It has one output.
    pub interval: Code,
    pub statements: Statements,
}

#[derive(Debug)]
pub enum Refractory {
    None,
    /// It has one output.
    Period(Code),
    Computed,
}

#[derive(Debug)]
pub struct Event {
    pub name: String,
    pub fired: usize,
    pub condition: KernelId,
    pub statements: Option<KernelId>,
}

#[derive(Debug)]
pub struct Pathway {
    pub name: String,
    pub side: Side,
    pub event: String,
    pub kernel: KernelId,
    pub plain_adds: Vec<(usize, Amount)>,
    pub deferrable: bool,
}

/// What depends on the method.
#[derive(Debug)]
pub struct Variant {
    pub method: String,
    pub update: Option<Kernel>,
}

/// A value that can be read but is not stored as the modeller sees it.
#[derive(Debug)]
pub struct Formula {
    pub name: String,
    pub(crate) source: Source,
    pub(crate) ty: Type,
    pub kind: Kind,
    pub dimension: Dimension,
    /// A position among the kernels of the formulas.
    pub kernel: usize,
    /// If formulas share that kernel, what its first uniform must be before its `per_run` runs.
    pub choice: Option<usize>,
    /// The model's own columns that it depends on.
    pub columns: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Subexpression(usize),
    /// A variable that is `(constant over dt)`.
    Held(usize),
    /// A name that the model has without defining it, and what it means.
    Special(&'static str, &'static str),
}

impl Source {
    /// The modeller's name for it.
    pub fn name(self, model: &Model) -> &str {
        match self {
            Source::Subexpression(at) => &model.subexpressions[at].name.text,
            Source::Held(at) => &model.variables[at].name.text,
            Source::Special(name, _) => name,
        }
    }
}
