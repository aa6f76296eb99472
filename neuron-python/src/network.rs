//! A network, with the calls that concern all of it.

use std::path::PathBuf;

use neuron_runtime::by_name::{AnyGroup, AnyNetwork, AnyPoissonDrive, Kernels};
use neuron_runtime::units::{Frequency, Time};
use neuron_runtime::{Error, InstructionSet, Real};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error::{InvalidInputError, OrRaise};
use crate::files::DataFile;
use crate::group::Variables;
use crate::group::{Drive, Group, spikes};
use crate::holder::Holder;
use crate::model::Model;
use crate::part::{Part, when};
use crate::rule::Rule;
use crate::run::{Options, Profile, Report, run};
use crate::value::{Scalar, Seconds};

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Checkpoint(neuron_runtime::Checkpoint);

#[pymethods]
impl Checkpoint {
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.0.to_bytes().or_raise()?))
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Network(Holder);

fn build<R: Real>(
    dt: Seconds,
    seed: u64,
    threads: Option<usize>,
    set: Option<InstructionSet>,
    kernels: Option<Kernels>,
    allows_nan: bool,
) -> Result<AnyNetwork, Error> {
    let mut builder = neuron_runtime::Network::<R>::builder().dt(dt.0).seed(seed);
    if let Some(threads) = threads {
        builder = builder.threads(threads);
    }
    if let Some(set) = set {
        builder = builder.instruction_set(set);
    }
    if let Some(kernels) = kernels {
        builder = builder.kernels(kernels);
    }
    if allows_nan {
        builder = builder.allow_nan();
    }
    Ok(builder.build()?.into_any())
}

fn instruction_set(name: &str) -> PyResult<InstructionSet> {
    let all = [
        InstructionSet::Portable,
        InstructionSet::Avx2,
        InstructionSet::Avx512,
    ];
    let found = all
        .into_iter()
        .find(|set| format!("{set:?}").eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        let message = format!("the instruction set must be portable, avx2 or avx512, not {name:?}");
        InvalidInputError::new_err(message)
    })
}

impl Network {
    fn group(&self, group: impl Into<AnyGroup>) -> Group {
        Group {
            holder: self.0.clone(),
            group: group.into(),
        }
    }
}

#[pymethods]
impl Network {
    #[new]
    fn new(
        dt: Seconds,
        seed: u64,
        is_single: bool,
        threads: Option<usize>,
        instructions: Option<&str>,
        kernels: Option<&str>,
        allows_nan: bool,
    ) -> PyResult<Self> {
        let set = instructions.map(instruction_set).transpose()?;
        let kernels = kernels.map(str::parse).transpose().or_raise()?;
        let build = if is_single {
            build::<f32>
        } else {
            build::<f64>
        };
        Ok(Self(Holder::new(
            build(dt, seed, threads, set, kernels, allows_nan).or_raise()?,
        )))
    }

    fn dt(&self) -> PyResult<f64> {
        self.0.with(|net| Ok(net.dt().to_si()))
    }

    fn time(&self) -> PyResult<f64> {
        self.0.with(|net| Ok(net.time().to_si()))
    }

    fn seed(&self) -> PyResult<u64> {
        self.0.with(|net| Ok(net.seed()))
    }

    fn set_seed(&self, seed: u64) -> PyResult<()> {
        self.0.with(|net| {
            net.set_seed(seed);
            Ok(())
        })
    }

    fn count_draws_from(&self, count: u64, per_step: u64) -> PyResult<()> {
        self.0.with(|net| {
            net.__count_draws_from(count, per_step);
            Ok(())
        })
    }

    fn steps(&self) -> PyResult<u64> {
        self.0.with(|net| Ok(net.steps()))
    }

    fn threads(&self) -> PyResult<usize> {
        self.0.with(|net| Ok(net.threads()))
    }

    fn total_synapses(&self) -> PyResult<usize> {
        self.0.with(|net| Ok(net.total_synapses()))
    }

    fn add(&self, model: &Model, count: usize) -> PyResult<Group> {
        Ok(self.group(self.0.with(|net| net.add(&model.0, count))?))
    }

    fn add_spike_source(
        &self,
        count: usize,
        neurons: PyReadonlyArray1<'_, usize>,
        times: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Group> {
        let source = self
            .0
            .with(|net| net.add_spike_source(count, spikes(&neurons, &times)));
        Ok(self.group(source?))
    }

    fn connect(
        &self,
        py: Python<'_>,
        sources: &Group,
        targets: &Group,
        model: &Model,
        rule: &Rule,
    ) -> PyResult<Group> {
        let (sources, targets) = (sources.neurons()?, targets.neurons()?);
        let synapses = self
            .0
            .detached(py, |net| net.connect(sources, targets, &model.0, &rule.0));
        Ok(self.group(synapses?))
    }

    fn set_drive(&self, drive: &Drive, inputs: usize, rate: f64, weight: Scalar) -> PyResult<()> {
        let new = AnyPoissonDrive::new(inputs, Frequency::from_si(rate), weight.0);
        self.0.with(|net| net.set_drive(drive.0, new))
    }

    fn step(&self) -> PyResult<()> {
        self.0.with(AnyNetwork::step)
    }

    fn run(&self, py: Python<'_>, duration: Seconds, options: Options) -> PyResult<Report> {
        run(py, &self.0, duration.0, &options)
    }

    fn schedule(&self, part: &Part, slot: &str, order: i32) -> PyResult<()> {
        (self.0).with(|net| net.schedule(part.0.clone(), when((slot, order))?))
    }

    fn set_active(&self, part: &Part, active: bool) -> PyResult<()> {
        self.0.with(|net| net.set_active(part.0.clone(), active))
    }

    fn run_at(&self, part: &Part, times: PyReadonlyArray1<'_, f64>) -> PyResult<()> {
        let times = times.as_array().into_iter().copied().map(Time::from_si);
        self.0.with(|net| net.run_at(part.0.clone(), times))
    }

    fn time_of(&self, profile: &Profile, part: &Part) -> PyResult<f64> {
        (self.0).with(|net| Ok(net.time_of(&profile.0, part.0.clone())?.as_secs_f64()))
    }

    fn set_time(&self, time: Seconds) -> PyResult<()> {
        self.0.with(|net| net.set_time(time.0))
    }

    fn new_trial(&self, start: &Checkpoint, variables: Vec<Py<Variables>>) -> PyResult<()> {
        let variables: Vec<_> = variables.iter().map(|it| it.get().0.clone()).collect();
        self.0.with(|net| net.new_trial(&start.0, &variables))
    }

    fn save_variables(&self, py: Python<'_>, variables: &Variables, path: PathBuf) -> PyResult<()> {
        self.0
            .detached(py, |net| net.save_variables(&variables.0, path))
    }

    fn load_variables(&self, variables: &Variables, file: &DataFile) -> PyResult<()> {
        self.0.with(|net| net.load_variables(&variables.0, &file.0))
    }

    fn store(&self) -> PyResult<Checkpoint> {
        self.0.with(|net| net.store().map(Checkpoint))
    }

    fn restore(&self, checkpoint: &Checkpoint) -> PyResult<()> {
        self.0.with(|net| net.restore(&checkpoint.0))
    }

    fn restore_bytes(&self, contents: &[u8]) -> PyResult<()> {
        self.0.with(|net| net.restore_bytes(contents))
    }

    fn store_to(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.detached(py, |net| net.store_to(path))
    }

    fn restore_from(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.detached(py, |net| net.restore_from(path))
    }
}
