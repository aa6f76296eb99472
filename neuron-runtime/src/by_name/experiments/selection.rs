//! Selections: neurons or synapses that are chosen by a list, a mask or a condition.

use std::collections::HashMap;
use std::sync::Arc;

use crate::by_name::{AnyGroup, AnyNetwork, AnyPopulation, AnyProjection, AnyValues};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::{AnyHandle, Id, NeuronRange, Population, Projection, Sealed};
use crate::memory::{Grow, try_collect, try_to_vec, try_zeros};
use crate::state::Object;
use crate::threads::lock;
use crate::values::{List, Source, Subset};

const WHAT: &str = "chosen neurons or synapses";

/// The lists behind the handles of selections, which cannot hold them and still be `Copy`.
#[derive(Default)]
pub(in crate::by_name) struct Selections {
    lists: HashMap<usize, Selection>,
    made: usize,
}

#[derive(Clone)]
struct Selection {
    /// The population, slice or projection that it was chosen from, and its size at that time.
    parent: AnyGroup,
    parent_len: usize,
    indices: Arc<[u32]>,
}

impl AnyNetwork {
    /// As [`Network::select`](crate::Network::select).
    pub fn select<G: AnyHandle>(
        &self,
        group: G,
        indices: impl IntoIterator<Item = usize>,
    ) -> Result<G> {
        Ok(group.like(self.select_places(group.erased(), &mut indices.into_iter())?))
    }

    /// As [`Network::select_mask`](crate::Network::select_mask).
    pub fn select_mask<G: AnyHandle>(
        &self,
        group: G,
        mask: impl IntoIterator<Item = bool>,
    ) -> Result<G> {
        let (mask, len) = (
            try_collect(mask, WHAT)?,
            self.subset(group.erased())?.1.len(),
        );
        ensure!(
            mask.len() == len,
            "the mask has {} entries, but there are {len} to choose from",
            mask.len()
        );
        self.select(group, (0..len).filter(|&place| mask[place]))
    }

    /// The members for which a condition such as `"v > El and i < 100"` holds now. It is any
    /// [`AnyValues`] that are true or false.
    ///
    /// # Errors
    /// If the condition has a mistake, or gives other numbers than 0 and 1.
    pub fn select_where<'a, G: AnyHandle>(
        &mut self,
        group: G,
        condition: impl Into<AnyValues<'a>>,
    ) -> Result<G> {
        let (erased, what) = (group.erased(), "the condition");
        let source = self.resolve_for(erased, condition.into(), what, [0.0; 7])?;
        let answers = self.evaluate(erased, &source, what)?;
        ensure!(
            answers.iter().all(|&it| it == 0.0 || it == 1.0),
            "the condition gives a number that is neither true nor false: compare it with something"
        );
        if source.draws() {
            self.simulation.use_key(self.subset(erased)?.0);
        }
        self.select_mask(group, answers.iter().map(|&it| it != 0.0))
    }

    /// As [`Network::indices`](crate::Network::indices).
    pub fn indices(&self, group: impl Into<AnyGroup>) -> Result<Vec<usize>> {
        let (_, members) = self.subset(group.into())?;
        try_collect(members.indices().map(|index| index as usize), WHAT)
    }

    /// As [`Network::release`](crate::Network::release).
    pub fn release(&self, selection: impl Into<AnyGroup>) {
        let Id {
            network, selection, ..
        } = selection.into().id();
        if let Some(key) = selection.filter(|_| network == self.id) {
            lock(&self.selections).lists.remove(&key);
        }
    }

    fn select_places(
        &self,
        group: AnyGroup,
        places: &mut dyn Iterator<Item = usize>,
    ) -> Result<AnyGroup> {
        let (parent, (_, among)) = (self.parent(group)?, self.subset(group)?);
        let (mut indices, count) = (Vec::new(), among.len());
        for place in places {
            ensure!(
                place < count,
                "cannot choose number {place}: there are only {count}"
            );
            indices.try_push(among.index(place), WHAT)?;
        }
        if !indices.is_sorted_by(|a, b| a < b) {
            let mut sorted = try_to_vec(&indices, WHAT)?;
            sorted.sort_unstable();
            for pair in sorted.windows(2) {
                ensure!(pair[0] != pair[1], "the index {} is chosen twice", pair[0]);
            }
        }
        let (mut selections, len) = (lock(&self.selections), indices.len());
        let key = selections.made;
        selections.made += 1;
        let selection = Selection {
            parent,
            parent_len: among.span.len(),
            indices: indices.into(),
        };
        selections.lists.insert(key, selection);
        let id = Id {
            selection: Some(key),
            ..parent.id()
        };
        let (start, misfit) = (0, None);
        Ok(match parent {
            AnyGroup::Neurons(_) => AnyGroup::Neurons(Population::new(NeuronRange {
                id,
                start,
                len,
                misfit,
            })),
            AnyGroup::Synapses(_) => AnyGroup::Synapses(Projection::new(id)),
        })
    }

    fn selection(&self, group: AnyGroup) -> Result<Option<Selection>> {
        let Id {
            network, selection, ..
        } = group.id();
        // A foreign handle is refused where it is used.
        let Some(key) = selection.filter(|_| network == self.id) else {
            return Ok(None);
        };
        let found = lock(&self.selections).lists.get(&key).cloned();
        let released = || Error::new(ErrorKind::InvalidInput, "this selection has been released");
        found.ok_or_else(released).map(Some)
    }

    /// What a selection was chosen from. Any other group is its own parent.
    pub(crate) fn parent(&self, group: AnyGroup) -> Result<AnyGroup> {
        Ok(self.selection(group)?.map_or(group, |it| it.parent))
    }

    pub(in crate::by_name) fn whole_projection(
        &self,
        synapses: AnyProjection,
    ) -> Result<AnyProjection> {
        Ok(synapses.like(self.parent(synapses.into())?))
    }

    /// The object of any group, and which of its members the group has.
    pub(crate) fn subset(&self, group: AnyGroup) -> Result<(Object, Subset)> {
        let (object, span) = self.group(self.parent(group)?)?;
        let listed = self.listed(group, span.len())?;
        Ok((object, Subset { span, listed }))
    }

    /// The parent of some neurons, which may be a proxy, and which of it they are.
    pub(in crate::by_name) fn chosen(
        &self,
        neurons: AnyPopulation,
    ) -> Result<(AnyPopulation, Subset)> {
        let parent = neurons.like(self.parent(neurons.into())?);
        let span = self.end(parent)?.neurons;
        let listed = self.listed(neurons.into(), span.len())?;
        Ok((parent, Subset { span, listed }))
    }

    fn listed(&self, group: AnyGroup, parent_len: usize) -> Result<Option<Arc<[u32]>>> {
        let Some(selection) = self.selection(group)? else {
            return Ok(None);
        };
        ensure!(
            selection.parent_len == parent_len,
            "synapses have been added or pruned since this selection was made: select them again"
        );
        let Some(range) = group.neurons().map(|it| it.0) else {
            return Ok(Some(selection.indices));
        };
        let [start, end, len] = range.misfit.unwrap_or_default();
        ensure!(
            range.misfit.is_none(),
            "the slice {start}..{end} is out of range for {len} chosen neurons"
        );
        Ok(Some(match range.len == selection.indices.len() {
            true => selection.indices,
            false => selection.indices[range.start..][..range.len].into(),
        }))
    }

    /// The value of each member of a group, from values that are resolved.
    pub(in crate::by_name) fn evaluate(
        &self,
        group: AnyGroup,
        source: &Source<'_>,
        what: &str,
    ) -> Result<Vec<f64>> {
        let (object, members) = self.subset(group)?;
        let noun = group.neurons().map_or("synapses", |_| "neurons");
        source.check(what, members.len(), noun)?;
        if let Source::List(list) = source {
            return try_to_vec(&list.values, "listed values");
        }
        let instance = self.state().instance(object);
        let (isa, key) = (instance.setup.isa, instance.fresh_key());
        let mut values = try_zeros(members.len(), "values")?;
        match (source, self.parent(group)?) {
            (Source::Constant(value), _) => values.fill(*value),
            (_, AnyGroup::Neurons(_)) => source.fill_neurons(isa, key, &members, &mut values)?,
            (_, AnyGroup::Synapses(all)) => {
                source.fill_synapses(isa, key, (&members, &self.pairs(all)?), &mut values)?;
            }
        }
        Ok(values)
    }

    /// Values for a whole projection: new ones for a selection of it, and else the `old` ones.
    pub(in crate::by_name) fn merge(
        &self,
        selection: AnyGroup,
        mut old: Vec<f64>,
        source: &Source<'_>,
        what: &str,
    ) -> Result<Source<'static>> {
        let (new, (_, chosen)) = (
            self.evaluate(selection, source, what)?,
            self.subset(selection)?,
        );
        (chosen.indices().zip(new)).for_each(|(position, value)| old[position as usize] = value);
        Ok(Source::List(List {
            values: old,
            drew: source.draws(),
        }))
    }
}
