//! Turns the actions of a step into tasks for each tile.

use std::ops::Range;

use neuron_contract::{Binding, KernelId, KernelSpec};

use super::ranks::ShareColumns;
use super::tasks::{
    Clear, Collect, CopyLink, Emit, Flush, Map, Poisson, Publish, React, RunShared, SampleNeurons,
    SampleSynapses, Sweep, Update, every, timed,
};
use super::tile::{Half, TileTasks};
use crate::delivery::{self, Destination};
use crate::error::Result;
use crate::monitor::{Monitors, StateMonitor};
use crate::profile::Stopwatch;
use crate::schedule::{self, Job, Order, Work};
use crate::state::{DriveState, Locality, Object, PathwayTiming, State, linked_columns};
use crate::task::{Task, boxed};
use crate::wiring::work_of;

/// A place where a step can wait for a callback.
pub(super) struct Pause {
    /// The stage with which the step goes on, counted through both halves.
    pub(super) stage: usize,
    /// The state monitors that have had their turn by then.
    pub(super) sampled: Vec<usize>,
}

/// A plan in the making.
pub(super) struct Planner<'a> {
    state: &'a State,
    order: &'a Order,
    /// First the tasks that one worker runs for the whole network, and then each tile in order.
    pub(super) tiles: Vec<TileTasks>,
    half: Half,
    /// The job and the interval of the action that is being planned.
    job: Job,
    interval: u64,
    pub(super) exchanges: Option<Vec<(usize, usize)>>,
    pub(super) pauses: Vec<Pause>,
    pub(super) stages: [usize; 2],
    /// The locality of the current stage, if this half has one yet.
    last: Option<Locality>,
    pub(super) lockstep: bool,
    stopwatch: Option<Stopwatch>,
    /// The first error. No task is made after it, but all ranks still make the same collective calls.
    pub(super) outcome: Result<()>,
}

impl<'a> Planner<'a> {
    pub(super) fn of(
        state: &'a State,
        monitors: &Monitors,
        order: &'a Order,
        stopwatch: Option<&Stopwatch>,
    ) -> Self {
        let mut planner = Self::new(state, order);
        planner.stopwatch = stopwatch.cloned();
        let actions = schedule::actions(state, order);
        let last_threshold = actions
            .iter()
            .rposition(|it| matches!(it.job, Job::Threshold(..)));
        for (position, action) in actions.into_iter().enumerate() {
            if last_threshold.is_some_and(|last| position == last + 1) {
                (planner.half, planner.last) = (Half::Closing, None);
            }
            (planner.job, planner.interval) = (action.job, action.interval);
            planner.plan(action.work, monitors);
        }
        planner
    }

    fn new(state: &'a State, order: &'a Order) -> Self {
        let of_tile = |population, neurons, work| TileTasks {
            population,
            neurons,
            work,
            spent: Default::default(),
            stages: Default::default(),
        };
        let mut tiles = vec![of_tile(None, 0..0, 0.0)];
        for (population, neurons) in state.populations.iter().enumerate() {
            let work = work_of(&neurons.instance);
            tiles.extend(
                neurons
                    .tiles()
                    .iter()
                    .map(|tile| of_tile(Some(population), tile.clone(), work * tile.len() as f64)),
            );
        }
        let mut planner = Self {
            state,
            order,
            tiles,
            half: Half::Opening,
            job: Job::Pause(0),
            exchanges: (!order.lists_events_first()).then(Vec::new),
            pauses: Vec::new(),
            interval: 1,
            stages: [0; 2],
            last: None,
            lockstep: false,
            stopwatch: None,
            outcome: Ok(()),
        };
        for synapses in &state.projections {
            let serial = synapses.is_serial(&state.populations);
            for bundle in &synapses.bundles {
                let tile = if serial {
                    0
                } else {
                    planner.tile_of(synapses.post.population, bundle.tile.start)
                };
                planner.tiles[tile].work += bundle.len as f64 * work_of(&synapses.instance);
            }
        }
        planner
    }

    fn tile_of(&self, population: usize, neuron: u32) -> usize {
        self.tiles
            .partition_point(|tile| tile.place() <= (Some(population), neuron))
            - 1
    }

    /// Adds tasks that may all run at once. Each comes with a neuron of the tile that it belongs
    /// to.
    fn add(
        &mut self,
        locality: Locality,
        object: Object,
        tasks: impl IntoIterator<Item = (u32, Result<Box<dyn Task>>)>,
    ) {
        let population = match object {
            Object::Population(index) => index,
            Object::Projection(index) => self.state.projections[index].post.population,
        };
        let mut tasks = tasks.into_iter().peekable();
        if self.outcome.is_err() || tasks.peek().is_none() {
            return;
        }
        let half = self.half as usize;
        self.stages[half] +=
            usize::from(locality != Locality::OwnTile || self.last != Some(Locality::OwnTile));
        self.last = Some(locality);
        self.lockstep |= locality != Locality::OwnTile;
        for (neuron, task) in tasks {
            let task = match task {
                Ok(task) => task,
                Err(error) => return self.outcome = Err(error),
            };
            let tile = if locality == Locality::Serial {
                0
            } else {
                self.tile_of(population, neuron)
            };
            let stages = &mut self.tiles[tile].stages[half];
            stages.resize_with(self.stages[half], Vec::new);
            stages[self.stages[half] - 1].push(timed(
                every(self.interval, task),
                (object, self.job),
                self.stopwatch.as_ref(),
            ));
        }
    }

    /// Fetches from the other ranks the columns that the next tasks read beyond their tiles.
    fn share(&mut self, reader: Object, columns: impl FnOnce() -> Vec<(usize, usize)>) {
        let task = ShareColumns::new(self.state, columns);
        self.add(
            Locality::Serial,
            reader,
            task.map(|task| (0, Ok(boxed(task)))),
        );
    }

    /// As [`Self::share`], for a value of neurons that may depend on a link.
    fn share_linked(&mut self, population: usize, binding: Binding) {
        let populations = &self.state.populations;
        self.share(Object::Population(population), || {
            linked_columns(populations, population, binding)
        });
    }

    /// Adds a task for each tile's part of some neurons.
    fn on_tiles<T: Task + 'static>(
        &mut self,
        locality: Locality,
        population: usize,
        neurons: Range<u32>,
        task: impl Fn(Range<u32>) -> Result<T>,
    ) {
        let parts = self.state.populations[population]
            .tiles()
            .iter()
            .map(|tile| tile.start.max(neurons.start)..tile.end.min(neurons.end));
        self.add(
            locality,
            Object::Population(population),
            parts
                .filter(|part| !part.is_empty())
                .map(|part| (part.start, task(part).map(boxed))),
        );
    }

    /// Adds a task for each tile, once the linked variables that its kernel reads are up to date.
    fn on_neurons<T: Task + 'static>(
        &mut self,
        population: usize,
        kernel: Option<KernelId>,
        task: impl Fn(Range<u32>) -> Result<T>,
    ) {
        let state = self.state;
        let neurons = &state.populations[population];
        let read = kernel
            .iter()
            .flat_map(|&id| neurons.instance.spec().kernels[id].own_columns());
        for column in read.filter(|&column| neurons.links[column].is_some()) {
            self.share_linked(population, Binding::Column(column));
            self.on_tiles(Locality::ReadsOthers, population, 0..u32::MAX, |tile| {
                CopyLink::new(state, population, column, tile)
            });
        }
        self.on_tiles(Locality::OwnTile, population, 0..u32::MAX, task);
    }

    /// Adds a task for each bundle of a projection that has synapses.
    fn on_bundles<T: Task + 'static>(
        &mut self,
        projection: usize,
        kernel: Option<&KernelSpec<'_>>,
        task: impl Fn(usize) -> Result<T>,
    ) {
        self.on_some_bundles(projection, kernel, |bundle| {
            task(bundle).map(boxed).map(Some)
        });
    }

    /// As [`Self::on_bundles`], where a bundle may need no task.
    fn on_some_bundles(
        &mut self,
        projection: usize,
        kernel: Option<&KernelSpec<'_>>,
        task: impl Fn(usize) -> Result<Option<Box<dyn Task>>>,
    ) {
        let (synapses, populations) =
            (&self.state.projections[projection], &self.state.populations);
        let locality = match kernel {
            _ if synapses.is_serial(populations) => Locality::Serial,
            Some(kernel) => synapses.locality(kernel, populations),
            None => Locality::OwnTile,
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
            locality,
            Object::Projection(projection),
            bundles
                .filter_map(|(index, bundle)| Some((bundle.tile.start, task(index).transpose()?))),
        );
    }

    fn plan(&mut self, work: Work, monitors: &Monitors) {
        let state = self.state;
        match work {
            Work::Shared { object, statements } => {
                let task = RunShared::new(state, object, statements);
                self.add(Locality::Serial, object, [(0, Ok(boxed(task)))]);
            }
            Work::Kernel { object, kernel } => self.kernel(object, kernel),
            Work::Sample { monitor } => self.sample(monitor, &monitors.states[monitor]),
            Work::Clear {
                population,
                column,
                neurons,
            } => self.on_tiles(Locality::OwnTile, population, neurons, |part| {
                Ok(Clear::new(population, column, part))
            }),
            Work::Publish {
                population,
                column,
                neurons,
            } => self.on_tiles(Locality::OwnTile, population, neurons, |neurons| {
                Ok(Publish {
                    population,
                    column,
                    neurons,
                })
            }),
            Work::Update {
                population,
                follows_spikes,
            } => {
                let kernel = state.populations[population].instance.spec().update;
                self.on_neurons(population, kernel, |tile| {
                    Update::new(state, population, tile, follows_spikes)
                });
            }
            Work::Collect { population, event } => {
                self.on_neurons(population, None, |tile| {
                    Ok(Collect::new(state, population, event, tile))
                });
                self.exchange(population, event);
            }
            Work::Emit { population } => {
                self.on_neurons(population, None, |tile| {
                    Ok(Emit::new(state, population, tile))
                });
                self.exchange(population, 0);
            }
            Work::Pause => self.pause(),
            Work::Deliver {
                projection,
                pathway,
            } => self.deliver(projection, pathway, monitors),
            Work::Flush {
                object: Object::Population(population),
            } => self.on_neurons(population, None, |tile| {
                Ok(Flush::Neurons { population, tile })
            }),
            Work::Flush {
                object: Object::Projection(projection),
            } => self.on_bundles(projection, None, |bundle| {
                Ok(Flush::Synapses { projection, bundle })
            }),
            Work::Drive { drive } => {
                let DriveState {
                    population,
                    neurons,
                    ..
                } = &state.drives[drive];
                self.on_tiles(Locality::OwnTile, *population, neurons.clone(), |part| {
                    Poisson::new(state, drive, part)
                });
            }
            Work::React(reaction) => {
                self.on_neurons(reaction.population, Some(reaction.kernel), |tile| {
                    React::new(state, reaction, tile)
                });
            }
        }
    }

    /// Gives the exchange of an event a stage of its own, if there is none between the halves.
    fn exchange(&mut self, population: usize, event: usize) {
        if let Some(exchanges) = &mut self.exchanges {
            let channel = self.state.populations[population].first_channel + event;
            exchanges.push((self.stages[0], channel));
            (self.stages[0], self.last, self.lockstep) = (self.stages[0] + 1, None, true);
        }
    }

    fn pause(&mut self) {
        let earlier = self.order.jobs().iter().take_while(|&&job| job != self.job);
        let sampled = earlier.filter_map(|job| match job {
            Job::Sample(monitor) => Some(*monitor),
            _ => None,
        });
        self.pauses.push(Pause {
            stage: self.stages.iter().sum(),
            sampled: sampled.collect(),
        });
        // An empty stage keeps it within its half, also on a rank that has no later task there.
        self.stages[self.half as usize] += 1;
        self.last = None;
    }

    fn kernel(&mut self, object: Object, kernel: KernelId) {
        let state = self.state;
        match object {
            Object::Population(index) => self.on_neurons(index, Some(kernel), |tile| {
                Ok(Map::new(state, index, kernel, tile))
            }),
            Object::Projection(index) => {
                let spec = state.instance(object).spec().kernels[kernel];
                self.on_bundles(index, Some(spec), |bundle| {
                    Sweep::new(state, index, bundle, kernel)
                });
            }
        }
    }

    fn sample(&mut self, index: usize, monitor: &StateMonitor) {
        let state = self.state;
        match monitor.object {
            Object::Population(population) => {
                self.share_linked(population, monitor.binding);
                let locality =
                    Locality::of_reading(&state.populations, population, monitor.binding);
                self.on_tiles(locality, population, 0..u32::MAX, |tile| {
                    SampleNeurons::new(state, population, index, monitor, tile)
                });
            }
            Object::Projection(projection) => {
                let formula = match monitor.binding {
                    Binding::Formula(formula) => {
                        Some(state.instance(monitor.object).spec().formulas[formula].kernel)
                    }
                    _ => None,
                };
                let positions = match state.projections[projection].positions() {
                    Ok(positions) => positions,
                    Err(error) => return self.outcome = Err(error),
                };
                self.on_bundles(projection, formula, |bundle| {
                    SampleSynapses::new(
                        state,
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
        let (state, object) = (self.state, Object::Projection(projection));
        let spec = state.instance(object).spec();
        let kernel = Some(spec.kernels[spec.pathways[pathway].kernel]);
        let [pre, post] = [0, 1].map(|pathway| Job::Pathway(projection, pathway));
        let is_watched = (monitors.states.iter()).any(|monitor| monitor.object == object)
            || !self.order.precedes(pre, post)
            || state.projections[projection]
                .timings
                .contains(&PathwayTiming::Late);
        let stopwatch = self.stopwatch.clone();
        self.on_some_bundles(projection, kernel, |bundle| {
            let place = [projection, bundle];
            let delivery = delivery::choose(Destination {
                state,
                place,
                pathway,
                is_watched,
            })?;
            if let Some(stopwatch) = &stopwatch {
                stopwatch.note_way(projection, pathway, delivery.way);
            }
            Ok(delivery.task)
        });
    }
}
