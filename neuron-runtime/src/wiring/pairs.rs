//! Synapses as lists of sources and targets, and the part of such a list that one rank holds.

use std::ops::Range;

use crate::cluster::{Call, Ranks};
use crate::connectivity::select;
use crate::error::Result;
use crate::memory::{Grow, try_collect, try_with_capacity, try_zeros};

/// Synapses as two lists of indices within the populations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pairs {
    pub(crate) sources: Vec<u32>,
    pub(crate) targets: Vec<u32>,
    /// Present if other ranks hold the rest of the list.
    pub(crate) share: Option<Share>,
}

/// Where the synapses of one rank stand in the projection's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Share {
    /// Ascending.
    pub(crate) positions: Vec<u32>,
    /// The synapses of all ranks.
    pub(crate) total: usize,
}

impl Pairs {
    /// The length of the whole list.
    pub(crate) fn total(&self) -> usize {
        (self.share.as_ref()).map_or(self.sources.len(), |share| share.total)
    }

    /// The position of one of these pairs in the whole list.
    #[inline]
    pub(crate) fn position(&self, index: usize) -> u32 {
        (self.share.as_ref()).map_or(index as u32, |share| share.positions[index])
    }

    /// Of a whole list, the pairs whose targets are `owned`, or all if there is only one rank.
    pub(super) fn onto(self, owned: Option<&Range<u32>>) -> Result<Self> {
        let Some(owned) = owned else { return Ok(self) };
        let total = self.total();
        let is_owned = |&index: &u32| owned.contains(&self.targets[index as usize]);
        let positions = try_collect((0..total as u32).filter(is_owned), "synapses")?;
        Ok(Self {
            sources: select(&self.sources, &positions)?,
            targets: select(&self.targets, &positions)?,
            share: Some(Share { positions, total }),
        })
    }

    /// Makes room for so many pairs more.
    pub(crate) fn try_grow(&mut self, more: usize) -> Result<()> {
        self.sources.try_grow(more, "synapses")?;
        self.targets.try_grow(more, "synapses")
    }

    pub(super) fn append(&mut self, more: &Self) -> Result<()> {
        self.try_grow(more.sources.len())?;
        self.sources.extend_from_slice(&more.sources);
        self.targets.extend_from_slice(&more.targets);
        if let Some(theirs) = &more.share {
            let Share { positions, total } = self.share.get_or_insert_default();
            let shifted = |position: &u32| position.wrapping_add(*total as u32);
            positions.try_extend(theirs.positions.iter().map(shifted), "synapses")?;
            *total += theirs.total;
        }
        Ok(())
    }

    /// Whether, given that the pairs of each rank are sorted, so is the whole list.
    pub(super) fn interleave_in_order(&self, sources: &Range<u32>, ranks: Ranks) -> Result<bool> {
        let Some(share) = &self.share else {
            return Ok(true);
        };
        let mut counts: Vec<u32> = ranks.agree(Call::Build, try_zeros(sources.len(), "sources"))?;
        let row = |source: &u32| (source - sources.start) as usize;
        self.sources
            .iter()
            .for_each(|source| counts[row(source)] += 1);
        let mut next = ranks.row_starts(Call::Build, &counts)?;
        let in_order = (self.sources.iter().zip(&share.positions)).all(|(source, &position)| {
            std::mem::replace(&mut next[row(source)], position + 1) == position
        });
        Ok(ranks.all(Call::Build, in_order))
    }
}

impl Share {
    /// Of the synapses at `kept` in the whole list: those here, and their share of what is kept.
    pub(super) fn keep(&self, kept: &[u32]) -> Result<(Vec<u32>, Self)> {
        let most = self.positions.len().min(kept.len());
        let mut lists = (
            try_with_capacity(most, "synapses")?,
            try_with_capacity(most, "synapses")?,
        );
        let found = self
            .positions
            .iter()
            .map(|old| kept.binary_search(old).ok());
        lists.extend(
            (0..)
                .zip(found)
                .filter_map(|(index, new)| Some((index, new? as u32))),
        );
        let ((here, positions), total) = (lists, kept.len());
        Ok((here, Self { positions, total }))
    }
}

/// A value for each synapse of a projection, from those that this rank holds. An error is that of
/// any rank.
pub(crate) fn complete<T: bytemuck::Zeroable + Into<f64>>(
    held: Result<Vec<T>>,
    share: Option<&Share>,
    ranks: Ranks,
    narrow: fn(f64) -> T,
) -> Result<Vec<T>> {
    let held = ranks.agree(Call::Read, held)?;
    let Some(share) = share else { return Ok(held) };
    let mut all = ranks.agree(Call::Read, try_zeros(share.total, "synapses"))?;
    let items = (share.positions.iter().zip(held)).map(|(&at, value)| (at as usize, value.into()));
    ranks.share_items(Call::Read, items, |at, value| all[at] = narrow(value));
    Ok(all)
}
