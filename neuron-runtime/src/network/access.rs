//! Setting and reading variables, parameters and tables.

use super::Network;
use crate::by_name::AnyValues;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::{Group, Population};
use crate::model::names::{Readable, Settable, Shared, StoredVariable, TableName, Target};
use crate::model::{Compiled, NeuronModel};
use crate::real::Real;
use crate::table::Table;
use crate::units::Value;
use crate::values::{IntoValues, Source, Values};

impl<R: Real> Network<R> {
    /// Sets a variable of neurons or synapses: to one value, a list, or draws from a distribution.
    /// A parameter or a shared variable takes one value.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// # neuron_model! { struct Cell { equations: { v : volt; }, } }
    /// # let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add(Cell::default(), 4)?;
    /// net.set(cells, Cell::v, Uniform::new(-60.0 * mV, -50.0 * mV))?;
    /// net.set(cells.slice(..2), Cell::v, [1.0 * volt, 2.0 * volt])?;
    /// net.set_with(cells.slice(2..), Cell::v, |i| i as f64 * volt)?;
    /// assert_eq!(net.values(cells, Cell::v)?, [1.0, 2.0, 0.0, 1.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a list has the wrong length, a distribution makes no sense, or a value is NaN or too large
    /// for the precision. Infinity is allowed, as for a threshold that is never reached.
    pub fn set<G: Group, T: Value>(
        &mut self,
        group: G,
        variable: impl Settable<G::Model, T>,
        values: impl IntoValues<T>,
    ) -> Result<()> {
        let values: Values<T> = values.into();
        match variable.__target() {
            Target::Variable(variable) => self.inner.set(group.erased(), variable.name(), values),
            Target::Shared(shared) => self.set_shared(group, shared, one_for_all(&values)?),
            Target::Parameter(setter) => {
                let value = one_for_all(&values)?;
                self.set_parameters(group, |model| setter(model, value))
            }
        }
    }

    /// Sets a variable from a closure, which gets a neuron's index `i` or a synapse's `(i, j)`.
    ///
    /// # Errors
    /// If a value is NaN or too large for the precision.
    pub fn set_with<G: Group, T: Value>(
        &mut self,
        group: G,
        variable: impl StoredVariable<G::Model, T>,
        value: impl Fn(G::Index) -> T + Send + Sync,
    ) -> Result<()> {
        let source = Source::of_each(move |i, j| value(G::__index(i, j)).to_si());
        self.inner.set(
            group.erased(),
            variable.__variable().name(),
            AnyValues::new(source, T::EXPONENTS),
        )
    }

    /// Sets a `(shared)` variable.
    ///
    /// # Errors
    /// If the group is a slice, or the value is NaN.
    pub fn set_shared<G: Group, T: Value>(
        &mut self,
        group: G,
        variable: Shared<G::Model, T>,
        value: T,
    ) -> Result<()> {
        self.inner.set_shared(
            group.erased(),
            G::Model::SPEC.shared[variable.0].name,
            value,
        )
    }

    /// Changes parameters: `net.set_parameters(cells, |lif| lif.tau(5.0 * ms))`. Those that are
    /// defined from them follow, unless they have been set themselves.
    ///
    /// # Errors
    /// If the group is a slice, a parameter is NaN, or a synapse model is bound to other variables.
    pub fn set_parameters<G: Group>(
        &mut self,
        group: G,
        change: impl FnOnce(G::Model) -> G::Model,
    ) -> Result<()> {
        let instance = self.inner.instance(group.erased())?;
        let mut old: G::Model = instance
            .definition
            .value()
            .expect("a handle has the type of its model");
        old.given_mut().copy_from_slice(&instance.given);
        let new = change(old);
        ensure!(
            old.bindings() == new.bindings(),
            "the synapses of {} cannot be bound to other variables",
            instance.name
        );
        self.inner.replace_parameters(group.erased(), new.given())
    }

    /// Gives a table of the model its data.
    ///
    /// # Errors
    /// If the group is a slice, or the table is empty, ragged, not of the kind declared, or read
    /// at `i` or `j` and too narrow for that.
    pub fn set_table<G: Group, T: Value>(
        &mut self,
        group: G,
        name: TableName<G::Model, T>,
        table: Table<T>,
    ) -> Result<()> {
        self.inner
            .set_table(group.erased(), G::Model::SPEC.tables[name.0].name, table)
    }

    /// Names a population or projection, for messages and files.
    ///
    /// # Errors
    /// If the group is a slice, or another has that name.
    pub fn set_name(&mut self, group: impl Group, name: impl Into<String>) -> Result<()> {
        self.inner.set_name(group.erased(), name)
    }

    /// Lends the values of a neuron variable: the simulator's own memory, in SI units.
    ///
    /// An `f32` network keeps a variable in seconds with 64 bits, and lends a rounded copy of it.
    /// [`read`](Self::read) gives all its bits.
    ///
    /// # Errors
    /// If the handle is another network's, or a slice is out of range.
    pub fn values<M: NeuronModel, T: Value>(
        &self,
        neurons: Population<M>,
        variable: impl StoredVariable<M, T>,
    ) -> Result<&[T::Stored<R>]> {
        let (column, range) = self
            .inner
            .lend(neurons.untyped(), variable.__variable().name())?;
        Ok(&column
            .try_slice()
            .expect("a variable is stored as its type says")[range])
    }

    /// Copies out any variable or subexpression, in SI units, for each neuron or for each synapse
    /// in the order of [`pairs`](Self::pairs). Booleans are 0 or 1.
    ///
    /// # Errors
    /// If the value depends on a table or a link that has not been given, or memory cannot hold
    /// the copy.
    pub fn read<G: Group, T: Value>(
        &self,
        group: G,
        value: impl Readable<G::Model, T>,
    ) -> Result<Vec<f64>> {
        self.inner.read(group.erased(), self.name_of(group, value)?)
    }
}

fn one_for_all<T: Value>(values: &Values<T>) -> Result<T> {
    let Source::Constant(value) = values.0 else {
        let message = "a parameter or a shared variable has one value for all: to give each neuron or \
                       synapse its own, declare it in `equations:`, as in `tau : second (constant)`";
        return Err(Error::new(ErrorKind::InvalidInput, message));
    };
    Ok(T::from_si(value))
}
