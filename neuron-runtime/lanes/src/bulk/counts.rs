//! Random numbers of input spikes, added to every neuron.

use super::{CountTable, GROUP, Targets};
use crate::float::Primitive;
use crate::random::fill_words;
use crate::{Float, Isa, Task, Vector};

/// The groups that are drawn together.
const STRETCH: usize = 8;

pub struct Counts<'a, E> {
    pub(super) isa: Isa,
    pub(super) table: &'a CountTable,
    pub(super) key: u64,
    pub(super) step: u64,
    pub(super) first_neuron: u32,
    pub(super) weight: E,
    pub(super) targets: Targets<'a, E>,
}

impl<E: Float> Task<E> for Counts<'_, E> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, s: S) {
        let weight = s.splat(self.weight.to_f64());
        let groups = self.targets.groups.len();
        let mut buffer = [[0; GROUP]; STRETCH];
        for first in (0..groups).step_by(STRETCH) {
            let counts = &mut buffer[..STRETCH.min(groups - first)];
            let block = self.first_neuron / 4 + (first * GROUP / 4) as u32;
            fill_words(
                self.isa,
                self.key,
                self.step,
                block,
                counts.as_flattened_mut(),
            );
            self.table.look_up_all(self.isa, counts);
            for (group, counts) in (first..).zip(counts) {
                let values = &mut self.targets.groups[group];
                match self.targets.open {
                    None => add_group(s, counts, weight, values, None),
                    Some(open) => add_group(s, counts, weight, values, Some(open[group])),
                }
            }
        }
    }
}

#[inline(always)]
fn add_group<S: Vector>(
    s: S,
    counts: &[u32; GROUP],
    weight: S::V,
    values: &mut [S::Elem; GROUP],
    open: Option<u64>,
) {
    let mut converted = [S::Elem::default(); GROUP];
    for (number, &count) in converted.iter_mut().zip(counts) {
        *number = S::Elem::from_i32(count as i32);
    }
    for index in 0..GROUP / S::LANES {
        let at = index * S::LANES;
        let old = s.read(&values[at..]);
        let mut new = s.fma(s.read(&converted[at..]), weight, old);
        if let Some(open) = open {
            new = s.select(s.mask_from_bits((open >> at) as u32), new, old);
        }
        s.write(&mut values[at..], new);
    }
}
