//! Reads a `.npy` array into columns. Cells are decoded in place, so no size in the header leads
//! to an allocation before it has been checked against the file.

use super::header::{self, NpyHeader};
use crate::io::read::heading::Heading;
use crate::io::read::number::Number;
use crate::io::read::{Cells, Column, Contents, Fault, Header, excerpt};

/// An array with no rows has no bytes that could show its width to be false.
const MAX_COLUMNS_WITHOUT_ROWS: usize = 1 << 16;

/// The type of one value, such as `<f8`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    kind: char,
    pub size: usize,
    big_endian: bool,
}

impl Scalar {
    pub(super) fn parse(code: &str) -> Option<Self> {
        let mut letters = code.trim_start_matches(['<', '>', '|', '=']).chars();
        let (kind, count) = (letters.next()?, letters.as_str().parse::<usize>().ok()?);
        let size = if kind == 'U' {
            count.checked_mul(4)?
        } else {
            count
        };
        Some(Self {
            kind,
            size,
            big_endian: code.starts_with('>'),
        })
    }

    fn is_number(self) -> bool {
        matches!(
            (self.kind, self.size),
            ('b', 1) | ('i' | 'u', 1 | 2 | 4 | 8) | ('f', 2 | 4 | 8) | ('c', 8 | 16)
        )
    }

    /// One of NumPy's strings, which are bytes or UTF-32, padded with zeros.
    pub(super) fn decode_text(self, bytes: &[u8]) -> Option<String> {
        if self.kind == 'S' {
            let text = String::from_utf8_lossy(bytes.get(..self.size)?);
            return Some(text.trim_end_matches('\0').to_owned());
        }
        let unit = if self.big_endian {
            u32::from_be_bytes
        } else {
            u32::from_le_bytes
        };
        let (units, _) = bytes
            .get(..self.size)
            .filter(|_| self.kind == 'U')?
            .as_chunks();
        let units = units.iter().copied().map(unit);
        units
            .take_while(|&unit| unit != 0)
            .map(char::from_u32)
            .collect()
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Result<Number, String> {
        if !self.is_number() {
            return Err("the field does not hold numbers that can be read".to_owned());
        }
        if self.kind == 'c' {
            let part = Self {
                kind: 'f',
                size: self.size / 2,
                ..self
            };
            let is_real = part.decode(&bytes[part.size..])?.value() == 0.0;
            return if is_real {
                part.decode(bytes)
            } else {
                Err("the number is not real".to_owned())
            };
        }
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bytes = bytes[..self.size].iter();
        let bits = if self.big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rev().fold(0, append)
        };
        let unused = 64 - 8 * self.size;
        let signed = (bits << unused).cast_signed() >> unused;
        Ok(match (self.kind, self.size) {
            ('f', 2) => Number::float(half_precision(bits), 11),
            ('f', 4) => Number::float(f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS),
            ('f', _) => Number::float(f64::from_bits(bits), f64::MANTISSA_DIGITS),
            ('i', _) if signed < 0 => Number::Real {
                value: signed as f64,
                rounded: false,
            },
            _ => Number::Whole(bits),
        })
    }
}

fn half_precision(bits: u64) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 0x1F, bits & 0x3FF);
    let magnitude = match exponent {
        0 => fraction as f64,
        0x1F if fraction == 0 => f64::INFINITY,
        0x1F => f64::NAN,
        _ => ((0x400 + fraction) << (exponent - 1)) as f64,
    } / f64::from(1 << 24);
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

/// Where the values of one column lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub scalar: Scalar,
    pub start: usize,
    /// The bytes from one row to the next.
    pub stride: usize,
}

/// The bytes of one or more arrays, and the place of each column in them.
#[derive(Debug)]
pub(in crate::io::read) struct ArrayCells {
    pub(super) bytes: Vec<u8>,
    pub(super) places: Vec<Place>,
}

impl ArrayCells {
    /// A cell of a field of text.
    pub(in crate::io::read) fn text(&self, row: usize, column: usize) -> Option<String> {
        let place = self.places[column];
        (place.scalar).decode_text(&self.bytes[place.start + row * place.stride..])
    }

    pub(in crate::io::read) fn number(&self, row: usize, column: usize) -> Result<Number, String> {
        let Place {
            scalar,
            start,
            stride,
        } = self.places[column];
        scalar.decode(&self.bytes[start + row * stride..])
    }
}

/// The type of each field. Records may also have fields of text.
fn scalars(header: &NpyHeader<'_>) -> Result<Vec<Scalar>, String> {
    let scalar = |&(name, code): &(&str, &str)| {
        let usable = Scalar::parse(code).filter(|scalar| scalar.is_number() || is_records(header));
        usable.ok_or_else(|| {
            let place = if name.is_empty() {
                String::new()
            } else {
                format!(" in `{}`", excerpt(name))
            };
            // The layout of `longdouble` depends on the machine, and the file does not tell it.
            format!(
                "holds values of type `{}`{place}, which are not portable numbers: \
                 convert them with `astype(float)` or `astype(int)`",
                excerpt(code)
            )
        })
    };
    header.fields.iter().map(scalar).collect()
}

fn is_records(header: &NpyHeader<'_>) -> bool {
    !matches!(header.fields[..], [("", _)])
}

/// The rows and columns of items, once they are known to fill the `available` bytes exactly.
fn extent(header: &NpyHeader<'_>, item: usize, available: usize) -> Result<(usize, usize), String> {
    let (rows, width) = match header.shape[..] {
        [rows] => (rows, 1),
        [rows, width] if !is_records(header) => (rows, width),
        ref shape => {
            return Err(format!(
                "has {} axes, but a list has one and a table two",
                shape.len()
            ));
        }
    };
    if item == 0 || width == 0 || (rows == 0 && width > MAX_COLUMNS_WITHOUT_ROWS) {
        return Err(format!("has no values: its shape is {:?}", header.shape));
    }
    if rows
        .checked_mul(width)
        .and_then(|items| items.checked_mul(item))
        != Some(available)
    {
        return Err(format!(
            "is cut short or damaged: its header promises {rows} by {width} values of {item} bytes, \
             but {available} bytes follow"
        ));
    }
    Ok((rows, width))
}

pub(in crate::io::read) fn read(bytes: Vec<u8>) -> Result<Contents, Fault> {
    let unreadable =
        || Fault::of_file("has a .npy header that is damaged, or describes nested records");
    let (header, start) = header::parse(&bytes).ok_or_else(unreadable)?;
    of_header(&header, start, bytes.len()).map(|table| table.with(bytes))
}

/// An array without its bytes, which its header still borrows.
pub(super) struct Table {
    rows: usize,
    columns: Vec<Column>,
    header: Header,
    places: Vec<Place>,
}

impl Table {
    pub(super) fn with(self, bytes: Vec<u8>) -> Contents {
        let places = self.places;
        Contents::new(
            self.rows,
            self.columns,
            self.header,
            Cells::Array(ArrayCells { bytes, places }),
        )
    }
}

/// The table whose values lie from `start` to `end`.
pub(super) fn of_header(header: &NpyHeader<'_>, start: usize, end: usize) -> Result<Table, Fault> {
    let scalars = scalars(header).map_err(Fault::of_file)?;
    let item = scalars
        .iter()
        .fold(0, |sum: usize, scalar| sum.saturating_add(scalar.size));
    let (rows, width) = extent(header, item, end - start).map_err(Fault::of_file)?;

    let by_column = header.fortran_order && !is_records(header);
    let (stride, spacing) = if by_column {
        (item, rows * item)
    } else {
        (width * item, item)
    };
    let (mut places, mut headings) = (Vec::new(), Vec::new());
    for item_column in 0..width {
        let mut offset = start + item_column * spacing;
        for (&scalar, &(name, _)) in scalars.iter().zip(&header.fields) {
            // A field of kind `V` is padding.
            if scalar.kind != 'V' {
                headings.push(Heading::new(name));
                places.push(Place {
                    scalar,
                    start: offset,
                    stride,
                });
            }
            offset = offset.saturating_add(scalar.size);
        }
    }
    let header = if is_records(header) {
        Header::Row
    } else {
        Header::Missing
    };
    Ok(Table {
        rows,
        columns: Column::all(headings),
        header,
        places,
    })
}
