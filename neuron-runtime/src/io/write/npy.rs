//! Writes arrays in version 1.0 of NumPy's format.

use std::io::{self, BufWriter, Write};

use super::record::{Fact, Field, Values};
use crate::io::NPY_MAGIC;

/// Every header has this length, which holds any shape, so that an array can grow in place.
pub(super) const HEADER_LEN: usize = 128;

fn header(code: &str, fortran_order: bool, shape: &[usize]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let shape: String = shape.iter().map(|len| format!("{len},")).collect();
    let dictionary =
        format!("{{'descr': '{code}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    let mut bytes = [
        NPY_MAGIC,
        &[1, 0, HEADER_LEN as u8 - 10, 0],
        dictionary.as_bytes(),
    ]
    .concat();
    bytes.resize(HEADER_LEN - 1, b' ');
    bytes.push(b'\n');
    bytes
}

pub(super) fn field_header(field: &Field<'_>, rows: usize) -> Vec<u8> {
    match &field.values {
        Values::Indices(_) => header("<i4", false, &[rows]),
        Values::Numbers { .. } => header("<f8", false, &[rows]),
        // Brian2's shape, a trace for each member, and yet each sample lies in one piece.
        Values::Samples { members, .. } => header("<f8", true, &[members.len(), rows]),
    }
}

pub(super) fn write_values(out: impl Write, field: &Field<'_>, rows: usize) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    match &field.values {
        Values::Indices(indices) => indices
            .iter()
            .try_for_each(|index| out.write_all(&index.to_le_bytes())),
        Values::Numbers { at, .. } => {
            (0..rows).try_for_each(|row| out.write_all(&at(row).to_le_bytes()))
        }
        Values::Samples { values, .. } => values
            .iter()
            .try_for_each(|value| out.write_all(&value.to_le_bytes())),
    }?;
    out.flush()
}

fn array(code: &str, shape: &[usize], words: impl IntoIterator<Item = [u8; 8]>) -> Vec<u8> {
    header(code, false, shape)
        .into_iter()
        .chain(words.into_iter().flatten())
        .collect()
}

/// Text as NumPy's own fixed-width strings, which load without pickle.
fn strings(shape: &[usize], texts: &[&str]) -> Vec<u8> {
    let width = texts
        .iter()
        .map(|text| text.chars().count())
        .fold(1, usize::max);
    let padded = texts
        .iter()
        .flat_map(|text| text.chars().chain(std::iter::repeat('\0')).take(width));
    let bytes = padded.flat_map(|c| u32::from(c).to_le_bytes());
    header(&format!("<U{width}"), false, shape)
        .into_iter()
        .chain(bytes)
        .collect()
}

/// The key and the whole `.npy` file of each array that states these facts.
pub(super) fn fact_arrays<'a>(
    facts: impl IntoIterator<Item = &'a Fact>,
) -> Vec<(&'static str, Vec<u8>)> {
    let mut arrays = Vec::new();
    for fact in facts {
        match fact {
            Fact::Whole(key, value) => {
                arrays.push((*key, array("<u8", &[], [value.to_le_bytes()])))
            }
            Fact::Seconds(key, value) => {
                arrays.push((key, array("<f8", &[], [value.to_le_bytes()])))
            }
            Fact::Text(key, text) => arrays.push((key, strings(&[], &[text]))),
            Fact::Headings(headings) => {
                let texts = Vec::from_iter(headings.iter().map(String::as_str));
                arrays.push(("headings", strings(&[texts.len()], &texts)));
            }
            Fact::Indices(indices) | Fact::Chosen(indices) => {
                let words = indices.iter().map(|&index| (index as u64).to_le_bytes());
                arrays.push(("indices", array("<i8", &[indices.len()], words)));
            }
            Fact::Parameters(all) => {
                let (names, units): (Vec<_>, Vec<_>) =
                    all.iter().map(|each| (&*each.name, &*each.unit)).unzip();
                let (shape, values) =
                    ([all.len()], all.iter().map(|each| each.value.to_le_bytes()));
                arrays.push(("parameter_names", strings(&shape, &names)));
                arrays.push(("parameter_values", array("<f8", &shape, values)));
                arrays.push(("parameter_units", strings(&shape, &units)));
            }
        }
    }
    arrays
}
