//! Lays out one step, in Brian2's order, as tasks for each tile.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::Task;
use super::deferred::Plastic;
use super::deliver::Deliver;
use super::neuron_tasks::{Clear, CopyLink, Every, Map, RunShared, Update};
use super::plain::Poisson;
use super::plan::{Half, Unit};
use super::ranks::ShareColumns;
use super::sample::{SampleNeurons, SampleSynapses};
use super::spiking::{Collect, Emit, React};
use super::sweep::Sweep;
use super::tiling::work_of;
use super::timed::timed;
use crate::model::names::Binding;
use crate::model::spec::{Access, KernelId, KernelSpec, Place, Side, Statements};
use crate::monitor::Monitors;
use crate::running::Stopwatch;
use crate::state::{Core, Object, Reach, linked_columns};

/// A plan in the making.
pub(super) struct Layout<'a> {
    core: &'a Core,
    /// The serial unit, and then the tiles in order.
    pub(super) units: Vec<Unit>,
    half: Half,
    pub(super) stages: [usize; 2],
    /// The reach of the current stage, if this half has one yet.
    last: Option<Reach>,
    pub(super) lockstep: bool,
    stopwatch: Option<Stopwatch>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(core: &'a Core, monitors: &Monitors) -> Self {
        let mut layout = Self::new(core);
        layout.stopwatch.clone_from(&monitors.stopwatch);
        layout.start_of_step(monitors);
        layout.equations();
        layout.thresholds();
        (layout.half, layout.last) = (Half::Closing, None);
        layout.deliveries(monitors);
        layout.resets();
        layout
    }

    fn new(core: &'a Core) -> Self {
        let unit = |population, tile, work| Unit {
            population,
            tile,
            work,
            spent: Default::default(),
            stages: Default::default(),
        };
        let mut units = vec![unit(None, 0..0, 0.0)];
        for (population, neurons) in core.populations.iter().enumerate() {
            let work = work_of(&neurons.instance);
            units.extend(
                neurons
                    .tiles()
                    .iter()
                    .map(|tile| unit(Some(population), tile.clone(), work * tile.len() as f64)),
            );
        }
        let mut layout = Self {
            core,
            units,
            half: Half::Opening,
            stages: [0; 2],
            last: None,
            lockstep: false,
            stopwatch: None,
        };
        for synapses in &core.projections {
            let serial = synapses.is_serial(&core.populations);
            for bundle in &synapses.bundles {
                let unit = if serial {
                    0
                } else {
                    layout.unit_of(synapses.post.population, bundle.tile.start)
                };
                layout.units[unit].work += bundle.len as f64 * work_of(&synapses.instance);
            }
        }
        layout
    }

    fn unit_of(&self, population: usize, neuron: u32) -> usize {
        self.units
            .partition_point(|unit| unit.place() <= (Some(population), neuron))
            - 1
    }

    /// Adds tasks that may all run at once, each with a neuron of the tile that it is for.
    fn add<T: Task + 'static>(
        &mut self,
        reach: Reach,
        object: Object,
        tasks: impl IntoIterator<Item = (u32, T)>,
    ) {
        let population = match object {
            Object::Population(index) => index,
            Object::Projection(index) => self.core.projections[index].post.population,
        };
        let mut tasks = tasks.into_iter().peekable();
        if tasks.peek().is_none() {
            return;
        }
        let half = self.half as usize;
        self.stages[half] += usize::from(reach != Reach::Local || self.last != Some(Reach::Local));
        self.last = Some(reach);
        self.lockstep |= reach != Reach::Local;
        for (neuron, task) in tasks {
            let unit = if reach == Reach::Serial {
                0
            } else {
                self.unit_of(population, neuron)
            };
            let stages = &mut self.units[unit].stages[half];
            stages.resize_with(self.stages[half], Vec::new);
            stages[self.stages[half] - 1].push(timed(
                Box::new(CachePadded::new(task)),
                object,
                self.stopwatch.as_ref(),
            ));
        }
    }

    /// Fetches from the other ranks the columns that the next tasks read beyond their tiles.
    fn share(&mut self, reader: Object, columns: impl FnOnce() -> Vec<(usize, usize)>) {
        let task = ShareColumns::new(self.core, columns);
        self.add(Reach::Serial, reader, task.map(|task| (0, task)));
    }

    /// As [`Self::share`], for a value of neurons that may depend on a link.
    fn share_linked(&mut self, population: usize, binding: Binding) {
        let populations = &self.core.populations;
        self.share(Object::Population(population), || {
            linked_columns(populations, population, binding)
        });
    }

    /// Adds a task for each tile's part of some neurons.
    fn on_tiles<T: Task + 'static>(
        &mut self,
        reach: Reach,
        population: usize,
        neurons: Range<u32>,
        task: impl Fn(Range<u32>) -> T,
    ) {
        let parts = self.core.populations[population]
            .tiles()
            .iter()
            .map(|tile| tile.start.max(neurons.start)..tile.end.min(neurons.end));
        self.add(
            reach,
            Object::Population(population),
            parts
                .filter(|part| !part.is_empty())
                .map(|part| (part.start, task(part))),
        );
    }

    /// Adds a task for each tile, once the linked variables that its kernel reads are up to date.
    fn on_neurons<T: Task + 'static>(
        &mut self,
        population: usize,
        kernel: Option<KernelId>,
        task: impl Fn(Range<u32>) -> T,
    ) {
        let core = self.core;
        let neurons = &core.populations[population];
        for slot in kernel.map_or(&[][..], |kernel| {
            neurons.instance.spec.kernels[kernel].slots
        }) {
            if let Place::Own(column) = slot.place
                && neurons.links[column].is_some()
            {
                self.share_linked(population, Binding::Column(column));
                self.on_tiles(Reach::Remote, population, 0..u32::MAX, |tile| {
                    CopyLink::new(core, population, column, tile)
                });
            }
        }
        self.on_tiles(Reach::Local, population, 0..u32::MAX, task);
    }

    /// Adds a task for each bundle of a projection that has synapses.
    fn on_bundles<T: Task + 'static>(
        &mut self,
        projection: usize,
        kernel: Option<&'static KernelSpec>,
        task: impl Fn(usize) -> T,
    ) {
        let (synapses, populations) = (&self.core.projections[projection], &self.core.populations);
        let reach = match kernel {
            _ if synapses.is_serial(populations) => Reach::Serial,
            Some(kernel) => synapses.reach(kernel, populations),
            None => Reach::Local,
        };
        if let Some(kernel) = kernel {
            self.share(Object::Projection(projection), || {
                synapses.remote_columns(kernel, populations)
            });
        }
        let bundles = synapses
            .bundles
            .iter()
            .enumerate()
            .filter(|(_, bundle)| bundle.len > 0);
        self.add(
            reach,
            Object::Projection(projection),
            bundles.map(|(index, bundle)| (bundle.tile.start, task(index))),
        );
    }

    /// Adds statements that run on every member of an object at an interval.
    fn statements(&mut self, object: Object, statements: &Statements, interval: u64) {
        let core = self.core;
        if let Some(code) = statements.shared {
            self.add(
                Reach::Serial,
                object,
                [(0, Every::new(interval, RunShared::new(core, object, code)))],
            );
        }
        let Some(kernel) = statements.kernel else {
            return;
        };
        match object {
            Object::Population(index) => {
                self.on_neurons(index, Some(kernel), |tile| {
                    Every::new(interval, Map::new(core, index, kernel, tile))
                });
            }
            Object::Projection(index) => {
                let spec = core.instance(object).spec.kernels[kernel];
                self.on_bundles(index, Some(spec), |bundle| {
                    Every::new(interval, Sweep::new(core, index, bundle, kernel))
                });
            }
        }
    }

    fn start_of_step(&mut self, monitors: &Monitors) {
        let core = self.core;
        for object in core.objects() {
            self.statements(object, &core.instance(object).spec.hold, 1);
        }
        for object in core.objects() {
            let instance = core.instance(object);
            for regular in instance.spec.regular {
                let steps = (regular.interval)(&instance.env(0)) / core.setup.dt;
                self.statements(object, &regular.statements, (steps.round() as u64).max(1));
            }
        }
        for (index, monitor) in monitors.states.iter().enumerate() {
            match monitor.object {
                Object::Population(population) => {
                    self.share_linked(population, monitor.binding);
                    let reach = Reach::of_reading(&core.populations, population, monitor.binding);
                    self.on_tiles(reach, population, 0..u32::MAX, |tile| {
                        SampleNeurons::new(core, population, index, monitor, tile)
                    });
                }
                Object::Projection(projection) => {
                    let formula = if let Binding::Formula(formula) = monitor.binding {
                        Some(formula.spec)
                    } else {
                        None
                    };
                    let positions = core.projections[projection].positions();
                    self.on_bundles(projection, formula, |bundle| {
                        SampleSynapses::new(
                            core,
                            [projection, bundle],
                            index,
                            monitor,
                            &positions[bundle],
                        )
                    });
                }
            }
        }
    }

    fn equations(&mut self) {
        let core = self.core;
        for synapses in &core.projections {
            let spec = synapses.instance.spec;
            for slot in spec
                .summed
                .iter()
                .flat_map(|&kernel| spec.kernels[kernel].slots)
            {
                if let (Place::Port(port), Access::Add) = (slot.place, slot.access)
                    && let Binding::Column(column) = synapses.bindings[port]
                {
                    let end = synapses.end(spec.ports[port].side);
                    self.on_tiles(Reach::Local, end.population, end.neurons.clone(), |part| {
                        Clear::new(end.population, column, part)
                    });
                }
            }
        }
        let sweep = |kernel| Statements {
            shared: None,
            kernel,
        };
        for (index, synapses) in core.projections.iter().enumerate() {
            self.statements(
                Object::Projection(index),
                &sweep(synapses.instance.spec.summed),
                1,
            );
        }
        for (index, neurons) in core
            .populations
            .iter()
            .enumerate()
            .filter(|(_, neurons)| neurons.schedule.is_none())
        {
            self.on_neurons(index, neurons.instance.spec.update, |tile| {
                Update::new(core, index, tile)
            });
        }
        for (index, synapses) in core.projections.iter().enumerate() {
            self.statements(
                Object::Projection(index),
                &sweep(synapses.instance.spec.update),
                1,
            );
        }
    }

    fn thresholds(&mut self) {
        let core = self.core;
        for (index, neurons) in core.populations.iter().enumerate() {
            let spec = neurons.instance.spec;
            self.statements(
                Object::Population(index),
                &Statements {
                    shared: None,
                    kernel: spec.detect,
                },
                1,
            );
            if neurons.schedule.is_some() {
                self.on_neurons(index, None, |tile| Emit::new(core, index, tile));
            } else {
                (0..spec.events.len()).for_each(|event| {
                    self.on_neurons(index, None, |tile| Collect::new(core, index, event, tile))
                });
            }
        }
    }

    fn deliveries(&mut self, monitors: &Monitors) {
        let core = self.core;
        let is_plastic = |index: usize| {
            Plastic::suits(core, index)
                && monitors
                    .states
                    .iter()
                    .all(|monitor| monitor.object != Object::Projection(index))
        };
        for side in [Side::Pre, Side::Post] {
            for (index, synapses) in core.projections.iter().enumerate() {
                let spec = synapses.instance.spec;
                for (number, pathway) in spec
                    .pathways
                    .iter()
                    .enumerate()
                    .filter(|(_, pathway)| pathway.side == side)
                {
                    let kernel = Some(spec.kernels[pathway.kernel]);
                    if !is_plastic(index) {
                        self.on_bundles(index, kernel, |bundle| {
                            Deliver::new(core, index, bundle, number)
                        });
                    } else if side == Side::Pre {
                        self.on_bundles(index, kernel, |bundle| Plastic::new(core, index, bundle));
                    }
                }
            }
            for (index, input) in core.inputs.iter().enumerate().filter(|_| side == Side::Pre) {
                self.on_tiles(
                    Reach::Local,
                    input.population,
                    input.neurons.clone(),
                    |part| Poisson::new(core, index, part),
                );
            }
        }
    }

    fn resets(&mut self) {
        let core = self.core;
        for spikes in [true, false] {
            for (index, neurons) in core.populations.iter().enumerate() {
                for (number, event) in neurons.instance.spec.events.iter().enumerate() {
                    if let Some(kernel) = event
                        .statements
                        .filter(|_| spikes == (event.name == "spike"))
                    {
                        self.on_neurons(index, Some(kernel), |tile| {
                            React::new(core, index, number, kernel, tile)
                        });
                    }
                }
            }
        }
    }
}
