//! The columns that follow from a projection's synapses: `N_incoming`, `N_outgoing`,
//! `multisynaptic_index` and `delay`.

use neuron_contract::{Role, Side};

use crate::cluster::Call;
use crate::error::Result;
use crate::memory::{try_with_capacity, try_zeros};
use crate::state::Synapses;

impl Synapses {
    /// Fills those that the model reads, taking in the `older` synapses too. All ranks have to call it.
    pub(crate) fn fill_bookkeeping(&mut self, older: Option<&Self>) -> Result<()> {
        self.count_degrees(older)?;
        self.copy_delays();
        match self.instance.column_of(Role::Multisynaptic) {
            Some(column) => self.agree(self.number_repeats(column, older)),
            None => Ok(()),
        }
    }

    pub(super) fn copy_delays(&mut self) {
        let Some(column) = self.instance.column_of(Role::Delay) else {
            return;
        };
        for bundle in &self.bundles {
            let (values, dt) = (bundle.columns[column].view(), self.instance.setup.dt);
            self.each_delay(bundle, 0, |synapse, steps| {
                values.set(synapse, f64::from(steps) * dt)
            });
        }
    }

    /// Numbers the synapses of each pair in the projection's order.
    fn number_repeats(&self, column: usize, older: Option<&Self>) -> Result<()> {
        let all = older.into_iter().chain([self]).flat_map(|it| &it.bundles);
        let mut listed = try_with_capacity(all.clone().map(|it| it.len).sum(), "synapses")?;
        let first_new = older.map_or(0, |it| it.bundles.len());
        for (index, bundle) in all.enumerate() {
            let sparse = bundle.sparse();
            for (source, row) in sparse.rows.iter() {
                listed.extend(row.map(|synapse| {
                    let pair = (source, bundle.tile.start + sparse.targets.get(synapse));
                    let position =
                        (bundle.positions.as_ref()).map_or(synapse as u32, |it| it[synapse]);
                    (pair, index.checked_sub(first_new), position, synapse)
                }));
            }
        }
        listed.sort_unstable();
        for repeats in listed.chunk_by(|a, b| a.0 == b.0) {
            for (number, &(_, bundle, _, synapse)) in repeats.iter().enumerate() {
                if let Some(bundle) = bundle {
                    self.bundles[bundle].columns[column]
                        .view()
                        .set(synapse, number as f64);
                }
            }
        }
        Ok(())
    }

    fn count_degrees(&self, others: Option<&Self>) -> Result<()> {
        for (role, side) in [(Role::Incoming, Side::Post), (Role::Outgoing, Side::Pre)] {
            let Some(column) = self.instance.column_of(role) else {
                continue;
            };
            let len = self.end(side).neurons.len();
            let mut held: Vec<u32> = self.agree(try_zeros(len, "counts of synapses"))?;
            for synapses in std::iter::once(self).chain(others) {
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
