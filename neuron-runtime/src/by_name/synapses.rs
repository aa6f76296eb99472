//! Making, reading back and changing projections.

use std::borrow::Cow;
use std::hash::Hash;

use neuron_contract::{Binding, PortSpec, Side};
use neuron_lanes::random::derive_key;

use super::values::DELAY;
use super::{AnyModel, AnyNetwork, AnyPopulation, AnyProjection, AnyValues};
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::gather::initialise;
use crate::handle::Projection;
use crate::memory::{ensure_room, try_collect};
use crate::model::Instance;
use crate::model::lookup::{find_for_port, position};
use crate::simulation::Edit;
use crate::state::{Object, Synapses};
use crate::units::{Time, Value};
use crate::wiring::{Connect, Delays, Site, choose_tiles};

impl AnyNetwork {
    pub(super) fn synapses(&self, synapses: AnyProjection) -> Result<&Synapses> {
        Ok(&self.state().projections[self.projection(synapses)?])
    }

    /// A projection whose synapses may be added to or pruned.
    fn resizable(&self, projection: AnyProjection) -> Result<&Synapses> {
        let synapses = self.synapses(projection)?;
        ensure!(
            self.state().proxy_of(projection.0.index).is_none(),
            Unsupported: "{} can gain or lose no synapses, since others reach them by their positions: do this before `as_neurons`",
            synapses.instance.name
        );
        Ok(synapses)
    }

    pub(super) fn pathway(&self, synapses: AnyProjection, name: &str) -> Result<usize> {
        let instance = &self.synapses(synapses)?.instance;
        let known = instance.spec().pathways.iter().map(|it| it.name);
        position(&instance.name, "pathway", name, known)
    }

    /// The sources and the targets of a projection, as they were given to [`connect`](Self::connect).
    pub fn ends(&self, synapses: AnyProjection) -> Result<[AnyPopulation; 2]> {
        let Synapses { pre, post, .. } = self.synapses(self.whole_projection(synapses)?)?;
        Ok([pre, post].map(|end| self.population(end.population, end.neurons.clone())))
    }

    /// As [`Network::synapse_count`](crate::Network::synapse_count).
    pub fn synapse_count(&self, synapses: AnyProjection) -> Result<usize> {
        Ok(self.subset(synapses.into())?.1.len())
    }

    /// As [`Network::total_synapses`](crate::Network::total_synapses).
    pub fn total_synapses(&self) -> usize {
        self.state().projections.iter().map(Synapses::len).sum()
    }

    /// What each entry of a model's `pre:` and `post:` stands for in these neurons.
    fn bindings(&self, model: &AnyModel, [pre, post]: [AnyPopulation; 2]) -> Result<Vec<Binding>> {
        let bind = |(port, name): (&PortSpec<'_>, &String)| {
            let population = self
                .end(if port.side == Side::Pre { pre } else { post })?
                .population;
            let neurons = &self.state().populations[population];
            let binding =
                find_for_port(neurons.instance.spec(), &neurons.instance.name, name, port)?;
            // `check_writes` has its own words for a constant of neurons.
            let writes = port.is_written && neurons.proxy_for.is_some();
            self.state()
                .check_reach(population, binding, writes)
                .map(|()| binding)
        };
        model
            .spec()
            .ports
            .iter()
            .zip(&model.bound)
            .map(bind)
            .collect()
    }

    /// As [`Network::connect`](crate::Network::connect).
    pub fn connect(
        &mut self,
        sources: AnyPopulation,
        targets: AnyPopulation,
        model: &AnyModel,
        rule: &Connect<'_>,
    ) -> Result<AnyProjection> {
        ensure!(
            model.is_synapse(),
            "{} is a neuron model: give it to `add`",
            model.name()
        );
        let (state, team, index) = (
            self.state(),
            self.simulation.team(),
            self.state().projections.len(),
        );
        let mut instance = Instance::new(model, state.setup, index, state.next_projection_key())?;
        self.simulation.kernels.prepare(&mut instance);
        let ((pre, sources), (post, targets)) = (self.chosen(sources)?, self.chosen(targets)?);
        let mut synapses = Synapses::new(
            instance,
            [self.end(pre)?, self.end(post)?],
            &self.bindings(model, [pre, post])?,
            &state.populations,
            state.step,
        )?;
        let mut rule = self.resolve_rule(rule, &synapses)?;
        if sources.listed.is_some() || targets.listed.is_some() {
            rule = Cow::Owned(synapses.rule_among(&rule, [sources, targets], team)?);
        }
        let rule = &*rule;
        let tiles = choose_tiles(
            &state.populations,
            synapses.post.population,
            Some((&synapses, rule)),
            team,
        );
        synapses.wire(
            rule,
            Site {
                tiles: &tiles,
                ..synapses.site(state, team)
            },
        )?;
        if let Some(statements) = synapses.instance.spec().initial.shared {
            synapses
                .instance
                .run_shared(statements, state.step, &mut Vec::new());
        }
        initialise(state, &synapses)?;

        let state = self.simulation.edit()?.state;
        state.populations[synapses.post.population].tiles = Some(tiles);
        state.projections.push(synapses);
        Ok(Projection::new(self.id(index)))
    }

    /// As [`Network::pairs`](crate::Network::pairs).
    pub fn pairs(&self, projection: AnyProjection) -> Result<Vec<(usize, usize)>> {
        let synapses = self.synapses(self.whole_projection(projection)?)?;
        let (ranks, (_, chosen)) = (self.state().setup.ranks, self.subset(projection.into())?);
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
        chosen.pick(ranks.agree(Call::Read, try_collect(pairs, "pairs"))?)
    }

    /// As [`Network::delays`](crate::Network::delays).
    pub fn delays(&self, projection: AnyProjection, pathway: &str) -> Result<Vec<Time>> {
        let (_, chosen) = self.subset(projection.into())?;
        let projection = self.whole_projection(projection)?;
        let (synapses, setup) = (self.synapses(projection)?, self.state().setup);
        let bytes = synapses
            .len()
            .saturating_mul(size_of::<Time>() + size_of::<u32>());
        let room = ensure_room(
            bytes,
            format_args!("the delays of {} synapses", synapses.len()),
        );
        setup.ranks.agree(Call::Read, room)?;
        let steps = synapses
            .all_delays(self.pathway(projection, pathway)?)?
            .into_iter();
        let delays = steps.map(|steps| Time::from_si(f64::from(steps) * setup.dt));
        chosen.pick(
            setup
                .ranks
                .agree(Call::Read, try_collect(delays, "delays"))?,
        )
    }

    /// As [`Network::set_delay`](crate::Network::set_delay).
    pub fn set_delay<'a>(
        &mut self,
        projection: AnyProjection,
        pathway: &str,
        delays: impl Into<AnyValues<'a>>,
    ) -> Result<()> {
        let (group, whole) = (projection.into(), self.whole_projection(projection)?);
        let mut source = self.resolve_for(group, delays.into(), DELAY, Time::EXPONENTS)?;
        if projection != whole {
            let old = self.delays(whole, pathway)?.into_iter().map(Time::to_si);
            source = self.merge(group, old.collect(), &source, DELAY)?;
        }
        let (index, pathway) = (self.projection(whole)?, self.pathway(whole, pathway)?);
        let Edit { state, team, .. } = self.simulation.edit()?;
        let synapses = &state.projections[index];
        let delays = synapses.make_delays(pathway, &source, synapses.site(state, team))?;
        let synapses = &mut state.projections[index];
        synapses.carry(&state.history, state.step)?;
        synapses.install_delays(pathway, delays, true, team)
    }

    /// As [`Network::add_synapses`](crate::Network::add_synapses).
    pub fn add_synapses(&mut self, projection: AnyProjection, rule: &Connect<'_>) -> Result<()> {
        let (old, state) = (self.resizable(projection)?, self.state());
        let site = old.site(state, self.simulation.team());
        let mut new = old.emptied(state.step);
        new.wire(&*self.resolve_rule(rule, old)?, site)?;
        let mut list = old.export(&state.history, state.step)?;
        // In `initial:`, `N` and the other counts are those of the whole projection.
        new.fill_bookkeeping(Some(old))?;
        new.instance.sizes[0] += old.len();
        // A draw is counted by its pair and step, which an older or a pruned synapse may have had too.
        // So each call has a key of its own, derived from the one that its rule has used up.
        new.instance.key = derive_key(old.instance.fresh_key(), u64::MAX);
        initialise(state, &new)?;
        new.instance.key = old.instance.key;
        new.instance.sizes[0] -= old.len();

        let mut more = new.export(&state.history, state.step)?;
        for (pathway, shared) in old
            .delays
            .iter()
            .enumerate()
            .skip(rule.delay.is_some().into())
        {
            more.delays[pathway] = Delays::Same(shared.unwrap_or(0));
        }
        new.agree(list.append(more))?;
        new.import(&list, site)?;
        self.simulation.edit()?.state.projections[projection.0.index] = new;
        Ok(())
    }

    /// As [`Network::prune`](crate::Network::prune).
    pub fn prune(
        &mut self,
        projection: AnyProjection,
        mut remove: impl FnMut(usize) -> bool,
    ) -> Result<()> {
        let (old, state) = (self.resizable(projection)?, self.state());
        let kept = (0..old.len() as u32).filter(|&synapse| !remove(synapse as usize));
        let kept = old.agree(try_collect(kept, "synapses"))?;
        old.ensure_ranks_agree("what is pruned", |hasher| kept.hash(hasher))?;
        let mut new = old.emptied(state.step);
        let list = old.agree(old.export(&state.history, state.step)?.select(&kept))?;
        new.import(&list, old.site(state, self.simulation.team()))?;

        let Edit {
            state, monitors, ..
        } = self.simulation.edit()?;
        state.projections[projection.0.index] = new;
        let watching = monitors
            .states
            .iter_mut()
            .filter(|monitor| monitor.object == Object::Projection(projection.0.index));
        watching.for_each(|monitor| monitor.renumber(&kept));
        Ok(())
    }
}
