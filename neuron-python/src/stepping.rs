//! Neurons and synapses that are stepped by hand. Python calls these methods directly, for speed.

use neuron_runtime::stepping::{AnyNeuron, AnySynapse, Circuit};
use pyo3::prelude::*;

use crate::error::{InvalidInputError, OrRaise};
use crate::model::Model;
use crate::value::{Scalar, Seconds, named};

/// So many steps are taken between two looks for Ctrl-C.
const STEPS_BETWEEN_LOOKS: u64 = 4096;

fn in_pieces(
    py: Python<'_>,
    count: u64,
    mut steps: impl FnMut(u64) -> PyResult<()>,
) -> PyResult<()> {
    for done in (0..count).step_by(STEPS_BETWEEN_LOOKS as usize) {
        py.check_signals()?;
        steps(STEPS_BETWEEN_LOOKS.min(count - done))?;
    }
    Ok(())
}

#[pyclass(subclass, module = "neuron_runtime._native")]
pub struct Neuron(AnyNeuron);

#[pymethods]
impl Neuron {
    #[new]
    fn new(model: &Model, is_single: bool, seed: Option<u64>) -> PyResult<Self> {
        let neuron = match is_single {
            true => AnyNeuron::in_precision::<f32>(&model.0, seed),
            false => AnyNeuron::in_precision::<f64>(&model.0, seed),
        };
        neuron.map(Self).or_raise()
    }

    /// The present value of a variable or subexpression, in SI units.
    fn get(&self, name: &str) -> PyResult<f64> {
        self.0.get(name).or_raise()
    }

    /// Sets a variable.
    fn set(&mut self, variable: &str, value: Scalar) -> PyResult<()> {
        self.0.set(variable, value.0).or_raise()
    }

    /// Sets a shared variable.
    fn set_shared(&mut self, variable: &str, value: Scalar) -> PyResult<()> {
        self.0.set_shared(variable, value.0).or_raise()
    }

    fn _set_parameters(&mut self, changes: Vec<(String, Scalar)>) -> PyResult<()> {
        self.0.set_parameters(&named(&changes)).or_raise()
    }

    /// Adds input to a variable, for the next step.
    fn add_input(&mut self, variable: &str, amount: Scalar) -> PyResult<()> {
        self.0.add_input(variable, amount.0).or_raise()
    }

    /// Takes one step, and tells whether the neuron spiked.
    fn step(&mut self, dt: Seconds) -> PyResult<bool> {
        self.0.step(dt.0).or_raise()
    }

    /// Takes `count` steps, and tells how often the neuron spiked.
    fn steps(&mut self, py: Python<'_>, dt: Seconds, count: u64) -> PyResult<u64> {
        let mut spikes = 0;
        in_pieces(py, count, |count| {
            spikes += self.0.steps(dt.0, count).or_raise()?;
            Ok(())
        })?;
        Ok(spikes)
    }

    /// Whether it spiked in the last step.
    #[getter]
    fn spiked(&self) -> bool {
        self.0.spiked()
    }

    /// Whether an event happened in the last step.
    fn fired(&self, event: &str) -> PyResult<bool> {
        self.0.fired(event).or_raise()
    }

    /// The time that it has reached, in seconds.
    #[getter]
    fn time(&self) -> f64 {
        self.0.time().to_si()
    }
}

#[pyclass(subclass, module = "neuron_runtime._native")]
pub struct Synapse {
    synapse: AnySynapse,
    ends: [Py<Neuron>; 2],
}

impl Synapse {
    fn with_ends<T>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut AnySynapse, &mut AnyNeuron, &mut AnyNeuron) -> T,
    ) -> PyResult<T> {
        let (mut pre, mut post) = (
            self.ends[0].try_borrow_mut(py)?,
            self.ends[1].try_borrow_mut(py)?,
        );
        Ok(work(&mut self.synapse, &mut pre.0, &mut post.0))
    }
}

#[pymethods]
impl Synapse {
    #[new]
    fn new(
        model: &Model,
        pre: Bound<'_, Neuron>,
        post: Bound<'_, Neuron>,
        seed: Option<u64>,
    ) -> PyResult<Self> {
        if pre.is(&post) {
            return Err(InvalidInputError::new_err(
                "by hand, a synapse cannot join a neuron to itself",
            ));
        }
        let (source, target) = (pre.try_borrow()?, post.try_borrow()?);
        let synapse = match seed {
            None => AnySynapse::new(&model.0, &source.0, &target.0),
            Some(seed) => AnySynapse::with_seed(&model.0, &source.0, &target.0, seed),
        };
        Ok(Self {
            synapse: synapse.or_raise()?,
            ends: [pre.unbind(), post.unbind()],
        })
    }

    /// The present value of a variable or subexpression, in SI units.
    fn get(&mut self, py: Python<'_>, name: &str) -> PyResult<f64> {
        self.with_ends(py, |synapse, pre, post| synapse.read(name, pre, post))?
            .or_raise()
    }

    /// Sets a variable.
    fn set(&mut self, variable: &str, value: Scalar) -> PyResult<()> {
        self.synapse.set(variable, value.0).or_raise()
    }

    /// Sets a shared variable.
    fn set_shared(&mut self, variable: &str, value: Scalar) -> PyResult<()> {
        self.synapse.set_shared(variable, value.0).or_raise()
    }

    fn _set_parameters(&mut self, changes: Vec<(String, Scalar)>) -> PyResult<()> {
        self.synapse.set_parameters(&named(&changes)).or_raise()
    }

    /// Takes one step of the synapse and of both its neurons.
    fn step(&mut self, py: Python<'_>, dt: Seconds) -> PyResult<()> {
        self.with_ends(py, |synapse, pre, post| synapse.step(pre, post, dt.0))?
            .or_raise()
    }

    /// Takes `count` such steps, and tells how often each neuron spiked.
    fn steps(&mut self, py: Python<'_>, dt: Seconds, count: u64) -> PyResult<(u64, u64)> {
        let mut spikes = (0, 0);
        in_pieces(py, count, |count| {
            let outcome = self.with_ends(py, |synapse, pre, post| {
                synapse.steps(pre, post, dt.0, count)
            });
            let [pre, post] = outcome?.or_raise()?;
            spikes = (spikes.0 + pre, spikes.1 + post);
            Ok(())
        })?;
        Ok(spikes)
    }
}

/// Takes steps of neurons and synapses together.
#[pyfunction]
pub fn step_circuit(
    py: Python<'_>,
    neurons: Vec<Bound<'_, Neuron>>,
    synapses: Vec<Bound<'_, Synapse>>,
    dt: Seconds,
    count: u64,
) -> PyResult<()> {
    let visit = |circuit: &mut Circuit| {
        for neuron in &neurons {
            circuit.any_neuron(&mut neuron.try_borrow_mut()?.0);
        }
        synapses.iter().try_for_each(|synapse| {
            (synapse.try_borrow_mut()?).with_ends(py, |synapse, pre, post| {
                circuit.any_synapse(synapse, pre, post)
            })
        })
    };
    let step = |_| {
        let mut visited = Ok(());
        let outcome = Circuit::step(dt.0, |circuit| visited = visit(circuit));
        visited.and(outcome.or_raise())
    };
    in_pieces(py, count, |count| (0..count).try_for_each(step))
}
