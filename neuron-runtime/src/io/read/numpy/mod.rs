//! NumPy's formats: one array in a `.npy` file, or a saved monitor in a `.npz` archive.

mod archive;
mod array;
mod header;

pub(super) use archive::read as read_archive;
pub(super) use array::{ArrayCells, read as read_array};
