//! The kernels of values that can be read but are not stored.
//!
//! Each such kernel holds all that its value is made of. Along a chain of subexpressions that would
//! add up to a quadratic amount of code, so the far links of a chain share one kernel:
//!
//! ```text
//! output = a if choice == 0 else b if choice == 1 else c
//! ```

use std::collections::BTreeSet;

use neuron_contract::{Kind, Place, Role};

use super::context::{Context, kind_of};
use super::program::{Formula, Source};
use crate::kernel::{Class, Compare, Draft, Input, Kernel, Op, Store, Value};
use crate::model::{self, Expr, ExprKind, Model, Special, Type};
use crate::units::Dimension;

/// A subexpression has a kernel of its own unless it ends a longer chain than this.
const LONGEST_UNSHARED_CHAIN: usize = 16;

/// The names that a model has without defining them, each if it has the column of that role.
const SPECIALS: [(Role, Special, &str, &str); 3] = [
    (
        Role::LastSpike,
        Special::LastSpike,
        "lastspike",
        "The time of the last spike.",
    ),
    (
        Role::NotRefractory,
        Special::NotRefractory,
        "not_refractory",
        "Whether it can spike.",
    ),
    (
        Role::LastUpdate,
        Special::LastUpdate,
        "lastupdate",
        "The time of the last event.",
    ),
];

/// A formula before it has a kernel.
struct Readable {
    source: Source,
    value: Value,
    ty: Type,
    dimension: Dimension,
}

/// What a value is read from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Table(usize),
    RustFunction(usize),
    Port(usize),
    Column(usize),
}

/// What formulas must have in common to share a kernel.
#[derive(PartialEq)]
struct Likeness {
    kind: Kind,
    class: Class,
    /// The needs from outside the model's own state, for which the runtime may refuse a kernel.
    needs: BTreeSet<Need>,
}

/// The formulas of one kernel.
struct Group {
    /// `None` if no other formula may join.
    likeness: Option<Likeness>,
    kind: Kind,
    values: Vec<Value>,
}

impl Context<'_> {
    /// The formulas, and the kernels that they refer to.
    pub fn formulas(&mut self) -> (Vec<Formula>, Vec<Kernel>) {
        let readables = self.readables();
        let (chains, needs) = (chain_lengths(self.model), self.needs());
        let (mut formulas, mut groups) = (Vec::new(), Vec::<Group>::new());
        for readable in readables {
            let kind = self.output_kind(&readable);
            let is_far = matches!(readable.source, Source::Subexpression(at) if chains[at] > LONGEST_UNSHARED_CHAIN);
            let likeness = is_far.then(|| Likeness {
                kind,
                class: self.graph.facts(readable.value).class,
                needs: (needs[readable.value.index()].iter().copied())
                    .filter(|&need| self.is_from_outside(need))
                    .collect(),
            });
            let alike = groups
                .iter()
                .position(|it| is_far && it.likeness == likeness);
            let kernel = alike.unwrap_or_else(|| {
                groups.push(Group {
                    likeness,
                    kind,
                    values: Vec::new(),
                });
                groups.len() - 1
            });
            formulas.push(Formula {
                name: readable.source.name(self.model).to_owned(),
                source: readable.source,
                ty: readable.ty,
                kind: kind_of(readable.ty, readable.dimension),
                dimension: readable.dimension,
                kernel,
                choice: is_far.then_some(groups[kernel].values.len()),
                columns: Vec::new(),
            });
            groups[kernel].values.push(readable.value);
        }
        let kernels: Vec<_> = groups.iter().map(|it| self.group_kernel(it)).collect();
        for formula in &mut formulas {
            let value = formula.choice.map(|at| groups[formula.kernel].values[at]);
            let is_needed = |&column: &usize| {
                value.is_none_or(|value| needs[value.index()].contains(&Need::Column(column)))
            };
            let loaded = kernels[formula.kernel].slots.iter();
            let own = loaded.filter_map(|slot| match slot.place {
                Place::Own(column) => Some(column),
                _ => None,
            });
            formula.columns = own.filter(is_needed).collect();
        }
        (formulas, kernels)
    }

    fn readables(&mut self) -> Vec<Readable> {
        let (model, mut all) = (self.model, Vec::new());
        let mut add = |source, value, ty, dimension| {
            all.push(Readable {
                source,
                value,
                ty,
                dimension,
            })
        };
        for (index, it) in model.subexpressions.iter().enumerate() {
            if !it.noisy {
                let value = self.subexpressions[index];
                add(
                    Source::Subexpression(index),
                    value,
                    it.value.ty,
                    it.dimension,
                );
            }
        }
        for (index, it) in model.variables.iter().enumerate() {
            if it.role == model::Role::Held {
                add(
                    Source::Held(index),
                    self.variable(index),
                    it.ty,
                    it.dimension,
                );
            }
        }
        for (role, special, name, meaning) in SPECIALS {
            if self.find(role).is_some() && !defines(model, name) {
                let (ty, dimension) = match special {
                    Special::NotRefractory => (Type::Boolean, Dimension::NONE),
                    _ => (Type::Real, Dimension::TIME),
                };
                add(
                    Source::Special(name, meaning),
                    self.special(special),
                    ty,
                    dimension,
                );
            }
        }
        all
    }

    fn output_kind(&self, readable: &Readable) -> Kind {
        match readable.ty {
            Type::Boolean => Kind::Bool,
            Type::Real if readable.dimension == Dimension::TIME => Kind::Wide,
            Type::Real | Type::Integer => self.graph.facts(readable.value).kind(),
        }
    }

    /// The needs of each value that a subexpression is made of, by its position in the graph.
    fn needs(&self) -> Vec<BTreeSet<Need>> {
        let values = self.graph.reachable(&self.subexpressions);
        let mut needs = vec![BTreeSet::new(); values.last().map_or(0, |last| last.index() + 1)];
        for value in values {
            let operands = self.graph.operands(value).iter();
            let inherited = operands
                .flat_map(|operand| &needs[operand.index()])
                .copied();
            needs[value.index()] = inherited.chain(self.need(value)).collect();
        }
        needs
    }

    fn need(&self, value: Value) -> Option<Need> {
        match self.graph.op(value) {
            Op::Table(table) => Some(Need::Table(table)),
            Op::Call(function) => Some(Need::RustFunction(function)),
            Op::Load(Place::Port(port)) => Some(Need::Port(port)),
            Op::Load(Place::Own(column)) => Some(Need::Column(column)),
            _ => None,
        }
    }

    fn is_from_outside(&self, need: Need) -> bool {
        !matches!(need, Need::Column(column) if self.columns[column].role != Role::Linked)
    }

    fn group_kernel(&mut self, group: &Group) -> Kernel {
        let (mut output, mut exported) = (group.values[0], Vec::new());
        if group.likeness.is_some() {
            let choice = self.constant(Input::Choice, Dimension::NONE);
            exported.push(choice);
            for (position, &value) in group.values.iter().enumerate().skip(1) {
                let position = self.graph.number(position as f64);
                let is_chosen = self.graph.compare(Compare::Eq, choice, position);
                output = self.graph.select(is_chosen, value, output);
            }
        }
        let stores = vec![Store::write(Place::Output, group.kind, output)];
        let masked = self.is_synapse();
        Draft {
            exported,
            ..Draft::new(stores)
        }
        .compile(&mut self.graph, masked)
    }
}

/// For each subexpression, the length of the longest chain of subexpressions that it ends.
fn chain_lengths(model: &Model) -> Vec<usize> {
    let mut lengths = Vec::new();
    for subexpression in &model.subexpressions {
        lengths.push(1 + longest_read(&subexpression.value, &lengths));
    }
    lengths
}

fn longest_read(expr: &Expr, lengths: &[usize]) -> usize {
    let mut longest = match expr.kind {
        ExprKind::Subexpression(index) => lengths[index],
        _ => 0,
    };
    expr.for_each_operand(|operand| longest = longest.max(longest_read(operand, lengths)));
    longest
}

/// Whether the modeller has given a name a meaning of their own.
fn defines(model: &Model, name: &str) -> bool {
    let mut names = (model.variables.iter().map(|it| &it.name))
        .chain(model.subexpressions.iter().map(|it| &it.name))
        .chain(model.parameters.iter().map(|it| &it.name))
        .chain(model.tables.iter().map(|it| &it.name));
    names.any(|defined| defined.text == name)
}
