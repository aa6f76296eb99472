//! Linked variables, and synapses that others reach as they would neurons.

use std::hash::Hash;

use neuron_contract::{Binding, Place, Role};

use super::{AnyGroup, AnyModel, AnyNetwork, AnyPopulation, AnyProjection};
use crate::error::{Result, ensure};
use crate::memory::try_collect;
use crate::model::lookup::{check_alike, find, unknown};
use crate::state::{End, Link, Object};

impl AnyNetwork {
    /// As [`Network::as_neurons`](crate::Network::as_neurons).
    pub fn as_neurons(&mut self, synapses: AnyProjection) -> Result<AnyPopulation> {
        let (projection, len) = (self.projection(synapses)?, self.synapse_count(synapses)?);
        if let Some(proxy) = self.state().proxy_of(projection) {
            return Ok(self.population(proxy, 0..len as u32));
        }
        let instance = &self.state().projections[projection].instance;
        let name = format!("the synapses of {}", instance.name);
        let proxy = self.add(&AnyModel::proxy_for(instance.definition.clone()), len)?;
        let neurons = &mut self.simulation.edit()?.state.populations[proxy.0.id.index];
        (neurons.proxy_for, neurons.instance.name) = (Some(projection), name);
        Ok(proxy)
    }

    /// As [`Network::link`](crate::Network::link), with an index into `others` for each neuron or
    /// synapse.
    pub fn link(
        &mut self,
        group: impl Into<AnyGroup>,
        variable: &str,
        others: AnyPopulation,
        value: &str,
        indices: &[usize],
    ) -> Result<()> {
        let (object, there) = (self.whole(group.into(), "a link")?, self.end(others)?);
        let (column, source) = self.check_link(object, variable, &there, value)?;
        let (len, count) = (self.state().instance(object).sizes[0], there.neurons.len());
        let member = match object {
            Object::Population(_) => "neuron",
            Object::Projection(_) => "synapse",
        };
        ensure!(
            indices.len() == len,
            "the link of `{variable}` has {} indices, but there are {len} {member}s",
            indices.len()
        );
        for (position, index) in indices.iter().enumerate() {
            ensure!(
                *index < count,
                "`{variable}` of {member} {position} is linked to neuron {index}, but there are only {count}"
            );
        }
        let indices = indices
            .iter()
            .map(|&index| there.neurons.start + index as u32);
        let link = Link {
            population: there.population,
            source,
            indices: try_collect(indices, "links")?,
        };
        match object {
            Object::Population(index) => {
                self.simulation.edit()?.state.populations[index].links[column] = Some(link)
            }
            Object::Projection(index) => self.link_synapses(index, column, &link)?,
        }
        Ok(())
    }

    /// The column of a linked variable and the value that it is to show, if it can.
    fn check_link(
        &self,
        object: Object,
        variable: &str,
        there: &End,
        value: &str,
    ) -> Result<(usize, Binding)> {
        let state = self.state();
        let (ours, theirs) = (
            state.instance(object),
            &state.populations[there.population].instance,
        );
        let (owner, spec) = (&ours.name, ours.spec());
        let linked = || (spec.columns.iter().enumerate()).filter(|(_, it)| it.role == Role::Linked);
        let (column, column_spec) =
            (linked().find(|(_, it)| it.name == variable)).ok_or_else(|| {
                unknown(
                    owner,
                    "linked variable",
                    variable,
                    linked().map(|(_, it)| it.name),
                )
            })?;
        // Synapses can be linked anew, since more may have been added.
        if let Object::Population(index) = object {
            let is_free = state.populations[index].links[column].is_none();
            ensure!(is_free, "`{variable}` of {owner} is linked already");
        }
        let source = find(theirs.spec(), &theirs.name, value)?;
        let (_, unit, kind) = theirs.spec().describe(source);
        check_alike((column_spec.unit, column_spec.kind), (unit, kind), || {
            [
                format!("`{variable}` of {owner}"),
                format!("`{value}` of {}", theirs.name),
            ]
        })?;
        let is_written = spec.kernels.iter().any(|it| it.writes(Place::Own(column)));
        state.check_reach(there.population, source, is_written)?;
        ensure!(
            !state.depends_on_link(there.population, source),
            Unsupported: "`{variable}` cannot be linked to `{value}`, which depends on a link itself"
        );
        Ok((column, source))
    }

    /// Builds the projection anew, since where a link leads decides whether its tiles can run at once.
    fn link_synapses(&mut self, projection: usize, column: usize, link: &Link) -> Result<()> {
        let (state, team) = (self.state(), self.simulation.team());
        let old = &state.projections[projection];
        old.ensure_ranks_agree("the link", |hasher| {
            (column, link.population, &link.indices).hash(hasher)
        })?;
        let (mut new, list) = (
            old.emptied(state.step),
            old.export(&state.history, state.step)?,
        );
        new.links[column] = Some((link.population, link.source));
        new.ensure_distributable(&state.populations)?;
        let index = old.instance.spec().link_index(column);
        let indices = list.columns[index.expect("a synapse's link has its column")].view();
        for held in 0..list.len() {
            indices.set(
                held,
                f64::from(link.indices[list.pairs.position(held) as usize]) + 1.0,
            );
        }
        new.import(&list, old.site(state, team))?;
        self.simulation.edit()?.state.projections[projection] = new;
        Ok(())
    }
}
