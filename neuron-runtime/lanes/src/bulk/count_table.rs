//! A discrete distribution, sampled with one random word by Walker's alias method.

use super::GROUP;
use crate::Isa;
use crate::random::stream_word;

/// The entries that fit in vector registers. No table has fewer.
pub(super) const SHORT: usize = 32;
/// Keeps counts within `i32`, and the table within a few megabytes.
const LARGEST_MEAN: f64 = (1 << 30) as f64;
/// The number of random words.
const WORDS: u64 = 1 << 32;

/// A distribution of counts, in which each probability is within 2^-32 of the exact one.
///
/// ```
/// use neuron_lanes::bulk::CountTable;
///
/// let table = CountTable::binomial(1000, 0.002).unwrap();
/// let total: u32 = (0..10_000).map(|neuron| table.draw(42, 0, neuron)).sum();
/// assert!(total.abs_diff(20_000) < 600);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountTable {
    offset: u32,
    entries: Vec<u32>,
}

impl CountTable {
    /// The number of successes in `n` trials with probability `p` each.
    /// `None` unless `p` is from 0 to 1 and the mean is at most 2^30.
    pub fn binomial(n: u64, p: f64) -> Option<Self> {
        if !(0.0..=1.0).contains(&p) || n as f64 * p > LARGEST_MEAN {
            return None;
        }
        let (first, weights) = binomial_weights(n, p);
        let shares = share_out(&weights);
        let start = shares.iter().position(|&share| share > 0)?;
        let end = shares.iter().rposition(|&share| share > 0)?;
        Some(Self {
            offset: first as u32 + start as u32,
            entries: alias_entries(shares[start..=end].to_vec()),
        })
    }

    /// The smallest count.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// The entries, a power of two in number. [`look_up`](Self::look_up) says how they are read.
    pub fn entries(&self) -> &[u32] {
        &self.entries
    }

    /// The count for a random word. With `mask = entries.len() - 1` and `entry = entries[word &
    /// mask]`, it is `offset + ((if word | mask < entry { word } else { entry }) & mask)`.
    #[inline]
    pub fn look_up(&self, word: u32) -> u32 {
        let mask = self.entries.len() as u32 - 1;
        let entry = self.entries[(word & mask) as usize];
        self.offset + (std::hint::select_unpredictable(word | mask < entry, word, entry) & mask)
    }

    /// The count of one neuron at one step. Its random word is number `neuron` of the stream `step`
    /// of [`fill_words`](crate::random::fill_words).
    #[inline]
    pub fn draw(&self, key: u64, step: u64, neuron: u32) -> u32 {
        self.look_up(stream_word(key, step, neuron))
    }

    /// Replaces each random word by its count.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(super) fn look_up_all(&self, isa: Isa, words: &mut [[u32; GROUP]]) {
        #[cfg(target_arch = "x86_64")]
        if let Ok(entries) = self.entries.as_slice().try_into()
            && super::x86::look_up_short(isa, entries, self.offset, words.as_flattened_mut())
        {
            return;
        }
        for word in words.as_flattened_mut() {
            *word = self.look_up(*word);
        }
    }
}

/// The first count that matters, and the probabilities from there on relative to the largest.
/// Working outwards from the mode needs no factorials and cannot underflow.
fn binomial_weights(n: u64, p: f64) -> (u64, Vec<f64>) {
    const NEGLIGIBLE: f64 = 1e-14;
    let odds = p / (1.0 - p);
    let next_over_this = |k: u64| (n - k) as f64 / (k + 1) as f64 * odds;
    let mode = (((n as f64 + 1.0) * p) as u64).min(n);
    let step = |weight: &mut f64, ratio: f64| {
        *weight *= ratio;
        (*weight > NEGLIGIBLE).then_some(*weight)
    };
    let downwards = (0..mode).rev().map(|k| 1.0 / next_over_this(k));
    let mut weights: Vec<f64> = downwards.scan(1.0, step).collect();
    let first = mode - weights.len() as u64;
    weights.reverse();
    weights.push(1.0);
    weights.extend((mode..n).map(next_over_this).scan(1.0, step));
    (first, weights)
}

/// Shares all words out in proportion to `weights`. Rounding the running total keeps errors from
/// adding up.
fn share_out(weights: &[f64]) -> Vec<u64> {
    let total: f64 = weights.iter().sum();
    let (mut running, mut given) = (0.0, 0);
    let share = |weight: &f64| {
        running += weight;
        let due = (running / total * WORDS as f64).round() as u64;
        due - std::mem::replace(&mut given, due)
    };
    weights.iter().map(share).collect()
}

/// Gives each entry equally many words: its own count's, topped up from one count with a surplus.
/// The high bits of an entry say how many are its own, and the low bits name the other count.
fn alias_entries(mut shares: Vec<u64>) -> Vec<u32> {
    let size = shares.len().next_power_of_two().max(SHORT);
    shares.resize(size, 0);
    let capacity = WORDS / size as u64;
    let mut entries: Vec<u32> = (0..size as u32).collect();
    let (mut short, mut ample): (Vec<usize>, Vec<usize>) =
        (0..size).partition(|&count| shares[count] < capacity);
    while let (Some(own), Some(&donor)) = (short.pop(), ample.last()) {
        entries[own] = (shares[own] * size as u64) as u32 | donor as u32;
        shares[donor] -= capacity - shares[own];
        if shares[donor] < capacity {
            short.extend(ample.pop());
        }
    }
    entries
}
