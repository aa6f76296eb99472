//! Writes and reads the synapses of a projection, and the events on their way to them.
//!
//! They are in blocks that each say where they belong. So any number of ranks can write them in
//! turn, and any other number can pick out its own without holding more than a block of the rest.

use std::ops::Range;

use super::decoder::{ColumnType, Decoder, sound};
use super::encoder::{Encoder, Sealed, type_code};
use super::objects::kept_columns;
use crate::bytes;
use crate::error::Result;
use crate::limits::{MAX_DELAY_STEPS, MAX_SYNAPSES};
use crate::memory::{Grow, try_collect, try_sort_by_key};
use crate::state::{State, Synapses};
use crate::wiring::{Delays, InFlight, Pairs, Share, SynapseList};

/// The most items that are written in one block. Their positions then fit in two bytes.
const BLOCK: usize = 1 << 16;

/// What starts a block.
const END: u8 = 0;
const SYNAPSES: u8 = 1;
const EVENTS: u8 = 2;

/// In place of the delay that all synapses of a pathway share.
const OWN_DELAYS: u32 = u32::MAX;

pub(super) fn write(projection: &Synapses, list: &SynapseList, out: &mut Sealed<'_>) {
    let spec = projection.instance.spec();
    out.put(|head| {
        head.count(list.pairs.total());
        head.count(kept_columns(spec).count());
        for (index, name) in kept_columns(spec) {
            head.text(name);
            head.u8(type_code(list.columns[index].format()));
        }
        head.count(spec.pathways.len());
        for (pathway, delay) in spec.pathways.iter().zip(&projection.delays) {
            head.text(pathway.name);
            head.u32(delay.unwrap_or(OWN_DELAYS));
        }
    });
    let ranges = (0..list.len()).step_by(BLOCK);
    let synapses =
        ranges.map(|first| synapse_block(projection, list, first..list.len().min(first + BLOCK)));
    let events = list
        .in_flight
        .iter()
        .zip(0..)
        .flat_map(|(events, pathway)| {
            (events.chunks(BLOCK)).map(move |events| event_block(&list.pairs, pathway, events))
        });
    let ranks = projection.instance.setup.ranks;
    ranks.funnel(synapses.chain(events), |block| out.write(block));
    out.write(&[END]);
}

fn synapse_block(projection: &Synapses, list: &SynapseList, range: Range<usize>) -> Vec<u8> {
    let (mut out, pairs) = (Encoder::default(), &list.pairs);
    out.u8(SYNAPSES);
    out.count(range.len());
    out.packed(
        &range
            .clone()
            .map(|index| pairs.position(index))
            .collect::<Vec<_>>(),
    );
    out.packed(&pairs.sources[range.clone()]);
    out.packed(&pairs.targets[range.clone()]);
    for (index, _) in kept_columns(projection.instance.spec()) {
        out.column(list.columns[index].view(), range.clone());
    }
    for delays in &list.delays {
        if let Delays::Each(delays) = delays {
            out.packed(&delays[range.clone()]);
        }
    }
    out.held
}

fn event_block(pairs: &Pairs, pathway: u32, events: &[InFlight]) -> Vec<u8> {
    let mut out = Encoder::default();
    out.u8(EVENTS);
    out.u32(pathway);
    out.count(events.len());
    for event in events {
        out.u64(event.due);
        out.u32(pairs.position(event.synapse as usize));
    }
    out.held
}

/// Reads the synapses that this rank holds, for a projection between the populations of `state`.
pub(super) fn read(
    projection: &Synapses,
    state: &State,
    input: &mut Decoder<'_>,
) -> Result<SynapseList> {
    let mut found = Found::start(projection, state, input)?;
    loop {
        match input.u8()? {
            SYNAPSES => found.read_synapses(input)?,
            EVENTS => found.read_events(input)?,
            kind => {
                sound!(kind == END, "it has a block of the unknown kind {kind}");
                return found.into_list();
            }
        }
    }
}

/// The synapses that have been read and kept so far, in the order of the file.
struct Found<'a> {
    projection: &'a Synapses,
    step: u64,
    owned: Range<u32>,
    /// How many there should be on all ranks, and how many have been seen.
    total: usize,
    seen: usize,
    positions: Vec<u32>,
    pairs: Pairs,
    /// In the order of the file: the position of each column, its type, and the values.
    columns: Vec<(usize, ColumnType, Vec<u8>)>,
    /// In the order of the file. Events have their synapse's position in the whole projection.
    pathways: Vec<(usize, Delays, Vec<InFlight>)>,
}

impl<'a> Found<'a> {
    fn start(projection: &'a Synapses, state: &State, input: &mut Decoder<'_>) -> Result<Self> {
        let (spec, total) = (projection.instance.spec(), input.count(3)?);
        sound!(total <= MAX_SYNAPSES, "a projection has {total} synapses");
        let (mut columns, mut pathways) = (Vec::new(), Vec::new());
        input.named("variable", kept_columns(spec), |input, index| {
            let format = state.setup.precision.format(spec.columns[index].kind);
            columns.push((index, input.column_type(format)?, Vec::new()));
            Ok(())
        })?;
        let names = spec.pathways.iter().map(|it| it.name).enumerate();
        input.named("pathway", names, |input, index| {
            let delays = match input.u32()? {
                OWN_DELAYS => Delays::Each(Vec::new()),
                delay => check_delays(&[delay]).map(|()| Delays::Same(delay))?,
            };
            pathways.push((index, delays, Vec::new()));
            Ok(())
        })?;
        Ok(Self {
            projection,
            step: state.step,
            owned: state.populations[projection.post.population].owned.clone(),
            total,
            seen: 0,
            positions: Vec::new(),
            pairs: Pairs::default(),
            columns,
            pathways,
        })
    }

    fn read_synapses(&mut self, input: &mut Decoder<'_>) -> Result<()> {
        let len = input.count(3)?;
        let (positions, sources, targets) =
            (input.packed(len)?, input.packed(len)?, input.packed(len)?);
        let within =
            |values: &[u32], range: &Range<u32>| values.iter().all(|it| range.contains(it));
        sound!(
            within(&positions, &(0..self.total as u32))
                && within(&sources, &self.projection.pre.neurons)
                && within(&targets, &self.projection.post.neurons),
            "a synapse lies outside its projection"
        );
        self.seen += len;
        let kept = (0..len).filter(|&at| self.owned.contains(&targets[at]));
        let kept = try_collect(kept, "synapses")?;
        let keep = |all: &mut Vec<u32>, block: &[u32]| {
            all.try_extend(kept.iter().map(|&at| block[at]), "synapses")
        };
        keep(&mut self.positions, &positions)?;
        keep(&mut self.pairs.sources, &sources)?;
        keep(&mut self.pairs.targets, &targets)?;
        for (_, stored, values) in &mut self.columns {
            let (block, width) = (input.values(*stored, len)?, stored.width);
            values.try_grow(kept.len() * width, "bytes of synapses' variables")?;
            for run in kept.chunk_by(|a, b| a + 1 == *b) {
                values.extend_from_slice(&block[run[0] * width..][..run.len() * width]);
            }
        }
        for (_, delays, _) in &mut self.pathways {
            if let Delays::Each(delays) = delays {
                let block = input.packed(len)?;
                check_delays(&block)?;
                keep(delays, &block)?;
            }
        }
        Ok(())
    }

    fn read_events(&mut self, input: &mut Decoder<'_>) -> Result<()> {
        let pathway = input.u32()? as usize;
        sound!(pathway < self.pathways.len(), "an event is on no pathway");
        for _ in 0..input.count(12)? {
            let (due, synapse) = (input.u64()?, input.u32()?);
            let wait = due.checked_sub(self.step);
            sound!(
                wait.is_some_and(|wait| wait <= MAX_DELAY_STEPS as u64)
                    && (synapse as usize) < self.total,
                "an event in flight is out of range"
            );
            self.pathways[pathway]
                .2
                .try_push(InFlight { due, synapse }, "spikes in flight")?;
        }
        Ok(())
    }

    fn into_list(mut self) -> Result<SynapseList> {
        let (instance, total, seen) = (&self.projection.instance, self.total, self.seen);
        sound!(
            seen == total,
            "a projection of {total} synapses lists {seen}"
        );
        let (mut positions, len) = (self.positions, self.pairs.sources.len());
        let mut list = SynapseList::new(
            self.pairs,
            instance.new_columns(len, 0)?,
            self.pathways.len(),
        );
        for (index, _, values) in self.columns {
            bytes::decode(&values, list.columns[index].view(), 0);
        }
        for (index, delays, _) in &mut self.pathways {
            std::mem::swap(&mut list.delays[*index], delays);
        }
        if !positions.is_sorted() {
            let mut order = try_collect(0..len as u32, "synapses")?;
            try_sort_by_key(&mut order, |&at| positions[at as usize])?;
            list = list.select(&order)?;
            try_sort_by_key(&mut positions, |&position| position)?;
        }
        sound!(
            positions.is_sorted_by(|a, b| a < b),
            "two synapses have one position"
        );

        for (index, _, mut events) in self.pathways {
            events.retain_mut(|event| {
                let held = positions.binary_search(&event.synapse);
                held.map(|at| event.synapse = at as u32).is_ok()
            });
            // All events for one target come from one rank, so they keep their order.
            try_sort_by_key(&mut events, |event| event.due)?;
            list.in_flight[index] = events;
        }
        let shared = instance.setup.ranks.are_several();
        list.pairs.share = shared.then_some(Share { positions, total });
        Ok(list)
    }
}

fn check_delays(delays: &[u32]) -> Result<()> {
    let fits = |&delay: &u32| delay as usize <= MAX_DELAY_STEPS;
    sound!(
        delays.iter().all(fits),
        "a delay is longer than {MAX_DELAY_STEPS} steps"
    );
    Ok(())
}
