//! Input that only adds to a variable, which needs no kernel. Each addition is made by itself and
//! in order, so the bits are those of the general path.

use std::ops::Range;

use neuron_lanes::bulk;
use smallvec::SmallVec;

use super::flight::Span;
use super::scatter::{Each, Index, Same, Sums, add_same, add_spans};
use super::scope::Scope;
use super::{Now, Task};
use crate::column::{Column, Format, GROUP, View};
use crate::error::Result;
use crate::launch::Launch;
use crate::model::spec::Amount;
use crate::real::{Number, Precision};
use crate::state::{Core, Neurons};
use crate::wiring::{Carried, Targets, Wiring};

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

    fn deliver<R: Number, I: Index>(&self, scope: Scope<'_>, targets: &[I], spans: &[Span]) {
        let (values, gate) = self.views(scope.populations);
        let sums = Sums::new(values, gate);
        match self.weight {
            Weight::Same(weight) => add_spans(sums, spans, targets, Same(R::narrowed(weight))),
            Weight::Each(column, sign) => {
                let weights = Each(scope.bundle.columns[column].slice(), R::narrowed(sign));
                add_spans(sums, spans, targets, weights);
            }
        }
    }
}

/// The additions that make up a pathway.
pub(super) struct PlainAdds(SmallVec<[Add; 1]>);

impl PlainAdds {
    pub(super) fn new(scope: Scope<'_>, pathway: usize) -> Option<Self> {
        let Scope {
            synapses,
            populations,
            ..
        } = scope;
        let adds = synapses.plain_adds(pathway)?;
        let launch = Launch::of(
            &synapses.instance,
            synapses.instance.spec.pathways[pathway].kernel,
        );
        let add = |(column, amount)| Add {
            population: synapses.post.population,
            first: scope.bundle.tile.start,
            column,
            gate: populations[synapses.post.population].gate_of(column),
            weight: match amount {
                Amount::Uniform(index) => Weight::Same(launch.uniform(index)),
                Amount::Column(column) => Weight::Each(column, 1.0),
                Amount::NegatedColumn(column) => Weight::Each(column, -1.0),
            },
        };
        Some(Self(adds.into_iter().map(add).collect()))
    }

    #[inline]
    pub(super) fn deliver(&self, scope: Scope<'_>, spans: &[Span]) {
        for add in &self.0 {
            match (
                scope.synapses.instance.setup.precision,
                &scope.bundle.sparse().targets,
            ) {
                (Precision::Single, Targets::Short(targets)) => {
                    add.deliver::<f32, _>(scope, targets, spans)
                }
                (Precision::Single, Targets::Long(targets)) => {
                    add.deliver::<f32, _>(scope, targets, spans)
                }
                (Precision::Double, Targets::Short(targets)) => {
                    add.deliver::<f64, _>(scope, targets, spans)
                }
                (Precision::Double, Targets::Long(targets)) => {
                    add.deliver::<f64, _>(scope, targets, spans)
                }
            }
        }
    }

    pub(super) fn deliver_one(&self, scope: Scope<'_>, event: &Carried) {
        for add in &self.0 {
            let amount = match add.weight {
                Weight::Same(weight) => weight,
                Weight::Each(column, sign) => {
                    sign * scope.bundle.columns[column].get(event.synapse as usize)
                }
            };
            let (values, gate) = add.views(scope.populations);
            add_same(values, gate, &[event.target], amount);
        }
    }

    /// Whether no addition depends on the synapse.
    pub(super) fn are_uniform(&self) -> bool {
        self.0
            .iter()
            .all(|add| matches!(add.weight, Weight::Same(_)))
    }

    /// Makes uniform additions at these targets.
    #[inline(always)]
    pub(super) fn deliver_to(&self, populations: &[Neurons], targets: &[u16]) {
        for add in &self.0 {
            let Weight::Same(weight) = add.weight else {
                unreachable!("only uniform additions are lined up")
            };
            let (values, gate) = add.views(populations);
            add_same(values, gate, targets, weight);
        }
    }

    pub(super) fn deliver_matrix(&self, scope: Scope<'_>, sources: &[u32]) {
        fn typed<R: Number>(add: &Add, scope: Scope<'_>, sources: &[u32]) {
            let (Wiring::Matrix(matrix), Weight::Same(weight)) = (&scope.bundle.wiring, add.weight)
            else {
                unreachable!("the synapses of a matrix have no variables");
            };
            let ((values, gate), isa) = (
                add.views(scope.populations),
                scope.synapses.instance.setup.isa,
            );
            // SAFETY: the closure uses no other view.
            unsafe {
                values.lend(matrix.words_per_row * GROUP, gate, |values, gate| {
                    let first = matrix.sources.start;
                    bulk::add_arrivals(
                        isa,
                        &matrix.words,
                        matrix.words_per_row,
                        sources,
                        first,
                        R::narrowed(weight),
                        values,
                        gate,
                    );
                });
            }
        }
        for add in self.0.iter().filter(|_| !sources.is_empty()) {
            match scope.synapses.instance.setup.precision {
                Precision::Single => typed::<f32>(add, scope, sources),
                Precision::Double => typed::<f64>(add, scope, sources),
            }
        }
    }
}

/// Poisson input to part of a tile.
pub(super) struct Poisson {
    input: usize,
    /// The start of the first group that it touches.
    first: u32,
    gate: Option<usize>,
    /// The neurons that get it, and those of them that take input now.
    members: Column,
    open: Column,
}

impl Poisson {
    pub(super) fn new(core: &Core, index: usize, neurons: Range<u32>) -> Result<Self> {
        let input = &core.inputs[index];
        let first = neurons.start / GROUP as u32 * GROUP as u32;
        let members = Column::zeroed(
            Format::Bits,
            ((neurons.end - first) as usize).next_multiple_of(GROUP),
        )?;
        neurons.for_each(|neuron| members.view().set((neuron - first) as usize, 1.0));
        let gate = core.populations[input.population].gate_of(input.column);
        Ok(Self {
            input: index,
            first,
            gate,
            open: members.try_clone()?,
            members,
        })
    }

    fn add<R: Number>(&self, now: &Now<'_>) {
        let input = &now.core.inputs[self.input];
        let values = now.populations[input.population].view(input.column, self.first);
        // SAFETY: the closure uses no other view.
        unsafe {
            values.lend(self.open.len(), Some(self.open.view()), |values, open| {
                bulk::add_counts(
                    now.core.setup.isa,
                    &input.counts,
                    input.key,
                    now.step,
                    self.first,
                    R::narrowed(input.weight),
                    values,
                    open,
                );
            });
        }
    }
}

impl Task for Poisson {
    fn run(&mut self, now: &mut Now<'_>) {
        if let Some(gate) = self.gate {
            let gate = now.populations[now.core.inputs[self.input].population]
                .view(gate, self.first)
                .words();
            let words = self
                .open
                .view()
                .words()
                .iter()
                .zip(self.members.view().words())
                .zip(gate);
            words
                .take(self.open.len() / GROUP)
                .for_each(|((open, members), gate)| open.set(members.get() & gate.get()));
        }
        let input = &now.core.inputs[self.input];
        match now.populations[input.population].columns[input.column].format() {
            Format::F32 => self.add::<f32>(now),
            _ => self.add::<f64>(now),
        }
    }
}
