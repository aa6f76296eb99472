//! What the user can say about a file before it is read.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::input::Input;
use super::{DataFile, DecimalMark, Fault, format};
use crate::error::{Error, ErrorKind, Result};

/// How to read a [`DataFile`], where its contents do not tell.
///
/// ```
/// use neuron_runtime::io::ReadOptions;
///
/// let text = ",AVAL,AVAR\nAVAL,0,7\nAVAR,2,0\n";
/// let file = ReadOptions::new().matrix().read("worm.csv", text)?;
/// let cells = file.identifiers()?;
/// assert_eq!(cells.index_of_name("AVAR"), Some(1));
/// assert_eq!(file.edges_by_id(&cells, &cells)?, [(0, 1), (1, 0)]);
/// assert_eq!(file.values("weight", 1.0)?, [7.0, 2.0]);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(super) mark: Option<DecimalMark>,
    pub(super) is_matrix: bool,
    pub(super) most_bytes: Option<u64>,
    pub(super) shows_progress: Option<bool>,
}

impl ReadOptions {
    /// The options of [`DataFile::open`].
    pub fn new() -> Self {
        Self::default()
    }

    /// For numbers that do not show their decimal mark, such as `1,500` or `0,5` alone.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self {
            mark: Some(mark),
            ..self
        }
    }

    /// The file is an adjacency matrix with a row for each source, with or without labels. It is
    /// read as a list of edges `i`, `j` and `weight`, for the cells that are neither zero nor empty.
    pub fn matrix(self) -> Self {
        Self {
            is_matrix: true,
            ..self
        }
    }

    /// The most bytes that compressed data may expand to. By default that is 32 MiB more than 100
    /// times the compressed bytes read so far.
    pub fn most_bytes(self, bytes: u64) -> Self {
        Self {
            most_bytes: Some(bytes),
            ..self
        }
    }

    /// Whether a load shows its progress on the standard error stream once it has taken a second.
    /// By default it does if that is a terminal.
    pub fn progress(self, shown: bool) -> Self {
        Self {
            shows_progress: Some(shown),
            ..self
        }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, is no table, or expands beyond the [limit](Self::most_bytes).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<DataFile> {
        let name = path.as_ref().display().to_string();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        match opened {
            Ok((len, mut file)) => self.parse(name, &mut file, len),
            Err(cause) => Err(named(&name, Fault(cause.to_string(), ErrorKind::Io))),
        }
    }

    /// Reads the contents of a file. Errors call it `name`.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn read(&self, name: &str, bytes: impl Into<Vec<u8>>) -> Result<DataFile> {
        let bytes = bytes.into();
        let len = bytes.len() as u64;
        self.parse(name.to_owned(), &mut Cursor::new(bytes), len)
    }

    fn parse(&self, name: String, source: &mut dyn Read, len: u64) -> Result<DataFile> {
        let contents = format::read(source, &Input::new(&name, len, self));
        let contents = contents.map_err(|fault| named(&name, fault))?;
        let file = DataFile { name, contents };
        match self.is_matrix && file.contents.shape.is_none() {
            true => file.into_entries(),
            false => Ok(file),
        }
    }
}

fn named(name: &str, Fault(cause, kind): Fault) -> Error {
    match kind {
        ErrorKind::Io => Error::new(kind, format!("cannot read {name}: {cause}")),
        _ => Error::new(kind, format!("{name}{cause}")),
    }
}
