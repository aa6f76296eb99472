//! Adding and linking populations.

use super::{Inner, Network};
use crate::error::{Result, ensure};
use crate::handle::{AnyGroup, Population, Span};
use crate::memory::try_collect;
use crate::model::NeuronModel;
use crate::model::names::{Binding, Linked, Readable};
use crate::model::spec::{Place, Role};
use crate::real::Real;
use crate::state::{History, Instance, Link, Neurons};
use crate::units::Value;

impl<R: Real> Network<R> {
    /// Adds `count` neurons. Their variables start at zero, or as the model's `initial:` says.
    ///
    /// # Errors
    /// If a parameter is NaN, or there are more neurons than the limit or memory allows.
    pub fn add<M: NeuronModel>(&mut self, model: M, count: usize) -> Result<Population<M>> {
        let core = &self.inner.core;
        let instance = Instance::of::<M, R>(
            &model,
            core.setup,
            core.populations.len(),
            core.next_population_key(),
        )?;
        self.inner.add(instance, count).map(Population::new)
    }

    /// Makes a `(linked)` variable of each neuron `i` show a value of neuron `index(i)` of `others`.
    ///
    /// # Errors
    /// If `neurons` is a slice, an index is out of range, the variable is linked already, or the
    /// value itself depends on a linked variable.
    pub fn link<M: NeuronModel, O: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        variable: Linked<M, T>,
        others: Population<O>,
        value: impl Readable<O, T>,
        index: impl FnMut(usize) -> usize,
    ) -> Result<()> {
        let indices = try_collect((0..neurons.len()).map(index), "links")?;
        self.inner
            .link(neurons.0, variable.0, others.0, value.__binding(), &indices)
    }
}

impl Inner {
    pub(super) fn add(&mut self, instance: Instance, len: usize) -> Result<Span> {
        let core = &mut self.core;
        let mut neurons = Neurons::new(instance, len, core.history.len(), core.step)?;
        neurons.owned = core.setup.ranks.share(len, core.populations.len());
        let events = neurons.instance.spec.events.iter();
        let histories = events.map(|_| History::new(len, 1));
        core.history.extend(histories.collect::<Result<Vec<_>>>()?);
        core.populations.push(neurons);
        self.engine = None;
        Ok(Span {
            id: self.id(self.core.populations.len() - 1),
            start: 0,
            len,
            misfit: None,
        })
    }

    fn link(
        &mut self,
        neurons: Span,
        column: usize,
        others: Span,
        source: Binding,
        indices: &[usize],
    ) -> Result<()> {
        self.whole(AnyGroup::Neurons(neurons), "a link")?;
        let (here, there) = (self.end(neurons)?.population, self.end(others)?);
        let populations = &mut self.core.populations;
        let (name, spec) = (
            populations[here].instance.spec.columns[column].name,
            populations[there.population].instance.spec,
        );
        ensure!(
            populations[here].links[column].is_none(),
            "`{name}` of {} is linked already",
            populations[here].instance.name
        );
        let is_linked = |column: usize| spec.columns[column].role == Role::Linked;
        let chained = match source {
            Binding::Column(column) => is_linked(column),
            Binding::Shared(_) => false,
            Binding::Formula(formula) => formula
                .spec
                .slots
                .iter()
                .any(|slot| matches!(slot.place, Place::Own(column) if is_linked(column))),
        };
        ensure!(!chained, Unsupported: "`{name}` cannot be linked to `{}`, which depends on a link itself", source.label(spec).0);
        let count = there.neurons.len();
        for (neuron, index) in indices.iter().enumerate() {
            ensure!(
                *index < count,
                "`{name}` of neuron {neuron} is linked to neuron {index}, but there are only {count}"
            );
        }
        let indices = indices
            .iter()
            .map(|&index| there.neurons.start + index as u32);
        let indices = try_collect(indices, "links")?;
        populations[here].links[column] = Some(Link {
            population: there.population,
            source,
            indices,
        });
        self.engine = None;
        Ok(())
    }
}
