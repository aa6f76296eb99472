//! The chores of an experiment: choosing members, changing values in place, and new trials.

use super::Network;
use crate::by_name::experiments::{By, Variables};
use crate::by_name::{AnyGroup, Checkpoint};
use crate::error::Result;
use crate::handle::{Group, Projection};
use crate::matrix::Matrix;
use crate::model::SynapseModel;
use crate::model::names::{Readable, StoredVariable};
use crate::real::Real;
use crate::units::Value;
use crate::values::{IntoValues, Values};

impl<R: Real> Network<R> {
    /// Chooses neurons or synapses by their positions in a group. The selection serves to set,
    /// read, drive, record and connect.
    ///
    /// Lists of values follow the selection's order. Its members keep their indices: `i` and `j`
    /// in closures, rules, pairs and spikes count as they do in the group that it was chosen from.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// # neuron_model! { struct Cell { equations: { v : volt; }, } }
    /// # let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add(Cell::default(), 4)?;
    /// let two = net.select(cells, [3, 1])?;
    /// net.set_with(two, Cell::v, |i| i as f64 * volt)?;
    /// assert_eq!(net.read(two, Cell::v)?, [3.0, 1.0]);
    ///
    /// let high = net.select_where(cells, Cell::v, |v| v > 2.0 * volt)?;
    /// net.update(high, Cell::v, |v, _| -v)?;
    /// assert_eq!(net.indices(high)?, [3]);
    /// assert_eq!(net.values(cells, Cell::v)?, [0.0, 1.0, 0.0, -3.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a position is out of range, or comes twice.
    pub fn select<G: Group>(
        &self,
        group: G,
        positions: impl IntoIterator<Item = usize>,
    ) -> Result<G> {
        Ok(group.like(self.inner.select(group.erased(), positions)?))
    }

    /// [Selects](Self::select) the members at which a mask is true.
    ///
    /// # Errors
    /// If the mask has the wrong length.
    pub fn select_mask<G: Group>(
        &self,
        group: G,
        mask: impl IntoIterator<Item = bool>,
    ) -> Result<G> {
        Ok(group.like(self.inner.select_mask(group.erased(), mask)?))
    }

    /// [Selects](Self::select) the members whose present value meets a condition.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn select_where<G: Group, T: Value>(
        &self,
        group: G,
        value: impl Readable<G::Model, T>,
        condition: impl FnMut(T) -> bool,
    ) -> Result<G> {
        let values = self.read(group, value)?.into_iter().map(T::from_si);
        self.select_mask(group, values.map(condition))
    }

    /// The index of each member of a selection. For synapses it is their position in the projection.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn indices(&self, group: impl Group) -> Result<Vec<usize>> {
        self.inner.indices(group.erased())
    }

    /// Frees the list of a selection, which takes 4 bytes a member until the network is dropped.
    /// Drives, monitors and synapses that were made with it stay as they are.
    pub fn release(&self, selection: impl Group) {
        self.inner.release(selection.erased());
    }

    /// Changes a variable in place. The closure gets each old value, with the neuron's index `i` or
    /// the synapse's `(i, j)`.
    ///
    /// # Errors
    /// If a new value is NaN or too large for the precision.
    pub fn update<G: Group, T: Value>(
        &mut self,
        group: G,
        variable: impl StoredVariable<G::Model, T>,
        mut change: impl FnMut(T, G::Index) -> T,
    ) -> Result<()> {
        let indices = match group.erased() {
            AnyGroup::Neurons(_) => self.indices(group)?.into_iter().map(|i| (i, 0)).collect(),
            AnyGroup::Synapses(synapses) => self.inner.pairs(synapses)?,
        };
        let old = self
            .read(group, variable.__variable())?
            .into_iter()
            .zip(indices);
        let new: Values<T> = old
            .map(|(old, (i, j))| change(T::from_si(old), G::__index(i, j)))
            .collect();
        self.set(group, variable.__variable(), new)
    }

    /// The sum of a value over the synapses of each source or target, in SI units.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn sums<S: SynapseModel, T: Value>(
        &self,
        synapses: Projection<S>,
        value: impl Readable<S, T>,
        by: By,
    ) -> Result<Vec<f64>> {
        (self.inner).sums(synapses.untyped(), self.name_of(synapses, value)?, by)
    }

    /// Scales a variable so that its [sum](Self::sums) is a given total: one for all sources or
    /// targets, or one for each. Synapses whose sum is zero are left as they are.
    ///
    /// ```
    /// # use neuron_runtime::{By, prelude::*};
    /// synapse_model! { struct Contact { equations: { w : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add_spike_source(2, [])?;
    /// let contacts = net.connect(cells, cells, Contact::new(), &Connect::all_to_all())?;
    /// net.set(contacts, Contact::w, [1.0, 2.0, 3.0, 2.0])?;
    /// net.normalise(contacts, Contact::w, By::Target, 1.0)?;
    /// assert_eq!(net.read_matrix(contacts, Contact::w)?.to_rows()?, [[0.25, 0.5], [0.75, 0.5]]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a list of totals has the wrong length, or they are a distribution.
    pub fn normalise<S: SynapseModel, T: Value>(
        &mut self,
        synapses: Projection<S>,
        variable: impl StoredVariable<S, T>,
        by: By,
        totals: impl IntoValues<T>,
    ) -> Result<()> {
        (self.inner).normalise(
            synapses.untyped(),
            variable.__variable().name(),
            by,
            totals.into(),
        )
    }

    /// A value of synapses as a matrix. Several synapses of one pair are added up.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_matrix<S: SynapseModel, T: Value>(
        &self,
        synapses: Projection<S>,
        value: impl Readable<S, T>,
    ) -> Result<Matrix<T>> {
        let name = self.name_of(synapses, value)?;
        Ok(self.inner.read_matrix(synapses.untyped(), name)?.retyped())
    }

    /// Gives each synapse the entry of its pair, or zero where the matrix has none.
    ///
    /// # Errors
    /// If the shape differs, or an entry that is not zero has no synapse or several.
    pub fn set_matrix<S: SynapseModel, T: Value>(
        &mut self,
        synapses: Projection<S>,
        variable: impl StoredVariable<S, T>,
        matrix: &Matrix<T>,
    ) -> Result<()> {
        (self.inner).set_matrix(synapses.untyped(), variable.__variable().name(), matrix)
    }

    /// Returns some variables, and all spikes in flight, to what they were in a checkpoint of this
    /// network. The other variables, the clock, the monitors and the random numbers go on.
    ///
    /// Neurons that are named get their refractoriness back too, and synapses their `lastupdate`
    /// with [`Variables::all`].
    ///
    /// ```
    /// # use neuron_runtime::{Variables, prelude::*, units::*};
    /// neuron_model! { struct Cell { equations: { dx/dt = 1/second : 1; dage/dt = 1/second : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().dt(1.0 * second).build()?;
    /// let cell = net.add(Cell::default(), 1)?;
    /// let start = net.store()?;
    /// for _ in 0..3 {
    ///     net.new_trial(&start, &[Variables::all_but(cell, Cell::age)])?;
    ///     net.run(2.0 * second)?;
    /// }
    /// assert_eq!([net.read(cell, Cell::x)?, net.read(cell, Cell::age)?], [[2.0], [6.0]]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the checkpoint is another network's, or lacks some of these neurons or synapses.
    pub fn new_trial(&mut self, start: &Checkpoint, variables: &[Variables]) -> Result<()> {
        self.inner.new_trial(start, variables)
    }
}
