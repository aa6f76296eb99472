//! Bounds far above real models, which keep the compiler's stack small and its time short.

/// Brackets, calls, signs and powers within one another.
pub(crate) const NESTING: usize = 100;
/// Operations applied one after another in an expression, such as the terms of a sum.
pub(crate) const HEIGHT: usize = 500;
/// The same, counted on through the subexpressions and functions that an expression reads.
pub(crate) const DEPTH: usize = 2_000;
/// Definitions or statements in one field.
pub(crate) const ITEMS: usize = 2_000;
/// Operations in a model, once every call of a function is replaced by its body.
pub(crate) const OPERATIONS: usize = 100_000;
/// Lines of a user's integration method.
pub(crate) const STAGES: usize = 64;
/// Blocks in `include:`. Each costs two of the 128 levels of macro expansion that rustc allows.
pub(crate) const INCLUDES: usize = 32;
/// Bytes of text in a model or an expression that is given while the program runs.
pub(crate) const TEXT: usize = 500_000;
/// Records and lists within one another in the fields of such a model.
pub(crate) const FIELD_NESTING: usize = 4;
/// Characters in the name of such a model.
pub(crate) const NAME: usize = 200;
