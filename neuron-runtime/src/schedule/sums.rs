//! The order in which summed variables are cleared and formed.
//!
//! Projections form their sums in the order of the schedule, and each sees the latest whole
//! value of every other sum. A variable that is read while it is being formed is therefore formed
//! in a spare column, and published once its last term is in.

use std::collections::BTreeMap;
use std::ops::Range;

use neuron_contract::{Access, Binding, KernelId, Place};

use super::action::Work;
use super::job::Job;
use super::order::Order;
use crate::error::Result;
use crate::state::{Object, State};

/// For each population and column that is summed into: the turn of each projection that does, with
/// its neurons.
type Terms = BTreeMap<(usize, usize), Vec<(usize, Range<u32>)>>;

/// A projection, and one of its kernels that sum.
type Turn = (usize, KernelId);

fn turns(state: &State, jobs: impl IntoIterator<Item = Job>) -> Vec<Turn> {
    let of_job = |job| match job {
        Job::Sums(it) => Some(
            state.projections[it]
                .instance
                .spec()
                .sums
                .iter()
                .map(move |&kernel| (it, kernel)),
        ),
        _ => None,
    };
    jobs.into_iter().filter_map(of_job).flatten().collect()
}

fn terms(state: &State, turns: &[Turn]) -> Terms {
    let mut terms = Terms::new();
    for (turn, &(projection, kernel)) in turns.iter().enumerate() {
        let synapses = &state.projections[projection];
        let spec = synapses.instance.spec();
        for slot in spec.kernels[kernel].slots {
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

/// Whether any of these turns reads a population's column.
fn is_read_by(state: &State, turns: &[Turn], variable: (usize, usize)) -> bool {
    turns.iter().any(|&(projection, kernel)| {
        let synapses = &state.projections[projection];
        let spec = synapses.instance.spec();
        synapses.reads(spec.kernels[kernel], &state.populations, variable)
    })
}

/// Gives a spare column to each variable that is read while it is being formed.
pub(crate) fn add_spare_columns(state: &mut State, order: &Order) -> Result<()> {
    let all = turns(state, order.jobs().iter().copied());
    for ((population, column), terms) in terms(state, &all) {
        let forming = &all[terms[0].0..=terms[terms.len() - 1].0];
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

/// What a step does in each turn.
pub(super) fn work(state: &State, order: &Order) -> Vec<Vec<Work>> {
    let all = turns(state, order.jobs().iter().copied());
    let is_sum = |job: &Job| matches!(job, Job::Sums(_));
    let from_first = order.jobs().iter().skip_while(|job| !is_sum(job));
    let together = turns(state, from_first.copied().take_while(is_sum)).len();
    let lists = || -> Vec<Vec<Work>> { all.iter().map(|_| Vec::new()).collect() };
    let (mut before, mut after) = (lists(), lists());
    for ((population, column), terms) in terms(state, &all) {
        let formed_in = state.populations[population].sum_column(column);
        for (neurons, first, last) in ranges(&terms) {
            // Clearing together at the start saves the workers a meeting for each variable.
            let must_wait = first >= together
                || formed_in == column && is_read_by(state, &all[..first], (population, column));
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
    for ((work, after), &(projection, kernel)) in before.iter_mut().zip(after).zip(&all) {
        let object = Object::Projection(projection);
        work.push(Work::Kernel { object, kernel });
        work.extend(after);
    }
    before
}
