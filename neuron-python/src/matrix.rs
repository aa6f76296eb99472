//! The values of a projection as a matrix.

use neuron_runtime::by_name::AnyMatrix;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::value::Exponents;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Matrix(pub AnyMatrix);

#[pymethods]
impl Matrix {
    #[new]
    fn new(
        shape: [usize; 2],
        i: PyReadonlyArray1<'_, usize>,
        j: PyReadonlyArray1<'_, usize>,
        values: PyReadonlyArray1<'_, f64>,
        exponents: Exponents,
    ) -> PyResult<Self> {
        let entries = (i.as_array().into_iter().zip(j.as_array())).zip(values.as_array());
        let entries = entries.map(|((&i, &j), &value)| (i, j, value));
        let plain = neuron_runtime::Matrix::sparse(shape, entries).or_raise()?;
        Ok(Self(AnyMatrix::with_unit(plain, exponents)))
    }

    fn shape(&self) -> (usize, usize) {
        self.0.shape().into()
    }

    fn entries<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>) {
        let entries = || self.0.entries().iter();
        (
            PyArray1::from_iter(py, entries().map(|it| it.0 as i64)),
            PyArray1::from_iter(py, entries().map(|it| it.1 as i64)),
            PyArray1::from_iter(py, entries().map(|it| it.2)),
        )
    }
}
