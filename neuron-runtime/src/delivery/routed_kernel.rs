//! Runs a pathway's kernel on synapses that lie scattered, and that a route lists for each neuron.

use neuron_contract::Side;

use super::inbox::Inbox;
use super::way::{Destination, Way};
use crate::error::Result;
use crate::gather::{Batch, BundleContext};
use crate::state::State;
use crate::task::{Cue, Growth, StepContext, Task};

pub(super) struct RoutedKernel {
    inbox: Inbox,
    batch: Batch,
    /// The side whose events trigger the pathway.
    side: Side,
}

impl Way for RoutedKernel {
    const NAME: &'static str = "a kernel on scattered synapses";

    fn applies(to: Destination<'_>) -> bool {
        !to.is_primary()
    }

    fn new(to: Destination<'_>) -> Result<Option<Self>> {
        Ok(Some(Self {
            inbox: Inbox::new(to)?,
            batch: Batch::new(to.context(), to.spec().kernel)?,
            side: to.spec().side,
        }))
    }
}

impl Task for RoutedKernel {
    fn begin(&mut self, state: &State, _: bool) -> Result<()> {
        // The route and the sources are made now, so that no step has to.
        let bundle = BundleContext::new(state, self.inbox.place, state.step).bundle;
        bundle.make_route(self.inbox.pathway, self.side)?;
        if self.side == Side::Post && self.batch.needs_sources() {
            bundle.make_sources()?;
        }
        Ok(())
    }

    fn run(&mut self, now: &mut StepContext<'_>) {
        let context = now.bundle(self.inbox.place);
        self.inbox.run_carried(context, &mut self.batch);
        self.inbox.find_parts(context, now);
        let (bundle, batch) = (context.bundle, &mut self.batch);
        let (route, targets) = (bundle.route(self.inbox.pathway), &bundle.sparse().targets);
        for part in now.parts.iter() {
            for &synapse in &route.synapses[part.positions()] {
                let (source, target) = match self.side {
                    Side::Pre => (part.trigger, targets.get(synapse as usize)),
                    Side::Post if batch.needs_sources() => (
                        bundle.sources()[synapse as usize],
                        part.trigger - bundle.tile.start,
                    ),
                    Side::Post => (0, part.trigger - bundle.tile.start),
                };
                batch.push(context, synapse, source, target);
            }
        }
        batch.flush(context);
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        self.inbox.growth(state, steps)
    }

    fn cue(&self, state: &State) -> Option<Cue> {
        self.inbox.cue(state)
    }
}
