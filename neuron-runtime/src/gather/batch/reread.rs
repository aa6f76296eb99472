//! Gives a kernel the value that a neuron's subexpression has after the kernel's own writes.
//!
//! In `v += w; x = I_post`, where `I` depends on `v`, the kernel takes `I` as an input. So it is
//! rehearsed: its writes are applied, `I` is read, and the writes are taken back. The synapses of
//! such a batch have different neurons, and each rehearsal gets at least one more such value right.

use neuron_contract::{Access, KernelSpec, Place};

use super::{Batch, Members};
use crate::column::{Column, Format};
use crate::gather::{BATCH, BundleContext};

/// A slot that is read after others have changed it.
pub(super) struct Reread {
    slot: usize,
    /// Those others, each with room for the values that its neurons had before.
    writes: Vec<(usize, Column)>,
}

impl Reread {
    pub(super) fn all_of(context: BundleContext<'_>, kernel: &KernelSpec<'_>) -> Vec<Self> {
        let slot = |port| {
            let found = kernel
                .slots
                .iter()
                .position(|it| it.place == Place::Port(port));
            found.expect("a port that is used has a slot")
        };
        let write = |port| (slot(port), Column::scratch(Format::F64, BATCH));
        let changed = context
            .synapses
            .changed_reads(kernel, context.populations)
            .into_iter();
        changed
            .map(|(port, writes)| Self {
                slot: slot(port),
                writes: writes.into_iter().map(write).collect(),
            })
            .collect()
    }
}

impl Batch {
    /// Renews the buffers of such slots, for a batch that has been gathered.
    #[cold]
    pub(super) fn rehearse(&mut self, context: BundleContext<'_>) {
        let (rereads, len) = (std::mem::take(&mut self.rereads), self.synapses.len());
        for _ in &rereads {
            self.launch(context, &Members::Listed, (len, 0), None);
            for Reread { slot, writes } in &rereads {
                for (write, old) in writes {
                    let (values, at) = self.written(context, *write);
                    old.view().gather(values, at);
                    self.scatter_feed(context, &Members::Listed, *write);
                }
                self.gather(context, &Members::Listed, Some(len), |index, _| {
                    index == *slot
                });
                for (write, old) in writes.iter().rev() {
                    let (values, at) = self.written(context, *write);
                    values.scatter(old.view(), at);
                }
            }
            self.gather(context, &Members::Listed, Some(len), |_, access| {
                access == Access::Write
            });
        }
        self.rereads = rereads;
    }
}
