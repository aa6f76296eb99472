//! Which channels had any event at a step.

use super::{History, NO_STEP};
use crate::column::{GROUP, set_bits};

/// The steps that are remembered. Those of one window fit.
const STEPS: usize = 64;

/// Remembers its answers, so that the tiles of a worker need not each look at every channel.
pub(crate) struct Activity {
    steps: [u64; STEPS],
    /// For each of those steps, a bit for each channel.
    words: Vec<u64>,
}

impl Activity {
    pub(crate) fn new(channels: usize) -> Self {
        Self {
            steps: [NO_STEP; STEPS],
            words: vec![0; STEPS * channels.div_ceil(GROUP)],
        }
    }

    /// The channels with events at a step, whose history must be complete.
    #[inline]
    pub(crate) fn at(&mut self, history: &[History], step: u64) -> impl Iterator<Item = usize> {
        let (slot, len) = (step as usize % STEPS, self.words.len() / STEPS);
        let words = &mut self.words[slot * len..][..len];
        if std::mem::replace(&mut self.steps[slot], step) != step {
            for (word, channels) in words.iter_mut().zip(history.chunks(GROUP)) {
                let is_active = channels.iter().map(|it| !it.at(step).is_empty());
                *word = is_active.rfold(0, |word, bit| word << 1 | u64::from(bit));
            }
        }
        (words.iter().enumerate())
            .flat_map(|(group, &word)| set_bits(word).map(move |bit| group * GROUP + bit))
    }
}
