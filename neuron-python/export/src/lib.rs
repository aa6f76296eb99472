//! Exports the models of a Rust crate as a module for the Python package `neuron_runtime`.
//!
//! The module holds only descriptions and kernels, which the package's own engine runs. They cross
//! with the layout of C, so the two may come from different versions of Rust. See [`python_module!`].

mod catalogue;
mod scalar;
mod wire;

/// Makes a `cdylib` the Python module `name`, with each of these models in both precisions.
///
/// The methods of a model that is generic over them follow it in brackets, the default first.
/// The folder `example` beside this crate's manifest is a whole project, which ends like this:
///
/// ```text
/// neuron_export::python_module! {
///     mod cortex {
///         neurons: [Lif, FitzHughNagumo [Rk4, Euler]],
///         synapses: [Kick],
///     }
/// }
/// ```
#[macro_export]
macro_rules! python_module {
    (mod $name:ident {
        $(neurons: [$($($neuron:ident)::+ $([$($neuron_method:ty),+])?),* $(,)?] $(,)?)?
        $(synapses: [$($($synapse:ident)::+ $([$($synapse_method:ty),+])?),* $(,)?] $(,)?)?
    }) => {
        $crate::__python_module! {
            $name
            $($({ [$($neuron)::+] [] $($($neuron_method,)+)? })*)?
            $($({
                [$($synapse)::+] [$crate::__private::AnyEnd, $crate::__private::AnyEnd,]
                $($($synapse_method,)+)?
            })*)?
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __python_module {
    (@add $models:ident { [$($model:tt)+] [$($ends:tt)*] }) => {
        $models.push($crate::__private::ExportedModel::of::<$($model)+<$($ends)*>>());
    };
    (@add $models:ident { $model:tt $ends:tt $($method:ty,)+ }) => {
        $($crate::__python_module!(@add_method $models $model $ends $method);)+
    };
    (@add_method $models:ident [$($model:tt)+] [$($ends:tt)*] $method:ty) => {
        $crate::__python_module!(@add $models { [$($model)+] [$($ends)* $method] });
    };
    ($name:ident $($model:tt)*) => {
        const _: () = {
            use $crate::__private::pyo3::{Bound, PyResult, pymodule, types::PyModule};

            #[pymodule(crate = "neuron_export::__private::pyo3")]
            fn $name(module: &Bound<'_, PyModule>) -> PyResult<()> {
                let mut models = ::std::vec::Vec::new();
                $($crate::__python_module!(@add models $model);)*
                $crate::__private::offer(module, models)
            }
        };
    };
}

/// For the macro and the package. It is no part of the API.
#[doc(hidden)]
pub mod __private {
    /// A synapse's kernels are the same between any neurons.
    pub use neuron_runtime::SpikeSource as AnyEnd;
    pub use pyo3;

    pub use crate::catalogue::{ExportedModel, accept, offer};
}
