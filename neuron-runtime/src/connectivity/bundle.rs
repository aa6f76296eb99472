//! The synapses of one projection onto one tile of targets.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use neuron_contract::Side;

use super::Rows;
use crate::column::{Column, GROUP, set_bits};
use crate::error::Result;
use crate::memory::{
    Grow, prefetch, try_collect, try_sort_by_key, try_to_vec, try_with_capacity, try_zeros,
};
use crate::threads::Team;

/// The target of each synapse, counted from the start of the tile.
#[derive(Clone, Debug)]
pub(crate) enum Targets {
    Short(Vec<u16>),
    Long(Vec<u32>),
}

impl Targets {
    pub(crate) fn zeros(len: usize, tile_len: usize) -> Result<Self> {
        if tile_len <= 1 << 16 {
            try_zeros(len, "synapses").map(Self::Short)
        } else {
            try_zeros(len, "synapses").map(Self::Long)
        }
    }

    pub(crate) fn len(&self) -> usize {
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
    pub(crate) fn set(&mut self, synapse: usize, target: u32) {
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

    pub(crate) fn select(&self, order: &[u32]) -> Result<Self> {
        match self {
            Self::Short(targets) => select(targets, order).map(Self::Short),
            Self::Long(targets) => select(targets, order).map(Self::Long),
        }
    }
}

/// The items at the positions in `order`.
pub(crate) fn select<T: Copy>(items: &[T], order: &[u32]) -> Result<Vec<T>> {
    try_collect(
        order.iter().map(|&position| items[position as usize]),
        "synapses",
    )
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
    pub(crate) fn new(
        sources: &[u32],
        tile_len: usize,
        mut target: impl FnMut(usize) -> u32,
        mut placed: impl FnMut(usize, usize),
    ) -> Result<Self> {
        let mut targets = Targets::zeros(sources.len(), tile_len)?;
        let rows = Rows::group(sources, |index, position| {
            targets.set(position, target(index));
            placed(index, position);
        })?;
        Ok(Self { rows, targets })
    }

    fn try_clone(&self) -> Result<Self> {
        let targets = match &self.targets {
            Targets::Short(targets) => Targets::Short(try_to_vec(targets, "synapses")?),
            Targets::Long(targets) => Targets::Long(try_to_vec(targets, "synapses")?),
        };
        Ok(Self {
            rows: self.rows.try_clone()?,
            targets,
        })
    }

    /// Joins parts that have the same tile, and ascending targets within it.
    pub(crate) fn join(mut parts: Vec<Self>, tile_len: usize) -> Result<Self> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let mut targets =
            Targets::zeros(parts.iter().map(|part| part.targets.len()).sum(), tile_len)?;
        let (all, mut len): (Vec<_>, _) = (parts.iter().map(|part| &part.rows).collect(), 0);
        let rows = Rows::join(&all, |part, row| {
            let to = len..len + row.len();
            len = to.end;
            match (&mut targets, &parts[part].targets) {
                (Targets::Short(all), Targets::Short(part)) => all[to].copy_from_slice(&part[row]),
                (Targets::Long(all), Targets::Long(part)) => all[to].copy_from_slice(&part[row]),
                _ => unreachable!("the tile decides the width"),
            }
        })?;
        Ok(Self { rows, targets })
    }

    /// Sorts each row by these delays.
    pub(crate) fn sort_by_delay(&mut self, delays: &[u32], team: &Team) -> Result<()> {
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
    pub(crate) fn new(sources: Range<u32>, tile_len: usize) -> Result<Self> {
        let words_per_row = tile_len.div_ceil(GROUP);
        Ok(Self {
            words: try_zeros(
                sources.len().saturating_mul(words_per_row),
                "words of a connection matrix",
            )?,
            sources,
            words_per_row,
        })
    }

    #[inline]
    pub(crate) fn insert(&mut self, source: u32, target: u32) {
        let (row, target) = ((source - self.sources.start) as usize, target as usize);
        self.words[row * self.words_per_row + target / GROUP] |= 1 << (target % GROUP);
    }

    fn to_sparse(&self, len: usize) -> Result<Sparse> {
        let mut sources = try_with_capacity(len, "synapses")?;
        let mut targets = try_with_capacity(len, "synapses")?;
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
    pub(crate) delays: Option<Vec<u32>>,
    /// The shortest and longest delay, if they differ.
    pub(crate) delay_bounds: Option<(u32, u32)>,
    /// In the order of delivery.
    pub(crate) carried: Vec<Carried>,
    pub(crate) route: OnceLock<Route>,
}

/// The synapses of one projection onto one tile, in rows by source. Within a row they are in the
/// order of their primary delays, and then in the projection's order.
#[derive(Debug)]
pub(crate) struct Bundle {
    /// Whole groups of the target population, but for its end.
    pub(crate) tile: Range<u32>,
    pub(crate) len: usize,
    pub(crate) wiring: Wiring,
    pub(crate) columns: Vec<Column>,
    pub(crate) paths: Vec<Path>,
    /// Each synapse's position in the projection's order, unless that follows from the wiring.
    pub(crate) positions: Option<Vec<u32>>,
    sources: OnceLock<Vec<u32>>,
    twins: OnceLock<Vec<u32>>,
}

impl Bundle {
    pub(crate) fn new(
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
    pub(crate) fn to_sparse(&self) -> Result<Cow<'_, Sparse>> {
        match &self.wiring {
            Wiring::Sparse(sparse) => Ok(Cow::Borrowed(sparse)),
            Wiring::Matrix(matrix) => matrix.to_sparse(self.len).map(Cow::Owned),
        }
    }

    /// A copy, without what is made on demand.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let wiring = match &self.wiring {
            Wiring::Sparse(sparse) => Wiring::Sparse(sparse.try_clone()?),
            Wiring::Matrix(matrix) => Wiring::Matrix(Matrix {
                sources: matrix.sources.clone(),
                words: try_to_vec(&matrix.words, "words of a connection matrix")?,
                ..*matrix
            }),
        };
        let copy = |items: &Option<Vec<u32>>| {
            items
                .as_deref()
                .map(|items| try_to_vec(items, "synapses"))
                .transpose()
        };
        let columns = self
            .columns
            .iter()
            .map(Column::try_clone)
            .collect::<Result<_>>()?;
        let mut bundle = Self::new(self.tile.clone(), self.len, wiring, columns, 0);
        bundle.positions = copy(&self.positions)?;
        for path in &self.paths {
            bundle.paths.push(Path {
                delays: copy(&path.delays)?,
                delay_bounds: path.delay_bounds,
                carried: try_to_vec(&path.carried, "spikes in flight")?,
                route: OnceLock::new(),
            });
        }
        Ok(bundle)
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

    /// The source of each synapse, once [`Self::make_sources`] has succeeded.
    #[inline]
    pub(crate) fn sources(&self) -> &[u32] {
        self.sources.get().expect("sources are made before a run")
    }

    pub(crate) fn make_sources(&self) -> Result<&Vec<u32>> {
        get_or_make(&self.sources, || {
            let mut sources = try_with_capacity(self.len, "sources of synapses")?;
            self.sparse()
                .rows
                .iter()
                .for_each(|(source, row)| sources.resize(row.end, source));
            Ok(sources)
        })
    }

    /// For each synapse, how many before it join the same pair, once [`Self::make_twins`] has succeeded.
    #[inline]
    pub(crate) fn twins(&self) -> &[u32] {
        self.twins.get().expect("twins are made before a run")
    }

    pub(crate) fn make_twins(&self) -> Result<&Vec<u32>> {
        get_or_make(&self.twins, || {
            let mut twins = try_with_capacity(self.len, "random streams of synapses")?;
            self.each_row(|_, _, _, row| twins.extend_from_slice(row))?;
            Ok(twins)
        })
    }

    /// Calls `visit` with each source, its synapses, their targets in the population, and for each
    /// how many before it have the same target.
    pub(crate) fn each_row(
        &self,
        visit: impl FnMut(u32, Range<usize>, &[u32], &[u32]),
    ) -> Result<()> {
        let sparse = self.to_sparse()?;
        self.each_row_of(&sparse, sparse.rows.neurons(), visit)
    }

    /// The same for some sources, given the bundle's rows.
    pub(crate) fn each_row_of(
        &self,
        sparse: &Sparse,
        sources: Range<u32>,
        mut visit: impl FnMut(u32, Range<usize>, &[u32], &[u32]),
    ) -> Result<()> {
        let mut seen = try_zeros(self.tile.len(), "targets")?;
        let (mut targets, mut twins) = (Vec::new(), Vec::new());
        for source in sources {
            let row = sparse.rows.row(source);
            targets.clear();
            twins.clear();
            targets.try_grow(row.len(), "targets of one source")?;
            twins.try_grow(row.len(), "targets of one source")?;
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
        Ok(())
    }

    /// The route of a pathway that is not the primary one, once [`Self::make_route`] has succeeded.
    #[inline]
    pub(crate) fn route(&self, pathway: usize) -> &Route {
        self.paths[pathway]
            .route
            .get()
            .expect("routes are made before a run")
    }

    pub(crate) fn make_route(&self, pathway: usize, side: Side) -> Result<&Route> {
        get_or_make(&self.paths[pathway].route, || {
            let mut in_order = try_collect(0..self.len as u32, "synapses")?;
            let targets = &self.sparse().targets;
            // Only the order within a row matters. Rules give the same order to every target.
            match (&self.positions, side) {
                (Some(positions), _) => {
                    in_order.sort_unstable_by_key(|&synapse| positions[synapse as usize])
                }
                (None, Side::Pre) => {
                    try_sort_by_key(&mut in_order, |&synapse| targets.get(synapse as usize))?
                }
                (None, Side::Post) => {}
            }
            let triggers = match side {
                Side::Pre => select(self.make_sources()?, &in_order)?,
                Side::Post => {
                    let target = |&synapse: &u32| self.tile.start + targets.get(synapse as usize);
                    try_collect(in_order.iter().map(target), "synapses")?
                }
            };
            let mut synapses = try_zeros(self.len, "synapses")?;
            let mut rows = Rows::group(&triggers, |index, position| {
                synapses[position] = in_order[index]
            })?;
            if let Some(delays) = &self.paths[pathway].delays {
                rows.sort_by_delay(&select(delays, &synapses)?, &mut synapses, &Team::alone())?;
            }
            Ok(Route { rows, synapses })
        })
    }
}

fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
