//! Refuses oversized input before any of it is parsed.

use crate::limits;
use crate::source::{Field, Mistake, ModelSource};

/// What an entry of a record or list counts as, in bytes, besides its name and its text.
const ENTRY_BYTES: usize = 8;

pub(super) fn check_source(source: &ModelSource) -> Result<(), Mistake> {
    check_name(&source.name)?;
    if source.name.trim().is_empty() || source.name.contains(char::is_control) {
        return Err(Mistake::general(
            "a model needs a name, on one line and without control characters",
        ));
    }
    check_size(record_size(&source.fields, 0)?)
}

pub(super) fn check_size(bytes: usize) -> Result<(), Mistake> {
    require(bytes <= limits::TEXT, || {
        format!("the text can have at most {} bytes", limits::TEXT)
    })
}

fn check_name(name: &str) -> Result<(), Mistake> {
    require(name.chars().nth(limits::NAME).is_none(), || {
        format!(
            "the name of a model or field can have at most {} characters",
            limits::NAME
        )
    })
}

fn record_size(entries: &[(String, Field)], depth: usize) -> Result<usize, Mistake> {
    let entry_size = |(name, value): &(String, Field)| {
        check_name(name)?;
        Ok(name.len() + size(value, depth)?)
    };
    entries.iter().map(entry_size).sum()
}

fn size(field: &Field, depth: usize) -> Result<usize, Mistake> {
    require(depth <= limits::FIELD_NESTING, || {
        format!(
            "records and lists can be nested at most {} deep",
            limits::FIELD_NESTING
        )
    })?;
    let within = match field {
        Field::Text(text) => Ok(text.len()),
        Field::Record(entries) => record_size(entries, depth + 1),
        Field::List(items) => items.iter().map(|item| size(item, depth + 1)).sum(),
    };
    Ok(ENTRY_BYTES + within?)
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Mistake> {
    holds
        .then_some(())
        .ok_or_else(|| Mistake::general(message()))
}
