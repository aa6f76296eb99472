//! Runs a kernel that expects columns on one neuron or synapse that is stepped by hand.

use neuron_contract::{Access, Env, Format, KernelId, KernelSpec, Precision};
use neuron_lanes::Isa;

use super::definition::Definition;
use super::launch::{CheckedKernel, Extent, Mask, Scalars};
use super::narrow_frame::{Load, Member, NarrowCall, Places, evaluate_with};
use crate::column::Column;

/// A kernel with a column of one element for each of its slots.
pub(crate) struct OneMember {
    code: CheckedKernel,
    columns: Vec<Column>,
    /// A mask that chooses the one element.
    mask: Column,
    /// Room for the uniforms of a subexpression. Those of other kernels come with the call.
    uniforms: Vec<f64>,
}

impl OneMember {
    pub(crate) fn new(definition: &Definition, kernel: KernelId, precision: Precision) -> Self {
        let (code, spec) = CheckedKernel::new(definition, kernel, precision, Isa::best());
        let mask = Column::scratch(Format::Bits, 1);
        mask.view().set(0, 1.0);
        Self {
            code,
            columns: (spec.slots.iter())
                .map(|slot| Column::scratch(precision.format(slot.kind), 1))
                .collect(),
            mask,
            uniforms: vec![0.0; spec.uniforms],
        }
    }

    /// Copies the member's values into the columns, runs the kernel, and copies its results back.
    pub(crate) fn run(&mut self, spec: &KernelSpec<'_>, call: NarrowCall<'_, impl Places, 1>) {
        let [
            Member {
                mut places,
                uniforms,
            },
        ] = call.members;
        let slots = || spec.slots.iter().zip(&self.columns);
        for (slot, column) in slots().filter(|(slot, _)| slot.access != Access::Add) {
            column.view().set(0, places.load(slot.place));
        }
        let scalars = Scalars {
            uniforms: &uniforms[..spec.uniforms],
            tables: &[],
            step: call.step,
            key: call.key,
        };
        let mask = Mask {
            bits: self.mask.view(),
            marks: &[0],
        };
        let extent = Extent {
            mask: Some(mask),
            ..Extent::all(1)
        };
        (self.code).run(None, scalars, extent, |slot, _| self.columns[slot].view());
        for (slot, column) in slots().filter(|(slot, _)| slot.access != Access::Read) {
            places.store(slot, column.get(0));
        }
    }

    /// Works out the subexpression that this is the kernel of.
    pub(crate) fn evaluate(
        &mut self,
        spec: &KernelSpec<'_>,
        isa: Isa,
        env: &Env<'_>,
        load: Load<'_>,
    ) -> f64 {
        let mut uniforms = std::mem::take(&mut self.uniforms);
        let value = evaluate_with(spec, isa, env, &mut uniforms, load, |call| {
            self.run(spec, call)
        });
        self.uniforms = uniforms;
        value
    }
}
