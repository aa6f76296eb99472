//! Numbers as they are written in text files, with either decimal mark.

use std::borrow::Cow;

/// The character that separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1234.5`, or `1,234.5`.
    Point,
    /// `1234,5`, or `1.234,5`.
    Comma,
}

/// A cell of a file as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    /// Not negative, and stored with all its digits.
    Whole(u64),
    /// Any other number. `rounded` says that its form cannot tell it from the next whole number.
    Real { value: f64, rounded: bool },
}

impl Number {
    /// A float whose significand has this many bits.
    pub(super) fn float(value: f64, bits: u32) -> Self {
        Self::Real {
            value,
            rounded: value >= (1_u64 << bits) as f64,
        }
    }

    #[inline]
    pub(super) fn value(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real { value, .. } => value,
        }
    }

    pub(super) fn whole(self) -> Result<u64, String> {
        match self {
            Self::Whole(whole) => Ok(whole),
            Self::Real { value, .. } if value < 0.0 || value.fract() != 0.0 => Err(format!(
                "{value:?} is not a whole number from 0 up, so it names no neuron"
            )),
            Self::Real {
                value,
                rounded: true,
            } => Err(format!(
                "{value:e} has lost its last digits: save identifiers as integers or as text"
            )),
            Self::Real { value, .. } => Ok(value as u64),
        }
    }
}

/// `cell` as Rust spells numbers, if its digits are properly grouped under this mark.
fn plain(cell: &str, mark: DecimalMark) -> Option<Cow<'_, str>> {
    let (decimal, group) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let is_group = |c: char| c == group || " '\u{2019}\u{A0}\u{202F}".contains(c);
    if !cell.contains(|c| is_group(c) || c == ',' || c == '\u{2212}') {
        return Some(Cow::Borrowed(cell));
    }
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, "0"));
    let groups: Vec<&str> = whole
        .trim_start_matches(['-', '+'])
        .split(is_group)
        .collect();
    let is_digits = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
    let well_grouped = groups.len() == 1
        || ((1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && groups.iter().all(is_digits));
    (well_grouped && !fraction.is_empty() && !fraction.contains(is_group))
        .then(|| cell.replace(is_group, "").replace(',', ".").into())
}

fn parse_with(cell: &str, mark: DecimalMark) -> Option<Number> {
    let text = plain(cell, mark)?;
    if let Ok(whole) = text.parse() {
        return Some(Number::Whole(whole));
    }
    let value: f64 = text.parse().ok()?;
    Some(if is_abbreviated(&text, value) {
        Number::Real {
            value,
            rounded: true,
        }
    } else {
        Number::float(value, f64::MANTISSA_DIGITS)
    })
}

/// Spreadsheets and `%g` shorten 1234567 to `1.23457E+06`. R's `1e+06` and `1.2e+07` are exact.
fn is_abbreviated(text: &str, value: f64) -> bool {
    let Some((significand, _)) = text.split_once(['e', 'E']) else {
        return false;
    };
    let digits = significand.bytes().filter(u8::is_ascii_digit).count();
    digits > 2 && (digits as f64) <= value.log10()
}

/// Whether `cell` is a number under either mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse_with(cell, DecimalMark::Point)
        .or_else(|| parse_with(cell, DecimalMark::Comma))
        .is_some()
}

/// The mark that `cell` proves its file to use: `0,5` proves one, but `1,500` and `3` do not.
pub(super) fn mark_shown_by(cell: &str) -> Option<DecimalMark> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match (
        parse_with(cell, DecimalMark::Point),
        parse_with(cell, DecimalMark::Comma),
    ) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Reads `cell` in a file with this mark. If the mark is unknown, it must make no difference.
pub(super) fn parse(cell: &str, mark: Option<DecimalMark>) -> Result<Number, String> {
    if let Some(number) = mark.and_then(|mark| parse_with(cell, mark)) {
        return Ok(number);
    }
    let shown = super::excerpt(cell);
    match (
        mark,
        parse_with(cell, DecimalMark::Point),
        parse_with(cell, DecimalMark::Comma),
    ) {
        _ if cell.is_empty() => Err("the cell is empty".to_owned()),
        (_, None, None) => Err(format!("`{shown}` is not a number")),
        (Some(DecimalMark::Point), ..) => Err(format!(
            "`{shown}` has a decimal comma, in a file of decimal points"
        )),
        (Some(DecimalMark::Comma), ..) => Err(format!(
            "`{shown}` has a decimal point, in a file of decimal commas"
        )),
        (None, Some(one), Some(other))
            if one.value() != other.value() && cell.contains(['.', ',']) =>
        {
            Err(format!(
                "`{shown}` could be {} or {}: give the decimal mark to `DataFile::open_with`",
                one.value(),
                other.value()
            ))
        }
        (None, Some(number), _) | (None, _, Some(number)) => Ok(number),
    }
}
