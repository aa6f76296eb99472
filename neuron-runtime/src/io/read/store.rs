//! The cells of one column, in the least memory that loses nothing.

use std::borrow::Cow;

use foldhash::HashMap;

use super::number::{self, DecimalMark, Number};

/// A column that is filled a cell at a time. It starts with whole numbers, and changes its form at
/// the first cell that is none.
#[derive(Debug)]
pub(super) enum Store {
    /// As text, they were plain digits with no zero in front.
    Whole(Vec<u64>),
    /// Floats whose significand has so many bits.
    Real(Vec<f64>, u32),
    /// Names and labels, which come again and again.
    Words(Words),
    /// Numbers as they were written, since the decimal mark is known only at the end.
    Text { text: String, ends: Vec<usize> },
}

#[derive(Debug, Default)]
pub(super) struct Words {
    codes: Vec<u32>,
    distinct: Vec<Box<str>>,
    known: HashMap<Box<str>, u32>,
}

impl Default for Store {
    fn default() -> Self {
        Self::Whole(Vec::new())
    }
}

/// The number in a cell, if writing that number gives the same cell.
#[inline]
fn plain_whole(cell: &str) -> Option<u64> {
    match cell.as_bytes() {
        [b'1'..=b'9', ..] | [b'0'] => cell.parse().ok(),
        _ => None,
    }
}

impl Store {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Whole(numbers) => numbers.len(),
            Self::Real(numbers, _) => numbers.len(),
            Self::Words(words) => words.codes.len(),
            Self::Text { ends, .. } => ends.len(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, cell: &str) {
        match self {
            Self::Whole(numbers) => match plain_whole(cell) {
                Some(number) => numbers.push(number),
                None => self.change_form(cell),
            },
            Self::Real(..) => self.change_form(cell),
            Self::Words(words) => {
                let code = words.known.get(cell).copied().unwrap_or_else(|| {
                    let code = words.distinct.len() as u32;
                    words.distinct.push(cell.into());
                    words.known.insert(cell.into(), code);
                    code
                });
                words.codes.push(code);
            }
            Self::Text { text, ends } => {
                text.push_str(cell);
                ends.push(text.len());
            }
        }
    }

    #[cold]
    fn change_form(&mut self, cell: &str) {
        let new = match self.len() == 0 && !number::is_number(cell) {
            true => Self::Words(Words::default()),
            false => Self::Text {
                text: String::new(),
                ends: Vec::new(),
            },
        };
        let old = std::mem::replace(self, new);
        (0..old.len()).for_each(|row| self.push(&old.text(row)));
        self.push(cell);
    }

    pub(super) fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Whole(numbers) => numbers[row].to_string().into(),
            Self::Real(numbers, _) => numbers[row].to_string().into(),
            Self::Words(words) => Cow::Borrowed(&words.distinct[words.codes[row] as usize]),
            Self::Text { text, ends } => {
                text[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]].into()
            }
        }
    }

    #[inline]
    pub(super) fn number(&self, row: usize, mark: Option<DecimalMark>) -> Result<Number, String> {
        match self {
            Self::Whole(numbers) => Ok(Number::Whole(numbers[row])),
            Self::Real(numbers, bits) => Ok(Number::float(numbers[row], *bits)),
            Self::Words(_) | Self::Text { .. } => number::parse(&self.text(row), mark),
        }
    }

    /// Whether any cell has a point or a comma in it.
    pub(super) fn has_marks(&self) -> bool {
        let has_mark = |text: &str| text.contains('.') || text.contains(',');
        match self {
            Self::Whole(_) | Self::Real(..) => false,
            Self::Words(words) => words.distinct.iter().any(|word| has_mark(word)),
            Self::Text { text, .. } => has_mark(text),
        }
    }
}
