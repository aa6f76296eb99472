//! The tasks that carry out a step's actions on one tile, but for delivery, which has its own module.

mod every;
mod flush;
mod neurons;
mod poisson;
mod proxy;
mod sample;
mod spiking;
mod sweep;
mod switchboard;
mod timed;

pub(super) use every::{Arriving, every};
pub(super) use flush::Flush;
pub(super) use neurons::{Clear, CopyLink, Map, Publish, RunShared, Update, WriteLinks};
pub(super) use poisson::Poisson;
pub(super) use proxy::{EmptyProxy, FillProxy, ShareProxy};
pub(super) use sample::{SampleEvents, SampleNeurons, SampleSynapses};
pub(super) use spiking::{Collect, Emit, React, Recovery};
pub(super) use sweep::Sweep;
pub(super) use switchboard::run_on_cue;
pub(super) use timed::timed;
