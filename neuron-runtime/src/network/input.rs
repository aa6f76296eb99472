//! Input from outside the network: given spikes and Poisson drive.

use std::marker::PhantomData;

use neuron_lanes::bulk::CountTable;

use super::{Inner, Network};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::{AnyGroup, Drive, Id, Population, Span};
use crate::limits::MAX_STEPS;
use crate::memory::{Grow, try_with_capacity};
use crate::model::NeuronModel;
use crate::model::kernel::{Compiled, Visitor};
use crate::model::names::Variable;
use crate::model::spec::{EventSpec, ModelSpec, Refractory, Role, Statements};
use crate::real::Real;
use crate::state::{End, Input, Instance};
use crate::units::{Frequency, Time, Value};

/// The model of neurons that spike at given times: see [`Network::add_spike_source`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpikeSource;

impl NeuronModel for SpikeSource {}

impl Compiled for SpikeSource {
    const SPEC: &'static ModelSpec = &ModelSpec {
        name: "SpikeSource",
        method: "",
        definition: "",
        listing: "",
        random: false,
        parameters: &[],
        resolve: |_, _| {},
        tables: &[],
        columns: &[],
        shared: &[],
        ports: &[],
        kernels: &[],
        initial: Statements {
            shared: None,
            kernel: None,
        },
        derive: None,
        hold: Statements {
            shared: None,
            kernel: None,
        },
        regular: &[],
        summed: None,
        update: None,
        detect: None,
        refractory: Refractory::None,
        // Its spikes come from a list, so nothing looks for the column.
        events: &[EventSpec {
            name: "spike",
            fired: usize::MAX,
            statements: None,
        }],
        pathways: &[],
    };
    type Cells = [f64; 0];
    const ZEROS: [f64; 0] = [];

    fn kernel<V: Visitor>(_: usize, _: V) -> Option<V::Output> {
        None
    }

    fn given(&self) -> &[Option<f64>] {
        &[]
    }

    fn given_mut(&mut self) -> &mut [Option<f64>] {
        &mut []
    }
}

/// Independent Poisson inputs to each neuron, as Brian2's `PoissonInput`: see [`Network::drive`].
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

    fn erased(self) -> (usize, f64, f64) {
        (self.inputs, self.rate, self.weight)
    }
}

impl<R: Real> Network<R> {
    /// Adds `count` neurons that spike as listed: the index and time of each spike, in any order.
    ///
    /// # Errors
    /// If an index is out of range, a time is past, or a neuron has two spikes in one step.
    pub fn add_spike_source(
        &mut self,
        count: usize,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<Population<SpikeSource>> {
        self.inner
            .add_spike_source(count, &mut spikes.into_iter())
            .map(Population::new)
    }

    /// Replaces the spikes that a source has yet to emit.
    ///
    /// # Errors
    /// As for [`add_spike_source`](Self::add_spike_source), and if `source` is a slice.
    pub fn set_spikes(
        &mut self,
        source: Population<SpikeSource>,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<()> {
        self.inner.set_spikes(source.0, &mut spikes.into_iter())
    }

    /// Gives each of these neurons Poisson input of its own. It arrives after the step's `on_pre`.
    ///
    /// # Errors
    /// If the rate is negative or above `1/dt`, or the variable is constant or not a real number.
    pub fn drive<M: NeuronModel, T: Value>(
        &mut self,
        neurons: Population<M>,
        variable: Variable<M, T>,
        drive: PoissonDrive<T>,
    ) -> Result<Drive<T>> {
        self.inner
            .drive(neurons.0, variable.0, drive.erased())
            .map(Drive::new)
    }

    /// Changes the inputs, rate and weight of a drive.
    ///
    /// # Errors
    /// As for [`drive`](Self::drive).
    pub fn set_drive<T: Value>(&mut self, drive: Drive<T>, new: PoissonDrive<T>) -> Result<()> {
        self.inner.set_drive(drive.0, new.erased())
    }
}

impl Inner {
    fn add_spike_source(
        &mut self,
        count: usize,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<Span> {
        // It has no kernels, so the precision named here does not matter.
        let (schedule, core) = (self.schedule(count, spikes)?, &self.core);
        let instance = Instance::of::<_, f64>(
            &SpikeSource,
            core.setup,
            core.populations.len(),
            core.next_population_key(),
        )?;
        let span = self.add(instance, count)?;
        self.core.populations[span.id.index].schedule = Some(schedule);
        Ok(span)
    }

    fn set_spikes(
        &mut self,
        source: Span,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<()> {
        self.whole(AnyGroup::Neurons(source), "the spikes")?;
        self.core.populations[source.id.index].schedule = Some(self.schedule(source.len, spikes)?);
        self.engine = None;
        Ok(())
    }

    fn schedule(
        &self,
        count: usize,
        spikes: &mut dyn Iterator<Item = (usize, Time)>,
    ) -> Result<Vec<(u64, u32)>> {
        let (setup, now) = (self.core.setup, self.core.step as f64);
        let mut schedule = try_with_capacity(spikes.size_hint().0, "given spikes")?;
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
            schedule.try_push((step as u64, neuron as u32), "given spikes")?;
        }
        schedule.sort_unstable();
        for pair in schedule.windows(2) {
            let (step, neuron) = pair[0];
            ensure!(
                pair[0] != pair[1],
                "neuron {neuron} has two spikes in the step at {}",
                Time::from_si(step as f64 * setup.dt)
            );
        }
        Ok(schedule)
    }

    fn drive(&mut self, neurons: Span, column: usize, drive: (usize, f64, f64)) -> Result<Id> {
        let input = self.input(
            self.end(neurons)?,
            column,
            drive,
            self.core.next_input_key(),
        )?;
        self.core.inputs.push(input);
        self.engine = None;
        Ok(self.id(self.core.inputs.len() - 1))
    }

    fn set_drive(&mut self, id: Id, drive: (usize, f64, f64)) -> Result<()> {
        let index = self.own(id, self.core.inputs.len(), "drive")?;
        let old = &self.core.inputs[index];
        self.core.inputs[index] = self.input(
            End {
                population: old.population,
                neurons: old.neurons.clone(),
            },
            old.column,
            drive,
            old.key,
        )?;
        self.forget_device();
        Ok(())
    }

    fn input(
        &self,
        End {
            population,
            neurons,
        }: End,
        column: usize,
        (inputs, rate, weight): (usize, f64, f64),
        key: u64,
    ) -> Result<Input> {
        let instance = &self.core.populations[population].instance;
        let (spec, probability) = (&instance.spec.columns[column], rate * self.core.setup.dt);
        ensure!(
            spec.is_number_of_modeller() && spec.role == Role::Variable,
            "Poisson drive cannot add to `{}` of {}, which is constant, an integer or a boolean",
            spec.name,
            instance.name
        );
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
        Ok(Input {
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
