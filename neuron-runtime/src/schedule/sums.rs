//! The order in which summed variables are cleared and formed.
//!
//! Projections form their sums in the order in which they were made, and each sees the latest whole
//! value of every other sum. A variable that is read while it is being formed is therefore formed
//! in a spare column, and published once its last term is in.

use std::collections::BTreeMap;
use std::ops::Range;

use neuron_contract::{Access, Binding, Place};

use super::action::Work;
use crate::error::Result;
use crate::state::{Object, State};

/// For each population and column that is summed into: each projection that does, with its neurons.
type Terms = BTreeMap<(usize, usize), Vec<(usize, Range<u32>)>>;

fn terms(state: &State) -> Terms {
    let mut terms = Terms::new();
    for (projection, synapses) in state.projections.iter().enumerate() {
        let spec = synapses.instance.spec();
        let slots = spec.summed.map_or(&[][..], |id| spec.kernels[id].slots);
        for slot in slots {
            if let (Place::Port(port), Access::Add) = (slot.place, slot.access)
                && let Binding::Column(column) = synapses.bindings[port]
            {
                let end = synapses.end(spec.ports[port].side);
                (terms.entry((end.population, column)).or_default())
                    .push((projection, end.neurons.clone()));
            }
        }
    }
    terms
}

/// Whether the sums of any of these projections read a population's column.
fn is_read_by(state: &State, projections: Range<usize>, variable: (usize, usize)) -> bool {
    state.projections[projections].iter().any(|synapses| {
        let spec = synapses.instance.spec();
        (spec.summed)
            .is_some_and(|id| synapses.reads(spec.kernels[id], &state.populations, variable))
    })
}

/// Gives a spare column to each variable that is read while it is being formed.
pub(crate) fn add_spare_columns(state: &mut State) -> Result<()> {
    for ((population, column), terms) in terms(state) {
        let forming = terms[0].0..terms[terms.len() - 1].0 + 1;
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

/// What a step does for the summed variables: before any sum is formed, and from then on.
pub(super) fn work(state: &State) -> (Vec<Work>, Vec<Work>) {
    let lists = || -> Vec<Vec<Work>> { state.projections.iter().map(|_| Vec::new()).collect() };
    let (mut start, mut before, mut after) = (Vec::new(), lists(), lists());
    for ((population, column), terms) in terms(state) {
        let formed_in = state.populations[population].sum_column(column);
        for (neurons, first, last) in ranges(&terms) {
            // Clearing together at the start saves the workers a meeting for each variable.
            let must_wait =
                formed_in == column && is_read_by(state, 0..first, (population, column));
            (if must_wait {
                &mut before[first]
            } else {
                &mut start
            })
            .push(Work::Clear {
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
    let mut work = Vec::new();
    for (projection, (before, after)) in before.into_iter().zip(after).enumerate() {
        let object = Object::Projection(projection);
        work.extend(before);
        work.extend(
            state
                .instance(object)
                .spec()
                .summed
                .map(|kernel| Work::Kernel { object, kernel }),
        );
        work.extend(after);
    }
    (start, work)
}
