//! Files in and out. Needs the feature `io`.
//!
//! [`DataFile`] reads edge lists, spike times and stimuli from CSV, Matrix Market, Parquet,
//! NumPy's and SciPy's files, and saved monitors.
//! [`Network::save`](crate::Network::save) writes what a monitor has recorded as `.npz` or CSV, and
//! [`Network::stream`](crate::Network::stream) writes it while the network runs.

mod read;
mod write;

pub use read::{ColumnKey, DataFile, DecimalMark, Identifiers, ReadOptions};
pub(crate) use write::{SavedColumn, Streams, facts, has_extension, save, save_columns};

/// What every `.npy` file starts with.
const NPY_MAGIC: &[u8] = b"\x93NUMPY";
