//! Tells the format of a file from its contents, and hands the file to that format's reader.

use super::{Contents, DecimalMark, Fault, matrix_market, numpy, text};
use crate::io::NPY_MAGIC;

/// What the formats that have no reader start with, and what to do about them.
const UNREAD: [(&[u8], &str); 8] = [
    (b"\xD0\xCF\x11\xE0", "is an Excel workbook: save it as CSV"),
    (b"\x1F\x8B", "is compressed with gzip: unpack it first"),
    (b"\xFD7zXZ\0", "is compressed with xz: unpack it first"),
    (
        b"\x28\xB5\x2F\xFD",
        "is compressed with zstd: unpack it first",
    ),
    (b"\x89HDF", "is an HDF5 file: save its data as CSV or .npy"),
    (
        b"PAR1\x15",
        "is a Parquet file: convert it to CSV, as with `pandas.read_parquet(..).to_csv(..)`",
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

pub(super) fn read(bytes: Vec<u8>, mark: Option<DecimalMark>) -> Result<Contents, Fault> {
    if bytes.starts_with(NPY_MAGIC) {
        return numpy::read_array(bytes);
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return numpy::read_archive(&bytes);
    }
    if let Some((_, advice)) = UNREAD.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::of_file(advice));
    }
    let text = text::decode(&bytes).map_err(Fault::of_file)?;
    drop(bytes);
    matrix_market::read(&text, mark).unwrap_or_else(|| text::read(text, mark))
}
