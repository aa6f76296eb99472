//! Makes the synapses of a new projection.

use std::ops::Range;

use super::Connect;
use super::generate::Generator;
use super::list::SynapseList;
use crate::cluster::Call;
use crate::column::GROUP;
use crate::connectivity::{Bundle, Matrix, Sparse, Wiring};
use crate::error::{Result, ensure};
use crate::limits::MAX_SYNAPSES;
use crate::memory::{ensure_room, try_with_capacity};
use crate::state::{Neurons, State, Synapses};
use crate::threads::Team;
use crate::values::Source;

/// From this density on, a bit for each pair takes less room than 16 bits for each synapse.
const MATRIX_DENSITY: f64 = 1.0 / 16.0;

/// Where and when synapses are built.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub(crate) populations: &'a [Neurons],
    /// The tiles of the target population.
    pub(crate) tiles: &'a [Range<u32>],
    pub(crate) team: &'a Team,
    pub(crate) step: u64,
}

impl Synapses {
    /// Where the synapses of this projection are built anew.
    pub(crate) fn site<'a>(&self, state: &'a State, team: &'a Team) -> Site<'a> {
        Site {
            populations: &state.populations,
            tiles: state.populations[self.post.population].tiles(),
            team,
            step: state.step,
        }
    }

    /// Fills a projection that has no synapses yet. Their variables are all zero.
    pub(crate) fn wire(&mut self, connect: &Connect<'_>, site: Site<'_>) -> Result<()> {
        self.check_shareable(connect, site.populations)?;
        let name = self.instance.spec().name;
        ensure!(
            connect.delay.is_none() || !self.delays.is_empty(),
            "{name} has no `on_pre` or other pathway, so it cannot have a delay"
        );
        if let Some(Source::Constant(seconds)) = connect.delay {
            self.delay_steps(seconds, 1)?;
        }
        let generator = Generator::new(
            connect,
            [&self.pre, &self.post],
            &[],
            self.instance.setup.isa,
            self.instance.fresh_key(),
        );
        let generator = self.agree(generator)?;
        self.instance.keys_used += 1;

        let owned = &site.populations[self.post.population].owned;
        let shared = self.instance.setup.ranks.are_several();
        let expected = generator.expected();
        let one_delay = matches!(connect.delay, None | Some(Source::Constant(_)));
        let matrix = one_delay
            && !generator.repeats
            && expected.is_some_and(|count| self.suits_matrix(count));
        self.agree(self.ensure_room_for(&generator, owned, matrix, one_delay))?;
        if let Some(pairs) = self.agree(generator.pairs(site.team, shared.then_some(owned)))? {
            let columns = self.agree(self.instance.new_columns(pairs.sources.len(), site.step))?;
            self.import(&SynapseList::new(pairs, columns, self.delays.len()), site)?;
        } else {
            let size = expected.map_or(
                self.pre
                    .neurons
                    .len()
                    .saturating_mul(self.post.neurons.len()),
                |count| count as usize,
            );
            let tiles = self.bundle_tiles(site);
            let bundles = if matrix {
                site.team
                    .try_map(tiles, size, |tile| self.generate_matrix(&generator, tile))?
            } else {
                self.generate_rows(&generator, &tiles, size, site)?
            };
            self.install(bundles)?;
        }
        if let Some(delay) = &connect.delay {
            let delays = self.make_delays(0, delay, site)?;
            self.install_delays(0, delays, false, site.team)?;
        }
        // Delays put the synapses of a row in another order, without their columns.
        self.fill_bookkeeping(None)
    }

    /// Refuses a rule before the work starts, if even the least that it takes is too much.
    fn ensure_room_for(
        &self,
        generator: &Generator<'_>,
        owned: &Range<u32>,
        matrix: bool,
        one_delay: bool,
    ) -> Result<()> {
        let (instance, count) = (&self.instance, generator.foreseen);
        let format = |kind| instance.setup.precision.format(kind);
        let columns = instance.spec().columns.iter();
        let variables: usize = columns.map(|column| format(column.kind).bytes(1)).sum();
        let bytes = match (generator.is_listed(), matrix) {
            // A source, a target and two positions for each synapse, while the list is sorted.
            (true, _) => count * (4 * size_of::<u32>() + variables) as f64,
            (false, true) => self.pre.neurons.len() as f64 * self.post.neurons.len() as f64 / 8.0,
            (false, false) => {
                let delay = if one_delay { 0 } else { size_of::<u32>() };
                count * (size_of::<u16>() + delay + variables) as f64
            }
        };
        let share = self.targets_in(owned).len() as f64 / self.post.neurons.len().max(1) as f64;
        let what = format_args!("about {count:.0} synapses of {}", instance.spec().name);
        ensure_room((bytes * share) as usize, what)
    }

    pub(super) fn install(&mut self, bundles: Vec<Bundle>) -> Result<()> {
        let held = bundles.iter().map(|bundle| bundle.len).sum();
        let len = self.instance.setup.ranks.sum(Call::Build, held);
        ensure!(len <= MAX_SYNAPSES, TooLarge: "a projection can have {MAX_SYNAPSES} synapses, not {len}");
        (self.instance.sizes[0], self.bundles) = (len, bundles);
        Ok(())
    }

    /// Whether this many synapses, with one delay and no repeats, are best stored as bits.
    pub(super) fn suits_matrix(&self, count: f64) -> bool {
        let (spec, targets) = (self.instance.spec(), self.post.neurons.len());
        spec.columns.is_empty()
            && (spec.kernels.len(), spec.pathways.len()) == (1, 1)
            && self.plain_adds(0).is_some()
            && targets >= GROUP
            && count >= MATRIX_DENSITY * self.pre.neurons.len() as f64 * targets as f64
    }

    /// The tile of each bundle.
    pub(super) fn bundle_tiles(&self, site: Site<'_>) -> Vec<Range<u32>> {
        let (targets, group) = (&self.post.neurons, GROUP as u32);
        let population = site.populations[self.post.population].len as u32;
        let covered =
            targets.start / group * group..targets.end.next_multiple_of(group).min(population);
        let whole = std::slice::from_ref(&covered);
        let tiles = if self.is_serial(site.populations) {
            whole
        } else {
            site.tiles
        };
        let clipped = tiles
            .iter()
            .map(|tile| tile.start.max(covered.start)..tile.end.min(covered.end));
        clipped.filter(|tile| !tile.is_empty()).collect()
    }

    fn generate_matrix(&self, generator: &Generator<'_>, tile: Range<u32>) -> Result<Bundle> {
        let mut matrix = Matrix::new(self.pre.neurons.clone(), tile.len())?;
        let (mut marks, mut len, mut sources) = (generator.marks()?, 0, Vec::new());
        for target in self.targets_in(&tile) {
            sources.clear();
            generator.sources_of(target, &mut marks, &mut sources)?;
            sources
                .iter()
                .for_each(|&source| matrix.insert(source, target - tile.start));
            len += sources.len();
        }
        Ok(Bundle::new(
            tile,
            len,
            Wiring::Matrix(matrix),
            Vec::new(),
            self.delays.len(),
        ))
    }

    /// Makes about `size` synapses. With fewer tiles than threads, each is made in parts.
    fn generate_rows(
        &self,
        generator: &Generator<'_>,
        tiles: &[Range<u32>],
        size: usize,
        site: Site<'_>,
    ) -> Result<Vec<Bundle>> {
        let count = site.team.pieces(tiles.len(), size);
        let jobs = tiles.iter().flat_map(|tile| {
            let targets = self.targets_in(tile);
            let bound = move |part| targets.start + (targets.len() * part / count) as u32;
            (0..count).map(move |part| (tile, bound(part)..bound(part + 1)))
        });
        let parts = site.team.try_map(jobs, size, |(tile, targets)| {
            self.generate_part(generator, tile, targets)
        })?;
        let mut parts = parts.into_iter();
        let jobs = tiles
            .iter()
            .map(|tile| (tile, parts.by_ref().take(count).collect()));
        site.team
            .try_map(jobs, size, |(tile, parts): (_, Vec<Sparse>)| {
                let len = parts.iter().map(|part| part.targets.len()).sum();
                ensure_few_enough(len)?;
                let wiring = Wiring::Sparse(Sparse::join(parts, tile.len())?);
                let columns = self.instance.new_columns(len, site.step)?;
                Ok(Bundle::new(
                    tile.clone(),
                    len,
                    wiring,
                    columns,
                    self.delays.len(),
                ))
            })
    }

    fn generate_part(
        &self,
        generator: &Generator<'_>,
        tile: &Range<u32>,
        targets: Range<u32>,
    ) -> Result<Sparse> {
        let share = targets.len() as f64 / self.post.neurons.len().max(1) as f64;
        let room = generator.expected().unwrap_or(0.0) * share * 1.01;
        let spare = targets
            .clone()
            .next()
            .map_or(0, |first| generator.most_sources(first));
        let mut sources = try_with_capacity(room as usize + spare, "synapses")?;
        let mut ends = try_with_capacity(targets.len(), "targets")?;
        let mut marks = generator.marks()?;
        for target in targets.clone() {
            generator.sources_of(target, &mut marks, &mut sources)?;
            ensure_few_enough(sources.len())?;
            ends.push(sources.len());
        }
        let mut passed = 0;
        let target_of = |index| {
            while ends[passed] <= index {
                passed += 1;
            }
            targets.start - tile.start + passed as u32
        };
        Sparse::new(&sources, tile.len(), target_of, |_, _| {})
    }

    fn targets_in(&self, tile: &Range<u32>) -> Range<u32> {
        tile.start.max(self.post.neurons.start)..tile.end.min(self.post.neurons.end)
    }
}

fn ensure_few_enough(len: usize) -> Result<()> {
    ensure!(len <= MAX_SYNAPSES, TooLarge: "a projection can have {MAX_SYNAPSES} synapses, but the rule makes more");
    Ok(())
}
