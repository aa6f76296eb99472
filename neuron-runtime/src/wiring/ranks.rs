//! What it takes to build a projection on several ranks, each the synapses onto its own neurons.

use std::hash::{Hash, Hasher};

use super::Connect;
use super::rule::Rule;
use crate::cluster::{Call, hash_debug};
use crate::error::{Result, ensure};
use crate::state::{Neurons, Synapses};
use crate::values::Source;

impl Synapses {
    /// Gives every rank the error of any, while the projection is made or changed.
    pub(crate) fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        self.instance.setup.ranks.agree(Call::Build, outcome)
    }

    /// Refuses a projection that cannot be shared out, or whose rule is not that of the other ranks.
    pub(super) fn check_shareable(
        &self,
        connect: &Connect<'_>,
        populations: &[Neurons],
    ) -> Result<()> {
        let listed = match (&connect.rule, &connect.delay) {
            (Rule::Refused(error), _) | (_, Some(Source::Refused(error))) => Err(error.clone()),
            _ => Ok(()),
        };
        self.agree(listed)?;
        self.ensure_ranks_agree("the rule and ends", |hasher| {
            hash_debug(&(connect, &self.pre, &self.post), hasher);
            hash_debug(&populations[self.post.population].len, hasher);
            if let Rule::Pairs { pairs, .. } = &connect.rule {
                pairs.hash(hasher);
            }
        })?;
        self.ensure_distributable(populations)
    }

    pub(crate) fn ensure_distributable(&self, populations: &[Neurons]) -> Result<()> {
        ensure!(
            !(self.instance.setup.ranks.are_several() && self.is_serial(populations)),
            Unsupported: "{} cannot be distributed: it writes to its source neurons or through a link, or reads \
             from other neurons a variable that it also writes, and those neurons may be on another rank",
            self.instance.name
        );
        Ok(())
    }

    /// Refuses values that are not those of the other ranks. Closures cannot be compared.
    pub(super) fn check_same_values(&self, what: &str, source: &Source<'_>) -> Result<()> {
        self.agree(match source {
            Source::Refused(error) => Err(error.clone()),
            _ => Ok(()),
        })?;
        self.ensure_ranks_agree(what, |hasher| {
            hash_debug(&(what, source), hasher);
            if let Source::List(list) = source {
                list.values
                    .iter()
                    .for_each(|value| hasher.write_u64(value.to_bits()));
            }
        })
    }

    /// Refuses a change unless `describe` hashes the same on all ranks.
    pub(crate) fn ensure_ranks_agree(
        &self,
        what: &str,
        describe: impl FnOnce(&mut crc32fast::Hasher),
    ) -> Result<()> {
        let instance = &self.instance;
        let what = || format!("{what} of {}", instance.name);
        instance
            .setup
            .ranks
            .ensure_same(Call::Build, what, |hasher| {
                (instance.key, instance.keys_used).hash(hasher);
                describe(hasher);
            })
    }

    /// The delay that all synapses of all ranks have, if there is one, given those of this rank.
    pub(super) fn common_delay(&self, each: &[Vec<u32>]) -> Option<u32> {
        let (ranks, mut held) = (self.instance.setup.ranks, each.iter().flatten());
        let first = held.clone().next().map_or(u64::MAX, |&delay| delay.into());
        let first = u32::try_from(ranks.min(Call::Build, first)).unwrap_or(0);
        (ranks.all(Call::Build, held.all(|&delay| delay == first))).then_some(first)
    }
}
