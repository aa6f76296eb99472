//! Plots. The runtime's plots borrow their data, so each is made anew from a copy when it is drawn.

use std::path::PathBuf;

use neuron_runtime::{Smoothing, plot};
use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::matrix::Matrix;
use crate::monitor::{RateMonitor, SpikeMonitor, StateMonitor, smoothing};
use crate::value::Seconds;

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Subject(Data);

enum Data {
    Rasters(Vec<(String, neuron_runtime::SpikeMonitor)>),
    Traces(Box<neuron_runtime::StateMonitor>),
    Rate(Box<neuron_runtime::RateMonitor>, Smoothing),
    Matrix(Py<Matrix>, Option<usize>),
}

#[pymethods]
impl Subject {
    #[staticmethod]
    fn rasters(populations: Vec<(String, Py<SpikeMonitor>)>) -> PyResult<Self> {
        let copies = (populations.into_iter()).map(|(name, it)| Ok((name, it.get().copy()?)));
        Ok(Self(Data::Rasters(copies.collect::<PyResult<_>>()?)))
    }

    #[staticmethod]
    fn traces(states: &StateMonitor) -> PyResult<Self> {
        Ok(Self(Data::Traces(states.copy()?.into())))
    }

    #[staticmethod]
    fn rate(rate: &RateMonitor, width: Seconds, is_flat: bool) -> PyResult<Self> {
        Ok(Self(Data::Rate(
            rate.copy()?.into(),
            smoothing(width, is_flat),
        )))
    }

    #[staticmethod]
    fn matrix(matrix: Py<Matrix>, field_width: Option<usize>) -> Self {
        Self(Data::Matrix(matrix, field_width))
    }
}

impl Data {
    fn plot(&self) -> PyResult<plot::Plot<'_>> {
        Ok(match self {
            Self::Rasters(all) => plot::rasters(all.iter().map(|(name, spikes)| (name, spikes))),
            Self::Traces(states) => plot::traces(states),
            Self::Rate(rate, window) => plot::rate(rate, *window).or_raise()?,
            Self::Matrix(matrix, None) => plot::matrix(&matrix.get().0),
            Self::Matrix(matrix, Some(width)) => plot::receptive_fields(&matrix.get().0, *width),
        })
    }
}

/// The fields of the package's `Plot`.
pub struct Plot {
    /// Without one it is its `panels`.
    subject: Option<Py<Subject>>,
    panels: Vec<Plot>,
    title: String,
    labels: [Option<String>; 2],
    times: Option<(Seconds, Seconds)>,
    indices: Option<Vec<usize>>,
}

impl<'py> FromPyObject<'_, 'py> for Plot {
    type Error = PyErr;

    // The derived form would wrap our own errors, such as that for a time without a unit.
    fn extract(plot: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let content = plot.getattr("_content")?;
        let subject = content.cast::<Subject>().ok().map(|it| it.clone().unbind());
        Ok(Self {
            panels: if subject.is_some() {
                Vec::new()
            } else {
                content.extract()?
            },
            subject,
            title: plot.getattr("_title")?.extract()?,
            labels: [
                plot.getattr("_x_label")?.extract()?,
                plot.getattr("_y_label")?.extract()?,
            ],
            times: plot.getattr("_times")?.extract()?,
            indices: plot.getattr("_indices")?.extract()?,
        })
    }
}

impl Plot {
    fn made(&self) -> PyResult<plot::Plot<'_>> {
        let panels = self.panels.iter().map(Self::made);
        let mut made = match &self.subject {
            Some(subject) => subject.get().0.plot()?,
            None => plot::panels(panels.collect::<PyResult<Vec<_>>>()?),
        };
        if let Some(label) = &self.labels[0] {
            made = made.x_label(label);
        }
        if let Some(label) = &self.labels[1] {
            made = made.y_label(label);
        }
        if let Some((start, end)) = self.times {
            made = made.during(start.0..end.0);
        }
        if let Some(indices) = &self.indices {
            made = made.of(indices.iter().copied());
        }
        Ok(made.title(&self.title))
    }
}

#[pyfunction]
pub fn plot_to_svg(plot: Plot) -> PyResult<String> {
    plot.made()?.to_svg().or_raise()
}

#[pyfunction]
pub fn save_plot(plot: Plot, path: PathBuf) -> PyResult<()> {
    plot.made()?.save(path).or_raise()
}
