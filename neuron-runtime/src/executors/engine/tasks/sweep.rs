//! Runs a kernel on every synapse: clock-driven equations, summed variables and statements.

use neuron_contract::KernelId;

use crate::error::Result;
use crate::gather::{Batch, BundleContext};
use crate::state::State;
use crate::task::{StepContext, Task};

pub(crate) struct Sweep {
    place: [usize; 2],
    batch: Batch,
}

impl Sweep {
    pub(crate) fn new(
        state: &State,
        projection: usize,
        bundle: usize,
        kernel: KernelId,
    ) -> Result<Self> {
        let context = BundleContext::new(state, [projection, bundle], state.step);
        let batch = Batch::new(context, kernel)?;
        if batch.needs_sources() {
            // The sources are listed now, so that no step has to allocate them.
            context.bundle.make_sources()?;
        }
        Ok(Self {
            place: [projection, bundle],
            batch,
        })
    }
}

impl Task for Sweep {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let context = now.bundle(self.place);
        self.batch.push_range(context, 0..context.bundle.len, None);
        self.batch.flush(context);
    }
}
