//! The operations that kernels are written in.

#![allow(unsafe_code, reason = "vectors are loaded and stored through pointers")]

use crate::Float;
use crate::float::Primitive;

/// The `f64` vector with as many lanes as `S`.
pub type WideV<S> = <<S as Simd>::Wide as Simd>::V;
/// The mask of a [`WideV`].
pub type WideM<S> = <<S as Simd>::Wide as Simd>::M;

/// A token whose methods compute on all lanes at once.
///
/// Arithmetic is IEEE 754, rounded to nearest, with subnormals. Generic code never sees a lane's
/// value, and branches only through [`patch`](Self::patch) and [`repeat`](Self::repeat), so a token
/// may also record the operations as a program for another device.
pub trait Simd: Copy {
    /// What a lane holds.
    type Elem: Float;
    /// A number in each lane.
    type V: Copy;
    /// A truth value in each lane.
    type M: Copy;
    /// The token for `f64` with as many lanes.
    type Wide: Simd<Elem = f64, Wide = Self::Wide>;

    /// Whether [`fma`](Self::fma) rounds once.
    const FUSED: bool = true;
    /// Whether [`scale`](Self::scale) is one instruction. It affects speed only.
    const QUICK_SCALE: bool = false;

    /// The token for `f64` with as many lanes.
    fn wide(self) -> Self::Wide;
    /// Converts to `f64`.
    fn widen(self, a: Self::V) -> WideV<Self>;
    /// Rounds from `f64`.
    fn narrow(self, a: WideV<Self>) -> Self::V;
    /// The same truth values, for wide lanes.
    fn widen_mask(self, m: Self::M) -> WideM<Self>;
    /// The same truth values, from wide lanes.
    fn narrow_mask(self, m: WideM<Self>) -> Self::M;

    /// `value`, rounded to the element, in every lane.
    fn splat(self, value: f64) -> Self::V;
    /// `value` in every lane.
    fn splat_mask(self, value: bool) -> Self::M;

    /// `a + b`
    fn add(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a - b`
    fn sub(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a * b`
    fn mul(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a / b`
    fn div(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a * b + c`
    fn fma(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    /// `-a`
    fn neg(self, a: Self::V) -> Self::V;
    /// `|a|`
    fn abs(self, a: Self::V) -> Self::V;
    /// The square root.
    fn sqrt(self, a: Self::V) -> Self::V;
    /// Rounds down.
    fn floor(self, a: Self::V) -> Self::V;
    /// Rounds up.
    fn ceil(self, a: Self::V) -> Self::V;
    /// Rounds towards zero.
    fn trunc(self, a: Self::V) -> Self::V;

    /// `if a < b { a } else { b }`: `b` when either is NaN or both are zeros.
    #[inline(always)]
    fn min(self, a: Self::V, b: Self::V) -> Self::V {
        self.select(self.lt(a, b), a, b)
    }

    /// `if a > b { a } else { b }`: `b` when either is NaN or both are zeros.
    #[inline(always)]
    fn max(self, a: Self::V, b: Self::V) -> Self::V {
        self.select(self.lt(b, a), a, b)
    }

    /// `a * 2^n`, rounded once.
    ///
    /// `n` must be whole, with `2^(n/2)` and `a * 2^(n/2)` normal; or `a` must be NaN.
    #[inline(always)]
    fn scale(self, a: Self::V, n: Self::V) -> Self::V {
        scale_in_halves(self, a, n)
    }

    /// `a < b`
    fn lt(self, a: Self::V, b: Self::V) -> Self::M;
    /// `a <= b`
    fn le(self, a: Self::V, b: Self::V) -> Self::M;
    /// `a == b`
    fn eq(self, a: Self::V, b: Self::V) -> Self::M;
    /// `a != b`, which holds when either is NaN.
    fn ne(self, a: Self::V, b: Self::V) -> Self::M;
    /// Both.
    fn and(self, a: Self::M, b: Self::M) -> Self::M;
    /// Either.
    fn or(self, a: Self::M, b: Self::M) -> Self::M;
    /// Exactly one.
    fn xor(self, a: Self::M, b: Self::M) -> Self::M;
    /// The opposite.
    fn not(self, a: Self::M) -> Self::M;
    /// `if m { a } else { b }`
    fn select(self, m: Self::M, a: Self::V, b: Self::V) -> Self::V;

    /// The element with these (low) bits in every lane.
    fn splat_bits(self, bits: u64) -> Self::V;
    /// `a & b` on the lanes' bits.
    fn and_bits(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a | b` on the lanes' bits.
    fn or_bits(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a ^ b` on the lanes' bits.
    fn xor_bits(self, a: Self::V, b: Self::V) -> Self::V;
    /// The wrapping sum of the lanes' bits as integers.
    fn add_bits(self, a: Self::V, b: Self::V) -> Self::V;
    /// The full product of the low halves of the lanes' bits as unsigned integers.
    fn mul_low_halves(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a << count` on the lanes' bits. `count` is less than their width.
    fn shift_left(self, a: Self::V, count: u32) -> Self::V;
    /// `a >> count` on the lanes' bits, filling with zeros. `count` is less than their width.
    fn shift_right(self, a: Self::V, count: u32) -> Self::V;

    /// Whether any lane may be set. It only serves to skip work: a recording token says `true`.
    fn any(self, m: Self::M) -> bool;

    /// Runs `work` as a function of its own with this token's instructions, so that it is compiled
    /// once however often it is used. The closure must be `#[inline(always)]`.
    #[inline(always)]
    fn outline<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// `select(needed, rare(), usual)`, where `rare` runs only if a lane needs it.
    #[inline(always)]
    fn patch(self, needed: Self::M, usual: Self::V, rare: impl FnOnce() -> Self::V) -> Self::V {
        if self.any(needed) {
            unlikely();
            self.select(needed, self.outline(rare), usual)
        } else {
            usual
        }
    }

    /// Runs `body` while any lane is active. A recording token must override this.
    ///
    /// `body` gets the active lanes and returns those of them that go on. It must leave the results
    /// of the other lanes as they are, and carry nothing between rounds except in `state`.
    #[inline(always)]
    fn repeat<T: LoopState<Self::V>>(
        self,
        mut active: Self::M,
        state: &mut T,
        mut body: impl FnMut(Self::M, &mut T) -> Self::M,
    ) {
        while self.any(active) {
            active = body(active, state);
        }
    }
}

/// Adding this rounds a number to a whole `n`, and leaves the exponent field of `2^n` in the low bits.
#[inline(always)]
pub(crate) fn exponent_rounder<S: Simd>() -> f64 {
    S::Elem::ROUNDER + f64::from(S::Elem::EXPONENT_BIAS)
}

/// `2^n` from `n + exponent_rounder()`. The result must be normal.
#[inline(always)]
pub(crate) fn power_of_two<S: Simd>(s: S, rounded: S::V) -> S::V {
    s.shift_left(rounded, S::Elem::FRACTION_BITS)
}

/// `a * 2^n` with two factors, as `2^n` may be out of range when the product is not.
#[inline(always)]
pub(crate) fn scale_in_halves<S: Simd>(s: S, a: S::V, n: S::V) -> S::V {
    let rounder = exponent_rounder::<S>();
    let half = s.fma(n, s.splat(0.5), s.splat(rounder));
    let rest = s.add(n, s.sub(s.splat(2.0 * rounder), half));
    s.mul(s.mul(a, power_of_two(s, half)), power_of_two(s, rest))
}

/// Marks the calling branch as rare.
#[cold]
#[inline]
pub(crate) fn unlikely() {}

/// The vectors that [`Simd::repeat`] carries from round to round.
pub trait LoopState<V> {
    /// Visits each of them, always in the same order.
    fn for_each(&mut self, visit: impl FnMut(&mut V));
}

impl<V, const N: usize> LoopState<V> for [V; N] {
    fn for_each(&mut self, visit: impl FnMut(&mut V)) {
        self.iter_mut().for_each(visit);
    }
}

/// A token that computes on this CPU, and so can reach memory. No pointer need be aligned to more
/// than its element.
pub trait Vector: Simd {
    /// The number of lanes: a power of two up to 32.
    const LANES: usize;

    /// Loads a vector.
    ///
    /// # Safety
    /// `from` must be valid for reading `LANES` elements.
    unsafe fn load(self, from: *const Self::Elem) -> Self::V;
    /// Stores a vector.
    ///
    /// # Safety
    /// `to` must be valid for writing `LANES` elements.
    unsafe fn store(self, to: *mut Self::Elem, value: Self::V);
    /// Loads a wide vector.
    ///
    /// # Safety
    /// As for [`load`](Self::load).
    unsafe fn load_wide(self, from: *const f64) -> WideV<Self>;
    /// Stores a wide vector.
    ///
    /// # Safety
    /// As for [`store`](Self::store).
    unsafe fn store_wide(self, to: *mut f64, value: WideV<Self>);
    /// Loads integers and converts them.
    ///
    /// # Safety
    /// As for [`load`](Self::load).
    unsafe fn load_int(self, from: *const i32) -> WideV<Self>;
    /// Stores integers, converted as by `as i32`: truncated, saturated, and zero for NaN.
    ///
    /// # Safety
    /// As for [`store`](Self::store).
    unsafe fn store_int(self, to: *mut i32, value: WideV<Self>);

    /// Sets lane `k` from bit `k`. Higher bits are ignored.
    fn mask_from_bits(self, bits: u32) -> Self::M;
    /// Sets bit `k` from lane `k`. Higher bits are zero.
    fn mask_to_bits(self, m: Self::M) -> u32;

    /// Loads the start of a slice. Panics if it is shorter than a vector.
    #[inline(always)]
    fn read(self, from: &[Self::Elem]) -> Self::V {
        // SAFETY: the slicing checks the length.
        unsafe { self.load(from[..Self::LANES].as_ptr()) }
    }

    /// Stores to the start of a slice. Panics if it is shorter than a vector.
    #[inline(always)]
    fn write(self, to: &mut [Self::Elem], value: Self::V) {
        // SAFETY: the slicing checks the length.
        unsafe { self.store(to[..Self::LANES].as_mut_ptr(), value) }
    }

    /// Loads and converts the start of a slice. Panics if it is shorter than a vector.
    #[inline(always)]
    fn read_int(self, from: &[i32]) -> WideV<Self> {
        // SAFETY: the slicing checks the length.
        unsafe { self.load_int(from[..Self::LANES].as_ptr()) }
    }
}
