//! The task of Poisson drives.

use std::ops::Range;

use crate::column::{Column, Format, GROUP, is_set};
use crate::error::Result;
use crate::memory::{Grow, try_collect};
use crate::real::Number;
use crate::state::{DriveState, Neurons, State};
use crate::task::{StepContext, Task};

/// Up to this many neurons for each group draw their counts one by one, which takes less time.
const FEW: usize = 8;

/// The Poisson input of some drives to one tile, in their order.
pub(crate) struct Poisson {
    population: usize,
    parts: Vec<Part>,
}

/// The neurons that one drive reaches.
struct Part {
    drive: usize,
    gate: Option<usize>,
    members: Members,
}

enum Members {
    Few(Vec<u32>),
    Groups(Box<Groups>),
}

struct Groups {
    /// The start of the first group.
    first: u32,
    /// The neurons that get the drive, and those of them that take input now.
    members: Column,
    open: Column,
}

impl Poisson {
    /// The task for some drives of one population, unless none of them reaches the tile.
    pub(crate) fn new(state: &State, drives: &[usize], tile: &Range<u32>) -> Result<Option<Self>> {
        let mut parts = Vec::new();
        for &index in drives {
            let drive = &state.drives[index];
            let in_tile = |run: &Range<u32>| run.start.max(tile.start)..run.end.min(tile.end);
            let neurons = try_collect(drive.neurons.iter().flat_map(in_tile), "driven neurons")?;
            let (Some(&first), Some(&last)) = (neurons.first(), neurons.last()) else {
                continue;
            };
            let span = first..last + 1;
            let members = match neurons.len() <= FEW * span.len().div_ceil(GROUP) {
                true => Members::Few(neurons),
                false => Members::Groups(Box::new(Groups::new(span, &neurons)?)),
            };
            let part = Part {
                drive: index,
                gate: state.populations[drive.population].gate_of(drive.column),
                members,
            };
            parts.try_push(part, "drives")?;
        }
        let population = parts.first().map(|it| state.drives[it.drive].population);
        Ok(population.map(|population| Self { population, parts }))
    }
}

impl Task for Poisson {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let neurons = &now.populations[self.population];
        let counter = neurons.instance.draws.at(now.step);
        for part in &self.parts {
            let drive = &now.state.drives[part.drive];
            match neurons.columns[drive.column].format() {
                Format::F32 => part.add(drive, neurons, counter, f32::mul_add),
                _ => part.add(drive, neurons, counter, f64::mul_add),
            }
        }
    }
}

impl Part {
    #[inline(always)]
    fn add<R: Number>(
        &self,
        drive: &DriveState,
        neurons: &Neurons,
        counter: u64,
        mul_add: impl Fn(R, R, R) -> R,
    ) {
        let weight = R::narrowed(drive.weight);
        match &self.members {
            Members::Few(members) => {
                let values = neurons.columns[drive.column].view().cells::<R>();
                let gate = self.gate.map(|gate| neurons.view(gate, 0).words());
                for &neuron in members {
                    if gate.is_none_or(|gate| is_set(gate, neuron as usize)) {
                        let count = drive.counts.draw(drive.key, counter, neuron);
                        let value = &values[neuron as usize];
                        value.set(mul_add(R::narrowed(count.into()), weight, value.get()));
                    }
                }
            }
            Members::Groups(groups) => {
                if let Some(gate) = self.gate {
                    groups.open_by(neurons, gate);
                }
                neurons.view(drive.column, groups.first).add_counts(
                    neurons.instance.setup.isa,
                    (&drive.counts, drive.key, counter),
                    (groups.first, groups.open.len()),
                    weight,
                    groups.open.view(),
                );
            }
        }
    }
}

impl Groups {
    fn new(span: Range<u32>, neurons: &[u32]) -> Result<Self> {
        let first = span.start / GROUP as u32 * GROUP as u32;
        let members = Column::zeroed(
            Format::Bits,
            ((span.end - first) as usize).next_multiple_of(GROUP),
        )?;
        neurons
            .iter()
            .for_each(|neuron| members.view().set((neuron - first) as usize, 1.0));
        Ok(Self {
            first,
            open: members.try_clone()?,
            members,
        })
    }

    fn open_by(&self, neurons: &Neurons, gate: usize) {
        let words = (self.open.view().words().iter())
            .zip(self.members.view().words())
            .zip(neurons.view(gate, self.first).words());
        words
            .take(self.open.len() / GROUP)
            .for_each(|((open, members), gate)| open.set(members.get() & gate.get()));
    }
}
