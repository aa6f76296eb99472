//! The order of a step. It is written here alone, and every executor follows it.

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
pub(crate) const STEP: [Phase; 16] = [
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
    Phase::OnPre,
    Phase::Drives,
    Phase::OnPost,
    Phase::Resets,
    Phase::EventStatements,
    Phase::Flush,
];

impl Phase {
    /// Its place in [`STEP`].
    pub(crate) fn position(self) -> usize {
        let position = STEP.iter().position(|&phase| phase == self);
        position.expect("every phase is part of a step")
    }
}
