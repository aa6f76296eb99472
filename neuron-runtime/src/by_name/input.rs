//! Input from outside the network: given spikes and Poisson drive.

use std::marker::PhantomData;

use neuron_contract::Role;
use neuron_lanes::bulk::CountTable;

use super::{AnyDrive, AnyModel, AnyNetwork, AnyPopulation, AnyValue};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::Drive;
use crate::limits::MAX_STEPS;
use crate::memory::{Grow, try_with_capacity};
use crate::model::SpikeSource;
use crate::model::lookup::{check_unit, find_stored};
use crate::state::{DriveState, End};
use crate::units::{Frequency, Time, Value};

/// Independent Poisson inputs to each neuron, as Brian2's `PoissonInput`: see
/// [`drive`](crate::Network::drive).
#[derive(Clone, Copy, Debug)]
pub struct PoissonDrive<T> {
    inputs: usize,
    rate: f64,
    weight: f64,
    unit: PhantomData<T>,
}

impl<T: Value> PoissonDrive<T> {
    /// So many inputs to each neuron, each firing at `rate` and adding `weight` when it does.
    pub fn new(inputs: usize, rate: Frequency, weight: T) -> Self {
        Self {
            inputs,
            rate: rate.to_si(),
            weight: weight.to_si(),
            unit: PhantomData,
        }
    }
}

/// A [`PoissonDrive`] whose unit is not known when the program is compiled. Any converts into it.
#[derive(Clone, Copy, Debug)]
pub struct AnyPoissonDrive {
    inputs: usize,
    rate: f64,
    weight: AnyValue,
}

impl AnyPoissonDrive {
    /// As [`PoissonDrive::new`].
    pub fn new(inputs: usize, rate: Frequency, weight: impl Into<AnyValue>) -> Self {
        Self {
            inputs,
            rate: rate.to_si(),
            weight: weight.into(),
        }
    }
}

impl<T: Value> From<PoissonDrive<T>> for AnyPoissonDrive {
    fn from(
        PoissonDrive {
            inputs,
            rate,
            weight,
            ..
        }: PoissonDrive<T>,
    ) -> Self {
        let weight = AnyValue::new(weight, T::EXPONENTS);
        Self {
            inputs,
            rate,
            weight,
        }
    }
}

impl AnyNetwork {
    /// As [`Network::add_spike_source`](crate::Network::add_spike_source).
    pub fn add_spike_source(
        &mut self,
        count: usize,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<AnyPopulation> {
        let spikes = self.listed_spikes(count, &mut spikes.into_iter())?;
        let source = self.add(&AnyModel::in_both_precisions(SpikeSource), count)?;
        self.simulation.edit()?.state.populations[source.0.id.index].given_spikes = Some(spikes);
        Ok(source)
    }

    /// As [`Network::set_spikes`](crate::Network::set_spikes).
    pub fn set_spikes(
        &mut self,
        source: AnyPopulation,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<()> {
        self.whole(source.into(), "the spikes")?;
        let neurons = &self.state().populations[source.0.id.index];
        ensure!(
            neurons.given_spikes.is_some(),
            "{} is not a spike source",
            neurons.instance.name
        );
        let spikes = self.listed_spikes(source.len(), &mut spikes.into_iter())?;
        self.simulation.edit()?.state.populations[source.0.id.index].given_spikes = Some(spikes);
        Ok(())
    }

    /// The step and the neuron of each spike, in order.
    fn listed_spikes(
        &self,
        count: usize,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<Vec<(u64, u32)>> {
        let (setup, now) = (self.state().setup, self.state().step as f64);
        let mut listed = try_with_capacity(spikes.size_hint().0, "given spikes")?;
        for (neuron, time) in spikes {
            let step = setup.step_of(time.to_si());
            ensure!(
                neuron < count,
                "there is a spike for neuron {neuron}, but the source has only {count}"
            );
            ensure!(
                step <= MAX_STEPS as f64,
                "the spike of neuron {neuron} at {time} can never be reached"
            );
            ensure!(
                step >= now,
                "the spike of neuron {neuron} at {time} is before the present, {}",
                Time::from_si(now * setup.dt)
            );
            listed.try_push((step as u64, neuron as u32), "given spikes")?;
        }
        listed.sort_unstable();
        for pair in listed.windows(2) {
            let (step, neuron) = pair[0];
            ensure!(
                pair[0] != pair[1],
                "neuron {neuron} has two spikes in the step at {}",
                Time::from_si(step as f64 * setup.dt)
            );
        }
        Ok(listed)
    }

    /// As [`Network::drive`](crate::Network::drive).
    pub fn drive(
        &mut self,
        neurons: AnyPopulation,
        variable: &str,
        drive: impl Into<AnyPoissonDrive>,
    ) -> Result<AnyDrive> {
        let instance = self.instance(neurons.into())?;
        let column = find_stored(instance.spec(), &instance.name, variable)?;
        let key = self.state().next_drive_key();
        let drive = self.checked_drive(self.end(neurons)?, column, drive.into(), key)?;
        self.simulation.edit()?.state.drives.push(drive);
        Ok(Drive::new(self.id(self.state().drives.len() - 1)))
    }

    /// As [`Network::set_drive`](crate::Network::set_drive).
    pub fn set_drive(&mut self, drive: AnyDrive, new: impl Into<AnyPoissonDrive>) -> Result<()> {
        let index = self.own(drive.0, self.state().drives.len(), "drive")?;
        let old = &self.state().drives[index];
        let end = End {
            population: old.population,
            neurons: old.neurons.clone(),
        };
        *self.simulation.drive_mut(index) =
            self.checked_drive(end, old.column, new.into(), old.key)?;
        Ok(())
    }

    fn checked_drive(
        &self,
        End {
            population,
            neurons,
        }: End,
        column: usize,
        AnyPoissonDrive {
            inputs,
            rate,
            weight,
        }: AnyPoissonDrive,
        key: u64,
    ) -> Result<DriveState> {
        let AnyValue {
            si: weight,
            exponents,
        } = weight;
        let instance = &self.state().populations[population].instance;
        let (spec, probability) = (
            &instance.spec().columns[column],
            rate * self.state().setup.dt,
        );
        ensure!(
            spec.is_real_variable() && spec.role == Role::Variable,
            "Poisson drive cannot add to `{}` of {}, which is constant, an integer or a boolean",
            spec.name,
            instance.name
        );
        check_unit(&instance.name, spec.name, spec.unit, exponents)?;
        ensure!(
            (0.0..=1.0).contains(&probability),
            "the rate of each Poisson input must be from 0 to 1/dt, but is {rate} Hz"
        );
        ensure!(
            weight.is_finite(),
            "the weight of Poisson drive must be finite, but is {weight}"
        );
        let counts = CountTable::binomial(inputs as u64, probability).ok_or_else(|| {
            Error::new(
                ErrorKind::TooLarge,
                format!("{inputs} Poisson inputs at {rate} Hz give too many spikes in one step"),
            )
        })?;
        Ok(DriveState {
            population,
            neurons,
            column,
            inputs: inputs as u64,
            probability,
            counts,
            weight,
            key,
        })
    }
}
