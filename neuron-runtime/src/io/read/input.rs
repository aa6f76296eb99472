//! The bytes of a file on their way in: their progress, and the limit on what they expand to.

use std::cell::Cell;
use std::io::{self, IsTerminal, Read, Write};
use std::time::{Duration, Instant};

use flate2::read::MultiGzDecoder;

use super::{Fault, ReadOptions};
use crate::error::ErrorKind;

/// Tables of data shrink by far less than this, and a file that is made to fill memory by far more.
const MOST_EXPANSION: u64 = 100;
/// Any file may expand by this much more, since a small matrix can be nearly all zeros.
const ALLOWANCE: u64 = 32 << 20;

const QUIET: Duration = Duration::from_secs(1);
const REDRAWN: Duration = Duration::from_millis(100);

/// One load of a file.
pub(super) struct Input<'a> {
    name: &'a str,
    len: u64,
    pub(super) options: &'a ReadOptions,
    consumed: Cell<u64>,
    /// When the progress is next drawn, if it is shown at all.
    next_drawn: Cell<Option<Instant>>,
    has_drawn: Cell<bool>,
}

impl<'a> Input<'a> {
    pub(super) fn new(name: &'a str, len: u64, options: &'a ReadOptions) -> Self {
        let is_shown = (options.shows_progress).unwrap_or_else(|| io::stderr().is_terminal());
        Self {
            name,
            len,
            options,
            consumed: Cell::new(0),
            next_drawn: Cell::new(is_shown.then(|| Instant::now() + QUIET)),
            has_drawn: Cell::new(false),
        }
    }

    /// The file's own bytes, which move the progress on.
    pub(super) fn counted(&self, mut source: impl Read) -> impl Read {
        Reader(move |buffer: &mut [u8]| {
            let count = source.read(buffer)?;
            self.consumed.set(self.consumed.get() + count as u64);
            self.show_progress(self.consumed.get() as f64 / self.len.max(1) as f64);
            Ok(count)
        })
    }

    /// What a gzip file holds.
    pub(super) fn unpacked(&self, source: impl Read) -> impl Read {
        let (mut decoder, mut expanded) = (MultiGzDecoder::new(source), 0);
        Reader(move |buffer: &mut [u8]| {
            let count = decoder.read(buffer)?;
            expanded += count as u64;
            let refused = |Fault(cause, _)| io::Error::new(io::ErrorKind::FileTooLarge, cause);
            self.ensure_within_limit(expanded).map_err(refused)?;
            Ok(count)
        })
    }

    pub(super) fn ensure_within_limit(&self, expanded: u64) -> Result<(), Fault> {
        let most = self.most_bytes();
        if expanded <= most {
            return Ok(());
        }
        let cause = format!(
            " expands to more than {most} bytes from {}: if you trust it, raise the limit with the option `most_bytes`",
            self.consumed.get()
        );
        Err(Fault(cause, ErrorKind::TooLarge))
    }

    /// What the input read so far may expand to.
    pub(super) fn most_bytes(&self) -> u64 {
        let usual = self.consumed.get().saturating_mul(MOST_EXPANSION);
        (self.options.most_bytes).unwrap_or(usual.saturating_add(ALLOWANCE))
    }

    pub(super) fn show_progress(&self, done: f64) {
        if self
            .next_drawn
            .get()
            .is_some_and(|next| Instant::now() >= next)
        {
            self.next_drawn.set(Some(Instant::now() + REDRAWN));
            self.has_drawn.set(true);
            // A closed stream is no reason to give up the load.
            let _ = write!(
                io::stderr(),
                "\rreading {}: {:3.0}%",
                self.name,
                100.0 * done.min(1.0)
            );
        }
    }
}

impl Drop for Input<'_> {
    fn drop(&mut self) {
        if self.has_drawn.get() {
            let _ = write!(
                io::stderr(),
                "\r{:1$}\r",
                "",
                self.name.len() + "reading : 100%".len()
            );
        }
    }
}

struct Reader<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Reader<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match (error.raw_os_error(), error.kind()) {
            (Some(_), _) => Self(error.to_string(), ErrorKind::Io),
            (_, io::ErrorKind::FileTooLarge) => Self(error.to_string(), ErrorKind::TooLarge),
            (_, io::ErrorKind::OutOfMemory) => Self(
                " is too large for the memory that is left".to_owned(),
                ErrorKind::TooLarge,
            ),
            _ => Self::of_file(
                "is compressed with gzip, but is cut short or damaged: copy or save it again",
            ),
        }
    }
}
