//! Turns the actions of a step into tasks for each tile.

mod proxies;
mod work;

use std::ops::Range;

use neuron_contract::{Binding, KernelId, Slot};

use super::ranks::ShareColumns;
use super::tasks::{Arriving, CopyLink, every, run_on_cue, timed};
use super::tile::{Half, TileTasks};
use crate::delivery::share_rows;
use crate::error::Result;
use crate::model::Cadence;
use crate::monitor::Monitors;
use crate::profile::Stopwatch;
use crate::schedule::{Action, Job, Order, Work};
use crate::state::{Locality, Object, State, linked_columns};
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
    /// The job and the cadence of the action that is being planned.
    job: Job,
    cadence: Cadence,
    /// Present while the tasks that are added matter only if an event arrives.
    arriving: Option<Arriving>,
    /// Channels, each with the age of the oldest event that such tasks look at.
    pub(super) reaches: Vec<(usize, u64)>,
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
        actions: Vec<Action>,
        stopwatch: Option<&Stopwatch>,
    ) -> Self {
        let mut planner = Self::new(state, order);
        planner.stopwatch = stopwatch.cloned();
        let last_threshold = actions
            .iter()
            .rposition(|it| matches!(it.job, Job::Threshold(..)));
        let mut actions = actions.into_iter().enumerate().peekable();
        while let Some((position, action)) = actions.next() {
            if last_threshold.is_some_and(|last| position == last + 1) {
                (planner.half, planner.last) = (Half::Closing, None);
            }
            (planner.job, planner.cadence) = (action.job, action.cadence);
            let Work::Drive { drive } = action.work else {
                planner.plan(action.work, monitors);
                continue;
            };
            // Drives that follow each other share a task, unless each has to be timed.
            let mut drives = vec![drive];
            while let Some(&(
                _,
                Action {
                    work: Work::Drive { drive },
                    ref cadence,
                    ..
                },
            )) = actions.peek()
                && *cadence == planner.cadence
                && stopwatch.is_none()
            {
                drives.push(drive);
                actions.next();
            }
            planner.drives(drives);
        }
        if planner.outcome.is_ok() {
            planner.outcome = planner.merge_deliveries();
        }
        planner
    }

    /// Spares each step a visit to every projection, where a tile has many.
    fn merge_deliveries(&mut self) -> Result<()> {
        let closing = self
            .tiles
            .iter_mut()
            .map(|tile| &mut tile.stages[Half::Closing as usize]);
        let mut stages: Vec<_> = closing.flatten().collect();
        // A profile needs the time of each projection.
        if self.stopwatch.is_none() {
            share_rows(&mut stages, self.state)?;
        }
        (stages.into_iter()).try_for_each(|tasks| run_on_cue(tasks, self.state))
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
            cadence: Cadence::EACH_STEP,
            arriving: None,
            reaches: Vec::new(),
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
            let task = match (task, &self.arriving) {
                (Ok(task), None) => task,
                (Ok(task), Some(arriving)) => arriving.gate(task),
                (Err(error), _) => return self.outcome = Err(error),
            };
            let tile = if locality == Locality::Serial {
                0
            } else {
                self.tile_of(population, neuron)
            };
            let stages = &mut self.tiles[tile].stages[half];
            stages.resize_with(self.stages[half], Vec::new);
            stages[self.stages[half] - 1].push(timed(
                every(&self.cadence, task),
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

    /// As [`Self::share`], for columns that may be those of proxies.
    fn fetch(&mut self, reader: Object, columns: Vec<(usize, usize)>) {
        columns.iter().for_each(|&column| self.fill_proxy(column));
        self.share(reader, || columns);
    }

    /// As [`Self::fetch`], for a value of neurons that may depend on a link.
    fn share_linked(&mut self, population: usize, binding: Binding) {
        let columns = linked_columns(&self.state.populations, population, binding);
        self.fetch(Object::Population(population), columns);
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

    /// Adds a task for each bundle of a projection that has synapses, for a kernel with these slots.
    fn on_bundles<T: Task + 'static>(
        &mut self,
        projection: usize,
        slots: &[Slot<'_>],
        task: impl Fn(usize) -> Result<T>,
    ) {
        self.on_some_bundles(projection, slots, None, |bundle| {
            task(bundle).map(boxed).map(Some)
        });
    }

    /// As [`Self::on_bundles`], where a bundle may need no task, and the kernel may run only in
    /// the steps in which events are `arriving`.
    fn on_some_bundles(
        &mut self,
        projection: usize,
        slots: &[Slot<'_>],
        arriving: Option<Arriving>,
        task: impl Fn(usize) -> Result<Option<Box<dyn Task>>>,
    ) {
        self.arriving.clone_from(&arriving);
        self.fetch_for(projection, slots);
        self.arriving = None;
        let locality = self.state.projections[projection].locality(slots, &self.state.populations);
        self.add_bundles(projection, locality, task);
        self.arriving = arriving;
        self.put_back_after(projection, slots);
        self.arriving = None;
    }

    fn add_bundles(
        &mut self,
        projection: usize,
        locality: Locality,
        task: impl Fn(usize) -> Result<Option<Box<dyn Task>>>,
    ) {
        let synapses = &self.state.projections[projection];
        let is_serial = synapses.is_serial(&self.state.populations);
        let bundles = synapses
            .bundles
            .iter()
            .enumerate()
            .filter(|(_, bundle)| bundle.len > 0);
        self.add(
            if is_serial {
                Locality::Serial
            } else {
                locality
            },
            Object::Projection(projection),
            bundles
                .filter_map(|(index, bundle)| Some((bundle.tile.start, task(index).transpose()?))),
        );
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
}
