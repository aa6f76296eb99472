//! From where synapses are stored to the order in which the user sees them.

use std::borrow::Cow;

use super::{Pairs, Share, complete};
use crate::cluster::Call;
use crate::connectivity::{Bundle, Sparse};
use crate::error::Result;
use crate::memory::{try_collect, try_to_vec, try_with_capacity, try_zeros};
use crate::state::Synapses;

/// For each bundle, a position for each of its synapses.
type Positions<'a> = Vec<Cow<'a, [u32]>>;

impl Synapses {
    /// For each bundle, the position of each of its synapses in the projection's order. An error is
    /// that of any rank.
    pub(crate) fn positions(&self) -> Result<Positions<'_>> {
        let held = self
            .bundles
            .iter()
            .map(|bundle| bundle.positions.as_deref().map(Cow::from));
        let held: Option<_> = held.collect();
        // A rank that has no bundles cannot tell by itself.
        let listed = self.instance.setup.ranks.all(Call::Read, held.is_some());
        held.filter(|_| listed)
            .map_or_else(|| self.positions_by_rule(), Ok)
    }

    /// As [`Self::positions`], but among the synapses of this rank alone, with where those stand.
    pub(crate) fn held_positions(&self) -> Result<(Positions<'_>, Option<Share>)> {
        let (mut positions, ranks) = (self.positions()?, self.instance.setup.ranks);
        if !ranks.are_several() {
            return Ok((positions, None));
        }
        let share = ranks.agree(Call::Read, self.renumber_as_held(&mut positions))?;
        Ok((positions, Some(share)))
    }

    fn renumber_as_held(&self, positions: &mut Positions<'_>) -> Result<Share> {
        let mut places = try_with_capacity(self.held(), "synapses")?;
        for bundle in positions {
            if let Cow::Borrowed(lent) = bundle {
                *bundle = try_to_vec(lent, "synapses")?.into();
            }
            places.extend(bundle.to_mut());
        }
        places.sort_unstable();
        let among_all = (places.into_iter().enumerate())
            .map(|(held, place): (_, &mut u32)| std::mem::replace(place, held as u32));
        Ok(Share {
            positions: try_collect(among_all, "synapses")?,
            total: self.len(),
        })
    }

    /// The source and target of the synapses of all ranks.
    pub(crate) fn all_pairs(&self) -> Result<Pairs> {
        let ((positions, share), ranks) = (self.held_positions()?, self.instance.setup.ranks);
        let held = ranks.agree(Call::Read, self.pairs(&positions))?;
        let whole = |held| complete(Ok(held), share.as_ref(), ranks, |index| index as u32);
        Ok(Pairs {
            sources: whole(held.sources)?,
            targets: whole(held.targets)?,
            share: None,
        })
    }

    /// The delays in steps of the synapses of all ranks.
    pub(crate) fn all_delays(&self, pathway: usize) -> Result<Vec<u32>> {
        let (positions, share) = self.held_positions()?;
        complete(
            self.delays_of(pathway, &positions),
            share.as_ref(),
            self.instance.setup.ranks,
            |steps| steps as u32,
        )
    }

    /// Numbers the synapses by source and then target.
    fn positions_by_rule(&self) -> Result<Positions<'_>> {
        let (ranks, first) = (self.instance.setup.ranks, self.pre.neurons.start);
        let wirings = self.bundles.iter().map(Bundle::to_sparse).collect();
        let wirings: Vec<_> = ranks.agree(Call::Read, wirings)?;
        let counts = try_zeros(self.pre.neurons.len(), "sources");
        let mut counts: Vec<u32> = ranks.agree(Call::Read, counts)?;
        for (source, row) in wirings.iter().flat_map(|sparse| sparse.rows.iter()) {
            counts[(source - first) as usize] += row.len() as u32;
        }
        let mut next = ranks.row_starts(Call::Read, &counts)?;
        let number = |(sparse, bundle): (&Cow<'_, Sparse>, &Bundle)| {
            let skipped = sparse.rows.neurons().start.saturating_sub(first) as usize;
            let numbers = sparse.number_by_target(bundle.tile.len(), &mut next[skipped..]);
            numbers.map(Cow::from)
        };
        let positions = wirings.iter().zip(&self.bundles).map(number).collect();
        ranks.agree(Call::Read, positions)
    }

    /// The source and target of each synapse, given the [`Self::held_positions`].
    pub(crate) fn pairs(&self, positions: &[Cow<'_, [u32]>]) -> Result<Pairs> {
        let mut pairs = Pairs {
            sources: try_zeros(self.held(), "synapses")?,
            targets: try_zeros(self.held(), "synapses")?,
            share: None,
        };
        for (bundle, positions) in self.bundles.iter().zip(positions) {
            bundle.each_row(|source, synapses, targets, _| {
                for (&position, &target) in positions[synapses].iter().zip(targets) {
                    pairs.sources[position as usize] = source;
                    pairs.targets[position as usize] = target;
                }
            })?;
        }
        Ok(pairs)
    }

    /// The delay of each synapse on a pathway in steps, given the [`Self::held_positions`].
    pub(crate) fn delays_of(
        &self,
        pathway: usize,
        positions: &[Cow<'_, [u32]>],
    ) -> Result<Vec<u32>> {
        if let Some(delay) = self.delays[pathway] {
            return try_collect(std::iter::repeat_n(delay, self.held()), "delays");
        }
        let mut delays = try_zeros(self.held(), "delays")?;
        for (bundle, positions) in self.bundles.iter().zip(positions) {
            self.each_delay(bundle, pathway, |synapse, delay| {
                delays[positions[synapse] as usize] = delay
            });
        }
        Ok(delays)
    }
}
