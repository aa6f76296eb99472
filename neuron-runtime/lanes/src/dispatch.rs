//! Chooses the instruction set at run time.

#![allow(
    unsafe_code,
    reason = "a token is made once its instructions have been detected"
)]

use std::fmt;

use crate::backend::Portable;
#[cfg(target_arch = "x86_64")]
use crate::backend::{
    Pair,
    x86::{Avx2, Avx512, Detected},
};
use crate::{Float, Scalar, Simd, Vector};

/// A family of vector instructions, which this CPU may or may not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum InstructionSet {
    /// Whatever the build targets, on any CPU: 8 lanes.
    Portable,
    /// AVX2 with FMA and BMI: 8 lanes.
    Avx2,
    /// AVX-512 F, DQ, BW and VL: 8 lanes of `f64` or 16 of `f32`.
    Avx512,
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Isa(InstructionSet);

impl Isa {
    /// `None` if this CPU lacks `set`.
    pub fn new(set: InstructionSet) -> Option<Self> {
        let present = match set {
            InstructionSet::Portable => true,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => Avx2::<f64>::is_present(),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => Avx512::<f64>::is_present(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        };
        present.then_some(Self(set))
    }

    /// The fastest on this CPU.
    pub fn best() -> Self {
        (Self::available().next()).unwrap_or(Self(InstructionSet::Portable))
    }

    /// All that this CPU has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        use InstructionSet::{Avx2, Avx512, Portable};
        [Avx512, Avx2, Portable].into_iter().filter_map(Self::new)
    }

    /// Which one it is.
    #[inline]
    pub fn set(self) -> InstructionSet {
        self.0
    }

    /// Whether its multiply-add rounds once. All that do give the same bits. The portable set does
    /// on AArch64, and on x86 only in a build that enables FMA.
    #[inline]
    pub fn is_fused(self) -> bool {
        self.0 != InstructionSet::Portable || Portable::<f64>::FUSED
    }
}

/// Work that is generic over the token.
pub trait Task<E> {
    /// Its result.
    type Output;
    /// Does the work. It must be `#[inline(always)]`, to take on the token's instruction set.
    fn run<S: Vector<Elem = E>>(self, s: S) -> Self::Output;
}

/// The token of each instruction set for an element.
pub trait Tokens: Float {
    type Portable: Vector<Elem = Self> + Default;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Vector<Elem = Self> + Detected;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Vector<Elem = Self> + Detected;
}

impl Tokens for f32 {
    type Portable = Portable<f32>;
    #[cfg(target_arch = "x86_64")]
    type Avx2 = Avx2<f32>;
    #[cfg(target_arch = "x86_64")]
    type Avx512 = Avx512<f32>;
}

impl Tokens for f64 {
    type Portable = Portable<f64>;
    #[cfg(target_arch = "x86_64")]
    type Avx2 = Pair<Avx2<f64>>;
    #[cfg(target_arch = "x86_64")]
    type Avx512 = Avx512<f64>;
}

/// Runs `task` with the vectors of `isa`.
#[inline(always)]
pub fn dispatch<E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    match isa.0 {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: an `Isa` exists only for instructions that were detected.
        InstructionSet::Avx512 => enter(unsafe { E::Avx512::assume_present() }, task),
        _ => dispatch_below_avx512(isa, task),
    }
}

/// As [`dispatch`], but compiled for one set alone, which takes a third of the time.
///
/// # Panics
/// Unless `SET` is `isa.set() as u8`.
#[inline(always)]
pub fn dispatch_only<const SET: u8, E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    assert!(isa.0 as u8 == SET);
    #[cfg(target_arch = "x86_64")]
    if const { SET == InstructionSet::Avx512 as u8 } {
        // SAFETY: an `Isa` exists only for instructions that were detected.
        return enter(unsafe { E::Avx512::assume_present() }, task);
    } else if const { SET == InstructionSet::Avx2 as u8 } {
        // SAFETY: likewise.
        return enter(unsafe { E::Avx2::assume_present() }, task);
    }
    enter(E::Portable::default(), task)
}

/// As [`dispatch`], but with two vectors at once where there are registers to spare (AVX-512).
/// Their instructions alternate, which speeds up a task that waits on long chains of results.
#[inline(always)]
pub fn dispatch_paired<E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    match isa.0 {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: an `Isa` exists only for instructions that were detected.
        InstructionSet::Avx512 => enter(Pair(unsafe { E::Avx512::assume_present() }), task),
        _ => dispatch_below_avx512(isa, task),
    }
}

/// Runs `task` with [`Scalar`], using the FMA instructions of `isa` in place of library calls.
#[inline(always)]
pub fn dispatch_scalar<E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    let scalar = Scalar::<E>::new();
    match isa.0 {
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 | InstructionSet::Avx512 => {
            // SAFETY: an `Isa` exists only for detected instructions, and AVX-512 includes AVX2.
            enter_with(unsafe { E::Avx2::assume_present() }, scalar, task)
        }
        _ => enter_with(E::Portable::default(), scalar, task),
    }
}

/// Runs `task` with a vector of four `f64`, which is as quick as a single number. `None` if `isa`
/// has no such vector.
#[inline(always)]
pub fn dispatch_narrow<T: Task<f64>>(isa: Isa, task: T) -> Option<T::Output> {
    match isa.0 {
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => {
            // SAFETY: an `Isa` exists only for detected instructions, and AVX-512 includes AVX2.
            let (host, s) = unsafe {
                (
                    Avx512::<f64>::assume_present(),
                    Avx2::<f64>::assume_present(),
                )
            };
            // The same vectors, but twice the registers, and constants that need none.
            Some(enter_with(host, s, task))
        }
        #[cfg(target_arch = "x86_64")]
        // SAFETY: an `Isa` exists only for instructions that were detected.
        InstructionSet::Avx2 => Some(enter(unsafe { Avx2::<f64>::assume_present() }, task)),
        _ => {
            drop(task);
            None
        }
    }
}

#[inline(always)]
fn dispatch_below_avx512<E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    match isa.0 {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: an `Isa` exists only for instructions that were detected.
        InstructionSet::Avx2 => enter(unsafe { E::Avx2::assume_present() }, task),
        _ => enter(E::Portable::default(), task),
    }
}

#[inline(always)]
fn enter<S: Vector, T: Task<S::Elem>>(s: S, task: T) -> T::Output {
    enter_with(s, s, task)
}

/// Runs `task` on `s`, compiled with the instructions of `host`.
#[inline(always)]
fn enter_with<S: Vector, T: Task<S::Elem>>(host: impl Simd, s: S, task: T) -> T::Output {
    host.outline(
        #[inline(always)]
        move || task.run(s),
    )
}

/// As [`dispatch`], but one lane at a time where that is the only way to get the bits of a fused
/// multiply-add.
#[inline(always)]
pub(crate) fn dispatch_fused<E: Tokens, T: Task<E>>(isa: Isa, task: T) -> T::Output {
    if isa.is_fused() {
        dispatch(isa, task)
    } else {
        enter_with(E::Portable::default(), Scalar::new(), task)
    }
}
