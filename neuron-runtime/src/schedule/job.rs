//! The parts of a step that can be moved or switched off, and their order.

use std::collections::{HashMap, HashSet};

use neuron_contract::Side;

use super::phase::{Phase, STEP};
use super::when::When;
use crate::model::Cadence;
use crate::monitor::Monitors;
use crate::state::{Object, State};

/// One part of a step, as the user sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Job {
    Hold(Object),
    Regular(Object, usize),
    /// A state monitor.
    Sample(usize),
    /// A spike monitor that records a variable.
    SampleEvents(usize),
    /// The summed variables of a projection.
    Sums(usize),
    Equations(Object),
    /// A population and one of its events.
    Threshold(usize, usize),
    /// A projection and one of its pathways.
    Pathway(usize, usize),
    Drive(usize),
    /// The statements of a population's event.
    Reaction(usize, usize),
    /// The step waits for a callback.
    Pause(usize),
    Flush(Object),
}

impl Job {
    /// The population or projection that it belongs to, unless it is an object of its own.
    pub(crate) fn owner(self) -> Option<Object> {
        match self {
            Self::Hold(it) | Self::Regular(it, _) | Self::Equations(it) | Self::Flush(it) => {
                Some(it)
            }
            Self::Threshold(it, _) | Self::Reaction(it, _) => Some(Object::Population(it)),
            Self::Sums(it) | Self::Pathway(it, _) => Some(Object::Projection(it)),
            Self::Sample(_) | Self::SampleEvents(_) | Self::Drive(_) | Self::Pause(_) => None,
        }
    }
}

/// What the user has changed of the usual order. Like monitors, it is no part of a checkpoint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub(crate) moved: HashMap<Job, When>,
    pub(crate) inactive: HashSet<Job>,
    /// The regular statements that run at listed steps.
    pub(crate) listed: HashMap<Job, Cadence>,
    /// Where the callbacks of the present run wait, in ascending order.
    pub(crate) pauses: Vec<When>,
}

impl Schedule {
    pub(crate) fn is_usual(&self) -> bool {
        self.moved.is_empty()
            && self.inactive.is_empty()
            && self.listed.is_empty()
            && self.pauses.is_empty()
    }

    /// The active jobs of a network, in the order in which they run.
    pub(crate) fn jobs(&self, state: &State, monitors: &Monitors) -> Vec<Job> {
        let usual = usual_jobs(state, monitors).filter(|(_, job)| !self.inactive.contains(job));
        let placed = usual.map(|(when, job)| (*self.moved.get(&job).unwrap_or(&when), job));
        let pauses = self.pauses.iter().copied().zip((0..).map(Job::Pause));
        let mut jobs: Vec<_> = placed.chain(pauses).collect();
        jobs.sort_by_key(|&(when, _)| when);
        jobs.into_iter().map(|(_, job)| job).collect()
    }
}

/// Every job of a network, with its usual place and in the usual order.
pub(crate) fn usual_jobs<'a>(
    state: &'a State,
    monitors: &'a Monitors,
) -> impl Iterator<Item = (When, Job)> {
    STEP.into_iter().flat_map(move |phase| {
        let mut jobs = Vec::new();
        match phase {
            Phase::Samples => jobs.extend((0..monitors.states.len()).map(Job::Sample)),
            Phase::EventSamples => {
                let spikes = monitors.events.spikes.iter().enumerate();
                jobs.extend(
                    spikes.filter_map(|(at, it)| {
                        it.values.is_some().then_some(Job::SampleEvents(at))
                    }),
                );
            }
            Phase::Drives => jobs.extend((0..state.drives.len()).map(Job::Drive)),
            _ => (state.objects()).for_each(|object| add_jobs(state, phase, object, &mut jobs)),
        }
        jobs.into_iter().map(move |job| (phase.when(), job))
    })
}

fn add_jobs(state: &State, phase: Phase, object: Object, jobs: &mut Vec<Job>) {
    use Object::{Population, Projection};
    if matches!(object, Population(index) if state.populations[index].proxy_for.is_some()) {
        return;
    }
    let spec = state.instance(object).spec();
    let holds = spec.hold.shared.is_some() || spec.hold.kernel.is_some();
    match (phase, object) {
        (Phase::NeuronsHold, Population(_)) | (Phase::SynapsesHold, Projection(_)) if holds => {
            jobs.push(Job::Hold(object));
        }
        (Phase::NeuronsRegular, Population(_)) | (Phase::SynapsesRegular, Projection(_)) => {
            jobs.extend((0..spec.regular.len()).map(|index| Job::Regular(object, index)));
        }
        (Phase::Sums, Projection(index)) if !spec.sums.is_empty() => jobs.push(Job::Sums(index)),
        (Phase::NeuronEquations, Population(_)) | (Phase::SynapseEquations, Projection(_)) => {
            jobs.push(Job::Equations(object));
        }
        (Phase::Thresholds, Population(index)) => {
            jobs.extend((0..spec.events.len()).map(|event| Job::Threshold(index, event)));
        }
        (Phase::OnPre | Phase::OnPost, Projection(index)) => {
            let pathways = spec.pathways.iter().enumerate();
            let due = pathways.filter(|(_, it)| (it.side == Side::Pre) == (phase == Phase::OnPre));
            jobs.extend(due.map(|(pathway, _)| Job::Pathway(index, pathway)));
        }
        (Phase::Resets | Phase::EventStatements, Population(index)) => {
            let events = spec.events.iter().enumerate();
            let due = events.filter(|(_, it)| {
                it.statements.is_some() && (it.name == "spike") == (phase == Phase::Resets)
            });
            jobs.extend(due.map(|(event, _)| Job::Reaction(index, event)));
        }
        (Phase::Flush, _) if spec.integrated().next().is_some() => jobs.push(Job::Flush(object)),
        _ => {}
    }
}
