//! The events that are on their way to one bundle on one pathway.

use neuron_contract::Side;

use super::arrivals::Arrivals;
use super::way::Destination;
use crate::connectivity::{Carried, Rows};
use crate::error::Result;
use crate::gather::{Batch, BundleContext};
use crate::state::State;
use crate::task::{Cue, Growth, StepContext};

/// Events come from two places. Those that were in flight when the projection was last changed are
/// *carried* in a list of the bundle's, and come first. All others are found in the history.
pub(super) struct Inbox {
    /// The projection and the bundle.
    pub(super) place: [usize; 2],
    pub(super) pathway: usize,
    pub(super) arrivals: Arrivals,
    is_primary: bool,
    /// How many of the carried events are past.
    delivered: usize,
}

impl Inbox {
    pub(super) fn new(to: Destination<'_>) -> Result<Self> {
        let (context, pathway, state) = (to.context(), to.pathway, to.state);
        let (is_primary, delays_differ) =
            (to.is_primary(), context.synapses.delays[pathway].is_none());
        if delays_differ && !is_primary {
            context.bundle.make_route(pathway, to.spec().side)?;
        }
        let rows = delays_differ.then(|| rows(context, pathway, is_primary));
        let carried = &context.bundle.paths[pathway].carried;
        Ok(Self {
            place: to.place,
            pathway,
            arrivals: Arrivals::new(context.synapses, pathway, rows, &state.history, state.step)?,
            is_primary,
            delivered: carried.partition_point(|event| event.due < state.step),
        })
    }

    /// Whether any carried event has yet to arrive.
    #[inline]
    pub(super) fn is_carrying(&self, context: BundleContext<'_>) -> bool {
        self.delivered < context.bundle.paths[self.pathway].carried.len()
    }

    /// Takes the carried events that arrive in this step.
    #[inline]
    pub(super) fn take_carried<'a>(&mut self, context: BundleContext<'a>) -> &'a [Carried] {
        let left = &context.bundle.paths[self.pathway].carried[self.delivered..];
        let due = left
            .iter()
            .take_while(|event| event.due == context.step)
            .count();
        self.delivered += due;
        &left[..due]
    }

    /// Runs a kernel for the carried events that arrive in this step.
    #[inline]
    pub(super) fn run_carried(&mut self, context: BundleContext<'_>, batch: &mut Batch) {
        for event in self.take_carried(context) {
            // Each runs alone, because the same synapse may come again.
            batch.push(context, event.synapse, event.source, event.target);
            batch.flush(context);
        }
    }

    /// Fills `now.parts` with what the history's events reach in this step.
    #[inline(always)]
    pub(super) fn find_parts(&mut self, context: BundleContext<'_>, now: &mut StepContext<'_>) {
        let rows = rows(context, self.pathway, self.is_primary);
        self.arrivals.due(rows, now.history, now.step, now.parts);
    }

    /// The events of targets give no cue, since they are delivered before they are exchanged.
    pub(super) fn cue(&self, state: &State) -> Option<Cue> {
        let BundleContext {
            synapses, bundle, ..
        } = BundleContext::new(state, self.place, state.step);
        let (ages, last_carried) = (
            self.arrivals.ages(),
            bundle.paths[self.pathway].carried.last(),
        );
        (synapses.instance.spec().pathways[self.pathway].side == Side::Pre).then(|| Cue {
            place: self.place,
            pathway: self.pathway,
            channel: synapses.channels[self.pathway],
            neurons: synapses.pre.neurons.clone(),
            busy_until: (state.step + ages.end).max(last_carried.map_or(0, |it| it.due + 1)),
            ages,
        })
    }

    pub(super) fn growth(&self, state: &State, steps: u64) -> Growth {
        let context = BundleContext::new(state, self.place, state.step);
        (self.arrivals).growth(rows(context, self.pathway, self.is_primary), steps)
    }
}

/// The rows by which a pathway's events find their synapses.
#[inline]
fn rows<'a>(context: BundleContext<'a>, pathway: usize, is_primary: bool) -> &'a Rows {
    match is_primary {
        true => &context.bundle.sparse().rows,
        false => &context.bundle.route(pathway).rows,
    }
}
