//! A population, a slice or a projection, with the calls that concern it alone.

use neuron_runtime::by_name::{
    AnyDrive, AnyGroup, AnyPoissonDrive, AnyPopulation, AnyProjection, Kernels,
};
use neuron_runtime::units::{Frequency, Time};
use neuron_runtime::{By, Sampling};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::error::InvalidInputError;
use crate::files::{signed, unzip};
use crate::holder::Holder;
use crate::matrix::Matrix;
use crate::monitor::{RateMonitor, SpikeCounter, SpikeMonitor, StateMonitor};
use crate::rule::Rule;
use crate::value::{Scalar, Seconds, Table, Values, named};
use crate::view::view;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Drive(pub AnyDrive);

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Group {
    pub holder: Holder,
    pub group: AnyGroup,
}

impl Drop for Group {
    fn drop(&mut self) {
        // A network that is busy keeps the list of a selection until its own end.
        let _ = self.holder.with(|net| {
            net.release(self.group);
            Ok(())
        });
    }
}

fn by(is_by_target: bool) -> By {
    if is_by_target { By::Target } else { By::Source }
}

impl Group {
    fn beside(&self, group: impl Into<AnyGroup>) -> Self {
        Self {
            holder: self.holder.clone(),
            group: group.into(),
        }
    }

    pub fn neurons(&self) -> PyResult<AnyPopulation> {
        match self.group {
            AnyGroup::Neurons(neurons) => Ok(neurons),
            _ => Err(InvalidInputError::new_err(
                "expected neurons, but got a projection",
            )),
        }
    }

    fn synapses(&self) -> PyResult<AnyProjection> {
        match self.group {
            AnyGroup::Synapses(synapses) => Ok(synapses),
            _ => Err(InvalidInputError::new_err(
                "expected a projection, but got neurons",
            )),
        }
    }
}

/// The neurons and times of two arrays, as the runtime takes spikes.
pub fn spikes<'a>(
    neurons: &'a PyReadonlyArray1<'_, usize>,
    times: &'a PyReadonlyArray1<'_, f64>,
) -> impl Iterator<Item = (usize, Time)> + 'a {
    let times = times.as_array().into_iter().copied().map(Time::from_si);
    neurons.as_array().into_iter().copied().zip(times)
}

#[pymethods]
impl Group {
    fn size(&self) -> PyResult<usize> {
        match self.group {
            AnyGroup::Synapses(synapses) => self.holder.with(|net| net.synapse_count(synapses)),
            _ => Ok(self.neurons()?.len()),
        }
    }

    fn slice(&self, start: usize, end: usize) -> PyResult<Self> {
        Ok(self.beside(self.neurons()?.slice(start..end)))
    }

    fn select(&self, positions: PyReadonlyArray1<'_, usize>) -> PyResult<Self> {
        let positions = positions.as_array().into_iter().copied();
        Ok(self.beside(self.holder.with(|net| net.select(self.group, positions))?))
    }

    fn select_mask(&self, mask: PyReadonlyArray1<'_, u8>) -> PyResult<Self> {
        let mask = mask.as_array().into_iter().map(|&it| it != 0);
        Ok(self.beside(self.holder.with(|net| net.select_mask(self.group, mask))?))
    }

    fn select_where(&self, py: Python<'_>, condition: &Values) -> PyResult<Self> {
        let chosen =
            (self.holder).detached(py, |net| net.select_where(self.group, condition.0.clone()));
        Ok(self.beside(chosen?))
    }

    fn indices<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, i64>> {
        Ok(signed(py, self.holder.with(|net| net.indices(self.group))?))
    }

    fn sums<'py>(
        &self,
        py: Python<'py>,
        value: &str,
        by_target: bool,
    ) -> PyResult<Array<'py, f64>> {
        let synapses = self.synapses()?;
        let sums = (self.holder).with(|net| net.sums(synapses, value, by(by_target)))?;
        Ok(PyArray1::from_vec(py, sums))
    }

    fn normalise(
        &self,
        py: Python<'_>,
        variable: &str,
        by_target: bool,
        totals: &Values,
    ) -> PyResult<()> {
        let (synapses, totals) = (self.synapses()?, totals.0.clone());
        (self.holder).detached(py, |net| {
            net.normalise(synapses, variable, by(by_target), totals)
        })
    }

    fn read_matrix(&self, value: &str) -> PyResult<Matrix> {
        let synapses = self.synapses()?;
        (self.holder).with(|net| net.read_matrix(synapses, value).map(Matrix))
    }

    fn set_matrix(&self, variable: &str, matrix: &Matrix) -> PyResult<()> {
        let synapses = self.synapses()?;
        (self.holder).with(|net| net.set_matrix(synapses, variable, &matrix.0))
    }

    fn name(&self) -> PyResult<String> {
        (self.holder).with(|net| net.name(self.group).map(str::to_owned))
    }

    fn is_compiled(&self) -> PyResult<bool> {
        (self.holder).with(|net| Ok(net.kernels(self.group)? == Kernels::Compiled))
    }

    fn set_name(&self, name: &str) -> PyResult<()> {
        self.holder.with(|net| net.set_name(self.group, name))
    }

    fn set(&self, py: Python<'_>, variable: &str, values: &Values) -> PyResult<()> {
        (self.holder).detached(py, |net| net.set(self.group, variable, values.0.clone()))
    }

    fn set_shared(&self, variable: &str, value: Scalar) -> PyResult<()> {
        (self.holder).with(|net| net.set_shared(self.group, variable, value.0))
    }

    fn shared(&self, variable: &str) -> PyResult<f64> {
        self.holder.with(|net| net.shared(self.group, variable))
    }

    fn set_parameters(&self, changes: Vec<(String, Scalar)>) -> PyResult<()> {
        (self.holder).with(|net| net.set_parameters(self.group, &named(&changes)))
    }

    fn parameter(&self, name: &str) -> PyResult<f64> {
        (self.holder).with(|net| Ok(net.parameter(self.group, name)?.to_si()))
    }

    fn set_table(&self, name: &str, table: &Table) -> PyResult<()> {
        (self.holder).with(|net| net.set_table(self.group, name, table.0.clone()))
    }

    fn view<'py>(&self, py: Python<'py>, variable: &str) -> PyResult<Bound<'py, PyAny>> {
        let neurons = self.neurons()?;
        view(py, self.holder.with(|net| net.__share(neurons, variable))?)
    }

    fn read<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py, f64>> {
        let values = self.holder.with(|net| net.read(self.group, name))?;
        Ok(PyArray1::from_vec(py, values))
    }

    fn link(
        &self,
        variable: &str,
        others: &Self,
        value: &str,
        indices: PyReadonlyArray1<'_, usize>,
    ) -> PyResult<()> {
        let (others, indices) = (others.neurons()?, indices.as_array().to_vec());
        (self.holder).with(|net| net.link(self.group, variable, others, value, &indices))
    }

    fn set_spikes(
        &self,
        neurons: PyReadonlyArray1<'_, usize>,
        times: PyReadonlyArray1<'_, f64>,
        period: Option<Seconds>,
    ) -> PyResult<()> {
        let (source, spikes) = (self.neurons()?, spikes(&neurons, &times));
        (self.holder).with(|net| match period {
            Some(period) => net.set_periodic_spikes(source, spikes, period.0),
            None => net.set_spikes(source, spikes),
        })
    }

    fn as_neurons(&self) -> PyResult<Self> {
        let synapses = self.synapses()?;
        Ok(self.beside(self.holder.with(|net| net.as_neurons(synapses))?))
    }

    fn set_dt(&self, dt: Seconds) -> PyResult<()> {
        self.holder.with(|net| net.set_dt(self.group, dt.0))
    }

    fn dt(&self) -> PyResult<f64> {
        self.holder.with(|net| Ok(net.dt_of(self.group)?.to_si()))
    }

    fn drive(&self, variable: &str, inputs: usize, rate: f64, weight: Scalar) -> PyResult<Drive> {
        let drive = AnyPoissonDrive::new(inputs, Frequency::from_si(rate), weight.0);
        let neurons = self.neurons()?;
        (self.holder).with(|net| net.drive(neurons, variable, drive).map(Drive))
    }

    fn pairs<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
        let synapses = self.synapses()?;
        let pairs = self.holder.with(|net| net.pairs(synapses))?;
        Ok(unzip(py, pairs))
    }

    fn delays<'py>(&self, py: Python<'py>, pathway: &str) -> PyResult<Array<'py, f64>> {
        let synapses = self.synapses()?;
        let delays = self.holder.with(|net| net.delays(synapses, pathway))?;
        Ok(PyArray1::from_iter(py, delays.into_iter().map(Time::to_si)))
    }

    fn set_delay(&self, py: Python<'_>, pathway: &str, delays: &Values) -> PyResult<()> {
        let synapses = self.synapses()?;
        (self.holder).detached(py, |net| net.set_delay(synapses, pathway, delays.0.clone()))
    }

    fn spikes_in_flight<'py>(
        &self,
        py: Python<'py>,
        pathway: &str,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let synapses = self.synapses()?;
        let spikes = (self.holder).with(|net| net.spikes_in_flight(synapses, pathway))?;
        let times = PyArray1::from_iter(py, spikes.iter().map(|it| it.1.to_si()));
        Ok((
            PyArray1::from_iter(py, spikes.iter().map(|it| it.0 as i64)),
            times,
        ))
    }

    fn set_spikes_in_flight(
        &self,
        pathway: &str,
        positions: PyReadonlyArray1<'_, usize>,
        times: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<()> {
        let (synapses, spikes) = (self.synapses()?, spikes(&positions, &times));
        (self.holder).with(|net| net.set_spikes_in_flight(synapses, pathway, spikes))
    }

    fn latest_events<'py>(
        &self,
        py: Python<'py>,
        event: &str,
        this_step: bool,
    ) -> PyResult<Array<'py, i64>> {
        let neurons = self.neurons()?;
        let events = (self.holder).with(|net| net.latest_events(neurons, event, this_step))?;
        Ok(signed(py, events))
    }

    fn add_synapses(&self, py: Python<'_>, rule: &Rule) -> PyResult<()> {
        let synapses = self.synapses()?;
        (self.holder).detached(py, |net| net.add_synapses(synapses, &rule.0))
    }

    fn prune(&self, remove: PyReadonlyArray1<'_, u8>) -> PyResult<()> {
        let (synapses, remove) = (self.synapses()?, remove.as_array());
        let is_removed = |synapse: usize| remove.get(synapse).is_some_and(|&it| it != 0);
        self.holder.with(|net| net.prune(synapses, is_removed))
    }

    fn record_events(&self, event: &str, value: Option<&str>) -> PyResult<SpikeMonitor> {
        let neurons = self.neurons()?;
        let monitor = self.holder.with(|net| match value {
            Some(value) => net.record_at_events(neurons, event, value),
            None => net.record_events(neurons, event),
        })?;
        Ok(SpikeMonitor(self.holder.clone(), monitor))
    }

    fn count_events(&self, event: &str) -> PyResult<SpikeCounter> {
        let neurons = self.neurons()?;
        let counter = self.holder.with(|net| net.count_events(neurons, event))?;
        Ok(SpikeCounter(self.holder.clone(), counter))
    }

    fn record_rate(&self) -> PyResult<RateMonitor> {
        let neurons = self.neurons()?;
        let monitor = self.holder.with(|net| net.record_rate(neurons))?;
        Ok(RateMonitor(self.holder.clone(), monitor))
    }

    fn record_state(
        &self,
        name: &str,
        interval: Option<Seconds>,
        members: Option<PyReadonlyArray1<'_, usize>>,
    ) -> PyResult<StateMonitor> {
        let mut sampling = interval.map_or_else(Sampling::each_step, |it| Sampling::every(it.0));
        if let Some(members) = members {
            sampling = sampling.of(members.as_array().iter().copied());
        }
        let monitor = (self.holder).with(|net| net.record_state(self.group, name, sampling))?;
        Ok(StateMonitor(self.holder.clone(), monitor))
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Variables(pub neuron_runtime::Variables);

#[pymethods]
impl Variables {
    #[new]
    fn new(group: &Group, names: Option<Vec<String>>, without: Vec<String>) -> Self {
        use neuron_runtime::Variables;
        let wanted = match &names {
            Some(names) => Variables::any_of(group.group, names.iter().map(String::as_str)),
            None => Variables::any_all(group.group),
        };
        Self((without.iter()).fold(wanted, |wanted, name| wanted.any_without(name)))
    }
}
