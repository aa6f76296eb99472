//! The search for values that have blown up.

use crate::{Float, Task, Vector};

/// Values checked between branches.
const STRETCH: usize = 256;

pub(super) struct FirstNonFinite<'a, E>(pub &'a [E]);

impl<E: Float> Task<E> for FirstNonFinite<'_, E> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, s: S) -> Option<usize> {
        let mut clean = 0;
        for stretch in self.0.as_chunks::<STRETCH>().0 {
            // x - x is zero if x is finite and otherwise NaN, whose bits survive the union.
            let mut union = s.splat(0.0);
            for vector in stretch.chunks_exact(S::LANES) {
                let x = s.read(vector);
                union = s.or_bits(union, s.sub(x, x));
            }
            if s.any(s.ne(union, union)) {
                break;
            }
            clean += STRETCH;
        }
        let found = self.0[clean..].iter().position(|x| !x.to_f64().is_finite());
        found.map(|at| clean + at)
    }
}
