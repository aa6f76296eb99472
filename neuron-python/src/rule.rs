//! Connection rules.

use neuron_runtime::Connect;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::value::Values;

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Rule(pub Connect<'static>);

#[pymethods]
impl Rule {
    #[staticmethod]
    fn all_to_all() -> Self {
        Self(Connect::all_to_all())
    }

    #[staticmethod]
    fn one_to_one() -> Self {
        Self(Connect::one_to_one())
    }

    #[staticmethod]
    fn probability(probability: &Values) -> Self {
        Self(Connect::probability_from(probability.0.clone()))
    }

    #[staticmethod]
    fn in_degree(sources: usize) -> Self {
        Self(Connect::in_degree(sources))
    }

    #[staticmethod]
    fn out_degree(targets: usize) -> Self {
        Self(Connect::out_degree(targets))
    }

    #[staticmethod]
    fn total(synapses: usize) -> Self {
        Self(Connect::total(synapses))
    }

    #[staticmethod]
    fn targets(lists: Vec<PyReadonlyArray1<'_, usize>>) -> Self {
        let lists: Vec<_> = lists.iter().map(|list| list.as_array().to_vec()).collect();
        Self(Connect::targets(move |source| {
            lists.get(source).cloned().unwrap_or_default()
        }))
    }

    #[staticmethod]
    fn pairs(i: PyReadonlyArray1<'_, usize>, j: PyReadonlyArray1<'_, usize>) -> Self {
        let (i, j) = (i.as_array(), j.as_array());
        Self(Connect::pairs(i.iter().copied().zip(j.iter().copied())))
    }

    #[staticmethod]
    fn matrix(rows: PyReadonlyArray2<'_, u8>) -> Self {
        let rows = rows.as_array();
        let rows = rows.outer_iter().map(|row| row.map(|&it| it != 0).to_vec());
        Self(Connect::matrix(rows))
    }

    fn with_options(
        &self,
        self_connections: bool,
        repeats: Option<bool>,
        delay: Option<&Values>,
    ) -> Self {
        let mut rule = self.0.clone().self_connections(self_connections);
        if let Some(allowed) = repeats {
            rule = rule.repeats(allowed);
        }
        if let Some(delay) = delay {
            rule = rule.delay_from(delay.0.clone());
        }
        Self(rule)
    }
}
