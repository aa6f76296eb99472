//! A projection as a plain list, which does not depend on threads or storage. Edits, checkpoints
//! and other back ends go through it.

use std::borrow::Cow;
use std::ops::Range;

use super::delays::bounds;
use super::{Pairs, Share, Site};
use crate::cluster::Call;
use crate::column::Column;
use crate::connectivity::{Bundle, Carried, Matrix, Rows, Sparse, Wiring, select};
use crate::error::{Result, ensure};
use crate::limits::MAX_SYNAPSES;
use crate::memory::{Grow, try_collect, try_sort_by_key, try_to_vec, try_zeros};
use crate::state::{History, Synapses};
use crate::threads::Team;

/// The delays of one pathway, in steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Delays {
    Same(u32),
    Each(Vec<u32>),
}

impl Delays {
    pub(crate) fn of(&self, synapse: usize) -> u32 {
        match self {
            Self::Same(delay) => *delay,
            Self::Each(delays) => delays[synapse],
        }
    }
}

/// An event on its way to a synapse of a list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InFlight {
    pub(crate) due: u64,
    pub(crate) synapse: u32,
}

/// Every synapse of a projection that this rank holds, in the projection's order.
#[derive(Clone, Debug)]
pub(crate) struct SynapseList {
    pub(crate) pairs: Pairs,
    pub(crate) columns: Vec<Column>,
    /// For each pathway.
    pub(crate) delays: Vec<Delays>,
    /// For each pathway, in the order of delivery.
    pub(crate) in_flight: Vec<Vec<InFlight>>,
}

impl SynapseList {
    pub(crate) fn new(pairs: Pairs, columns: Vec<Column>, pathways: usize) -> Self {
        Self {
            pairs,
            columns,
            delays: vec![Delays::Same(0); pathways],
            in_flight: vec![Vec::new(); pathways],
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.pairs.sources.len()
    }
}

impl Synapses {
    /// The list of this rank's synapses. An error is that of any rank.
    pub(crate) fn export(&self, history: &[History], now: u64) -> Result<SynapseList> {
        let (positions, share) = self.held_positions()?;
        let list = self.table_of(&positions, share, history, now);
        self.instance.setup.ranks.agree(Call::Read, list)
    }

    fn table_of(
        &self,
        positions: &[Cow<'_, [u32]>],
        share: Option<Share>,
        history: &[History],
        now: u64,
    ) -> Result<SynapseList> {
        let mut list = SynapseList::new(
            Pairs {
                share,
                ..self.pairs(positions)?
            },
            self.instance.new_columns(self.held(), 0)?,
            self.delays.len(),
        );
        for (bundle, positions) in self.bundles.iter().zip(positions) {
            for (all, part) in list.columns.iter().zip(&bundle.columns) {
                all.view().scatter(part.view(), positions);
            }
            for (pathway, all) in list.in_flight.iter_mut().enumerate() {
                let events = self.in_flight(bundle, pathway, history, now)?;
                all.try_grow(events.len(), "spikes in flight")?;
                all.extend(events.iter().map(|event| InFlight {
                    due: event.due,
                    synapse: positions[event.synapse as usize],
                }));
            }
        }
        for (pathway, same) in self.delays.iter().enumerate() {
            list.delays[pathway] = match *same {
                Some(delay) => Delays::Same(delay),
                None => Delays::Each(self.delays_of(pathway, positions)?),
            };
            try_sort_by_key(&mut list.in_flight[pathway], |event| event.due)?;
        }
        Ok(list)
    }

    /// Replaces every synapse with those of a list whose pairs lie within the projection's ends.
    pub(crate) fn import(&mut self, list: &SynapseList, site: Site<'_>) -> Result<()> {
        let (
            len,
            Pairs {
                sources, targets, ..
            },
        ) = (list.len(), &list.pairs);
        let (total, ranks) = (list.pairs.total(), self.instance.setup.ranks);
        ensure!(total <= MAX_SYNAPSES, TooLarge: "a projection can have {MAX_SYNAPSES} synapses, not {total}");
        let primary = list.delays.first().filter(|_| self.is_primary(0));
        let in_rule_order = (0..len)
            .map(|k| (sources[k], targets[k], primary.map(|delays| delays.of(k))))
            .is_sorted();
        let in_rule_order = ranks.all(Call::Build, in_rule_order)
            && list.pairs.interleave_in_order(&self.pre.neurons, ranks)?;
        let matrix = in_rule_order
            && matches!(primary, Some(Delays::Same(_)))
            && self.suits_matrix(total as f64)
            && (1..len).all(|k| (sources[k - 1], targets[k - 1]) != (sources[k], targets[k]));

        let tiles = self.bundle_tiles(site);
        let (by_tile, members) = self.agree(group_by_tile(targets, &tiles))?;
        let bundles = site
            .team
            .try_map(tiles.into_iter().zip(0..), len, |(tile, index)| {
                let members = if by_tile.neurons().contains(&index) {
                    &members[by_tile.row(index)]
                } else {
                    &[]
                };
                let mut bundle = self.bundle_of(list, tile, members, matrix)?;
                bundle.positions.take_if(|_| in_rule_order);
                Ok(bundle)
            })?;
        self.install(bundles)?;
        let same = |delays: &Delays| matches!(delays, Delays::Same(_)).then(|| delays.of(0));
        (self.delays, self.listens_from) = (list.delays.iter().map(same).collect(), site.step);
        self.fill_bookkeeping(None)
    }

    /// The bundle of these `members` of a list, which are ascending.
    fn bundle_of(
        &self,
        list: &SynapseList,
        tile: Range<u32>,
        members: &[u32],
        matrix: bool,
    ) -> Result<Bundle> {
        let sources = select(&list.pairs.sources, members)?;
        let target_of = |synapse: u32| list.pairs.targets[synapse as usize] - tile.start;
        let mut positions = try_to_vec(members, "synapses")?;
        let wiring = if matrix {
            let mut matrix = Matrix::new(self.pre.neurons.clone(), tile.len())?;
            sources
                .iter()
                .zip(members)
                .for_each(|(&source, &synapse)| matrix.insert(source, target_of(synapse)));
            Wiring::Matrix(matrix)
        } else {
            let placed = |member: usize, place: usize| positions[place] = members[member];
            let mut sparse = Sparse::new(
                &sources,
                tile.len(),
                |member| target_of(members[member]),
                placed,
            )?;
            if let Some(Delays::Each(delays)) = list.delays.first().filter(|_| self.is_primary(0)) {
                let mut order = try_collect(0..positions.len() as u32, "synapses")?;
                sparse.rows.sort_by_delay(
                    &select(delays, &positions)?,
                    &mut order,
                    &Team::alone(),
                )?;
                (sparse.targets, positions) =
                    (sparse.targets.select(&order)?, select(&positions, &order)?);
            }
            Wiring::Sparse(sparse)
        };

        let columns = list
            .columns
            .iter()
            .map(|column| column.select(&positions))
            .collect::<Result<_>>()?;
        let mut bundle = Bundle::new(
            tile.clone(),
            members.len(),
            wiring,
            columns,
            list.delays.len(),
        );
        let mut by_position = Vec::new();
        if list.in_flight.iter().any(|events| !events.is_empty()) {
            by_position = try_collect(0..members.len() as u32, "synapses")?;
            by_position.sort_unstable_by_key(|&place| positions[place as usize]);
        }
        for (pathway, path) in bundle.paths.iter_mut().enumerate() {
            if let Delays::Each(delays) = &list.delays[pathway] {
                let delays = select(delays, &positions)?;
                path.delay_bounds = bounds(&delays);
                path.delays = (!self.is_primary(pathway)).then_some(delays);
            }
            let carried = list.in_flight[pathway].iter().filter_map(|event| {
                let member = members.binary_search(&event.synapse).ok()?;
                Some(Carried {
                    due: event.due,
                    synapse: by_position[member],
                    source: sources[member],
                    target: target_of(event.synapse),
                })
            });
            path.carried = try_collect(carried, "spikes in flight")?;
        }
        positions
            .iter_mut()
            .for_each(|at| *at = list.pairs.position(*at as usize));
        bundle.positions = Some(positions);
        Ok(bundle)
    }
}

/// A row for each tile, and the synapses that the rows hold.
fn group_by_tile(targets: &[u32], tiles: &[Range<u32>]) -> Result<(Rows, Vec<u32>)> {
    let tile_of = |&target: &u32| tiles.partition_point(|tile| tile.end <= target) as u32;
    let keys = try_collect(targets.iter().map(tile_of), "synapses")?;
    let mut members = try_zeros(targets.len(), "synapses")?;
    let rows = Rows::group(&keys, |synapse, position| {
        members[position] = synapse as u32
    })?;
    Ok((rows, members))
}
