//! One lane: the definition of every operation.

use std::marker::PhantomData;

use super::out_of_line;
use crate::simd::unlikely;
use crate::{Float, Simd, Vector};

/// The token for plain numbers. Its multiply-add is always fused: by an instruction under
/// [`dispatch_scalar`](crate::dispatch_scalar), and elsewhere perhaps by a library call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scalar<E>(PhantomData<E>);

impl<E> Scalar<E> {
    /// The token.
    #[inline(always)]
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<E: Float> Simd for Scalar<E> {
    type Elem = E;
    type V = E;
    type M = bool;
    type Wide = Scalar<f64>;

    inline! {
        fn wide(self) -> Scalar<f64> { Scalar::new() }
        fn widen(self, a: E) -> f64 { a.to_f64() }
        fn narrow(self, a: f64) -> E { E::from_f64(a) }
        fn widen_mask(self, m: bool) -> bool { m }
        fn narrow_mask(self, m: bool) -> bool { m }
        fn splat(self, value: f64) -> E { E::from_f64(value) }
        fn splat_mask(self, value: bool) -> bool { value }

        fn add(self, a: E, b: E) -> E { a + b }
        fn sub(self, a: E, b: E) -> E { a - b }
        fn mul(self, a: E, b: E) -> E { a * b }
        fn div(self, a: E, b: E) -> E { a / b }
        fn fma(self, a: E, b: E, c: E) -> E { a.fused_mul_add(b, c) }
        fn neg(self, a: E) -> E { -a }
        fn abs(self, a: E) -> E { a.magnitude() }
        fn sqrt(self, a: E) -> E { a.square_root() }
        fn floor(self, a: E) -> E { a.round_down() }
        fn ceil(self, a: E) -> E { a.round_up() }
        fn trunc(self, a: E) -> E { a.round_to_zero() }

        fn lt(self, a: E, b: E) -> bool { a < b }
        fn le(self, a: E, b: E) -> bool { a <= b }
        fn eq(self, a: E, b: E) -> bool { a == b }
        fn ne(self, a: E, b: E) -> bool { a != b }
        fn and(self, a: bool, b: bool) -> bool { a & b }
        fn or(self, a: bool, b: bool) -> bool { a | b }
        fn xor(self, a: bool, b: bool) -> bool { a ^ b }
        fn not(self, a: bool) -> bool { !a }
        fn select(self, m: bool, a: E, b: E) -> E { if m { a } else { b } }
        fn any(self, m: bool) -> bool { m }

        fn splat_bits(self, bits: u64) -> E { E::from_raw(bits) }
        fn and_bits(self, a: E, b: E) -> E { E::from_raw(a.to_raw() & b.to_raw()) }
        fn or_bits(self, a: E, b: E) -> E { E::from_raw(a.to_raw() | b.to_raw()) }
        fn xor_bits(self, a: E, b: E) -> E { E::from_raw(a.to_raw() ^ b.to_raw()) }
        fn add_bits(self, a: E, b: E) -> E { E::from_raw(a.to_raw().wrapping_add(b.to_raw())) }
        fn shift_left(self, a: E, count: u32) -> E { E::from_raw(a.to_raw() << count) }
        fn shift_right(self, a: E, count: u32) -> E { E::from_raw(a.to_raw() >> count) }
    }

    #[inline(always)]
    fn mul_low_halves(self, a: E, b: E) -> E {
        let low = (1 << (E::BITS / 2)) - 1;
        E::from_raw((a.to_raw() & low) * (b.to_raw() & low))
    }

    // `outline` stays in line, where the caller's FMA instructions are; only rare work moves out.
    #[inline(always)]
    fn patch(self, needed: bool, usual: E, rare: impl FnOnce() -> E) -> E {
        if needed {
            unlikely();
            out_of_line(rare)
        } else {
            usual
        }
    }
}

impl<E: Float> Vector for Scalar<E> {
    const LANES: usize = 1;

    memory_access! {
        fn load(self, from: *const E) -> E { from.read() }
        fn store(self, to: *mut E, value: E) { to.write(value) }
        fn load_wide(self, from: *const f64) -> f64 { from.read() }
        fn store_wide(self, to: *mut f64, value: f64) { to.write(value) }
        fn load_int(self, from: *const i32) -> f64 { from.read().into() }
        fn store_int(self, to: *mut i32, value: f64) { to.write(value as i32) }
    }

    inline! {
        fn mask_from_bits(self, bits: u32) -> bool { bits & 1 != 0 }
        fn mask_to_bits(self, m: bool) -> u32 { m.into() }
    }
}
