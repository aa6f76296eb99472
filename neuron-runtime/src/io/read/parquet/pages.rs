//! Checks the sizes that the pages of a Parquet file state.
//!
//! The library allocates what a page asks for, so one damaged number could exhaust the memory.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use super::damaged;

/// The pages of one column in one group of rows.
pub(super) struct CheckedPages {
    pages: SerializedPageReader<CheckedHeaders>,
    rows: u64,
    is_nullable: bool,
}

impl CheckedPages {
    pub(super) fn new(
        bytes: Bytes,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        most_bytes: u64,
    ) -> Result<Self> {
        let file = Arc::new(CheckedHeaders { bytes, most_bytes });
        Ok(Self {
            pages: SerializedPageReader::new(file, chunk, rows, None)?,
            rows: rows as u64,
            is_nullable: chunk.column_descr().max_def_level() > 0,
        })
    }

    /// Gives `None` if the page counts more values than it can hold.
    fn check(&self, page: &Page) -> Option<()> {
        let lists_of_lengths = match page.encoding() {
            _ if page.is_dictionary_page() => {
                return (page.num_values() as usize <= page.buffer().len()).then_some(());
            }
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => return Some(()),
        };
        let mut rest = Cursor(page.buffer());
        let levels = match page {
            Page::DataPageV2 {
                def_levels_byte_len,
                rep_levels_byte_len,
                ..
            } => def_levels_byte_len.checked_add(*rep_levels_byte_len)?,
            _ if self.is_nullable => u32::from_le_bytes(rest.take(4)?.try_into().ok()?),
            _ => 0,
        };
        rest.take(levels.into())?;
        // A page of nulls alone may have no lists.
        if rest.0.is_empty() {
            return Some(());
        }
        (0..lists_of_lengths).try_for_each(|_| rest.skip_differences(self.rows))
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.pages.get_next_page()?;
        (page.iter().try_for_each(|it| self.check(it))).ok_or_else(damaged)?;
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// A file that refuses to give the header of a page which expands beyond `most_bytes`.
struct CheckedHeaders {
    bytes: Bytes,
    most_bytes: u64,
}

impl Length for CheckedHeaders {
    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }
}

impl ChunkReader for CheckedHeaders {
    type T = <Bytes as ChunkReader>::T;

    /// The library calls this for the headers of pages alone.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut header = Cursor(&self.bytes);
        let kind = header.take(start).and_then(|_| header.next_field());
        match kind.and_then(|_| header.next_field()) {
            Some(expanded) if expanded <= self.most_bytes => self.bytes.get_read(start),
            _ => Err(damaged()),
        }
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.bytes.get_bytes(start, length)
    }
}

/// The bytes that are still to be read.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, len: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(len).ok()?)
    }

    /// Reads a number that has seven bits in each byte, the lowest first.
    fn number(&mut self) -> Option<u64> {
        let last = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)?;
        let bytes = self.take(last as u64 + 1)?.iter().rev();
        Some(bytes.fold(0, |high, byte| high << 7 | u64::from(byte & 0x7f)))
    }

    /// Reads the next field of a Thrift structure, if it is a 32-bit integer of zero or more.
    fn next_field(&mut self) -> Option<u64> {
        const NEXT_FIELD_IS_I32: u8 = 0x15;
        (self.take(1)? == [NEXT_FIELD_IS_I32]).then_some(())?;
        self.number().filter(|it| it % 2 == 0).map(|it| it / 2)
    }

    /// Skips a list in the encoding `DELTA_BINARY_PACKED`, if it has at most `most` values.
    fn skip_differences(&mut self, most: u64) -> Option<()> {
        let (block, parts) = (self.number()?, self.number()?);
        let (count, _first) = (self.number().filter(|it| *it <= most)?, self.number()?);
        let (part, mut left) = (block.checked_div(parts)?, count.saturating_sub(1));
        while left > 0 {
            let _least = self.number()?;
            for &bits in self.take(parts)? {
                if left > 0 {
                    self.take(part.checked_mul(bits.into())? / 8)?;
                    left = left.saturating_sub(part);
                }
            }
        }
        Some(())
    }
}
