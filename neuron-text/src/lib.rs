//! Models and expressions that are made from text while the program runs.
//!
//! The compiler of the macros lowers the text to the same kernels, and an interpreter runs those
//! with the same bits. With the feature `compile`, `rustc` builds them in the background. This crate is no stable API: use it through `neuron-runtime`.
//!
//! ```
//! use neuron_contract::Program;
//! use neuron_text::{Field, ModelSource, TextProgram};
//!
//! let equations = Field::Text("dv/dt = -v/(10*ms) : volt".to_owned());
//! let program = TextProgram::compile(ModelSource {
//!     name: "Leak".to_owned(),
//!     is_synapse: false,
//!     fields: vec![("equations".to_owned(), equations)],
//! });
//! assert_eq!(program.unwrap().spec().method, "exact");
//! ```

#[cfg(feature = "compile")]
mod compile;
mod expression;
mod interpreter;
mod program;
mod scalar;
mod spec;
mod vocabulary;

pub use expression::Expression;
pub use neuron_compiler::library::{Field, Mistake, ModelSource, Name};
pub use program::TextProgram;
pub use vocabulary::{suggest, unit_name, units};
