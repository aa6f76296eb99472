//! Gives values to the variables of neurons, and lends them out.

use std::borrow::Cow;

use neuron_contract::{Kind, Role};

use super::Neurons;
use crate::column::{Column, Format};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::try_zeros;
use crate::values::{Source, Subset, first_misfit};

impl Neurons {
    /// Sets a variable of some neurons at a step, and works out anew what follows from it.
    pub(crate) fn set(
        &mut self,
        neurons: &Subset,
        column: usize,
        source: &Source<'_>,
        step: u64,
    ) -> Result<()> {
        let (instance, len) = (&self.instance, neurons.len());
        let (name, role) = (
            instance.spec().columns[column].name,
            instance.spec().columns[column].role,
        );
        let format = self.columns[column].format();
        source.check(&format!("`{name}`"), len, "neurons")?;
        let mut values: Cow<'_, [f64]> = match source {
            Source::List(list) => list.values.as_slice().into(),
            _ => {
                let mut values = try_zeros(len, &format!("new values of `{name}`"))?;
                source.fill_neurons(
                    instance.setup.isa,
                    instance.fresh_key(),
                    neurons,
                    &mut values,
                )?;
                values.into()
            }
        };
        if let Some((place, fault)) = first_misfit(format, &values, instance.setup.allows_nan) {
            let neuron = neurons.index(place);
            let value = Some(values[place]).filter(|value| !value.is_nan());
            let value = value.map_or(String::new(), |value| format!("{value:e} "));
            let message = format!("the value {value}for `{name}` of neuron {neuron} is {fault}");
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        if role == Role::LastSpike {
            (values.to_mut().iter_mut()).for_each(|time| *time = instance.clock.in_steps(*time));
        }
        self.accept_infinities(column, neurons.members(), values.iter().copied())?;
        self.instance.keys_used += u64::from(source.draws());
        self.forget_lent_copies();
        match neurons.listed {
            None => self.columns[column].write(neurons.span.start as usize, &values),
            Some(_) => (neurons.members().zip(values.iter())).for_each(|(neuron, &value)| {
                self.columns[column].view().set(neuron as usize, value)
            }),
        }
        if role == Role::Constant {
            self.derive(step);
        }
        Ok(())
    }

    /// Notes which of the values that these neurons get are infinite on purpose.
    fn accept_infinities(
        &mut self,
        column: usize,
        neurons: impl Iterator<Item = u32>,
        values: impl Iterator<Item = f64> + Clone,
    ) -> Result<()> {
        let mask = &mut self.given_infinity[column];
        if mask.is_none() && values.clone().any(f64::is_infinite) {
            *mask = Some(Column::zeroed(Format::Bits, self.len)?);
            self.instance.given_infinity[column] = true;
        }
        if let Some(mask) = mask {
            for (value, neuron) in values.zip(neurons) {
                mask.view().set(neuron as usize, value.is_infinite().into());
            }
        }
        Ok(())
    }

    /// Takes every infinite value that the neurons have now to be there on purpose.
    pub(crate) fn accept_all_infinities(&mut self) -> Result<()> {
        let (columns, len) = (std::mem::take(&mut self.columns), self.len);
        let definition = self.instance.definition.clone();
        let specs = definition.spec().columns.iter().zip(&columns).enumerate();
        let outcome = (specs.filter(|(_, (spec, _))| spec.is_real_variable())).try_for_each(
            |(index, (_, column))| {
                self.accept_infinities(index, 0.., (0..len).map(|neuron| column.get(neuron)))
            },
        );
        self.columns = columns;
        outcome
    }

    /// A column in the precision of the network, which is not how an `f32` network keeps a time.
    pub(crate) fn lendable(&self, column: usize) -> Result<&Column> {
        let format = self.instance.setup.precision.format(Kind::Real);
        let is_wider = |column: usize| {
            let spec = &self.instance.spec().columns[column];
            spec.is_real_variable() && self.columns[column].format() != format
        };
        if !is_wider(column) {
            return Ok(&self.columns[column]);
        }
        let narrow = |column: usize| {
            let copy = Column::zeroed(format, self.len)?;
            (copy.view()).copy(self.columns[column].view(), (0..self.len).zip(0..));
            Ok(copy)
        };
        let copies = match self.narrowed_times.get() {
            Some(copies) => copies,
            None => {
                let copies = (0..self.links.len())
                    .map(|column| is_wider(column).then(|| narrow(column)).transpose())
                    .collect::<Result<_>>()?;
                self.narrowed_times.get_or_init(|| copies)
            }
        };
        Ok(copies[column].as_ref().expect("each time has a copy"))
    }

    /// Drops the copies that [`Self::lendable`] has made, since the values are about to change.
    pub(crate) fn forget_lent_copies(&mut self) {
        self.narrowed_times.take();
    }
}
