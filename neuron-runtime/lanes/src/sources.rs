//! The text of this crate, from which kernels are built while a program runs.

/// The path within `src` and the text of each file of a crate.
pub type Sources = &'static [(&'static str, &'static str)];

/// The [`Sources`] of these files, whose paths start from the folder of the calling file.
#[macro_export]
macro_rules! sources {
    ($($path:literal)*) => { &[$(($path, include_str!($path))),*] };
}

/// All that a build with `--cfg kernels_only` reads. It needs no other crate.
pub static SOURCES: Sources = sources! {
    "backend/mod.rs" "backend/pair.rs" "backend/scalar.rs" "backend/x86/avx2.rs"
    "backend/x86/avx512.rs" "backend/x86/mod.rs" "dispatch.rs" "float.rs" "lib.rs"
    "linear/any_size.rs" "linear/mod.rs" "math/arc.rs" "math/bits.rs" "math/coefficients.rs"
    "math/division.rs" "math/exponential.rs" "math/hyperbolic.rs" "math/logarithm.rs" "math/mod.rs"
    "math/power.rs" "math/quadrant.rs" "math/trigonometric.rs" "prefetch.rs" "random/mod.rs"
    "random/philox.rs" "random/poisson.rs" "random/source.rs" "simd.rs"
};
