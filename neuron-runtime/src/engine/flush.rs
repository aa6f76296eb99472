//! Sets to zero what has decayed to nearly nothing.
//!
//! Rounding keeps a decaying variable among the subnormal numbers for ever, and many processors take
//! some hundred cycles for each product of those. Their own switch for that works differently on
//! each kind of device, so this is a part of the step instead, with the same bits everywhere.

use std::ops::Range;

use super::{Now, Task};
use crate::column::{Format, View};
use crate::real::Precision;

/// It happens at the end of each step that is a multiple of this.
pub(crate) const FLUSH_INTERVAL: u64 = 256;

/// Smaller values become zero. The margin catches most before they are subnormal.
pub(crate) const fn negligible(precision: Precision) -> f64 {
    65536.0
        * match precision {
            Precision::Single => f32::MIN_POSITIVE as f64,
            Precision::Double => f64::MIN_POSITIVE,
        }
}

/// The neurons or synapses that one task looks after.
pub(super) enum Flush {
    Neurons { population: usize, tile: Range<u32> },
    Synapses { projection: usize, bundle: usize },
}

impl Task for Flush {
    #[inline]
    fn run(&mut self, now: &mut Now<'_>) {
        if now.step.is_multiple_of(FLUSH_INTERVAL) {
            self.flush(now);
        }
    }
}

impl Flush {
    #[cold]
    fn flush(&self, now: &Now<'_>) {
        match *self {
            Self::Neurons {
                population,
                ref tile,
            } => {
                let neurons = &now.populations[population];
                for column in neurons.instance.spec.integrated() {
                    flush_values(neurons.view(column, tile.start), tile.len());
                }
            }
            Self::Synapses { projection, bundle } => {
                let synapses = &now.core.projections[projection];
                let bundle = &synapses.bundles[bundle];
                for column in synapses.instance.spec.integrated() {
                    flush_values(bundle.columns[column].view(), bundle.len);
                }
            }
        }
    }
}

fn flush_values(values: View<'_>, len: usize) {
    macro_rules! flush {
        ($type:ty, $precision:ident) => {
            for cell in &values.cells::<$type>()[..len] {
                let is_negligible = cell.get().abs() < negligible(Precision::$precision) as $type;
                cell.set(if is_negligible { 0.0 } else { cell.get() });
            }
        };
    }
    match values.format() {
        Format::F32 => flush!(f32, Single),
        _ => flush!(f64, Double),
    }
}
