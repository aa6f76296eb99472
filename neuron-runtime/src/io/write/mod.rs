//! Writing what monitors record. `record` says what goes into a file, `npy` and `csv` how it is
//! spelt, and `stream` keeps files up to date during a run.

mod csv;
mod npy;
mod record;
mod stream;

use std::io::{self, Seek, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;

use self::record::{Fact, Record};
pub(crate) use self::stream::Streams;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::memory::ensure_room;
use crate::monitor::{AnyMonitor, Recording};
use crate::{Monitor, Network, Real, file};

impl<R: Real> Network<R> {
    /// Writes what a monitor has recorded to a `.npz` or `.csv` file, with the seed, `dt`, the
    /// parameters and the version. Missing folders are made. Needs the feature `io`.
    ///
    /// ```
    /// # use neuron_runtime::{io::DataFile, prelude::*, units::*};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("spikes.csv");
    /// let mut net = Network::<f64>::builder().dt(1.0 * ms).build()?;
    /// let cells = net.add_spike_source(2, [(1, 4.0 * ms)])?;
    /// let spikes = net.record_spikes(cells)?;
    /// net.run(10.0 * ms)?;
    ///
    /// net.save(spikes, &path)?;
    /// assert_eq!(DataFile::open(&path)?.spikes(second)?, [(1, 4.0 * ms)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the name ends otherwise, or the monitor is being streamed. Also if the file cannot be
    /// written; an earlier file of that name is then left as it was.
    pub fn save<K: Recording>(&self, monitor: Monitor<K>, path: impl AsRef<Path>) -> Result<()> {
        let (path, recorded) = (path.as_ref(), self.any_monitor(monitor)?);
        self.inner.streams.ensure_unused(K::KIND, monitor.0.index)?;
        save(recorded, &record::facts(&self.inner.core, recorded), path)
    }

    /// Moves what a monitor records to disk while the network runs, so that memory does not grow.
    /// Needs the feature `io`.
    ///
    /// `path` is a `.csv` file, or else a folder that gets one `.npy` file for each array that
    /// [`save`](Self::save) would put in a `.npz`. Whenever a run returns, the files are complete
    /// and the monitor is empty. If a write fails, the run stops with that error and the monitor
    /// keeps what was not written, for the next run to try again. Of several ranks, only
    /// rank 0 writes.
    ///
    /// # Errors
    /// If the monitor is being streamed already, or `path` cannot be written. Also if it exists, so
    /// that a program which is started again does not wipe out its own results.
    pub fn stream<K: Recording>(
        &mut self,
        monitor: Monitor<K>,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        let path = path.as_ref();
        ensure!(
            !has_extension(path, "npz") && !has_extension(path, "npy"),
            "cannot stream to {}: name a .csv file, or a folder for .npy files",
            path.display()
        );
        let facts = record::facts(&self.inner.core, self.any_monitor(monitor)?);
        self.inner.streams.add(
            &mut self.inner.monitors,
            K::KIND,
            monitor.0.index,
            facts,
            path,
            self.inner.core.setup.ranks.rank,
        )
    }

    /// A monitor that is about to be written, if memory can hold the head of its file.
    fn any_monitor<K: Recording>(&self, monitor: Monitor<K>) -> Result<AnyMonitor<'_>> {
        self.monitor(monitor)?;
        let monitor = self.inner.monitors.get(K::KIND, monitor.0.index);
        if let AnyMonitor::State(state) = monitor {
            let (count, name) = (state.indices().len(), state.name());
            let bytes = count.saturating_mul(HEADING_BYTES + 3 * name.len());
            ensure_room(
                bytes,
                format_args!("the headings of {count} traces of `{name}`"),
            )?;
        }
        Ok(monitor)
    }
}

/// The most that the index and heading of a trace take while they are written, without its name.
const HEADING_BYTES: usize = 128;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn save(monitor: AnyMonitor<'_>, facts: &[Fact], path: &Path) -> Result<()> {
    let record = Record::of(monitor);
    if has_extension(path, "npz") {
        file::replace(path, |file| write_npz(file, facts, &record))
    } else if has_extension(path, "csv") {
        file::replace(path, |file| {
            csv::write_header(file, facts, record.span, &record)?;
            csv::write_rows(file, &record)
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
    let options = SimpleFileOptions::default().large_file(true);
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
