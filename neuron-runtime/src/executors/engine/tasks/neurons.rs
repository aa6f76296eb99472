//! Tasks that go through all the neurons of a tile.

use std::ops::Range;

use neuron_contract::{Binding, KernelId};

use super::spiking::Recovery;
use crate::error::Result;
use crate::gather::{LinkWriter, NeuronReader};
use crate::memory::try_collect;
use crate::model::{Extent, Launch};
use crate::schedule::{Reaction, StatementsId};
use crate::state::{Object, State};
use crate::task::{StepContext, Task};

/// Runs a kernel on every neuron.
pub(crate) struct Map {
    population: usize,
    tile: Range<u32>,
    launch: Launch,
}

impl Map {
    pub(crate) fn new(
        state: &State,
        population: usize,
        kernel: KernelId,
        tile: Range<u32>,
    ) -> Self {
        Self {
            population,
            tile,
            launch: Launch::new(&state.populations[population].instance, kernel),
        }
    }
}

impl Task for Map {
    #[inline]
    fn run(&mut self, now: &mut StepContext<'_>) {
        let (neurons, extent) = (
            &now.populations[self.population],
            Extent::all(self.tile.len()),
        );
        let first = self.tile.start as usize;
        if self.launch.is_adaptive() {
            let column = |_, place| neurons.at(place).skip(first);
            return (self.launch).run_substeps(&neurons.instance, now.step, extent, &column);
        }
        neurons.run(&mut self.launch, now.step, first, extent);
    }
}

/// Ends refractory periods, integrates the equations and tests the events' conditions.
pub(crate) struct Update {
    recovery: Option<Recovery>,
    kernel: Option<Map>,
}

impl Update {
    pub(crate) fn new(
        state: &State,
        population: usize,
        tile: Range<u32>,
        follows_spikes: bool,
    ) -> Result<Self> {
        let kernel = state.populations[population].instance.spec().update;
        Ok(Self {
            recovery: Recovery::new(state, population, tile.clone(), follows_spikes)?,
            kernel: kernel.map(|kernel| Map::new(state, population, kernel, tile)),
        })
    }
}

impl Task for Update {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if let Some(recovery) = &mut self.recovery {
            recovery.run(now);
        }
        if let Some(kernel) = &mut self.kernel {
            kernel.run(now);
        }
    }
}

/// Runs statements that write shared values.
pub(crate) struct RunShared {
    object: Object,
    statements: StatementsId,
    scratch: Vec<f64>,
}

impl RunShared {
    pub(crate) fn new(state: &State, object: Object, statements: StatementsId) -> Self {
        Self {
            object,
            statements,
            scratch: Vec::with_capacity(state.instance(object).shared.len()),
        }
    }
}

impl Task for RunShared {
    fn run(&mut self, now: &mut StepContext<'_>) {
        self.statements
            .run_shared(now.state.instance(self.object), now.step, &mut self.scratch);
    }
}

/// Sets a summed variable to zero.
pub(crate) struct Clear {
    population: usize,
    column: usize,
    neurons: Range<u32>,
}

impl Clear {
    pub(crate) fn new(population: usize, column: usize, neurons: Range<u32>) -> Self {
        Self {
            population,
            column,
            neurons,
        }
    }
}

impl Task for Clear {
    fn run(&mut self, now: &mut StepContext<'_>) {
        now.populations[self.population]
            .view(self.column, self.neurons.start)
            .fill(self.neurons.len(), 0.0);
    }
}

/// Copies a summed variable from the spare column in which it was formed.
pub(crate) struct Publish {
    pub(crate) population: usize,
    pub(crate) column: usize,
    pub(crate) neurons: Range<u32>,
}

impl Task for Publish {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let neurons = &now.populations[self.population];
        let view = |column| neurons.view(column, self.neurons.start);
        let places = (0..self.neurons.len()).zip(0..);
        view(self.column).copy(view(neurons.sum_column(self.column)), places);
    }
}

/// Brings a linked variable up to date.
pub(crate) struct CopyLink {
    population: usize,
    column: usize,
    neurons: Vec<u32>,
    reader: NeuronReader,
}

impl CopyLink {
    pub(crate) fn new(
        state: &State,
        population: usize,
        column: usize,
        tile: Range<u32>,
    ) -> Result<Self> {
        let reader = NeuronReader::new(&state.populations, population, Binding::Column(column));
        Ok(Self {
            population,
            column,
            neurons: try_collect(tile, "links")?,
            reader,
        })
    }
}

impl Task for CopyLink {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let out = now.populations[self.population].view(self.column, self.neurons[0]);
        self.reader
            .read_all(now.populations, now.step, &self.neurons, out);
    }
}

/// Runs statements that write a linked variable, for a whole population. Every rank does all of it.
pub(crate) struct WriteLinks {
    writer: LinkWriter,
    members: Writers,
}

enum Writers {
    All(Vec<u32>),
    Events { channel: usize, age: u64 },
}

impl WriteLinks {
    pub(crate) fn new(
        state: &State,
        population: usize,
        kernel: KernelId,
        reaction: Option<Reaction>,
    ) -> Result<Self> {
        let neurons = &state.populations[population];
        Ok(Self {
            writer: LinkWriter::new(&state.populations, population, kernel)?,
            members: match reaction {
                Some(it) => Writers::Events {
                    channel: neurons.first_channel + it.event,
                    age: it.lateness,
                },
                None => Writers::All(try_collect(0..neurons.len as u32, "links")?),
            },
        })
    }
}

impl Task for WriteLinks {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let (members, heeds_gates) = match &self.members {
            Writers::All(neurons) => (&neurons[..], true),
            &Writers::Events { channel, age } => match now.step.checked_sub(age) {
                Some(step) => (now.history[channel].at(step), false),
                None => return,
            },
        };
        (self.writer).run(now.populations, now.step, members, heeds_gates);
    }
}
