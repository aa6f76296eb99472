//! The networks of the four examples, built by name so that they take either kind of model.

use neuron_runtime::by_name::{AnyModel, AnyNetwork, AnyPopulation};
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{Error, Monitor, SpikeMonitor};

use crate::from_text;
use crate::models::{Brunel, Conductance, Cuba, Hh, Kick, Stdp};

type Built = Result<Monitor<SpikeMonitor>, Error>;

/// The neuron, the excitatory synapse and the inhibitory one, each bound to its variable.
type Models = [AnyModel; 3];

pub struct Workload {
    pub name: &'static str,
    /// The simulated time.
    pub seconds: f64,
    pub compiled: fn() -> Models,
    pub interpreted: fn() -> Result<Models, Error>,
    pub build: fn(&mut AnyNetwork, &Models) -> Built,
}

/// A workload whose synapses are given as `Model(entry = variable)`.
macro_rules! workload {
    ($build:ident, $seconds:literal, $neuron:ident, $($synapse:ident($entry:ident = $variable:ident)),*) => {
        Workload {
            name: stringify!($build),
            seconds: $seconds,
            compiled: || [
                AnyModel::of($neuron::default()),
                $(AnyModel::of_synapse($synapse::<$neuron, _>::new($neuron::$variable))),*
            ],
            interpreted: || Ok([
                from_text::<$neuron>()?,
                $(from_text::<$synapse<$neuron, $neuron>>()?.bind(stringify!($entry), stringify!($variable))?),*
            ]),
            build: $build,
        }
    };
}

pub const WORKLOADS: [Workload; 4] = [
    workload!(cuba, 10.0, Cuba, Kick(g_post = ge), Kick(g_post = gi)),
    workload!(
        cobahh,
        1.0,
        Hh,
        Conductance(g_post = ge),
        Conductance(g_post = gi)
    ),
    workload!(brunel, 1.0, Brunel, Kick(g_post = v), Kick(g_post = v)),
    workload!(brunel_stdp, 1.0, Brunel, Stdp(v_post = v), Kick(g_post = v)),
];

/// The excitatory neurons and the inhibitory ones.
fn split(cells: AnyPopulation) -> (AnyPopulation, AnyPopulation) {
    let first_inhibitory = cells.len() * 4 / 5;
    (
        cells.slice(..first_inhibitory),
        cells.slice(first_inhibitory..),
    )
}

fn cuba(net: &mut AnyNetwork, [neuron, excite, inhibit]: &Models) -> Built {
    let cells = net.add(neuron, 4000)?;
    net.set(cells, "v", Uniform::new(-60.0 * mV, -50.0 * mV))?;
    let ((excitatory, inhibitory), rule) = (split(cells), Connect::probability(0.02));
    net.connect(excitatory, cells, &excite.parameter("w", 1.62 * mV)?, &rule)?;
    net.connect(
        inhibitory,
        cells,
        &inhibit.parameter("w", -9.0 * mV)?,
        &rule,
    )?;
    net.record_spikes(cells)
}

fn cobahh(net: &mut AnyNetwork, [neuron, excite, inhibit]: &Models) -> Built {
    let cells = net.add(neuron, 4000)?;
    net.set(cells, "v", Normal::new(-65.0 * mV, 5.0 * mV))?;
    net.set(cells, "ge", Normal::new(40.0 * nS, 15.0 * nS))?;
    net.set(cells, "gi", Normal::new(200.0 * nS, 120.0 * nS))?;
    let ((excitatory, inhibitory), rule) = (split(cells), Connect::probability(0.02));
    net.connect(excitatory, cells, &excite.parameter("w", 6.0 * nS)?, &rule)?;
    net.connect(
        inhibitory,
        cells,
        &inhibit.parameter("w", 67.0 * nS)?,
        &rule,
    )?;
    net.record_spikes(cells)
}

/// The driven neurons of Brunel's network, and its connection rule.
fn brunel_cells(
    net: &mut AnyNetwork,
    neuron: &AnyModel,
) -> Result<(AnyPopulation, Connect<'static>), Error> {
    let cells = net.add(neuron, 12_500)?;
    net.set(cells, "v", Uniform::new(0.0 * mV, 20.0 * mV))?;
    net.drive(cells, "v", PoissonDrive::new(1000, 20.0 * Hz, 0.1 * mV))?;
    Ok((cells, Connect::probability(0.1).delay(1.5 * ms)))
}

fn brunel(net: &mut AnyNetwork, [neuron, excite, inhibit]: &Models) -> Built {
    let (cells, rule) = brunel_cells(net, neuron)?;
    let (excitatory, inhibitory) = split(cells);
    net.connect(excitatory, cells, &excite.parameter("w", 0.1 * mV)?, &rule)?;
    net.connect(
        inhibitory,
        cells,
        &inhibit.parameter("w", -0.5 * mV)?,
        &rule,
    )?;
    net.record_spikes(cells)
}

fn brunel_stdp(net: &mut AnyNetwork, [neuron, stdp, kick]: &Models) -> Built {
    let (cells, rule) = brunel_cells(net, neuron)?;
    let (excitatory, inhibitory) = split(cells);
    let plastic = net.connect(excitatory, excitatory, stdp, &rule)?;
    net.set(plastic, "w", 0.1 * mV)?;
    net.connect(
        excitatory,
        inhibitory,
        &kick.parameter("w", 0.1 * mV)?,
        &rule,
    )?;
    net.connect(inhibitory, cells, &kick.parameter("w", -0.5 * mV)?, &rule)?;
    net.record_spikes(cells)
}
