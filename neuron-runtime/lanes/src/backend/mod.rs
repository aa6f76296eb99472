//! The tokens that compute on a CPU.

#![allow(
    unsafe_code,
    reason = "the back ends call intrinsics and go through pointers"
)]

/// The conversions of a token whose lanes are `f64` already.
macro_rules! already_wide {
    () => {
        type Wide = Self;

        inline! {
            fn wide(self) -> Self { self }
            fn widen(self, a: Self::V) -> Self::V { a }
            fn narrow(self, a: Self::V) -> Self::V { a }
            fn widen_mask(self, m: Self::M) -> Self::M { m }
            fn narrow_mask(self, m: Self::M) -> Self::M { m }
        }
    };
}

/// The loads and stores of a token.
macro_rules! memory_access {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? { $($body:tt)* })*) => {$(
        #[inline(always)]
        unsafe fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: the token proves the instructions, and the caller vouches for the pointer.
            unsafe { $($body)* }
        }
    )*};
}

mod pair;
#[cfg(not(kernels_only))]
mod portable;
mod scalar;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

pub use pair::Pair;
#[cfg(not(kernels_only))]
pub(crate) use portable::Portable;
pub use scalar::Scalar;

/// A build of kernels alone has no other crate, so it leaves eight numbers to the optimiser.
#[cfg(kernels_only)]
pub(crate) type Portable<E> = Pair<Pair<Pair<Scalar<E>>>>;

/// Calls `work` in a function of its own, with the instructions that the build targets.
#[inline(never)]
fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
    work()
}
