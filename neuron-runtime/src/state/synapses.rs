//! A projection.

use std::ops::Range;

use neuron_contract::{Amount, Binding, PathwaySpec, Side};

use super::Neurons;
use crate::cluster::Call;
use crate::column::Column;
use crate::connectivity::Bundle;
use crate::error::{Result, ensure};
use crate::model::Instance;
use crate::model::bindings::find_trigger;

/// The neurons at one end of a projection.
#[derive(Clone, Debug)]
pub(crate) struct End {
    pub(crate) population: usize,
    pub(crate) neurons: Range<u32>,
}

/// When a pathway runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PathwayTiming {
    /// After the threshold that triggers it.
    Prompt,
    /// Before that threshold, so that it learns of each event at the next of the neurons' steps,
    /// which is so many of the network's later.
    Late(u64),
    /// Never. It has heard no event since `listens_from`, and those under way have stood still.
    Off,
}

/// The synapses of one model between two sets of neurons.
#[derive(Debug)]
pub(crate) struct Synapses {
    pub(crate) instance: Instance,
    pub(crate) pre: End,
    pub(crate) post: End,
    /// What each port is bound to.
    pub(crate) bindings: Vec<Binding>,
    /// For each column that is linked, the population and the value that it shows. Each synapse has
    /// its neuron there in a column of its own.
    pub(crate) links: Vec<Option<(usize, Binding)>>,
    /// For each pathway, the position of its event in [`State::history`](super::State::history).
    pub(crate) channels: Vec<usize>,
    /// For each pathway, the delay in steps if all synapses have the same.
    pub(crate) delays: Vec<Option<u32>>,
    pub(crate) timings: Vec<PathwayTiming>,
    /// Events before this step are in the bundles' `carried` lists, or are none of its concern.
    pub(crate) listens_from: u64,
    /// One for each tile of the targets; a single one if its statements cannot run in parallel.
    pub(crate) bundles: Vec<Bundle>,
}

impl Synapses {
    /// A projection that has no synapses yet.
    pub(crate) fn new(
        mut instance: Instance,
        [pre, post]: [End; 2],
        bindings: &[Binding],
        populations: &[Neurons],
        step: u64,
    ) -> Result<Self> {
        instance.sizes = [0, pre.neurons.len(), post.neurons.len()];
        instance.added_at = step;
        let mut synapses = Self {
            links: vec![None; instance.spec().columns.len()],
            delays: vec![Some(0); instance.spec().pathways.len()],
            timings: vec![PathwayTiming::Prompt; instance.spec().pathways.len()],
            instance,
            pre,
            post,
            bindings: bindings.to_vec(),
            channels: Vec::new(),
            listens_from: step,
            bundles: Vec::new(),
        };
        let channels = synapses
            .instance
            .spec()
            .pathways
            .iter()
            .map(|pathway| synapses.channel(pathway, populations));
        synapses.channels = channels.collect::<Result<_>>()?;
        synapses.check_bindings(populations)?;
        Ok(synapses)
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            instance: self.instance.clone(),
            delays: self.delays.clone(),
            bundles: self
                .bundles
                .iter()
                .map(Bundle::try_clone)
                .collect::<Result<_>>()?,
            ..self.emptied(self.listens_from)
        })
    }

    /// The same projection without its synapses.
    pub(crate) fn emptied(&self, step: u64) -> Self {
        let mut instance = self.instance.clone();
        instance.sizes[0] = 0;
        Self {
            instance,
            pre: self.pre.clone(),
            post: self.post.clone(),
            bindings: self.bindings.clone(),
            links: self.links.clone(),
            channels: self.channels.clone(),
            delays: vec![Some(0); self.delays.len()],
            timings: self.timings.clone(),
            listens_from: step,
            bundles: Vec::new(),
        }
    }

    /// The steps that pass before a pathway learns of an event.
    pub(crate) fn lateness(&self, pathway: usize) -> u64 {
        match self.timings[pathway] {
            PathwayTiming::Late(steps) => steps,
            PathwayTiming::Prompt | PathwayTiming::Off => 0,
        }
    }

    fn channel(&self, pathway: &PathwaySpec, populations: &[Neurons]) -> Result<usize> {
        let neurons = &populations[self.end(pathway.side).population];
        let (synapse, neuron) = (self.instance.spec(), &neurons.instance);
        let event = find_trigger(synapse, pathway, neuron.spec(), &neuron.name)?;
        Ok(neurons.first_channel + event)
    }

    /// Takes the infinite values that a column has now to be there on purpose. All ranks have to
    /// call it.
    pub(crate) fn accept_infinities(&mut self, column: usize) {
        if self.instance.spec().columns[column].is_real_variable() {
            let mut parts = self.bundles.iter().map(|bundle| &bundle.columns[column]);
            let found = parts.any(Column::has_infinity);
            self.instance.given_infinity[column] =
                self.instance.setup.ranks.any(Call::Build, found);
        }
    }

    /// Refuses a linked variable that does not lead every synapse to a neuron. All ranks have to
    /// call it.
    pub(crate) fn check_link(&self, column: usize, populations: &[Neurons]) -> Result<()> {
        let Some(index) = self.instance.spec().link_index(column) else {
            return Ok(());
        };
        let is_whole = self.links[column].is_some_and(|(population, _)| {
            let mut indices = self
                .bundles
                .iter()
                .flat_map(|it| it.columns[index].slice::<i32>());
            indices.all(|&it| it >= 1 && it as usize <= populations[population].len)
        });
        ensure!(
            self.instance.setup.ranks.all(Call::Read, is_whole),
            "the linked variable `{}` of {} has no source, or none for its newer synapses: give it with `link` first",
            self.instance.spec().columns[column].name,
            self.instance.name
        );
        Ok(())
    }

    pub(crate) fn check_links(&self, populations: &[Neurons]) -> Result<()> {
        (0..self.links.len()).try_for_each(|column| self.check_link(column, populations))
    }

    /// The synapses of all ranks.
    pub(crate) fn len(&self) -> usize {
        self.instance.sizes[0]
    }

    /// The synapses of this rank.
    pub(crate) fn held(&self) -> usize {
        self.bundles.iter().map(|bundle| bundle.len).sum()
    }

    #[inline]
    pub(crate) fn end(&self, side: Side) -> &End {
        match side {
            Side::Pre => &self.pre,
            Side::Post => &self.post,
        }
    }

    /// Whether the synapses are stored in the order in which this pathway reaches them.
    pub(crate) fn is_primary(&self, pathway: usize) -> bool {
        pathway == 0 && self.instance.spec().pathways[0].side == Side::Pre
    }

    /// The target column and amount of each addition, if a pathway does nothing else.
    pub(crate) fn plain_adds(&self, pathway: usize) -> Option<Vec<(usize, Amount)>> {
        let mut adds: Vec<(usize, Amount)> = Vec::new();
        for &(port, amount) in self.instance.spec().pathways[pathway].plain_adds {
            match self.bindings[port] {
                // Two additions to one variable would have to alternate.
                Binding::Column(column) if adds.iter().all(|add| add.0 != column) => {
                    adds.push((column, amount))
                }
                _ => return None,
            }
        }
        (self.is_primary(pathway) && !adds.is_empty()).then_some(adds)
    }

    /// Calls `visit` with each synapse of a bundle, and its delay on a pathway in steps.
    pub(crate) fn each_delay(
        &self,
        bundle: &Bundle,
        pathway: usize,
        mut visit: impl FnMut(usize, u32),
    ) {
        match (self.delays[pathway], &bundle.paths[pathway].delays) {
            (Some(delay), _) => (0..bundle.len).for_each(|synapse| visit(synapse, delay)),
            (None, Some(held)) => (0..)
                .zip(held)
                .for_each(|(synapse, &delay)| visit(synapse, delay)),
            (None, None) => {
                let rows = &bundle.sparse().rows;
                (rows.neurons()).for_each(|source| rows.each_delay(source, 0, &mut visit));
            }
        }
    }

    /// The shortest and the longest delay of a pathway, in steps.
    pub(crate) fn delay_bounds(&self, pathway: usize) -> (u32, u32) {
        if let Some(delay) = self.delays[pathway] {
            return (delay, delay);
        }
        let bounds = self
            .bundles
            .iter()
            .filter_map(|bundle| bundle.paths[pathway].delay_bounds);
        bounds
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0, 0))
    }
}

impl Column {
    fn has_infinity(&self) -> bool {
        // Without a branch, these loops use vectors.
        match self.try_slice::<f32>() {
            Some(values) => (values.iter()).fold(false, |found, value| found | value.is_infinite()),
            None => {
                (self.slice::<f64>().iter()).fold(false, |found, value| found | value.is_infinite())
            }
        }
    }
}
