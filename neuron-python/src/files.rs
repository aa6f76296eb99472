//! Data files.

use std::path::PathBuf;

use neuron_runtime::by_name::AnyTable;
use neuron_runtime::io::{self, ColumnKey, DecimalMark};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::value::{Scalar, Seconds, Table};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// The sources and the targets of some pairs.
pub fn unzip<'py>(py: Python<'py>, pairs: &[(usize, usize)]) -> (Array<'py, i64>, Array<'py, i64>) {
    (
        PyArray1::from_iter(py, pairs.iter().map(|pair| pair.0 as i64)),
        PyArray1::from_iter(py, pairs.iter().map(|pair| pair.1 as i64)),
    )
}

#[derive(FromPyObject)]
enum Column {
    #[pyo3(annotation = "str")]
    Name(String),
    #[pyo3(annotation = "int")]
    Position(usize),
}

impl Column {
    fn key(&self) -> ColumnKey<'_> {
        match self {
            Self::Name(name) => name.as_str().into(),
            Self::Position(position) => (*position).into(),
        }
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Identifiers(io::Identifiers);

#[pymethods]
impl Identifiers {
    #[new]
    fn new(identifiers: PyReadonlyArray1<'_, u64>) -> PyResult<Self> {
        (io::Identifiers::new(identifiers.as_array().iter().copied()).map(Self)).or_raise()
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct DataFile(io::DataFile);

#[pymethods]
impl DataFile {
    #[new]
    fn new(path: PathBuf, has_decimal_comma: Option<bool>) -> PyResult<Self> {
        let file = match has_decimal_comma {
            None => io::DataFile::open(path),
            Some(true) => io::DataFile::open_with(path, DecimalMark::Comma),
            Some(false) => io::DataFile::open_with(path, DecimalMark::Point),
        };
        file.map(Self).or_raise()
    }

    fn row_count(&self) -> usize {
        self.0.row_count()
    }

    fn headings(&self) -> Vec<&str> {
        self.0.headings().collect()
    }

    fn select(&self, columns: Vec<Column>) -> PyResult<Self> {
        (self.0.select(columns.iter().map(Column::key)).map(Self)).or_raise()
    }

    fn values<'py>(
        &self,
        py: Python<'py>,
        column: Column,
        unit: Scalar,
    ) -> PyResult<Array<'py, f64>> {
        Ok(PyArray1::from_vec(
            py,
            self.0.any_values(column.key(), unit.0).or_raise()?,
        ))
    }

    fn whole_numbers<'py>(&self, py: Python<'py>, column: Column) -> PyResult<Array<'py, u64>> {
        Ok(PyArray1::from_vec(
            py,
            self.0.whole_numbers(column.key()).or_raise()?,
        ))
    }

    fn identifiers<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, u64>> {
        Ok(PyArray1::from_slice(
            py,
            self.0.identifiers().or_raise()?.as_slice(),
        ))
    }

    fn edges<'py>(
        &self,
        py: Python<'py>,
        pre: Option<&Identifiers>,
        post: Option<&Identifiers>,
    ) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
        let pairs = match pre.zip(post) {
            None => self.0.edges(),
            Some((pre, post)) => self.0.edges_by_id(&pre.0, &post.0),
        };
        Ok(unzip(py, &pairs.or_raise()?))
    }

    fn spikes<'py>(
        &self,
        py: Python<'py>,
        unit: Seconds,
        cells: Option<&Identifiers>,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let spikes = match cells {
            None => self.0.spikes(unit.0),
            Some(cells) => self.0.spikes_by_id(&cells.0, unit.0),
        };
        let spikes = spikes.or_raise()?;
        Ok((
            PyArray1::from_iter(py, spikes.iter().map(|spike| spike.0 as i64)),
            PyArray1::from_iter(py, spikes.iter().map(|spike| spike.1.to_si())),
        ))
    }

    fn table(&self, interval: Seconds, unit: Scalar, by_neuron: bool) -> PyResult<Table> {
        let table = match by_neuron {
            true => self.0.any_table_by_neuron(interval.0, unit.0),
            false => self.0.any_table(interval.0, unit.0),
        };
        Ok(Table(AnyTable::with_unit(
            table.or_raise()?,
            unit.0.exponents(),
        )))
    }
}
