//! Values on their way in: single quantities, values for many members, and tables.

use neuron_runtime::by_name::{AnyTable, AnyValue, AnyValues, Members};
use neuron_runtime::units::{Time, second};
use neuron_runtime::{Error, ErrorKind, LogNormal, Normal, Uniform};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::error::InvalidInputError;

/// The exponents of the seven base units.
pub type Exponents = [f64; 7];

/// A unit as the compiler's messages write it.
#[pyfunction]
pub fn unit_name(exponents: Exponents) -> String {
    neuron_text::unit_name(exponents)
}

/// One number with its unit, from anything that `as_quantity` takes.
pub struct Scalar(pub AnyValue);

impl<'py> FromPyObject<'_, 'py> for Scalar {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        static QUANTITY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        const MODULE: &str = "neuron_runtime._quantity";
        let (py, mut object) = (object.py(), object.to_owned());
        if !object.is_exact_instance(QUANTITY.import(py, MODULE, "Quantity")?) {
            object = py.import(MODULE)?.call_method1("as_quantity", (object,))?;
        }
        let si = object.getattr(intern!(py, "si"))?.extract().map_err(|_| {
            InvalidInputError::new_err(format!("expected one value, but got {object}"))
        })?;
        // A tuple is read several times as fast as an array, and a step by hand pays for this.
        let exponents: (f64, f64, f64, f64, f64, f64, f64) =
            object.getattr(intern!(py, "exponents"))?.extract()?;
        Ok(Self(AnyValue::new(si, exponents.into())))
    }
}

/// A time, which must come with its unit.
#[derive(Clone, Copy)]
pub struct Seconds(pub Time);

impl<'py> FromPyObject<'_, 'py> for Seconds {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let Scalar(value) = object.extract()?;
        if value.exponents() != AnyValue::from(second).exponents() {
            let message = format!("expected a time, such as 5*ms, but got {}", *object);
            return Err(InvalidInputError::new_err(message));
        }
        Ok(Self(Time::from_si(value.to_si())))
    }
}

/// Parameters by name, as the runtime takes them.
pub fn named(changes: &[(String, Scalar)]) -> Vec<(&str, AnyValue)> {
    let changes = changes.iter();
    changes.map(|(name, value)| (&**name, value.0)).collect()
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Values(pub AnyValues<'static>);

#[pymethods]
impl Values {
    #[staticmethod]
    fn constant(value: Scalar) -> Self {
        Self(value.0.into())
    }

    #[staticmethod]
    fn listed(values: PyReadonlyArray1<'_, f64>, exponents: Exponents) -> Self {
        let values: neuron_runtime::Values<f64> = values.as_array().iter().copied().collect();
        Self(AnyValues::with_unit(values, exponents))
    }

    #[staticmethod]
    fn expression(text: &str) -> Self {
        Self(text.into())
    }

    #[staticmethod]
    fn uniform(low: f64, high: f64, exponents: Exponents) -> Self {
        Self(AnyValues::with_unit(Uniform::new(low, high), exponents))
    }

    #[staticmethod]
    fn normal(mean: f64, deviation: f64, low: f64, high: f64, exponents: Exponents) -> Self {
        let law = Normal::new(mean, deviation).at_least(low).at_most(high);
        Self(AnyValues::with_unit(law, exponents))
    }

    #[staticmethod]
    fn log_normal(median: f64, sigma: f64, exponents: Exponents) -> Self {
        Self(AnyValues::with_unit(
            LogNormal::new(median, sigma),
            exponents,
        ))
    }

    /// Values from `function(i, j)`, which keeps its own exception to raise it again.
    #[staticmethod]
    fn computed(function: Py<PyAny>, exponents: Exponents) -> Self {
        let fill = move |py: Python<'_>, members: Members<'_>, out: &mut [f64]| {
            // With 32 bits, a product of two indices would wrap around.
            let wide =
                |indices: &[i32]| PyArray1::from_iter(py, indices.iter().map(|&it| i64::from(it)));
            let values = function
                .bind(py)
                .call1((wide(members.i), wide(members.j)))?;
            let values: PyReadonlyArray1<'_, f64> = values.extract()?;
            (out.iter_mut().zip(values.as_array())).for_each(|(out, value)| *out = *value);
            PyResult::Ok(())
        };
        Self(AnyValues::in_blocks(exponents, move |members, out| {
            Python::attach(|py| fill(py, members, out).map_err(|cause| cause.to_string()))
                .map_err(|message| Error::new(ErrorKind::Other, message))
        }))
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Table(pub AnyTable);

#[pymethods]
impl Table {
    #[staticmethod]
    fn of_time(interval: Seconds, values: PyReadonlyArray1<'_, f64>, exponents: Exponents) -> Self {
        let table = neuron_runtime::Table::new(interval.0, values.as_array().iter().copied());
        Self(AnyTable::with_unit(table, exponents))
    }

    #[staticmethod]
    fn by_neuron(interval: Seconds, rows: PyReadonlyArray2<'_, f64>, exponents: Exponents) -> Self {
        let rows = rows.as_array();
        let rows = rows.outer_iter().map(|row| row.to_vec());
        let table = neuron_runtime::Table::by_neuron(interval.0, rows);
        Self(AnyTable::with_unit(table, exponents))
    }
}
