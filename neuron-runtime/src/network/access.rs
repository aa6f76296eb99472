//! Setting and reading variables, parameters and tables.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Inner, Network};
use crate::engine::{read_neurons, read_synapses};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::{AnyGroup, Group, Population};
use crate::memory::{try_collect, try_zeros};
use crate::model::NeuronModel;
use crate::model::kernel::Compiled;
use crate::model::names::{Binding, Readable, Shared, TableName, Variable};
use crate::model::spec::{Place, Role};
use crate::real::Real;
use crate::state::Object;
use crate::table::Table;
use crate::units::Value;
use crate::values::{IntoValues, Source};

impl<R: Real> Network<R> {
    /// Sets a variable of neurons or synapses: to one value, a list, or draws from a distribution.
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
        variable: Variable<G::Model, T>,
        values: impl IntoValues<T>,
    ) -> Result<()> {
        self.inner.set(group.erased(), variable.0, &values.into().0)
    }

    /// Sets a variable from a closure, which gets a neuron's index `i` or a synapse's `(i, j)`.
    ///
    /// # Errors
    /// If a value is NaN or too large for the precision.
    pub fn set_with<G: Group, T: Value>(
        &mut self,
        group: G,
        variable: Variable<G::Model, T>,
        value: impl Fn(G::Index) -> T + Send + Sync,
    ) -> Result<()> {
        self.inner.set(
            group.erased(),
            variable.0,
            &Source::Function(Arc::new(move |i, j| value(G::__index(i, j)).to_si())),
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
        self.inner
            .set_shared(group.erased(), variable.0, value.to_si())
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
        let object = self.inner.whole(group.erased(), "parameters")?;
        let instance = self.inner.core.instance(object);
        let old = instance.model::<G::Model>();
        let new = change(old);
        ensure!(
            old.bindings() == new.bindings(),
            "the synapses of {} cannot be bound to other variables",
            instance.name
        );
        self.inner.set_parameters(object, new.given())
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
        let object = self.inner.whole(group.erased(), "a table")?;
        let instance = self.inner.core.instance_mut(object);
        let spec = &instance.spec.tables[name.0];
        let data = table.into_data(spec.name, spec.indexed, instance.setup.dt)?;
        let [size, sources, targets] = instance.sizes;
        let counts = match object {
            Object::Population(_) => [(size, "neurons"); 2],
            Object::Projection(_) => [(sources, "sources"), (targets, "targets")],
        };
        for ((count, what), _) in counts.into_iter().zip(spec.read_at).filter(|entry| entry.1) {
            ensure!(
                data.width >= count,
                "each row of the table `{}` has {} values, but it is read at each of {count} {what}",
                spec.name,
                data.width
            );
        }
        instance.tables[name.0] = data;
        self.inner.forget_device();
        Ok(())
    }

    /// Names a population or projection, for messages and files.
    ///
    /// # Errors
    /// If the group is a slice, or another has that name.
    pub fn set_name(&mut self, group: impl Group, name: impl Into<String>) -> Result<()> {
        let object = self.inner.whole(group.erased(), "the name")?;
        let (name, core) = (name.into(), &mut self.inner.core);
        let is_taken = core
            .objects()
            .any(|other| other != object && core.instance(other).name == name);
        ensure!(
            !is_taken,
            "another population or projection is called {name:?} already"
        );
        core.instance_mut(object).name = name;
        Ok(())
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
        variable: Variable<M, T>,
    ) -> Result<&[T::Stored<R>]> {
        let end = self.inner.end(neurons.0)?;
        let all = self.inner.core.populations[end.population]
            .lendable(variable.0)?
            .try_slice();
        Ok(&all.expect("a variable is stored as its type says")
            [end.neurons.start as usize..end.neurons.end as usize])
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
        self.inner.read(group.erased(), value.__binding())
    }
}

impl Inner {
    fn set(&mut self, group: AnyGroup, column: usize, source: &Source<'_>) -> Result<()> {
        let (population, neurons) = match self.group(group)? {
            (Object::Population(population), neurons) => {
                (&mut self.core.populations[population], neurons)
            }
            (Object::Projection(projection), _) => {
                let synapses = &mut self.core.projections[projection];
                let had_infinity = synapses.instance.given_infinity[column];
                synapses.set(column, source, &self.team)?;
                synapses.accept_infinities(column);
                if had_infinity != synapses.instance.given_infinity[column] {
                    self.engine = None;
                }
                return Ok(());
            }
        };
        let (instance, len) = (&mut population.instance, neurons.len());
        let spec = &instance.spec.columns[column];
        source.check(&format!("`{}`", spec.name), len, "neurons")?;
        let what = format!("new values of `{}`", spec.name);
        let values: Cow<'_, [f64]> = match source {
            Source::Constant(value) => try_collect(std::iter::repeat_n(*value, len), &what)?.into(),
            Source::List(values) => values.into(),
            Source::Refused(error) => return Err(error.clone()),
            Source::Function(value) => try_collect((0..len).map(|i| value(i, 0)), &what)?.into(),
            Source::Random(law) => {
                let mut values = try_zeros(len, &what)?;
                law.fill_neurons(
                    instance.setup.isa,
                    instance.fresh_key(),
                    neurons.start,
                    &mut values,
                );
                values.into()
            }
        };
        let nan = values.iter().position(|value| value.is_nan());
        ensure!(
            nan.is_none(),
            "the value for `{}` of neuron {} is NaN",
            spec.name,
            nan.unwrap_or(0)
        );
        let format = population.columns[column].format();
        if let Some(neuron) = values.iter().position(|&value| format.overflows(value)) {
            let message = format!(
                "the value {:e} for `{}` of neuron {neuron} is too large for f32",
                values[neuron], spec.name
            );
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        let had_infinity = instance.given_infinity[column];
        population.accept_infinities(column, neurons.start as usize, values.iter().copied())?;
        if had_infinity != population.instance.given_infinity[column] {
            self.engine = None;
        }
        population.instance.keys_used += u64::from(matches!(source, Source::Random(_)));
        population.forget_lent_copies();
        population.columns[column].write(neurons.start as usize, &values);
        if spec.role == Role::Constant {
            population.derive(self.core.step);
        }
        Ok(())
    }

    fn set_shared(&mut self, group: AnyGroup, index: usize, value: f64) -> Result<()> {
        let object = self.whole(group, "a shared variable")?;
        let instance = self.core.instance_mut(object);
        let spec = &instance.spec.shared[index];
        ensure!(!value.is_nan(), "the value for `{}` is NaN", spec.name);
        instance.shared.write(index, &[value]);
        if spec.role == Role::Constant {
            self.constants_changed(object);
        }
        Ok(())
    }

    fn set_parameters(&mut self, object: Object, given: &[Option<f64>]) -> Result<()> {
        self.core.instance_mut(object).set_parameters(given)?;
        self.constants_changed(object);
        Ok(())
    }

    fn constants_changed(&mut self, object: Object) {
        if let Object::Population(population) = object {
            self.core.populations[population].derive(self.core.step);
        }
        self.engine = None;
    }

    fn read(&self, group: AnyGroup, binding: Binding) -> Result<Vec<f64>> {
        let ((object, members), core) = (self.group(group)?, &self.core);
        if let Binding::Formula(_) = binding {
            core.instance(object).check_tables()?;
        }
        let population = match object {
            Object::Population(population) => population,
            Object::Projection(projection) => return read_synapses(core, projection, binding),
        };
        let neurons = &core.populations[population];
        match binding {
            Binding::Column(column) => neurons.check_link(column)?,
            Binding::Shared(_) => {}
            Binding::Formula(formula) => {
                formula
                    .spec
                    .slots
                    .iter()
                    .try_for_each(|slot| match slot.place {
                        Place::Own(column) => neurons.check_link(column),
                        _ => Ok(()),
                    })?
            }
        }
        read_neurons(&core.populations, population, binding, core.step, members)
    }
}
