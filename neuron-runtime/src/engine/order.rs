//! What a step does, in Brian2's order. The threads and a device both lay out these lists.

use std::ops::Range;

use crate::model::spec::{KernelId, ScalarFn, Side, Statements};
use crate::state::{Core, Object};

/// One thing that a step does. An interval is in steps, and counts from step zero.
pub(super) enum Act {
    /// Statements that write shared values.
    Shared {
        object: Object,
        code: ScalarFn,
        interval: u64,
    },
    /// A kernel on every neuron or synapse.
    Kernel {
        object: Object,
        kernel: KernelId,
        interval: u64,
    },
    /// A state monitor takes its sample, if one is due.
    Sample { monitor: usize },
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
    Update { population: usize },
    /// The neurons at which an event happened are listed, and marked if it is a spike.
    Collect { population: usize, event: usize },
    /// A spike source lists its spikes.
    Emit { population: usize },
    /// The events that are due reach the synapses.
    Deliver { projection: usize, pathway: usize },
    /// Poisson input.
    Drive { input: usize },
    /// The reset, or another event's statements, where it happened.
    React {
        population: usize,
        event: usize,
        kernel: KernelId,
    },
    /// Now and then, variables that have decayed to nearly nothing become zero.
    Flush { object: Object },
}

/// The half of a step that ends with the thresholds, for so many state monitors.
pub(super) fn opening(core: &Core, monitors: usize) -> Vec<Act> {
    let mut acts = Vec::new();
    for object in core.objects() {
        acts.extend(statements(object, &core.instance(object).spec.hold, 1));
    }
    for object in core.objects() {
        let instance = core.instance(object);
        for regular in instance.spec.regular {
            let steps = (regular.interval)(&instance.env(0)) / core.setup.dt;
            acts.extend(statements(
                object,
                &regular.statements,
                (steps.round() as u64).max(1),
            ));
        }
    }
    acts.extend((0..monitors).map(|monitor| Act::Sample { monitor }));
    equations(core, &mut acts);
    for (population, neurons) in core.populations.iter().enumerate() {
        let spec = neurons.instance.spec;
        acts.extend(kernel(Object::Population(population), spec.detect, 1));
        match neurons.schedule {
            Some(_) => acts.push(Act::Emit { population }),
            None => {
                acts.extend((0..spec.events.len()).map(|event| Act::Collect { population, event }))
            }
        }
    }
    acts
}

/// The half of a step that follows the thresholds.
pub(super) fn closing(core: &Core) -> Vec<Act> {
    let mut acts = Vec::new();
    let deliveries = |side| {
        core.projections
            .iter()
            .enumerate()
            .flat_map(move |(projection, synapses)| {
                let pathways = synapses.instance.spec.pathways.iter().enumerate();
                pathways
                    .filter(move |(_, spec)| spec.side == side)
                    .map(move |(pathway, _)| Act::Deliver {
                        projection,
                        pathway,
                    })
            })
    };
    acts.extend(deliveries(Side::Pre));
    acts.extend((0..core.inputs.len()).map(|input| Act::Drive { input }));
    acts.extend(deliveries(Side::Post));
    for spikes in [true, false] {
        for (population, neurons) in core.populations.iter().enumerate() {
            for (event, spec) in neurons.instance.spec.events.iter().enumerate() {
                let kernel = spec.statements.filter(|_| spikes == (spec.name == "spike"));
                acts.extend(kernel.map(|kernel| Act::React {
                    population,
                    event,
                    kernel,
                }));
            }
        }
    }
    let integrates = |&object: &Object| core.instance(object).spec.integrated().next().is_some();
    acts.extend(
        core.objects()
            .filter(integrates)
            .map(|object| Act::Flush { object }),
    );
    acts
}

/// Summed variables, the neurons' equations, and then those of the synapses.
fn equations(core: &Core, acts: &mut Vec<Act>) {
    let projections = || {
        let specs = core
            .projections
            .iter()
            .map(|synapses| synapses.instance.spec);
        (0..).map(Object::Projection).zip(specs)
    };
    acts.extend(super::sums::acts(core));
    for (population, neurons) in core.populations.iter().enumerate() {
        acts.extend(
            neurons
                .schedule
                .is_none()
                .then_some(Act::Update { population }),
        );
    }
    acts.extend(projections().filter_map(|(object, spec)| kernel(object, spec.update, 1)));
}

fn statements(object: Object, statements: &Statements, interval: u64) -> impl Iterator<Item = Act> {
    let shared = statements.shared.map(|code| Act::Shared {
        object,
        code,
        interval,
    });
    shared
        .into_iter()
        .chain(kernel(object, statements.kernel, interval))
}

fn kernel(object: Object, kernel: Option<KernelId>, interval: u64) -> Option<Act> {
    kernel.map(|kernel| Act::Kernel {
        object,
        kernel,
        interval,
    })
}
