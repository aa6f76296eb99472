//! Reads the items that a checkpoint is made of. No length is trusted beyond the bytes that are left.

use std::fmt::Display;
use std::io::{self, Read, SeekFrom};

use super::encoder::type_code;
use super::{END, MAGIC, Source, VERSION};
use crate::bytes;
use crate::column::Format;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::memory::{try_collect, try_with_capacity};

/// The checksum and the mark after it.
const TRAILER: usize = 4 + END.len();

pub(super) fn damaged(how: impl Display) -> Error {
    Error::new(ErrorKind::Damaged, format!("it is damaged: {how}"))
}

/// Returns the error for a checkpoint that cannot be as it was written, unless a condition holds.
macro_rules! sound {
    ($condition:expr, $($how:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::checkpoint::decoder::damaged(format_args!($($how)+)));
        }
    };
}
pub(super) use sound;

fn unreadable(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}

/// How a file has the values of a column.
#[derive(Clone, Copy)]
pub(super) struct ColumnType {
    /// The bytes of a value in memory.
    pub(super) width: usize,
    /// Whether the file has `f32` where memory has `f64`.
    is_narrower: bool,
}

pub(super) struct Decoder<'a> {
    source: &'a mut dyn Source,
    pub(super) version: u32,
    /// The bytes before the trailer that have yet to be read.
    left: u64,
    so_far: crc32fast::Hasher,
    /// What the trailer says.
    pub(super) checksum: [u8; 4],
    /// The bytes that only [`Self::verify`] has read.
    unused: u64,
}

impl<'a> Decoder<'a> {
    /// Checks the two ends of a checkpoint, and stands after its version.
    pub(super) fn open(source: &'a mut dyn Source) -> Result<Self> {
        let (mut head, mut trailer) = (Vec::new(), Vec::new());
        let mut look = || {
            let len = source.seek(SeekFrom::End(0))?;
            source.seek(SeekFrom::Start(len.saturating_sub(TRAILER as u64)))?;
            source.take(TRAILER as u64).read_to_end(&mut trailer)?;
            source.rewind()?;
            source.take(MAGIC.len() as u64 + 4).read_to_end(&mut head)?;
            Ok(len)
        };
        let len = look().map_err(unreadable)?;

        let (magic, version) = head.split_at(head.len().min(MAGIC.len()));
        ensure!(len > 0, Damaged: "it is empty");
        ensure!(MAGIC.starts_with(magic), Damaged: "it is not a checkpoint");
        let version = bytes::words(version).next().unwrap_or(VERSION);
        ensure!(
            (1..=VERSION).contains(&version),
            Unsupported: "it has version {version} of the format, but this program reads versions 1 to {VERSION}"
        );
        let body = len.checked_sub((head.len() + TRAILER) as u64);
        let (Some(left), Some(&checksum), true) =
            (body, trailer.first_chunk(), trailer.ends_with(&END))
        else {
            return Err(damaged(format_args!(
                "it is truncated, or its end was altered ({len} bytes)"
            )));
        };
        let mut so_far = crc32fast::Hasher::new();
        so_far.update(&head);
        Ok(Self {
            source,
            version,
            left,
            so_far,
            checksum,
            unused: 0,
        })
    }

    /// Reads what is left, and compares the checksum.
    pub(super) fn verify(&mut self) -> Result<()> {
        self.unused = self.left;
        while self.left > 0 {
            self.bytes(self.left.min(1 << 16) as usize)?;
        }
        let actual = self.so_far.clone().finalize().to_le_bytes();
        sound!(
            actual == self.checksum,
            "it was altered after it was written, for its checksum does not match"
        );
        Ok(())
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.left + self.unused == 0
    }

    fn ensure_left(&self, len: u64) -> Result<()> {
        sound!(
            len <= self.left,
            "a part of {len} bytes starts {} bytes before its end",
            self.left
        );
        Ok(())
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.ensure_left(bytes.len() as u64)?;
        self.source.read_exact(bytes).map_err(unreadable)?;
        self.so_far.update(bytes);
        self.left -= bytes.len() as u64;
        Ok(())
    }

    pub(super) fn bytes(&mut self, len: usize) -> Result<Vec<u8>> {
        self.ensure_left(len as u64)?;
        let mut bytes = try_with_capacity(len, "bytes of a checkpoint")?;
        bytes.resize(len, 0);
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    pub(super) fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub(super) fn f64(&mut self) -> Result<f64> {
        self.u64().map(f64::from_bits)
    }

    /// The number of items that follow, each of at least `size` bytes.
    pub(super) fn count(&mut self, size: u64) -> Result<usize> {
        let count = self.u64()?;
        self.ensure_left(count.saturating_mul(size))?;
        usize::try_from(count).map_err(damaged)
    }

    pub(super) fn text(&mut self) -> Result<String> {
        let len = self.count(1)?;
        String::from_utf8(self.bytes(len)?).map_err(|_| damaged("a text is not UTF-8"))
    }

    /// Reads the type of a column that is held in `format`, and says how the file has it. Version 1
    /// has the times of an `f32` network as `f32`.
    pub(super) fn column_type(&mut self, format: Format) -> Result<ColumnType> {
        let code = self.u8()?;
        let is_narrower =
            self.version == 1 && format == Format::F64 && code == type_code(Format::F32);
        sound!(
            is_narrower || code == type_code(format),
            "a variable has the wrong type"
        );
        Ok(ColumnType {
            width: bytes::width(format),
            is_narrower,
        })
    }

    /// The bytes of `len` values, in the format that the column is held in.
    pub(super) fn values(&mut self, column: ColumnType, len: usize) -> Result<Vec<u8>> {
        if !column.is_narrower {
            return self.bytes(len * column.width);
        }
        let (narrow, mut wide) = (self.bytes(len * 4)?, try_with_capacity(len * 8, "bytes")?);
        let widen = |bits| f64::from(f32::from_bits(bits)).to_le_bytes();
        wide.extend(bytes::words(&narrow).flat_map(widen));
        Ok(wide)
    }

    pub(super) fn packed(&mut self, len: usize) -> Result<Vec<u32>> {
        let (least, width) = (self.u32()?, self.u8()?);
        sound!(
            matches!(width, 1 | 2 | 4),
            "a list has numbers of {width} bytes"
        );
        let bytes = self.bytes(len.saturating_mul(width.into()))?;
        let value = |excess: u32| least.saturating_add(excess);
        let what = "numbers of a checkpoint";
        match width {
            1 => try_collect(bytes.iter().map(|&byte| value(byte.into())), what),
            2 => {
                let pairs = bytes.as_chunks().0.iter();
                try_collect(
                    pairs.map(|&pair| value(u16::from_le_bytes(pair).into())),
                    what,
                )
            }
            _ => try_collect(bytes::words(&bytes).map(value), what),
        }
    }

    /// Reads a list that has an entry for each of `wanted`, in any order. `entry` reads what
    /// follows each name, given the position that goes with it.
    pub(super) fn named<'n>(
        &mut self,
        what: &str,
        wanted: impl IntoIterator<Item = (usize, &'n str)>,
        mut entry: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut wanted: Vec<_> = wanted.into_iter().collect();
        for _ in 0..self.count(8)? {
            let name = self.text()?;
            let found = wanted.iter().position(|wanted| wanted.1 == name);
            let found =
                found.ok_or_else(|| damaged(format_args!("it has a {what} too many, {name:?}")))?;
            entry(self, wanted.swap_remove(found).0)?;
        }
        sound!(wanted.is_empty(), "it lacks the {what} `{}`", wanted[0].1);
        Ok(())
    }
}
