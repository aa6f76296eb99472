//! Reads a Matrix Market file as an edge list: each entry leads from its row to its column.

use super::heading::Heading;
use super::number::{Number, is_number};
use super::text::records::{DELIMITERS, SAMPLE, delimiter, records, without_comments, words_of};
use super::text::{Filler, TextCells};
use super::{Cells, Column, Contents, DecimalMark, Fault, Header, excerpt};

/// A pattern has the first two of these columns, and only a complex matrix has the last two.
const HEADINGS: [&str; 5] = ["i", "j", "weight", "real", "imaginary"];

/// One entry of a matrix, with indices from 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub line: u64,
    source: u64,
    target: u64,
    real: f64,
    imaginary: f64,
}

impl Entry {
    /// Its cell in a column of [`HEADINGS`].
    pub(super) fn number(&self, column: usize) -> Result<Number, String> {
        let float = |value| Number::float(value, f64::MANTISSA_DIGITS);
        match column {
            0 => Ok(Number::Whole(self.source)),
            1 => Ok(Number::Whole(self.target)),
            2 if self.imaginary != 0.0 => {
                Err("the number is complex: read the columns `real` and `imaginary`".to_owned())
            }
            2 | 3 => Ok(float(self.real)),
            _ => Ok(float(self.imaginary)),
        }
    }

    fn is_zero(&self) -> bool {
        self.real == 0.0 && self.imaginary == 0.0
    }

    /// The entry across the diagonal, which a file with this symmetry leaves out.
    fn mirrored(&self, symmetry: Symmetry) -> Option<Self> {
        let (real, imaginary) = match symmetry {
            Symmetry::General => return None,
            Symmetry::Symmetric => (self.real, self.imaginary),
            Symmetry::Skew => (-self.real, -self.imaginary),
            Symmetry::Hermitian => (self.real, -self.imaginary),
        };
        (self.source != self.target).then_some(Self {
            line: self.line,
            source: self.target,
            target: self.source,
            real,
            imaginary,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

/// What the first line says, as in `%%MatrixMarket matrix coordinate real general`.
#[derive(Clone, Copy)]
struct Banner {
    /// Whether the file lists every value, column by column, with no indices.
    is_dense: bool,
    /// The numbers in one value: none in a pattern, and two if it is complex.
    parts: usize,
    symmetry: Symmetry,
}

impl Banner {
    fn parse(words: &[&str]) -> Option<Self> {
        let ["matrix", format, field, ref symmetry @ ..] = *words else {
            return None;
        };
        let parts = match field {
            "pattern" => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let is_dense = match format {
            "coordinate" => false,
            "array" if parts > 0 => true,
            _ => return None,
        };
        let symmetry = match symmetry {
            ["general"] => Symmetry::General,
            ["symmetric"] => Symmetry::Symmetric,
            ["skew-symmetric"] => Symmetry::Skew,
            ["hermitian"] => Symmetry::Hermitian,
            _ => return None,
        };
        Some(Self {
            is_dense,
            parts,
            symmetry,
        })
    }

    /// The number of cells in the line of an entry.
    fn width(self) -> usize {
        self.parts + if self.is_dense { 0 } else { 2 }
    }

    /// The first row that a dense file lists of this column.
    fn first_row(self, column: u64) -> u64 {
        match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric | Symmetry::Hermitian => column,
            Symmetry::Skew => column + 1,
        }
    }
}

/// What the line after the comments says.
struct Size {
    rows: u64,
    columns: u64,
    entries: u128,
}

impl Size {
    fn parse(line: &str, banner: Banner) -> Result<Self, &'static str> {
        let whole = |word| super::number::parse(word, None).ok()?.whole().ok();
        let numbers: Option<Vec<u64>> = words_of(line).map(whole).collect();
        let (rows, columns, entries) = match (banner.is_dense, numbers.as_deref()) {
            (false, Some(&[rows, columns, entries])) => (rows, columns, entries.into()),
            (true, Some(&[rows, columns])) => {
                let side = u128::from(rows);
                let all = side * u128::from(columns);
                let entries = match banner.symmetry {
                    Symmetry::General => all,
                    Symmetry::Symmetric | Symmetry::Hermitian => (all + side) / 2,
                    Symmetry::Skew => all.saturating_sub(side) / 2,
                };
                (rows, columns, entries)
            }
            (false, _) => return Err("expected the numbers of rows, columns and entries"),
            (true, _) => return Err("expected the numbers of rows and columns"),
        };
        if banner.symmetry != Symmetry::General && rows != columns {
            return Err("the matrix is not square, so its first line must end in `general`");
        }
        Ok(Self {
            rows,
            columns,
            entries,
        })
    }
}

/// The text after `%`. A spreadsheet may have put the line in quotes.
fn remark(line: &str) -> Option<&str> {
    let text = line.trim_start_matches([' ', '\t', '"', ',', ';']);
    Some(text.strip_prefix('%')?.trim_start_matches('%'))
}

/// The number and the rest of the line that makes a text a Matrix Market file, if it is one.
pub(super) fn banner(text: &str) -> Option<(u64, String)> {
    let mut lines = (1..).zip(text.lines()).take(SAMPLE);
    lines.find_map(|(number, line)| {
        let remark = remark(line)?.trim_start().to_lowercase();
        Some((number, remark.strip_prefix("matrixmarket")?.to_owned()))
    })
}

/// The matrix in a text that has this [`banner`].
pub(super) fn read(
    text: &str,
    (line, words): (u64, String),
    mark: Option<DecimalMark>,
) -> Result<Contents, Fault> {
    let words: Vec<&str> = words_of(&words).collect();
    match Banner::parse(&words) {
        Some(banner) => read_matrix(text, line, banner, mark),
        None => Err(Fault::at(
            line,
            format!(
                "`{}` is no known kind of Matrix Market file: expected `matrix`, then `coordinate` \
                 or `array`, a type such as `real`, and a symmetry such as `general`",
                excerpt(&words.join(" "))
            ),
        )),
    }
}

fn read_matrix(
    text: &str,
    banner_line: u64,
    banner: Banner,
    mark: Option<DecimalMark>,
) -> Result<Contents, Fault> {
    let mut lines = (1..).zip(text.lines()).skip(banner_line as usize);
    let (size_line, size) = lines
        .find(|(_, line)| remark(line).is_none() && words_of(line).next().is_some())
        .ok_or_else(|| Fault::of_file("is cut short: it ends before the size of its matrix"))?;
    let size = Size::parse(size, banner).map_err(|cause| Fault::at(size_line, cause))?;

    // Empty lines stand in for all but the entries, so that errors give the right line.
    let mut body = "\n".repeat(size_line as usize);
    for (_, line) in lines {
        body.extend([remark(line).map_or(line, |_| ""), "\n"]);
    }
    let cells = cells(&body, banner.width(), mark)?;
    if cells.rows() as u128 != size.entries {
        let cause = format!(
            "this size needs {} entries, but {} follow: the file is cut short or was edited",
            size.entries,
            cells.rows()
        );
        return Err(Fault::at(size_line, cause));
    }
    let mut entries = entries(&cells, banner, &size)?;
    ensure_one_triangle(&entries, banner.symmetry)?;
    let mirrored = entries
        .iter()
        .filter_map(|entry| entry.mirrored(banner.symmetry));
    entries.extend(mirrored.collect::<Vec<_>>());

    let headings = &HEADINGS[..[2, 3, 5][banner.parts]];
    let columns = Column::all(headings.iter().map(|text| Heading::new(text)));
    let (rows, cells) = (entries.len(), Cells::Matrix(entries));
    Ok(Contents {
        shape: Some([size.rows, size.columns].map(|len| len as usize)),
        ..Contents::new(rows, columns, Header::Row, cells)
    })
}

/// Splits `body` at the delimiter that gives its first lines `width` numbers each.
fn cells(body: &str, width: usize, mark: Option<DecimalMark>) -> Result<TextCells, Fault> {
    let fits = |&delimiter: &u8| {
        records(body, delimiter)
            .take(SAMPLE)
            .all(|record| record.width() == width && record.filled().all(is_number))
    };
    let fitting = DELIMITERS.iter().copied().find(fits);
    let delimiter = fitting.unwrap_or_else(|| delimiter(body, mark));
    let data = without_comments(body, delimiter);
    let mut filler = Filler::new(width, delimiter, 0);
    filler.take(&data, true)?;
    Ok(filler.finish(mark))
}

/// The entries that the file lists, without the zeros of a dense matrix.
fn entries(cells: &TextCells, banner: Banner, size: &Size) -> Result<Vec<Entry>, Fault> {
    let mut dense_places = (0..size.columns)
        .flat_map(|column| (banner.first_row(column)..size.rows).map(move |row| (row, column)));
    let mut entries = Vec::new();
    for row in 0..cells.rows() {
        let line = cells.line(row);
        let number = |column| {
            cells
                .number(row, column)
                .map_err(|cause| Fault::at(line, cause))
        };
        let index = |column, len: u64| match number(column)?.whole() {
            Ok(index) if (1..=len).contains(&index) => Ok(index - 1),
            _ => Err(Fault::at(
                line,
                format!(
                    "`{}` is no index of this matrix: Matrix Market counts from 1, here up to {len}",
                    excerpt(&cells.text(row, column))
                ),
            )),
        };
        let (source, target) = match banner.is_dense.then(|| dense_places.next()).flatten() {
            Some(place) => place,
            None => (index(0, size.rows)?, index(1, size.columns)?),
        };
        let mut value = [0.0; 2];
        for (part, column) in value
            .iter_mut()
            .zip(banner.width() - banner.parts..banner.width())
        {
            *part = number(column)?.value();
        }
        let entry = Entry {
            line,
            source,
            target,
            real: value[0],
            imaginary: value[1],
        };
        if !(banner.is_dense && entry.is_zero()) {
            entries.push(entry);
        }
    }
    Ok(entries)
}

/// Refuses entries that contradict the symmetry, or that mirroring could count twice.
fn ensure_one_triangle(entries: &[Entry], symmetry: Symmetry) -> Result<(), Fault> {
    if symmetry == Symmetry::General {
        return Ok(());
    }
    let mut first_side = None;
    for entry in entries {
        let side = entry.source.cmp(&entry.target);
        let cause = if side.is_eq() {
            (symmetry == Symmetry::Skew && !entry.is_zero())
                .then_some("a skew-symmetric matrix has nothing on its diagonal")
        } else {
            (*first_side.get_or_insert(side) != side)
                .then_some("a matrix with a symmetry lists only one side of its diagonal")
        };
        if let Some(cause) = cause {
            let remedy = "if the file lists every entry, end its first line in `general`";
            return Err(Fault::at(entry.line, format!("{cause}: {remedy}")));
        }
    }
    Ok(())
}
