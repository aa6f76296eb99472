//! Looks for variables that have become NaN, or infinite without anybody meaning them to.
//!
//! An infinity is meant if the modeller gave it to that variable, or if statements that write the
//! variable were given one to work with. What an equation makes infinite has blown up.

use std::ops::Range;

use neuron_contract::{Access, Binding, KernelSpec, Place};
use neuron_lanes::Isa;

use crate::column::Column;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Instance;
use crate::state::{Neurons, Object, State};

/// A look costs less than a step, so this keeps the cost well under 1%.
pub(crate) const CHECK_INTERVAL: u64 = 256;

/// A value that is not finite. The smallest is reported, whichever worker found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fault {
    step: u64,
    population: usize,
    column: usize,
    neuron: usize,
    value: u64,
}

impl Fault {
    /// Looks at some neurons as they are at the start of `step`, and keeps the `first` fault.
    pub(crate) fn look(
        first: &mut Option<Self>,
        watched: &Watched,
        populations: &[Neurons],
        (population, neurons): (usize, Range<u32>),
        step: u64,
    ) {
        let (watched, neurons) = (
            &watched.populations[population],
            neurons.start as usize..neurons.end as usize,
        );
        let found = Self::find(populations, population, watched, neurons, step);
        *first = first.iter().copied().chain(found).min();
    }

    fn find(
        populations: &[Neurons],
        population: usize,
        watched: &[Watch],
        neurons: Range<usize>,
        step: u64,
    ) -> Option<Self> {
        let all = &populations[population];
        watched.iter().find_map(
            |&Watch {
                 column,
                 may_be_infinite,
             }| {
                let given = all.given_infinity[column].as_ref();
                let (neuron, value) = first_fault(
                    all.instance.setup.isa,
                    &all.columns[column],
                    neurons.clone(),
                    |neuron| may_be_infinite || given.is_some_and(|given| given.get(neuron) != 0.0),
                )?;
                Some(Self {
                    step,
                    population,
                    column,
                    neuron,
                    value: value.to_bits(),
                })
            },
        )
    }

    pub(crate) fn into_error(self, state: &State) -> Error {
        let member = format!("neuron {}", self.neuron);
        error(
            &state.populations[self.population].instance,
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
        instance.spec().columns[column].name,
        instance.name,
        step as f64 * instance.setup.dt * 1e3,
    );
    Error::new(ErrorKind::NotFinite, message)
}

/// The first value that is NaN, or infinite at an index where that is not meant.
fn first_fault(
    isa: Isa,
    column: &Column,
    range: Range<usize>,
    is_meant: impl Fn(usize) -> bool,
) -> Option<(usize, f64)> {
    let offset = column
        .view()
        .skip(range.start)
        .first_non_finite(isa, range.len())?;
    (range.start + offset..range.end)
        .map(|index| (index, column.get(index)))
        .find(|&(index, value)| value.is_nan() || value.is_infinite() && !is_meant(index))
}

/// A column of real numbers that changes during a run.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    pub(crate) column: usize,
    /// Whether statements may put an infinity there on purpose.
    may_be_infinite: bool,
}

/// The columns that are looked at, for each population and each projection.
pub(crate) struct Watched {
    pub(crate) populations: Vec<Vec<Watch>>,
    projections: Vec<Vec<Watch>>,
}

impl Watched {
    pub(crate) fn of(state: &State) -> Self {
        let mut watched = Self {
            populations: vec![Vec::new(); state.populations.len()],
            projections: vec![Vec::new(); state.projections.len()],
        };
        for object in state.objects().filter(|_| !state.setup.allows_nan) {
            let spec = state.instance(object).spec();
            for (id, kernel) in spec.kernels.iter().enumerate() {
                let is_meant =
                    Some(id) != spec.update && works_with_infinity(state, object, kernel);
                for slot in kernel.slots.iter().filter(|it| it.access != Access::Read) {
                    let Some((owner, column)) = stored_at(state, object, slot.place) else {
                        continue;
                    };
                    // Infinite input to a neuron is a blow-up, wherever it came from.
                    let is_meant = is_meant && slot.access == Access::Write;
                    // A population notes what its `initial:` has made infinite, neuron by neuron.
                    let is_synapse = matches!(object, Object::Projection(_));
                    if Some(id) != spec.initial.kernel || is_synapse && is_meant {
                        watched.add(state, owner, column, is_meant);
                    }
                }
            }
        }
        for watches in watched
            .populations
            .iter_mut()
            .chain(&mut watched.projections)
        {
            watches.sort_by_key(|watch| watch.column);
        }
        watched
    }

    fn add(&mut self, state: &State, object: Object, column: usize, is_meant: bool) {
        let instance = state.instance(object);
        if !instance.spec().columns[column].is_real_variable() {
            return;
        }
        let spec = instance.spec();
        let is_integrated =
            (spec.update).is_some_and(|id| spec.kernels[id].writes(Place::Own(column)));
        let mut may_be_infinite = is_meant && !is_integrated;
        let watches = match object {
            Object::Population(index) => &mut self.populations[index],
            Object::Projection(index) => {
                // Synapses move when they are edited, so they are not told apart.
                may_be_infinite |= instance.given_infinity[column];
                &mut self.projections[index]
            }
        };
        match watches.iter_mut().find(|watch| watch.column == column) {
            Some(watch) => watch.may_be_infinite |= may_be_infinite,
            None => watches.push(Watch {
                column,
                may_be_infinite,
            }),
        }
    }
}

/// The object and column that hold what a kernel of `object` finds at a place, if any do.
fn stored_at(state: &State, object: Object, place: Place) -> Option<(Object, usize)> {
    let (population, binding) = match (place, object) {
        (Place::Own(column), Object::Population(index)) => {
            match &state.populations[index].links[column] {
                Some(link) => (link.population, link.source),
                None => return Some((object, column)),
            }
        }
        (Place::Own(column), Object::Projection(index)) => {
            match state.projections[index].links[column] {
                Some(source) => source,
                None => return Some((object, column)),
            }
        }
        (Place::Port(port), Object::Projection(index)) => {
            let synapses = &state.projections[index];
            let side = synapses.instance.spec().ports[port].side;
            (synapses.end(side).population, synapses.bindings[port])
        }
        _ => return None,
    };
    let Binding::Column(column) = binding else {
        return None;
    };
    match state.behind((population, column)) {
        None => Some((Object::Population(population), column)),
        Some((projection, Binding::Column(column))) => {
            Some((Object::Projection(projection), column))
        }
        Some(_) => None,
    }
}

/// Whether the modeller has given a kernel an infinite constant, parameter or variable.
fn works_with_infinity(state: &State, object: Object, kernel: &KernelSpec) -> bool {
    let instance = state.instance(object);
    let mut uniforms = vec![0.0; kernel.uniforms];
    kernel.per_run.run(&instance.env(0), &mut uniforms);
    let read = kernel.slots.iter().filter(|it| it.access == Access::Read);
    kernel.stores_infinity
        || uniforms.iter().any(|value| value.is_infinite())
        || (read.filter_map(|slot| stored_at(state, object, slot.place)))
            .any(|(owner, column)| state.instance(owner).given_infinity[column])
}

/// Looks at the `watched` columns of every neuron, and if asked of every synapse, after a run.
pub(crate) fn check(state: &State, watched: &Watched, with_synapses: bool) -> Result<()> {
    for (population, watched) in watched.populations.iter().enumerate() {
        let neurons = 0..state.populations[population].len;
        if let Some(fault) =
            Fault::find(&state.populations, population, watched, neurons, state.step)
        {
            return Err(fault.into_error(state));
        }
    }
    let projections = state.projections.iter().zip(&watched.projections);
    for (synapses, watched) in projections.filter(|_| with_synapses) {
        for watch in watched {
            for bundle in &synapses.bundles {
                let values = &bundle.columns[watch.column];
                if let Some((synapse, value)) =
                    first_fault(state.setup.isa, values, 0..bundle.len, |_| {
                        watch.may_be_infinite
                    })
                {
                    let sparse = bundle.sparse();
                    let i = sparse.rows.neuron_at(synapse) - synapses.pre.neurons.start;
                    let j = bundle.tile.start + sparse.targets.get(synapse)
                        - synapses.post.neurons.start;
                    return Err(error(
                        &synapses.instance,
                        watch.column,
                        &format!("the synapse ({i}, {j})"),
                        value,
                        state.step,
                    ));
                }
            }
        }
    }
    Ok(())
}
