//! Reads one of our `.npz` files into the columns that its CSV file would have.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::array::{ArrayCells, Place, Scalar};
use super::{header, sparse};
use crate::io::read::heading::Heading;
use crate::io::read::input::Input;
use crate::io::read::number::Number;
use crate::io::read::{Cells, Column, Contents, Fault, Header};

/// The `format_version` whose keys this reader knows.
const KNOWN_VERSION: u64 = 1;

/// An archive, and the arrays that have been taken out of it.
pub(super) struct Archive<'a> {
    input: &'a Input<'a>,
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The `.npy` files of those arrays, end to end.
    bytes: Vec<u8>,
}

/// An array whose values are known to lie within [`Archive::bytes`].
struct Array {
    scalar: Scalar,
    shape: Vec<usize>,
    fortran_order: bool,
    start: usize,
}

pub(super) fn damaged(key: &str) -> Fault {
    Fault::of_file(format!(
        "has an array `{key}` that is missing, damaged or of the wrong shape: \
         save it again"
    ))
}

impl Archive<'_> {
    pub(super) fn has(&self, key: &str) -> bool {
        self.zip.index_for_name(&format!("{key}.npy")).is_some()
    }

    fn array(&mut self, key: &str) -> Result<Array, Fault> {
        let index = self.zip.index_for_name(&format!("{key}.npy"));
        let entry = index.and_then(|index| self.zip.by_index_raw(index).ok());
        let size = entry.ok_or_else(|| damaged(key))?.size();
        (self.input).ensure_within_limit(size.saturating_add(self.bytes.len() as u64))?;
        self.unpack(key).ok_or_else(|| damaged(key))
    }

    fn unpack(&mut self, key: &str) -> Option<Array> {
        let offset = self.bytes.len();
        let entry = self.zip.by_name(&format!("{key}.npy")).ok()?;
        let declared = entry.size();
        // One byte more makes the reader check the sum, and shows an entry that is longer.
        (entry
            .take(declared.saturating_add(1))
            .read_to_end(&mut self.bytes))
        .ok()?;
        let (header, start) = header::parse(&self.bytes[offset..])?;
        let [("", code)] = header.fields[..] else {
            return None;
        };
        let scalar = Scalar::parse(code).filter(|scalar| scalar.size > 0)?;
        let mut lengths = header.shape.iter();
        let size = lengths.try_fold(scalar.size, |size, &len| size.checked_mul(len))?;
        (size == self.bytes.len() - offset - start).then_some(Array {
            scalar,
            shape: header.shape,
            fortran_order: header.fortran_order,
            start: offset + start,
        })
    }

    /// The length and place of an array with one axis.
    fn list(&mut self, key: &str) -> Result<(usize, Place), Fault> {
        let array = self.array(key)?;
        let [len] = array.shape[..] else {
            return Err(damaged(key));
        };
        let place = Place {
            scalar: array.scalar,
            start: array.start,
            stride: array.scalar.size,
        };
        Ok((len, place))
    }

    /// The place of an array that has a value for each of `rows` times.
    fn column(&mut self, key: &str, rows: usize) -> Result<Place, Fault> {
        let (len, place) = self.list(key)?;
        (len == rows).then_some(place).ok_or_else(|| damaged(key))
    }

    /// The values of an array, whose bytes are not kept.
    pub(super) fn numbers<T>(
        &mut self,
        key: &str,
        convert: impl Fn(Number) -> Result<T, String>,
    ) -> Result<Vec<T>, Fault> {
        let kept = self.bytes.len();
        let Array { scalar, start, .. } = self.array(key)?;
        let values = self.bytes[start..].chunks_exact(scalar.size);
        let values: Result<_, _> = values.map(|bytes| convert(scalar.decode(bytes)?)).collect();
        self.bytes.truncate(kept);
        values.map_err(|cause| Fault::of_file(format!("has an array `{key}` in which {cause}")))
    }

    pub(super) fn whole_numbers(&mut self, key: &str) -> Result<Vec<u64>, Fault> {
        self.numbers(key, Number::whole)
    }

    /// The rows and columns of saved variables.
    fn variables(&mut self) -> Result<(usize, Vec<(String, Place)>), Fault> {
        let Array { scalar, start, .. } = self.array("headings")?;
        let headings = self.bytes[start..]
            .chunks_exact(scalar.size)
            .map(|it| scalar.decode_text(it));
        let headings: Vec<String> = headings
            .collect::<Option<_>>()
            .ok_or_else(|| damaged("headings"))?;
        let (rows, _) = self.list("i")?;
        let column = |heading: String| {
            let place = self.column(heading.split(' ').next().unwrap_or(""), rows)?;
            Ok((heading, place))
        };
        Ok((
            rows,
            headings
                .into_iter()
                .map(column)
                .collect::<Result<_, Fault>>()?,
        ))
    }

    /// The rows and columns of a saved monitor.
    fn recording(&mut self) -> Result<(usize, Vec<(String, Place)>), Fault> {
        if self.has("counts") {
            let (rows, counts) = self.list("counts")?;
            return Ok((rows, vec![("counts (1)".to_owned(), counts)]));
        }
        let (rows, times) = self.list("t")?;
        let mut named = vec![("t (second)".to_owned(), times)];
        if self.has("i") {
            named.insert(0, ("i".to_owned(), self.column("i", rows)?));
            if self.has("values") {
                named.push((
                    format!("values ({})", self.text("unit")?),
                    self.column("values", rows)?,
                ));
            }
        } else if self.has("rate") {
            named.push(("rate (hertz)".to_owned(), self.column("rate", rows)?));
        } else {
            named.extend(self.traces(rows)?);
        }
        Ok((rows, named))
    }

    pub(super) fn text(&mut self, key: &str) -> Result<String, Fault> {
        let Array { scalar, start, .. } = self.array(key)?;
        scalar
            .decode_text(&self.bytes[start..])
            .ok_or_else(|| damaged(key))
    }

    /// A column for each neuron or synapse of a state monitor.
    fn traces(&mut self, rows: usize) -> Result<Vec<(String, Place)>, Fault> {
        let (name, unit) = (self.text("name")?, self.text("unit")?);
        let members = self.whole_numbers("indices")?;
        let values = self.array("values")?;
        if values.shape != [members.len(), rows] {
            return Err(damaged("values"));
        }
        let size = values.scalar.size;
        let (spacing, stride) = if values.fortran_order {
            (size, members.len().saturating_mul(size))
        } else {
            (rows.saturating_mul(size), size)
        };
        let trace = |(position, member): (usize, &u64)| {
            let place = Place {
                scalar: values.scalar,
                start: values.start + position * spacing,
                stride,
            };
            (format!("{name}_{member} ({unit})"), place)
        };
        Ok(members.iter().enumerate().map(trace).collect())
    }

    fn ensure_ours(&mut self) -> Result<(), Fault> {
        let cause = if self.has("format_version") {
            if self.whole_numbers("format_version")? == [KNOWN_VERSION] {
                return Ok(());
            }
            "has a `format_version` that this version does not know: \
             read it with the version that saved it"
        } else if self.zip.index_for_name("[Content_Types].xml").is_some() {
            "is an Excel workbook or another Office file: save it as CSV"
        } else {
            "is a zip archive, but no .npz from `Network::save`: \
             unpack it, or save its table as CSV or .npy"
        };
        Err(Fault::of_file(cause))
    }
}

pub(in crate::io::read) fn read(bytes: &[u8], input: &Input<'_>) -> Result<Contents, Fault> {
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|_| {
        Fault::of_file("is a zip archive that is cut short or damaged: copy or save it again")
    })?;
    let mut archive = Archive {
        input,
        zip,
        bytes: Vec::new(),
    };
    if !archive.has("format_version") && archive.has("format") && archive.has("shape") {
        return sparse::read(&mut archive);
    }
    archive.ensure_ours()?;
    let (rows, named) = match archive.has("headings") {
        true => archive.variables()?,
        false => archive.recording()?,
    };
    let columns = Column::all(named.iter().map(|(text, _)| Heading::new(text)));
    let cells = Cells::Array(ArrayCells {
        bytes: archive.bytes,
        places: named.into_iter().map(|(_, place)| place).collect(),
    });
    Ok(Contents::new(rows, columns, Header::Row, cells))
}
