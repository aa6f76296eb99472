//! What code that works on a bundle of synapses has at hand.

use neuron_contract::{Binding, Side};

use crate::connectivity::Bundle;
use crate::state::{Neurons, State, Synapses};

/// The bundle that a task works on, at one step.
#[derive(Clone, Copy)]
pub(crate) struct BundleContext<'a> {
    pub(crate) populations: &'a [Neurons],
    pub(crate) synapses: &'a Synapses,
    pub(crate) bundle: &'a Bundle,
    pub(crate) step: u64,
}

impl<'a> BundleContext<'a> {
    #[inline]
    pub(crate) fn new(state: &'a State, [projection, bundle]: [usize; 2], step: u64) -> Self {
        let synapses = &state.projections[projection];
        Self {
            populations: &state.populations,
            synapses,
            bundle: &synapses.bundles[bundle],
            step,
        }
    }

    /// The neurons of a port, and the column that it is bound to if it is bound to one.
    pub(crate) fn port(&self, port: usize) -> (Side, &'a Neurons, Option<usize>) {
        let side = self.synapses.instance.spec().ports[port].side;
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
