//! Counter-based random numbers: each is a pure function of a key and of where and when it is used,
//! so that it does not depend on threads, vector width or the order of evaluation.
//!
//! ```
//! use neuron_lanes::Scalar;
//! use neuron_lanes::random::{Draw, derive_key, uniform};
//!
//! let s = Scalar::<f64>::new();
//! let draw = Draw { key: derive_key(42, 0), site: 0, step: 1000, ids: [7.0, 0.0, 0.0] };
//! assert!((0.0..1.0).contains(&uniform(s, draw)));
//! assert_ne!(uniform(s, draw), uniform(s, Draw { step: 1001, ..draw }));
//! ```

#[cfg(not(kernels_only))]
mod fill;
mod philox;
mod poisson;
mod source;

#[cfg(not(kernels_only))]
pub(crate) use fill::stream_word;
#[cfg(not(kernels_only))]
pub use fill::{fill_normal, fill_uniform, fill_words, log_uniforms};
pub use philox::{KEY_STEPS, MULTIPLIERS, ROUNDS, block, derive_key};
pub use source::Source;

use crate::{Simd, WideV};

/// Names one random number in each lane.
#[derive(Clone, Copy)]
pub struct Draw<S: Simd> {
    /// The object's key, from [`derive_key`].
    pub key: u64,
    /// The place in the model that draws.
    pub site: u32,
    /// The time step. Its low 44 bits count.
    pub step: u64,
    /// Whole numbers: `[i, 0, 0]` for a neuron, `[i, j, twin]` for a synapse. The low 32, 32 and 20
    /// bits count.
    pub ids: [WideV<S>; 3],
}

impl<S: Simd> Draw<S> {
    #[inline(always)]
    fn source(self, s: S) -> Source<S> {
        let (key, step) = (
            s.wide().splat_bits(self.key),
            s.wide().splat_bits(self.step),
        );
        Source::new(s, key, self.site, step, self.ids)
    }
}

/// Uniform strictly between 0 and 1: a multiple of 2^-52, with 2^-53 in the place of zero. In `f32`
/// it is the same number rounded down, so small probabilities are as accurate as in `f64`.
#[inline(always)]
pub fn uniform<S: Simd>(s: S, draw: Draw<S>) -> S::V {
    draw.source(s).uniform(s)
}

/// Normal with mean 0 and variance 1. Its tails reach 8.5 in both precisions.
#[inline(always)]
pub fn normal<S: Simd>(s: S, draw: Draw<S>) -> S::V {
    draw.source(s).normal(s)
}

/// Poisson with any mean. A negative, infinite or NaN mean gives NaN.
#[inline(always)]
pub fn poisson<S: Simd>(s: S, draw: Draw<S>, mean: WideV<S>) -> WideV<S> {
    draw.source(s).poisson(s, mean)
}
