//! The synapses of one projection onto one tile of targets.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::Rows;
use crate::column::{Column, GROUP, set_bits};
use crate::error::Result;
use crate::memory::{prefer_huge_pages, prefetch, zeros};
use crate::model::spec::Side;
use crate::team::Team;

/// The target of each synapse, counted from the start of the tile.
#[derive(Clone, Debug)]
pub(crate) enum Targets {
    Short(Vec<u16>),
    Long(Vec<u32>),
}

impl Targets {
    pub(super) fn zeros(len: usize, tile_len: usize) -> Self {
        if tile_len <= 1 << 16 {
            Self::Short(zeros(len))
        } else {
            Self::Long(zeros(len))
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Short(targets) => targets.len(),
            Self::Long(targets) => targets.len(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, synapse: usize) -> u32 {
        match self {
            Self::Short(targets) => targets[synapse].into(),
            Self::Long(targets) => targets[synapse],
        }
    }

    #[inline]
    pub(super) fn set(&mut self, synapse: usize, target: u32) {
        match self {
            Self::Short(targets) => targets[synapse] = target as u16,
            Self::Long(targets) => targets[synapse] = target,
        }
    }

    /// Appends `offset` plus the target of each of these synapses.
    #[inline]
    pub(crate) fn append_to(&self, out: &mut Vec<u32>, synapses: Range<usize>, offset: u32) {
        match self {
            Self::Short(targets) => out.extend(
                targets[synapses]
                    .iter()
                    .map(|&target| u32::from(target) + offset),
            ),
            Self::Long(targets) => {
                out.extend(targets[synapses].iter().map(|target| target + offset))
            }
        }
    }

    /// Starts to fetch these into the cache.
    #[inline]
    pub(crate) fn prefetch(&self, synapses: Range<usize>) {
        match self {
            Self::Short(targets) => prefetch(&targets[synapses]),
            Self::Long(targets) => prefetch(&targets[synapses]),
        }
    }

    pub(super) fn select(&self, order: &[u32]) -> Self {
        match self {
            Self::Short(targets) => Self::Short(select(targets, order)),
            Self::Long(targets) => Self::Long(select(targets, order)),
        }
    }
}

/// The items at the positions in `order`.
pub(super) fn select<T: Copy>(items: &[T], order: &[u32]) -> Vec<T> {
    let mut selected = Vec::with_capacity(order.len());
    prefer_huge_pages(selected.as_ptr(), order.len());
    selected.extend(order.iter().map(|&position| items[position as usize]));
    selected
}

/// Synapses in rows by source.
#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    pub(crate) rows: Rows,
    pub(crate) targets: Targets,
}

impl Sparse {
    /// `target(k)` goes with `sources[k]`, and is asked for in order. `placed` learns where it went.
    #[inline]
    pub(super) fn new(
        sources: &[u32],
        tile_len: usize,
        mut target: impl FnMut(usize) -> u32,
        mut placed: impl FnMut(usize, usize),
    ) -> Self {
        let mut targets = Targets::zeros(sources.len(), tile_len);
        let rows = Rows::group(sources, |index, position| {
            targets.set(position, target(index));
            placed(index, position);
        });
        Self { rows, targets }
    }

    /// Joins parts that have the same tile, and ascending targets within it.
    pub(super) fn join(mut parts: Vec<Self>, tile_len: usize) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut targets =
            Targets::zeros(parts.iter().map(|part| part.targets.len()).sum(), tile_len);
        let (all, mut len): (Vec<_>, _) = (parts.iter().map(|part| &part.rows).collect(), 0);
        let rows = Rows::join(&all, |part, row| {
            let to = len..len + row.len();
            len = to.end;
            match (&mut targets, &parts[part].targets) {
                (Targets::Short(all), Targets::Short(part)) => all[to].copy_from_slice(&part[row]),
                (Targets::Long(all), Targets::Long(part)) => all[to].copy_from_slice(&part[row]),
                _ => unreachable!("the tile decides the width"),
            }
        });
        Self { rows, targets }
    }

    /// Sorts each row by these delays.
    pub(super) fn sort_by_delay(&mut self, delays: &[u32], team: &Team) -> Result<()> {
        match &mut self.targets {
            Targets::Short(targets) => self.rows.sort_by_delay(delays, targets, team),
            Targets::Long(targets) => self.rows.sort_by_delay(delays, targets, team),
        }
    }
}

/// One bit for each pair of a source and a target, for synapses that are all alike.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub(crate) sources: Range<u32>,
    pub(crate) words_per_row: usize,
    pub(crate) words: Vec<u64>,
}

impl Matrix {
    pub(super) fn new(sources: Range<u32>, tile_len: usize) -> Self {
        let words_per_row = tile_len.div_ceil(GROUP);
        Self {
            words: zeros(sources.len() * words_per_row),
            sources,
            words_per_row,
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, source: u32, target: u32) {
        let (row, target) = ((source - self.sources.start) as usize, target as usize);
        self.words[row * self.words_per_row + target / GROUP] |= 1 << (target % GROUP);
    }

    fn to_sparse(&self) -> Sparse {
        let (mut sources, mut targets) = (Vec::new(), Vec::new());
        for (row, source) in self
            .words
            .chunks(self.words_per_row)
            .zip(self.sources.clone())
        {
            for (group, &word) in row.iter().enumerate() {
                targets.extend(set_bits(word).map(|bit| (group * GROUP + bit) as u32));
            }
            sources.resize(targets.len(), source);
        }
        Sparse::new(
            &sources,
            self.words_per_row * GROUP,
            |index| targets[index],
            |_, _| {},
        )
    }
}

/// Which pairs are joined.
#[derive(Clone, Debug)]
pub(crate) enum Wiring {
    Sparse(Sparse),
    Matrix(Matrix),
}

/// An event that was in flight when its projection was changed, and so is held by itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Carried {
    pub(crate) due: u64,
    pub(crate) synapse: u32,
    pub(crate) source: u32,
    /// Counted from the start of the tile.
    pub(crate) target: u32,
}

/// The way from a triggering neuron to its synapses, for any pathway but the primary one.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) rows: Rows,
    pub(crate) synapses: Vec<u32>,
}

/// What a bundle holds for one pathway.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// The delay of each synapse, if they differ. The primary pathway has them in the rows instead.
    pub(super) delays: Option<Vec<u32>>,
    /// The shortest and longest delay, if they differ.
    pub(crate) delay_bounds: Option<(u32, u32)>,
    /// In the order of delivery.
    pub(crate) carried: Vec<Carried>,
    pub(super) route: OnceLock<Route>,
}

/// The synapses of one projection onto one tile, in rows by source. Within a row they are in the
/// order of their primary delays, and then in the projection's order.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    /// Whole groups of the target population, but for its end.
    pub(crate) tile: Range<u32>,
    pub(crate) len: usize,
    pub(crate) wiring: Wiring,
    pub(crate) columns: Vec<Column>,
    pub(crate) paths: Vec<Path>,
    /// Each synapse's position in the projection's order, unless that follows from the wiring.
    pub(super) positions: Option<Vec<u32>>,
    sources: OnceLock<Vec<u32>>,
    twins: OnceLock<Vec<u32>>,
}

impl Bundle {
    pub(super) fn new(
        tile: Range<u32>,
        len: usize,
        wiring: Wiring,
        columns: Vec<Column>,
        pathways: usize,
    ) -> Self {
        let (sources, twins) = Default::default();
        Self {
            tile,
            len,
            wiring,
            columns,
            paths: vec![Path::default(); pathways],
            positions: None,
            sources,
            twins,
        }
    }

    /// The wiring as rows, however it is stored.
    pub(crate) fn to_sparse(&self) -> Cow<'_, Sparse> {
        match &self.wiring {
            Wiring::Sparse(sparse) => Cow::Borrowed(sparse),
            Wiring::Matrix(matrix) => Cow::Owned(matrix.to_sparse()),
        }
    }

    /// The rows of a bundle that is not a matrix.
    #[inline]
    pub(crate) fn sparse(&self) -> &Sparse {
        match &self.wiring {
            Wiring::Sparse(sparse) => sparse,
            Wiring::Matrix(_) => {
                unreachable!("only synapses that need no kernel are stored as a matrix")
            }
        }
    }

    /// The source of each synapse.
    pub(crate) fn sources(&self) -> &[u32] {
        self.sources.get_or_init(|| {
            let mut sources = Vec::with_capacity(self.len);
            self.sparse()
                .rows
                .iter()
                .for_each(|(source, row)| sources.resize(row.end, source));
            sources
        })
    }

    /// For each synapse, how many before it join the same pair.
    pub(crate) fn twins(&self) -> &[u32] {
        self.twins.get_or_init(|| {
            let mut twins = Vec::with_capacity(self.len);
            self.each_row(|_, _, _, row| twins.extend_from_slice(row));
            twins
        })
    }

    /// Calls `visit` with each source, its synapses, their targets in the population, and for each
    /// how many before it have the same target.
    pub(super) fn each_row(&self, visit: impl FnMut(u32, Range<usize>, &[u32], &[u32])) {
        let sparse = self.to_sparse();
        self.each_row_of(&sparse, sparse.rows.neurons(), visit);
    }

    /// The same for some sources, given the bundle's rows.
    pub(super) fn each_row_of(
        &self,
        sparse: &Sparse,
        sources: Range<u32>,
        mut visit: impl FnMut(u32, Range<usize>, &[u32], &[u32]),
    ) {
        let mut seen = vec![0; self.tile.len()];
        let (mut targets, mut twins) = (Vec::new(), Vec::new());
        for source in sources {
            let row = sparse.rows.row(source);
            targets.clear();
            twins.clear();
            sparse
                .targets
                .append_to(&mut targets, row.clone(), self.tile.start);
            // Counts start from the row's position, so that those of earlier rows need no clearing.
            let zero = row.start as u32;
            twins.extend(targets.iter().map(|target| {
                let count = &mut seen[(target - self.tile.start) as usize];
                *count = zero.max(*count) + 1;
                *count - 1 - zero
            }));
            visit(source, row, &targets, &twins);
        }
    }

    /// The route of a pathway that is not the primary one. It is made when it is first needed.
    pub(crate) fn route(&self, pathway: usize, side: Side) -> &Route {
        self.paths[pathway].route.get_or_init(|| {
            let mut in_order: Vec<u32> = (0..self.len as u32).collect();
            let targets = &self.sparse().targets;
            // Only the order within a row matters. Rules give the same order to every target.
            match (&self.positions, side) {
                (Some(positions), _) => {
                    in_order.sort_unstable_by_key(|&synapse| positions[synapse as usize])
                }
                (None, Side::Pre) => in_order.sort_by_key(|&synapse| targets.get(synapse as usize)),
                (None, Side::Post) => {}
            }
            let triggers = match side {
                Side::Pre => select(self.sources(), &in_order),
                Side::Post => in_order
                    .iter()
                    .map(|&synapse| self.tile.start + targets.get(synapse as usize))
                    .collect(),
            };
            let mut synapses = vec![0; self.len];
            let mut rows = Rows::group(&triggers, |index, position| {
                synapses[position] = in_order[index]
            });
            if let Some(delays) = &self.paths[pathway].delays {
                rows.sort_by_delay(&select(delays, &synapses), &mut synapses, &Team::alone())
                    .expect("no thread has to start");
            }
            Route { rows, synapses }
        })
    }
}
