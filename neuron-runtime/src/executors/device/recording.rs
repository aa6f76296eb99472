//! Events and samples on their way between a device and the host, a batch at a time.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::LONGEST_BATCH;
use super::interface::{Array, Device, Format, Log};
use crate::column::set_bits;
use crate::error::Result;
use crate::memory::{try_with_capacity, try_zeros};
use crate::monitor::{Monitors, StateMonitor};
use crate::state::State;

const WORD_BITS: usize = 32;

/// The events of one kind in one population.
pub(super) struct Channel {
    population: usize,
    pub(super) log: Log,
    /// The rows of the current batch.
    rows: Vec<u32>,
}

impl Channel {
    pub(super) fn new(
        state: &State,
        population: usize,
        longest_delay: usize,
        device: &mut dyn Device,
    ) -> Result<Self> {
        let width = state.populations[population].len.div_ceil(WORD_BITS).max(1);
        let depth = (longest_delay + LONGEST_BATCH).next_power_of_two();
        let words = device.allocate(Format::I32, width * depth)?;
        Ok(Self {
            population,
            log: Log {
                words,
                width,
                depth,
            },
            rows: try_with_capacity(width * LONGEST_BATCH, "words of spikes")?,
        })
    }

    /// Sends the spikes of a spike source ahead.
    pub(super) fn send(
        &mut self,
        state: &State,
        steps: &Range<u64>,
        device: &mut dyn Device,
    ) -> Result<()> {
        let Log { words, width, .. } = self.log;
        self.rows.clear();
        self.rows
            .resize(width * (steps.end - steps.start) as usize, 0);
        let Some(given_spikes) = &state.populations[self.population].given_spikes else {
            return Ok(());
        };
        for (row, step) in steps.clone().enumerate() {
            let phase = given_spikes.phase(step);
            for neuron in given_spikes
                .within(phase..phase + 1)
                .iter()
                .map(|it| it.1 as usize)
            {
                self.rows[row * width + neuron / WORD_BITS] |= 1 << (neuron % WORD_BITS);
            }
        }
        self.pieces(steps.start)
            .try_for_each(|(first, rows)| device.write(words, first, cast_slice(rows)))
    }

    /// Fetches the events of any other population.
    pub(super) fn fetch(
        &mut self,
        state: &State,
        steps: &Range<u64>,
        device: &mut dyn Device,
    ) -> Result<()> {
        if state.populations[self.population].given_spikes.is_some() {
            return Ok(());
        }
        let words = self.log.words;
        self.pieces(steps.start)
            .try_for_each(|(first, rows)| device.read(words, first, cast_slice_mut(rows)))
    }

    /// The batch's rows on either side of the end of the ring, each with its first word there.
    fn pieces(&mut self, first_step: u64) -> impl Iterator<Item = (usize, &mut [u32])> {
        let Log { width, depth, .. } = self.log;
        let first = (first_step % depth as u64) as usize * width;
        let fitting = self.rows.len().min(depth * width - first);
        let (before, after) = self.rows.split_at_mut(fitting);
        [(first, before), (0, after)].into_iter()
    }

    /// The neurons in one row of the batch.
    fn events(&self, row: usize) -> impl Iterator<Item = u32> {
        let words = self.rows[row * self.log.width..][..self.log.width]
            .iter()
            .enumerate();
        words.flat_map(|(index, &word)| {
            set_bits(word.into()).map(move |bit| (index * WORD_BITS + bit) as u32)
        })
    }
}

/// Passes the events of a batch through the history to the monitors, as a run on the CPU does. So
/// the host always knows which spikes are in flight.
pub(super) fn replay(
    channels: &[Channel],
    steps: Range<u64>,
    state: &mut State,
    monitors: &mut Monitors,
) {
    for (row, step) in steps.enumerate() {
        for (channel, history) in channels.iter().zip(&mut state.history) {
            let events = history.at_mut(step);
            events.clear();
            events.extend(channel.events(row));
        }
        monitors.events.record(&state.history, step..step + 1);
    }
}

/// The samples that a state monitor takes in one batch.
pub(super) struct Samples {
    pub(super) values: Array,
    /// For each value of a sample, its place in the monitor's.
    pub(super) places: Vec<u32>,
}

impl Samples {
    pub(super) fn fetch(
        &self,
        monitor: &StateMonitor,
        steps: Range<u64>,
        device: &mut dyn Device,
    ) -> Result<()> {
        let samples: Vec<_> = steps.filter_map(|step| monitor.sample_at(step)).collect();
        let mut values = try_zeros(samples.len() * self.places.len(), "samples")?;
        device.read(self.values, 0, cast_slice_mut(&mut values))?;
        for (sample, values) in samples.iter().zip(values.chunks(self.places.len().max(1))) {
            self.places
                .iter()
                .zip(values)
                .for_each(|(&place, &value)| sample.set(place as usize, value));
        }
        Ok(())
    }
}
