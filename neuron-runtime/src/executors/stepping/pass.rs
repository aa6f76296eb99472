//! The passes that a circuit makes over its members in one step.

use neuron_contract::{ModelSpec, Side, Statements};

use crate::schedule::{Phase, STEP};

/// One visit to every member of a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Compares the clocks, and notes which phases have work. It changes nothing.
    Survey,
    /// Where the survey found a difference, tests whether the step can be taken. It changes nothing.
    Verify,
    /// Brings all members to one time and `dt`.
    SetClocks,
    /// Adds what `add_input` was given to the variables.
    ApplyInput,
    /// A phase of the schedule.
    Phase(Phase),
    /// Advances the clocks, and looks for values that are not finite.
    Finish,
    /// Only marks the members as between steps, after a step was refused.
    Rest,
}

/// A set of phases.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phases(u32);

impl Phases {
    pub(super) const NONE: Self = Self(0);
    /// The most phases that a step can have.
    pub(super) const CAPACITY: usize = u32::BITS as usize;

    /// The phases that a model has work in.
    pub(super) const fn of(spec: &ModelSpec<'_>) -> Self {
        let (mut bits, mut position) = (0, 0);
        while position < STEP.len() {
            bits |= (has_work(spec, STEP[position]) as u32) << STEP[position] as u32;
            position += 1;
        }
        Self(bits)
    }

    #[inline(always)]
    pub(super) fn contains(self, phase: Phase) -> bool {
        self.0 & (1 << phase as u32) != 0
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, others: Self) {
        self.0 |= others.0;
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, phase: Phase) {
        self.0 &= !(1 << phase as u32);
    }
}

const fn has_work(spec: &ModelSpec<'_>, phase: Phase) -> bool {
    let (neuron, synapse) = (!spec.is_synapse, spec.is_synapse);
    match phase {
        Phase::NeuronsHold => neuron && has_code(&spec.hold),
        Phase::SynapsesHold => synapse && has_code(&spec.hold),
        Phase::NeuronsRegular => neuron && !spec.regular.is_empty(),
        Phase::SynapsesRegular => synapse && !spec.regular.is_empty(),
        Phase::SumsStart | Phase::Sums => !spec.sums.is_empty(),
        Phase::NeuronEquations | Phase::Thresholds => neuron,
        Phase::SynapseEquations => synapse && spec.update.is_some(),
        // The pathways of the source come first.
        Phase::OnPre => matches!(spec.pathways, [first, ..] if matches!(first.side, Side::Pre)),
        Phase::OnPost => matches!(spec.pathways, [.., last] if matches!(last.side, Side::Post)),
        // The spike comes first among the events.
        Phase::Resets => matches!(spec.events, [first, ..] if first.statements.is_some()),
        Phase::EventStatements => matches!(spec.events, [.., last] if !is_spike(last.name)),
        Phase::Flush => spec.update.is_some(),
        // Only a network has monitors and drives.
        Phase::Samples | Phase::EventSamples | Phase::Drives => false,
    }
}

const fn has_code(statements: &Statements<'_>) -> bool {
    statements.shared.is_some() || statements.kernel.is_some()
}

/// Whether an event is the threshold's, and not a custom one.
#[inline(always)]
pub(super) const fn is_spike(event: &str) -> bool {
    matches!(event.as_bytes(), b"spike")
}
