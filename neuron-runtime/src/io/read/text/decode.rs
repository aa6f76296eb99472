//! Turns the bytes of a text file into a string whose lines end in `\n`.

/// The text of a file, or why it has none.
pub(in crate::io::read) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes)?,
        // Code pages differ only in titles and names: digits are the same in all of them.
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => latin1(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
        },
    };
    if text.contains('\0') {
        return Err(
            "is neither text nor a NumPy array: unpack it, or save its data as CSV or .npy",
        );
    }
    // Files that were joined have byte-order marks in the middle, and DOS ends a file with ^Z.
    let mut text = text.replace(['\u{FEFF}', '\u{1A}'], "");
    if !text.is_ascii() {
        text = text.chars().map(narrow).collect();
    }
    // Python's csv module writes the first of these on Windows.
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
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
