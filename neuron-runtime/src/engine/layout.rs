//! Lays out one step as tasks for each tile.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::Task;
use super::deferred::Plastic;
use super::deliver::Deliver;
use super::flush::Flush;
use super::neuron_tasks::{Clear, CopyLink, Every, Map, Publish, RunShared, Update};
use super::order::{self, Act};
use super::plain::Poisson;
use super::plan::{Half, Unit};
use super::ranks::ShareColumns;
use super::sample::{SampleNeurons, SampleSynapses};
use super::spiking::{Collect, Emit, React};
use super::sweep::Sweep;
use super::tiling::work_of;
use super::timed::timed;
use crate::error::Result;
use crate::model::names::Binding;
use crate::model::spec::{KernelId, KernelSpec, Place, Side};
use crate::monitor::{Monitors, StateMonitor};
use crate::running::Stopwatch;
use crate::state::{Core, Input, Object, Reach, linked_columns};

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
    /// The first error. No task is made after it, but all ranks still make the same collective calls.
    pub(super) outcome: Result<()>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(core: &'a Core, monitors: &Monitors) -> Self {
        let mut layout = Self::new(core);
        layout.stopwatch.clone_from(&monitors.stopwatch);
        for act in order::opening(core, monitors.states.len()) {
            layout.act(act, monitors);
        }
        (layout.half, layout.last) = (Half::Closing, None);
        for act in order::closing(core) {
            layout.act(act, monitors);
        }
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
            outcome: Ok(()),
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
        tasks: impl IntoIterator<Item = (u32, Result<T>)>,
    ) {
        let population = match object {
            Object::Population(index) => index,
            Object::Projection(index) => self.core.projections[index].post.population,
        };
        let mut tasks = tasks.into_iter().peekable();
        if self.outcome.is_err() || tasks.peek().is_none() {
            return;
        }
        let half = self.half as usize;
        self.stages[half] += usize::from(reach != Reach::Local || self.last != Some(Reach::Local));
        self.last = Some(reach);
        self.lockstep |= reach != Reach::Local;
        for (neuron, task) in tasks {
            let task = match task {
                Ok(task) => task,
                Err(error) => return self.outcome = Err(error),
            };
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
        self.add(Reach::Serial, reader, task.map(|task| (0, Ok(task))));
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
        task: impl Fn(Range<u32>) -> Result<T>,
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
        task: impl Fn(Range<u32>) -> Result<T>,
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
        task: impl Fn(usize) -> Result<T>,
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

    fn act(&mut self, act: Act, monitors: &Monitors) {
        let core = self.core;
        match act {
            Act::Shared {
                object,
                code,
                interval,
            } => {
                let task = Every::new(interval, RunShared::new(core, object, code));
                self.add(Reach::Serial, object, [(0, Ok(task))]);
            }
            Act::Kernel {
                object,
                kernel,
                interval,
            } => self.kernel(object, kernel, interval),
            Act::Sample { monitor } => self.sample(monitor, &monitors.states[monitor]),
            Act::Clear {
                population,
                column,
                neurons,
            } => self.on_tiles(Reach::Local, population, neurons, |part| {
                Ok(Clear::new(population, column, part))
            }),
            Act::Publish {
                population,
                column,
                neurons,
            } => self.on_tiles(Reach::Local, population, neurons, |neurons| {
                Ok(Publish {
                    population,
                    column,
                    neurons,
                })
            }),
            Act::Update { population } => {
                let kernel = core.populations[population].instance.spec.update;
                self.on_neurons(population, kernel, |tile| {
                    Update::new(core, population, tile)
                });
            }
            Act::Collect { population, event } => self.on_neurons(population, None, |tile| {
                Ok(Collect::new(core, population, event, tile))
            }),
            Act::Emit { population } => self.on_neurons(population, None, |tile| {
                Ok(Emit::new(core, population, tile))
            }),
            Act::Deliver {
                projection,
                pathway,
            } => self.deliver(projection, pathway, monitors),
            Act::Flush {
                object: Object::Population(population),
            } => self.on_neurons(population, None, |tile| {
                Ok(Flush::Neurons { population, tile })
            }),
            Act::Flush {
                object: Object::Projection(projection),
            } => self.on_bundles(projection, None, |bundle| {
                Ok(Flush::Synapses { projection, bundle })
            }),
            Act::Drive { input } => {
                let Input {
                    population,
                    neurons,
                    ..
                } = &core.inputs[input];
                self.on_tiles(Reach::Local, *population, neurons.clone(), |part| {
                    Poisson::new(core, input, part)
                });
            }
            Act::React {
                population,
                event,
                kernel,
            } => self.on_neurons(population, Some(kernel), |tile| {
                Ok(React::new(core, population, event, kernel, tile))
            }),
        }
    }

    fn kernel(&mut self, object: Object, kernel: KernelId, interval: u64) {
        let core = self.core;
        match object {
            Object::Population(index) => self.on_neurons(index, Some(kernel), |tile| {
                Ok(Every::new(interval, Map::new(core, index, kernel, tile)))
            }),
            Object::Projection(index) => {
                let spec = core.instance(object).spec.kernels[kernel];
                self.on_bundles(index, Some(spec), |bundle| {
                    Ok(Every::new(
                        interval,
                        Sweep::new(core, index, bundle, kernel)?,
                    ))
                });
            }
        }
    }

    fn sample(&mut self, index: usize, monitor: &StateMonitor) {
        let core = self.core;
        match monitor.object {
            Object::Population(population) => {
                self.share_linked(population, monitor.binding);
                let reach = Reach::of_reading(&core.populations, population, monitor.binding);
                self.on_tiles(reach, population, 0..u32::MAX, |tile| {
                    SampleNeurons::new(core, population, index, monitor, tile)
                });
            }
            Object::Projection(projection) => {
                let formula = match monitor.binding {
                    Binding::Formula(formula) => Some(formula.spec),
                    _ => None,
                };
                let positions = match core.projections[projection].positions() {
                    Ok(positions) => positions,
                    Err(error) => return self.outcome = Err(error),
                };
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

    fn deliver(&mut self, projection: usize, pathway: usize, monitors: &Monitors) {
        let (core, object) = (self.core, Object::Projection(projection));
        let spec = core.instance(object).spec;
        let kernel = Some(spec.kernels[spec.pathways[pathway].kernel]);
        let is_watched = monitors
            .states
            .iter()
            .any(|monitor| monitor.object == object);
        if is_watched || !Plastic::suits(core, projection) {
            self.on_bundles(projection, kernel, |bundle| {
                Deliver::new(core, projection, bundle, pathway)
            });
        } else if spec.pathways[pathway].side == Side::Pre {
            // This task serves both pathways.
            self.on_bundles(projection, kernel, |bundle| {
                Plastic::new(core, projection, bundle)
            });
        }
    }
}
