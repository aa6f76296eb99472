//! What the compiler is given while a program runs, and what it answers to a mistake.

use std::fmt;

use neuron_contract::Kind;

/// A model as the strings that the macros take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModelSource {
    /// What messages and checkpoints call the model. It need not be a Rust name.
    pub name: String,
    /// Whether it has the fields of `synapse_model!`, and not those of `neuron_model!`.
    pub is_synapse: bool,
    /// The fields of the macro, by name.
    pub fields: Vec<(String, Field)>,
}

/// The value of a field of a [`ModelSource`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// Definitions, statements, an expression or a name.
    Text(String),
    /// `events` and `pathways` are records of records. A `method` of the user's own is a record of
    /// one entry: its name and its lines.
    Record(Vec<(String, Field)>),
    /// `regularly` is a list of records.
    List(Vec<Field>),
}

/// A value that an expression outside any model may read.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// As the expression spells it.
    pub name: &'a str,
    /// Its unit, as the exponents of meter, kilogram, second, amp, kelvin, mole and candle.
    pub exponents: [f64; 7],
    /// Whether it is a real number, an integer or a truth value.
    pub kind: Kind,
}

/// One mistake in a model or an expression.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// Where it is, such as `equations` or `events.burst.condition`. It is empty for a mistake of
    /// the model as a whole, and in an expression.
    pub field: String,
    /// The line within the text of that field, counted from 1.
    pub line: usize,
    /// What the macro would say, followed by the quoted line and a caret if there is a line to quote.
    pub message: String,
}

impl Mistake {
    /// A mistake that lies in no one field.
    pub(crate) fn general(message: impl Into<String>) -> Self {
        Self {
            field: String::new(),
            line: 1,
            message: message.into(),
        }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.field.as_str(), self.line) {
            ("", 1) => {}
            ("", line) => write!(f, "line {line}: ")?,
            (field, line) => write!(f, "`{field}`, line {line}: ")?,
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Mistake {}
