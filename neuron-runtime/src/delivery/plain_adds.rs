//! Statements that only add to variables of the target, and so need no kernel.
//!
//! Each addition is made by itself and in order, so the bits are those of running the kernel.

use neuron_contract::{Amount, Precision};
use smallvec::SmallVec;

use super::way::Destination;
use crate::column::{GROUP, View};
use crate::connectivity::{Bundle, Carried, Matrix, RowPart, Targets};
use crate::error::Result;
use crate::gather::BundleContext;
use crate::gather::additions::{Each, Index, Same, Saved, Sums, add_parts, add_same};
use crate::memory::Grow;
use crate::model::Launch;
use crate::real::Number;
use crate::state::Neurons;

/// With an event for every so many targets, a test of the gate at each event costs more than putting
/// the refractory neurons back afterwards.
const TARGETS_PER_EVENT: usize = 2;

#[derive(Clone, Copy)]
enum Weight {
    Same(f64),
    /// A column of the synapses, times 1 or -1.
    Each(usize, f64),
}

struct Add {
    population: usize,
    /// The start of the bundle's tile.
    first: u32,
    column: usize,
    gate: Option<usize>,
    weight: Weight,
}

impl Add {
    /// The target variable and its gate, from the start of the bundle's tile.
    #[inline(always)]
    fn views<'a>(&self, populations: &'a [Neurons]) -> (View<'a>, Option<View<'a>>) {
        let view = |column| populations[self.population].view(column, self.first);
        (view(self.column), self.gate.map(view))
    }

    fn deliver<R: Number, I: Index>(
        &self,
        context: BundleContext<'_>,
        targets: &[I],
        parts: &[RowPart],
        saved: &mut Saved,
    ) {
        let (values, gate) = self.views(context.populations);
        let (sums, len) = (Sums::new(values, gate), context.bundle.tile.len());
        let add = |sums| match self.weight {
            Weight::Same(weight) => add_parts(sums, parts, targets, Same(R::narrowed(weight))),
            Weight::Each(column, sign) => {
                let weights = Each(context.bundle.columns[column].slice(), R::narrowed(sign));
                add_parts(sums, parts, targets, weights);
            }
        };
        let events = || parts.iter().map(|it| it.positions().len()).sum::<usize>();
        if gate.is_some() && saved.capacity() >= len && events() * TARGETS_PER_EVENT >= len {
            sums.without_gate(len, saved, add);
        } else {
            add(sums);
        }
    }
}

/// The additions that make up a pathway.
pub(super) struct PlainAdds(SmallVec<[Add; 1]>);

impl PlainAdds {
    /// For a pathway that does nothing but add.
    pub(super) fn new(to: Destination<'_>) -> Self {
        let context = to.context();
        let (synapses, populations) = (context.synapses, context.populations);
        let adds = synapses.plain_adds(to.pathway).unwrap_or_default();
        let launch = Launch::new(&synapses.instance, to.spec().kernel);
        let add = |(column, amount)| Add {
            population: synapses.post.population,
            first: context.bundle.tile.start,
            column,
            gate: populations[synapses.post.population].gate_of(column),
            weight: match amount {
                Amount::Uniform(index) => Weight::Same(launch.uniform(index)),
                Amount::Column(column) => Weight::Each(column, 1.0),
                Amount::NegatedColumn(column) => Weight::Each(column, -1.0),
            },
        };
        Self(adds.into_iter().map(add).collect())
    }

    /// Working space for [`Self::deliver`], if the synapses are many enough to gain from it.
    pub(super) fn working_space(&self, context: BundleContext<'_>) -> Result<Saved> {
        let (len, mut saved) = (context.bundle.tile.len(), Vec::new());
        if self.0.iter().any(|add| add.gate.is_some()) && context.bundle.len >= 16 * len {
            saved.try_grow(len.next_multiple_of(GROUP), "refractory neurons")?;
        }
        Ok(saved)
    }

    #[inline]
    pub(super) fn deliver(&self, context: BundleContext<'_>, parts: &[RowPart], saved: &mut Saved) {
        for add in &self.0 {
            match (
                context.synapses.instance.setup.precision,
                &context.bundle.sparse().targets,
            ) {
                (Precision::Single, Targets::Short(targets)) => {
                    add.deliver::<f32, _>(context, targets, parts, saved)
                }
                (Precision::Single, Targets::Long(targets)) => {
                    add.deliver::<f32, _>(context, targets, parts, saved)
                }
                (Precision::Double, Targets::Short(targets)) => {
                    add.deliver::<f64, _>(context, targets, parts, saved)
                }
                (Precision::Double, Targets::Long(targets)) => {
                    add.deliver::<f64, _>(context, targets, parts, saved)
                }
            }
        }
    }

    #[inline]
    pub(super) fn deliver_carried(&self, context: BundleContext<'_>, events: &[Carried]) {
        if !events.is_empty() {
            self.deliver_each(context, events);
        }
    }

    #[cold]
    fn deliver_each(&self, context: BundleContext<'_>, events: &[Carried]) {
        for event in events {
            let synapse = || (context.bundle, event.synapse as usize);
            self.deliver_one(context.populations, event.target, synapse);
        }
    }

    /// Delivers one event. Its synapse is asked for only if that has a weight of its own.
    #[inline(always)]
    pub(super) fn deliver_one<'a>(
        &self,
        populations: &[Neurons],
        target: u32,
        synapse: impl Fn() -> (&'a Bundle, usize),
    ) {
        for add in &self.0 {
            let amount = match add.weight {
                Weight::Same(weight) => weight,
                Weight::Each(column, sign) => {
                    let (bundle, synapse) = synapse();
                    sign * bundle.columns[column].get(synapse)
                }
            };
            let (values, gate) = add.views(populations);
            add_same(values, gate, &[target], amount);
        }
    }

    /// Makes uniform additions at these targets.
    #[inline(always)]
    pub(super) fn deliver_to(&self, populations: &[Neurons], targets: &[u16]) {
        for add in &self.0 {
            let Weight::Same(weight) = add.weight else {
                unreachable!("only uniform additions are joined")
            };
            let (values, gate) = add.views(populations);
            add_same(values, gate, targets, weight);
        }
    }

    pub(super) fn deliver_matrix(
        &self,
        context: BundleContext<'_>,
        matrix: &Matrix,
        sources: &[u32],
    ) {
        let setup = context.synapses.instance.setup;
        let rows = (
            &matrix.words[..],
            matrix.words_per_row,
            matrix.sources.start,
        );
        for add in &self.0 {
            let Weight::Same(weight) = add.weight else {
                unreachable!("the synapses of a matrix have no variables");
            };
            let (values, gate) = add.views(context.populations);
            match setup.precision {
                Precision::Single => {
                    values.add_arrivals(setup.isa, rows, sources, weight as f32, gate)
                }
                Precision::Double => values.add_arrivals(setup.isa, rows, sources, weight, gate),
            }
        }
    }
}
