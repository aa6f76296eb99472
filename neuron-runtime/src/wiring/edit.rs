//! Adding synapses to a list, and removing them.

use super::Pairs;
use super::list::{Delays, InFlight, SynapseList};
use crate::column::Column;
use crate::connectivity::select;
use crate::error::Result;
use crate::memory::try_collect;

impl SynapseList {
    /// The list of the synapses at `kept`, which is ascending. Events for the others are dropped.
    pub(crate) fn select(&self, kept: &[u32]) -> Result<Self> {
        let shared = self.pairs.share.as_ref().map(|share| share.keep(kept));
        let (here, share) = shared.transpose()?.unzip();
        let kept = here.as_deref().unwrap_or(kept);
        let delays = self.delays.iter().map(|delays| match delays {
            Delays::Same(delay) => Ok(Delays::Same(*delay)),
            Delays::Each(each) => select(each, kept).map(Delays::Each),
        });
        let renumbered = |event: &InFlight| {
            Some(InFlight {
                synapse: kept.binary_search(&event.synapse).ok()? as u32,
                ..*event
            })
        };
        Ok(Self {
            pairs: Pairs {
                sources: select(&self.pairs.sources, kept)?,
                targets: select(&self.pairs.targets, kept)?,
                share,
            },
            columns: self
                .columns
                .iter()
                .map(|column| column.select(kept))
                .collect::<Result<_>>()?,
            delays: delays.collect::<Result<_>>()?,
            in_flight: self
                .in_flight
                .iter()
                .map(|events| try_collect(events.iter().filter_map(renumbered), "spikes in flight"))
                .collect::<Result<_>>()?,
        })
    }

    /// Appends new synapses, which have no events in flight.
    pub(crate) fn append(&mut self, new: Self) -> Result<()> {
        let (old_len, new_len) = (self.len(), new.len());
        for (old, new) in self.columns.iter_mut().zip(&new.columns) {
            let both = Column::zeroed(old.format(), old_len + new_len)?;
            both.view().copy(old.view(), (0..old_len).zip(0..));
            both.view().copy(new.view(), (old_len..).zip(0..new_len));
            *old = both;
        }
        for (old, new) in self.delays.iter_mut().zip(new.delays) {
            if self.pairs.total() == 0 {
                *old = new;
            } else if !matches!(old, Delays::Same(_)) || *old != new {
                let both = (0..old_len)
                    .map(|k| old.of(k))
                    .chain((0..new_len).map(|k| new.of(k)));
                *old = Delays::Each(try_collect(both, "delays")?);
            }
        }
        self.pairs.append(&new.pairs)
    }
}
