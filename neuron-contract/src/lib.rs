//! What a model is: the contract between the equation compiler and the runtime of neuron-runtime.
//!
//! A model is a [`ModelSpec`], which lists its columns and says which kernel does what. Every kernel
//! has one shape, a straight-line map over equally long columns. The runtime does all gathering,
//! scattering and ordering, so it needs no code that depends on a model.
//!
//! | A model from | Has its spec in | Runs its kernels as |
//! |---|---|---|
//! | a macro | a constant | types that implement [`Kernel`], through [`run`] |
//! | text, while the program runs | a [`Program`] | [`Runner`]s, and then [`foreign`] kernels |
//! | a macro in another library | a [`Program`] | [`foreign`] kernels |
//!
//! This crate is no stable API: only the crates of the same version use it.

mod call;
mod column;
pub mod foreign;
mod kernel;
mod program;
mod scalar;
mod spec;
mod vector_frame;

pub use call::Call;
pub use column::{Access, Format, GROUP, Kind, Place, Precision, Role, Side, Slot};
pub use kernel::{Frame, Kernel, Ptx, Visitor};
pub use program::{Demand, Program, Runner};
pub use scalar::{Env, ScalarCode, TableData, TableValues};
pub use spec::{
    Amount, Binding, ColumnSpec, EventSpec, FormulaSpec, KernelId, KernelSpec, ModelSpec,
    ParameterSpec, PathwaySpec, PortSpec, Refractory, RegularSpec, Statements, TableSpec, Unit,
};
pub use vector_frame::run;

/// The text of this crate, from which kernels are built while a program runs.
#[cfg(not(kernels_only))]
pub static SOURCES: neuron_lanes::sources::Sources = neuron_lanes::sources! {
    "call.rs" "column.rs" "foreign.rs" "kernel.rs" "lib.rs" "program.rs" "scalar.rs" "spec.rs"
    "vector_frame.rs"
};
