//! Saving chosen variables, and loading them into the same network or another.

use std::path::Path;

use neuron_contract::{Binding, Precision};

use super::Variables;
use crate::by_name::{AnyGroup, AnyNetwork, AnyProjection};
use crate::cluster::Call;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::io::{DataFile, SavedColumn, save_columns};
use crate::memory::{try_collect, try_zeros};
use crate::units::Time;
use crate::values::{List, Source, first_misfit};

impl AnyNetwork {
    /// As [`Network::save_variables`](crate::Network::save_variables).
    pub fn save_variables(&self, variables: &Variables, path: impl AsRef<Path>) -> Result<()> {
        let (group, spec) = (variables.group, self.instance(variables.group)?.spec());
        let (indices, mut columns) = match group {
            AnyGroup::Neurons(_) => (vec![self.subset(group)?.1.indices().collect()], Vec::new()),
            AnyGroup::Synapses(synapses) => {
                let pairs = self.pairs(synapses)?.into_iter();
                let (i, j) = pairs.map(|(i, j)| (i as u32, j as u32)).unzip();
                (vec![i, j], self.delay_columns(synapses)?)
            }
        };
        for binding in self.bindings_of(variables)? {
            let (name, unit, _) = spec.describe(binding);
            columns.push(SavedColumn {
                name: name.to_owned(),
                unit: unit.name.to_owned(),
                values: self.read(group, name)?,
            });
        }
        let outcome = match self.rank() {
            0 => save_columns(&indices, &columns, path.as_ref()),
            _ => Ok(()),
        };
        self.state().setup.ranks.agree(Call::Save, outcome)
    }

    fn delay_columns(&self, synapses: AnyProjection) -> Result<Vec<SavedColumn>> {
        let pathways = self.instance(synapses.into())?.spec().pathways;
        let columns = pathways.iter().enumerate().map(|(index, pathway)| {
            let delays = self.delays(synapses, pathway.name)?.into_iter();
            Ok(SavedColumn {
                name: match index {
                    0 => "delay".to_owned(),
                    _ => format!("delay_{}", pathway.name),
                },
                unit: "second".to_owned(),
                values: delays.map(Time::to_si).collect(),
            })
        });
        columns.collect()
    }

    /// As [`Network::load_variables`](crate::Network::load_variables).
    pub fn load_variables(&mut self, variables: &Variables, file: &DataFile) -> Result<()> {
        let (group, rows) = (variables.group, self.rows_of(variables.group, file)?);
        let instance = self.instance(group)?;
        // All is read before anything is set, so that a refusal changes nothing.
        let read = |binding| {
            let (name, unit, kind) = instance.spec().describe(binding);
            let saved = file.saved_values(name, unit.exponents)?;
            let precision = match binding {
                Binding::Shared(_) => Precision::Double,
                _ => instance.setup.precision,
            };
            if let Some((row, fault)) =
                first_misfit(precision.format(kind), &saved, instance.setup.allows_nan)
            {
                let message = format!("`{name}` in row {row} of {} is {fault}", file.name());
                return Err(Error::new(ErrorKind::InvalidInput, message));
            }
            ensure!(
                !matches!(binding, Binding::Shared(_))
                    || saved.windows(2).all(|two| two[0] == two[1]),
                "`{name}` is shared, but has several values in {}",
                file.name()
            );
            Ok((
                binding,
                try_collect(rows.iter().map(|&row| saved[row]), "values")?,
            ))
        };
        let changes: Vec<_> = self
            .bindings_of(variables)?
            .into_iter()
            .map(read)
            .collect::<Result<_>>()?;
        for (binding, values) in changes {
            match (binding, values.first()) {
                (Binding::Column(column), _) => self.write_column(
                    group,
                    column,
                    Source::List(List {
                        values,
                        drew: false,
                    }),
                )?,
                (Binding::Shared(index), Some(&value)) => {
                    self.simulation
                        .set_shared(self.subset(group)?.0, index, value)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The row of a file for each member. Synapses are matched by their pairs.
    fn rows_of(&self, group: AnyGroup, file: &DataFile) -> Result<Vec<usize>> {
        let (count, owner) = (self.subset(group)?.1.len(), self.name(group)?);
        let remedy = group
            .synapses()
            .map_or("", |_| ": connect them with the file's `rule`");
        ensure!(
            file.row_count() == count,
            "{} has {} rows, but these are {count} of {owner}{remedy}",
            file.name(),
            file.row_count()
        );
        let AnyGroup::Synapses(synapses) = group else {
            return try_collect(0..count, "rows");
        };
        let sorted = |pairs: Vec<(usize, usize)>| {
            let mut numbered = try_collect(pairs.into_iter().zip(0_usize..), "pairs")?;
            numbered.sort_unstable();
            Ok(numbered)
        };
        let mut rows = try_zeros(count, "rows")?;
        let (ours, saved) = (sorted(self.pairs(synapses)?)?, sorted(file.edges()?)?);
        for ((pair, position), (saved, row)) in ours.into_iter().zip(saved) {
            ensure!(
                pair == saved,
                "{} and {owner} differ in the synapse {:?}{remedy}",
                file.name(),
                pair.min(saved)
            );
            rows[position] = row;
        }
        Ok(rows)
    }
}
