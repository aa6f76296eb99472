//! Runs kernels on chosen neurons and synapses: gathers what they read into buffers, and scatters
//! what they wrote.

pub(crate) mod additions;
mod batch;
mod context;
mod link_reader;
mod link_writer;
mod neuron_reader;
mod synapse_reader;

pub(crate) use batch::{Batch, initialise};
pub(crate) use context::BundleContext;
use link_reader::LinkReader;
pub(crate) use link_writer::LinkWriter;
pub(crate) use neuron_reader::{NeuronReader, read_neurons};
pub(crate) use synapse_reader::{SynapseReader, fill_proxies, read_synapses};

/// The most neurons or synapses in a batch. Its buffers stay in the first-level cache.
pub(crate) const BATCH: usize = 512;
