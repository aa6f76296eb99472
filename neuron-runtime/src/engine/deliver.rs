//! Delivers the events of one pathway to one bundle.

use super::batch::Batch;
use super::flight::Flights;
use super::lineup::Lineup;
use super::plain::PlainAdds;
use super::scope::Scope;
use super::{Growth, Now, Task};
use crate::error::Result;
use crate::model::spec::Side;
use crate::state::Core;
use crate::wiring::{Carried, Rows, Wiring};

/// What happens at a synapse.
enum Action {
    Add(PlainAdds),
    Run(Box<Batch>),
}

pub(super) struct Deliver {
    /// The projection and the bundle.
    place: [usize; 2],
    pathway: usize,
    /// The side that triggers it, unless it is the primary pathway.
    routed: Option<Side>,
    flights: Flights,
    /// How many of the carried events are past.
    carried: usize,
    action: Action,
    lineup: Option<Box<Lineup>>,
}

impl Deliver {
    pub(super) fn new(
        core: &Core,
        projection: usize,
        bundle: usize,
        pathway: usize,
    ) -> Result<Self> {
        let place = [projection, bundle];
        let scope = Scope::new(core, place, core.step);
        let Scope {
            synapses, bundle, ..
        } = scope;
        let spec = &synapses.instance.spec.pathways[pathway];
        let routed = (!synapses.is_primary(pathway)).then_some(spec.side);
        if let (Some(side), None) = (routed, synapses.delays[pathway]) {
            bundle.make_route(pathway, side)?;
        }
        let rows = synapses.delays[pathway]
            .is_none()
            .then(|| rows(scope, pathway, routed));
        let action = match PlainAdds::new(scope, pathway) {
            Some(adds) => Action::Add(adds),
            None => Action::Run(Box::new(Batch::new(
                scope,
                synapses.instance.kernels[spec.kernel],
            )?)),
        };
        let lineup = match (&action, &bundle.wiring) {
            (Action::Add(adds), Wiring::Sparse(sparse)) if adds.are_uniform() => {
                Lineup::new(sparse)
            }
            _ => None,
        };
        Ok(Self {
            lineup,
            place,
            pathway,
            routed,
            flights: Flights::new(synapses, pathway, rows, &core.history, core.step)?,
            carried: bundle.paths[pathway]
                .carried
                .partition_point(|event| event.due < core.step),
            action,
        })
    }

    /// Delivers the carried events, which are older than any other.
    #[cold]
    fn deliver_carried(&mut self, scope: Scope<'_>, waiting: &[Carried]) {
        for event in waiting.iter().take_while(|event| event.due == scope.step) {
            self.carried += 1;
            match &mut self.action {
                Action::Add(adds) => adds.deliver_one(scope, event),
                Action::Run(batch) => {
                    // The same synapse may come again.
                    batch.push(scope, event.synapse, event.source, event.target);
                    batch.flush(scope);
                }
            }
        }
    }
}

#[inline]
fn rows<'a>(scope: Scope<'a>, pathway: usize, routed: Option<Side>) -> &'a Rows {
    routed.map_or_else(
        || &scope.bundle.sparse().rows,
        |_| &scope.bundle.route(pathway).rows,
    )
}

impl Task for Deliver {
    fn begin(&mut self, core: &Core, _: bool) -> Result<()> {
        // These are made now, so that no step has to.
        if let Some(side) = self.routed {
            let bundle = Scope::new(core, self.place, core.step).bundle;
            bundle.make_route(self.pathway, side)?;
            if matches!(&self.action, Action::Run(batch) if side == Side::Post && batch.needs_sources())
            {
                bundle.make_sources()?;
            }
        }
        Ok(())
    }

    fn growth(&self, core: &Core, steps: u64) -> Growth {
        let scope = Scope::new(core, self.place, core.step);
        match scope.bundle.wiring {
            Wiring::Sparse(_) => self
                .flights
                .growth(rows(scope, self.pathway, self.routed), steps),
            Wiring::Matrix(_) => Growth::default(),
        }
    }

    fn run(&mut self, now: &mut Now<'_>) {
        if !self.deliver_lined_up(now) {
            self.look_up(now);
        }
    }
}

impl Deliver {
    /// Delivers this step's events if they are lined up, and says whether they were.
    #[inline(always)]
    fn deliver_lined_up(&self, now: &Now<'_>) -> bool {
        let targets = self.lineup.as_ref().and_then(|lineup| lineup.at(now.step));
        let (Some(targets), Action::Add(adds)) = (targets, &self.action) else {
            return false;
        };
        adds.deliver_to(now.populations, targets);
        true
    }

    #[inline(never)]
    fn look_up(&mut self, now: &mut Now<'_>) {
        let scope = Scope::at(now, self.place);
        let bundle = scope.bundle;
        let waiting = &bundle.paths[self.pathway].carried[self.carried..];
        if !waiting.is_empty() {
            self.deliver_carried(scope, waiting);
        } else if let Some(lineup) = &mut self.lineup {
            let steps = now.step..self.flights.first_arrival_of(now.unknown_from);
            lineup.fill(bundle.sparse(), &self.flights, now.history, steps);
            if self.deliver_lined_up(now) {
                return;
            }
        }
        if let (Wiring::Matrix(matrix), Action::Add(adds)) = (&bundle.wiring, &self.action) {
            return adds.deliver_matrix(
                scope,
                self.flights
                    .arriving(now.history, now.step, &matrix.sources),
            );
        }
        self.flights.due(
            rows(scope, self.pathway, self.routed),
            now.history,
            now.step,
            now.spans,
        );
        if now.spans.is_empty() {
            return;
        }
        match (&mut self.action, self.routed) {
            (Action::Add(adds), _) => adds.deliver(scope, now.spans),
            (Action::Run(batch), None) => {
                now.spans
                    .iter()
                    .for_each(|span| batch.push_range(scope, span.positions(), Some(span.trigger)));
                batch.flush(scope);
            }
            (Action::Run(batch), Some(side)) => {
                let (route, targets) = (bundle.route(self.pathway), &bundle.sparse().targets);
                for span in now.spans.iter() {
                    for &synapse in &route.synapses[span.positions()] {
                        let (source, target) = match side {
                            Side::Pre => (span.trigger, targets.get(synapse as usize)),
                            Side::Post if batch.needs_sources() => (
                                bundle.sources()[synapse as usize],
                                span.trigger - bundle.tile.start,
                            ),
                            Side::Post => (0, span.trigger - bundle.tile.start),
                        };
                        batch.push(scope, synapse, source, target);
                    }
                }
                batch.flush(scope);
            }
        }
    }
}
