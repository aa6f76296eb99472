//! Monitors. They give copies as arrays, since their own memory moves as it grows.

use std::path::PathBuf;

use neuron_runtime::units::{Frequency, Time};
use neuron_runtime::{Error, Monitor, Smoothing};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::holder::Holder;
use crate::value::Seconds;

type Array<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

/// A class for one kind of monitor, with the methods that all kinds have and then its own.
macro_rules! monitor {
    ($name:ident with times { $($methods:tt)* }) => {
        impl $name {
            pub fn copy(&self) -> PyResult<neuron_runtime::$name> {
                self.read(|it| Ok(it.clone()))
            }
        }

        monitor!($name {
            fn times<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
                self.array(py, |it| Ok(it.times().map(Time::to_si).collect()))
            }

            $($methods)*
        });
    };
    ($name:ident { $($methods:tt)* }) => {
        #[pyclass(frozen, module = "neuron_runtime._native")]
        pub struct $name(pub Holder, pub Monitor<neuron_runtime::$name>);

        impl $name {
            fn read<T>(&self, read: impl FnOnce(&neuron_runtime::$name) -> Result<T, Error>) -> PyResult<T> {
                self.0.with(|net| read(net.monitor(self.1)?))
            }

            fn array<'py, T: numpy::Element>(
                &self,
                py: Python<'py>,
                read: impl FnOnce(&neuron_runtime::$name) -> Result<Vec<T>, Error>,
            ) -> Array<'py, T> {
                Ok(PyArray1::from_vec(py, self.read(read)?))
            }
        }

        #[pymethods]
        impl $name {
            fn pause(&self) -> PyResult<()> {
                self.0.with(|net| net.pause(self.1))
            }

            fn resume(&self) -> PyResult<()> {
                self.0.with(|net| net.resume(self.1))
            }

            fn clear(&self) -> PyResult<()> {
                self.0.with(|net| net.clear(self.1))
            }

            fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
                self.0.detached(py, |net| net.save(self.1, path))
            }

            fn stream(&self, path: PathBuf) -> PyResult<()> {
                self.0.with(|net| net.stream(self.1, path))
            }

            $($methods)*
        }
    };
}

pub fn smoothing(width: Seconds, is_flat: bool) -> Smoothing {
    let window = if is_flat {
        Smoothing::Flat
    } else {
        Smoothing::Gaussian
    };
    window(width.0)
}

fn or_nan(values: Vec<Option<f64>>) -> Vec<f64> {
    (values.into_iter().map(|it| it.unwrap_or(f64::NAN))).collect()
}

fn in_hertz(rates: impl IntoIterator<Item = Frequency>) -> Vec<f64> {
    rates.into_iter().map(Frequency::to_si).collect()
}

fn in_seconds(py: Python<'_>, lists: Vec<Vec<Time>>) -> Vec<Bound<'_, PyArray1<f64>>> {
    let array = |times: Vec<Time>| PyArray1::from_iter(py, times.into_iter().map(Time::to_si));
    lists.into_iter().map(array).collect()
}

monitor!(SpikeCounter {
    fn counts<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.counts().iter().map(|&count| count as i64).collect()))
    }

    fn duration(&self) -> PyResult<f64> {
        self.read(|it| Ok(it.duration().to_si()))
    }
});

monitor!(SpikeMonitor with times {
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
        self.read(|it| Ok(it.values().map(|values| PyArray1::from_slice(py, values))))
    }

    fn size(&self) -> PyResult<usize> {
        self.read(|it| Ok(it.len()))
    }

    fn neurons<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.neurons().iter().map(|&i| i.into()).collect()))
    }

    fn steps<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.steps().iter().map(|&step| step as i64).collect()))
    }

    fn duration(&self) -> PyResult<f64> {
        self.read(|it| Ok(it.duration().to_si()))
    }

    fn mean_rate(&self) -> PyResult<f64> {
        self.read(|it| Ok(it.mean_rate().to_si()))
    }

    fn counts<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.counts().into_iter().map(|count| count as i64).collect()))
    }

    fn rates<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.array(py, |it| Ok(in_hertz(it.rates())))
    }

    fn trains<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        Ok(in_seconds(py, self.read(|it| Ok(it.trains()))?))
    }

    fn intervals<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        Ok(in_seconds(py, self.read(|it| Ok(it.intervals()))?))
    }

    fn interval_cvs<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.array(py, |it| Ok(or_nan(it.interval_cvs())))
    }

    fn fano_factors<'py>(&self, py: Python<'py>, window: Seconds) -> Array<'py, f64> {
        self.array(py, |it| it.fano_factors(window.0).map(or_nan))
    }
});

monitor!(RateMonitor with times {
    fn size(&self) -> PyResult<usize> {
        self.read(|it| Ok(it.counts().len()))
    }

    fn counts<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.counts().iter().map(|&count| count.into()).collect()))
    }

    fn rates<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.array(py, |it| Ok(in_hertz(it.rates())))
    }

    fn smoothed<'py>(&self, py: Python<'py>, width: Seconds, is_flat: bool) -> Array<'py, f64> {
        self.array(py, |it| it.smoothed(smoothing(width, is_flat)).map(in_hertz))
    }
});

monitor!(StateMonitor with times {
    fn size(&self) -> PyResult<usize> {
        self.read(|it| Ok(it.steps().len()))
    }

    fn unit(&self) -> PyResult<String> {
        self.read(|it| Ok(it.unit().to_owned()))
    }

    fn indices<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.indices().iter().map(|&index| index as i64).collect()))
    }

    fn steps<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.array(py, |it| Ok(it.steps().iter().map(|&step| step as i64).collect()))
    }

    /// One sample after another.
    fn samples<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.array(py, |it| Ok(it.samples().collect::<Vec<_>>().concat()))
    }
});
