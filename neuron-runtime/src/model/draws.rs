//! The counter of the random numbers that are drawn in a step.

/// Random numbers heed 44 bits of their counter, which leaves these for a fraction.
const FRACTION_BITS: u32 = 20;

/// Turns a step into a counter. By default that is the step itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrawCounter {
    at_step_zero: u64,
    per_step: u64,
}

impl Default for DrawCounter {
    fn default() -> Self {
        Self::new(0, 0, 1 << FRACTION_BITS)
    }
}

impl DrawCounter {
    /// A counter that stands at `count` in `step`. `count` and `per_step` are in units of 2^-20.
    pub(crate) fn new(step: u64, count: u64, per_step: u64) -> Self {
        Self {
            at_step_zero: count.wrapping_sub(step.wrapping_mul(per_step)),
            per_step,
        }
    }

    #[inline(always)]
    pub(crate) fn at(self, step: u64) -> u64 {
        (self.at_step_zero).wrapping_add(step.wrapping_mul(self.per_step)) >> FRACTION_BITS
    }
}
