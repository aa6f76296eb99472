//! Puts off `on_post`, so that plasticity never has to walk down the columns of a projection.
//!
//! Synapses lie in rows by source, so an event of the target would touch one cache line in each
//! row. If `on_post` changes only the synapse itself, nobody can tell when it runs. So each target
//! just notes the steps of its last few events, and a row catches up on them, in order and a vector
//! at a time, when its source next spikes. The arithmetic is the same, and so are the bits.

use neuron_contract::Side;

use super::arrivals::Arrivals;
use super::missed_events::{MissedEvents, batches};
use super::routed_kernel::RoutedKernel;
use super::row_kernel::RowKernel;
use super::way::{Destination, Way};
use crate::cluster::Call;
use crate::connectivity::Path;
use crate::error::Result;
use crate::gather::{BATCH, Batch, BundleContext};
use crate::state::State;
use crate::task::{Growth, StepContext, Task, boxed};

/// Delivers both pathways of a projection, putting off the second when it may.
pub(super) struct DeferredOnPost {
    place: [usize; 2],
    /// The ordinary tasks, for runs that are too short to gain.
    prompt: [Box<dyn Task>; 2],
    deferring: bool,
    arrivals: [Arrivals; 2],
    on_pre: Batch,
    missed: MissedEvents,
}

/// If carried events keep `on_post` from being put off, the step by which all have arrived.
pub(crate) fn deferrable_from(state: &State) -> u64 {
    let plastic = state.projections.iter().filter(|synapses| {
        synapses
            .instance
            .spec()
            .pathways
            .iter()
            .any(|pathway| pathway.deferrable)
    });
    let paths = plastic
        .flat_map(|synapses| &synapses.bundles)
        .flat_map(|bundle| &bundle.paths);
    let end = paths
        .filter_map(|path| Some(path.carried.last()?.due + 1))
        .max();
    let end = state.setup.ranks.max(Call::Start, end.unwrap_or(0));
    if end > state.step { end } else { u64::MAX }
}

impl Way for DeferredOnPost {
    const NAME: &'static str = "kernels along rows, with on_post put off";

    /// Nothing but `on_pre` could notice that `on_post` is late.
    fn applies(to: Destination<'_>) -> bool {
        let synapses = to.context().synapses;
        let spec = synapses.instance.spec();
        let is_carrying = |path: &Path| {
            path.carried
                .last()
                .is_some_and(|event| event.due >= to.state.step)
        };
        matches!(spec.pathways, [pre, post] if pre.side == Side::Pre && post.deferrable)
            && !to.is_watched
            && spec.kernels.len() == 2 + usize::from(spec.initial.kernel.is_some())
            && synapses.delays.iter().all(Option::is_some)
            && !(synapses.bundles.iter().flat_map(|bundle| &bundle.paths)).any(is_carrying)
            && !synapses.is_serial(&to.state.populations)
    }

    /// The task of `on_pre` serves both pathways.
    fn new(pre: Destination<'_>) -> Result<Option<Self>> {
        if !pre.is_primary() {
            return Ok(None);
        }
        let (post, context, state) = (Destination { pathway: 1, ..pre }, pre.context(), pre.state);
        let (Some(on_pre), Some(on_post)) = (RowKernel::new(pre)?, RoutedKernel::new(post)?) else {
            unreachable!("a kernel always has a task")
        };
        let arrivals =
            |pathway| Arrivals::new(context.synapses, pathway, None, &state.history, state.step);
        Ok(Some(Self {
            place: pre.place,
            prompt: [boxed(on_pre), boxed(on_post)],
            deferring: false,
            arrivals: [arrivals(0)?, arrivals(1)?],
            on_pre: Batch::new(context, pre.spec().kernel)?,
            missed: MissedEvents::new(context, Batch::new(context, post.spec().kernel)?)?,
        }))
    }
}

impl Task for DeferredOnPost {
    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        self.deferring = defer;
        let mut in_use = self.prompt.iter_mut().filter(|_| !defer);
        in_use.try_for_each(|task| task.begin(state, defer))
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        let in_use = self.prompt.iter().filter(|_| !self.deferring);
        in_use
            .map(|task| task.growth(state, steps))
            .fold(Growth::default(), Growth::and)
    }

    fn run(&mut self, now: &mut StepContext<'_>) {
        if !self.deferring {
            return self.prompt.iter_mut().for_each(|task| task.run(now));
        }
        let context = now.bundle(self.place);
        let rows = &context.bundle.sparse().rows;
        let sources = self.arrivals[0].arriving(now.history, now.step, &rows.neurons());
        for (index, &source) in sources.iter().enumerate() {
            let (since, row) = (self.missed.visit(context, source), rows.row(source));
            let next_row = sources.get(index + 1).map_or(0..0, |&next| rows.row(next));
            for synapses in batches(row.clone()) {
                // Rows come from main memory, where few requests can be open at once. So the two
                // kernels each ask for half of the next batch, a line at a time.
                let rest = if synapses.end < row.end {
                    synapses.end..row.end
                } else {
                    next_row.clone()
                };
                context
                    .bundle
                    .sparse()
                    .targets
                    .prefetch(rest.start..rest.end.min(rest.start + BATCH));
                self.missed
                    .catch_up(context, source, synapses.clone(), since, rest.start);
                self.on_pre.ahead = Some(rest.start + synapses.len() / 2);
                self.on_pre.push_range(context, synapses, Some(source));
            }
        }
        self.on_pre.flush(context);
        self.missed.note(
            context,
            self.arrivals[1].arriving(now.history, now.step, &context.bundle.tile),
        );
    }

    fn settle(&mut self, state: &State, step: u64) {
        if self.deferring {
            self.missed.catch_up_to(
                BundleContext::new(state, self.place, step),
                step as f64 - 1.0,
            );
        }
    }
}
