//! Sets to zero what has decayed to nearly nothing.

use std::ops::Range;

use neuron_contract::Precision;

use crate::column::{Format, View};
use crate::schedule::negligible;
use crate::task::{StepContext, Task};

/// The neurons or synapses that one task looks after.
pub(crate) enum Flush {
    Neurons { population: usize, tile: Range<u32> },
    Synapses { projection: usize, bundle: usize },
}

impl Task for Flush {
    #[cold]
    fn run(&mut self, now: &mut StepContext<'_>) {
        match *self {
            Self::Neurons {
                population,
                ref tile,
            } => {
                let neurons = &now.populations[population];
                for column in neurons.instance.spec().integrated() {
                    flush_values(neurons.view(column, tile.start), tile.len());
                }
            }
            Self::Synapses { projection, bundle } => {
                let synapses = &now.state.projections[projection];
                let bundle = &synapses.bundles[bundle];
                for column in synapses.instance.spec().integrated() {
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
