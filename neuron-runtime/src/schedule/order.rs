//! The jobs of a step in their order, and what follows from that.

use std::collections::HashMap;

use super::job::{Job, Schedule};
use crate::error::{Result, ensure};
use crate::model::Cadence;
use crate::monitor::Monitors;
use crate::state::{Object, PathwayTiming, State};

/// The active jobs of one network, in the order in which they run.
pub(crate) struct Order {
    jobs: Vec<Job>,
    positions: HashMap<Job, usize>,
    /// The jobs whose steps do not follow from the state.
    pub(super) cadences: HashMap<Job, Cadence>,
}

impl Order {
    pub(crate) fn of(schedule: &Schedule, state: &State, monitors: &Monitors) -> Result<Self> {
        let jobs = schedule.jobs(state, monitors);
        let positions = jobs.iter().copied().zip(0..).collect();
        let mut cadences = schedule.listed.clone();
        let samples = monitors.states.iter().enumerate();
        cadences.extend(samples.map(|(index, it)| (Job::Sample(index), it.cadence.clone())));
        let mut order = Self {
            jobs,
            positions,
            cadences,
        };
        for (index, monitor) in monitors.events.spikes.iter().enumerate() {
            let Some(values) = &monitor.values else {
                continue;
            };
            let (job, population) = (Job::SampleEvents(index), monitor.watch.population);
            let neurons = &state.populations[population];
            let event = monitor.watch.channel - neurons.first_channel;
            ensure!(
                !order.precedes(job, Job::Threshold(population, event)),
                Unsupported: "`{}` of {} cannot be recorded with its events before those are found: schedule the monitor after the threshold",
                values.name,
                neurons.instance.name
            );
            (order.cadences).insert(job, Cadence::Every(neurons.instance.clock.period));
        }
        Ok(order)
    }

    pub(crate) fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    pub(crate) fn is_active(&self, job: Job) -> bool {
        self.positions.contains_key(&job)
    }

    /// Whether both run, and in this order.
    pub(crate) fn precedes(&self, first: Job, second: Job) -> bool {
        let positions = self.positions.get(&first).zip(self.positions.get(&second));
        positions.is_some_and(|(first, second)| first < second)
    }

    /// Whether all thresholds come before all that needs their events, so that one exchange serves.
    pub(crate) fn lists_events_first(&self) -> bool {
        let last = self
            .jobs
            .iter()
            .rposition(|job| matches!(job, Job::Threshold(..)));
        let needs_events = |job: &Job| matches!(job, Job::Pathway(..) | Job::Reaction(..));
        !self.jobs[..last.unwrap_or(0)].iter().any(needs_events)
    }

    /// Whether the tests within a population's update are what its thresholds would find.
    pub(super) fn update_detects(&self, state: &State, population: usize) -> bool {
        let object = Object::Population(population);
        let spec = state.instance(object).spec();
        // The update takes the spike to come first, and to have marked the neurons by the others.
        let thresholds = (0..spec.events.len()).map(|event| Job::Threshold(population, event));
        let own = [Job::Equations(object)].into_iter().chain(thresholds);
        let Some(own) = Option::<Vec<_>>::from_iter(own.map(|job| self.positions.get(&job))) else {
            return false;
        };
        let (update, last) = (*own[0], own.iter().copied().max().copied().unwrap_or(0));
        let is_harmless = |job: &Job| match *job {
            Job::Equations(_) | Job::Threshold(..) | Job::Sample(_) | Job::SampleEvents(_) => true,
            Job::Sums(projection) => {
                let synapses = &state.projections[projection];
                synapses.pre.population != population && synapses.post.population != population
            }
            _ => false,
        };
        let is_in_order = own
            .iter()
            .enumerate()
            .skip(1)
            .all(|(at, it)| **it > *own[at.min(2) - 1]);
        spec.update_detects && is_in_order && self.jobs[update..last].iter().all(is_harmless)
    }

    /// Tells each pathway whether it runs, and whether before the threshold that triggers it.
    pub(crate) fn time_pathways(&self, state: &mut State) -> Result<()> {
        for (projection, synapses) in state.projections.iter_mut().enumerate() {
            let timing = |(pathway, spec): (usize, &neuron_contract::PathwaySpec<'_>)| {
                let (job, population) = (
                    Job::Pathway(projection, pathway),
                    synapses.end(spec.side).population,
                );
                let event =
                    synapses.channels[pathway] - state.populations[population].first_channel;
                match self.is_active(job) {
                    false => PathwayTiming::Off,
                    true if self.precedes(job, Job::Threshold(population, event)) => {
                        PathwayTiming::Late(state.populations[population].instance.clock.period)
                    }
                    true => PathwayTiming::Prompt,
                }
            };
            let pathways = synapses.instance.spec().pathways.iter().enumerate();
            let timings: Vec<_> = pathways.map(timing).collect();
            if timings != synapses.timings {
                synapses.carry(&state.history, state.step)?;
                synapses.timings = timings;
            }
        }
        Ok(())
    }
}
