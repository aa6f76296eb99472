//! Setting and reading variables, parameters and tables.

use std::ops::Range;

use neuron_contract::{Binding, Format, Precision, Role};

use super::{AnyGroup, AnyNetwork, AnyPopulation, AnySlice, AnyTable, AnyValue, AnyValues};
use crate::column::{Column, SharedColumn};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::gather::{fill_proxies, read_neurons, read_synapses};
use crate::memory::try_collect;
use crate::model::Instance;
use crate::model::lookup::{
    check_unit, find, find_parameter, find_settable, find_stored, position,
};
use crate::state::{Object, State, columns_read};
use crate::threads::lock;
use crate::values::{Source, first_misfit};

impl AnyNetwork {
    /// As [`Network::set`](crate::Network::set). An integer takes only whole numbers, and a boolean
    /// only 0 and 1.
    pub fn set<'a>(
        &mut self,
        group: impl Into<AnyGroup>,
        variable: &str,
        values: impl Into<AnyValues<'a>>,
    ) -> Result<()> {
        self.set_values(group.into(), variable, values.into())
    }

    fn set_values(&mut self, group: AnyGroup, variable: &str, values: AnyValues<'_>) -> Result<()> {
        let instance = self.instance(group)?;
        let (column, unit) = find_settable(instance.spec(), &instance.name, variable)?;
        let what = format!("`{variable}` of {}", instance.name);
        let source = self.resolve_for(group, values, &what, unit)?;
        self.write_column(group, column, source)
    }

    /// Gives a stored variable values that have been [resolved](Self::resolve_for).
    pub(super) fn write_column(
        &mut self,
        group: AnyGroup,
        column: usize,
        mut source: Source<'_>,
    ) -> Result<()> {
        let (object, members) = self.subset(group)?;
        if let (Object::Projection(_), Some(_)) = (object, &members.listed) {
            let old = self.read_column(self.state(), self.parent(group)?, column)?;
            let what = format!("`{}`", self.instance(group)?.spec().columns[column].name);
            source = self.merge(group, old, &source, &what)?;
        }
        self.simulation.set((object, &members), column, &source)
    }

    /// A stored variable in this network's state or in an earlier one, as it would be set.
    pub(super) fn read_column(
        &self,
        state: &State,
        group: AnyGroup,
        column: usize,
    ) -> Result<Vec<f64>> {
        let (object, members) = self.subset(group)?;
        let mut values = match object {
            Object::Projection(index) => {
                members.pick(read_synapses(state, index, Binding::Column(column))?)
            }
            Object::Population(index) => {
                let column = &state.populations[index].columns[column];
                let values = members.members().map(|neuron| column.get(neuron as usize));
                try_collect(values, "values that are read")
            }
        }?;
        let instance = state.instance(object);
        if let Role::LastSpike | Role::LastUpdate = instance.spec().columns[column].role {
            (values.iter_mut()).for_each(|steps| *steps *= instance.clock.dt);
        }
        Ok(values)
    }

    /// As [`Network::set_shared`](crate::Network::set_shared).
    pub fn set_shared(
        &mut self,
        group: impl Into<AnyGroup>,
        variable: &str,
        value: impl Into<AnyValue>,
    ) -> Result<()> {
        let (object, value) = (self.whole(group.into(), "a shared variable")?, value.into());
        let instance = self.state().instance(object);
        let (spec, owner) = (instance.spec(), &instance.name);
        let index = find_shared(instance, variable)?;
        check_unit(owner, variable, spec.shared[index].unit, value.exponents)?;
        // A shared number has 64 bits in any network.
        let format = Precision::Double.format(spec.shared[index].kind);
        if let Some((_, fault)) = first_misfit(format, &[value.si], instance.setup.allows_nan) {
            let message = format!("the value for `{variable}` is {fault}");
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        self.simulation.set_shared(object, index, value.si)
    }

    /// The one value of a `(shared)` variable, in SI units.
    pub fn shared(&self, group: impl Into<AnyGroup>, variable: &str) -> Result<f64> {
        let instance = self.instance(group.into())?;
        Ok(instance.shared.get(find_shared(instance, variable)?))
    }

    /// As [`Network::set_parameters`](crate::Network::set_parameters), with the name and the new
    /// value of each parameter that changes.
    pub fn set_parameters(
        &mut self,
        group: impl Into<AnyGroup>,
        changes: &[(&str, AnyValue)],
    ) -> Result<()> {
        let group = group.into();
        let instance = self.instance(group)?;
        let mut given = instance.given.clone();
        for &(name, value) in changes {
            given[find_parameter(instance.spec(), &instance.name, name, value)?] = Some(value.si);
        }
        self.replace_parameters(group, &given)
    }

    pub(crate) fn replace_parameters(
        &mut self,
        group: AnyGroup,
        given: &[Option<f64>],
    ) -> Result<()> {
        let object = self.whole(group, "parameters")?;
        let state = self.simulation.edit()?.state;
        state.change_constants(object, |instance| instance.set_parameters(given))
    }

    /// The present value of a parameter.
    pub fn parameter(&self, group: impl Into<AnyGroup>, name: &str) -> Result<AnyValue> {
        let instance = self.instance(group.into())?;
        let parameters = instance.spec().parameters;
        let index = position(
            &instance.name,
            "parameter",
            name,
            parameters.iter().map(|it| it.name),
        )?;
        Ok(AnyValue::new(
            instance.parameters[index],
            parameters[index].unit.exponents,
        ))
    }

    /// As [`Network::set_table`](crate::Network::set_table).
    pub fn set_table(
        &mut self,
        group: impl Into<AnyGroup>,
        name: &str,
        table: impl Into<AnyTable>,
    ) -> Result<()> {
        self.set_any_table(self.whole(group.into(), "a table")?, name, table.into())
    }

    fn set_any_table(&mut self, object: Object, name: &str, table: AnyTable) -> Result<()> {
        let instance = self.state().instance(object);
        let tables = instance.spec().tables;
        let index = position(
            &instance.name,
            "table",
            name,
            tables.iter().map(|it| it.name),
        )?;
        check_unit(&instance.name, name, tables[index].unit, table.exponents)?;
        let data = (table.table).into_data(name, tables[index].indexed, instance.clock.dt)?;
        let [size, sources, targets] = instance.sizes;
        let counts = match object {
            Object::Population(_) => [(size, "neurons"); 2],
            Object::Projection(_) => [(sources, "sources"), (targets, "targets")],
        };
        for ((count, what), is_read) in counts.into_iter().zip(tables[index].read_at) {
            ensure!(
                !is_read || data.width >= count,
                "each row of the table `{name}` has {} values, but it is read at each of {count} {what}",
                data.width
            );
        }
        *self.simulation.table_mut(object, index) = data;
        Ok(())
    }

    /// As [`Network::set_name`](crate::Network::set_name).
    pub fn set_name(&mut self, group: impl Into<AnyGroup>, name: impl Into<String>) -> Result<()> {
        let (object, name, state) = (
            self.whole(group.into(), "the name")?,
            name.into(),
            self.state(),
        );
        let is_taken =
            (state.objects()).any(|other| other != object && state.instance(other).name == name);
        ensure!(
            !is_taken,
            "another population or projection is called {name:?} already"
        );
        *self.simulation.name_mut(object) = name;
        Ok(())
    }

    /// What messages and files call a population or projection.
    pub fn name(&self, group: impl Into<AnyGroup>) -> Result<&str> {
        Ok(match self.parent(group.into())? {
            AnyGroup::Neurons(it) => {
                &self.state().populations[self.end(it)?.population]
                    .instance
                    .name
            }
            group => &self.instance(group)?.name,
        })
    }

    /// As [`Network::values`](crate::Network::values), but a time is lent with all its 64 bits.
    pub fn values(&self, neurons: AnyPopulation, variable: &str) -> Result<AnySlice<'_>> {
        let (population, column, range) = self.locate(neurons, variable)?;
        let column = &self.state().populations[population].columns[column];
        Ok(match column.format() {
            Format::F32 => AnySlice::F32(&column.slice()[range]),
            Format::F64 => AnySlice::F64(&column.slice()[range]),
            Format::I32 => AnySlice::I32(&column.slice()[range]),
            Format::Bool | Format::Bits => AnySlice::Bool(&column.slice()[range]),
        })
    }

    /// The simulator's own memory for a variable. It stays in place through runs and restores.
    ///
    /// It is for bindings to other languages, and no part of the API. Whoever reads or writes it
    /// must keep out of the way of the network's calls, and must not write to a constant.
    #[doc(hidden)]
    pub fn __share(&self, neurons: AnyPopulation, variable: &str) -> Result<SharedColumn> {
        let (population, column, range) = self.locate(neurons, variable)?;
        Ok(self.state().populations[population].columns[column].share(range))
    }

    /// A variable's column in the precision of the network, and where these neurons lie in it.
    pub(crate) fn lend(
        &self,
        neurons: AnyPopulation,
        variable: &str,
    ) -> Result<(&Column, Range<usize>)> {
        let (population, column, range) = self.locate(neurons, variable)?;
        Ok((
            self.state().populations[population].lendable(column)?,
            range,
        ))
    }

    /// The population, the column and the elements of a stored variable.
    fn locate(
        &self,
        neurons: AnyPopulation,
        variable: &str,
    ) -> Result<(usize, usize, Range<usize>)> {
        let end = self.end(neurons)?;
        let instance = self.instance(neurons.into())?;
        let column = find_stored(instance.spec(), &instance.name, variable)?;
        Ok((
            end.population,
            column,
            end.neurons.start as usize..end.neurons.end as usize,
        ))
    }

    /// As [`Network::read`](crate::Network::read).
    pub fn read(&self, group: impl Into<AnyGroup>, value: &str) -> Result<Vec<f64>> {
        let (object, members) = self.subset(group.into())?;
        let binding = find_readable(self.state().instance(object), value)?;
        members.pick(self.read_binding(object, members.span.clone(), binding)?)
    }

    pub(super) fn read_binding(
        &self,
        object: Object,
        members: Range<u32>,
        binding: Binding,
    ) -> Result<Vec<f64>> {
        let state = self.state();
        state.instance(object).check_tables_for(binding)?;
        let has_proxies = state.populations.iter().any(|it| it.proxy_for.is_some());
        let _guard = has_proxies.then(|| lock(&self.reading));
        let population = match object {
            Object::Population(population) => population,
            Object::Projection(projection) => return read_synapses(state, projection, binding),
        };
        let neurons = &state.populations[population];
        (neurons.instance.spec().columns_behind(binding).into_iter())
            .try_for_each(|column| neurons.check_link(column))?;
        fill_proxies(state, columns_read(&state.populations, population, binding))?;
        read_neurons(&state.populations, population, binding, state.step, members)
    }
}

fn find_shared(instance: &Instance, variable: &str) -> Result<usize> {
    let Binding::Shared(index) = find(instance.spec(), &instance.name, variable)? else {
        let message = format!("`{variable}` of {} is not a shared variable", instance.name);
        return Err(Error::new(ErrorKind::InvalidInput, message));
    };
    Ok(index)
}

/// Any variable of a population or projection, or a subexpression that has its code.
pub(super) fn find_readable(instance: &Instance, name: &str) -> Result<Binding> {
    let binding = find(instance.spec(), &instance.name, name)?;
    instance.check_code(binding).map(|()| binding)
}
