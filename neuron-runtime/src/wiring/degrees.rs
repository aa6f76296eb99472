//! `N_incoming` and `N_outgoing`: the synapses that share a synapse's target, and its source.

use neuron_contract::{Role, Side};

use crate::cluster::Call;
use crate::error::Result;
use crate::memory::try_zeros;
use crate::state::Synapses;

impl Synapses {
    /// Fills the counts that the model reads, taking in the synapses of `others` too. All ranks
    /// have to call it.
    pub(crate) fn count_degrees(&mut self, others: Option<&Self>) -> Result<()> {
        for (role, side) in [(Role::Incoming, Side::Post), (Role::Outgoing, Side::Pre)] {
            let Some(column) = self.instance.column_of(role) else {
                continue;
            };
            let len = self.end(side).neurons.len();
            let mut held: Vec<u32> = self.agree(try_zeros(len, "counts of synapses"))?;
            for synapses in std::iter::once(&*self).chain(others) {
                synapses.each_end(side, |_, _, neuron| held[neuron] += 1);
            }
            let mut degrees: Vec<f64> = self.agree(try_zeros(len, "counts of synapses"))?;
            let items = (0..).zip(held).filter(|item| item.1 > 0);
            let items = items.map(|(neuron, count): (usize, u32)| (neuron, count.into()));
            let ranks = self.instance.setup.ranks;
            ranks.share_items(Call::Build, items, |neuron, count| degrees[neuron] += count);
            self.each_end(side, |bundle, synapse, neuron| {
                self.bundles[bundle].columns[column]
                    .view()
                    .set(synapse, degrees[neuron]);
            });
        }
        Ok(())
    }

    /// Calls `visit` with each synapse's bundle, its place there, and its `i` or `j`.
    fn each_end(&self, side: Side, mut visit: impl FnMut(usize, usize, usize)) {
        let first = self.end(side).neurons.start;
        for (index, bundle) in self.bundles.iter().enumerate() {
            let sparse = bundle.sparse();
            for (source, row) in sparse.rows.iter() {
                for synapse in row {
                    let neuron = match side {
                        Side::Pre => source,
                        Side::Post => bundle.tile.start + sparse.targets.get(synapse),
                    };
                    visit(index, synapse, (neuron - first) as usize);
                }
            }
        }
    }
}
