//! A model that is known only while the program runs, as a source of kernels and of names.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use neuron_contract::{Binding, ColumnSpec, Env, KernelId, ModelSpec, Precision};
use neuron_lanes::Isa;

use super::kernels::Own;
use super::macro_code::{MacroCode, MacroKernels};
use super::source::{Layout, Source};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::model::lookup::{check_unit, find, find_parameter, find_stored};
use crate::model::narrow_frame::{Load, Member, NarrowCall, Places};
use crate::model::{AnyModel, AnyValue, Definition, ModelId, OneMember};
use crate::values::first_misfit;

/// An [`AnyModel`] in a precision.
#[derive(Clone)]
pub(super) struct Dynamic {
    definition: Arc<Definition>,
    id: ModelId,
    precision: Precision,
    layout: Layout,
    /// Every name that can be read. Listing them anew would take longer than a step.
    names: Arc<[(Box<str>, Binding)]>,
    code: Code,
}

#[derive(Clone)]
enum Code {
    Compiled(&'static dyn MacroKernels),
    Interpreted(Interpreted),
}

/// The kernels of a model from text, each with its working space.
///
/// The locks let a subexpression be read through a shared reference. A clone has its own.
struct Interpreted {
    definition: Arc<Definition>,
    precision: Precision,
    kernels: Box<[Mutex<OneMember>]>,
}

impl Interpreted {
    fn new(definition: &Arc<Definition>, precision: Precision) -> Self {
        let ids = 0..definition.spec().kernels.len() + definition.spec().formulas.len();
        Self {
            kernels: (ids.map(|id| Mutex::new(OneMember::new(definition, id, precision))))
                .collect(),
            definition: definition.clone(),
            precision,
        }
    }

    fn kernel(&self, id: KernelId) -> MutexGuard<'_, OneMember> {
        (self.kernels[id].lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for Interpreted {
    fn clone(&self) -> Self {
        Self::new(&self.definition, self.precision)
    }
}

impl Dynamic {
    pub(super) fn new(model: &AnyModel, precision: Precision) -> Result<Self> {
        let (definition, spec) = (model.definition.clone(), model.spec());
        let code = match MacroCode::of(model) {
            Some(code) => Code::Compiled(code.kernels(precision)),
            None => {
                ensure!(
                    definition.program().is_some(),
                    Unsupported: "{} is not compiled for stepping by hand: make it with `AnyModel::of`",
                    spec.name
                );
                Code::Interpreted(Interpreted::new(&definition, precision))
            }
        };
        Ok(Self {
            id: definition.id(),
            definition,
            precision,
            layout: Layout::of(spec),
            names: (spec.names().map(|(name, binding)| (name.into(), binding))).collect(),
            code,
        })
    }

    /// Any variable or subexpression.
    pub(super) fn find(&self, name: &str) -> Result<Binding> {
        match self.names.iter().find(|known| *known.0 == *name) {
            Some(&(_, binding)) => Ok(binding),
            None => find(self.spec(), self.spec().name, name),
        }
    }

    /// The column of a stored variable.
    pub(super) fn find_stored(&self, name: &str) -> Result<usize> {
        match self.find(name)? {
            Binding::Column(column) => Ok(column),
            _ => find_stored(self.spec(), self.spec().name, name),
        }
    }

    /// The column of a stored variable that can take this value.
    pub(super) fn column_for(&self, name: &str, value: AnyValue) -> Result<usize> {
        let column = self.find_stored(name)?;
        self.check_value(&self.spec().columns[column], self.precision, value)?;
        Ok(column)
    }

    /// The position of a shared variable that can take this value.
    pub(super) fn shared_for(&self, name: &str, value: AnyValue) -> Result<usize> {
        let Binding::Shared(index) = self.find(name)? else {
            let message = format!("`{name}` of {} is not a shared variable", self.spec().name);
            return Err(Error::new(ErrorKind::InvalidInput, message));
        };
        // A shared number has 64 bits in any precision.
        self.check_value(&self.spec().shared[index], Precision::Double, value)?;
        Ok(index)
    }

    fn check_value(
        &self,
        variable: &ColumnSpec<'_>,
        precision: Precision,
        value: AnyValue,
    ) -> Result<()> {
        let name = variable.name;
        check_unit(self.spec().name, name, variable.unit, value.exponents)?;
        match first_misfit(precision.format(variable.kind), &[value.si], false) {
            None => Ok(()),
            Some((_, fault)) => {
                let message = format!("the value for `{name}` is {fault}");
                Err(Error::new(ErrorKind::InvalidInput, message))
            }
        }
    }

    /// The parameters that the user has `given`, after these changes.
    pub(super) fn changed_parameters(
        &self,
        given: &[Option<f64>],
        changes: &[(&str, AnyValue)],
    ) -> Result<Vec<Option<f64>>> {
        let (spec, mut given) = (self.spec(), given.to_vec());
        for &(name, value) in changes {
            given[find_parameter(spec, spec.name, name, value)?] = Some(value.si);
        }
        Ok(given)
    }
}

impl Source for Dynamic {
    type Values = Box<[f64]>;
    const TWIN_CLASS: usize = usize::MAX;

    #[inline(always)]
    fn spec(&self) -> &ModelSpec<'_> {
        self.definition.spec()
    }

    #[inline(always)]
    fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline(always)]
    fn id(&self) -> ModelId {
        self.id
    }

    #[inline(always)]
    fn precision(&self) -> Precision {
        self.precision
    }

    fn zeros(&self) -> Box<[f64]> {
        vec![0.0; self.layout.len].into()
    }

    fn run_neuron(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 1>) {
        match &self.code {
            Code::Compiled(code) => code.run_neuron(kernel, call),
            Code::Interpreted(code) => code.kernel(kernel).run(self.spec().kernels[kernel], call),
        }
    }

    fn run_synapse(&self, kernel: KernelId, call: NarrowCall<'_, impl Places, 1>) {
        let [
            Member {
                mut places,
                uniforms,
            },
        ] = call.members;
        // The kernel was compiled without knowing the neurons' types.
        let places: &mut dyn Places = &mut places;
        let call = NarrowCall {
            isa: call.isa,
            step: call.step,
            key: call.key,
            members: [Member { places, uniforms }],
        };
        match &self.code {
            Code::Compiled(code) => code.run_synapse(kernel, call),
            Code::Interpreted(code) => code.kernel(kernel).run(self.spec().kernels[kernel], call),
        }
    }

    fn run_twins(&self, kernel: KernelId, call: NarrowCall<'_, Own<'_>, 2>) -> bool {
        match &self.code {
            Code::Compiled(code) => code.run_twins(kernel, call),
            Code::Interpreted(_) => false,
        }
    }

    fn evaluate(&self, formula: usize, isa: Isa, env: &Env<'_>, load: Load<'_>) -> f64 {
        let (spec, id) = (self.spec(), self.spec().formula_kernel(formula));
        match &self.code {
            Code::Compiled(code) => code.evaluate(formula, isa, env, load),
            Code::Interpreted(code) => code.kernel(id).evaluate(spec.kernel(id), isa, env, load),
        }
    }
}
