//! The events of the targets that some row of a plastic projection has yet to see.

use std::ops::Range;

use neuron_lanes::{Isa, Vector, dispatch};

use crate::column::{Column, Format, GROUP, set_bits};
use crate::connectivity::Targets;
use crate::error::Result;
use crate::gather::{BATCH, Batch, BundleContext};
use crate::memory::{try_collect, try_zeros};

/// How many of its newest events a target keeps in one word. Steps are held in 16 bits, so that all
/// targets stay in the cache. They count from an origin, which moves when they would overflow, and
/// zero is no event.
const NEWEST: usize = 4;
const OLDER: usize = 12;
/// An event's *age* is how many newer ones its target has. This many ages are common enough to be
/// looked for with vectors.
const COMMON: usize = 2;
/// Two batches of this length fit in the first-level cache: one in hand, and one on its way.
const PREFERRED_BATCH: usize = 352;

pub(super) struct MissedEvents {
    on_post: Batch,
    /// The step before the first that can be held.
    origin: f64,
    /// For each target, the steps of its last events, from the newest and the lowest bits on.
    newest: Vec<u64>,
    older: Vec<[u16; OLDER]>,
    /// For each row, the first step whose events it has not seen.
    unseen_from: Vec<f64>,
    /// No row has missed an event before this step.
    seen_by_all: f64,
    /// The entry of `newest` for each synapse of a batch.
    gathered: Vec<u64>,
    /// For each age, which synapses of a batch have an event to run, and its step.
    late: Vec<[Column; 2]>,
}

/// Cuts a row into batches of about equal length, of which all but the first start at whole vectors.
pub(super) fn batches(row: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const VECTOR: usize = 16;
    let start = row.start / VECTOR * VECTOR;
    let count = (row.end - start).div_ceil(PREFERRED_BATCH).max(1);
    let len = (row.end - start)
        .div_ceil(count)
        .next_multiple_of(VECTOR)
        .max(VECTOR);
    (start..row.end)
        .step_by(len)
        .map(move |first| first.max(row.start)..row.end.min(first + len))
}

impl MissedEvents {
    pub(super) fn new(context: BundleContext<'_>, on_post: Batch) -> Result<Self> {
        let late = || {
            [
                Column::scratch(Format::Bits, BATCH),
                Column::scratch(Format::F64, BATCH),
            ]
        };
        let (targets, rows) = (
            context.bundle.tile.len(),
            context.bundle.sparse().rows.neurons(),
        );
        Ok(Self {
            on_post,
            origin: context.step as f64 - 1.0,
            newest: try_zeros(targets, "targets of plastic synapses")?,
            older: try_zeros(targets, "targets of plastic synapses")?,
            unseen_from: try_collect(
                rows.map(|_| context.step as f64),
                "sources of plastic synapses",
            )?,
            seen_by_all: context.step as f64,
            gathered: vec![0; BATCH],
            late: std::iter::repeat_with(late).take(NEWEST + OLDER).collect(),
        })
    }

    /// Marks a row as up to date, and returns the first step whose events it has yet to run.
    pub(super) fn visit(&mut self, context: BundleContext<'_>, source: u32) -> f64 {
        let row = source - context.bundle.sparse().rows.neurons().start;
        std::mem::replace(&mut self.unseen_from[row as usize], context.step as f64)
    }

    /// Notes this step's events, having made room for them.
    pub(super) fn note(&mut self, context: BundleContext<'_>, neurons: &[u32]) {
        let targets = || {
            neurons
                .iter()
                .map(|neuron| (neuron - context.bundle.tile.start) as usize)
        };
        let step = context.step as f64;
        if step - self.origin > u16::MAX.into() {
            self.catch_up_to(context, step - 1.0);
            self.origin = step - 1.0;
            self.newest.fill(0);
            self.older.fill([0; OLDER]);
        }
        for target in targets() {
            if self.origin + f64::from(self.older[target][OLDER - 1]) >= self.seen_by_all {
                self.catch_up_to(context, self.origin + f64::from(self.older[target][0]));
            }
        }
        for target in targets() {
            let (newest, older) = (&mut self.newest[target], &mut self.older[target]);
            older.copy_within(..OLDER - 1, 1);
            older[0] = (*newest >> 48) as u16;
            *newest = *newest << 16 | (step - self.origin) as u64;
        }
    }

    /// Brings up to date every row that may have missed an event at `step` or before.
    pub(super) fn catch_up_to(&mut self, context: BundleContext<'_>, step: f64) {
        for (index, (source, row)) in context.bundle.sparse().rows.iter().enumerate() {
            if self.unseen_from[index] <= step {
                let since = self.visit(context, source);
                batches(row).for_each(|synapses| {
                    self.catch_up(context, source, synapses.clone(), since, synapses.end)
                });
            }
        }
        self.seen_by_all = step + 1.0;
    }

    /// Runs `on_post` for the events from the step `since` on, the oldest first. The last pass
    /// prefetches from the synapse `ahead` on.
    pub(super) fn catch_up(
        &mut self,
        context: BundleContext<'_>,
        source: u32,
        synapses: Range<usize>,
        since: f64,
        ahead: usize,
    ) {
        let isa = context.synapses.instance.setup.isa;
        let ages = match &context.bundle.sparse().targets {
            Targets::Short(targets) => self.find(isa, &targets[synapses.clone()], since),
            Targets::Long(targets) => self.find(isa, &targets[synapses.clone()], since),
        };
        for (age, late) in self.late[..ages].iter().enumerate().rev() {
            self.on_post.ahead = (age == 0).then_some(ahead);
            self.on_post.run_range(
                context,
                synapses.clone(),
                Some(source),
                Some(late.each_ref().map(Column::view)),
            );
        }
    }

    /// Fills `late`, and returns how many ages have any event.
    fn find<I: Copy + Into<u32>>(&mut self, isa: Isa, targets: &[I], since: f64) -> usize {
        let (newest, origin) = (&self.newest[..], self.origin);
        self.gathered
            .iter_mut()
            .zip(targets)
            .for_each(|(entry, &target)| *entry = newest[target.into() as usize]);
        for (age, late) in self.late[..COMMON].iter().enumerate() {
            if !dispatch(
                isa,
                Mark {
                    entries: &self.gathered,
                    len: targets.len(),
                    age,
                    origin,
                    since,
                    late,
                },
            ) {
                return age;
            }
        }
        // Few synapses have more events than that, so from here on only they are looked at.
        for age in COMMON..NEWEST + OLDER {
            let [newer, mask] = [age - 1, age].map(|age| self.late[age][0].view().words());
            let (steps, mut any) = (self.late[age][1].view().cells::<f64>(), 0);
            for group in 0..targets.len().div_ceil(GROUP) {
                let mut bits = 0;
                for lane in set_bits(newer[group].get()) {
                    let synapse = group * GROUP + lane;
                    let step = origin
                        + f64::from(match age.checked_sub(NEWEST) {
                            None => (self.gathered[synapse] >> (16 * age)) as u16,
                            Some(age) => self.older[targets[synapse].into() as usize][age],
                        });
                    steps[synapse].set(step);
                    bits |= u64::from(step >= since) << lane;
                }
                mask[group].set(bits);
                any |= bits;
            }
            if any == 0 {
                return age;
            }
        }
        NEWEST + OLDER
    }
}

/// Unpacks the steps of one age, marks those that are not before `since`, and says if there are any.
struct Mark<'a> {
    entries: &'a [u64],
    len: usize,
    age: usize,
    origin: f64,
    since: f64,
    late: &'a [Column; 2],
}

impl neuron_lanes::Task<f64> for Mark<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) -> bool {
        // A small count that is put into the low bits of 2^52 gives 2^52 plus that count, with no
        // conversion.
        const SHIFTED: f64 = (1u64 << 52) as f64;
        let (since, mut any) = (s.splat(self.since), 0);
        let (words, cells) = (
            self.late[0].view().words(),
            self.late[1].view().cells::<f64>(),
        );
        let groups = self
            .entries
            .as_chunks::<GROUP>()
            .0
            .iter()
            .zip(cells.as_chunks::<GROUP>().0)
            .zip(words);
        for (((entries, cells), word), first) in groups.zip((0..self.len).step_by(GROUP)) {
            let mut steps = [0.0; GROUP];
            for lane in 0..GROUP {
                let count = entries[lane] >> (16 * self.age) & 0xffff;
                steps[lane] = f64::from_bits(SHIFTED.to_bits() | count) + (self.origin - SHIFTED);
            }
            (0..GROUP).for_each(|lane| cells[lane].set(steps[lane]));
            let mut bits = 0;
            for lane in (0..GROUP).step_by(S::LANES) {
                bits |= u64::from(s.mask_to_bits(s.le(since, s.read(&steps[lane..][..S::LANES]))))
                    << lane;
            }
            bits &= u64::MAX >> GROUP.saturating_sub(self.len - first);
            word.set(bits);
            any |= bits;
        }
        any != 0
    }
}
