//! Sums of a variable over the synapses of each source or target, and scaling them to a total.

use neuron_contract::Side;

use crate::by_name::{AnyNetwork, AnyProjection, AnyValues};
use crate::error::{Result, ensure};
use crate::memory::{try_collect, try_zeros};
use crate::model::lookup::find_settable;
use crate::values::{List, Source};

/// Which synapses are summed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum By {
    /// Those that leave one neuron.
    Source,
    /// Those that reach one neuron.
    Target,
}

impl By {
    fn side(self) -> Side {
        match self {
            Self::Source => Side::Pre,
            Self::Target => Side::Post,
        }
    }
}

/// One end of each of some synapses.
pub(in crate::by_name) struct Ends {
    indices: Vec<u32>,
    /// The number of neurons there.
    count: usize,
}

impl Ends {
    /// The sum for each neuron. The order of the synapses is the user's, so it has the same bits
    /// on any threads and ranks.
    pub(in crate::by_name) fn sums(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut sums: Vec<f64> = try_zeros(self.count, "sums")?;
        (self.indices.iter().zip(values)).for_each(|(&end, value)| sums[end as usize] += value);
        Ok(sums)
    }
}

impl AnyNetwork {
    pub(in crate::by_name) fn ends_of(&self, synapses: AnyProjection, side: Side) -> Result<Ends> {
        let whole = self.synapses(self.whole_projection(synapses)?)?;
        let (pairs, neurons) = (whole.all_pairs()?, &whole.end(side).neurons);
        let mut indices = if side == Side::Pre {
            pairs.sources
        } else {
            pairs.targets
        };
        indices.iter_mut().for_each(|it| *it -= neurons.start);
        Ok(Ends {
            indices: self.subset(synapses.into())?.1.pick(indices)?,
            count: neurons.len(),
        })
    }

    /// As [`Network::sums`](crate::Network::sums).
    pub fn sums(&self, synapses: AnyProjection, value: &str, by: By) -> Result<Vec<f64>> {
        (self.ends_of(synapses, by.side())?).sums(&self.read(synapses, value)?)
    }

    /// As [`Network::normalise`](crate::Network::normalise). An expression for the totals reads the
    /// variables of the sources or targets.
    pub fn normalise<'a>(
        &mut self,
        synapses: AnyProjection,
        variable: &str,
        by: By,
        totals: impl Into<AnyValues<'a>>,
    ) -> Result<()> {
        let instance = self.instance(synapses.into())?;
        let (column, unit) = find_settable(instance.spec(), &instance.name, variable)?;
        let what = format!("the total of `{variable}` of {}", instance.name);
        let neurons = self.ends(synapses)?[usize::from(by == By::Target)].into();
        let totals = self.resolve_for(neurons, totals.into(), &what, unit)?;
        ensure!(
            !totals.draws(),
            "{what} cannot be drawn here: draw it into a variable of the neurons"
        );
        let totals = self.evaluate(neurons, &totals, &what)?;

        let ends = self.ends_of(synapses, by.side())?;
        let mut values = self.read_column(self.state(), synapses.into(), column)?;
        let factors = (totals.iter().zip(ends.sums(&values)?))
            .map(|(total, sum)| if sum == 0.0 { 1.0 } else { total / sum });
        let factors = try_collect(factors, "sums")?;
        (values.iter_mut().zip(&ends.indices))
            .for_each(|(value, &end)| *value *= factors[end as usize]);
        self.write_column(
            synapses.into(),
            column,
            Source::List(List {
                values,
                drew: false,
            }),
        )
    }
}
