//! Tests across the crates. They are one program, because each would cost a link of its own.

mod compatibility;
mod compile_errors;
mod compiler;
mod heap;
mod long_runs;
mod macros;
mod models;
mod network;
mod results;
mod stepping;
mod structure;
mod text;
