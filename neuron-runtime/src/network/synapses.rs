//! Making, reading back and changing projections.

use std::hash::Hash;
use std::sync::Arc;

use neuron_lanes::random::derive_key;

use super::{Inner, Network};
use crate::cluster::Call;
use crate::engine::{choose_tiles, initialise};
use crate::error::Result;
use crate::handle::{Id, Population, Projection, Span};
use crate::memory::{ensure_room, try_collect};
use crate::model::SynapseModel;
use crate::model::names::{Binding, Pathway};
use crate::real::Real;
use crate::state::{Instance, Object, Synapses};

use crate::units::Time;
use crate::values::{IntoValues, Source};
use crate::wiring::{Connect, Delays, Site};

impl<R: Real> Network<R> {
    /// Joins neurons with synapses of one model.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! { struct Cell { equations: { v : volt; }, } }
    /// synapse_model! {
    ///     struct Kick {
    ///         post: { v : volt; },
    ///         equations: { w : volt; },
    ///         on_pre: { v += w; },
    ///     }
    /// }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let source = net.add_spike_source(1, [(0, 1.0 * ms)])?;
    /// let cells = net.add(Cell::default(), 2)?;
    /// let rule = Connect::all_to_all().delay([1.0 * ms, 5.0 * ms]);
    /// let kicks = net.connect(source, cells, Kick::new(Cell::v), &rule)?;
    /// net.set(kicks, Kick::w, 2.0 * volt)?;
    /// net.run(3.0 * ms)?;
    /// assert_eq!(net.values(cells, Cell::v)?, [2.0, 0.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rule does not fit the neurons, a delay is negative, the neurons lack an event that a
    /// pathway needs, the model writes to a constant, or memory cannot hold the synapses.
    pub fn connect<S: SynapseModel>(
        &mut self,
        sources: Population<S::Pre>,
        targets: Population<S::Post>,
        model: S,
        rule: &Connect<'_>,
    ) -> Result<Projection<S>> {
        let core = &self.inner.core;
        let instance = Instance::of::<S, R>(
            &model,
            core.setup,
            core.projections.len(),
            core.next_projection_key(),
        )?;
        self.inner
            .connect(instance, [sources.0, targets.0], model.bindings(), rule)
            .map(Projection::new)
    }

    /// The number of synapses in a projection.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn synapse_count<S>(&self, projection: Projection<S>) -> Result<usize> {
        Ok(self.inner.synapses(projection.0)?.len())
    }

    /// The number of synapses in all projections.
    pub fn total_synapses(&self) -> usize {
        self.inner.core.projections.iter().map(Synapses::len).sum()
    }

    /// The source and target `(i, j)` of each synapse, in the projection's order: that of the list
    /// that made them, or else by source and then target. Added synapses come last.
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold the list.
    pub fn pairs<S>(&self, projection: Projection<S>) -> Result<Vec<(usize, usize)>> {
        self.inner.pairs(projection.0)
    }

    /// The delay of each synapse on a pathway, in the order of [`pairs`](Self::pairs).
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold the list.
    pub fn delays<S>(&self, projection: Projection<S>, pathway: Pathway<S>) -> Result<Vec<Time>> {
        self.inner.delays(projection.0, pathway.0)
    }

    /// Sets the delays of a pathway. Spikes that are in flight still arrive when they would have.
    ///
    /// # Errors
    /// If a delay is negative or too long, a list has the wrong length, or memory runs out.
    pub fn set_delay<S>(
        &mut self,
        projection: Projection<S>,
        pathway: Pathway<S>,
        delays: impl IntoValues<Time>,
    ) -> Result<()> {
        self.inner
            .set_delay(projection.0, pathway.0, &delays.into().0)
    }

    /// As [`set_delay`](Self::set_delay), from a closure that gets each synapse's `(i, j)`.
    ///
    /// # Errors
    /// If a delay is negative or too long, or memory runs out.
    pub fn set_delay_with<S>(
        &mut self,
        projection: Projection<S>,
        pathway: Pathway<S>,
        delay: impl Fn((usize, usize)) -> Time + Send + Sync,
    ) -> Result<()> {
        self.inner.set_delay(
            projection.0,
            pathway.0,
            &Source::Function(Arc::new(move |i, j| delay((i, j)).to_si())),
        )
    }

    /// Adds synapses at the end of a projection. They get no spike that is already in flight, and
    /// random numbers of their own in `initial:`.
    ///
    /// Where the rule gives no delay, they take the one that all the others share, or else none.
    ///
    /// # Errors
    /// As for [`connect`](Self::connect).
    pub fn add_synapses<S>(&mut self, projection: Projection<S>, rule: &Connect<'_>) -> Result<()> {
        self.inner.add_synapses(projection.0, rule)
    }

    /// Removes the synapses for which `remove` holds, with the spikes in flight to them. It gets
    /// each one's position in the order of [`pairs`](Self::pairs), which the others keep.
    ///
    /// # Errors
    /// If the handle is another network's, or memory cannot hold a second copy of the projection.
    pub fn prune<S>(
        &mut self,
        projection: Projection<S>,
        mut remove: impl FnMut(usize) -> bool,
    ) -> Result<()> {
        self.inner.prune(projection.0, &mut remove)
    }
}

impl Inner {
    fn synapses(&self, id: Id) -> Result<&Synapses> {
        Ok(&self.core.projections[self.projection(id)?])
    }

    fn connect(
        &mut self,
        instance: Instance,
        [pre, post]: [Span; 2],
        bindings: &[Binding],
        rule: &Connect<'_>,
    ) -> Result<Id> {
        let (core, team) = (&self.core, &self.team);
        let mut synapses = Synapses::new(
            instance,
            [self.end(pre)?, self.end(post)?],
            bindings,
            &core.populations,
            core.step,
        )?;
        let tiles = choose_tiles(
            &core.populations,
            synapses.post.population,
            Some((&synapses, rule)),
            team,
        );
        synapses.wire(
            rule,
            Site {
                tiles: &tiles,
                ..synapses.site(core, team)
            },
        )?;
        if let Some(statements) = synapses.instance.spec.initial.shared {
            synapses
                .instance
                .run_shared(statements, core.step, &mut Vec::new());
        }
        synapses.agree(initialise(&core.populations, &synapses, core.step))?;

        self.core.populations[synapses.post.population].tiles = Some(tiles);
        self.core.projections.push(synapses);
        self.engine = None;
        Ok(self.id(self.core.projections.len() - 1))
    }

    fn pairs(&self, id: Id) -> Result<Vec<(usize, usize)>> {
        let synapses = self.synapses(id)?;
        let ranks = self.core.setup.ranks;
        // The list is made from two of half its width.
        let bytes = synapses
            .len()
            .saturating_mul(size_of::<(usize, usize)>() + size_of::<[u32; 2]>());
        let room = ensure_room(
            bytes,
            format_args!("the pairs of {} synapses", synapses.len()),
        );
        ranks.agree(Call::Read, room)?;
        let pairs = synapses.all_pairs()?;
        let (pre, post) = (synapses.pre.neurons.start, synapses.post.neurons.start);
        let pairs = (pairs.sources.iter().zip(&pairs.targets))
            .map(|(i, j)| ((i - pre) as usize, (j - post) as usize));
        ranks.agree(Call::Read, try_collect(pairs, "pairs"))
    }

    fn delays(&self, id: Id, pathway: usize) -> Result<Vec<Time>> {
        let (synapses, setup) = (self.synapses(id)?, self.core.setup);
        let bytes = synapses
            .len()
            .saturating_mul(size_of::<Time>() + size_of::<u32>());
        let room = ensure_room(
            bytes,
            format_args!("the delays of {} synapses", synapses.len()),
        );
        setup.ranks.agree(Call::Read, room)?;
        let steps = synapses.all_delays(pathway)?.into_iter();
        let delays = steps.map(|steps| Time::from_si(f64::from(steps) * setup.dt));
        setup.ranks.agree(Call::Read, try_collect(delays, "delays"))
    }

    fn set_delay(&mut self, id: Id, pathway: usize, source: &Source<'_>) -> Result<()> {
        let index = self.projection(id)?;
        let synapses = &mut self.core.projections[index];
        let delays = synapses.make_delays(source, &self.team)?;
        self.engine = None;
        synapses.carry(&self.core.history, self.core.step)?;
        synapses.install_delays(pathway, delays, true, &self.team)
    }

    fn add_synapses(&mut self, id: Id, rule: &Connect<'_>) -> Result<()> {
        let (old, core) = (self.synapses(id)?, &self.core);
        let site = old.site(core, &self.team);
        let mut new = old.emptied(core.step);
        new.wire(rule, site)?;
        let mut table = old.export(&core.history, core.step)?;
        // In `initial:`, `N` and the other counts are those of the whole projection.
        new.count_degrees(Some(old))?;
        new.instance.sizes[0] += old.len();
        // A draw is counted by its pair and step, which an older or a pruned synapse may have had too.
        // So each call has a key of its own, derived from the one that its rule has used up.
        new.instance.key = derive_key(old.instance.fresh_key(), u64::MAX);
        new.agree(initialise(&core.populations, &new, core.step))?;
        new.instance.key = old.instance.key;
        new.instance.sizes[0] -= old.len();

        let mut more = new.export(&core.history, core.step)?;
        for (pathway, shared) in old
            .delays
            .iter()
            .enumerate()
            .skip(rule.delay.is_some().into())
        {
            more.delays[pathway] = Delays::Same(shared.unwrap_or(0));
        }
        new.agree(table.append(more))?;
        new.import(&table, site)?;
        (self.core.projections[id.index], self.engine) = (new, None);
        Ok(())
    }

    fn prune(&mut self, id: Id, remove: &mut dyn FnMut(usize) -> bool) -> Result<()> {
        let (old, core) = (self.synapses(id)?, &self.core);
        let kept = (0..old.len() as u32).filter(|&synapse| !remove(synapse as usize));
        let kept = old.agree(try_collect(kept, "synapses"))?;
        old.ensure_ranks_agree("what is pruned", |hasher| kept.hash(hasher))?;
        let mut new = old.emptied(core.step);
        let table = old.agree(old.export(&core.history, core.step)?.select(&kept))?;
        new.import(&table, old.site(core, &self.team))?;

        (self.core.projections[id.index], self.engine) = (new, None);
        let watching = self
            .monitors
            .states
            .iter_mut()
            .filter(|monitor| monitor.object == Object::Projection(id.index));
        watching.for_each(|monitor| monitor.renumber(&kept));
        Ok(())
    }
}
