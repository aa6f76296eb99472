//! Looks for variables that have become NaN or infinite.

use std::ops::Range;

use neuron_lanes::{Isa, bulk};

use super::plan::{Plan, Unit};
use crate::column::{Column, Format, Stored};
use crate::error::{Error, ErrorKind, Result};
use crate::model::names::Binding;
use crate::model::spec::{Access, KernelSpec, Kind, ModelSpec, Place, Role};
use crate::state::{Core, Instance, Neurons};

/// A look costs less than a step, so this keeps the cost well under 1%.
pub(super) const CHECK_INTERVAL: u64 = 256;

/// A value that is not finite. The smallest is reported, whichever worker found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    step: u64,
    population: usize,
    column: usize,
    neuron: usize,
    value: u64,
}

impl Fault {
    /// Looks at a unit's neurons as they are at the start of `step`.
    pub(super) fn look(
        first: &mut Option<Self>,
        plan: &Plan,
        populations: &[Neurons],
        unit: &Unit,
        step: u64,
    ) {
        let Some(population) = unit.population else {
            return;
        };
        let neurons = unit.tile.start as usize..unit.tile.end as usize;
        let found = Self::find(
            populations,
            population,
            &plan.watched[population],
            neurons,
            step,
        );
        *first = first.iter().copied().chain(found).min();
    }

    fn find(
        populations: &[Neurons],
        population: usize,
        watched: &[usize],
        neurons: Range<usize>,
        step: u64,
    ) -> Option<Self> {
        watched.iter().find_map(|&column| {
            let (neuron, value) = first_non_finite(
                populations[population].instance.setup.isa,
                &populations[population].columns[column],
                neurons.clone(),
            )?;
            Some(Self {
                step,
                population,
                column,
                neuron,
                value: value.to_bits(),
            })
        })
    }

    pub(super) fn into_error(self, core: &Core) -> Error {
        let member = format!("neuron {}", self.neuron);
        error(
            &core.populations[self.population].instance,
            self.column,
            &member,
            f64::from_bits(self.value),
            self.step,
        )
    }
}

fn error(instance: &Instance, column: usize, member: &str, value: f64, step: u64) -> Error {
    let message = format!(
        "`{}` of {member} in {} is {value} at t = {:.4} ms; check its equation and start values, or try a smaller dt",
        instance.spec.columns[column].name,
        instance.name,
        step as f64 * instance.setup.dt * 1e3,
    );
    Error::new(ErrorKind::NotFinite, message)
}

fn first_non_finite(isa: Isa, column: &Column, range: Range<usize>) -> Option<(usize, f64)> {
    fn typed<R: Stored + neuron_lanes::Element>(
        isa: Isa,
        column: &Column,
        range: Range<usize>,
    ) -> Option<usize> {
        // SAFETY: the search reads nothing else.
        unsafe {
            column
                .view()
                .skip(range.start)
                .lend::<R, _>(range.len(), None, |values, _| {
                    bulk::first_non_finite(isa, values)
                })
        }
    }
    let offset = match column.format() {
        Format::F32 => typed::<f32>(isa, column, range.clone()),
        _ => typed::<f64>(isa, column, range.clone()),
    }?;
    Some((range.start + offset, column.get(range.start + offset)))
}

fn writes(kernel: &KernelSpec, place: Place) -> bool {
    kernel
        .slots
        .iter()
        .any(|slot| slot.place == place && slot.access != Access::Read)
}

/// The real variables that a model's own statements change during a run. The others may well be
/// infinite on purpose.
fn changing(spec: &ModelSpec) -> impl Iterator<Item = usize> {
    (0..spec.columns.len()).filter(|&column| {
        let mut in_run = spec
            .kernels
            .iter()
            .enumerate()
            .filter(|(id, _)| Some(*id) != spec.initial.kernel);
        (spec.columns[column].kind, spec.columns[column].role) == (Kind::Real, Role::Variable)
            && in_run.any(|(_, kernel)| writes(kernel, Place::Own(column)))
    })
}

/// The columns of a population that are looked at: those that it or a synapse changes.
pub(super) fn watched(core: &Core, population: usize) -> Vec<usize> {
    let mut columns: Vec<usize> = changing(core.populations[population].instance.spec).collect();
    for synapses in &core.projections {
        let spec = synapses.instance.spec;
        for (index, port) in spec.ports.iter().enumerate() {
            if let Binding::Column(column) = synapses.bindings[index]
                && port.kind == Kind::Real
                && synapses.end(port.side).population == population
                && spec
                    .kernels
                    .iter()
                    .any(|kernel| writes(kernel, Place::Port(index)))
            {
                columns.push(column);
            }
        }
    }
    columns.sort_unstable();
    columns.dedup();
    columns
}

/// Looks at the `watched` columns of every neuron, and if asked at every synapse, after a run.
pub(super) fn check(core: &Core, watched: &[Vec<usize>], with_synapses: bool) -> Result<()> {
    for (population, watched) in watched.iter().enumerate() {
        if let Some(fault) = Fault::find(
            &core.populations,
            population,
            watched,
            0..core.populations[population].len,
            core.step,
        ) {
            return Err(fault.into_error(core));
        }
    }
    for synapses in core.projections.iter().filter(|_| with_synapses) {
        for column in changing(synapses.instance.spec) {
            for bundle in &synapses.bundles {
                if let Some((synapse, value)) =
                    first_non_finite(core.setup.isa, &bundle.columns[column], 0..bundle.len)
                {
                    let sparse = bundle.sparse();
                    let i = sparse.rows.neuron_at(synapse) - synapses.pre.neurons.start;
                    let j = bundle.tile.start + sparse.targets.get(synapse)
                        - synapses.post.neurons.start;
                    return Err(error(
                        &synapses.instance,
                        column,
                        &format!("the synapse ({i}, {j})"),
                        value,
                        core.step,
                    ));
                }
            }
        }
    }
    Ok(())
}

impl super::Engine {
    pub(crate) fn check(&self, core: &Core, with_synapses: bool) -> Result<()> {
        check(core, &self.plan.watched, with_synapses)
    }
}
