//! The code of a model that works on single numbers, and what it reads.

#![expect(unsafe_code, reason = "another library reads a table by its address")]

use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// What scalar code may read. All scalar code computes in `f64`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Env<'a> {
    /// In the order of [`ModelSpec::parameters`](crate::ModelSpec::parameters).
    pub parameters: &'a [f64],
    /// In the order of [`ModelSpec::shared`](crate::ModelSpec::shared).
    pub shared: &'a [f64],
    /// In the order of [`ModelSpec::tables`](crate::ModelSpec::tables).
    pub tables: &'a [TableData],
    /// The time step in seconds.
    pub dt: f64,
    /// The current step.
    pub step: u64,
    /// The step from which random draws are counted.
    pub draw_origin: u64,
    /// `N`: the number of neurons or synapses.
    pub size: f64,
    /// `N_pre`.
    pub pre_size: f64,
    /// `N_post`.
    pub post_size: f64,
    /// The object's random key. Call sites are numbered across the whole model.
    pub key: u64,
}

impl Env<'_> {
    /// The step as the counter of a random draw.
    #[inline(always)]
    pub fn draw_step(&self) -> u64 {
        self.step.wrapping_sub(self.draw_origin)
    }
}

/// Scalar code that fills or changes a list of values.
#[derive(Clone, Copy)]
pub struct ScalarCode<'a>(pub &'a (dyn Fn(&Env<'_>, &mut [f64]) + Sync + RefUnwindSafe + 'a));

impl ScalarCode<'_> {
    /// Runs it on a list.
    #[inline(always)]
    pub fn run(self, env: &Env<'_>, values: &mut [f64]) {
        (self.0)(env, values);
    }

    /// The result of code that fills a list of one.
    #[inline(always)]
    pub fn value(self, env: &Env<'_>) -> f64 {
        let mut value = [0.0];
        self.run(env, &mut value);
        value[0]
    }
}

impl fmt::Debug for ScalarCode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ScalarCode")
    }
}

/// A table as kernels read it. It has no values until the user gives them.
#[derive(Clone, Debug, Default)]
#[repr(C)]
pub struct TableData {
    /// The time from one row to the next, in seconds.
    pub interval: f64,
    /// The rows, one after another.
    pub values: TableValues,
    /// The length of a row.
    pub width: usize,
    /// Times are first rounded to this many parts of an interval, a power of two.
    pub parts: f64,
}

impl TableData {
    /// The value at a time in seconds; NaN for an index outside the table.
    #[inline]
    pub fn at(&self, time: f64, index: f64) -> f64 {
        if !(index >= 0.0 && index < self.width as f64) {
            return f64::NAN;
        }
        let row = ((time / (self.interval / self.parts) + 0.5) / self.parts) as usize;
        let last = self.values.len() - self.width;
        self.values[row.saturating_mul(self.width).min(last) + index as usize]
    }
}

/// The numbers of a table, laid out so that a library from another compiler can read them.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct TableValues {
    first: *const f64,
    len: usize,
    /// Keeps them alive. Another library only borrows a table, and so never looks at this.
    owner: Arc<Vec<f64>>,
}

const _: () = assert!(size_of::<TableValues>() == 3 * size_of::<usize>());

// SAFETY: the address is that of numbers which `owner` shares, and which nobody writes.
unsafe impl Send for TableValues {}
// SAFETY: likewise.
unsafe impl Sync for TableValues {}

impl From<Arc<Vec<f64>>> for TableValues {
    fn from(owner: Arc<Vec<f64>>) -> Self {
        let (first, len) = (owner.as_ptr(), owner.len());
        Self { first, len, owner }
    }
}

impl Default for TableValues {
    fn default() -> Self {
        Arc::new(Vec::new()).into()
    }
}

impl Deref for TableValues {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        // SAFETY: these are the parts of the list that `owner` keeps alive and unchanged.
        unsafe { std::slice::from_raw_parts(self.first, self.len) }
    }
}
