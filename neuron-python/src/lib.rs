//! The module `neuron_runtime._native`: the by-name API of the runtime, for Python.
//!
//! It holds no logic of the simulation. The package around it gives users its names and defaults.

mod error;
mod files;
mod group;
mod holder;
mod matrix;
mod model;
mod monitor;
mod network;
mod part;
mod plot;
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
        group::Variables,
        group::{Drive, Group},
        matrix::Matrix,
        model::{Model, exported, library, units},
        monitor::{RateMonitor, SpikeCounter, SpikeMonitor, StateMonitor},
        network::{Checkpoint, Network},
        part::Part,
        plot::{Subject, plot_to_svg, save_plot},
        rule::Rule,
        run::Profile,
        stepping::{Neuron, Synapse, step_circuit},
        value::{Table, Values, unit_name},
    };
}
