//! Models that are made from text while the program runs.

use std::sync::Arc;

use neuron_text::{Field, Mistake, ModelSource, TextProgram};

use super::AnyModel;
use crate::error::{Error, ErrorKind, Result};

/// A neuron or synapse model as the strings that the macros take. Needs the feature `text`.
///
/// Its kernels are those that a macro would make of the same strings. They are interpreted or
/// [compiled in the background](super::Kernels), and give the same bits.
///
/// ```
/// use neuron_runtime::{by_name::ModelText, prelude::*, units::*};
///
/// let lif = ModelText::neuron("Lif")
///     .field("parameters", "tau = 10*ms; El = -49*mV")
///     .field("equations", "dv/dt = (El - v)/tau : volt")
///     .field("threshold", "v > -50*mV")
///     .field("reset", "v = -60*mV")
///     .compile()?;
/// let kick = ModelText::synapse("Kick").field("post", "v : volt").field("on_pre", "v += mV").compile()?;
///
/// let mut net = Network::<f64>::builder().build()?.into_any();
/// let cells = net.add(&lif.parameter("tau", 20.0 * ms)?, 10)?;
/// net.set(cells, "v", "El - 10*mV*rand()")?;
/// let synapses = net.connect(cells, cells, &kick, &Connect::probability_from("i != j"))?;
/// assert_eq!(net.synapse_count(synapses)?, 90);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ModelText(ModelSource);

impl ModelText {
    /// A neuron model that has no fields yet.
    pub fn neuron(name: &str) -> Self {
        Self::new(name, false)
    }

    /// A synapse model that has no fields yet.
    pub fn synapse(name: &str) -> Self {
        Self::new(name, true)
    }

    fn new(name: &str, is_synapse: bool) -> Self {
        Self(ModelSource {
            name: name.to_owned(),
            is_synapse,
            fields: Vec::new(),
        })
    }

    /// Adds a field that is one string, such as `equations`, `threshold`, `on_pre` or `method`.
    pub fn field(mut self, name: &str, text: &str) -> Self {
        self.0.fields.push(text_field(name, text));
        self
    }

    /// Adds a custom event, with the fields `condition` and `statements`.
    pub fn event(self, name: &str, fields: &[(&str, &str)]) -> Self {
        self.entry("events", name, record(fields))
    }

    /// Adds a named pathway, with the fields `side`, `event` and `statements`.
    pub fn pathway(self, name: &str, fields: &[(&str, &str)]) -> Self {
        self.entry("pathways", name, record(fields))
    }

    /// Integrates with a method of your own, in the notation of Brian2's `ExplicitStateUpdater`.
    pub fn own_method(self, name: &str, scheme: &str) -> Self {
        self.entry("method", name, Field::Text(scheme.to_owned()))
    }

    /// Adds statements that run at an interval.
    pub fn regularly(self, every: &str, statements: &str) -> Self {
        self.regular(record(&[("every", every), ("statements", statements)]))
    }

    /// Adds such statements for the members at which a condition holds, such as `i < 10`.
    pub fn regularly_where(self, every: &str, condition: &str, statements: &str) -> Self {
        self.regular(record(&[
            ("every", every),
            ("condition", condition),
            ("statements", statements),
        ]))
    }

    fn regular(mut self, entry: Field) -> Self {
        match self
            .0
            .fields
            .iter_mut()
            .find(|field| field.0 == "regularly")
        {
            Some((_, Field::List(entries))) => entries.push(entry),
            _ => self
                .0
                .fields
                .push(("regularly".to_owned(), Field::List(vec![entry]))),
        }
        self
    }

    /// Adds a named entry to a field that holds several.
    fn entry(mut self, field: &str, name: &str, value: Field) -> Self {
        let entry = (name.to_owned(), value);
        match self.0.fields.iter_mut().find(|known| known.0 == field) {
            Some((_, Field::Record(entries))) => entries.push(entry),
            _ => self
                .0
                .fields
                .push((field.to_owned(), Field::Record(vec![entry]))),
        }
        self
    }

    /// Checks the model and makes its kernels.
    ///
    /// # Errors
    /// One that lists every mistake, each with its line and a caret, in the words of the macros.
    pub fn compile(&self) -> Result<AnyModel> {
        let program = TextProgram::compile(self.0.clone())
            .map_err(|mistakes| mistakes_error(&format!("the model {}", self.0.name), &mistakes))?;
        Ok(AnyModel::__of_program(Arc::new(program)))
    }
}

fn text_field(name: &str, text: &str) -> (String, Field) {
    (name.to_owned(), Field::Text(text.to_owned()))
}

fn record(fields: &[(&str, &str)]) -> Field {
    Field::Record(
        fields
            .iter()
            .map(|(name, text)| text_field(name, text))
            .collect(),
    )
}

/// One error that lists the mistakes in `what`.
pub(super) fn mistakes_error(what: &str, mistakes: &[Mistake]) -> Error {
    let count = match mistakes.len() {
        1 => "a mistake".to_owned(),
        count => format!("{count} mistakes"),
    };
    let listed: Vec<_> = mistakes.iter().map(Mistake::to_string).collect();
    Error::new(
        ErrorKind::InvalidInput,
        format!("{what} has {count}:\n\n{}", listed.join("\n\n")),
    )
}
