//! Reads the parts of a case, with errors that name the field.

use neuron_runtime::units::{Time, Value};
use serde_json::Value as Json;

use crate::Result;

/// A part of a case. One that is missing is `null`, and fails when it is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<'a> {
    key: &'a str,
    json: &'a Json,
}

impl<'a> Field<'a> {
    pub(crate) fn root(json: &'a Json) -> Self {
        Self { key: "case", json }
    }

    pub(crate) fn get(self, key: &'a str) -> Self {
        Self {
            key,
            json: &self.json[key],
        }
    }

    pub(crate) fn at(self, position: usize) -> Self {
        Self {
            json: &self.json[position],
            ..self
        }
    }

    pub(crate) fn is_missing(self) -> bool {
        self.json.is_null()
    }

    pub(crate) fn is_list(self) -> bool {
        self.json.is_array()
    }

    /// The entries of a record, in order. A missing record has none.
    pub(crate) fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        if self.is_missing() {
            return Ok(Vec::new());
        }
        let record = self.expect("a record", self.json.as_object())?;
        let entry = |(key, json): (&'a String, _)| (key.as_str(), Self { key, json });
        Ok(record.iter().map(entry).collect())
    }

    /// The items of a list. A missing list has none.
    pub(crate) fn items(self) -> Result<Vec<Self>> {
        match self.is_missing() {
            true => Ok(Vec::new()),
            false => self.list(Ok),
        }
    }

    pub(crate) fn is_record(self) -> bool {
        self.json.is_object()
    }

    pub(crate) fn text(self) -> Result<&'a str> {
        self.expect("a string", self.json.as_str())
    }

    /// An SI value. Booleans count as 0 and 1.
    pub(crate) fn value<T: Value>(self) -> Result<T> {
        let number = self.json.as_f64().or(self.json.as_bool().map(f64::from));
        self.expect("a number", number.map(T::from_si))
    }

    pub(crate) fn count(self) -> Result<usize> {
        let whole = self
            .json
            .as_f64()
            .filter(|number| *number >= 0.0 && number.fract() == 0.0);
        self.expect(
            "a whole number, not negative",
            whole.map(|number| number as usize),
        )
    }

    /// A count of steps, as a time.
    pub(crate) fn steps(self, dt: Time) -> Result<Time> {
        Ok(self.count()? as f64 * dt)
    }

    /// Reads each entry of a list. As in NumPy, a single value is a list of one.
    pub(crate) fn list<T>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        match self.json.as_array() {
            Some(entries) => entries
                .iter()
                .map(|json| read(Self { json, ..self }))
                .collect(),
            None => Ok(vec![read(self)?]),
        }
    }

    fn expect<T>(self, what: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| format!("`{}` must be {what}, but is {}", self.key, self.json).into())
    }
}

/// Pairs up two lists. As in NumPy, a list of one goes with every entry of the other.
pub(crate) fn broadcast<A: Copy, B: Copy>(left: &[A], right: &[B]) -> Result<Vec<(A, B)>> {
    match (left, right) {
        (&[a], _) => Ok(right.iter().map(|&b| (a, b)).collect()),
        (_, &[b]) => Ok(left.iter().map(|&a| (a, b)).collect()),
        _ if left.len() == right.len() => {
            Ok(left.iter().copied().zip(right.iter().copied()).collect())
        }
        _ => Err(format!(
            "lists of {} and {} entries do not pair up",
            left.len(),
            right.len()
        )
        .into()),
    }
}
