//! Reading and setting a projection as a matrix.

use crate::by_name::{AnyNetwork, AnyProjection, AnyValues};
use crate::error::{Result, ensure};
use crate::matrix::{AnyMatrix, Matrix};
use crate::memory::{try_collect, try_zeros};
use crate::model::lookup::find;
use crate::values::{List, Source};

impl AnyNetwork {
    /// As [`Network::read_matrix`](crate::Network::read_matrix).
    pub fn read_matrix(&self, synapses: AnyProjection, value: &str) -> Result<AnyMatrix> {
        let instance = self.instance(synapses.into())?;
        let (_, unit, _) = instance
            .spec()
            .describe(find(instance.spec(), &instance.name, value)?);
        let entries = self
            .pairs(synapses)?
            .into_iter()
            .zip(self.read(synapses, value)?);
        let entries = try_collect(entries.map(|((i, j), value)| (i, j, value)), "synapses")?;
        let mut matrix = Matrix::new(
            [instance.sizes[1], instance.sizes[2]],
            entries,
            unit.exponents,
        )?;
        value.clone_into(&mut matrix.name);
        Ok(matrix)
    }

    /// As [`Network::set_matrix`](crate::Network::set_matrix).
    pub fn set_matrix<T>(
        &mut self,
        synapses: AnyProjection,
        variable: &str,
        matrix: &Matrix<T>,
    ) -> Result<()> {
        let values = self.by_synapse(synapses, matrix.shape(), matrix.entries())?;
        let list = Source::List(List {
            values,
            drew: false,
        });
        self.set(synapses, variable, AnyValues::new(list, matrix.exponents))
    }

    /// The entry of each synapse's pair. Every entry that is not zero must have one synapse.
    fn by_synapse(
        &self,
        synapses: AnyProjection,
        shape: [usize; 2],
        entries: &[(usize, usize, f64)],
    ) -> Result<Vec<f64>> {
        let instance = self.instance(synapses.into())?;
        let ([_, sources, targets], [rows, columns], name) =
            (instance.sizes, shape, &instance.name);
        ensure!(
            shape == [sources, targets],
            "the matrix is {rows} by {columns}, but {name} has {sources} sources and {targets} targets"
        );
        let mut uses: Vec<u32> = try_zeros(entries.len(), "entries of a matrix")?;
        let mut next = 0;
        let values = self.pairs(synapses)?.into_iter().map(|pair| {
            // Most projections are in the matrix's order.
            let found = match entries.get(next) {
                Some(&(i, j, _)) if (i, j) == pair => Ok(next),
                _ => entries.binary_search_by_key(&pair, |&(i, j, _)| (i, j)),
            };
            found.map_or(0.0, |entry| {
                (uses[entry], next) = (uses[entry] + 1, entry + 1);
                entries[entry].2
            })
        });
        let values = try_collect(values, "synapses")?;
        for (&(i, j, value), count) in entries.iter().zip(uses) {
            ensure!(
                value == 0.0 || count == 1,
                "the matrix has a value at ({i}, {j}), where {name} has {count} synapses: \
                 a value needs exactly one, so connect the matrix's own pairs"
            );
        }
        Ok(values)
    }
}
