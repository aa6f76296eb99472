//! The things that a network's step is made of.

use std::ops::Range;

use neuron_contract::{KernelId, ModelSpec, Statements};

use super::job::Job;
use crate::model::{Cadence, Instance};
use crate::state::Object;

/// One entry in the list of what a step does.
pub(crate) struct Action {
    /// What it is a part of.
    pub(crate) job: Job,
    pub(crate) cadence: Cadence,
    pub(crate) work: Work,
}

/// What an action does.
pub(crate) enum Work {
    /// Statements that write shared values.
    Shared {
        object: Object,
        statements: StatementsId,
    },
    /// A kernel on every neuron or synapse.
    Kernel { object: Object, kernel: KernelId },
    /// A state monitor takes its sample, if one is due.
    Sample { monitor: usize },
    /// A spike monitor takes the value of its variable at each event.
    SampleEvents { monitor: usize },
    /// A summed variable becomes zero.
    Clear {
        population: usize,
        column: usize,
        neurons: Range<u32>,
    },
    /// A summed variable takes the values that were formed in its spare column.
    Publish {
        population: usize,
        column: usize,
        neurons: Range<u32>,
    },
    /// Refractory periods end, the equations advance, and the events' conditions are tested.
    Update {
        population: usize,
        /// Whether the spikes of this step are listed already.
        follows_spikes: bool,
    },
    /// The neurons at which an event happened are listed, and marked if it is a spike.
    Collect { population: usize, event: usize },
    /// A spike source lists its spikes.
    Emit { population: usize },
    /// The events that are due reach the synapses.
    Deliver { projection: usize, pathway: usize },
    /// Poisson input.
    Drive { drive: usize },
    /// The reset, or another event's statements, where it happened.
    React(Reaction),
    /// The step waits for a callback.
    Pause,
    /// Variables that have decayed to nearly nothing become zero.
    Flush { object: Object },
}

/// The statements of one event.
#[derive(Clone, Copy)]
pub(crate) struct Reaction {
    pub(crate) population: usize,
    pub(crate) event: usize,
    pub(crate) kernel: KernelId,
    /// The age in steps of the events that they run for, which is not 0 before the threshold.
    pub(crate) lateness: u64,
    /// Whether the event's column of bits is sure to say still where it happened.
    pub(crate) has_bits: bool,
}

/// Which of a model's statements are meant.
#[derive(Clone, Copy)]
pub(crate) enum StatementsId {
    Hold,
    Regular(usize),
}

impl StatementsId {
    /// Runs the part of them that writes shared values. `scratch` must have room for those.
    pub(crate) fn run_shared(self, instance: &Instance, step: u64, scratch: &mut Vec<f64>) {
        if let Some(code) = self.of(instance.spec()).shared {
            instance.run_shared(code, step, scratch);
        }
    }

    pub(crate) fn of<'a>(self, spec: &'a ModelSpec<'a>) -> &'a Statements<'a> {
        match self {
            Self::Hold => &spec.hold,
            Self::Regular(index) => &spec.regular[index].statements,
        }
    }
}
