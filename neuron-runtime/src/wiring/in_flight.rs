//! Lists the events that are on their way to synapses, and replaces them.

use super::list::InFlight;
use crate::cluster::Call;
use crate::connectivity::{Bundle, Carried};
use crate::error::Result;
use crate::memory::{Grow, try_sort_by_key, try_to_vec, try_zeros};
use crate::state::{History, PathwayTiming, Synapses};

impl Synapses {
    /// The events on their way to this rank's synapses on a pathway, in the order of their steps.
    pub(crate) fn list_in_flight(
        &self,
        pathway: usize,
        history: &[History],
        now: u64,
    ) -> Result<Vec<InFlight>> {
        let of_bundles = self
            .bundles
            .iter()
            .map(|it| self.in_flight(it, pathway, history, now));
        let of_bundles: Vec<_> = self.agree(of_bundles.collect())?;
        let mut all = Vec::new();
        let any = of_bundles.iter().any(|events| !events.is_empty());
        if self.instance.setup.ranks.any(Call::Read, any) {
            for (events, positions) in of_bundles.iter().zip(self.positions()?) {
                let listed = events.iter().map(|event| InFlight {
                    due: event.due,
                    synapse: positions[event.synapse as usize],
                });
                all.try_extend(listed, "spikes in flight")?;
            }
        }
        try_sort_by_key(&mut all, |event| event.due)?;
        Ok(all)
    }

    /// Replaces the events of a pathway with these, which are in the order of their steps.
    pub(crate) fn replace_in_flight(
        &mut self,
        pathway: usize,
        events: &[InFlight],
        history: &[History],
        now: u64,
    ) -> Result<()> {
        let mut carried = vec![Vec::new(); self.bundles.len()];
        if !events.is_empty() {
            // For each synapse, one more than its place in the present bundle, or else zero.
            let mut places: Vec<u32> = self.agree(try_zeros(self.len(), "synapses"))?;
            let bundles = self.bundles.iter().zip(self.positions()?);
            let outcome = bundles
                .zip(&mut carried)
                .try_for_each(|((bundle, positions), list)| {
                    let sparse = bundle.to_sparse()?;
                    (positions.iter().zip(1..))
                        .for_each(|(&at, place)| places[at as usize] = place);
                    let held = events.iter().filter_map(|event| {
                        let synapse = places[event.synapse as usize].checked_sub(1)?;
                        Some(Carried {
                            due: event.due,
                            synapse,
                            source: sparse.rows.neuron_at(synapse as usize),
                            target: sparse.targets.get(synapse as usize),
                        })
                    });
                    list.try_extend(held, "spikes in flight")?;
                    positions.iter().for_each(|&at| places[at as usize] = 0);
                    Ok(())
                });
            self.agree(outcome)?;
        }
        self.carry(history, now)?;
        for (bundle, events) in self.bundles.iter_mut().zip(carried) {
            bundle.paths[pathway].carried = events;
        }
        Ok(())
    }

    /// Forgets all events in flight, for a clock that is set to `now`.
    pub(crate) fn drop_in_flight(&mut self, now: u64) {
        let paths = self.bundles.iter_mut().flat_map(|bundle| &mut bundle.paths);
        paths.for_each(|path| path.carried = Vec::new());
        self.listens_from = now;
    }

    /// Takes the events in flight out of the hands of the history, so that delays may change.
    pub(crate) fn carry(&mut self, history: &[History], now: u64) -> Result<()> {
        let events = self.bundles.iter().flat_map(|bundle| {
            (0..self.delays.len()).map(|pathway| self.in_flight(bundle, pathway, history, now))
        });
        let events: Vec<_> = self.agree(events.collect())?;
        let paths = self.bundles.iter_mut().flat_map(|bundle| &mut bundle.paths);
        paths
            .zip(events)
            .for_each(|(path, events)| path.carried = events);
        self.listens_from = now;
        Ok(())
    }

    /// The events that a bundle has yet to receive on a pathway, in the order of delivery.
    pub(crate) fn in_flight(
        &self,
        bundle: &Bundle,
        pathway: usize,
        history: &[History],
        now: u64,
    ) -> Result<Vec<Carried>> {
        let mut events = try_to_vec(&bundle.paths[pathway].carried, "spikes in flight")?;
        if self.timings[pathway] == PathwayTiming::Off {
            (events.iter_mut()).for_each(|event| event.due += now - self.listens_from);
            return Ok(events);
        }
        events.retain(|event| event.due >= now);
        let lateness = self.lateness(pathway);
        let longest = u64::from(self.delay_bounds(pathway).1) + lateness;
        let spiked = self.listens_from.max(now.saturating_sub(longest))..now;
        if spiked.is_empty() {
            return Ok(events);
        }
        let sparse = bundle.to_sparse()?;
        let route = (!self.is_primary(pathway))
            .then(|| bundle.make_route(pathway, self.instance.spec().pathways[pathway].side))
            .transpose()?;
        let rows = route.map_or(&sparse.rows, |route| &route.rows);
        for step in spiked {
            for &trigger in history[self.channels[pathway]].among(step, &rows.neurons()) {
                events.try_grow(rows.row(trigger).len(), "spikes in flight")?;
                rows.each_delay(
                    trigger,
                    self.delays[pathway].unwrap_or(0),
                    |position, delay| {
                        let (due, synapse) = (
                            step + lateness + u64::from(delay),
                            route.map_or(position, |route| route.synapses[position] as usize),
                        );
                        if due >= now {
                            let source = if route.is_some() {
                                sparse.rows.neuron_at(synapse)
                            } else {
                                trigger
                            };
                            events.push(Carried {
                                due,
                                synapse: synapse as u32,
                                source,
                                target: sparse.targets.get(synapse),
                            });
                        }
                    },
                );
            }
        }
        try_sort_by_key(&mut events, |event| event.due)?;
        Ok(events)
    }
}
