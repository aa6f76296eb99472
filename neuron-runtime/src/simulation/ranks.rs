//! What a simulation does to stay one network on all its ranks.

use std::hash::Hash;

use super::Simulation;
use crate::checkpoint::fingerprint;
use crate::cluster::Call;
use crate::error::Result;

impl Simulation {
    /// Refuses to run up to `limit` unless all ranks are about to do the same.
    pub(super) fn ensure_ranks_agree(&mut self, limit: u64) -> Result<()> {
        let ranks = self.state.setup.ranks;
        if !ranks.are_several() {
            return Ok(());
        }
        let states = self.monitors.states.iter().map(|monitor| {
            let mut members = crc32fast::Hasher::new();
            monitor
                .members()
                .for_each(|member| member.hash(&mut members));
            (
                monitor.object,
                monitor.name(),
                monitor.active,
                &monitor.cadence,
                members.finalize(),
            )
        });
        let at_events = self.monitors.events.spikes.iter().filter_map(|monitor| {
            Some((
                &monitor.values.as_ref()?.name,
                monitor.watch.channel,
                &monitor.watch.neurons,
            ))
        });
        let states = format!("{:?}", (Vec::from_iter(states), Vec::from_iter(at_events)));
        let mut sums = fingerprint(&self.state);
        sums.push((
            "the state monitors".into(),
            crc32fast::hash(states.as_bytes()),
        ));
        sums.push((
            "how far they are to run".into(),
            crc32fast::hash(&limit.to_le_bytes()),
        ));
        ranks.ensure_all_same(Call::Start, &sums)?;
        // Making an executor takes all ranks.
        if ranks.any(Call::Start, self.executor.is_none()) {
            self.executor = None;
        }
        Ok(())
    }
}
