//! Adding and linking populations.

use super::Network;
use crate::error::Result;
use crate::handle::Population;
use crate::memory::try_collect;
use crate::model::names::{Linked, Readable};
use crate::model::{AnyModel, NeuronModel};
use crate::real::Real;
use crate::units::Value;

impl<R: Real> Network<R> {
    /// Adds `count` neurons. Their variables start at zero, or as the model's `initial:` says.
    ///
    /// # Errors
    /// If a parameter is NaN, or there are more neurons than the limit or memory allows.
    pub fn add<M: NeuronModel>(&mut self, model: M, count: usize) -> Result<Population<M>> {
        let model = AnyModel::in_precision::<M, R>(model);
        self.inner
            .add(&model, count)
            .map(|neurons| Population::new(neurons.0))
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
        let (name, value) = (
            M::SPEC.columns[variable.0].name,
            self.name_of(others, value)?,
        );
        self.inner
            .link(neurons.untyped(), name, others.untyped(), value, &indices)
    }
}
