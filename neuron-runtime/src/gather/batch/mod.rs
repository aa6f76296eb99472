//! Runs a synapse kernel on a batch of synapses: gathers what it reads, and scatters what it wrote.
//!
//! The outcome is always that of taking the synapses one after another. A batch ends early wherever
//! one synapse could see what another in it writes.

mod reread;

use std::ops::Range;

use neuron_contract::{Access, KernelId, Place, Side, Slot};

use self::reread::Reread;
use super::additions::{add_each, store_each};
use super::{BATCH, BundleContext, LinkReader, NeuronReader, fill_proxies};
use crate::column::{Column, Format, GROUP, View};
use crate::error::Result;
use crate::memory::try_zeros;
use crate::model::{Extent, Launch, Mask};
use crate::state::{Neurons, Sharing, State, Synapses};

/// From this length on, a row is run where it is stored instead of being gathered.
const LONG_ROW: usize = 24;
/// The first synapse of each word of a mask.
const EVERY_WORD: [u32; BATCH / GROUP] = [0, 64, 128, 192, 256, 320, 384, 448];

/// The buffer of one of the kernel's slots, and where its values come from.
struct Feed {
    place: Place,
    access: Access,
    buffer: Column,
    reader: Option<NeuronReader>,
    link: Option<Box<LinkReader>>,
    /// For a port, the bits that say where a write takes effect.
    gate: Option<usize>,
}

/// The synapses in a batch.
enum Members {
    /// Those listed in `Batch::synapses`.
    Listed,
    /// Consecutive ones.
    Range(Range<usize>),
}

pub(crate) struct Batch {
    launch: Launch,
    feeds: Vec<Feed>,
    rereads: Vec<Reread>,
    mask: Column,
    synapses: Vec<u32>,
    /// The neurons of each synapse, as indices in their populations. A side that the kernel does
    /// not need may be left empty.
    sources: Vec<u32>,
    targets: Vec<u32>,
    needs_sources: bool,
    needs_targets: bool,
    /// The synapse from which the next range that is run prefetches half its own length.
    pub(crate) ahead: Option<usize>,
    sharing: Sharing,
    /// Whether the kernel gives the terms of summed variables.
    is_summed: bool,
    /// For each target of the tile, whether it is in the batch. Empty unless that matters.
    present: Vec<bool>,
}

impl Batch {
    pub(crate) fn new(context: BundleContext<'_>, kernel: KernelId) -> Result<Self> {
        let BundleContext {
            populations,
            synapses,
            bundle,
            ..
        } = context;
        let spec = synapses.instance.spec().kernel(kernel);
        let feed = |slot: &Slot<'_>| {
            let buffer =
                Column::scratch(synapses.instance.setup.precision.format(slot.kind), BATCH);
            let (Place::Port(port) | Place::PortOpen(port)) = slot.place else {
                return Feed {
                    place: slot.place,
                    access: slot.access,
                    buffer,
                    reader: None,
                    link: LinkReader::new(context, slot.place).map(Box::new),
                    gate: None,
                };
            };
            let (side, neurons, column) = context.port(port);
            let reads = slot.place == Place::Port(port) && slot.access != Access::Add;
            let reader = reads.then(|| {
                NeuronReader::new(
                    populations,
                    synapses.end(side).population,
                    synapses.bindings[port],
                )
            });
            Feed {
                place: slot.place,
                access: slot.access,
                buffer,
                reader,
                link: None,
                gate: column.and_then(|column| neurons.gate_of(column)),
            }
        };
        let needs = |side, index| {
            spec.slots.iter().any(|slot| match slot.place {
                Place::Port(port) | Place::PortOpen(port) => context.port(port).0 == side,
                place => place == index,
            })
        };
        if spec.slots.iter().any(|slot| slot.place == Place::Twin) {
            // Repeated pairs are numbered now, so that no step has to allocate their list.
            bundle.make_twins()?;
        }
        let sharing = synapses.sharing(spec, populations);
        let distinct = if sharing == Sharing::DistinctTargets {
            bundle.tile.len()
        } else {
            0
        };
        Ok(Self {
            launch: Launch::new(&synapses.instance, kernel),
            feeds: spec.slots.iter().map(feed).collect(),
            rereads: Reread::all_of(context, spec),
            mask: Column::scratch(Format::Bits, BATCH),
            synapses: Vec::with_capacity(BATCH),
            sources: Vec::with_capacity(BATCH),
            targets: Vec::with_capacity(BATCH),
            needs_sources: needs(Side::Pre, Place::I),
            needs_targets: needs(Side::Post, Place::J),
            ahead: None,
            sharing,
            is_summed: synapses.instance.spec().is_sum(kernel),
            present: try_zeros(distinct, "targets")?,
        })
    }

    pub(crate) fn needs_sources(&self) -> bool {
        self.needs_sources
    }

    /// Adds a synapse, with its target counted from the start of the tile.
    #[inline]
    pub(crate) fn push(
        &mut self,
        context: BundleContext<'_>,
        synapse: u32,
        source: u32,
        target: u32,
    ) {
        let clashes = match self.sharing {
            Sharing::Free => false,
            Sharing::DistinctTargets => self.present[target as usize],
            Sharing::Alone => true,
        };
        if clashes || self.targets.len() == BATCH {
            self.flush(context);
        }
        if let Some(present) = self.present.get_mut(target as usize) {
            *present = true;
        }
        self.synapses.push(synapse);
        self.sources.push(source);
        self.targets.push(context.bundle.tile.start + target);
    }

    /// Adds consecutive synapses, which have one `source` if that is given.
    pub(crate) fn push_range(
        &mut self,
        context: BundleContext<'_>,
        synapses: Range<usize>,
        source: Option<u32>,
    ) {
        if synapses.len() >= LONG_ROW && self.sharing == Sharing::Free {
            self.flush(context);
            for first in synapses.clone().step_by(BATCH) {
                self.run_range(
                    context,
                    first..synapses.end.min(first + BATCH),
                    source,
                    None,
                );
            }
            return;
        }
        let targets = &context.bundle.sparse().targets;
        for synapse in synapses {
            let source = source.or_else(|| {
                self.needs_sources
                    .then(|| context.bundle.sources()[synapse])
            });
            self.push(
                context,
                synapse as u32,
                source.unwrap_or(0),
                targets.get(synapse),
            );
        }
    }

    /// Runs the synapses that have been added.
    pub(crate) fn flush(&mut self, context: BundleContext<'_>) {
        if self.targets.is_empty() {
            return;
        }
        if !self.present.is_empty() {
            self.targets.iter().for_each(|target| {
                self.present[(target - context.bundle.tile.start) as usize] = false
            });
        }
        self.run(context, &Members::Listed, None);
    }

    /// Runs at most [`BATCH`] consecutive synapses at once. With `late`, it runs only those whose
    /// bits are set in the first view, for events at the steps in the second.
    pub(crate) fn run_range(
        &mut self,
        context: BundleContext<'_>,
        synapses: Range<usize>,
        source: Option<u32>,
        late: Option<[View<'_>; 2]>,
    ) {
        if self.needs_targets {
            context.bundle.sparse().targets.append_to(
                &mut self.targets,
                synapses.clone(),
                context.bundle.tile.start,
            );
        }
        match source {
            _ if !self.needs_sources => {}
            Some(source) => self.sources.resize(synapses.len(), source),
            None => self
                .sources
                .extend_from_slice(&context.bundle.sources()[synapses.clone()]),
        }
        self.run(context, &Members::Range(synapses), late);
    }

    /// The results of a subexpression for the last batch.
    pub(crate) fn output(&self) -> Option<View<'_>> {
        self.feeds
            .iter()
            .find(|feed| feed.place == Place::Output)
            .map(|feed| feed.buffer.view())
    }

    fn run(&mut self, context: BundleContext<'_>, members: &Members, late: Option<[View<'_>; 2]>) {
        let (len, ahead) = match (members, self.ahead.take()) {
            (Members::Listed, _) => (self.synapses.len(), 0),
            (Members::Range(synapses), ahead) => (
                synapses.len(),
                ahead.map_or(0, |ahead| ahead as isize - synapses.start as isize),
            ),
        };
        self.gather(context, members, late.is_none().then_some(len), |_, _| true);
        if !self.rereads.is_empty() {
            self.rehearse(context);
        }
        self.launch(context, members, (len, ahead), late);
        for slot in 0..self.feeds.len() {
            if self.feeds[slot].access != Access::Read {
                self.scatter_feed(context, members, slot);
            }
        }
        self.synapses.clear();
        self.sources.clear();
        self.targets.clear();
    }

    #[inline(always)]
    fn launch(
        &mut self,
        context: BundleContext<'_>,
        members: &Members,
        (len, ahead): (usize, isize),
        late: Option<[View<'_>; 2]>,
    ) {
        let mask = late.map_or(self.mask.view(), |[mask, _]| mask);
        if late.is_none() {
            for (word, first) in mask.words().iter().zip((0..len).step_by(GROUP)) {
                word.set(u64::MAX >> (GROUP - GROUP.min(len - first)));
            }
        }
        let extent = Extent {
            len,
            mask: Some(Mask {
                bits: mask,
                marks: &EVERY_WORD,
            }),
            ahead,
        };
        let column = |slot: usize, place| match (place, members, late) {
            (Place::Own(column), Members::Range(synapses), _)
                if self.feeds[slot].link.is_none() =>
            {
                context.bundle.columns[column].view().skip(synapses.start)
            }
            (Place::EventStep, _, Some([_, steps])) => steps,
            _ => self.feeds[slot].buffer.view(),
        };
        let (instance, step) = (&context.synapses.instance, context.step);
        match self.launch.is_adaptive() {
            true => self.launch.run_substeps(instance, step, extent, &column),
            false => self.launch.run(instance, step, extent, column),
        }
    }

    /// Fills the buffers of the `wanted` slots. `on_time` is the number of synapses, unless their
    /// events were put off and bring their own steps.
    fn gather(
        &mut self,
        context: BundleContext<'_>,
        members: &Members,
        on_time: Option<usize>,
        wanted: impl Fn(usize, Access) -> bool,
    ) {
        let Self {
            feeds,
            synapses,
            sources,
            targets,
            ..
        } = self;
        let at = |side| {
            if side == Side::Pre {
                &*sources
            } else {
                &*targets
            }
        };
        let feeds = feeds
            .iter_mut()
            .enumerate()
            .filter(|(slot, feed)| wanted(*slot, feed.access));
        for (
            _,
            Feed {
                place,
                buffer,
                reader,
                link,
                gate,
                ..
            },
        ) in feeds
        {
            let out = buffer.view();
            if let Some(link) = link {
                match members {
                    Members::Listed => {
                        link.read(context, synapses.iter().map(|&it| it as usize), out)
                    }
                    Members::Range(synapses) => link.read(context, synapses.clone(), out),
                }
                continue;
            }
            let integers = |values: &mut dyn Iterator<Item = u32>| {
                out.cells::<i32>()
                    .iter()
                    .zip(values)
                    .for_each(|(cell, value)| cell.set(value as i32));
            };
            let relative = |side| {
                let first = context.synapses.end(side).neurons.start;
                out.cells::<i32>()
                    .iter()
                    .zip(at(side))
                    .for_each(|(cell, neuron)| cell.set((neuron - first) as i32));
            };
            match (*place, members) {
                (Place::Own(column), Members::Listed) => {
                    out.gather(context.bundle.columns[column].view(), synapses)
                }
                (Place::Port(port), _) => {
                    if let Some(reader) = reader {
                        reader.read(
                            context.populations,
                            context.step,
                            at(context.port(port).0),
                            out,
                        );
                    }
                }
                (Place::PortOpen(port), _) => match (context.port(port), gate) {
                    ((side, neurons, _), Some(gate)) => {
                        out.gather(neurons.view(*gate, 0), at(side))
                    }
                    (_, None) => out.words().iter().for_each(|word| word.set(u64::MAX)),
                },
                (Place::I, _) => relative(Side::Pre),
                (Place::J, _) => relative(Side::Post),
                (Place::Twin, Members::Listed) => integers(
                    &mut synapses
                        .iter()
                        .map(|&synapse| context.bundle.twins()[synapse as usize]),
                ),
                (Place::Twin, Members::Range(synapses)) => {
                    integers(&mut context.bundle.twins()[synapses.clone()].iter().copied())
                }
                (Place::EventStep, _) => {
                    let step = context.synapses.instance.clock.count_at(context.step);
                    out.fill(on_time.unwrap_or(0), step as f64);
                }
                (Place::Own(_) | Place::Output, _) => {}
            }
        }
    }

    /// The column to which the slot of a port is written, and the neuron of each synapse there.
    #[inline(always)]
    fn written<'a>(&'a self, context: BundleContext<'a>, slot: usize) -> (View<'a>, &'a [u32]) {
        let (Place::Port(port) | Place::PortOpen(port)) = self.feeds[slot].place else {
            unreachable!("only ports lead to the ends")
        };
        let (side, neurons, column) = context.port(port);
        let column = column.expect("a port that is written is bound to a column");
        let column = if self.is_summed {
            neurons.sum_column(column)
        } else {
            column
        };
        let at = if side == Side::Pre {
            &self.sources
        } else {
            &self.targets
        };
        (neurons.view(column, 0), at)
    }

    /// Stores what the kernel has written to a slot.
    #[inline(always)]
    fn scatter_feed(&self, context: BundleContext<'_>, members: &Members, slot: usize) {
        let Feed {
            place,
            access,
            buffer,
            link,
            gate,
            ..
        } = &self.feeds[slot];
        match (*place, members, link) {
            (_, _, Some(link)) => link.write(context.populations, buffer.view()),
            (Place::Own(column), Members::Listed, _) => {
                (context.bundle.columns[column].view()).scatter(buffer.view(), &self.synapses)
            }
            (Place::Port(port), ..) => {
                let (values, at) = self.written(context, slot);
                let gate = gate.map(|gate| context.port(port).1.view(gate, 0));
                match access {
                    Access::Add => add_each(values, gate, at, buffer),
                    _ => store_each(values, gate, at, buffer.view()),
                }
            }
            _ => {}
        }
    }
}

/// Runs the part of `initial:` that sets the variables of each new synapse. All ranks have to call it.
pub(crate) fn initialise(state: &State, synapses: &Synapses) -> Result<()> {
    let Some(kernel) = synapses.instance.spec().initial.kernel else {
        return Ok(());
    };
    let used = synapses.columns_used(
        synapses.instance.spec().kernels[kernel].slots,
        &state.populations,
    );
    fill_proxies(state, used.into_iter().map(|(column, _)| column))?;
    synapses.agree(run_on_all(&state.populations, synapses, kernel, state.step))
}

fn run_on_all(
    populations: &[Neurons],
    synapses: &Synapses,
    kernel: KernelId,
    step: u64,
) -> Result<()> {
    for bundle in &synapses.bundles {
        let context = BundleContext {
            populations,
            synapses,
            bundle,
            step,
        };
        let mut batch = Batch::new(context, kernel)?;
        bundle
            .sparse()
            .rows
            .iter()
            .for_each(|(source, row)| batch.push_range(context, row, Some(source)));
        batch.flush(context);
    }
    Ok(())
}
