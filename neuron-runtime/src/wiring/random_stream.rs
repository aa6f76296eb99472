//! Random choices for connection rules. Logarithms come from `libm` and the lanes, whose results are
//! the same on every system.

use neuron_lanes::Isa;
use neuron_lanes::random::{fill_words, log_uniforms};

const BUFFERED: usize = 64;

/// The random numbers of one neuron under one key.
pub(super) struct Stream {
    isa: Isa,
    key: u64,
    neuron: u64,
    block: u32,
    words: [u32; BUFFERED],
    used: usize,
}

impl Stream {
    pub(super) fn new(isa: Isa, key: u64, neuron: u64) -> Self {
        Self {
            isa,
            key,
            neuron,
            block: 0,
            words: [0; BUFFERED],
            used: BUFFERED,
        }
    }

    fn refill(&mut self) {
        fill_words(self.isa, self.key, self.neuron, self.block, &mut self.words);
        (self.block, self.used) = (self.block.wrapping_add(BUFFERED as u32 / 4), 0);
    }

    #[inline]
    fn word(&mut self) -> u32 {
        if self.used >= BUFFERED {
            self.refill();
        }
        self.used += 1;
        self.words[self.used - 1]
    }

    /// A number strictly between 0 and 1.
    #[inline]
    pub(super) fn uniform(&mut self) -> f64 {
        let bits = u64::from(self.word()) << 20 | u64::from(self.word() >> 12);
        (bits as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// A number below `bound`, without bias (Lemire 2019).
    #[inline]
    pub(super) fn below(&mut self, bound: u32) -> u32 {
        loop {
            let product = u64::from(self.word()) * u64::from(bound);
            if product as u32 >= bound || product as u32 >= bound.wrapping_neg() % bound {
                return (product >> 32) as u32;
            }
        }
    }

    /// Appends each number below `bound` with a probability, by drawing the gaps between them.
    pub(super) fn each_with(&mut self, probability: f64, bound: u32, out: &mut Vec<u32>) {
        if probability <= 0.0 {
            return;
        }
        let scale = 1.0 / libm::log1p(-probability);
        let mut next = 0u64;
        loop {
            self.refill();
            for logarithm in log_uniforms(self.isa, &self.words) {
                next = next.saturating_add((logarithm * scale) as u64);
                if next >= bound.into() {
                    self.used = BUFFERED;
                    return;
                }
                out.push(next as u32);
                next += 1;
            }
        }
    }

    /// Appends `count` numbers below `bound`. With `taken`, which must be all `false` and is left
    /// so, they are all different (Floyd's method).
    pub(super) fn choose(
        &mut self,
        count: usize,
        bound: u32,
        taken: Option<&mut [bool]>,
        out: &mut Vec<u32>,
    ) {
        let Some(taken) = taken else {
            return out.extend((0..count).map(|_| self.below(bound)));
        };
        let start = out.len();
        for last in bound - count as u32..bound {
            let drawn = self.below(last + 1);
            let chosen = if taken[drawn as usize] { last } else { drawn };
            taken[chosen as usize] = true;
            out.push(chosen);
        }
        out[start..]
            .iter()
            .for_each(|&chosen| taken[chosen as usize] = false);
    }

    /// How many of `draws` choices among `all` items fall on `some` particular ones: binomial with
    /// repeats, hypergeometric without.
    pub(super) fn share(&mut self, draws: u64, some: u64, all: u64, repeats: bool) -> u64 {
        if draws == 0 || some == 0 || some == all {
            return if some == 0 { 0 } else { draws };
        }
        let (n, hits, misses) = (draws as f64, some as f64, (all - some) as f64);
        let (lowest, highest) = if repeats {
            (0, draws)
        } else {
            (draws.saturating_sub(all - some), draws.min(some))
        };
        // The chance of k + 1 over the chance of k.
        let ratio = |k: u64| {
            let k = k as f64;
            let odds = if repeats {
                hits / misses
            } else {
                (hits - k) / (misses - n + k + 1.0)
            };
            (n - k) / (k + 1.0) * odds
        };
        // Both laws fall away fast on either side of the mean, so walk out from there.
        const NEGLIGIBLE: f64 = 1e-14;
        let (mut first, mut weight) = (
            ((n * hits / (hits + misses)) as u64).clamp(lowest, highest),
            1.0,
        );
        while first > lowest && weight > NEGLIGIBLE {
            first -= 1;
            weight *= ratio(first).recip();
        }
        let (smallest, mut last, mut total) = (weight, first, weight);
        while last < highest && (weight > NEGLIGIBLE || total < 1.0) {
            weight *= ratio(last);
            (last, total) = (last + 1, total + weight);
        }
        let (mut left, mut k, mut weight) = (self.uniform() * total - smallest, first, smallest);
        while left > 0.0 && k < last {
            weight *= ratio(k);
            (k, left) = (k + 1, left - weight);
        }
        k
    }
}
