//! The module `neuron_runtime._native`: the by-name API of the runtime, for Python.
//!
//! It holds no logic of the simulation. The package around it gives users its names and defaults.

mod error;
mod files;
mod group;
mod holder;
mod model;
mod monitor;
mod network;
mod part;
mod rule;
mod run;
mod stepping;
mod value;
mod view;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        files::{DataFile, Identifiers},
        group::{Drive, Group},
        model::{Model, exported, library, units},
        monitor::{RateMonitor, SpikeCounter, SpikeMonitor, StateMonitor},
        network::{Checkpoint, Network},
        part::Part,
        rule::Rule,
        run::Profile,
        stepping::{Neuron, Synapse, step_circuit},
        value::{Table, Values, unit_name},
    };
}
