//! What a model declares a name to be, for programs that learn their models while they run.

use neuron_contract::{Binding, Kind, ModelSpec, Role};

use super::{AnyGroup, AnyModel, AnyNetwork};
use crate::error::Result;
use crate::model::lookup::unknown;

/// The unit, type and role of one of a model's names.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Declaration {
    /// The exponents of its unit, as in [`AnyValue::new`](super::AnyValue::new).
    pub exponents: [f64; 7],
    /// The values that it can take.
    pub value_type: ValueType,
    /// How it is set and read.
    pub role: NameRole,
    /// Whether it is declared `(constant)`, so that other values may be derived from it.
    pub is_constant: bool,
}

/// The values that a name can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueType {
    /// Any number.
    Real,
    /// Whole numbers.
    Integer,
    /// 0 and 1.
    Boolean,
}

/// What a name stands for, which decides the calls that take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NameRole {
    /// A variable that each member stores: see [`set`](AnyNetwork::set).
    Variable,
    /// A variable with one value for all: see [`set_shared`](AnyNetwork::set_shared).
    Shared,
    /// A variable that shows that of other neurons: see [`link`](AnyNetwork::link).
    Linked,
    /// A value that is worked out when it is [read](AnyNetwork::read).
    Subexpression,
    /// See [`set_parameters`](AnyNetwork::set_parameters).
    Parameter,
    /// See [`set_table`](AnyNetwork::set_table).
    Table,
}

impl AnyNetwork {
    /// What a variable, subexpression, parameter or table of a population or projection is.
    pub fn declaration(&self, group: impl Into<AnyGroup>, name: &str) -> Result<Declaration> {
        let instance = self.instance(group.into())?;
        let all = declarations(instance.spec());
        let found = all.iter().find(|known| known.0 == name);
        found.map(|known| known.1).ok_or_else(|| {
            let known = all.iter().map(|known| known.0);
            unknown(&instance.name, "name", name, known)
        })
    }
}

impl AnyModel {
    /// Each of its variables, subexpressions, parameters and tables.
    pub fn declarations(&self) -> Vec<(&str, Declaration)> {
        declarations(self.spec())
    }

    /// The entries of `pre:` and then of `post:`, as `v_pre` or `v_post`: see [`bind`](Self::bind).
    pub fn entries(&self) -> Vec<String> {
        let ports = self.spec().ports.iter();
        (ports.map(|port| format!("{}_{}", port.name, port.side.name()))).collect()
    }

    /// The name of its integration method.
    pub fn method(&self) -> &str {
        self.spec().method
    }

    /// As [`Model::listing`](crate::Model::listing).
    pub fn listing(&self) -> &str {
        self.spec().listing
    }
}

fn declarations<'a>(spec: &'a ModelSpec<'a>) -> Vec<(&'a str, Declaration)> {
    let declare = |exponents, value_type, role| Declaration {
        exponents,
        value_type,
        role,
        is_constant: false,
    };
    let values = spec.names().map(|(name, binding)| {
        let (_, unit, kind) = spec.describe(binding);
        let role = role_of(spec, binding);
        let is_constant = match binding {
            Binding::Column(column) => spec.columns[column].role == Role::Constant,
            Binding::Shared(index) => spec.shared[index].role == Role::Constant,
            Binding::Formula(_) => false,
        };
        let declared = declare(unit.exponents, type_of(kind), role);
        (
            name,
            Declaration {
                is_constant,
                ..declared
            },
        )
    });
    let parameters = spec.parameters.iter().map(|it| {
        let value_type = match it.is_boolean {
            true => ValueType::Boolean,
            false => ValueType::Real,
        };
        let declared = declare(it.unit.exponents, value_type, NameRole::Parameter);
        (it.name, declared)
    });
    let tables = spec.tables.iter().map(|it| {
        let declared = declare(it.unit.exponents, ValueType::Real, NameRole::Table);
        (it.name, declared)
    });
    values.chain(parameters).chain(tables).collect()
}

fn type_of(kind: Kind) -> ValueType {
    match kind {
        Kind::Real | Kind::Wide => ValueType::Real,
        Kind::Int => ValueType::Integer,
        Kind::Bool | Kind::Bits => ValueType::Boolean,
    }
}

fn role_of(spec: &ModelSpec<'_>, binding: Binding) -> NameRole {
    match binding {
        Binding::Column(column) if spec.columns[column].role == Role::Linked => NameRole::Linked,
        Binding::Column(_) => NameRole::Variable,
        Binding::Shared(_) => NameRole::Shared,
        Binding::Formula(_) => NameRole::Subexpression,
    }
}
