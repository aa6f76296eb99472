//! Writes the items that a checkpoint is made of.

use std::io::{self, Write};
use std::ops::Range;

use super::END;
use crate::bytes;
use crate::column::{Format, View};
use crate::error::{Error, ErrorKind, Result};

/// The number that stands for the type of a column.
pub(super) fn type_code(format: Format) -> u8 {
    match format {
        Format::F32 => 0,
        Format::F64 => 1,
        Format::I32 => 2,
        Format::Bool | Format::Bits => 3,
    }
}

/// Long lists are encoded this many items at a time, and passed on at this many bytes.
const PIECE: usize = 1 << 16;

type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// A part of a checkpoint. With a sink it holds only a piece at a time, however long the part is.
#[derive(Default)]
pub(super) struct Encoder<'a> {
    pub(super) held: Vec<u8>,
    sink: Option<Sink<'a>>,
}

impl<'a> Encoder<'a> {
    /// Gives `sink` all that `fill` writes.
    pub(super) fn stream(sink: Sink<'a>, fill: impl FnOnce(&mut Self)) {
        let mut part = Self {
            held: Vec::new(),
            sink: Some(sink),
        };
        fill(&mut part);
        part.pass_on(0);
    }

    fn pass_on(&mut self, fewest: usize) {
        if let Some(sink) = self.sink.as_mut().filter(|_| self.held.len() >= fewest) {
            sink(&self.held);
            self.held.clear();
        }
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.held.extend_from_slice(bytes);
        self.pass_on(PIECE);
    }

    pub(super) fn column(&mut self, column: View<'_>, range: Range<usize>) {
        for first in range.clone().step_by(PIECE) {
            bytes::encode(column, first..range.end.min(first + PIECE), &mut self.held);
            self.pass_on(PIECE);
        }
    }

    pub(super) fn u8(&mut self, value: u8) {
        self.held.push(value);
    }

    pub(super) fn u32(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }

    pub(super) fn u64(&mut self, value: u64) {
        self.bytes(&value.to_le_bytes());
    }

    pub(super) fn f64(&mut self, value: f64) {
        self.u64(value.to_bits());
    }

    pub(super) fn count(&mut self, count: usize) {
        self.u64(count as u64);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.count(text.len());
        self.bytes(text.as_bytes());
    }

    /// Writes the least of some values, and then the excess of each in as few bytes as all need.
    pub(super) fn packed(&mut self, values: &[u32]) {
        let least = values.iter().copied().min().unwrap_or(0);
        let width = match values.iter().map(|value| value - least).max().unwrap_or(0) {
            ..=0xff => 1,
            0x100..=0xffff => 2,
            _ => 4,
        };
        self.u32(least);
        self.u8(width);
        for piece in values.chunks(PIECE) {
            let excess = piece.iter().map(|value| value - least);
            match width {
                1 => self.held.extend(excess.map(|value| value as u8)),
                2 => self
                    .held
                    .extend(excess.flat_map(|value| (value as u16).to_le_bytes())),
                _ => self.held.extend(excess.flat_map(u32::to_le_bytes)),
            }
            self.pass_on(PIECE);
        }
    }
}

/// Passes parts on, and ends them with their checksum. It keeps an error until it is asked, since
/// rank 0 has to go on taking what the others send.
pub(super) struct Sealed<'a> {
    out: &'a mut dyn Write,
    checksum: crc32fast::Hasher,
    outcome: io::Result<()>,
}

impl<'a> Sealed<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            checksum: crc32fast::Hasher::new(),
            outcome: Ok(()),
        }
    }

    pub(super) fn put(&mut self, fill: impl FnOnce(&mut Encoder)) {
        Encoder::stream(&mut |bytes| self.write(bytes), fill);
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        if self.outcome.is_ok() {
            self.checksum.update(bytes);
            self.outcome = self.out.write_all(bytes);
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let outcome = self.outcome.as_ref().copied();
        outcome.map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.outcome?;
        self.out
            .write_all(&self.checksum.finalize().to_le_bytes())?;
        self.out.write_all(&END)
    }
}
