//! Calls of kernels that lie in another shared library, perhaps from another version of Rust.
//!
//! All that crosses has the layout of C. Both sides must be built from the same text of this crate.

#![expect(unsafe_code, reason = "lists cross as an address and a length")]

use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

use neuron_lanes::{Element, Isa};

use crate::call::Call;
use crate::kernel::Kernel;
use crate::scalar::TableData;
use crate::vector_frame::{run, run_only};

/// The name under which a library of kernels has its [`ForeignKernels`], as a [`List`]. Its number
/// is the version of this interface.
pub const SYMBOL: &str = "NEURON_KERNELS_1";

/// The kernels of a model in one precision, by their numbers. A library is never unloaded.
pub type ForeignKernels = &'static [ForeignKernel];

/// A slice with the layout of C.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct List<'a, T> {
    first: *const T,
    len: usize,
    borrowed: PhantomData<&'a [T]>,
}

// SAFETY: it is a shared slice.
unsafe impl<T: Sync> Sync for List<'_, T> {}

impl<'a, T> List<'a, T> {
    /// Lends a slice.
    #[inline(always)]
    pub const fn of(slice: &'a [T]) -> Self {
        Self {
            first: slice.as_ptr(),
            len: slice.len(),
            borrowed: PhantomData,
        }
    }

    /// The slice again.
    #[inline(always)]
    pub fn get(&self) -> &'a [T] {
        // SAFETY: these are the parts of a slice that is borrowed for `'a`.
        unsafe { std::slice::from_raw_parts(self.first, self.len) }
    }
}

/// A [`Call`] with the layout of C.
#[repr(C)]
struct ForeignCall<'a> {
    columns: List<'a, *mut u8>,
    uniforms: List<'a, f64>,
    tables: List<'a, TableData>,
    mask: *const u64,
    marks: List<'a, u32>,
    len: usize,
    ahead: isize,
    step: u64,
    key: u64,
}

impl ForeignCall<'_> {
    /// Tells whether `work` came to its end. A panic must not unwind into another library.
    #[inline(always)]
    fn serve(&self, work: impl FnOnce(&Call<'_>)) -> bool {
        let call = Call {
            columns: self.columns.get(),
            uniforms: self.uniforms.get(),
            tables: self.tables.get(),
            mask: self.mask,
            marks: self.marks.get(),
            len: self.len,
            ahead: self.ahead,
            step: self.step,
            key: self.key,
        };
        catch_unwind(AssertUnwindSafe(|| work(&call))).is_ok()
    }
}

/// A kernel in one precision.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct ForeignKernel(unsafe extern "C" fn(Isa, &ForeignCall<'_>) -> bool);

impl ForeignKernel {
    /// The kernel `K`, for every instruction set.
    pub const fn of<K: Kernel, E: Element>() -> Self {
        unsafe extern "C" fn enter<K: Kernel, E: Element>(isa: Isa, call: &ForeignCall) -> bool {
            // SAFETY: the caller of `ForeignKernel::run` vouches for the call.
            call.serve(|call| unsafe { run::<K, E>(isa, call) })
        }
        Self(enter::<K, E>)
    }

    /// The kernel `K`, for the one instruction set that is `SET` as a number.
    pub const fn only<const SET: u8, K: Kernel, E: Element>() -> Self {
        unsafe extern "C" fn enter<const SET: u8, K: Kernel, E: Element>(
            isa: Isa,
            call: &ForeignCall,
        ) -> bool {
            // SAFETY: the caller of `ForeignKernel::run` vouches for the call.
            call.serve(|call| unsafe { run_only::<SET, K, E>(isa, call) })
        }
        Self(enter::<SET, K, E>)
    }

    /// Runs the kernel.
    ///
    /// # Safety
    /// The call must [fit](Call) the kernel and its precision.
    ///
    /// # Panics
    /// If the kernel does, as a modeller's Rust function may.
    #[inline]
    pub unsafe fn run(self, isa: Isa, call: &Call<'_>) {
        let call = ForeignCall {
            columns: List::of(call.columns),
            uniforms: List::of(call.uniforms),
            tables: List::of(call.tables),
            mask: call.mask,
            marks: List::of(call.marks),
            len: call.len,
            ahead: call.ahead,
            step: call.step,
            key: call.key,
        };
        // SAFETY: the caller vouches for the call.
        let has_ended = unsafe { (self.0)(isa, &call) };
        assert!(has_ended, "a kernel of the model has panicked");
    }
}
