//! How the synapses of a projection are stored: in one bundle for each tile of its targets.

mod bundle;
mod numbering;
mod rows;

pub(crate) use bundle::{Bundle, Carried, Matrix, Path, Sparse, Targets, Wiring, select};
pub(crate) use rows::{RowPart, Rows, Run, Runs};
