//! The steps of the bulk loops that lanes cannot express.

#![allow(unsafe_code, reason = "these loops call intrinsics")]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::count_table::SHORT;
use crate::{InstructionSet, Isa};

const INDEX_MASK: i32 = SHORT as i32 - 1;

/// `CountTable::look_up` on whole groups of words, with the table in registers.
/// Returns whether `isa` could do it.
pub(super) fn look_up_short(
    isa: Isa,
    entries: &[u32; SHORT],
    offset: u32,
    words: &mut [u32],
) -> bool {
    match isa.set() {
        // SAFETY: an `Isa` exists only for instructions that were detected.
        InstructionSet::Avx512 => unsafe { look_up_avx512(cast(*entries), offset, words) },
        // SAFETY: likewise.
        InstructionSet::Avx2 => unsafe { look_up_avx2(cast(*entries), offset, words) },
        InstructionSet::Portable => return false,
    }
    true
}

#[target_feature(enable = "avx512f")]
fn look_up_avx512(table: [__m512i; 2], offset: u32, words: &mut [u32]) {
    let (mask, offset) = (
        _mm512_set1_epi32(INDEX_MASK),
        _mm512_set1_epi32(offset as i32),
    );
    for vector in words.as_chunks_mut::<16>().0 {
        let word = cast(*vector);
        let entry = _mm512_permutex2var_epi32(table[0], word, table[1]);
        let own = _mm512_cmplt_epu32_mask(_mm512_or_si512(word, mask), entry);
        let index = _mm512_and_si512(_mm512_mask_blend_epi32(own, entry, word), mask);
        *vector = cast(_mm512_add_epi32(index, offset));
    }
}

#[target_feature(enable = "avx2")]
fn look_up_avx2(table: [__m256; 4], offset: u32, words: &mut [u32]) {
    let (mask, offset) = (
        _mm256_set1_epi32(INDEX_MASK),
        _mm256_set1_epi32(offset as i32),
    );
    for vector in words.as_chunks_mut::<8>().0 {
        let word = cast(*vector);
        // A permutation reads three bits of the index; the other two become the signs of blends.
        let pick = |quarter: usize| _mm256_permutevar8x32_ps(table[quarter], word);
        let bit_3 = cast(_mm256_slli_epi32::<28>(word));
        let bit_4 = cast(_mm256_slli_epi32::<27>(word));
        let low = _mm256_blendv_ps(pick(0), pick(1), bit_3);
        let high = _mm256_blendv_ps(pick(2), pick(3), bit_3);
        let entry = cast(_mm256_blendv_ps(low, high, bit_4));
        let level = _mm256_or_si256(word, mask);
        let aliased = _mm256_cmpeq_epi32(_mm256_max_epu32(level, entry), level);
        let index = _mm256_and_si256(_mm256_blendv_epi8(word, entry, aliased), mask);
        *vector = cast(_mm256_add_epi32(index, offset));
    }
}
