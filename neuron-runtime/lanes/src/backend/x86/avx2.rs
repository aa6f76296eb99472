//! AVX2 with FMA. A mask is a vector whose lanes are all ones or all zeros.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{DOWN, TO_ZERO, UP, saturate};
use crate::{Pair, Simd, Vector, WideV};

token! {
    /// The token for one 256-bit register.
    Avx2: "avx2", "fma", "bmi1", "bmi2", "popcnt", "lzcnt"
}

/// The mask for each pattern of bits. Loading one leaves the vector units to the kernel.
#[repr(align(64))]
struct Masks<T, const LANES: usize, const COUNT: usize>([[T; LANES]; COUNT]);

macro_rules! masks {
    ($lanes:literal) => {{
        let (mut masks, mut cell) = ([[0; $lanes]; 1 << $lanes], 0);
        while cell < $lanes << $lanes {
            let (bits, lane) = (cell / $lanes, cell % $lanes);
            masks[bits][lane] = if bits >> lane & 1 == 1 { -1 } else { 0 };
            cell += 1;
        }
        Masks(masks)
    }};
}

const FOUR_LANES: &Masks<i64, 4, 16> = &masks!(4);
const EIGHT_LANES: &Masks<i8, 8, 256> = &masks!(8);

impl Simd for Avx2<f64> {
    type Elem = f64;
    type V = __m256d;
    type M = __m256d;

    already_wide!();

    inline! {
        fn splat_mask(self, value: bool) -> __m256d { self.splat_bits(if value { !0 } else { 0 }) }
        fn outline<R>(self, work: impl FnOnce() -> R) -> R { self.enable(work) }
    }

    intrinsics! {
        fn splat(self, value: f64) -> __m256d { _mm256_set1_pd(value) }
        fn add(self, a: __m256d, b: __m256d) -> __m256d { _mm256_add_pd(a, b) }
        fn sub(self, a: __m256d, b: __m256d) -> __m256d { _mm256_sub_pd(a, b) }
        fn mul(self, a: __m256d, b: __m256d) -> __m256d { _mm256_mul_pd(a, b) }
        fn div(self, a: __m256d, b: __m256d) -> __m256d { _mm256_div_pd(a, b) }
        fn min(self, a: __m256d, b: __m256d) -> __m256d { _mm256_min_pd(a, b) }
        fn max(self, a: __m256d, b: __m256d) -> __m256d { _mm256_max_pd(a, b) }
        fn fma(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d { _mm256_fmadd_pd(a, b, c) }
        fn neg(self, a: __m256d) -> __m256d { _mm256_xor_pd(a, self.splat(-0.0)) }
        fn abs(self, a: __m256d) -> __m256d { _mm256_andnot_pd(self.splat(-0.0), a) }
        fn sqrt(self, a: __m256d) -> __m256d { _mm256_sqrt_pd(a) }
        fn floor(self, a: __m256d) -> __m256d { _mm256_round_pd::<DOWN>(a) }
        fn ceil(self, a: __m256d) -> __m256d { _mm256_round_pd::<UP>(a) }
        fn trunc(self, a: __m256d) -> __m256d { _mm256_round_pd::<TO_ZERO>(a) }

        fn lt(self, a: __m256d, b: __m256d) -> __m256d { _mm256_cmp_pd::<_CMP_LT_OQ>(a, b) }
        fn le(self, a: __m256d, b: __m256d) -> __m256d { _mm256_cmp_pd::<_CMP_LE_OQ>(a, b) }
        fn eq(self, a: __m256d, b: __m256d) -> __m256d { _mm256_cmp_pd::<_CMP_EQ_OQ>(a, b) }
        fn ne(self, a: __m256d, b: __m256d) -> __m256d { _mm256_cmp_pd::<_CMP_NEQ_UQ>(a, b) }
        fn and(self, a: __m256d, b: __m256d) -> __m256d { _mm256_and_pd(a, b) }
        fn or(self, a: __m256d, b: __m256d) -> __m256d { _mm256_or_pd(a, b) }
        fn xor(self, a: __m256d, b: __m256d) -> __m256d { _mm256_xor_pd(a, b) }
        fn not(self, a: __m256d) -> __m256d { _mm256_xor_pd(a, self.splat_mask(true)) }
        fn select(self, m: __m256d, a: __m256d, b: __m256d) -> __m256d { _mm256_blendv_pd(b, a, m) }
        fn any(self, m: __m256d) -> bool { _mm256_movemask_pd(m) != 0 }

        fn and_bits(self, a: __m256d, b: __m256d) -> __m256d { _mm256_and_pd(a, b) }
        fn or_bits(self, a: __m256d, b: __m256d) -> __m256d { _mm256_or_pd(a, b) }
        fn xor_bits(self, a: __m256d, b: __m256d) -> __m256d { _mm256_xor_pd(a, b) }
        fn splat_bits(self, bits: u64) -> __m256d {
            _mm256_castsi256_pd(_mm256_set1_epi64x(bits as i64))
        }
        fn add_bits(self, a: __m256d, b: __m256d) -> __m256d {
            let sum = _mm256_add_epi64(_mm256_castpd_si256(a), _mm256_castpd_si256(b));
            _mm256_castsi256_pd(sum)
        }
        fn mul_low_halves(self, a: __m256d, b: __m256d) -> __m256d {
            let product = _mm256_mul_epu32(_mm256_castpd_si256(a), _mm256_castpd_si256(b));
            _mm256_castsi256_pd(product)
        }
        fn shift_left(self, a: __m256d, count: u32) -> __m256d {
            let count = _mm_cvtsi32_si128(count as i32);
            _mm256_castsi256_pd(_mm256_sll_epi64(_mm256_castpd_si256(a), count))
        }
        fn shift_right(self, a: __m256d, count: u32) -> __m256d {
            let count = _mm_cvtsi32_si128(count as i32);
            _mm256_castsi256_pd(_mm256_srl_epi64(_mm256_castpd_si256(a), count))
        }
    }
}

impl Vector for Avx2<f64> {
    const LANES: usize = 4;

    memory_access! {
        fn load(self, from: *const f64) -> __m256d { _mm256_loadu_pd(from) }
        fn store(self, to: *mut f64, value: __m256d) {
            _mm256_storeu_pd(to, _mm256_castps_pd(opaque(_mm256_castpd_ps(value))))
        }
        fn load_wide(self, from: *const f64) -> __m256d { self.load(from) }
        fn store_wide(self, to: *mut f64, value: __m256d) { self.store(to, value) }
        fn load_int(self, from: *const i32) -> __m256d {
            _mm256_cvtepi32_pd(_mm_loadu_si128(from.cast()))
        }
        fn store_int(self, to: *mut i32, value: __m256d) {
            _mm_storeu_si128(to.cast(), _mm256_cvttpd_epi32(saturate(self, value)))
        }
    }

    intrinsics! {
        fn mask_from_bits(self, bits: u32) -> __m256d {
            _mm256_load_pd(FOUR_LANES.0[bits as usize % 16].as_ptr().cast())
        }
        fn mask_to_bits(self, m: __m256d) -> u32 { _mm256_movemask_pd(m) as u32 }
    }
}

impl Simd for Avx2<f32> {
    type Elem = f32;
    type V = __m256;
    type M = __m256;
    type Wide = Pair<Avx2<f64>>;

    inline! {
        fn wide(self) -> Self::Wide { Pair(self.cast()) }
    }

    intrinsics! {
        fn widen(self, a: __m256) -> [__m256d; 2] {
            let (low, high) = (_mm256_castps256_ps128(a), _mm256_extractf128_ps::<1>(a));
            [_mm256_cvtps_pd(low), _mm256_cvtps_pd(high)]
        }
        fn narrow(self, a: [__m256d; 2]) -> __m256 {
            _mm256_set_m128(_mm256_cvtpd_ps(a[1]), _mm256_cvtpd_ps(a[0]))
        }
        fn widen_mask(self, m: __m256) -> [__m256d; 2] {
            let m = _mm256_castps_si256(m);
            let low = _mm256_cvtepi32_epi64(_mm256_castsi256_si128(m));
            let high = _mm256_cvtepi32_epi64(_mm256_extracti128_si256::<1>(m));
            [_mm256_castsi256_pd(low), _mm256_castsi256_pd(high)]
        }
        fn narrow_mask(self, m: [__m256d; 2]) -> __m256 {
            // The shuffle works within 128-bit halves, and leaves the lanes as 0 1 4 5 2 3 6 7.
            let (low, high) = (_mm256_castpd_ps(m[0]), _mm256_castpd_ps(m[1]));
            let mixed = _mm256_castps_pd(_mm256_shuffle_ps::<0b10_00_10_00>(low, high));
            _mm256_castpd_ps(_mm256_permute4x64_pd::<0b11_01_10_00>(mixed))
        }
    }

    inline! {
        fn splat_mask(self, value: bool) -> __m256 { self.splat_bits(if value { !0 } else { 0 }) }
        fn outline<R>(self, work: impl FnOnce() -> R) -> R { self.enable(work) }
    }

    intrinsics! {
        fn splat(self, value: f64) -> __m256 { _mm256_set1_ps(value as f32) }
        fn add(self, a: __m256, b: __m256) -> __m256 { _mm256_add_ps(a, b) }
        fn sub(self, a: __m256, b: __m256) -> __m256 { _mm256_sub_ps(a, b) }
        fn mul(self, a: __m256, b: __m256) -> __m256 { _mm256_mul_ps(a, b) }
        fn div(self, a: __m256, b: __m256) -> __m256 { _mm256_div_ps(a, b) }
        fn min(self, a: __m256, b: __m256) -> __m256 { _mm256_min_ps(a, b) }
        fn max(self, a: __m256, b: __m256) -> __m256 { _mm256_max_ps(a, b) }
        fn fma(self, a: __m256, b: __m256, c: __m256) -> __m256 { _mm256_fmadd_ps(a, b, c) }
        fn neg(self, a: __m256) -> __m256 { _mm256_xor_ps(a, self.splat(-0.0)) }
        fn abs(self, a: __m256) -> __m256 { _mm256_andnot_ps(self.splat(-0.0), a) }
        fn sqrt(self, a: __m256) -> __m256 { _mm256_sqrt_ps(a) }
        fn floor(self, a: __m256) -> __m256 { _mm256_round_ps::<DOWN>(a) }
        fn ceil(self, a: __m256) -> __m256 { _mm256_round_ps::<UP>(a) }
        fn trunc(self, a: __m256) -> __m256 { _mm256_round_ps::<TO_ZERO>(a) }

        fn lt(self, a: __m256, b: __m256) -> __m256 { _mm256_cmp_ps::<_CMP_LT_OQ>(a, b) }
        fn le(self, a: __m256, b: __m256) -> __m256 { _mm256_cmp_ps::<_CMP_LE_OQ>(a, b) }
        fn eq(self, a: __m256, b: __m256) -> __m256 { _mm256_cmp_ps::<_CMP_EQ_OQ>(a, b) }
        fn ne(self, a: __m256, b: __m256) -> __m256 { _mm256_cmp_ps::<_CMP_NEQ_UQ>(a, b) }
        fn and(self, a: __m256, b: __m256) -> __m256 { _mm256_and_ps(a, b) }
        fn or(self, a: __m256, b: __m256) -> __m256 { _mm256_or_ps(a, b) }
        fn xor(self, a: __m256, b: __m256) -> __m256 { _mm256_xor_ps(a, b) }
        fn not(self, a: __m256) -> __m256 { _mm256_xor_ps(a, self.splat_mask(true)) }
        fn select(self, m: __m256, a: __m256, b: __m256) -> __m256 { _mm256_blendv_ps(b, a, m) }
        fn any(self, m: __m256) -> bool { _mm256_movemask_ps(m) != 0 }

        fn and_bits(self, a: __m256, b: __m256) -> __m256 { _mm256_and_ps(a, b) }
        fn or_bits(self, a: __m256, b: __m256) -> __m256 { _mm256_or_ps(a, b) }
        fn xor_bits(self, a: __m256, b: __m256) -> __m256 { _mm256_xor_ps(a, b) }
        fn splat_bits(self, bits: u64) -> __m256 {
            _mm256_castsi256_ps(_mm256_set1_epi32(bits as i32))
        }
        fn add_bits(self, a: __m256, b: __m256) -> __m256 {
            let sum = _mm256_add_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b));
            _mm256_castsi256_ps(sum)
        }
        fn mul_low_halves(self, a: __m256, b: __m256) -> __m256 {
            let a = _mm256_castps_si256(self.and_bits(a, self.splat_bits(0xffff)));
            let b = _mm256_castps_si256(self.and_bits(b, self.splat_bits(0xffff)));
            _mm256_castsi256_ps(_mm256_mullo_epi32(a, b))
        }
        fn shift_left(self, a: __m256, count: u32) -> __m256 {
            let count = _mm_cvtsi32_si128(count as i32);
            _mm256_castsi256_ps(_mm256_sll_epi32(_mm256_castps_si256(a), count))
        }
        fn shift_right(self, a: __m256, count: u32) -> __m256 {
            let count = _mm_cvtsi32_si128(count as i32);
            _mm256_castsi256_ps(_mm256_srl_epi32(_mm256_castps_si256(a), count))
        }
    }
}

impl Vector for Avx2<f32> {
    const LANES: usize = 8;

    memory_through_wide!();

    memory_access! {
        fn load(self, from: *const f32) -> __m256 { _mm256_loadu_ps(from) }
        fn store(self, to: *mut f32, value: __m256) { _mm256_storeu_ps(to, opaque(value)) }
    }

    intrinsics! {
        fn mask_from_bits(self, bits: u32) -> __m256 {
            let bytes = _mm_loadl_epi64(EIGHT_LANES.0[bits as usize % 256].as_ptr().cast());
            _mm256_castsi256_ps(_mm256_cvtepi8_epi32(bytes))
        }
        fn mask_to_bits(self, m: __m256) -> u32 { _mm256_movemask_ps(m) as u32 }
    }
}

/// Hides where a value comes from. LLVM turns a load, a selection and a store back into a masked
/// store, which on AMD CPUs takes several times as long as all three.
#[inline]
#[target_feature(enable = "avx")]
fn opaque(mut value: __m256) -> __m256 {
    // SAFETY: there is no instruction.
    unsafe {
        asm!("/* {} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags))
    };
    value
}
