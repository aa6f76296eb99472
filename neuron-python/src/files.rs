//! Data files.

use std::path::PathBuf;

use foldhash::HashMap;
use neuron_runtime::by_name::AnyTable;
use neuron_runtime::io::{self, ColumnKey, DecimalMark};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::OrRaise;
use crate::rule::Rule;
use crate::value::{Scalar, Seconds, Table};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// Indices as NumPy's users expect them.
pub fn signed(py: Python<'_>, indices: Vec<usize>) -> Array<'_, i64> {
    PyArray1::from_iter(py, indices.into_iter().map(|index| index as i64))
}

/// The sources and the targets of some pairs. The targets take over the list's memory.
pub fn unzip(py: Python<'_>, pairs: Vec<(usize, usize)>) -> (Array<'_, i64>, Array<'_, i64>) {
    let sources = PyArray1::from_iter(py, pairs.iter().map(|pair| pair.0 as i64));
    let mut targets: Vec<i64> = pairs.into_iter().map(|pair| pair.1 as i64).collect();
    targets.shrink_to_fit();
    (sources, PyArray1::from_vec(py, targets))
}

#[derive(FromPyObject)]
enum Source {
    #[pyo3(annotation = "bytes")]
    Contents(PyBackedBytes),
    #[pyo3(annotation = "path")]
    Path(PathBuf),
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

    #[staticmethod]
    fn named(names: Vec<String>) -> PyResult<Self> {
        io::Identifiers::named(names).map(Self).or_raise()
    }

    fn find<'py>(&self, py: Python<'py>, names: Vec<String>) -> PyResult<Array<'py, i64>> {
        Ok(signed(py, self.0.find(names).or_raise()?))
    }

    fn numbers<'py>(&self, py: Python<'py>) -> Array<'py, u64> {
        PyArray1::from_slice(py, self.0.as_slice())
    }

    fn names(&self) -> &[String] {
        self.0.names()
    }
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct DataFile(pub io::DataFile);

#[pymethods]
impl DataFile {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        has_decimal_comma: Option<bool>,
        is_matrix: bool,
        most_bytes: Option<u64>,
        progress: Option<bool>,
    ) -> PyResult<Self> {
        let mut options = io::ReadOptions::new();
        if let Some(has_comma) = has_decimal_comma {
            options = options.decimal_mark(if has_comma {
                DecimalMark::Comma
            } else {
                DecimalMark::Point
            });
        }
        if is_matrix {
            options = options.matrix();
        }
        if let Some(bytes) = most_bytes {
            options = options.most_bytes(bytes);
        }
        if let Some(shown) = progress {
            options = options.progress(shown);
        }
        let file = py.detach(|| match &source {
            Source::Contents(bytes) => options.read("the data", &bytes[..]),
            Source::Path(path) => options.open(path),
        });
        file.map(Self).or_raise()
    }

    fn shape(&self) -> Option<(usize, usize)> {
        self.0.shape().map(Into::into)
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

    /// The different texts, and which of them each row has.
    fn texts<'py>(
        &self,
        py: Python<'py>,
        column: Column,
    ) -> PyResult<(Vec<String>, Array<'py, u32>)> {
        let (mut distinct, mut known) = (Vec::new(), HashMap::default());
        let codes = self.0.texts(column.key()).or_raise()?.map(|text| {
            *known.entry(text).or_insert_with_key(|text| {
                distinct.push(text.to_string());
                distinct.len() as u32 - 1
            })
        });
        let codes = PyArray1::from_iter(py, codes);
        Ok((distinct, codes))
    }

    fn row<'py>(&self, py: Python<'py>, row: usize, unit: Scalar) -> PyResult<Array<'py, f64>> {
        Ok(PyArray1::from_vec(
            py,
            self.0.any_row(row, unit.0).or_raise()?,
        ))
    }

    fn rule(&self) -> PyResult<Rule> {
        self.0.rule().map(Rule).or_raise()
    }

    fn identifiers(&self) -> PyResult<Identifiers> {
        self.0.identifiers().map(Identifiers).or_raise()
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
        Ok(unzip(py, pairs.or_raise()?))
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
