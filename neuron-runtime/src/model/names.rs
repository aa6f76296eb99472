//! The typed names that a model offers as associated constants, such as `Lif::v`.

use std::fmt;
use std::marker::PhantomData;

use neuron_contract::Kernel;

use super::compiled::{Compiled, Formula, TypedBinding};
use super::{AsNeurons, SynapseModel};
use crate::units::Value;

macro_rules! typed_name {
    ($(#[$doc:meta])* $name:ident<$($parameter:ident),+>($inner:ty)) => {
        $(#[$doc])*
        pub struct $name<$($parameter),+>(pub(crate) $inner, PhantomData<fn() -> ($($parameter,)+)>);

        impl<$($parameter),+> Clone for $name<$($parameter),+> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($parameter),+> Copy for $name<$($parameter),+> {}

        impl<$($parameter),+> fmt::Debug for $name<$($parameter),+> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }
    };
    ($(#[$doc:meta])* $name:ident<$($parameter:ident),+>) => {
        typed_name!($(#[$doc])* $name<$($parameter),+>(usize));

        impl<$($parameter),+> $name<$($parameter),+> {
            #[doc(hidden)]
            pub const fn __at(position: usize) -> Self {
                Self(position, PhantomData)
            }
        }
    };
}

typed_name! {
    /// A variable that each neuron or synapse of model `M` stores, with values of type `T`.
    Variable<M, T>
}
typed_name! {
    /// A `(shared)` variable of model `M`: one value for a whole population or projection.
    Shared<M, T>
}
typed_name! {
    /// A `(linked)` variable of model `M`, which shows a variable of other neurons.
    Linked<M, T>
}
typed_name! {
    /// A table that the equations of model `M` read.
    TableName<M, T>
}
typed_name! {
    /// A custom event of the neuron model `M`.
    Event<M>
}
typed_name! {
    /// A pathway of the synapse model `M`: `on_pre`, `on_post` or one that it names.
    Pathway<M>
}
typed_name! {
    /// A value of model `M` that is worked out when it is read, and so cannot be set.
    Subexpression<M, T>(Formula)
}

macro_rules! as_neurons {
    ($($name:ident)+) => {$(
        impl<S: SynapseModel, T> $name<S, T> {
            /// The same name, for the handle that [`as_neurons`](crate::Network::as_neurons) gives.
            #[must_use]
            pub fn as_neurons(self) -> $name<AsNeurons<S>, T> {
                $name(self.0, PhantomData)
            }
        }
    )+};
}
as_neurons!(Variable Shared Subexpression);

impl<M, T> Subexpression<M, T> {
    #[doc(hidden)]
    pub const fn __of<K: Kernel>(index: usize) -> Self {
        Self(Formula::of::<K>(index), PhantomData)
    }
}

/// A name of model `M` that has values of type `T`: any variable or subexpression.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable or subexpression of `{M}` with the unit that is needed here",
    note = "name a variable of the model of these neurons or synapses, such as `Lif::v`; parameters do not count"
)]
pub trait Readable<M, T: Value>: Copy {
    #[doc(hidden)]
    fn __binding(self) -> TypedBinding;
}

impl<M, T: Value> Readable<M, T> for Variable<M, T> {
    fn __binding(self) -> TypedBinding {
        TypedBinding::Column(self.0)
    }
}

impl<M, T: Value> Readable<M, T> for Linked<M, T> {
    fn __binding(self) -> TypedBinding {
        TypedBinding::Column(self.0)
    }
}

impl<M, T: Value> Readable<M, T> for Shared<M, T> {
    fn __binding(self) -> TypedBinding {
        TypedBinding::Shared(self.0)
    }
}

impl<M, T: Value> Readable<M, T> for Subexpression<M, T> {
    fn __binding(self) -> TypedBinding {
        TypedBinding::Formula(self.0)
    }
}

/// A [`Variable`] of model `M` with values of type `T`. Anything else gets a message that says why
/// it will not do.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable that `{M}` stores, with the unit that is needed here",
    label = "expected a name such as `Lif::v`",
    note = "a parameter has one value for all: to give each neuron or synapse its own, declare it in `equations:`, as in `tau : second`",
    note = "a subexpression is worked out when it is read: use a variable that it comes from"
)]
pub trait StoredVariable<M, T: Value>: Readable<M, T> {
    #[doc(hidden)]
    fn __variable(self) -> Variable<M, T>;
}

#[diagnostic::do_not_recommend]
impl<M, T: Value> StoredVariable<M, T> for Variable<M, T> {
    fn __variable(self) -> Self {
        self
    }
}

/// What [`set`](crate::Network::set) can change in model `M`: a variable, shared or not, or a
/// parameter.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no variable or parameter of `{M}`",
    label = "expected a name such as `Lif::v`",
    note = "a name is written with its model and without quotes, and the model must be that of these neurons or synapses",
    note = "a subexpression is worked out when it is read: set a variable that it comes from"
)]
pub trait Settable<M, T: Value> {
    #[doc(hidden)]
    fn __target(&self) -> Target<'_, M, T>;
}

/// What a [`Settable`] is.
#[doc(hidden)]
pub enum Target<'a, M, T> {
    Variable(Variable<M, T>),
    Shared(Shared<M, T>),
    /// The setter of a parameter.
    Parameter(&'a dyn Fn(M, T) -> M),
}

#[diagnostic::do_not_recommend]
impl<M, T: Value> Settable<M, T> for Variable<M, T> {
    fn __target(&self) -> Target<'_, M, T> {
        Target::Variable(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<M, T: Value> Settable<M, T> for Shared<M, T> {
    fn __target(&self) -> Target<'_, M, T> {
        Target::Shared(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<M, T: Value, F: Fn(M, T) -> M> Settable<M, T> for F {
    fn __target(&self) -> Target<'_, M, T> {
        Target::Parameter(self)
    }
}

impl<M: Compiled, T> Variable<M, T> {
    /// The modeller's name for it.
    pub(crate) fn name(self) -> &'static str {
        M::SPEC.columns[self.0].name
    }
}
