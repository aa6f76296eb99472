//! The parts of a step.

use pyo3::prelude::*;

use crate::group::{Drive, Group};
use crate::monitor::{SpikeMonitor, StateMonitor};

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Part(pub neuron_runtime::Part);

#[derive(FromPyObject)]
pub enum Whole<'py> {
    Group(Bound<'py, Group>),
    Drive(Bound<'py, Drive>),
    Monitor(Bound<'py, StateMonitor>),
    Spikes(Bound<'py, SpikeMonitor>),
}

#[pymethods]
impl Part {
    #[new]
    fn new(whole: Whole<'_>) -> Self {
        Self(match whole {
            Whole::Group(group) => group.get().group.into(),
            Whole::Drive(drive) => drive.get().0.into(),
            Whole::Monitor(monitor) => monitor.get().1.into(),
            Whole::Spikes(monitor) => monitor.get().1.into(),
        })
    }

    fn equations(&self) -> Self {
        Self(self.0.clone().equations())
    }

    fn held(&self) -> Self {
        Self(self.0.clone().held())
    }

    fn regular(&self, index: usize) -> Self {
        Self(self.0.clone().regular(index))
    }

    fn sums(&self) -> Self {
        Self(self.0.clone().sums())
    }

    fn threshold(&self, event: &str) -> Self {
        Self(self.0.clone().threshold(event))
    }

    fn reset(&self, event: &str) -> Self {
        Self(self.0.clone().reset(event))
    }

    fn pathway(&self, name: &str) -> Self {
        Self(self.0.clone().pathway(name))
    }
}

/// A slot's name and an order.
pub fn when((slot, order): (&str, i32)) -> Result<neuron_runtime::When, neuron_runtime::Error> {
    Ok(slot.parse::<neuron_runtime::When>()?.order(order))
}
