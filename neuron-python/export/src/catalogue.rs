//! Hands a list of models from an exported module to the package.

#![expect(unsafe_code, reason = "the list crosses by its address")]

use std::ffi::CStr;
use std::ptr::NonNull;

use neuron_runtime::__private::foreign::{ForeignKernel, ForeignKernels, List};
use neuron_runtime::__private::lanes::{self, Isa};
use neuron_runtime::__private::{Call, Demand, Kernel, KernelId, ModelSpec, Precision};
use neuron_runtime::__private::{Program, Runner, Visitor};
use neuron_runtime::Model;
use pyo3::exceptions::PyImportError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::wire::{Reader, Wire};

/// The name of a capsule that holds a [`List`] of words, the first of which is a [`fingerprint`].
const CAPSULE: &CStr = c"neuron_runtime.models";

/// A macro's model, as its description and its kernels.
#[derive(Debug)]
pub struct ExportedModel {
    spec: &'static ModelSpec<'static>,
    /// In `f32`, and then in `f64`.
    kernels: [ForeignKernels; 2],
}

struct InBothPrecisions;

impl Visitor for InBothPrecisions {
    type Output = [ForeignKernel; 2];

    fn visit<K: Kernel>(self) -> Self::Output {
        [ForeignKernel::of::<K, f32>(), ForeignKernel::of::<K, f64>()]
    }
}

impl ExportedModel {
    /// Compiles all kernels of `M`.
    pub fn of<M: Model>() -> Self {
        let own = (0..).map_while(|id| M::kernel(id, InBothPrecisions));
        let formulas = (0..).map_while(|id| M::formula(id, InBothPrecisions));
        let all: Vec<_> = own.chain(formulas).collect();
        let in_precision = |at: usize| &*Vec::from_iter(all.iter().map(|it| it[at])).leak();
        Self {
            spec: M::SPEC,
            kernels: [0, 1].map(in_precision),
        }
    }
}

impl Program for ExportedModel {
    fn spec(&self) -> &ModelSpec<'_> {
        self.spec
    }

    fn runner(&self, kernel: KernelId, precision: Precision, isa: Isa) -> Box<dyn Runner> {
        Box::new(ExportedKernel(
            self.kernels[precision as usize][kernel],
            isa,
        ))
    }

    fn machine_code(
        &self,
        precision: Precision,
        _: Isa,
        _: Demand,
    ) -> Result<Option<ForeignKernels>, String> {
        Ok(Some(self.kernels[precision as usize]))
    }
}

struct ExportedKernel(ForeignKernel, Isa);

impl Runner for ExportedKernel {
    unsafe fn run(&mut self, call: &Call<'_>) {
        // SAFETY: the caller vouches for the call.
        unsafe { self.0.run(self.1, call) }
    }
}

/// FNV-1a over the text of all that both sides must agree on.
fn fingerprint() -> usize {
    let own = lanes::sources!("catalogue.rs" "scalar.rs" "wire.rs");
    let files = [
        lanes::sources::SOURCES,
        neuron_runtime::__private::SOURCES,
        own,
    ];
    let bytes = files.into_iter().flatten().flat_map(|file| file.1.bytes());
    // A checkout on Windows may have other line endings.
    let hash = (bytes.filter(|&byte| byte != b'\r')).fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    hash as usize
}

/// Has the package fill `module` with these models.
pub fn offer(module: &Bound<'_, PyModule>, models: Vec<ExportedModel>) -> PyResult<()> {
    let mut words = vec![fingerprint(), models.len()];
    for ExportedModel { spec, kernels } in models.leak().iter() {
        spec.write(&mut words);
        kernels.iter().for_each(|list| list.write(&mut words));
    }
    let list = NonNull::from(Box::leak(Box::new(List::of(words.leak()))));
    // SAFETY: the list lasts for ever, and is what the name says.
    let capsule = unsafe { PyCapsule::new_with_pointer(module.py(), list.cast(), CAPSULE) }?;
    let package = module.py().import("neuron_runtime._model")?;
    package.call_method1("adopt", (module, capsule)).map(drop)
}

/// The models in the capsule of the module `name`.
pub fn accept(name: &str, capsule: &Bound<'_, PyCapsule>) -> PyResult<Vec<ExportedModel>> {
    let list = capsule.pointer_checked(Some(CAPSULE))?;
    // SAFETY: only `offer` makes a capsule of this name, and Python never unloads a module.
    let mut words = unsafe { list.cast::<List<'static, usize>>().as_ref() }
        .get()
        .iter();
    if words.next() != Some(&fingerprint()) {
        return Err(PyImportError::new_err(format!(
            "`{name}` was built for another version of neuron_runtime: build it again with this one"
        )));
    }
    // SAFETY: the fingerprint shows that this very code has written the words.
    let input = &mut unsafe { Reader::new(words) };
    let models = (0..usize::read(input)).map(|_| ExportedModel {
        spec: Wire::read(input),
        kernels: [Wire::read(input), Wire::read(input)],
    });
    Ok(models.collect())
}
