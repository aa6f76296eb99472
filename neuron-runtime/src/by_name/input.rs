//! Input from outside the network: given spikes and Poisson drive.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use neuron_contract::Role;

use super::{AnyDrive, AnyModel, AnyNetwork, AnyPopulation, AnyValue};
use crate::error::{Result, ensure};
use crate::handle::Drive;
use crate::limits::MAX_STEPS;
use crate::memory::{Grow, try_with_capacity};
use crate::model::lookup::{check_unit, find_stored};
use crate::model::{Clock, SpikeSource};
use crate::state::{DriveState, GivenSpikes};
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
        let clock = Clock::of(self.state().setup);
        let spikes = self.listed_spikes(count, clock, None, &mut spikes.into_iter())?;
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
        self.replace_spikes(source, None, &mut spikes.into_iter())
    }

    /// As [`Network::set_periodic_spikes`](crate::Network::set_periodic_spikes).
    pub fn set_periodic_spikes(
        &mut self,
        source: AnyPopulation,
        spikes: impl IntoIterator<Item = (usize, Time)>,
        period: Time,
    ) -> Result<()> {
        let period =
            (self.state().setup).whole_steps(period.to_si(), "the period of the spikes")?;
        self.replace_spikes(source, Some(period), &mut spikes.into_iter())
    }

    fn replace_spikes(
        &mut self,
        source: AnyPopulation,
        period: Option<u64>,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<()> {
        self.whole(source.into(), "the spikes")?;
        let neurons = &self.state().populations[source.0.id.index];
        ensure!(
            neurons.given_spikes.is_some(),
            "{} is not a spike source",
            neurons.instance.name
        );
        let spikes = self.listed_spikes(source.len(), neurons.instance.clock, period, spikes)?;
        self.simulation.edit()?.state.populations[source.0.id.index].given_spikes = Some(spikes);
        Ok(())
    }

    fn listed_spikes(
        &self,
        count: usize,
        clock: Clock,
        period: Option<u64>,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<GivenSpikes> {
        let (setup, now) = (self.state().setup, clock.next(self.state().step));
        let time_of = |step: u64| Time::from_si(step as f64 * setup.dt);
        let mut list = try_with_capacity(spikes.size_hint().0, "given spikes")?;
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
            match period {
                Some(period) => {
                    ensure!(
                        (0.0..period as f64).contains(&step),
                        "the spike of neuron {neuron} at {time} is not within the period, {}",
                        time_of(period)
                    );
                }
                None => {
                    ensure!(
                        step >= now as f64,
                        "the spike of neuron {neuron} at {time} is before the present, {}",
                        time_of(now)
                    );
                }
            }
            list.try_push((step as u64, neuron as u32), "given spikes")?;
        }
        list.sort_unstable();
        let spikes = GivenSpikes { list, period };
        spikes.check(setup, clock, now).map(|()| spikes)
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
        let reached = (neurons.0.id.index, self.chosen(neurons)?.1.runs()?.into());
        let drive = self.checked_drive(reached, column, drive.into(), key)?;
        self.simulation.edit()?.state.drives.push(drive);
        Ok(Drive::new(self.id(self.state().drives.len() - 1)))
    }

    /// As [`Network::set_drive`](crate::Network::set_drive).
    pub fn set_drive(&mut self, drive: AnyDrive, new: impl Into<AnyPoissonDrive>) -> Result<()> {
        let index = self.own(drive.0, self.state().drives.len(), "drive")?;
        let old = &self.state().drives[index];
        let reached = (old.population, old.neurons.clone());
        *self.simulation.drive_mut(index) =
            self.checked_drive(reached, old.column, new.into(), old.key)?;
        Ok(())
    }

    fn checked_drive(
        &self,
        (population, neurons): (usize, Arc<[Range<u32>]>),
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
        let spec = &instance.spec().columns[column];
        ensure!(
            spec.is_real_variable() && spec.role == Role::Variable,
            "Poisson drive cannot add to `{}` of {}, which is constant, an integer or a boolean",
            spec.name,
            instance.name
        );
        check_unit(&instance.name, spec.name, spec.unit, exponents)?;
        let (probability, counts) = DriveState::chances(inputs as u64, rate, instance.clock)?;
        ensure!(
            weight.is_finite(),
            "the weight of Poisson drive must be finite, but is {weight}"
        );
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
