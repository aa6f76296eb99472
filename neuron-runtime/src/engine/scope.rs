//! What a task of synapses has at hand.

use super::Now;
use crate::model::names::Binding;
use crate::model::spec::Side;
use crate::state::{Core, Neurons, Synapses};
use crate::wiring::Bundle;

/// The bundle that a task works on, at one step.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) populations: &'a [Neurons],
    pub(super) synapses: &'a Synapses,
    pub(super) bundle: &'a Bundle,
    pub(super) step: u64,
}

impl<'a> Scope<'a> {
    #[inline]
    pub(super) fn new(core: &'a Core, [projection, bundle]: [usize; 2], step: u64) -> Self {
        let synapses = &core.projections[projection];
        Self {
            populations: &core.populations,
            synapses,
            bundle: &synapses.bundles[bundle],
            step,
        }
    }

    #[inline]
    pub(super) fn at(now: &Now<'a>, place: [usize; 2]) -> Self {
        Self {
            populations: now.populations,
            ..Self::new(now.core, place, now.step)
        }
    }

    /// The neurons of a port, and the column that it is bound to if it is bound to one.
    pub(super) fn port(&self, port: usize) -> (Side, &'a Neurons, Option<usize>) {
        let side = self.synapses.instance.spec.ports[port].side;
        let column = if let Binding::Column(column) = self.synapses.bindings[port] {
            Some(column)
        } else {
            None
        };
        (
            side,
            &self.populations[self.synapses.end(side).population],
            column,
        )
    }
}
