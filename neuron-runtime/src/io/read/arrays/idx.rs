//! The IDX format of MNIST. The first axis gives the rows, and all the others the columns.

use super::array::of_header;
use super::header::NpyHeader;
use crate::io::read::{Contents, Fault};

/// NumPy's name for the type of the values, and the number of axes.
pub(in crate::io::read) fn layout(start: &[u8]) -> Option<(&'static str, usize)> {
    let [0, 0, code, axes @ 1..=8, ..] = *start else {
        return None;
    };
    let codes = [
        (8, "u1"),
        (9, "i1"),
        (11, ">i2"),
        (12, ">i4"),
        (13, ">f4"),
        (14, ">f8"),
    ];
    let (_, name) = codes.into_iter().find(|it| it.0 == code)?;
    Some((name, axes.into()))
}

pub(in crate::io::read) fn read(
    bytes: Vec<u8>,
    (name, axes): (&str, usize),
) -> Result<Contents, Fault> {
    let start = 4 + 4 * axes;
    let sizes =
        (bytes.get(4..start)).ok_or_else(|| Fault::of_file("is an IDX file that is cut short"))?;
    let size = |bytes: &[u8; 4]| u32::from_be_bytes(*bytes) as usize;
    let sizes: Vec<_> = sizes.as_chunks().0.iter().map(size).collect();
    let width = sizes[1..].iter().copied().fold(1, usize::saturating_mul);
    let header = NpyHeader {
        fields: vec![("", name)],
        fortran_order: false,
        shape: vec![sizes[0], width],
    };
    of_header(&header, start, bytes.len()).map(|table| table.with(bytes))
}
