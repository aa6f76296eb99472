//! Records variables.

use std::ops::Range;

use neuron_contract::Binding;

use crate::cluster::{Call, Ranks};
use crate::column::{Column, Format, View};
use crate::error::{Result, ensure};
use crate::memory::{Grow, growth, try_collect};
use crate::model::Cadence;
use crate::state::{Object, State};
use crate::units::Time;
use crate::values::Subset;

/// Stands for a recorded synapse that has been pruned.
pub(super) const GONE: u32 = u32::MAX;

const MEMBERS: &str = "recorded neurons or synapses";

/// When a [`StateMonitor`] takes its samples, and of which neurons or synapses.
///
/// ```
/// use neuron_runtime::{Sampling, units::ms};
///
/// let everything = Sampling::each_step();
/// let three = Sampling::every(1.0 * ms).of([0, 10, 20]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampling {
    interval: Option<f64>,
    /// An error is kept for the call that uses the list.
    members: Option<Result<Vec<usize>>>,
}

impl Sampling {
    /// At the start of every step.
    pub fn each_step() -> Self {
        Self {
            interval: None,
            members: None,
        }
    }

    /// At time zero and at every multiple of an interval, which must be a multiple of `dt`.
    pub fn every(interval: Time) -> Self {
        Self {
            interval: Some(interval.to_si()),
            members: None,
        }
    }

    /// Of these neurons or synapses, in this order, instead of all.
    pub fn of(self, indices: impl IntoIterator<Item = usize>) -> Self {
        Self {
            members: Some(try_collect(indices, MEMBERS)),
            ..self
        }
    }
}

/// Samples of one variable or subexpression, in SI units. Booleans are 0 or 1.
///
/// Made by [`record_state`](crate::Network::record_state). A synapse that has been pruned reads as NaN.
#[derive(Clone, Debug)]
pub struct StateMonitor {
    pub(crate) object: Object,
    pub(crate) binding: Binding,
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) dt: f64,
    pub(crate) active: bool,
    pub(crate) cadence: Cadence,
    /// As the user gave them.
    indices: Vec<usize>,
    /// As they are now, in the population or the projection.
    pub(super) members: Vec<u32>,
    pub(super) steps: Vec<u64>,
    /// One sample after another, and then spare room.
    values: Column,
    /// The steps of its cadence that come before the running segment, unless it is paused.
    passed: Option<u64>,
    ranks: Ranks,
}

impl StateMonitor {
    /// For the `group` of an object's members.
    pub(crate) fn new(
        state: &State,
        object: Object,
        group: &Subset,
        binding: Binding,
        sampling: Sampling,
    ) -> Result<Self> {
        let (name, unit, _) = state.instance(object).spec().describe(binding);
        let interval = sampling.interval.map(|seconds| {
            state
                .setup
                .whole_steps(seconds, "the interval between samples")
        });
        ensure!(
            sampling.members.is_none() || group.listed.is_none(),
            "a selection says by itself where `{name}` is recorded: leave out `of`"
        );
        let all = || try_collect(group.indices().map(|index| index as usize), MEMBERS);
        let (indices, group) = (sampling.members.unwrap_or_else(all)?, &group.span);
        for &index in &indices {
            ensure!(
                index < group.len(),
                "cannot record `{name}` at index {index}: there are only {}",
                group.len()
            );
        }
        Ok(Self {
            object,
            binding,
            name: name.to_owned(),
            unit: unit.name.to_owned(),
            dt: state.setup.dt,
            active: true,
            cadence: Cadence::Every(interval.transpose()?.unwrap_or(1)),
            members: try_collect(
                indices.iter().map(|&index| group.start + index as u32),
                MEMBERS,
            )?,
            indices,
            steps: Vec::new(),
            values: Column::scratch(Format::F64, 0),
            passed: None,
            ranks: state.setup.ranks,
        })
    }

    /// The name of the variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The SI unit of the values, such as `volt`.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// The recorded neurons or synapses, in the order that they have in each sample.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// The step of each sample.
    pub fn steps(&self) -> &[u64] {
        &self.steps
    }

    /// The time of each sample.
    pub fn times(&self) -> impl ExactSizeIterator<Item = Time> {
        self.steps
            .iter()
            .map(|&step| Time::from_si(step as f64 * self.dt))
    }

    /// The samples, each with one value for each of [`indices`](Self::indices).
    pub fn samples(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator {
        let (values, width) = (self.values(), self.members.len());
        (0..self.steps.len()).map(move |sample| &values[sample * width..][..width])
    }

    /// The values over time of one neuron or synapse, or `None` if it is not among the
    /// [`indices`](Self::indices).
    pub fn trace(&self, index: usize) -> Option<Vec<f64>> {
        let place = self
            .indices
            .iter()
            .position(|&recorded| recorded == index)?;
        Some(self.samples().map(|sample| sample[place]).collect())
    }

    /// Each recorded member that still exists, with its place in a sample.
    pub(crate) fn members(&self) -> impl Iterator<Item = (u32, u32)> {
        self.members
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(member, _)| member != GONE)
    }

    /// Follows its synapses when all but those at `kept` are pruned.
    pub(crate) fn renumber(&mut self, kept: &[u32]) {
        self.members
            .iter_mut()
            .for_each(|member| *member = kept.binary_search(member).map_or(GONE, |new| new as u32));
    }

    pub(super) fn begin(&mut self, steps: Range<u64>) -> Result<()> {
        self.passed = self.active.then(|| self.cadence.count_before(steps.start));
        let (width, count) = (
            self.members.len(),
            (self.passed).map_or(0, |passed| self.cadence.count_before(steps.end) - passed)
                as usize,
        );
        let (used, needed) = (
            self.steps.len() * width,
            (self.steps.len() + count).saturating_mul(width),
        );
        if needed > self.values.len() {
            let (old, what) = (
                self.values.len(),
                format!("recorded values of `{}`", self.name),
            );
            let grown =
                |gain: usize| Column::zeroed_for(Format::F64, needed.max(old + gain), &what);
            let larger = grown(old).or_else(|_| grown(old / 8))?;
            larger.view().copy(self.values.view(), (0..used).zip(0..));
            self.values = larger;
        }
        self.steps.try_grow(count, "times of samples")?;
        if count > 0 && (self.ranks.are_several() || self.members.contains(&GONE)) {
            self.values.view().skip(used).fill(needed - used, f64::NAN);
        }
        Ok(())
    }

    /// The most bytes that it may ask for to send the samples of so many steps to other ranks.
    pub(super) fn growth(&self, steps: u64) -> usize {
        let sends = self.active && self.ranks.are_several();
        let samples = if sends {
            steps.div_ceil(self.cadence.least_gap()) as usize
        } else {
            0
        };
        growth::<(usize, f64)>(0, samples.saturating_mul(self.members.len()))
    }

    /// The values of all samples, one after another.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values.slice()[..self.steps.len() * self.members.len()]
    }

    /// Where the sample of a step of the running segment goes, if one is due.
    #[inline]
    pub(crate) fn sample_at(&self, step: u64) -> Option<View<'_>> {
        let count = self.cadence.count_before(step);
        let since = count
            .checked_sub(self.passed?)
            .filter(|_| self.cadence.nth(count) == step)?;
        Some((self.values.view()).skip((self.steps.len() + since as usize) * self.members.len()))
    }

    /// Keeps the samples of the steps before `step`.
    pub(crate) fn end(&mut self, step: u64) {
        let old = self.steps.len();
        if let Some(passed) = &mut self.passed {
            let count = self.cadence.count_before(step).max(*passed);
            (self.steps).extend((*passed..count).map(|count| self.cadence.nth(count)));
            *passed = count;
        }
        if self.ranks.are_several() && self.steps.len() > old {
            self.share(old * self.members.len());
        }
    }

    /// Completes the values from `first` on. Those that other ranks take are still NaN here.
    fn share(&self, first: usize) {
        // Places count from `first`, since a rank may have cleared or streamed what came before.
        let values = self.values.view().skip(first);
        let taken: Vec<_> = (0..self.steps.len() * self.members.len() - first)
            .map(|place| (place, values.get(place)))
            .filter(|(_, value)| value.to_bits() != f64::NAN.to_bits())
            .collect();
        self.ranks
            .share_items(Call::Run, taken.into_iter(), |place, value| {
                values.set(place, value)
            });
    }

    pub(super) fn forget(&mut self) {
        self.steps.clear();
    }
}
