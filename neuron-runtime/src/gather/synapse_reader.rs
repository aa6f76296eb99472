//! Reads any value of chosen synapses: stored, shared or worked out.

use neuron_contract::Binding;

use super::{BATCH, Batch, BundleContext};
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
        Ok(Self {
            binding,
            chosen: try_collect(chosen, "synapses that are read")?,
            formula,
        })
    }

    pub(crate) fn read(&mut self, context: BundleContext<'_>, out: View<'_>) {
        for chunk in self.chosen.chunks(BATCH) {
            let places = chunk.iter().map(|chosen| chosen.place as usize);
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
                Binding::Column(column) => values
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
