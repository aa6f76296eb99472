//! Models as the runtime holds them: their names, their numbers, and the way to run their kernels.

mod any;
pub(crate) mod bindings;
mod clock;
mod compiled;
mod definition;
mod draws;
mod instance;
mod launch;
pub(crate) mod lookup;
pub(crate) mod names;
pub(crate) mod narrow_frame;
mod one_member;
mod proxy;
mod setup;
mod spike_source;

pub use any::AnyModel;
pub(crate) use clock::{Cadence, Clock, table_parts};
pub use compiled::{Compiled, TypedBinding};
pub(crate) use definition::{Definition, ModelId};
pub(crate) use draws::DrawCounter;
pub(crate) use instance::Instance;
pub(crate) use launch::{Extent, Launch, Mask};
pub use lookup::AnyValue;
pub(crate) use one_member::OneMember;
pub use proxy::AsNeurons;
pub(crate) use setup::{Setup, step_of, whole_steps};
pub use spike_source::SpikeSource;

/// What every neuron and synapse model offers. Only the macros implement it.
pub trait Model: Compiled {
    /// The optimised update step as C statements, to see what was generated.
    fn listing() -> &'static str {
        Self::SPEC.listing
    }
}

impl<M: Compiled> Model for M {}

/// A model made by [`neuron_model!`](crate::neuron_model).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a neuron model",
    note = "the model comes first and the number of neurons second, as in `net.add(Lif::default(), 100)`",
    note = "a synapse model goes to `connect`"
)]
pub trait NeuronModel: Model {}

/// A model made by [`synapse_model!`](crate::synapse_model), bound to two neuron models.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a synapse model",
    note = "write `net.connect(sources, targets, Kick::new(Lif::v), &rule)`, with a model from `synapse_model!`"
)]
pub trait SynapseModel: Model {
    /// The model of the sources.
    type Pre: NeuronModel;
    /// The model of the targets.
    type Post: NeuronModel;
}
