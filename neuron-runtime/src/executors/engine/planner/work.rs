//! The tasks of each kind of work.

use neuron_contract::{Binding, KernelId, Place};

use super::Planner;
use crate::delivery::{self, Destination};
use crate::executors::engine::tasks::{
    Arriving, Clear, Collect, Emit, Flush, Map, Poisson, Publish, React, RunShared, SampleEvents,
    SampleNeurons, SampleSynapses, Sweep, Update, WriteLinks,
};
use crate::monitor::{Monitors, SpikeMonitor, StateMonitor};
use crate::schedule::{Job, Reaction, Work};
use crate::state::{Locality, Object, PathwayTiming, columns_read};
use crate::task::boxed;

impl Planner<'_> {
    pub(super) fn plan(&mut self, work: Work, monitors: &Monitors) {
        let state = self.state;
        match work {
            Work::Shared { object, statements } => {
                let task = RunShared::new(state, object, statements);
                self.add(Locality::Serial, object, [(0, Ok(boxed(task)))]);
            }
            Work::Kernel { object, kernel } => self.kernel(object, kernel),
            Work::Sample { monitor } => self.sample(monitor, &monitors.states[monitor]),
            Work::SampleEvents { monitor } => self.sample_events(&monitors.events.spikes[monitor]),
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
            } => {
                self.on_tiles(Locality::OwnTile, population, neurons.clone(), |neurons| {
                    Ok(Publish {
                        population,
                        column,
                        neurons,
                    })
                });
                self.empty_proxy((population, column), &neurons);
            }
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
            } => self.on_bundles(projection, &[], |bundle| {
                Ok(Flush::Synapses { projection, bundle })
            }),
            Work::Drive { drive } => self.drives(vec![drive]),
            Work::React(it) if state.populations[it.population].writes_link(it.kernel) => {
                self.write_links(it.population, it.kernel, Some(it));
            }
            Work::React(reaction) => {
                self.on_neurons(reaction.population, Some(reaction.kernel), |tile| {
                    React::new(state, reaction, tile)
                });
            }
        }
    }

    /// Adds one task to each tile that any of these drives reaches.
    pub(super) fn drives(&mut self, mut drives: Vec<usize>) {
        let state = self.state;
        let population_of = |drive: &usize| state.drives[*drive].population;
        drives.sort_by_key(population_of);
        for drives in drives.chunk_by(|a, b| population_of(a) == population_of(b)) {
            let population = population_of(&drives[0]);
            let tasks = state.populations[population]
                .tiles()
                .iter()
                .filter_map(|tile| {
                    let task = Poisson::new(state, drives, tile).transpose()?;
                    Some((tile.start, task.map(boxed)))
                });
            self.add(Locality::OwnTile, Object::Population(population), tasks);
        }
    }

    fn kernel(&mut self, object: Object, kernel: KernelId) {
        let state = self.state;
        match object {
            Object::Population(index) if state.populations[index].writes_link(kernel) => {
                self.write_links(index, kernel, None);
            }
            Object::Population(index) => self.on_neurons(index, Some(kernel), |tile| {
                Ok(Map::new(state, index, kernel, tile))
            }),
            Object::Projection(index) => {
                let spec = state.instance(object).spec().kernels[kernel];
                self.on_bundles(index, spec.slots, |bundle| {
                    Sweep::new(state, index, bundle, kernel)
                });
            }
        }
    }

    fn write_links(&mut self, population: usize, kernel: KernelId, reaction: Option<Reaction>) {
        let (state, object) = (self.state, Object::Population(population));
        let spec = state.instance(object).spec().kernels[kernel];
        let behind = |column| columns_read(&state.populations, population, Binding::Column(column));
        let mut read: Vec<_> = spec.own_columns().flat_map(behind).collect();
        let gates = read
            .iter()
            .filter_map(|&(it, column)| Some((it, state.populations[it].gate_of(column)?)));
        read.extend(Vec::from_iter(gates));
        self.fetch(object, read);
        let task = WriteLinks::new(state, population, kernel, reaction);
        self.add(Locality::Serial, object, [(0, task.map(boxed))]);
        let written = spec.own_columns().filter(|&it| spec.writes(Place::Own(it)));
        for column in written.flat_map(behind) {
            self.empty_proxy(column, &(0..u32::MAX));
        }
    }

    fn sample_events(&mut self, SpikeMonitor { watch, values, .. }: &SpikeMonitor) {
        let (state, Some(values)) = (self.state, values) else {
            return;
        };
        self.share_linked(watch.population, values.binding);
        let locality = Locality::of_reading(&state.populations, watch.population, values.binding);
        self.on_tiles(
            locality,
            watch.population,
            watch.neurons.span.clone(),
            |part| Ok(SampleEvents::new(state, watch, values, part)),
        );
    }

    fn sample(&mut self, index: usize, monitor: &StateMonitor) {
        let state = self.state;
        match monitor.object {
            Object::Population(population) => {
                self.share_linked(population, monitor.binding);
                let locality =
                    Locality::of_reading(&state.populations, population, monitor.binding);
                let spans = monitor.members().map(|(neuron, _)| neuron..neuron + 1);
                let span = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
                self.on_tiles(locality, population, span.unwrap_or(0..0), |tile| {
                    SampleNeurons::new(state, population, index, monitor, tile)
                });
            }
            Object::Projection(projection) => {
                let slots = state
                    .instance(monitor.object)
                    .spec()
                    .slots_behind(monitor.binding);
                let positions = match state.projections[projection].positions() {
                    Ok(positions) => positions,
                    Err(error) => return self.outcome = Err(error),
                };
                self.on_bundles(projection, &slots, |bundle| {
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
        let (synapses, slots) = (
            &state.projections[projection],
            spec.kernels[spec.pathways[pathway].kernel].slots,
        );
        let ends = [&synapses.pre, &synapses.post].map(|end| state.clock_of(end.population));
        let [pre, post] = [0, 1].map(|pathway| Job::Pathway(projection, pathway));
        let is_watched = (monitors.states.iter()).any(|monitor| monitor.object == object)
            || !self.order.precedes(pre, post)
            || synapses
                .timings
                .iter()
                .any(|it| matches!(it, PathwayTiming::Late(_)))
            || state.proxy_of(projection).is_some()
            || ends
                .iter()
                .chain([&synapses.instance.clock])
                .any(|it| it.period > 1);
        let mut used = synapses.columns_used(slots, &state.populations).into_iter();
        let arriving = (used.any(|(column, _)| state.behind(column).is_some()))
            .then(|| Arriving::at(synapses, pathway));
        self.reaches.extend(arriving.iter().map(Arriving::reach));
        let stopwatch = self.stopwatch.clone();
        self.on_some_bundles(projection, slots, arriving, |bundle| {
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
