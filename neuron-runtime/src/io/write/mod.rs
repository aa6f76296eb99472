//! Writing what monitors record. `record` says what goes into a file, `npy` and `csv` how it is
//! spelt, and `stream` keeps files up to date during a run.

mod csv;
mod npy;
mod record;
mod stream;

use std::io::{self, Seek, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;

pub(crate) use self::record::facts;
use self::record::{Fact, Field, Record, Span, Values};
pub(crate) use self::stream::Streams;
use crate::error::{Error, ErrorKind, Result};
use crate::file;
use crate::monitor::AnyMonitor;

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn save(monitor: AnyMonitor<'_>, facts: &[Fact], path: &Path) -> Result<()> {
    save_record(&Record::of(monitor), facts, path)
}

/// A variable of some neurons or synapses, as it is saved.
pub(crate) struct SavedColumn {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) values: Vec<f64>,
}

/// Writes a row for each neuron or synapse: its `i`, its `j` if it has one, and its variables.
pub(crate) fn save_columns(
    indices: &[Vec<u32>],
    columns: &[SavedColumn],
    path: &Path,
) -> Result<()> {
    let rows = indices[0].len();
    let indices = (["i", "j"].into_iter().zip(indices)).map(|(key, indices)| Field {
        key,
        values: Values::Indices(indices),
    });
    let columns =
        (columns.iter()).map(|it| Field::numbers(&it.name, &it.unit, |row| it.values[row]));
    let record = Record {
        rows,
        fields: indices.chain(columns).collect(),
        span: Span::default(),
    };
    let mut facts = record::versions();
    facts.push(Fact::Headings(record.headings()));
    save_record(&record, &facts, path)
}

fn save_record(record: &Record<'_>, facts: &[Fact], path: &Path) -> Result<()> {
    if has_extension(path, "npz") {
        file::replace(path, |file| write_npz(file, facts, record))
    } else if has_extension(path, "csv") {
        file::replace(path, |file| {
            csv::write_header(file, facts, record.span, record)?;
            csv::write_rows(file, record)
        })
    } else {
        let message = format!(
            "cannot save to {}: the name must end in .npz or .csv",
            path.display()
        );
        Err(Error::new(ErrorKind::InvalidInput, message))
    }
}

fn write_npz(file: impl Write + Seek, facts: &[Fact], record: &Record<'_>) -> io::Result<()> {
    let options = SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .large_file(true);
    let mut archive = zip::ZipWriter::new(file);
    for field in &record.fields {
        archive.start_file(format!("{}.npy", field.key), options)?;
        archive.write_all(&npy::field_header(field, record.rows))?;
        npy::write_values(&mut archive, field, record.rows)?;
    }
    for (key, bytes) in npy::fact_arrays(facts.iter().chain(&record.span.facts())) {
        archive.start_file(format!("{key}.npy"), options)?;
        archive.write_all(&bytes)?;
    }
    archive.finish()?;
    Ok(())
}
