//! Runs a kernel over columns. The columns are checked against the kernel here, at every call.

#![expect(unsafe_code, reason = "kernels reach their columns by address")]

use neuron_contract::foreign::ForeignKernel;
use neuron_contract::{Call, KernelId, KernelSpec, Place, Precision, Runner, TableData};
use neuron_lanes::Isa;
use smallvec::{SmallVec, smallvec};

use super::compiled::KernelCode;
use super::{Definition, Instance};
use crate::column::{Format, GROUP, View};

/// Which elements of its columns a kernel runs on.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    pub(crate) len: usize,
    /// A masked kernel needs it, and no other looks at it.
    pub(crate) mask: Option<Mask<'a>>,
    /// As a masked kernel goes, it prefetches half as many elements of its own columns from here,
    /// unless this is zero.
    pub(crate) ahead: isize,
}

impl Extent<'_> {
    pub(crate) fn all(len: usize) -> Self {
        Self {
            len,
            mask: None,
            ahead: 0,
        }
    }
}

/// The elements that a masked kernel runs on.
#[derive(Clone, Copy)]
pub(crate) struct Mask<'a> {
    /// A bit for each element.
    pub(crate) bits: View<'a>,
    /// Ascending elements, in whose words alone the bits are looked at.
    pub(crate) marks: &'a [u32],
}

enum Code {
    Compiled(KernelCode),
    RunTime(Box<dyn Runner>),
}

/// What a kernel reads besides its columns.
pub(super) struct Scalars<'a> {
    pub(super) uniforms: &'a [f64],
    pub(super) tables: &'a [TableData],
    pub(super) step: u64,
    pub(super) key: u64,
}

/// A kernel's code, which runs only on columns that fit it.
///
/// Its lists are held inline, so as to share no cache line with another worker's data.
pub(super) struct CheckedKernel {
    code: Code,
    isa: Isa,
    /// The place and the format of each slot.
    slots: SmallVec<[(Place, Format); 16]>,
    is_masked: bool,
    /// The addresses of the columns, valid only within `run`.
    columns: SmallVec<[*mut u8; 16]>,
}

// SAFETY: the addresses are written anew before each use.
unsafe impl Send for CheckedKernel {}

impl CheckedKernel {
    /// One of a model's kernels, with the interface of its code.
    pub(super) fn new(
        definition: &Definition,
        kernel: KernelId,
        precision: Precision,
        isa: Isa,
    ) -> (Self, &KernelSpec<'_>) {
        let (spec, code) = match definition.program() {
            Some(program) => {
                let runner = program.runner(kernel, precision, isa);
                (program.spec().kernel(kernel), Code::RunTime(runner))
            }
            None => (definition.compiled(kernel))
                .and_then(|it| Some((it.spec, Code::Compiled(it.code(precision)?))))
                .expect("a kernel has its code by the time that it is used"),
        };
        let checked = Self {
            code,
            isa,
            slots: (spec.slots.iter())
                .map(|slot| (slot.place, precision.format(slot.kind)))
                .collect(),
            is_masked: spec.masked,
            columns: smallvec![std::ptr::null_mut(); spec.slots.len()],
        };
        (checked, spec)
    }

    /// Runs the kernel. `column` gives the column of each slot, from its position and its place.
    /// `machine_code` must be the same kernel in the same precision, and runs in place of a runner.
    #[inline(always)]
    pub(super) fn run<'a>(
        &mut self,
        machine_code: Option<ForeignKernel>,
        scalars: Scalars<'_>,
        extent: Extent<'a>,
        column: impl Fn(usize, Place) -> View<'a>,
    ) {
        let padded = extent.len.next_multiple_of(GROUP);
        let slots = self.columns.iter_mut().zip(&self.slots).enumerate();
        for (index, (address, &(place, format))) in slots {
            *address = column(index, place).address(format, padded);
        }
        let (mask, marks): (*const u64, &[u32]) = match extent.mask {
            Some(Mask { bits, marks }) => (
                bits.address(Format::Bits, padded).cast_const().cast(),
                marks,
            ),
            None => (std::ptr::null(), &[]),
        };
        assert!(!(self.is_masked && mask.is_null()));
        let call = Call {
            columns: &self.columns,
            uniforms: scalars.uniforms,
            tables: scalars.tables,
            mask,
            marks,
            len: extent.len,
            ahead: extent.ahead,
            step: scalars.step,
            key: scalars.key,
        };
        // SAFETY: the call fits, since `address` has checked each column against the code's own
        // slots. For what other workers do meanwhile, see `Column`.
        unsafe {
            match (&mut self.code, machine_code) {
                (Code::Compiled(code), _) => code(self.isa, &call),
                (Code::RunTime(_), Some(code)) => code.run(self.isa, &call),
                (Code::RunTime(runner), None) => runner.run(&call),
            }
        }
    }
}

/// A kernel with its uniforms, ready to run at any step of a run.
pub(crate) struct Launch {
    kernel: KernelId,
    code: CheckedKernel,
    has_per_step: bool,
    /// If the kernel tries one substep, the slot and the place of its members' progress.
    progress: Option<(usize, Place)>,
    uniforms: Vec<f64>,
}

impl Launch {
    pub(crate) fn new(instance: &Instance, kernel: KernelId) -> Self {
        let (definition, setup) = (&instance.definition, instance.setup);
        let (code, spec) = CheckedKernel::new(definition, kernel, setup.precision, setup.isa);
        let mut uniforms = vec![0.0; spec.uniforms];
        spec.per_run.run(&instance.env(0), &mut uniforms);
        let progress = (instance.spec().progress().map(Place::Own)).and_then(|place| {
            Some((
                spec.slots.iter().position(|slot| slot.place == place)?,
                place,
            ))
        });
        Self {
            kernel,
            code,
            progress,
            has_per_step: spec.per_step.is_some(),
            uniforms,
        }
    }

    pub(crate) fn uniform(&self, index: usize) -> f64 {
        self.uniforms[index]
    }

    /// Whether it has to be run with [`Self::run_substeps`].
    #[inline(always)]
    pub(crate) fn is_adaptive(&self) -> bool {
        self.progress.is_some()
    }

    /// Runs the kernel until every member has covered the step. A group at a time keeps one stiff
    /// member from holding up many others.
    #[inline(never)]
    pub(crate) fn run_substeps<'a>(
        &mut self,
        instance: &Instance,
        step: u64,
        extent: Extent<'a>,
        column: &dyn Fn(usize, Place) -> View<'a>,
    ) {
        let (slot, place) = self.progress.expect("only such a kernel has substeps");
        let progress = column(slot, place);
        progress.fill(extent.len, 0.0);
        self.run(instance, step, extent, column);
        for first in (0..extent.len).step_by(GROUP) {
            let group = Extent {
                mask: extent.mask.map(|mask| Mask {
                    bits: mask.bits.skip(first),
                    marks: &[0],
                }),
                ..Extent::all(GROUP.min(extent.len - first))
            };
            let progress = &progress.cells::<f64>()[first..][..group.len];
            while progress.iter().any(|part| part.get() < 1.0) {
                self.run(instance, step, group, |slot, place| {
                    column(slot, place).skip(first)
                });
            }
        }
    }

    /// Runs the kernel. `column` gives the column of each slot, from its position and its place.
    #[inline(always)]
    pub(crate) fn run<'a>(
        &mut self,
        instance: &Instance,
        step: u64,
        extent: Extent<'a>,
        column: impl Fn(usize, Place) -> View<'a>,
    ) {
        if self.has_per_step
            && let Some(per_step) = instance.spec().kernel(self.kernel).per_step
        {
            per_step.run(&instance.env(step), &mut self.uniforms);
        }
        let scalars = Scalars {
            uniforms: &self.uniforms,
            tables: &instance.tables,
            step: instance.draws.at(step),
            key: instance.key,
        };
        let machine_code = instance.machine_code.map(|all| all[self.kernel]);
        self.code.run(machine_code, scalars, extent, column);
    }
}
