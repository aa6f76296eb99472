//! A fast, reproducible simulator of spiking networks written in Brian2's equations.
//!
//! Write a model with [`neuron_model!`] or [`synapse_model!`], which check its units and compile it
//! to SIMD code. Then build a [`Network`] of it and run that. The same seed gives the same bits on
//! any number of threads.
//!
//! | To | See |
//! |---|---|
//! | add neurons, set and read their variables, and run | [`Network`], [`units`] |
//! | join them | [`Network::connect`], [`Connect`] |
//! | give them input | [`Network::drive`], [`Network::add_spike_source`], [`Table`] |
//! | record | [`SpikeMonitor`], [`RateMonitor`], [`StateMonitor`] |
//! | choose neurons, repeat trials, keep what was learnt | [`Network::select`], [`Network::new_trial`], [`Variables`], [`Matrix`] |
//! | watch, stop and resume a long run | [`RunOptions`], [`Checkpoint`] |
//! | use names that are known only at run time, or models from text | [`by_name`] |
//! | step a few neurons in your own loop | [`stepping`] |
//!
//! No feature is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `io` | the module `io`, `Network::save` and `Network::stream` |
//! | `parquet` | `io`, with Parquet files; it needs a C compiler |
//! | `plot` | the module `plot` |
//! | `models` | the module `models`, a library of neurons and synapses |
//! | `text` | models and expressions from strings, in `by_name` |
//! | `progress` | `RunOptions::progress` |
//! | `mpi` | `NetworkBuilder::distributed`; it needs an MPI library and libclang |
//!
//! What is hidden from this reference is no part of the API.

// Generated code names this crate, also when it is used in here.
extern crate self as neuron_runtime;

// Each group of modules uses only those above it. `docs/architecture.md` draws the layers.

mod bytes;
mod column;
mod error;
mod file;
pub mod limits;
mod memory;
pub mod methods;
mod real;
pub mod units;

mod cluster;
mod connectivity;
mod handle;
mod matrix;
mod model;
mod table;
mod threads;
mod values;

mod checkpoint;
#[cfg(feature = "io")]
pub mod io;
mod monitor;
mod profile;
mod state;
mod statistics;
mod wiring;

mod delivery;
mod executors;
mod gather;
mod schedule;
mod task;

pub mod by_name;
mod simulation;

#[cfg(feature = "models")]
pub mod models;
mod network;
#[cfg(feature = "plot")]
pub mod plot;

pub use neuron_lanes::InstructionSet;

/// Defines a block of equations, such as an ion channel, that models can `include`.
///
/// A block can hold `parameters`, `functions`, `tables`, `equations` and `initial`.
///
/// ```
/// # use neuron_runtime::prelude::*;
/// equations! {
///     struct Leak { equations: { I_leak = 10*nS*(-70*mV - v) : amp; }, }
/// }
/// neuron_model! {
///     struct Passive { include: [Leak], equations: { dv/dt = I_leak/(200*pF) : volt; }, }
/// }
/// ```
pub use neuron_macros::equations;

/// Defines a neuron model from its equations.
///
/// The model becomes a type with `Default`, a setter for each parameter and a constant for each
/// variable. Any field takes Rust tokens or a string of Brian2's text. `docs/language.md` in the
/// repository describes them all.
///
/// ```
/// use neuron_runtime::{prelude::*, units::*};
///
/// neuron_model! {
///     struct Lif {
///         parameters: { tau = 10*ms; rest = -70*mV; },
///         equations: "dv/dt = (rest - v)/tau : volt (unless refractory)",
///         initial: { v = rest; },
///         threshold: v > -50*mV,
///         reset: { v = rest; },
///         refractory: 2*ms,
///     }
/// }
///
/// let mut net = Network::<f64>::builder().build()?;
/// let cells = net.add(Lif::default().rest(-1.0 * volt), 2)?;
/// assert_eq!(net.values(cells, Lif::v)?, [-1.0, -1.0]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
pub use neuron_macros::neuron_model;

/// Defines a synapse model, which can join any two neuron models that have the variables it needs.
///
/// `pre:` and `post:` declare those variables, and the type's `new` binds them, in that order. The
/// rest is as in [`neuron_model!`].
///
/// ```
/// use neuron_runtime::{prelude::*, units::*};
///
/// neuron_model! { struct Cell { equations: { v : volt; }, } }
/// synapse_model! {
///     struct Kick { post: { x : volt; }, parameters: { w = 1*mV; }, on_pre: { x += w; }, }
/// }
///
/// let mut net = Network::<f64>::builder().build()?;
/// let input = net.add_spike_source(1, [(0, 1.0 * ms)])?;
/// let cell = net.add(Cell::default(), 1)?;
/// net.connect(input, cell, Kick::new(Cell::v).w(2.0 * volt), &Connect::one_to_one())?;
/// net.run(2.0 * ms)?;
/// assert_eq!(net.values(cell, Cell::v)?, [2.0]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
pub use neuron_macros::synapse_model;

pub use by_name::checkpoint::Checkpoint;
pub use by_name::experiments::{By, VariableNames, Variables};
pub use by_name::input::PoissonDrive;
pub use by_name::options::RunReport;
pub use by_name::timing::Part;
pub use error::{Error, ErrorKind};
pub use executors::device::interface::Backend;
#[doc(inline)]
pub use executors::stepping;
pub use handle::{Drive, Group, Monitor, Population, Projection};
pub use matrix::Matrix;
pub use model::names::{
    Event, Linked, Pathway, Readable, Settable, Shared, StoredVariable, Subexpression, TableName,
    Variable,
};
pub use model::{AsNeurons, Model, NeuronModel, SpikeSource, SynapseModel};
pub use monitor::{RateMonitor, Recording, Sampling, SpikeCounter, SpikeMonitor, StateMonitor};
pub use network::{Network, NetworkBuilder, RunOptions};
pub use profile::Profile;
pub use real::Real;
pub use schedule::When;
pub use statistics::Smoothing;
pub use table::Table;
pub use values::{IntoValues, LogNormal, Normal, Uniform, Values};
pub use wiring::Connect;

/// What most programs need. Units are apart, in [`units`], since a constant called `second` would
/// break a `let second`.
pub mod prelude {
    pub use crate::{
        Connect, LogNormal, Model, Network, Normal, PoissonDrive, Population, Projection, Real,
        RunOptions, Sampling, Table, Uniform, equations, neuron_model, synapse_model,
    };
}

/// For generated code. It is no part of the API, and changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use neuron_lanes as lanes;

    pub use crate::cluster::{Ranks, threads::on_ranks};
    pub use crate::column::SharedColumn;
    pub use crate::executors::device::interface as offload;
    pub use crate::model::names::*;
    pub use crate::model::{Compiled, TypedBinding};
    pub use neuron_contract::*;
}

/// The snippets of the manual, which are compiled and run as tests.
#[cfg(doctest)]
mod manual {
    #[cfg(all(feature = "io", feature = "plot"))]
    #[doc = include_str!("../../docs/results.md")]
    #[doc = include_str!("../../docs/experiments.md")]
    struct Results;

    #[cfg(feature = "models")]
    #[doc = include_str!("../../docs/models.md")]
    #[doc = include_str!("../../docs/from-neun.md")]
    struct Models;

    #[cfg(feature = "text")]
    #[doc = include_str!("../../docs/by-name.md")]
    struct ByName;

    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            struct $name;
        )*};
    }
    pages! {
        Clusters: "docs/clusters.md",
        Readme: "README.md",
        Networks: "docs/networks.md",
        Synapses: "docs/synapses.md",
        FromBrian2: "docs/from-brian2.md",
        Language: "docs/language.md",
        LongRuns: "docs/long-runs.md",
    }
}
