//! The monitors that make up the result of a case.

use neuron_runtime::by_name::{AnyGroup, AnyNetwork};
use neuron_runtime::{Monitor, Sampling, SpikeMonitor, StateMonitor};
use serde_json::{Value as Json, json};

use crate::Result;
use crate::simulation::{SIDES, Simulation};

/// Each monitor with the name of its object, and that of its variable.
#[derive(Default)]
pub(crate) struct Monitors<'a> {
    spikes: Vec<(&'a str, Monitor<SpikeMonitor>)>,
    states: Vec<(&'a str, &'a str, Monitor<StateMonitor>)>,
}

impl<'a> Monitors<'a> {
    pub(crate) fn attach(simulation: &mut Simulation<'a>) -> Result<Self> {
        let (record, mut monitors) = (simulation.case.get("record"), Self::default());
        for name in record.get("spikes").items()? {
            let neurons = simulation.neurons(name.text()?)?;
            let monitor = simulation.net_mut().record_spikes(neurons)?;
            monitors.spikes.push((name.text()?, monitor));
        }
        for (name, variables) in record.get("states").entries()? {
            for variable in variables.list(|it| it.text())? {
                let sampling = Sampling::every(record.get("every").steps(simulation.dt())?);
                let object = simulation.object(name)?;
                let monitor = record_state(simulation.net_mut(), object, variable, sampling)?;
                monitors.states.push((name, variable, monitor));
            }
        }
        Ok(monitors)
    }

    pub(crate) fn result(&self, net: &AnyNetwork) -> Json {
        let mut result = json!({ "spikes": {}, "states": {} });
        for &(name, monitor) in &self.spikes {
            let spikes = &net[monitor];
            result["spikes"][name] = json!({ "i": spikes.neurons(), "step": spikes.steps() });
        }
        for &(name, variable, monitor) in &self.states {
            result["states"][name][variable] = net[monitor].samples().collect();
        }
        result
    }
}

/// As in Brian2, a name that synapses lack is that of their neurons: the target's, unless it ends
/// in `_pre`.
fn record_state(
    net: &mut AnyNetwork,
    object: AnyGroup,
    name: &str,
    sampling: Sampling,
) -> Result<Monitor<StateMonitor>> {
    let synapses = match object {
        AnyGroup::Synapses(synapses) if net.declaration(object, name).is_err() => synapses,
        _ => return Ok(net.record_state(object, name, sampling)?),
    };
    let on_side = |side: usize| Some((name.strip_suffix(SIDES[side])?.strip_suffix('_')?, side));
    let (variable, side) = on_side(0).or(on_side(1)).unwrap_or((name, 1));
    let indices = net.pairs(synapses)?.into_iter().map(|(i, j)| [i, j][side]);
    Ok(net.record_state(net.ends(synapses)?[side], variable, sampling.of(indices))?)
}
