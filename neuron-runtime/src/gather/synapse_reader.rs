//! Reads any value of chosen synapses: stored, shared or worked out.

use neuron_contract::{Binding, Place};

use super::{BATCH, Batch, BundleContext, LinkReader};
use crate::cluster::Call;
use crate::column::{Column, Format, View};
use crate::error::Result;
use crate::memory::{try_collect, try_to_vec};
use crate::state::State;
use crate::wiring::complete;

/// A synapse of a bundle, and where its value goes.
struct Chosen {
    synapse: u32,
    source: u32,
    target: u32,
    place: u32,
}

/// Reads any value of chosen synapses of one bundle.
pub(crate) struct SynapseReader {
    binding: Binding,
    chosen: Vec<Chosen>,
    formula: Option<Batch>,
    /// For a linked variable, with a buffer.
    link: Option<(LinkReader, Column)>,
}

impl SynapseReader {
    /// `chosen` gives each synapse with its place.
    pub(crate) fn new(
        context: BundleContext<'_>,
        binding: Binding,
        chosen: impl Iterator<Item = (u32, u32)>,
    ) -> Result<Self> {
        let sparse = context.bundle.to_sparse()?;
        let chosen = chosen.map(|(synapse, place)| Chosen {
            synapse,
            source: sparse.rows.neuron_at(synapse as usize),
            target: sparse.targets.get(synapse as usize),
            place,
        });
        let spec = context.synapses.instance.spec();
        let formula = if let Binding::Formula(formula) = binding {
            Some(Batch::new(context, spec.formula_kernel(formula))?)
        } else {
            None
        };
        let link = match binding {
            Binding::Column(column) => LinkReader::new(context, Place::Own(column)),
            _ => None,
        };
        Ok(Self {
            binding,
            link: link.map(|link| (link, Column::scratch(Format::F64, BATCH))),
            chosen: try_collect(chosen, "synapses that are read")?,
            formula,
        })
    }

    pub(crate) fn read(&mut self, context: BundleContext<'_>, out: View<'_>) {
        for chunk in self.chosen.chunks(BATCH) {
            let places = chunk.iter().map(|chosen| chosen.place as usize);
            if let Some((link, buffer)) = &mut self.link {
                link.read(
                    context,
                    chunk.iter().map(|it| it.synapse as usize),
                    buffer.view(),
                );
                out.copy(buffer.view(), places.zip(0..));
                continue;
            }
            match (self.binding, &mut self.formula) {
                (Binding::Column(column), _) => {
                    out.copy(
                        context.bundle.columns[column].view(),
                        places.zip(chunk.iter().map(|chosen| chosen.synapse as usize)),
                    );
                }
                (Binding::Shared(index), _) => out.copy(
                    context.synapses.instance.shared.view(),
                    places.map(|place| (place, index)),
                ),
                (Binding::Formula(_), Some(batch)) => {
                    // A subexpression writes nothing, so the chunk is one batch.
                    chunk.iter().for_each(|chosen| {
                        batch.push(context, chosen.synapse, chosen.source, chosen.target)
                    });
                    batch.flush(context);
                    batch
                        .output()
                        .into_iter()
                        .for_each(|output| out.copy(output, places.clone().zip(0..)));
                }
                (Binding::Formula(_), None) => unreachable!("a formula has a batch"),
            }
        }
    }
}

/// The value at every synapse of a projection, in its order.
pub(crate) fn read_synapses(
    state: &State,
    projection: usize,
    binding: Binding,
) -> Result<Vec<f64>> {
    let synapses = &state.projections[projection];
    for column in synapses.instance.spec().columns_behind(binding) {
        synapses.check_link(column, &state.populations)?;
    }
    let used = synapses.columns_used(
        &synapses.instance.spec().slots_behind(binding),
        &state.populations,
    );
    fill_proxies(state, used.into_iter().map(|(column, _)| column))?;
    let (ranks, what) = (state.setup.ranks, "values that are read");
    let values = ranks.agree(
        Call::Read,
        Column::zeroed_for(Format::F64, synapses.held(), what),
    )?;
    let (positions, share) = synapses.held_positions()?;
    let read = positions
        .into_iter()
        .enumerate()
        .try_for_each(|(bundle, positions)| {
            let context = BundleContext::new(state, [projection, bundle], state.step);
            match binding {
                Binding::Column(column) if synapses.links[column].is_none() => values
                    .view()
                    .scatter(context.bundle.columns[column].view(), &positions),
                _ => SynapseReader::new(context, binding, (0..).zip(positions.iter().copied()))?
                    .read(context, values.view()),
            }
            Ok(())
        });
    let held = read.and_then(|()| try_to_vec(values.slice(), what));
    complete(held, share.as_ref(), ranks, |value| value)
}

/// Brings up to date those among some columns that proxies have, for a read between two steps.
/// Nobody else may be reading them meanwhile.
pub(crate) fn fill_proxies(
    state: &State,
    columns: impl IntoIterator<Item = (usize, usize)>,
) -> Result<()> {
    for (population, column) in columns {
        if let Some((projection, binding)) = state.behind((population, column)) {
            state.projections[projection]
                .instance
                .check_tables_for(binding)?;
            let (values, view) = (
                read_synapses(state, projection, binding)?,
                state.populations[population].view(column, 0),
            );
            (values.into_iter().enumerate()).for_each(|(synapse, value)| view.set(synapse, value));
        }
    }
    Ok(())
}
