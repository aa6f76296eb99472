//! Runs a generated kernel over columns. This is the only code that is compiled anew per model.

mod frame;

use std::marker::PhantomData;

use neuron_lanes::{Isa, dispatch};
use smallvec::{SmallVec, smallvec};

use self::frame::Run;
use crate::column::{Format, GROUP, View};
use crate::model::kernel::{Kernel, Ptx, Visitor};
use crate::model::spec::{KernelId, KernelSpec};
use crate::real::{Number, Precision};
use crate::state::Instance;
use crate::table::TableData;

/// A kernel compiled for one precision and every instruction set.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub(crate) spec: &'static KernelSpec,
    pub(crate) ptx: &'static Ptx,
    /// Whether it gives the terms of summed variables.
    pub(crate) is_summed: bool,
    precision: Precision,
    code: fn(Isa, &Call<'_>),
}

pub(crate) const fn entry<K: Kernel, R: Number>() -> Entry {
    Entry {
        spec: K::SPEC,
        ptx: K::PTX,
        is_summed: false,
        precision: R::PRECISION,
        code: |isa, call| dispatch::<R, _>(isa, Run::<K>(call, PhantomData)),
    }
}

/// Makes an [`Entry`] of a kernel.
pub(crate) struct Compile<R>(pub(crate) PhantomData<R>);

impl<R: Number> Visitor for Compile<R> {
    type Output = Entry;

    fn visit<K: Kernel>(self) -> Entry {
        entry::<K, R>()
    }
}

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

/// A kernel with its uniforms, ready to run at any step of a run.
pub(crate) struct Launch {
    entry: Entry,
    uniforms: Vec<f64>,
    /// The addresses of the columns, valid only within `run`. They are held inline so as to share
    /// no cache line with another worker's data.
    columns: SmallVec<[*mut u8; 16]>,
}

// SAFETY: the addresses are written anew before each use.
unsafe impl Send for Launch {}

impl Launch {
    pub(crate) fn of(instance: &Instance, kernel: KernelId) -> Self {
        Self::new(instance, instance.kernels[kernel])
    }

    pub(crate) fn new(instance: &Instance, entry: Entry) -> Self {
        let mut uniforms = vec![0.0; entry.spec.uniforms];
        (entry.spec.per_run)(&instance.env(0), &mut uniforms);
        Self {
            entry,
            uniforms,
            columns: smallvec![std::ptr::null_mut(); entry.spec.slots.len()],
        }
    }

    pub(crate) fn spec(&self) -> &'static KernelSpec {
        self.entry.spec
    }

    pub(crate) fn uniform(&self, index: usize) -> f64 {
        self.uniforms[index]
    }

    /// Runs the kernel, with `column(slot)` for each slot.
    #[inline(always)]
    pub(crate) fn run<'a>(
        &mut self,
        instance: &Instance,
        step: u64,
        extent: Extent<'a>,
        column: impl Fn(usize) -> View<'a>,
    ) {
        let Entry {
            spec,
            precision,
            code,
            ..
        } = self.entry;
        if let Some(per_step) = spec.per_step {
            per_step(&instance.env(step), &mut self.uniforms);
        }
        let padded = extent.len.next_multiple_of(GROUP);
        for (index, (address, slot)) in self.columns.iter_mut().zip(spec.slots).enumerate() {
            *address = column(index).address(precision.format(slot.kind), padded);
        }
        let (mask, marks): (*const u64, &[u32]) = match extent.mask {
            Some(Mask { bits, marks }) => (
                bits.address(Format::Bits, padded).cast_const().cast(),
                marks,
            ),
            None => (std::ptr::null(), &[]),
        };
        assert!(!(spec.masked && mask.is_null()));
        let call = Call {
            columns: &self.columns,
            uniforms: &self.uniforms,
            tables: &instance.tables,
            mask,
            marks,
            len: extent.len,
            ahead: extent.ahead,
            step,
            key: instance.key,
        };
        code(instance.setup.isa, &call);
    }
}

/// The arguments of a kernel. Each column has the format of its slot, and the columns and the mask
/// hold `len` elements rounded up to a whole group: [`Launch::run`] has checked it.
struct Call<'a> {
    columns: &'a [*mut u8],
    uniforms: &'a [f64],
    tables: &'a [TableData],
    mask: *const u64,
    marks: &'a [u32],
    len: usize,
    ahead: isize,
    step: u64,
    key: u64,
}
