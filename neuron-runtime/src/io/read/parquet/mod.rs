//! Reads the columns of a Parquet file. Needs the feature `parquet`.

mod pages;

use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::{ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::schema::types::ColumnDescriptor;

use self::pages::CheckedPages;
use super::heading::Heading;
use super::input::Input;
use super::store::Store;
use super::{Cells, Column, Contents, Fault, Header};

/// Cells are decoded this many at a time.
const BATCH: usize = 1 << 14;

/// What stands in each cell of a column that is neither numbers nor text. Such a column does no
/// harm until it is asked for.
const UNREAD: &str = "(a list, date, time or decimal)";

impl From<ParquetError> for Fault {
    fn from(cause: ParquetError) -> Self {
        Self::of_file(format!(
            "is a Parquet file that is cut short or damaged ({cause}): copy or save it again"
        ))
    }
}

pub(super) fn read(bytes: Vec<u8>, input: &Input<'_>) -> Result<Contents, Fault> {
    // The library panics on some damaged files.
    let outcome = catch_unwind(AssertUnwindSafe(|| read_columns(bytes, input)));
    outcome.unwrap_or_else(|_| Err(damaged().into()))
}

fn damaged() -> ParquetError {
    ParquetError::General("its parts do not fit together".to_owned())
}

fn read_columns(bytes: Vec<u8>, input: &Input<'_>) -> Result<Contents, Fault> {
    let bytes = ::bytes::Bytes::from(bytes);
    let footer = ParquetMetaDataReader::new().parse_and_finish(&bytes)?;
    let (groups, schema) = (footer.row_groups(), footer.file_metadata().schema_descr());
    let size = |size: i64| u64::try_from(size).unwrap_or(u64::MAX);
    let rows = (groups.iter().map(|it| size(it.num_rows()))).fold(0, u64::saturating_add);
    let chunks = groups.iter().flat_map(|group| group.columns());
    let pages = (chunks.map(|it| size(it.uncompressed_size()))).fold(0, u64::saturating_add);
    let cells = rows.saturating_mul(schema.num_columns().max(1) as u64);
    input.ensure_within_limit(pages.max(cells.saturating_mul(size_of::<u64>() as u64)))?;

    let mut stores: Vec<_> = schema.columns().iter().map(|_| Store::default()).collect();
    let mut done = 0;
    for group in groups {
        let count = group.num_rows() as usize;
        for (store, chunk) in stores.iter_mut().zip(group.columns()) {
            let pages = CheckedPages::new(bytes.clone(), chunk, count, input.most_bytes())?;
            let reader = get_column_reader(chunk.column_descr_ptr(), Box::new(pages));
            read_chunk(reader, chunk.column_descr(), count, store)?;
            done += count;
            input.show_progress(done as f64 / cells as f64);
        }
    }
    let headings = schema
        .columns()
        .iter()
        .map(|it| Heading::new(&it.path().string()));
    Ok(Contents::new(
        rows as usize,
        Column::all(headings),
        Header::Row,
        Cells::Stored(stores),
    ))
}

fn read_chunk(
    reader: ColumnReader,
    column: &ColumnDescriptor,
    count: usize,
    store: &mut Store,
) -> Result<(), Fault> {
    use ConvertedType::*;
    let is_unsigned = matches!(
        column.converted_type(),
        UINT_8 | UINT_16 | UINT_32 | UINT_64
    );
    let is_plain = match column.logical_type_ref() {
        Some(logical) => matches!(
            logical,
            LogicalType::String | LogicalType::Enum | LogicalType::Integer { .. }
        ),
        None => {
            is_unsigned
                || matches!(
                    column.converted_type(),
                    NONE | UTF8 | ENUM | INT_8 | INT_16 | INT_32 | INT_64
                )
        }
    };
    let mut chunk = Chunk {
        count,
        present: column.max_def_level(),
        store,
    };
    match reader {
        _ if !is_plain || column.max_rep_level() > 0 => chunk.skip(),
        ColumnReader::BoolColumnReader(it) => {
            chunk.read(it, |store, &value| push_whole(store, value.into()))
        }
        ColumnReader::Int32ColumnReader(it) => chunk.read(it, |store, &value| match is_unsigned {
            true => push_whole(store, value.cast_unsigned().into()),
            false => push_whole(store, value.into()),
        }),
        ColumnReader::Int64ColumnReader(it) => chunk.read(it, |store, &value| match is_unsigned {
            true => push_whole(store, value.cast_unsigned().into()),
            false => push_whole(store, value.into()),
        }),
        ColumnReader::FloatColumnReader(it) => chunk.read(it, |store, &value| {
            push_real(store, value.into(), f32::MANTISSA_DIGITS)
        }),
        ColumnReader::DoubleColumnReader(it) => chunk.read(it, |store, &value| {
            push_real(store, value, f64::MANTISSA_DIGITS)
        }),
        ColumnReader::ByteArrayColumnReader(it) => chunk.read(it, |store, value| {
            store.push(String::from_utf8_lossy(value.data()).trim())
        }),
        ColumnReader::Int96ColumnReader(_) | ColumnReader::FixedLenByteArrayColumnReader(_) => {
            chunk.skip()
        }
    }
}

fn push_whole(store: &mut Store, value: i128) {
    match (store, u64::try_from(value)) {
        (Store::Whole(numbers), Ok(whole)) => numbers.push(whole),
        (store, _) => store.push(&value.to_string()),
    }
}

fn push_real(store: &mut Store, value: f64, bits: u32) {
    match store {
        Store::Real(numbers, _) => numbers.push(value),
        _ if store.len() == 0 => *store = Store::Real(vec![value], bits),
        _ => store.push(&value.to_string()),
    }
}

/// The cells of one column in one group of rows.
struct Chunk<'a> {
    count: usize,
    /// The definition level of a cell that is not null.
    present: i16,
    store: &'a mut Store,
}

impl Chunk<'_> {
    fn skip(&mut self) -> Result<(), Fault> {
        (0..self.count).for_each(|_| self.store.push(UNREAD));
        Ok(())
    }

    fn read<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        push: impl Fn(&mut Store, &T::T),
    ) -> Result<(), Fault> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        while self.count > 0 {
            levels.clear();
            values.clear();
            let (rows, ..) =
                reader.read_records(self.count.min(BATCH), Some(&mut levels), None, &mut values)?;
            if rows == 0 {
                return Err(damaged().into());
            }
            let mut values = values.iter();
            for row in 0..rows {
                match levels.get(row).is_none_or(|&level| level == self.present) {
                    true => push(self.store, values.next().ok_or_else(damaged)?),
                    false => self.store.push(""),
                }
            }
            self.count = self.count.saturating_sub(rows);
        }
        Ok(())
    }
}
