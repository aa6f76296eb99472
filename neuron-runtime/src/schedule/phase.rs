//! The usual order of a step. It is written here alone, and every executor follows it.

use super::when::When;

/// A part of a step. All neurons and synapses go through one before any goes through the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Neurons store their `(constant over dt)` subexpressions.
    NeuronsHold,
    SynapsesHold,
    /// Regular statements that are due run.
    NeuronsRegular,
    SynapsesRegular,
    /// State monitors take their samples.
    Samples,
    /// Summed variables start afresh, as far as no sum has yet to read them.
    SumsStart,
    Sums,
    /// Refractory periods end, the equations advance, and the events' conditions are tested.
    NeuronEquations,
    SynapseEquations,
    /// Events are listed. From here on, others need to know of them.
    Thresholds,
    /// Spike monitors take the values of their variables.
    EventSamples,
    /// The pathways that a source's event triggers.
    OnPre,
    Drives,
    OnPost,
    Resets,
    /// The statements of custom events.
    EventStatements,
    /// What has decayed to nearly nothing becomes zero.
    Flush,
}

/// One step, in Brian2's order.
pub(crate) const STEP: [Phase; 17] = [
    Phase::NeuronsHold,
    Phase::SynapsesHold,
    Phase::NeuronsRegular,
    Phase::SynapsesRegular,
    Phase::Samples,
    Phase::SumsStart,
    Phase::Sums,
    Phase::NeuronEquations,
    Phase::SynapseEquations,
    Phase::Thresholds,
    Phase::EventSamples,
    Phase::OnPre,
    Phase::Drives,
    Phase::OnPost,
    Phase::Resets,
    Phase::EventStatements,
    Phase::Flush,
];

impl Phase {
    /// Where its work runs, unless the user moves it. These ascend along [`STEP`].
    pub(super) fn when(self) -> When {
        match self {
            Self::NeuronsHold | Self::SynapsesHold => When::START.before(),
            Self::NeuronsRegular | Self::SynapsesRegular | Self::Samples => When::START,
            Self::SumsStart | Self::Sums => When::GROUPS.order(-1),
            Self::NeuronEquations | Self::SynapseEquations => When::GROUPS,
            Self::Thresholds => When::THRESHOLDS,
            Self::EventSamples => When::THRESHOLDS.order(1),
            Self::OnPre => When::SYNAPSES.order(-1),
            Self::Drives => When::SYNAPSES,
            Self::OnPost => When::SYNAPSES.order(1),
            Self::Resets => When::RESETS,
            Self::EventStatements => When::RESETS.after(),
            Self::Flush => When::LAST,
        }
    }
}
