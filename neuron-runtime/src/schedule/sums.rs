//! The order in which summed variables are cleared and formed.
//!
//! Projections form their sums in the order of the schedule, and each sees the latest whole
//! value of every other sum. A variable that is read while it is being formed is therefore formed
//! in a spare column, and published once its last term is in.

use std::collections::BTreeMap;
use std::ops::Range;

use neuron_contract::{Access, Binding, Place};

use super::action::Work;
use super::job::Job;
use super::order::Order;
use crate::error::Result;
use crate::state::{Object, State};

/// For each population and column that is summed into: the turn of each projection that does, with
/// its neurons.
type Terms = BTreeMap<(usize, usize), Vec<(usize, Range<u32>)>>;

/// The projections that sum, by their turns.
fn summing(order: &Order) -> Vec<usize> {
    let projections = order.jobs().iter().filter_map(|job| match job {
        Job::Sums(projection) => Some(*projection),
        _ => None,
    });
    projections.collect()
}

fn terms(state: &State, projections: &[usize]) -> Terms {
    let mut terms = Terms::new();
    for (turn, &projection) in projections.iter().enumerate() {
        let synapses = &state.projections[projection];
        let spec = synapses.instance.spec();
        let slots = spec.summed.map_or(&[][..], |id| spec.kernels[id].slots);
        for slot in slots {
            if let (Place::Port(port), Access::Add) = (slot.place, slot.access)
                && let Binding::Column(column) = synapses.bindings[port]
            {
                let end = synapses.end(spec.ports[port].side);
                (terms.entry((end.population, column)).or_default())
                    .push((turn, end.neurons.clone()));
            }
        }
    }
    terms
}

/// Whether the sums of any of these projections read a population's column.
fn is_read_by(state: &State, projections: &[usize], variable: (usize, usize)) -> bool {
    projections.iter().any(|&projection| {
        let synapses = &state.projections[projection];
        let spec = synapses.instance.spec();
        (spec.summed)
            .is_some_and(|id| synapses.reads(spec.kernels[id], &state.populations, variable))
    })
}

/// Gives a spare column to each variable that is read while it is being formed.
pub(crate) fn add_spare_columns(state: &mut State, order: &Order) -> Result<()> {
    let projections = summing(order);
    for ((population, column), terms) in terms(state, &projections) {
        let forming = &projections[terms[0].0..=terms[terms.len() - 1].0];
        if is_read_by(state, forming, (population, column)) {
            state.populations[population].add_spare_column(column)?;
        }
    }
    Ok(())
}

/// Cuts the neurons of some terms into ranges that have the same first and last projection.
fn ranges(terms: &[(usize, Range<u32>)]) -> Vec<(Range<u32>, usize, usize)> {
    let mut bounds: Vec<u32> = (terms.iter())
        .flat_map(|(_, neurons)| [neurons.start, neurons.end])
        .collect();
    bounds.sort_unstable();
    bounds.dedup();
    let range = |pair: &[u32]| {
        let mut covering = terms.iter().filter(|term| term.1.contains(&pair[0]));
        let first = covering.next()?;
        Some((
            pair[0]..pair[1],
            first.0,
            covering.next_back().unwrap_or(first).0,
        ))
    };
    bounds.windows(2).filter_map(range).collect()
}

/// What a step does for each projection that sums, in the order of their turns.
pub(super) fn work(state: &State, order: &Order) -> Vec<Vec<Work>> {
    let projections = summing(order);
    let is_sum = |job: &Job| matches!(job, Job::Sums(_));
    let from_first = order.jobs().iter().skip_while(|job| !is_sum(job));
    let together = from_first.take_while(|job| is_sum(job)).count();
    let lists = || -> Vec<Vec<Work>> { projections.iter().map(|_| Vec::new()).collect() };
    let (mut before, mut after) = (lists(), lists());
    for ((population, column), terms) in terms(state, &projections) {
        let formed_in = state.populations[population].sum_column(column);
        for (neurons, first, last) in ranges(&terms) {
            // Clearing together at the start saves the workers a meeting for each variable.
            let must_wait = first >= together
                || formed_in == column
                    && is_read_by(state, &projections[..first], (population, column));
            before[if must_wait { first } else { 0 }].push(Work::Clear {
                population,
                column: formed_in,
                neurons: neurons.clone(),
            });
            after[last].extend((formed_in != column).then_some(Work::Publish {
                population,
                column,
                neurons,
            }));
        }
    }
    for ((work, after), &projection) in before.iter_mut().zip(after).zip(&projections) {
        let object = Object::Projection(projection);
        let kernel = state.instance(object).spec().summed;
        work.extend(kernel.map(|kernel| Work::Kernel { object, kernel }));
        work.extend(after);
    }
    before
}
