//! Plasticity without walking columns.
//!
//! Synapses lie in rows by source, so an event of the target would touch one cache line in each
//! row. If `on_post` changes only the synapse itself, nobody can tell when it runs. So each target
//! just notes the steps of its last few events, and a row catches up on them, in order and a vector
//! at a time, when its source next spikes. The arithmetic is the same, and so are the bits.

use super::backlog::{Backlog, batches};
use super::batch::{BATCH, Batch};
use super::deliver::Deliver;
use super::flight::Flights;
use super::scope::Scope;
use super::{Growth, Now, Task};
use crate::cluster::Call;
use crate::error::Result;
use crate::model::spec::Side;
use crate::state::Core;
use crate::wiring::Path;

/// Delivers both pathways of a projection, putting off the second when it may.
pub(super) struct Plastic {
    place: [usize; 2],
    /// The ordinary tasks, for runs that are too short to gain.
    prompt: [Deliver; 2],
    deferring: bool,
    flights: [Flights; 2],
    on_pre: Batch,
    backlog: Backlog,
}

/// If carried events keep `on_post` from being put off, the step by which all have arrived.
pub(super) fn possible_from(core: &Core) -> u64 {
    let plastic = core.projections.iter().filter(|synapses| {
        synapses
            .instance
            .spec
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
    let end = core.setup.ranks.max(Call::Start, end.unwrap_or(0));
    if end > core.step { end } else { u64::MAX }
}

impl Plastic {
    /// Whether nothing but `on_pre` could notice that `on_post` is late.
    pub(super) fn suits(core: &Core, projection: usize) -> bool {
        let synapses = &core.projections[projection];
        let spec = synapses.instance.spec;
        let waiting = |path: &Path| {
            path.carried
                .last()
                .is_some_and(|event| event.due >= core.step)
        };
        matches!(spec.pathways, [pre, post] if pre.side == Side::Pre && post.deferrable)
            && spec.kernels.len() == 2 + usize::from(spec.initial.kernel.is_some())
            && synapses.delays.iter().all(Option::is_some)
            && !synapses
                .bundles
                .iter()
                .flat_map(|bundle| &bundle.paths)
                .any(waiting)
            && !synapses.is_serial(&core.populations)
    }

    pub(super) fn new(core: &Core, projection: usize, bundle: usize) -> Result<Self> {
        let place = [projection, bundle];
        let scope = Scope::new(core, place, core.step);
        let instance = &scope.synapses.instance;
        let [on_pre, on_post] = [0, 1].map(|pathway| {
            Batch::new(
                scope,
                instance.kernels[instance.spec.pathways[pathway].kernel],
            )
        });
        let prompt = |pathway| Deliver::new(core, projection, bundle, pathway);
        let flights =
            |pathway| Flights::new(scope.synapses, pathway, None, &core.history, core.step);
        Ok(Self {
            place,
            prompt: [prompt(0)?, prompt(1)?],
            deferring: false,
            flights: [flights(0)?, flights(1)?],
            on_pre: on_pre?,
            backlog: Backlog::new(scope, on_post?)?,
        })
    }
}

impl Task for Plastic {
    fn begin(&mut self, core: &Core, defer: bool) -> Result<()> {
        self.deferring = defer;
        let mut in_use = self.prompt.iter_mut().filter(|_| !defer);
        in_use.try_for_each(|task| task.begin(core, defer))
    }

    fn growth(&self, core: &Core, steps: u64) -> Growth {
        let in_use = self.prompt.iter().filter(|_| !self.deferring);
        in_use
            .map(|task| task.growth(core, steps))
            .fold(Growth::default(), Growth::and)
    }

    fn run(&mut self, now: &mut Now<'_>) {
        if !self.deferring {
            return self.prompt.iter_mut().for_each(|task| task.run(now));
        }
        let scope = Scope::at(now, self.place);
        let rows = &scope.bundle.sparse().rows;
        let sources = self.flights[0].arriving(now.history, now.step, &rows.neurons());
        for (index, &source) in sources.iter().enumerate() {
            let (since, row) = (self.backlog.visit(scope, source), rows.row(source));
            let next_row = sources.get(index + 1).map_or(0..0, |&next| rows.row(next));
            for synapses in batches(row.clone()) {
                // Rows come from main memory, where few requests can be open at once. So the two
                // kernels each ask for half of the next batch, a line at a time.
                let rest = if synapses.end < row.end {
                    synapses.end..row.end
                } else {
                    next_row.clone()
                };
                scope
                    .bundle
                    .sparse()
                    .targets
                    .prefetch(rest.start..rest.end.min(rest.start + BATCH));
                self.backlog
                    .catch_up(scope, source, synapses.clone(), since, rest.start);
                self.on_pre.ahead = Some(rest.start + synapses.len() / 2);
                self.on_pre.push_range(scope, synapses, Some(source));
            }
        }
        self.on_pre.flush(scope);
        self.backlog.note(
            scope,
            self.flights[1].arriving(now.history, now.step, &scope.bundle.tile),
        );
    }

    fn settle(&mut self, core: &Core, step: u64) {
        if self.deferring {
            self.backlog
                .catch_up_to(Scope::new(core, self.place, step), step as f64 - 1.0);
        }
    }
}
