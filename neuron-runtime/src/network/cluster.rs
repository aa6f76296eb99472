//! What a network does to stay one network on all its ranks.

use std::hash::Hash;

use super::{Inner, Network};
use crate::checkpoint::fingerprint;
use crate::cluster::Call;
use crate::error::Result;
use crate::real::Real;

impl<R: Real> Network<R> {
    /// Which of the processes that share the network this one is, from 0. Let rank 0 print and save.
    pub fn rank(&self) -> usize {
        self.inner.core.setup.ranks.rank
    }

    /// How many processes share the network: 1, unless it was built with `distributed`.
    pub fn ranks(&self) -> usize {
        self.inner.core.setup.ranks.count
    }
}

impl Inner {
    /// Refuses to run up to `limit` unless all ranks are about to do the same.
    pub(super) fn ensure_ranks_agree(&mut self, limit: u64) -> Result<()> {
        let ranks = self.core.setup.ranks;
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
                monitor.name,
                monitor.active,
                monitor.interval,
                members.finalize(),
            )
        });
        let states = format!("{:?}", states.collect::<Vec<_>>());
        let mut sums = fingerprint(&self.core);
        sums.push((
            "the state monitors".into(),
            crc32fast::hash(states.as_bytes()),
        ));
        sums.push((
            "how far they are to run".into(),
            crc32fast::hash(&limit.to_le_bytes()),
        ));
        ranks.ensure_all_same(Call::Start, &sums)?;
        // Making an engine takes all ranks.
        if ranks.any(Call::Start, self.engine.is_none()) {
            self.engine = None;
        }
        Ok(())
    }
}
