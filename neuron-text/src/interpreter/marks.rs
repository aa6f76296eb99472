//! Which elements a masked call asks for.

use std::ops::Range;

use neuron_contract::GROUP;

use super::chunk::CHUNK;

/// The words of a mask that count and are not zero, each with its first element, in order.
/// `read` gives a word by its position.
#[inline]
pub(super) fn marked_words(
    marks: &[u32],
    len: usize,
    read: impl Fn(usize) -> u64 + Clone,
) -> impl Iterator<Item = (usize, u64)> + Clone {
    let mut previous = usize::MAX;
    (marks.iter().map(|&mark| mark as usize))
        .take_while(move |&mark| mark < len)
        .map(|mark| mark / GROUP)
        .filter(move |&word| std::mem::replace(&mut previous, word) != word)
        .map(move |word| (word * GROUP, read(word)))
        .filter(|&(_, bits)| bits != 0)
}

/// Whether the words have on average fewer bits set than this.
#[inline]
pub(super) fn is_sparser_than(words: impl Iterator<Item = (usize, u64)>, bits: usize) -> bool {
    let excess = words.map(|(_, word)| word.count_ones() as isize - bits as isize);
    excess.sum::<isize>() < 0
}

/// Stretches of neighbouring words. Each starts with a word, and ends with its last chunk in use.
#[inline]
pub(super) fn stretches(
    words: impl Iterator<Item = (usize, u64)>,
) -> impl Iterator<Item = Range<usize>> {
    let mut words = words.peekable();
    std::iter::from_fn(move || {
        let mut last = words.next()?;
        let start = last.0;
        while let Some(next) = words.next_if(|next| next.0 == last.0 + GROUP) {
            last = next;
        }
        Some(start..last.0 + (last.1.ilog2() as usize + 1).next_multiple_of(CHUNK))
    })
}

/// The element of each bit that is set.
#[inline]
pub(super) fn elements(words: impl Iterator<Item = (usize, u64)>) -> impl Iterator<Item = usize> {
    words.flat_map(|(first, mut bits)| {
        std::iter::from_fn(move || {
            let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(first + bit)
        })
    })
}
