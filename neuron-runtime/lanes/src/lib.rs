//! SIMD lanes, vector functions and counter-based random numbers for neuron-runtime.
//!
//! Code is written once over a [`Simd`] token, whose methods are the operations. [`dispatch`] runs
//! it with the instructions that the CPU has, in a build with no flags. Every token with a fused
//! multiply-add gives the same bits (NaN payloads aside), and no lane depends on its neighbours.
//!
//! ```
//! use neuron_lanes::{Isa, Task, Vector, dispatch, math};
//!
//! struct Exp<'a>(&'a mut [f64; 64]);
//!
//! impl Task<f64> for Exp<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn run<S: Vector<Elem = f64>>(self, s: S) {
//!         for chunk in self.0.chunks_exact_mut(S::LANES) {
//!             s.write(chunk, math::exp(s, s.read(chunk)));
//!         }
//!     }
//! }
//!
//! let mut values = [1.0; 64];
//! dispatch(Isa::best(), Exp(&mut values));
//! assert!((values[63] - std::f64::consts::E).abs() < 1e-15);
//! ```
//!
//! A function or closure that takes a token must be `#[inline(always)]`. Otherwise it is compiled
//! for the baseline CPU and each operation becomes a call: still right, but many times slower.

/// Marks each function `#[inline(always)]`, so that it takes on its caller's instruction set.
macro_rules! inline {
    ($($function:item)*) => { $(#[inline(always)] $function)* };
}

mod backend;
#[cfg(not(kernels_only))]
pub mod bulk;
mod dispatch;
#[cfg(not(kernels_only))]
mod element;
mod float;
pub mod linear;
pub mod math;
mod prefetch;
pub mod random;
mod simd;
#[cfg(not(kernels_only))]
pub mod sources;

pub use backend::{Pair, Scalar};
#[cfg(kernels_only)]
pub use dispatch::Tokens as Element;
pub use dispatch::{InstructionSet, Isa, Task};
pub use dispatch::{dispatch, dispatch_narrow, dispatch_only, dispatch_paired, dispatch_scalar};
#[cfg(not(kernels_only))]
pub use element::Element;
pub use float::Float;
pub use prefetch::prefetch;
pub use simd::{LoopState, Simd, Vector, WideM, WideV};
