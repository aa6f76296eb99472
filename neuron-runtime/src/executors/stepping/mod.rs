//! Neurons and synapses that are stepped by hand, with no network or thread.
//!
//! This suits a few cells in a loop of your own, such as one that also talks to a living neuron.
//! Step a [`Neuron`] alone, a pair through its [`Synapse`], or any number as a [`Circuit`].
//! [`AnyNeuron`] and [`AnySynapse`] do the same by name, also for models from text and in `f32`.
//! A step allocates nothing.
//!
//! ```
//! # #[cfg(feature = "models")] {
//! use neuron_runtime::methods::Rk4;
//! use neuron_runtime::models::{Electrical, HodgkinHuxley as Hh};
//! use neuron_runtime::stepping::{Neuron, Synapse};
//! use neuron_runtime::units::*;
//!
//! let mut driven = Neuron::new(Hh::<Rk4>::default())?;
//! let mut follower = driven.clone();
//! let model = Electrical::new(Hh::v, Hh::I_syn, Hh::v, Hh::I_syn).g(5.0 * uS);
//! let mut gap = Synapse::new(model, &driven, &follower)?;
//!
//! let mut spikes = 0;
//! for _ in 0..5000 {
//!     driven.add_input(Hh::I_syn, 30.0 * nA)?;
//!     gap.step(&mut driven, &mut follower, 0.01 * ms)?;
//!     spikes += u32::from(follower.spiked());
//! }
//! assert!(spikes >= 3);
//! # }
//! # Ok::<(), neuron_runtime::Error>(())
//! ```
//!
//! A step runs the same kernels in the same order as a [`Network`](crate::Network) of its precision.
//! On a processor with FMA it gives the same bits as populations of one neuron that are joined
//! without delay. Models with tables or linked variables are refused.

// What the user holds.
mod any_neuron;
mod any_synapse;
mod circuit;
mod neuron;
mod synapse;

// The stepper, which is written once for all of those.
mod body;
mod clock;
mod kernels;
mod neuron_body;
mod pass;
mod ports;
mod synapse_body;

// Where its descriptions and kernels come from.
mod dynamic;
mod macro_code;
mod source;

pub use any_neuron::AnyNeuron;
pub use any_synapse::AnySynapse;
pub use circuit::Circuit;
pub use neuron::{Neuron, NeuronByHand};
pub use synapse::Synapse;
