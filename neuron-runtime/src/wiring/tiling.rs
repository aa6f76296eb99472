//! Chooses the tiles of a population. The choice affects speed alone, never a result.

use std::ops::Range;

use super::Connect;
use crate::column::GROUP;
use crate::model::Instance;
use crate::state::{Neurons, Synapses};
use crate::threads::{Staffing, Team, WORK_PER_THREAD};
use crate::values::Source;

/// The usual limit on a tile's neurons. A target within it then fits in 16 bits, even after its ends are
/// rounded.
const LONGEST_TILE: usize = 63 * 1024;
/// The most bytes of a tile that is to stay in the second-level cache. Fitting the first gains
/// nothing: a simple kernel is bound by its stores there too.
const CACHED_BYTES: usize = 384 * 1024;
/// Tiles are not cut so fine that rows get shorter than this: those cost more in mispredicted
/// branches than the cache gives back.
const SHORTEST_ROW: f64 = 16.0;
/// Where rows would be this short, each spike would wait for main memory twice in every tile to reach
/// a few synapses. Longer tiles, with targets of 32 bits, are then faster.
const TOO_SHORT_ROW: f64 = 6.0;
/// With so many unequal tiles for each thread, the shares can be made level.
const TILES_PER_THREAD: usize = 3;

/// A rough guess at the nanoseconds that one step takes for one neuron or synapse of a model.
pub(crate) fn work_of(instance: &Instance) -> f64 {
    let spec = instance.spec();
    let each_step = [spec.hold.kernel, spec.update]
        .into_iter()
        .flatten()
        .chain(spec.sums.iter().copied());
    let gathering = if spec.ports.is_empty() { 0.15 } else { 1.5 };
    let events = 10.0 * instance.setup.dt * spec.pathways.len() as f64;
    each_step
        .map(|kernel| gathering + 0.04 * f64::from(spec.kernels[kernel].cost))
        .sum::<f64>()
        / instance.clock.period as f64
        + events
}

/// The tiles of a population: those that it has, or else ones that suit its first projection.
pub(crate) fn choose_tiles(
    populations: &[Neurons],
    population: usize,
    first: Option<(&Synapses, &Connect<'_>)>,
    team: &Team,
) -> Vec<Range<u32>> {
    let neurons = &populations[population];
    if let Some(tiles) = &neurons.tiles {
        return tiles.clone();
    }
    let len = neurons.owned.len();
    let mut work = len as f64 * work_of(&neurons.instance);
    let mut count = len.div_ceil(LONGEST_TILE);
    let (mut scattered, mut heavy) = (false, None);
    if let Some((projection, connect)) = first {
        let model = &projection.instance;
        let [_, sources, targets] = model.sizes;
        let synapses = connect
            .expected(sources, targets)
            .unwrap_or(100.0 * targets as f64)
            / model.setup.ranks.count as f64;
        let neurons_work = work;
        work += synapses * work_of(model);
        scattered = !matches!(connect.delay, None | Some(Source::Constant(_)));
        heavy = (model.spec().kernels.len() > 1 && work > 2.0 * neurons_work)
            .then_some(&projection.post.neurons);

        let whole_row = synapses / sources.max(1) as f64;
        let is_main_input = synapses >= TOO_SHORT_ROW * len as f64;
        if is_main_input && (SHORTEST_ROW..TOO_SHORT_ROW * count as f64).contains(&whole_row) {
            count = (whole_row / SHORTEST_ROW) as usize;
        }

        // With a delay, a tile runs many steps in a row, so it pays to make it fit in the cache.
        let delayed =
            matches!(connect.delay, Some(Source::Constant(delay)) if delay > 2.5 * model.setup.dt);
        let cached = (len * bytes_per_neuron(&neurons.instance)).div_ceil(CACHED_BYTES);
        if delayed
            && model.spec().columns.is_empty()
            && synapses >= SHORTEST_ROW * (sources * cached) as f64
        {
            count = count.max(cached);
        }
    }
    let threads = match team.staffing {
        Staffing::Automatic => ((work / WORK_PER_THREAD) as usize).clamp(1, team.size),
        Staffing::Requested | Staffing::Forced => team.size,
    };
    if scattered && let Some(fewer) = tiles_among_peers(populations, neurons, threads) {
        return cut(neurons.owned.clone(), count.max(fewer));
    }
    // Where costly synapses end on part of a population, each worker needs a tile of each part.
    let owned = &neurons.owned;
    let inner = heavy
        .filter(|_| threads > 1)
        .map_or([owned.start; 2], |targets| {
            [
                targets.start / GROUP as u32 * GROUP as u32,
                targets.end.next_multiple_of(GROUP as u32),
            ]
            .map(|bound| bound.clamp(owned.start, owned.end))
        });
    let parts = [
        owned.start..inner[0],
        inner[0]..inner[1],
        inner[1]..owned.end,
    ];
    let tiles = |part: Range<u32>| {
        let count = (count * part.len()).div_ceil(len.max(1));
        cut(part, count.next_multiple_of(threads))
    };
    parts.into_iter().flat_map(tiles).collect()
}

/// With delays that differ, a spike reaches a few synapses of a row at each step, and half a row
/// takes nearly as long as the whole. So where there are many populations of one model, workers
/// share out those, and only the largest are cut.
fn tiles_among_peers(populations: &[Neurons], neurons: &Neurons, threads: usize) -> Option<usize> {
    let peers = || {
        let alike =
            |peer: &&Neurons| peer.instance.spec().definition == neurons.instance.spec().definition;
        populations.iter().filter(alike).map(|peer| peer.len)
    };
    let total: usize = peers().sum();
    (peers().max()? * TILES_PER_THREAD <= total && total > 0)
        .then(|| (neurons.len * TILES_PER_THREAD * threads / total).max(1))
}

/// Cuts neurons into at most `count` tiles of nearly equal size.
fn cut(neurons: Range<u32>, count: usize) -> Vec<Range<u32>> {
    let len = neurons.len();
    let count = count.min(len.div_ceil(GROUP));
    // Tiles should not share a cache line, which holds the bits of eight groups.
    let grain = if len >= count * 24 * GROUP {
        8 * GROUP
    } else {
        GROUP
    };
    let grains = len.div_ceil(grain) as u64;
    let bound = |tile: usize| {
        neurons.start
            + ((grains * tile as u64).div_ceil(count as u64) as usize * grain).min(len) as u32
    };
    (0..count)
        .map(|tile| bound(tile)..bound(tile + 1))
        .collect()
}

/// The bytes of each neuron that a step goes through.
fn bytes_per_neuron(instance: &Instance) -> usize {
    let slots = instance
        .spec()
        .update
        .map_or(&[][..], |kernel| instance.spec().kernels[kernel].slots);

    slots
        .iter()
        .map(|slot| instance.setup.precision.format(slot.kind).bytes(1))
        .sum()
}
