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
    short: HashMap<(u64, u8), u32>,
    long: HashMap<Box<str>, u32>,
}

impl Default for Store {
    fn default() -> Self {
        Self::Whole(Vec::new())
    }
}

/// The number in a cell, if writing that number gives the same cell.
#[inline(always)]
fn plain_whole(cell: &str) -> Option<u64> {
    let digits = cell.as_bytes();
    if !matches!(digits, [b'1'..=b'9', ..] | [b'0']) {
        return None;
    } else if digits.len() > 19 {
        return cell.parse().ok();
    }
    let (eights, rest) = digits.as_chunks();
    let start = (eights.iter()).try_fold(0, |sum, &it| Some(sum * 100_000_000 + eight_digits(it)?));
    rest.iter().try_fold(start?, |sum, digit| {
        (digit.is_ascii_digit()).then(|| sum * 10 + u64::from(digit - b'0'))
    })
}

/// Joins digits into pairs, those into fours, and those into one number.
#[inline(always)]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    if (digits | digits.wrapping_add(EACH * 6)) & (EACH * 0xF0) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours & 0xFFFF) * 10_000 + (fours >> 32))
}

impl Words {
    #[inline(always)]
    fn code(&mut self, word: &str) -> u32 {
        let code = match short_key(word) {
            Some(key) => self.short.get(&key),
            None => self.long.get(word),
        };
        code.copied().unwrap_or_else(|| self.learn(word))
    }

    #[cold]
    fn learn(&mut self, word: &str) -> u32 {
        let code = self.distinct.len() as u32;
        self.distinct.push(word.into());
        match short_key(word) {
            Some(key) => self.short.insert(key, code),
            None => self.long.insert(word.into(), code),
        };
        code
    }
}

/// A word of 2 to 8 bytes as a number, made without a branch on its length.
#[inline(always)]
fn short_key(word: &str) -> Option<(u64, u8)> {
    let (bytes, len) = (word.as_bytes(), word.len());
    (2..=8).contains(&len).then(|| {
        let pair = |at: usize| u64::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let starts = [0, 2, 4, 6].map(|at: usize| at.min(len - 2));
        (
            starts.into_iter().fold(0, |key, at| key << 16 | pair(at)),
            len as u8,
        )
    })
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

    #[inline(always)]
    pub(super) fn push(&mut self, cell: &str) {
        match self {
            Self::Whole(numbers) => match plain_whole(cell) {
                Some(number) => numbers.push(number),
                None => self.change_form(cell),
            },
            Self::Real(..) => self.change_form(cell),
            Self::Words(words) => {
                let code = words.code(cell);
                words.codes.push(code);
            }
            Self::Text { text, ends } => {
                text.push_str(cell);
                ends.push(text.len());
            }
        }
    }

    /// As pushing each of the cells of another.
    pub(super) fn append(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Whole(numbers), Self::Whole(more)) => numbers.extend(more),
            (Self::Words(words), Self::Words(more)) => {
                let codes: Vec<_> = more.distinct.iter().map(|word| words.code(word)).collect();
                (words.codes).extend(more.codes.iter().map(|&code| codes[code as usize]));
            }
            _ => (0..other.len()).for_each(|row| self.push(&other.text(row))),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_read_as_the_standard_library_reads_them() {
        let digits = "18446744073709551615";
        for len in 1..=digits.len() {
            assert_eq!(plain_whole(&digits[..len]), digits[..len].parse().ok());
            for (at, other) in (0..len).flat_map(|at| ["/", ":", "e", "\u{e9}"].map(|it| (at, it)))
            {
                let mut cell = digits[..len].to_owned();
                cell.replace_range(at..=at, other);
                assert_eq!(plain_whole(&cell), None, "{cell}");
            }
        }
    }

    #[test]
    fn words_that_differ_in_one_letter_or_in_length_stay_apart() {
        let changed = |len: usize, at: usize| {
            "a".repeat(at)
                + &"b".repeat(usize::from(at < len))
                + &"a".repeat(len.saturating_sub(at + 1))
        };
        let words: Vec<_> = (1..12)
            .flat_map(|len| (0..=len).map(move |at| changed(len, at)))
            .collect();
        let mut store = Store::default();
        words.iter().for_each(|word| store.push(word));
        assert!((0..words.len()).all(|row| store.text(row) == words[row]));
    }
}
