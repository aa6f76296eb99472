//! Gives a checked model its meaning: which columns it has, and which kernel does what.

mod context;
mod expr;
mod methods;
mod pathways;
mod program;
mod statements;
#[cfg(test)]
mod tests;
mod update;

use crate::diagnostics::Diagnostics;
use crate::kernel::{Code, Derived, Draft, Kind, Place, Store, Value, scalar_code};
use crate::model::{self, Expr, Methods, Model, Special, Type};
use crate::units::Dimension;
use context::Context;
pub(crate) use context::kind_of;
pub(crate) use program::*;
use statements::Frozen;
use update::Step;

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

pub(crate) fn lower(model: &Model) -> Result<Program, Diagnostics> {
    let mut context = Context::new(model);
    for subexpression in &model.subexpressions {
        let value = context.value(&subexpression.value);
        context.graph.set_name(value, &subexpression.name.text);
        context.subexpressions.push(value);
    }
    let defaults = model
        .parameters
        .iter()
        .map(|it| context.scalar(&it.default))
        .collect();
    let initial = context.statements(&model.initial, Frozen::Written);
    let hold = context.statements(&model.hold, Frozen::Written);
    let regular = model.regular.iter().map(|regular| Regular {
        interval: context.scalar(&regular.interval),
        statements: context.statements(&regular.statements, Frozen::Kept),
    });
    let regular = regular.collect();
    let summed = context.summed();
    let step = context.step();

    let mut diagnostics = Diagnostics::default();
    let updates = context.updates(&step, &mut diagnostics);
    let pathways = context
        .pathways()
        .map_err(|error| diagnostics.push(error))
        .unwrap_or_default();
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let (variants, derive) = context.variants(updates);
    let formulas = context.formulas();

    let Step {
        refractory,
        events,
        detect,
        ..
    } = step;
    let Context {
        columns,
        shared,
        positions,
        kernels,
        ..
    } = context;
    Ok(Program {
        columns,
        shared,
        positions,
        defaults,
        kernels,
        initial,
        derive,
        hold,
        regular,
        summed,
        detect,
        refractory,
        events,
        pathways,
        variants,
        formulas,
    })
}

impl Context<'_> {
    fn scalar(&mut self, expr: &Expr) -> Code {
        let value = self.value(expr);
        scalar_code(&mut self.graph, &[(0, value)])
    }

    fn updates(&mut self, step: &Step, diagnostics: &mut Diagnostics) -> Vec<(String, Draft)> {
        let methods = match &self.model.methods {
            Methods::Automatic => vec![None],
            Methods::One(method) => vec![Some(method)],
            Methods::Generic(methods) => methods.iter().map(Some).collect(),
        };
        let updates = methods.into_iter().map(|method| self.update(step, method));
        updates
            .filter_map(|update| update.map_err(|error| diagnostics.push(error)).ok())
            .collect()
    }

    /// Compiles the updates, and the kernel of the columns that they derive.
    fn variants(&mut self, updates: Vec<(String, Draft)>) -> (Vec<Variant>, Option<KernelId>) {
        let (mut derived, is_synapse) =
            (Derived::starting_at(self.columns.len()), self.is_synapse());
        let variants = updates.into_iter().map(|(method, mut draft)| {
            if !is_synapse {
                derived.hoist_from(&mut self.graph, &mut draft);
            }
            let is_needed = !draft.stores.is_empty();
            Variant {
                method,
                update: is_needed.then(|| draft.compile(&mut self.graph, is_synapse)),
            }
        });
        let variants = variants.collect();
        for (number, kind) in derived.kinds().enumerate() {
            self.add_column(Column::internal(
                &format!("derived{number}"),
                kind,
                Role::Derived,
            ));
        }
        (variants, self.add_kernel(derived.draft(), false))
    }

    fn formulas(&mut self) -> Vec<Formula> {
        let mut formulas = Vec::new();
        for (index, it) in self
            .model
            .subexpressions
            .iter()
            .enumerate()
            .filter(|it| !it.1.noisy)
        {
            let (source, value) = (Source::Subexpression(index), self.subexpressions[index]);
            formulas.push(self.formula(source, value, it.value.ty, it.dimension));
        }
        for (index, it) in self.model.variables.iter().enumerate() {
            if it.role == model::Role::Held {
                let value = self.variable(index);
                formulas.push(self.formula(Source::Held(index), value, it.ty, it.dimension));
            }
        }
        for (role, special, name, meaning) in SPECIALS {
            if self.find(role).is_some() && !defines(self.model, name) {
                let (ty, dimension) = match special {
                    Special::NotRefractory => (Type::Boolean, Dimension::NONE),
                    _ => (Type::Real, Dimension::TIME),
                };
                let value = self.special(special);
                formulas.push(self.formula(Source::Special(name, meaning), value, ty, dimension));
            }
        }
        formulas
    }

    fn formula(&mut self, source: Source, value: Value, ty: Type, dimension: Dimension) -> Formula {
        let kind = match ty {
            Type::Boolean => Kind::Bool,
            Type::Real if dimension == Dimension::TIME => Kind::Wide,
            Type::Real | Type::Integer => self.graph.facts(value).kind(),
        };
        let masked = self.is_synapse();
        let draft = Draft::new(vec![Store::write(Place::Output, kind, value)]);
        Formula {
            source,
            ty,
            dimension,
            kernel: draft.compile(&mut self.graph, masked),
        }
    }
}

/// Whether the modeller has given a name a meaning of their own.
fn defines(model: &Model, name: &str) -> bool {
    let mut names = (model.variables.iter().map(|it| &it.name))
        .chain(model.subexpressions.iter().map(|it| &it.name))
        .chain(model.parameters.iter().map(|it| &it.name))
        .chain(model.tables.iter().map(|it| &it.name));
    names.any(|defined| defined.text == name)
}
