//! The traits that generated code implements and calls. None of it needs `unsafe`.

use neuron_lanes::{Simd, WideV};

use crate::spec::KernelSpec;

/// A kernel's view of its columns, one vector at a time.
///
/// Generated code takes its uniforms and columns first, and then loops:
/// `while let Some(at) = frame.advance() { ... }`.
#[allow(missing_docs, reason = "a load and a store for each `Kind`")]
pub trait Frame<S: Simd> {
    /// A slot's column.
    type Column: Copy;
    /// The position of a vector, with the lanes that count.
    type At: Copy;

    /// The column of an entry of [`KernelSpec::slots`].
    fn column(&self, slot: usize) -> Self::Column;
    /// A value left by `per_run` or `per_step`.
    fn uniform(&self, index: usize) -> f64;
    /// That value in each lane. Neurons that are stepped by hand may each have their own.
    #[inline(always)]
    fn uniform_real(&self, s: S, index: usize) -> S::V {
        s.splat(self.uniform(index))
    }
    /// The same in wide lanes.
    #[inline(always)]
    fn uniform_wide(&self, s: S, index: usize) -> WideV<S> {
        s.wide().splat(self.uniform(index))
    }
    /// The current step, for random draws.
    fn step(&self) -> u64;
    /// The object's random key.
    fn key(&self) -> u64;
    /// Moves to the next vector.
    fn advance(&mut self) -> Option<Self::At>;

    fn load_real(&self, at: Self::At, column: Self::Column) -> S::V;
    fn load_wide(&self, at: Self::At, column: Self::Column) -> WideV<S>;
    fn load_int(&self, at: Self::At, column: Self::Column) -> WideV<S>;
    fn load_bool(&self, at: Self::At, column: Self::Column) -> S::M;
    fn load_bits(&self, at: Self::At, column: Self::Column) -> S::M;
    fn store_real(&mut self, at: Self::At, column: Self::Column, value: S::V);
    fn store_wide(&mut self, at: Self::At, column: Self::Column, value: WideV<S>);
    /// Truncates and saturates, as `as i32` does.
    fn store_int(&mut self, at: Self::At, column: Self::Column, value: WideV<S>);
    fn store_bool(&mut self, at: Self::At, column: Self::Column, value: S::M);
    fn store_bits(&mut self, at: Self::At, column: Self::Column, value: S::M);

    /// Reads a table at a time in seconds. `index` is zero for a table of time alone.
    fn table(&self, table: usize, time: WideV<S>, index: WideV<S>) -> WideV<S>;
    /// Calls the modeller's Rust function on each lane that counts.
    fn call<const N: usize>(
        &self,
        at: Self::At,
        function: fn([f64; N]) -> f64,
        arguments: [WideV<S>; N],
    ) -> WideV<S>;
}

/// A kernel as PTX: a device function of one element,
/// `(outputs) name(inputs, uniforms, tables, step, key)`.
///
/// `inputs` and `outputs` have 8 bytes for each slot, and at least 8. A value lies at the start of
/// its bytes; a truth value is a 32-bit 0 or 1. `uniforms` is the address of a list of `f64`.
/// `tables` is the address of five words for each table: the `f64`s `interval / parts`, `parts`,
/// the index of the last row and `width`, and then the address of the values.
#[derive(Debug)]
pub enum Ptx {
    /// The feature `ptx` is off.
    Absent,
    /// No GPU can run it, because it does this.
    Impossible(&'static str),
    /// Its definition in each precision.
    Functions {
        /// The name of both.
        name: &'static str,
        /// For `f32`.
        single: &'static str,
        /// For `f64`.
        double: &'static str,
    },
}

/// One generated kernel.
pub trait Kernel: 'static {
    /// Its interface.
    const SPEC: &'static KernelSpec<'static>;
    /// Its code for a GPU.
    const PTX: &'static Ptx = &Ptx::Absent;
    /// Its code. It must be `#[inline(always)]`, to take on the caller's instruction set.
    fn run<S: Simd, F: Frame<S>>(s: S, frame: &mut F);
}

/// Receives a kernel as a type, so that only the instances that a program uses are compiled.
pub trait Visitor {
    /// What it makes of the kernel.
    type Output;
    /// Takes the kernel.
    fn visit<K: Kernel>(self) -> Self::Output;
}
