//! The model of a *proxy*: a population that has a neuron for each synapse of a projection.
//!
//! Other synapses and links reach the projection through it. It has a column for each value that the
//! synapses can be asked for. The engine copies a value in before it is read, and back once it has
//! been written.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use neuron_contract::foreign::ForeignKernels;
use neuron_contract::{
    Binding, ColumnSpec, Demand, KernelId, ModelSpec, Precision, Program, Role, Runner, Visitor,
};
use neuron_lanes::Isa;
use self_cell::self_cell;

use super::{AnyModel, Compiled, Definition, NeuronModel, SynapseModel};

/// The synapses of model `S`, as the sources or targets of other synapses: see
/// [`as_neurons`](crate::Network::as_neurons).
pub struct AsNeurons<S>(PhantomData<fn() -> S>);

impl<S> Clone for AsNeurons<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for AsNeurons<S> {}

impl<S: SynapseModel> fmt::Debug for AsNeurons<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AsNeurons").field(&S::SPEC.name).finish()
    }
}

impl<S: SynapseModel> NeuronModel for AsNeurons<S> {}

// No value of it can be made, so only its names are ever used.
impl<S: SynapseModel> Compiled for AsNeurons<S> {
    const SPEC: &'static ModelSpec<'static> = S::SPEC;
    type Cells = S::Cells;
    const ZEROS: S::Cells = S::ZEROS;

    fn kernel<V: Visitor>(_: usize, _: V) -> Option<V::Output> {
        None
    }

    fn formula<V: Visitor>(index: usize, visitor: V) -> Option<V::Output> {
        S::formula(index, visitor)
    }

    fn given(&self) -> &[Option<f64>] {
        &[]
    }

    fn given_mut(&mut self) -> &mut [Option<f64>] {
        &mut []
    }
}

type ColumnList<'a> = Vec<ColumnSpec<'a>>;

self_cell!(
    struct Columns {
        owner: Arc<Definition>,
        #[covariant]
        dependent: ColumnList,
    }
);

self_cell!(
    struct Proxy {
        owner: Columns,
        #[covariant]
        dependent: ModelSpec,
    }
);

impl AnyModel {
    /// The model of a proxy for these synapses. Its columns are in the order of their `names`.
    pub(crate) fn proxy_for(synapses: Arc<Definition>) -> Self {
        let columns = Columns::new(synapses, |synapses| {
            let spec = synapses.spec();
            let column = |(_, binding): (&str, Binding)| {
                let (name, unit, kind) = spec.describe(binding);
                ColumnSpec {
                    name,
                    unit,
                    kind,
                    role: Role::Variable,
                    frozen_when_refractory: false,
                }
            };
            spec.names().map(column).collect()
        });
        let proxy = Proxy::new(columns, |columns| ModelSpec {
            name: columns.borrow_owner().spec().name,
            columns: columns.borrow_dependent(),
            ..ModelSpec::EMPTY
        });
        Self::__of_program(Arc::new(proxy))
    }
}

impl Program for Proxy {
    fn spec(&self) -> &ModelSpec<'_> {
        self.borrow_dependent()
    }

    fn runner(&self, _: KernelId, _: Precision, _: Isa) -> Box<dyn Runner> {
        unreachable!("a proxy has no kernels")
    }

    fn machine_code(
        &self,
        _: Precision,
        _: Isa,
        _: Demand,
    ) -> Result<Option<ForeignKernels>, String> {
        Ok(Some(&[]))
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Proxy").field(&self.spec().name).finish()
    }
}
