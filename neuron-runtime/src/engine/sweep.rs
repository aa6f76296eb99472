//! Runs a kernel on every synapse: clock-driven equations, summed variables and statements.

use super::batch::Batch;
use super::scope::Scope;
use super::{Now, Task};
use crate::error::Result;
use crate::model::spec::KernelId;
use crate::state::{Core, Neurons, Synapses};

pub(super) struct Sweep {
    place: [usize; 2],
    batch: Batch,
}

impl Sweep {
    pub(super) fn new(
        core: &Core,
        projection: usize,
        bundle: usize,
        kernel: KernelId,
    ) -> Result<Self> {
        let scope = Scope::new(core, [projection, bundle], core.step);
        let batch = Batch::new(scope, scope.synapses.instance.kernels[kernel])?;
        if batch.needs_sources() {
            // Worked out now, so that no step has to.
            scope.bundle.make_sources()?;
        }
        Ok(Self {
            place: [projection, bundle],
            batch,
        })
    }
}

impl Task for Sweep {
    fn run(&mut self, now: &mut Now<'_>) {
        let scope = Scope::at(now, self.place);
        self.batch.push_range(scope, 0..scope.bundle.len, None);
        self.batch.flush(scope);
    }
}

/// Runs the part of `initial:` that sets the variables of each new synapse.
pub(crate) fn initialise(populations: &[Neurons], synapses: &Synapses, step: u64) -> Result<()> {
    let Some(kernel) = synapses.instance.spec.initial.kernel else {
        return Ok(());
    };
    for bundle in &synapses.bundles {
        let scope = Scope {
            populations,
            synapses,
            bundle,
            step,
        };
        let mut batch = Batch::new(scope, synapses.instance.kernels[kernel])?;
        bundle
            .sparse()
            .rows
            .iter()
            .for_each(|(source, row)| batch.push_range(scope, row, Some(source)));
        batch.flush(scope);
    }
    Ok(())
}
