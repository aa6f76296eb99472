//! What only the engine on threads can run.

use neuron_contract::{Access, Kind};

use crate::error::{Error, ErrorKind, Result, ensure};
use crate::monitor::Monitors;
use crate::schedule::Schedule;
use crate::state::{Object, State};

/// Refuses a network that a device cannot run, before its first step.
pub(crate) fn check_support(state: &State, monitors: &Monitors, schedule: &Schedule) -> Result<()> {
    ensure!(
        schedule.is_usual(),
        Unsupported: "a GPU runs only the usual schedule, with nothing moved, switched off or run at listed times, and no callback within a step"
    );
    ensure!(
        monitors.events.spikes.iter().all(|monitor| monitor.values.is_none()),
        Unsupported: "a GPU cannot record a variable with each spike"
    );
    for object in state.objects() {
        if let Some(feature) = lack(state, object) {
            let message = format!(
                "{} cannot run on a GPU: {feature}",
                state.instance(object).name
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }
    Ok(())
}

fn lack(state: &State, object: Object) -> Option<&'static str> {
    let (instance, spec) = (state.instance(object), state.instance(object).spec());
    let mut features = vec![
        (instance.clock.period > 1, "it has a dt of its own"),
        (spec.progress().is_some(), "it adapts its step"),
    ];
    match object {
        Object::Population(index) => {
            let writes = (0..spec.kernels.len()).any(|it| state.populations[index].writes_link(it));
            features.push((writes, "it writes a linked variable"));
        }
        Object::Projection(index) => {
            let synapses = &state.projections[index];
            let rereads = (spec.kernels.iter())
                .any(|it| !synapses.changed_reads(it, &state.populations).is_empty());
            let mut terms = spec.sums.iter().flat_map(|&it| spec.kernels[it].slots);
            features.extend([
                (
                    terms.any(|it| (it.access, it.kind) == (Access::Add, Kind::Int)),
                    "it sums integers",
                ),
                (
                    state.proxy_of(index).is_some(),
                    "other synapses or links reach it",
                ),
                (
                    synapses.links.iter().any(Option::is_some),
                    "it has a linked variable",
                ),
                (
                    rereads,
                    "it writes a neuron's variable and then reads a subexpression of it",
                ),
            ]);
        }
    }
    features
        .into_iter()
        .find_map(|(is_used, feature)| is_used.then_some(feature))
}
