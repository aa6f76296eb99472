//! Tasks that go through all the neurons of a tile.

use std::ops::Range;

use super::reader::Reader;
use super::spiking::Recovery;
use super::{Now, Task};
use crate::error::Result;
use crate::launch::{Extent, Launch};
use crate::memory::try_collect;
use crate::model::names::Binding;
use crate::model::spec::{KernelId, ScalarFn};
use crate::state::{Core, Object};

/// Runs a task at every step that is a multiple of an interval.
pub(super) struct Every<T> {
    interval: u64,
    task: T,
}

impl<T> Every<T> {
    pub(super) fn new(interval: u64, task: T) -> Self {
        Self { interval, task }
    }
}

impl<T: Task> Task for Every<T> {
    fn run(&mut self, now: &mut Now<'_>) {
        if self.interval == 1 || now.step.is_multiple_of(self.interval) {
            self.task.run(now);
        }
    }
}

/// Runs a kernel on every neuron.
pub(super) struct Map {
    population: usize,
    tile: Range<u32>,
    launch: Launch,
}

impl Map {
    pub(super) fn new(core: &Core, population: usize, kernel: KernelId, tile: Range<u32>) -> Self {
        Self {
            population,
            tile,
            launch: Launch::of(&core.populations[population].instance, kernel),
        }
    }
}

impl Task for Map {
    #[inline]
    fn run(&mut self, now: &mut Now<'_>) {
        let extent = Extent::all(self.tile.len());
        now.populations[self.population].run(
            &mut self.launch,
            now.step,
            self.tile.start as usize,
            extent,
        );
    }
}

/// Ends refractory periods, integrates the equations and tests the events' conditions.
pub(super) struct Update {
    recovery: Option<Recovery>,
    kernel: Option<Map>,
}

impl Update {
    pub(super) fn new(core: &Core, population: usize, tile: Range<u32>) -> Result<Self> {
        let kernel = core.populations[population].instance.spec.update;
        Ok(Self {
            recovery: Recovery::new(core, population, tile.clone())?,
            kernel: kernel.map(|kernel| Map::new(core, population, kernel, tile)),
        })
    }
}

impl Task for Update {
    fn run(&mut self, now: &mut Now<'_>) {
        if let Some(recovery) = &mut self.recovery {
            recovery.run(now);
        }
        if let Some(kernel) = &mut self.kernel {
            kernel.run(now);
        }
    }
}

/// Runs statements that write shared values.
pub(super) struct RunShared {
    object: Object,
    code: ScalarFn,
    scratch: Vec<f64>,
}

impl RunShared {
    pub(super) fn new(core: &Core, object: Object, code: ScalarFn) -> Self {
        Self {
            object,
            code,
            scratch: Vec::with_capacity(core.instance(object).shared.len()),
        }
    }
}

impl Task for RunShared {
    fn run(&mut self, now: &mut Now<'_>) {
        now.core
            .instance(self.object)
            .run_shared(self.code, now.step, &mut self.scratch);
    }
}

/// Sets a summed variable to zero.
pub(super) struct Clear {
    population: usize,
    column: usize,
    neurons: Range<u32>,
}

impl Clear {
    pub(super) fn new(population: usize, column: usize, neurons: Range<u32>) -> Self {
        Self {
            population,
            column,
            neurons,
        }
    }
}

impl Task for Clear {
    fn run(&mut self, now: &mut Now<'_>) {
        now.populations[self.population]
            .view(self.column, self.neurons.start)
            .fill(self.neurons.len(), 0.0);
    }
}

/// Copies a summed variable from the spare column in which it was formed.
pub(super) struct Publish {
    pub(super) population: usize,
    pub(super) column: usize,
    pub(super) neurons: Range<u32>,
}

impl Task for Publish {
    fn run(&mut self, now: &mut Now<'_>) {
        let neurons = &now.populations[self.population];
        let view = |column| neurons.view(column, self.neurons.start);
        let places = (0..self.neurons.len()).zip(0..);
        view(self.column).copy(view(neurons.sum_column(self.column)), places);
    }
}

/// Brings a linked variable up to date.
pub(super) struct CopyLink {
    population: usize,
    column: usize,
    neurons: Vec<u32>,
    reader: Reader,
}

impl CopyLink {
    pub(super) fn new(
        core: &Core,
        population: usize,
        column: usize,
        tile: Range<u32>,
    ) -> Result<Self> {
        let reader = Reader::new(&core.populations, population, Binding::Column(column));
        Ok(Self {
            population,
            column,
            neurons: try_collect(tile, "links")?,
            reader,
        })
    }
}

impl Task for CopyLink {
    fn run(&mut self, now: &mut Now<'_>) {
        let out = now.populations[self.population].view(self.column, self.neurons[0]);
        self.reader
            .read_all(now.populations, now.step, &self.neurons, out);
    }
}
