//! Gives a checked model its meaning: which columns it has, and which kernel does what.

mod context;
mod expr;
mod formulas;
mod methods;
mod pathways;
mod program;
mod statements;
#[cfg(test)]
mod tests;
mod update;

use neuron_contract::{KernelId, Kind, Place, Role};

use crate::diagnostics::Diagnostics;
use crate::kernel::{Code, Derived, Draft, Kernel, Store, scalar_code};
use crate::model::{Expr, Methods, Model};
use context::Context;
pub(crate) use context::kind_of;
pub use program::*;
use statements::Frozen;
use update::Step;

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
    let mut diagnostics = Diagnostics::default();
    let sums = context.sums(&mut diagnostics);
    let step = context.step();

    let updates = context.updates(&step, &mut diagnostics);
    let pathways = context
        .pathways()
        .map_err(|error| diagnostics.push(error))
        .unwrap_or_default();
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let (variants, derive) = context.variants(updates);
    let (formulas, formula_kernels) = context.formulas();

    let Step {
        refractory,
        events,
        update_detects,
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
        sums,
        update_detects,
        refractory,
        events,
        pathways,
        variants,
        formulas,
        formula_kernels,
    })
}

/// The kernel of an expression outside any model. It stores a Wide number, whatever the type.
pub(crate) fn lower_expression(model: &Model, expr: &Expr) -> Kernel {
    let mut context = Context::new(model);
    let value = context.value(expr);
    let number = context.graph.as_numeric(value);
    let draft = Draft::new(vec![Store::write(Place::Output, Kind::Wide, number)]);
    draft.compile(&mut context.graph, false)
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
}
