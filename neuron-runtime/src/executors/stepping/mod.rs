//! Neurons and synapses that are stepped by hand, with no network, thread or allocation.
//!
//! This suits a few cells in a loop of your own, such as one that also talks to a living neuron.
//! Step a [`Neuron`] alone, a pair through its [`Synapse`], or any number as a [`Circuit`].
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
//! A step runs the same kernels in the same order as a [`Network`](crate::Network) of `f64` does.
//! On a processor with FMA it gives the same bits as populations of one neuron that are joined
//! without delay. Models with tables or linked variables are refused.

mod body;
mod circuit;
mod clock;
mod kernels;
mod neuron;
mod ports;
mod synapse;

pub use circuit::Circuit;
pub use neuron::Neuron;
pub use synapse::Synapse;
