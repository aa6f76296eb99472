//! Keeps proxies and their synapses in step, around the tasks that touch them.

use std::ops::Range;

use neuron_contract::{Access, Binding, Place, Slot};

use super::Planner;
use crate::executors::engine::tasks::{EmptyProxy, FillProxy, ShareProxy};
use crate::memory::try_collect;
use crate::schedule::Job;
use crate::state::{Locality, Object};
use crate::task::boxed;

impl Planner<'_> {
    /// Brings a column up to date on all ranks, if it is a proxy's.
    pub(super) fn fill_proxy(&mut self, proxy: (usize, usize)) {
        let state = self.state;
        let Some((projection, binding)) = state.behind(proxy) else {
            return;
        };
        let synapses = &state.projections[projection];
        let positions = match synapses.positions() {
            Ok(positions) => positions,
            Err(error) => return self.outcome = Err(error),
        };
        let slots = synapses.instance.spec().slots_behind(binding);
        self.fetch_for(projection, &slots);
        self.add_bundles(projection, Locality::ReadsOthers, |bundle| {
            FillProxy::new(
                state,
                [projection, bundle],
                binding,
                proxy,
                &positions[bundle],
            )
            .map(boxed)
            .map(Some)
        });
        if state.setup.ranks.are_several() {
            let held = try_collect(
                positions.iter().flat_map(|it| it.iter().copied()),
                "synapses",
            );
            let task = held.map(|held| boxed(ShareProxy { proxy, held }));
            self.add(
                Locality::Serial,
                Object::Projection(projection),
                [(0, task)],
            );
        }
    }

    /// Gives the synapses what has been written to part of a column, if it is a proxy's.
    pub(super) fn empty_proxy(&mut self, proxy: (usize, usize), written: &Range<u32>) {
        let state = self.state;
        let Some((projection, Binding::Column(column))) = state.behind(proxy) else {
            return;
        };
        let positions = match state.projections[projection].positions() {
            Ok(positions) => positions,
            Err(error) => return self.outcome = Err(error),
        };
        self.share(Object::Projection(projection), || vec![proxy]);
        self.add_bundles(projection, Locality::ReadsOthers, |bundle| {
            EmptyProxy::new(
                [projection, bundle],
                column,
                proxy,
                &positions[bundle],
                written,
            )
            .map(boxed)
            .map(Some)
        });
    }

    /// Readies all that a kernel of a projection finds beyond its tile.
    pub(super) fn fetch_for(&mut self, projection: usize, slots: &[Slot<'_>]) {
        let (synapses, populations) =
            (&self.state.projections[projection], &self.state.populations);
        for (column, access) in synapses.columns_used(slots, populations) {
            // A sum starts from zero, and not from the last one.
            if !(access == Access::Add && matches!(self.job, Job::Sums(_))) {
                self.fill_proxy(column);
            }
        }
        self.share(Object::Projection(projection), || {
            synapses.remote_columns(slots, populations)
        });
    }

    /// Passes on what that kernel has written to proxies.
    pub(super) fn put_back_after(&mut self, projection: usize, slots: &[Slot<'_>]) {
        let (synapses, populations) =
            (&self.state.projections[projection], &self.state.populations);
        let is_sum = matches!(self.job, Job::Sums(_));
        for slot in slots.iter().filter(|it| it.access != Access::Read) {
            let written = match slot.place {
                Place::Port(port) => synapses
                    .end(synapses.instance.spec().ports[port].side)
                    .neurons
                    .clone(),
                _ => 0..u32::MAX,
            };
            for ((population, column), _) in synapses.columns_used(&[*slot], populations) {
                // A sum in a spare column is passed on once it is published.
                if !is_sum || populations[population].sum_column(column) == column {
                    self.empty_proxy((population, column), &written);
                }
            }
        }
    }
}
