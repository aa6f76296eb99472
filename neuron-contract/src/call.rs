//! One call of a kernel.

use crate::scalar::TableData;

/// The arguments of a kernel.
///
/// A call *fits* a kernel and a precision if it has a column in the format of each slot, and if the
/// columns and the mask hold `len` elements rounded up to a whole [`GROUP`](crate::GROUP). Nobody
/// else may write the elements that the kernel reads, nor read those that it writes.
#[derive(Debug)]
pub struct Call<'a> {
    /// The first element of each slot's column.
    pub columns: &'a [*mut u8],
    /// What the kernel's `per_run` and `per_step` have left.
    pub uniforms: &'a [f64],
    /// The model's tables.
    pub tables: &'a [TableData],
    /// For a masked kernel, a bit for each element that says whether it runs there.
    pub mask: *const u64,
    /// For a masked kernel, ascending elements. Only the words of the mask that hold one count.
    pub marks: &'a [u32],
    /// The number of elements. A kernel that is not masked may also run on the padding after them.
    pub len: usize,
    /// Unless this is zero, a masked kernel prefetches its own columns from this element on, at
    /// half the pace at which it goes through them.
    pub ahead: isize,
    /// The current step, for random draws.
    pub step: u64,
    /// The random key of the population or projection.
    pub key: u64,
}
