//! Moves monitors' rows to disk between the segments of a run.
//!
//! Rows are appended first and headers are brought up to date after them, so the files can be read
//! at any time, and a process that is killed leaves all but its last few milliseconds of work.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::record::{Fact, Record, Span};
use super::{csv, has_extension, npy};
use crate::error::{Result, ensure};
use crate::file::{create_parent, write_error};
use crate::monitor::{AnyMonitor, MonitorKind, Monitors};

/// The most bytes of samples that one state monitor gathers before they are written.
const MOST_BUFFERED: u64 = 1 << 20;

/// The monitors of a network that are being streamed.
#[derive(Default)]
pub(crate) struct Streams(Vec<Stream>);

struct Stream {
    kind: MonitorKind,
    index: usize,
    path: PathBuf,
    sink: Sink,
    /// What is on disk.
    rows: usize,
    span: Span,
}

enum Sink {
    Csv {
        file: Growing,
        facts: Vec<Fact>,
    },
    /// A file for each field of the record, and for each fact of its span.
    Folder {
        fields: Vec<Growing>,
        span: Vec<File>,
    },
    /// Rank 0 has the same rows, and writes them.
    Elsewhere,
}

/// A file with a header of a fixed length, and a body that grows.
struct Growing {
    file: File,
    /// The end of the last rows that were written in full.
    end: u64,
}

impl Streams {
    pub(crate) fn ensure_unused(&self, kind: MonitorKind, index: usize) -> Result<()> {
        for stream in &self.0 {
            ensure!(
                (stream.kind, stream.index) != (kind, index),
                "this monitor is streamed to {}, and what it has recorded is there",
                stream.path.display()
            );
        }
        Ok(())
    }

    pub(crate) fn add(
        &mut self,
        monitors: &mut Monitors,
        kind: MonitorKind,
        index: usize,
        facts: Vec<Fact>,
        path: &Path,
        rank: usize,
    ) -> Result<()> {
        ensure!(
            kind != MonitorKind::Counts,
            "a counter has no rows to stream, since it does not grow: `save` it instead"
        );
        self.ensure_unused(kind, index)?;
        let created = match rank {
            0 => Sink::create(path, facts, &Record::of(monitors.get(kind, index))),
            _ => Ok(Sink::Elsewhere),
        };
        let sink = created.map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists if path.exists() => {
                write_error(path, "it exists already, and a stream never overwrites: remove it or choose another name")
            }
            _ => write_error(path, cause),
        })?;
        let mut stream = Stream {
            kind,
            index,
            path: path.to_owned(),
            sink,
            rows: 0,
            span: Span::default(),
        };
        stream.drain(monitors).inspect_err(|_| discard(path))?;
        self.0.push(stream);
        Ok(())
    }

    /// Refuses to set the clock back once anything has been written, since times would repeat.
    pub(crate) fn ensure_unwritten(&self) -> Result<()> {
        for stream in &self.0 {
            ensure!(
                stream.rows == 0 && stream.span.is_empty(),
                "the clock cannot go back while a monitor is streamed to {}",
                stream.path.display()
            );
        }
        Ok(())
    }

    /// The most steps that may run before the next [`drain`](Self::drain).
    pub(crate) fn patience(&self, monitors: &Monitors) -> u64 {
        let limits =
            self.0
                .iter()
                .filter_map(|stream| match monitors.get(stream.kind, stream.index) {
                    AnyMonitor::State(state) if state.active => {
                        let samples = MOST_BUFFERED / (8 * (1 + state.indices().len() as u64));
                        Some(samples.max(1).saturating_mul(state.cadence.least_gap()))
                    }
                    _ => None,
                });
        limits.min().unwrap_or(u64::MAX)
    }

    /// Writes out and forgets what the monitors hold. One stream's failure does not stop the others.
    pub(crate) fn drain(&mut self, monitors: &mut Monitors) -> Result<()> {
        let mut outcome = Ok(());
        for stream in &mut self.0 {
            outcome = outcome.and(stream.drain(monitors));
        }
        outcome
    }
}

impl Stream {
    fn drain(&mut self, monitors: &mut Monitors) -> Result<()> {
        let record = Record::of(monitors.get(self.kind, self.index));
        if record.rows == 0 && record.span.is_empty() {
            return Ok(());
        }
        let (rows, span) = (self.rows + record.rows, self.span.then(record.span));
        let written = self
            .sink
            .append(&record)
            .and_then(|ends| self.sink.describe(&record, rows, span).map(|()| ends));
        match written {
            Ok(ends) => self
                .sink
                .files()
                .iter_mut()
                .zip(ends)
                .for_each(|(file, end)| file.end = end),
            Err(cause) => {
                // The first failure is the one to report, whether or not it can be undone.
                let _ =
                    self.sink
                        .describe(&record, self.rows, self.span.then(record.span.emptied()));
                let _ = self
                    .sink
                    .files()
                    .iter()
                    .try_for_each(|file| file.file.set_len(file.end));
                return Err(write_error(&self.path, cause));
            }
        }
        (self.rows, self.span) = (rows, span);
        drop(record);
        monitors.clear(self.kind, self.index);
        Ok(())
    }
}

impl Sink {
    /// Makes files that hold no rows yet, or else leaves nothing behind.
    fn create(path: &Path, facts: Vec<Fact>, record: &Record<'_>) -> io::Result<Self> {
        create_parent(path)?;
        let sink = if has_extension(path, "csv") {
            Self::start_csv(File::create_new(path)?, facts, record)
        } else {
            fs::create_dir(path)?;
            Self::start_folder(path, &facts, record)
        };
        sink.inspect_err(|_| discard(path))
    }

    fn start_csv(mut file: File, facts: Vec<Fact>, record: &Record<'_>) -> io::Result<Self> {
        let mut header = Vec::new();
        csv::write_header(&mut header, &facts, record.span.emptied(), record)?;
        file.write_all(&header)?;
        Ok(Self::Csv {
            file: Growing {
                file,
                end: header.len() as u64,
            },
            facts,
        })
    }

    fn start_folder(path: &Path, facts: &[Fact], record: &Record<'_>) -> io::Result<Self> {
        let create = |(key, bytes): (&str, Vec<u8>)| {
            let mut file = File::create_new(path.join(format!("{key}.npy")))?;
            file.write_all(&bytes).map(|()| file)
        };
        npy::fact_arrays(facts)
            .into_iter()
            .try_for_each(|array| create(array).map(drop))?;
        let span = npy::fact_arrays(&record.span.emptied().facts())
            .into_iter()
            .map(create);
        let fields = record.fields.iter().map(|field| {
            let file = create((field.key, npy::field_header(field, 0)))?;
            Ok(Growing {
                file,
                end: npy::HEADER_LEN as u64,
            })
        });
        Ok(Self::Folder {
            fields: fields.collect::<io::Result<_>>()?,
            span: span.collect::<io::Result<_>>()?,
        })
    }

    fn files(&mut self) -> &mut [Growing] {
        match self {
            Self::Csv { file, .. } => std::slice::from_mut(file),
            Self::Folder { fields, .. } => fields,
            Self::Elsewhere => &mut [],
        }
    }

    /// Writes the rows of `record` after the last whole ones, and returns where each file ends.
    fn append(&self, record: &Record<'_>) -> io::Result<Vec<u64>> {
        match self {
            Self::Elsewhere => Ok(Vec::new()),
            Self::Csv { file, .. } => Ok(vec![file.append(|file| {
                let mut out = BufWriter::with_capacity(1 << 16, file);
                csv::write_rows(&mut out, record).and_then(|()| out.flush())
            })?]),
            Self::Folder { fields, .. } => {
                let pairs = fields.iter().zip(&record.fields);
                pairs
                    .map(|(file, field)| {
                        file.append(|file| npy::write_values(file, field, record.rows))
                    })
                    .collect()
            }
        }
    }

    /// Makes the headers say that there are so many rows, over this span.
    fn describe(&self, record: &Record<'_>, rows: usize, span: Span) -> io::Result<()> {
        match self {
            Self::Elsewhere => Ok(()),
            Self::Csv { file, facts } => {
                let mut header = Vec::new();
                csv::write_header(&mut header, facts, span, record)?;
                overwrite(&file.file, &header)
            }
            Self::Folder {
                fields,
                span: span_files,
            } => {
                for (file, (_, bytes)) in span_files.iter().zip(npy::fact_arrays(&span.facts())) {
                    overwrite(file, &bytes)?;
                }
                let mut pairs = fields.iter().zip(&record.fields);
                pairs.try_for_each(|(file, field)| {
                    overwrite(&file.file, &npy::field_header(field, rows))
                })
            }
        }
    }
}

impl Growing {
    fn append(&self, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<u64> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(self.end))?;
        write(file)?;
        file.stream_position()
    }
}

fn overwrite(mut file: &File, start: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(start)
}

/// Removes what a stream that could not start has just made.
fn discard(path: &Path) {
    let _ = if path.is_dir() {
        fs::remove_dir_all(path)
    } else {
        fs::remove_file(path)
    };
}

#[cfg(test)]
mod tests {
    use crate::io::DataFile;
    use crate::units::ms;
    use crate::{ErrorKind, Network};

    #[test]
    fn a_failed_write_stops_the_run_and_loses_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let column = |name: &str| {
            DataFile::open(folder.path().join(name))
                .unwrap()
                .values(0, 1.0)
                .unwrap()
        };
        let mut net = Network::<f64>::builder().dt(1.0 * ms).build().unwrap();
        let cells = net
            .add_spike_source(3, [(0, 0.0 * ms), (1, 1.0 * ms), (2, 2.0 * ms)])
            .unwrap();
        let spikes = net.record_spikes(cells).unwrap();
        net.stream(spikes, folder.path().join("out")).unwrap();
        net.step().unwrap();

        // The indices can be written, and then the times cannot.
        let mut handle = std::fs::File::open(folder.path().join("out/t.npy")).unwrap();
        std::mem::swap(
            &mut net.inner.simulation.streams_mut().0.0[0].sink.files()[1].file,
            &mut handle,
        );
        assert_eq!(net.run(5.0 * ms).unwrap_err().kind(), ErrorKind::Io);
        assert_eq!(
            (column("out/i.npy"), column("out/t.npy")),
            (vec![0.0], vec![0.0])
        );

        std::mem::swap(
            &mut net.inner.simulation.streams_mut().0.0[0].sink.files()[1].file,
            &mut handle,
        );
        // Even a run of no steps writes what is left.
        net.run(0.0 * ms).unwrap();
        assert_eq!(column("out/i.npy"), [0.0, 1.0, 2.0]);
        assert_eq!(column("out/t.npy"), [0.0, 0.001, 0.002]);
    }
}
