//! Tells the format of a file from its contents, and hands the file to that format's reader.

use std::io::Read;

use super::input::Input;
use super::{Contents, Fault, arrays, text};
use crate::io::NPY_MAGIC;

const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

/// What the formats that have no reader start with, and what to do about them.
const UNREAD: [(&[u8], &str); 8] = [
    (b"\xD0\xCF\x11\xE0", "is an Excel workbook: save it as CSV"),
    (GZIP_MAGIC, "is compressed twice: unpack it once first"),
    (b"\xFD7zXZ\0", "is compressed with xz: unpack it first"),
    (
        b"\x28\xB5\x2F\xFD",
        "is compressed with zstd: unpack it first",
    ),
    (b"\x89HDF", "is an HDF5 file: save its data as CSV or .npy"),
    (
        b"PAR1\x15",
        "is a Parquet file: turn on the feature `parquet`, or convert it to CSV, as with `pandas.read_parquet(..).to_csv(..)`",
    ),
    (
        b"ARROW1\0",
        "is an Arrow file: convert it to CSV, as with `pandas.read_feather(..).to_csv(..)`",
    ),
    (
        b"MATLAB 5.0 MAT",
        "is a MATLAB workspace: save its data as CSV, as with `writematrix`",
    ),
];

/// The first bytes, which are enough to tell any format.
fn start_of(source: &mut dyn Read) -> Result<Vec<u8>, Fault> {
    let mut start = Vec::new();
    source.take(16).read_to_end(&mut start)?;
    Ok(start)
}

pub(super) fn read(source: &mut dyn Read, input: &Input<'_>) -> Result<Contents, Fault> {
    let mut source = input.counted(source);
    let start = start_of(&mut source)?;
    if !start.starts_with(GZIP_MAGIC) {
        return read_plain(start, &mut source, input);
    }
    let mut source = input.unpacked(start.chain(source));
    read_plain(start_of(&mut source)?, &mut source, input)
}

fn read_plain(start: Vec<u8>, rest: &mut dyn Read, input: &Input<'_>) -> Result<Contents, Fault> {
    let mut whole = |mut bytes| rest.read_to_end(&mut bytes).map(|_| bytes);
    if start.starts_with(NPY_MAGIC) {
        return arrays::read_array(whole(start)?);
    }
    if let Some(layout) = arrays::idx::layout(&start) {
        return arrays::idx::read(whole(start)?, layout);
    }
    if start.starts_with(b"PK\x03\x04") {
        return arrays::read_archive(&whole(start)?, input);
    }
    #[cfg(feature = "parquet")]
    if start.starts_with(b"PAR1\x15") {
        return super::parquet::read(whole(start)?, input);
    }
    match UNREAD.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, advice)) => Err(Fault::of_file(advice)),
        None => text::read(start, rest, input.options),
    }
}
