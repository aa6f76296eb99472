//! Models, from text or from the library, and what they declare.

use std::collections::BTreeMap;
use std::sync::Arc;

use neuron_runtime::by_name::{AnyModel, ModelText, NameRole, ValueType};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::{ModelError, OrRaise};
use crate::value::{Exponents, Scalar};

/// Each unit of the language, with its value in SI units.
#[pyfunction]
pub fn units() -> Vec<(String, f64, Exponents)> {
    neuron_text::units()
}

/// The models of the library. Of those that share a name, the first has the default method.
#[pyfunction]
pub fn library() -> Vec<Model> {
    neuron_python_library::all()
        .into_iter()
        .map(Model)
        .collect()
}

/// The models that a Rust crate has exported as the module `name`, in the same order.
#[pyfunction]
pub fn exported(name: &str, capsule: &Bound<'_, PyCapsule>) -> PyResult<Vec<Model>> {
    let models = neuron_export::__private::accept(name, capsule)?.into_iter();
    Ok(models
        .map(|it| Model(AnyModel::__of_program(Arc::new(it))))
        .collect())
}

type Fields = BTreeMap<String, String>;

fn borrowed(fields: &Fields) -> Vec<(&str, &str)> {
    (fields.iter().map(|(name, text)| (&**name, &**text))).collect()
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Model(pub AnyModel);

#[pymethods]
impl Model {
    /// Each entry is a field that holds several, a name, and that entry's own fields.
    #[staticmethod]
    fn compile(
        name: &str,
        is_synapse: bool,
        fields: Fields,
        entries: Vec<(String, String, Fields)>,
    ) -> PyResult<Self> {
        let mut text = match is_synapse {
            true => ModelText::synapse(name),
            false => ModelText::neuron(name),
        };
        for (name, field) in &fields {
            text = text.field(name, field);
        }
        for (field, name, fields) in &entries {
            let own = |name: &str| fields.get(name).map_or("", String::as_str);
            text = match &**field {
                "events" => text.event(name, &borrowed(fields)),
                "pathways" => text.pathway(name, &borrowed(fields)),
                "regularly" if fields.contains_key("condition") => {
                    text.regularly_where(own("every"), own("condition"), own("statements"))
                }
                "regularly" => text.regularly(own("every"), own("statements")),
                _ => text.own_method(name, own("scheme")),
            };
        }
        (text.compile().map(Self)).map_err(|error| ModelError::new_err(error.to_string()))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn is_synapse(&self) -> bool {
        self.0.is_synapse()
    }

    #[getter]
    fn method(&self) -> &str {
        self.0.method()
    }

    #[getter]
    fn draws(&self) -> bool {
        self.0.draws()
    }

    fn listing(&self) -> &str {
        self.0.listing()
    }

    fn entries(&self) -> Vec<String> {
        self.0.entries()
    }

    /// Each name, with its role, its type, its unit, and whether it is constant.
    fn declarations(&self) -> Vec<(&str, &str, &str, Exponents, bool)> {
        let describe = |(name, declared): (_, neuron_runtime::by_name::Declaration)| {
            let role = match declared.role {
                NameRole::Variable => "variable",
                NameRole::Shared => "shared",
                NameRole::Linked => "linked",
                NameRole::Parameter => "parameter",
                NameRole::Table => "table",
                _ => "subexpression",
            };
            let value_type = match declared.value_type {
                ValueType::Integer => "int32",
                ValueType::Boolean => "bool",
                _ => "float64",
            };
            (
                name,
                role,
                value_type,
                declared.exponents,
                declared.is_constant,
            )
        };
        self.0.declarations().into_iter().map(describe).collect()
    }

    fn parameter(&self, name: &str, value: Scalar) -> PyResult<Self> {
        self.0.parameter(name, value.0).map(Self).or_raise()
    }

    fn bind(&self, entry: &str, variable: &str) -> PyResult<Self> {
        self.0.bind(entry, variable).map(Self).or_raise()
    }
}
