//! Gives each synapse a value from a constant, a list, a distribution or a closure.

use std::ops::Range;

use neuron_contract::Role;

use crate::cluster::Call;
use crate::column::{Column, Format, Stored};
use crate::connectivity::{Bundle, Sparse};
use crate::error::{Error, ErrorKind, Result};
use crate::state::Synapses;
use crate::threads::Team;
use crate::values::{Source, first_misfit};

/// Values are made about this many at a time, so that they stay in the cache.
const CHUNK: usize = 2048;

impl Synapses {
    /// Sets a variable of every synapse.
    pub(crate) fn set(&mut self, column: usize, source: &Source<'_>, team: &Team) -> Result<()> {
        let spec = &self.instance.spec().columns[column];
        let (what, role) = (format!("`{}`", spec.name), spec.role);
        let format = self.instance.setup.precision.format(spec.kind);
        let zeros = self
            .bundles
            .iter()
            .map(|bundle| Column::zeroed_for(format, bundle.len, "values of synapses"));
        let mut columns: Vec<Column> = self
            .instance
            .setup
            .ranks
            .agree(Call::Build, zeros.collect())?;
        match format {
            Format::F32 => self.fill::<f32>(source, &what, team, &mut columns),
            Format::F64 => self.fill::<f64>(source, &what, team, &mut columns),
            Format::I32 => self.fill::<i32>(source, &what, team, &mut columns),
            Format::Bool | Format::Bits => self.fill::<bool>(source, &what, team, &mut columns),
        }?;
        if role == Role::LastUpdate {
            let times = columns.iter_mut().flat_map(Column::slice_mut::<f64>);
            times.for_each(|time| *time = self.instance.clock.in_steps(*time));
        }
        self.bundles
            .iter_mut()
            .zip(columns)
            .for_each(|(bundle, new)| bundle.columns[column] = new);
        self.instance.keys_used += u64::from(source.draws());
        self.accept_infinities(column);
        Ok(())
    }

    fn fill<T: Stored>(
        &self,
        source: &Source<'_>,
        what: &str,
        team: &Team,
        columns: &mut [Column],
    ) -> Result<()> {
        let outputs = columns.iter_mut().map(Column::slice_mut::<T>).collect();
        self.produce(source, what, team, outputs, &|values, out| {
            if let Some((_, fault)) =
                first_misfit(T::FORMAT, values, self.instance.setup.allows_nan)
            {
                return Err(Error::new(
                    ErrorKind::InvalidInput,
                    format!("a value for {what} is {fault}"),
                ));
            }
            out.iter_mut()
                .zip(values)
                .for_each(|(out, &value)| *out = T::narrowed(value));
            Ok(())
        })
    }

    /// Fills each bundle's output. `put` gets the values in chunks, each with its part of an output.
    pub(super) fn produce<T: Send>(
        &self,
        source: &Source<'_>,
        what: &str,
        team: &Team,
        outputs: Vec<&mut [T]>,
        put: &Put<'_, T>,
    ) -> Result<()> {
        self.check_same_values(what, source)?;
        source.check(what, self.len(), "synapses")?;
        let positions = matches!(source, Source::List(_))
            .then(|| self.positions())
            .transpose()?;
        let rows: Vec<_> = self.agree(self.bundles.iter().map(Bundle::to_sparse).collect())?;
        let count = team.pieces(outputs.len(), self.len());
        let pieces = outputs.into_iter().enumerate().flat_map(|(index, output)| {
            let pieces = rows[index].rows.split(count, output);
            pieces
                .into_iter()
                .map(move |(sources, output)| (index, sources, output))
        });
        let fill = |(index, sources, mut output): (usize, Range<u32>, &mut [T])| {
            let first = rows[index].rows.row(sources.start).start;
            let synapses = first..first + output.len();
            let mut put = |values: &[f64]| {
                put(
                    values,
                    output
                        .split_off_mut(..values.len())
                        .expect("each synapse has one value"),
                )
            };
            let mut in_chunks = |value: &dyn Fn(usize) -> f64| {
                synapses.clone().step_by(CHUNK).try_for_each(|first| {
                    put(&(first..synapses.end.min(first + CHUNK))
                        .map(value)
                        .collect::<Vec<_>>())
                })
            };
            match (source, &positions) {
                (Source::List(list), Some(positions)) => {
                    in_chunks(&|synapse| list.values[positions[index][synapse] as usize])
                }
                (Source::Constant(value), _) => in_chunks(&|_| *value),
                _ => self.produce_by_pair(
                    &self.bundles[index],
                    &rows[index],
                    sources,
                    source,
                    &mut put,
                ),
            }
        };
        team.try_map(pieces, self.len(), fill).map(drop)
    }

    fn produce_by_pair(
        &self,
        bundle: &Bundle,
        sparse: &Sparse,
        sources: Range<u32>,
        source: &Source<'_>,
        put: &mut dyn FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let (isa, key) = (self.instance.setup.isa, self.instance.fresh_key());
        let (mut ids, mut values, mut outcome) = (<[Vec<i32>; 3]>::default(), Vec::new(), Ok(()));
        let mut flush = |ids: &mut [Vec<i32>; 3]| {
            let [i, j, twin] = &*ids;
            if outcome.is_ok() && !i.is_empty() {
                values.resize(i.len(), 0.0);
                outcome =
                    (source.fill(isa, key, [i, j, twin], &mut values)).and_then(|()| put(&values));
            }
            ids.iter_mut().for_each(Vec::clear);
        };
        bundle.each_row_of(sparse, sources, |neuron, _, targets, twins| {
            for (targets, twins) in targets.chunks(CHUNK).zip(twins.chunks(CHUNK)) {
                let [i, j, twin] = &mut ids;
                i.resize(
                    i.len() + targets.len(),
                    (neuron - self.pre.neurons.start) as i32,
                );
                j.extend(
                    targets
                        .iter()
                        .map(|target| (target - self.post.neurons.start) as i32),
                );
                twin.extend(twins.iter().map(|&twin| twin as i32));
                if i.len() >= CHUNK {
                    flush(&mut ids);
                }
            }
        })?;
        flush(&mut ids);
        outcome
    }
}

type Put<'a, T> = dyn Fn(&[f64], &mut [T]) -> Result<()> + Sync + 'a;
