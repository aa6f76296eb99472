//! Runs a synapse kernel on a batch of synapses: gathers what it reads, and scatters what it wrote.
//!
//! The outcome is always that of taking the synapses one after another. A batch ends early wherever
//! one synapse could see what another in it writes.

use std::ops::Range;

use neuron_contract::{Access, KernelId, Place, Side, Slot};

use super::additions::add_each;
use super::{BATCH, BundleContext, NeuronReader};
use crate::column::{Column, Format, GROUP, View, is_set};
use crate::error::Result;
use crate::memory::try_zeros;
use crate::model::{Extent, Launch, Mask};
use crate::state::{Neurons, Sharing, Synapses};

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
            mask: Column::scratch(Format::Bits, BATCH),
            synapses: Vec::with_capacity(BATCH),
            sources: Vec::with_capacity(BATCH),
            targets: Vec::with_capacity(BATCH),
            needs_sources: needs(Side::Pre, Place::I),
            needs_targets: needs(Side::Post, Place::J),
            ahead: None,
            sharing,
            is_summed: synapses.instance.spec().summed == Some(kernel),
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
        self.gather(context, members, late.is_none().then_some(len));
        let mask = late.map_or(self.mask.view(), |[mask, _]| mask);
        if late.is_none() {
            for (word, first) in mask.words().iter().zip((0..len).step_by(GROUP)) {
                word.set(u64::MAX >> (GROUP - GROUP.min(len - first)));
            }
        }
        self.launch.run(
            &context.synapses.instance,
            context.step,
            Extent {
                len,
                mask: Some(Mask {
                    bits: mask,
                    marks: &EVERY_WORD,
                }),
                ahead,
            },
            |slot, place| match (place, members, late) {
                (Place::Own(column), Members::Range(synapses), _) => {
                    context.bundle.columns[column].view().skip(synapses.start)
                }
                (Place::EventStep, _, Some([_, steps])) => steps,
                _ => self.feeds[slot].buffer.view(),
            },
        );
        self.scatter(context, members);
        self.synapses.clear();
        self.sources.clear();
        self.targets.clear();
    }

    /// Fills the buffers that the kernel reads. `on_time` is the number of synapses, unless their
    /// events were put off and bring their own steps.
    fn gather(&mut self, context: BundleContext<'_>, members: &Members, on_time: Option<usize>) {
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
        for Feed {
            place,
            buffer,
            reader,
            gate,
            ..
        } in feeds
        {
            let out = buffer.view();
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
                (Place::EventStep, _) => out.fill(on_time.unwrap_or(0), context.step as f64),
                (Place::Own(_) | Place::Output, _) => {}
            }
        }
    }

    fn scatter(&self, context: BundleContext<'_>, members: &Members) {
        for Feed {
            place,
            access,
            buffer,
            gate,
            ..
        } in self.feeds.iter().filter(|feed| feed.access != Access::Read)
        {
            match (*place, members) {
                (Place::Own(column), Members::Listed) => context.bundle.columns[column]
                    .view()
                    .scatter(buffer.view(), &self.synapses),
                (Place::Port(port), _) => {
                    let (side, neurons, Some(column)) = context.port(port) else {
                        continue;
                    };
                    let column = match self.is_summed {
                        true => neurons.sum_column(column),
                        false => column,
                    };
                    let at = if side == Side::Pre {
                        &self.sources
                    } else {
                        &self.targets
                    };
                    let (values, gate) = (
                        neurons.view(column, 0),
                        gate.map(|gate| neurons.view(gate, 0)),
                    );
                    if *access == Access::Add {
                        add_each(values, gate, at, buffer);
                    } else {
                        let pairs = at.iter().map(|&neuron| neuron as usize).zip(0..);
                        values.copy(
                            buffer.view(),
                            pairs.filter(|&(neuron, _)| {
                                gate.is_none_or(|gate| is_set(gate.words(), neuron))
                            }),
                        );
                    }
                }
                _ => {}
            }
        }
    }
}

/// Runs the part of `initial:` that sets the variables of each new synapse.
pub(crate) fn initialise(populations: &[Neurons], synapses: &Synapses, step: u64) -> Result<()> {
    let Some(kernel) = synapses.instance.spec().initial.kernel else {
        return Ok(());
    };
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
