//! Turns the bytes of a text file into pieces of text whose lines end in `\n`.

use std::borrow::Cow;
use std::io::Read;

use super::records::has;
use crate::io::read::Fault;

/// A piece has about this many bytes, so that it stays in the cache while it is worked on.
const PIECE: usize = 1 << 20;

type Decoder = fn(&[u8]) -> Result<String, &'static str>;

/// A text file, read a piece of whole lines at a time.
pub(in crate::io::read) struct Pieces<'a> {
    source: &'a mut dyn Read,
    pending: Vec<u8>,
    /// The decoder of UTF-16 or UTF-32, which is read as one piece.
    wide: Option<Decoder>,
    is_done: bool,
}

impl<'a> Pieces<'a> {
    /// `start` has the first four bytes or more, unless the file is shorter.
    pub(in crate::io::read) fn new(start: Vec<u8>, rest: &'a mut dyn Read) -> Self {
        let wide: Option<Decoder> = match start[..] {
            [0xFF, 0xFE, 0, 0, ..] => Some(|bytes| utf32(bytes, u32::from_le_bytes)),
            [0, 0, 0xFE, 0xFF, ..] => Some(|bytes| utf32(bytes, u32::from_be_bytes)),
            [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => Some(|bytes| utf16(bytes, u16::from_le_bytes)),
            [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => Some(|bytes| utf16(bytes, u16::from_be_bytes)),
            _ => None,
        };
        Self {
            source: rest,
            pending: start,
            wide,
            is_done: false,
        }
    }

    pub(in crate::io::read) fn is_done(&self) -> bool {
        self.is_done
    }

    /// Appends the next piece to a text. It is at least as long as that, so that work on a text
    /// which keeps growing stays linear.
    pub(in crate::io::read) fn extend(&mut self, text: &mut String) -> Result<(), Fault> {
        let mut wanted = PIECE.max(text.len());
        let end = loop {
            let count = self
                .source
                .take(wanted as u64)
                .read_to_end(&mut self.pending)?;
            self.is_done = count < wanted;
            if self.is_done {
                break self.pending.len();
            }
            // A file that is no text is refused at once, and not after its last byte.
            let ends_line = |byte: &u8| matches!(byte, b'\n' | 0) && self.wide.is_none();
            if let Some(last) = self.pending.iter().rposition(ends_line) {
                break last + 1;
            }
            wanted = self.pending.len();
        };
        let bytes = &self.pending[..end];
        // Code pages differ only in titles and names: digits are the same in all of them.
        let outcome = match (self.wide, std::str::from_utf8(bytes)) {
            (Some(decode), _) => decode(bytes).and_then(|piece| append(text, &piece)),
            (None, Ok(piece)) => append(text, piece),
            (None, Err(_)) => append(
                text,
                &latin1(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
            ),
        };
        self.pending.drain(..end);
        outcome.map_err(Fault::of_file)
    }

    /// Appends all that is left.
    pub(in crate::io::read) fn finish(&mut self, text: &mut String) -> Result<(), Fault> {
        while !self.is_done {
            self.extend(text)?;
        }
        Ok(())
    }
}

fn append(text: &mut String, piece: &str) -> Result<(), &'static str> {
    if piece.is_ascii() && memchr::memchr3(0, 0x1A, b'\r', piece.as_bytes()).is_none() {
        text.push_str(piece);
        return Ok(());
    }
    if has(piece, 0) {
        return Err(
            "is neither text nor a NumPy array: unpack it, or save its data as CSV or .npy",
        );
    }
    let mut piece = Cow::Borrowed(piece);
    if !piece.is_ascii() || has(&piece, 0x1A) {
        // Files that were joined have byte-order marks in the middle, and DOS ends a file with ^Z.
        let kept = piece
            .chars()
            .filter(|c| !['\u{FEFF}', '\u{1A}'].contains(c));
        piece = kept.map(narrow).collect();
    }
    let mut rest = &*piece;
    while let Some(end) = memchr::memchr(b'\r', rest.as_bytes()) {
        let after = &rest[end + 1..];
        text.extend([&rest[..end], "\n"]);
        // Python's csv module ends a line in `\r\r\n` on Windows.
        rest = (after.strip_prefix("\r\n").or(after.strip_prefix('\n'))).unwrap_or(after);
    }
    text.push_str(rest);
    Ok(())
}

/// The ASCII form of the full-width digits and brackets that East Asian keyboards type.
fn narrow(c: char) -> char {
    let ascii = u32::from(c).checked_sub(0xFEE0).and_then(char::from_u32);
    ascii
        .filter(|c| c.is_ascii_digit() || "()[].-".contains(*c))
        .unwrap_or(c)
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    let (units, rest) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or("starts as UTF-16 text, but is damaged")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    let (units, rest) = bytes.as_chunks();
    let text = units
        .iter()
        .map(|&bytes| char::from_u32(unit(bytes)))
        .collect::<Option<_>>();
    text.filter(|_| rest.is_empty())
        .ok_or("starts as UTF-32 text, but is damaged")
}
