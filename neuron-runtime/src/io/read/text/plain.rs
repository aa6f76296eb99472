//! The quick way through rows that have no quotes, on several threads.

use super::records::unquote;
use crate::io::read::store::Store;
use crate::threads::errands::{share_out, threads_for};

/// Small enough for threads to share a piece evenly.
const PART_BYTES: usize = 1 << 16;

/// Some whole lines, with the cells of those before the first that is no plain row.
pub(super) struct Part<'a> {
    pub(super) text: &'a str,
    pub(super) columns: Vec<Store>,
    pub(super) rows: usize,
    /// The bytes of those rows.
    pub(super) used: usize,
}

pub(super) fn parts(text: &str, width: usize, delimiter: u8) -> Vec<Part<'_>> {
    let (mut parts, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let later = rest.as_bytes().get(PART_BYTES..).unwrap_or_default();
        let end = memchr::memchr(b'\n', later).map_or(rest.len(), |at| PART_BYTES + at + 1);
        parts.push(Part {
            text: &rest[..end],
            columns: Vec::new(),
            rows: 0,
            used: 0,
        });
        rest = &rest[end..];
    }
    let threads = threads_for(text.len()).min(parts.len());
    share_out(threads, parts.iter_mut(), |part| {
        part.fill(width, delimiter)
    });
    parts
}

impl Part<'_> {
    fn fill(&mut self, width: usize, delimiter: u8) {
        let (text, mut row, mut start) = (self.text, Vec::new(), 0);
        let mut columns = Vec::from_iter(std::iter::repeat_with(Store::default).take(width));
        let (mut rows, mut used) = (0, 0);
        for end in separators(text.as_bytes(), delimiter) {
            let cell = unquote(&text[start..end]);
            if cell.is_empty() && (row.is_empty() || delimiter == b' ') {
                break;
            }
            row.push(cell);
            start = end + 1;
            if text.as_bytes()[end] == b'\n' {
                if row.len() != width {
                    break;
                }
                for (column, cell) in columns.iter_mut().zip(&row) {
                    column.push(cell);
                }
                row.clear();
                (rows, used) = (rows + 1, start);
            }
        }
        (self.columns, self.rows, self.used) = (columns, rows, used);
    }
}

/// The positions of the delimiters and line ends. They are found 64 bytes at a time, since cells
/// are too short for a search of their own to pay.
#[inline(always)]
fn separators(text: &[u8], delimiter: u8) -> impl Iterator<Item = usize> {
    let (blocks, rest) = text.as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    let (mut found, mut next) = (0_u64, 0);
    std::iter::from_fn(move || {
        while found == 0 {
            if next > blocks.len() {
                return None;
            }
            let block = blocks.get(next).unwrap_or(&last);
            let flags = block.map(|byte| u8::from((byte == delimiter) | (byte == b'\n')));
            for (eighth, &flags) in flags.as_chunks().0.iter().enumerate() {
                // The product gathers the low bit of each byte in its top byte.
                let bits = u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
                found |= bits << (8 * eighth);
            }
            next += 1;
        }
        let position = 64 * (next - 1) + found.trailing_zeros() as usize;
        found &= found - 1;
        Some(position)
    })
}
