//! A model whose type is not known when the program is compiled.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use neuron_contract::{ModelSpec, Side};

use super::compiled::{Compiled, InBothPrecisions, InPrecision};
use super::definition::Definition;
use super::lookup::{find_parameter, unknown};
use super::{AnyValue, Model};
use crate::error::Result;
use crate::real::Real;

/// A neuron or synapse model with its parameters, from a macro or from text.
///
/// A clone shares the compiled equations, so it is cheap.
///
/// ```
/// use neuron_runtime::{by_name::AnyModel, prelude::*, units::*};
///
/// neuron_model! {
///     struct Leak { parameters: { tau = 10*ms; }, equations: { dv/dt = -v/tau : volt; }, }
/// }
///
/// let leak = AnyModel::of(Leak::default()).parameter("tau", 5.0 * ms)?;
/// let error = leak.parameter("tau", 5.0 * mV).unwrap_err();
/// assert_eq!(error.to_string(), "`tau` of Leak is in second, but is given a value in volt");
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyModel {
    pub(crate) definition: Arc<Definition>,
    /// For each parameter, the value that the user gave it.
    pub(crate) given: Vec<Option<f64>>,
    /// For each entry of `pre:` and `post:`, the name of the neuron's variable that it is bound to.
    pub(crate) bound: Vec<String>,
    /// A macro's code for stepping by hand. Its type belongs to `stepping`, which lies above this
    /// module, and which therefore defines [`Self::of`] and [`Self::of_synapse`].
    pub(crate) by_hand: Option<&'static (dyn Any + Send + Sync)>,
}

impl AnyModel {
    /// A macro's model, with all that a network of either precision can need.
    pub(crate) fn in_both_precisions<M: Model>(model: M) -> Self {
        let kernel = |id| M::kernel(id, InBothPrecisions);
        let definition = Definition::of_macro(M::SPEC, Box::new(model), &kernel);
        definition.learn_all::<M>();
        Self::new(definition, model.given())
    }

    /// A macro's model, with no more compiled than a network of precision `R` is sure to need.
    pub(crate) fn in_precision<M: Compiled, R: Real>(model: M) -> Self {
        let kernel = |id| M::kernel(id, InPrecision::<R::Number>(PhantomData));
        Self::new(
            Definition::of_macro(M::SPEC, Box::new(model), &kernel),
            model.given(),
        )
    }

    /// A model that the compiler of text, or another library, has made.
    #[doc(hidden)]
    pub fn __of_program(program: Arc<dyn neuron_contract::Program>) -> Self {
        let given = vec![None; program.spec().parameters.len()];
        Self::new(Definition::of_program(program), &given)
    }

    fn new(definition: Definition, given: &[Option<f64>]) -> Self {
        let ports = definition.spec().ports.iter();
        Self {
            bound: ports.map(|port| port.name.to_owned()).collect(),
            definition: Arc::new(definition),
            given: given.to_vec(),
            by_hand: None,
        }
    }

    /// Binds each entry to the name that it has in a macro's value.
    pub(crate) fn bound_like<S: super::SynapseModel>(mut self, model: &S) -> Self {
        let name = |(port, binding): (&neuron_contract::PortSpec<'_>, &super::TypedBinding)| {
            let neuron = match port.side {
                Side::Pre => S::Pre::SPEC,
                Side::Post => S::Post::SPEC,
            };
            neuron.describe(binding.plain()).0.to_owned()
        };
        self.bound = S::SPEC
            .ports
            .iter()
            .zip(model.bindings())
            .map(name)
            .collect();
        self
    }

    pub(crate) fn spec(&self) -> &ModelSpec<'_> {
        self.definition.spec()
    }

    /// The name of the model.
    pub fn name(&self) -> &str {
        self.spec().name
    }

    /// Whether it is a model of synapses, and not of neurons.
    pub fn is_synapse(&self) -> bool {
        self.spec().is_synapse
    }

    /// Whether it uses random numbers.
    pub fn draws(&self) -> bool {
        self.spec().random
    }

    /// The same model with a parameter set. Those that are defined from it follow.
    ///
    /// # Errors
    /// If it has no such parameter, or the value has another unit.
    pub fn parameter(&self, name: &str, value: impl Into<AnyValue>) -> Result<Self> {
        let (value, mut model) = (value.into(), self.clone());
        model.given[find_parameter(self.spec(), self.name(), name, value)?] = Some(value.si);
        Ok(model)
    }

    /// The same synapse model with an entry of `pre:` or `post:` bound to a neuron's variable. Any
    /// other is bound to the variable of its own name. Where both sides have an entry `v`, write
    /// `v_pre` or `v_post`.
    ///
    /// # Errors
    /// If it has no such entry. The variable is looked for when the model is connected.
    pub fn bind(&self, entry: &str, variable: &str) -> Result<Self> {
        let ports = self.spec().ports;
        let spelt = |index: usize| format!("{}_{}", ports[index].name, ports[index].side.name());
        let mut plain = (0..ports.len()).filter(|&index| ports[index].name == entry);
        let found = (0..ports.len()).find(|&index| spelt(index) == entry);
        let index = found.or(plain.next().filter(|_| plain.next().is_none()));
        let index = index.ok_or_else(|| {
            let known: Vec<_> = (0..ports.len()).map(spelt).collect();
            let what = "entry of `pre:` or `post:`";
            unknown(self.name(), what, entry, known.iter().map(String::as_str))
        })?;
        let mut model = self.clone();
        variable.clone_into(&mut model.bound[index]);
        Ok(model)
    }
}

impl fmt::Debug for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(self.name());
        for (parameter, given) in self.spec().parameters.iter().zip(&self.given) {
            if let Some(value) = given {
                fields.field(parameter.name, value);
            }
        }
        fields.finish_non_exhaustive()
    }
}
