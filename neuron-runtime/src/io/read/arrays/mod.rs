//! Binary arrays: one in a `.npy` or IDX file, or in a `.npz` archive a saved monitor, saved
//! variables or a sparse matrix of SciPy.

mod archive;
mod array;
mod header;
pub(super) mod idx;
mod sparse;

pub(super) use archive::read as read_archive;
pub(super) use array::{ArrayCells, read as read_array};
