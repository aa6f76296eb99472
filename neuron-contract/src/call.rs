//! One call of a kernel, and the interface of a model that is made while the program runs.

#![expect(unsafe_code, reason = "a call holds the addresses of columns")]

use std::fmt::Debug;

use neuron_lanes::Isa;

use crate::column::Precision;
use crate::scalar::TableData;
use crate::spec::{KernelId, ModelSpec};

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

/// A model that is made while the program runs.
pub trait Program: Debug + Send + Sync {
    /// Its description.
    fn spec(&self) -> &ModelSpec<'_>;

    /// Gets one of its kernels ready for one thread to run.
    fn runner(&self, kernel: KernelId, precision: Precision, isa: Isa) -> Box<dyn Runner>;
}

/// A kernel of a [`Program`], with all the working space that it needs.
pub trait Runner: Send {
    /// Runs the kernel, without allocating.
    ///
    /// # Safety
    /// The call must [fit](Call) the kernel and the precision that the runner was made for.
    unsafe fn run(&mut self, call: &Call<'_>);
}
