//! The task of a Poisson drive.

use std::ops::Range;

use crate::column::{Column, Format, GROUP};
use crate::error::Result;
use crate::real::Number;
use crate::state::State;
use crate::task::{StepContext, Task};

/// Poisson input to part of a tile.
pub(crate) struct Poisson {
    drive: usize,
    /// The start of the first group that it touches.
    first: u32,
    gate: Option<usize>,
    /// The neurons that get it, and those of them that take input now.
    members: Column,
    open: Column,
}

impl Poisson {
    pub(crate) fn new(state: &State, index: usize, neurons: Range<u32>) -> Result<Self> {
        let drive = &state.drives[index];
        let first = neurons.start / GROUP as u32 * GROUP as u32;
        let members = Column::zeroed(
            Format::Bits,
            ((neurons.end - first) as usize).next_multiple_of(GROUP),
        )?;
        neurons.for_each(|neuron| members.view().set((neuron - first) as usize, 1.0));
        let gate = state.populations[drive.population].gate_of(drive.column);
        Ok(Self {
            drive: index,
            first,
            gate,
            open: members.try_clone()?,
            members,
        })
    }

    fn add<R: Number>(&self, now: &StepContext<'_>) {
        let drive = &now.state.drives[self.drive];
        let neurons = &now.populations[drive.population];
        let values = neurons.view(drive.column, self.first);
        let step = neurons.instance.draws.at(now.step);
        values.add_counts(
            now.state.setup.isa,
            (&drive.counts, drive.key, step),
            (self.first, self.open.len()),
            R::narrowed(drive.weight),
            self.open.view(),
        );
    }
}

impl Task for Poisson {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if let Some(gate) = self.gate {
            let gate = now.populations[now.state.drives[self.drive].population]
                .view(gate, self.first)
                .words();
            let words = self
                .open
                .view()
                .words()
                .iter()
                .zip(self.members.view().words())
                .zip(gate);
            words
                .take(self.open.len() / GROUP)
                .for_each(|((open, members), gate)| open.set(members.get() & gate.get()));
        }
        let drive = &now.state.drives[self.drive];
        match now.populations[drive.population].columns[drive.column].format() {
            Format::F32 => self.add::<f32>(now),
            _ => self.add::<f64>(now),
        }
    }
}
