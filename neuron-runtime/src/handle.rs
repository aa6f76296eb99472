//! The small `Copy` handles by which a program names the parts of a network.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, Index, RangeBounds};

use crate::model::{AnyModel, AnyValue, Model, NeuronModel, SynapseModel};

/// An object's network, and its position in that network's list of such objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id {
    pub(crate) network: u64,
    pub(crate) index: usize,
    /// For some members of a population or projection, where the network keeps their list.
    pub(crate) selection: Option<usize>,
}

/// A range of a population as the user asked for it. It is checked when it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NeuronRange {
    pub(crate) id: Id,
    pub(crate) start: usize,
    pub(crate) len: usize,
    /// The start, end and parent's length of a slice that did not fit.
    pub(crate) misfit: Option<[usize; 3]>,
}

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident<$parameter:ident>($inner:ty)) => {
        $(#[$doc])*
        pub struct $name<$parameter>(pub(crate) $inner, PhantomData<fn() -> $parameter>);

        impl<$parameter> $name<$parameter> {
            pub(crate) fn new(inner: $inner) -> Self {
                Self(inner, PhantomData)
            }
        }

        impl<$parameter> Clone for $name<$parameter> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$parameter> Copy for $name<$parameter> {}

        impl<$parameter> PartialEq for $name<$parameter> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<$parameter> Eq for $name<$parameter> {}

        impl<$parameter> std::hash::Hash for $name<$parameter> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }

        impl<$parameter> fmt::Debug for $name<$parameter> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }
    };
}

handle! {
    /// Neurons of model `M`: a whole population, a slice of one, or a
    /// [selection](crate::Network::select).
    ///
    /// ```
    /// # use neuron_runtime::prelude::*;
    /// # let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add_spike_source(10, [])?;
    /// let inhibitory = cells.slice(8..);
    /// assert_eq!(inhibitory.len(), 2);
    /// assert_eq!(inhibitory.slice(1..), cells.slice(9..));
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    Population<M>(NeuronRange)
}
handle! {
    /// The synapses of model `S` that one call of [`connect`](crate::Network::connect) made, or a
    /// [selection](crate::Network::select) of them.
    Projection<S>(Id)
}
handle! {
    /// A monitor. Index the network with it to see what was recorded: `net[spikes]`.
    Monitor<K>(Id)
}
handle! {
    /// Poisson input to a variable with values of type `T`.
    Drive<T>(Id)
}

impl<M> Population<M> {
    /// The number of neurons.
    pub fn len(self) -> usize {
        self.0.len
    }

    /// Whether there are no neurons.
    pub fn is_empty(self) -> bool {
        self.0.len == 0
    }

    /// Some of these neurons. Indices in and out of a slice count from its start. A slice of a
    /// selection is a shorter selection.
    ///
    /// A range that does not fit gives an error where the slice is used.
    #[must_use]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.0.len,
        };
        Self::new(if start <= end && end <= self.0.len {
            NeuronRange {
                start: self.0.start + start,
                len: end - start,
                ..self.0
            }
        } else {
            NeuronRange {
                len: 0,
                misfit: self.0.misfit.or(Some([start, end, self.0.len])),
                ..self.0
            }
        })
    }
}

/// Nothing implements it, so that `cells[..10]` gets this message.
#[diagnostic::on_unimplemented(
    message = "neurons are not indexed with brackets",
    label = "write `cells.slice(..10)`, or `net.select(cells, [2, 7])?` for a list"
)]
pub trait Bracketed {}

#[doc(hidden)]
impl<M, I> Index<I> for Population<M>
where
    Self: Bracketed,
{
    type Output = Self;

    fn index(&self, _: I) -> &Self {
        self
    }
}

/// Neurons whose model is not known when the program is compiled.
pub type AnyPopulation = Population<AnyModel>;
/// Synapses whose model is not known when the program is compiled.
pub type AnyProjection = Projection<AnyModel>;
/// Poisson input whose unit is not known when the program is compiled.
pub type AnyDrive = Drive<AnyValue>;

/// An [`AnyPopulation`] or an [`AnyProjection`]. Both convert into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AnyGroup {
    /// A population or a slice.
    Neurons(AnyPopulation),
    /// A projection.
    Synapses(AnyProjection),
}

impl AnyGroup {
    /// The neurons, if it is some.
    pub fn neurons(self) -> Option<AnyPopulation> {
        match self {
            Self::Neurons(neurons) => Some(neurons),
            Self::Synapses(_) => None,
        }
    }

    /// The synapses, if it is some.
    pub fn synapses(self) -> Option<AnyProjection> {
        match self {
            Self::Neurons(_) => None,
            Self::Synapses(synapses) => Some(synapses),
        }
    }

    pub(crate) fn id(self) -> Id {
        match self {
            Self::Neurons(neurons) => neurons.0.id,
            Self::Synapses(synapses) => synapses.0,
        }
    }
}

impl From<AnyPopulation> for AnyGroup {
    fn from(neurons: AnyPopulation) -> Self {
        Self::Neurons(neurons)
    }
}

impl From<AnyProjection> for AnyGroup {
    fn from(synapses: AnyProjection) -> Self {
        Self::Synapses(synapses)
    }
}

impl<M> Population<M> {
    pub(crate) fn untyped(self) -> AnyPopulation {
        Population::new(self.0)
    }
}

impl<S> Projection<S> {
    pub(crate) fn untyped(self) -> AnyProjection {
        Projection::new(self.0)
    }
}

/// A [`Population`] or a [`Projection`]: what has variables that can be set, read and recorded.
#[expect(private_bounds, reason = "the trait is sealed")]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither neurons nor synapses",
    note = "pass the handle that `net.add(..)?` or `net.connect(..)?` has given, by value and with its `?`"
)]
pub trait Group: Copy + Sealed {
    /// Its model.
    type Model: Model;
    /// What a closure is told of a member: a neuron's index, or a synapse's source and target.
    type Index;

    #[doc(hidden)]
    fn __index(i: usize, j: usize) -> Self::Index;
}

/// What the runtime needs of a [`Group`].
pub(crate) trait Sealed {
    /// The handle without its type.
    fn erased(self) -> AnyGroup;
    /// A handle of the same type for other members of the same object.
    fn like(self, other: AnyGroup) -> Self;
}

impl<M> Sealed for Population<M> {
    fn erased(self) -> AnyGroup {
        self.untyped().into()
    }

    fn like(self, other: AnyGroup) -> Self {
        Self::new(other.neurons().expect("the object is a population").0)
    }
}

impl<S> Sealed for Projection<S> {
    fn erased(self) -> AnyGroup {
        self.untyped().into()
    }

    fn like(self, other: AnyGroup) -> Self {
        Self::new(other.synapses().expect("the object is a projection").0)
    }
}

impl<M: NeuronModel> Group for Population<M> {
    type Model = M;
    type Index = usize;

    fn __index(i: usize, _: usize) -> usize {
        i
    }
}

impl<S: SynapseModel> Group for Projection<S> {
    type Model = S;
    type Index = (usize, usize);

    fn __index(i: usize, j: usize) -> (usize, usize) {
        (i, j)
    }
}

/// An [`AnyPopulation`], an [`AnyProjection`] or an [`AnyGroup`], for calls that give the same kind
/// of handle back.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait AnyHandle: Copy + Sealed {}

impl AnyHandle for AnyPopulation {}
impl AnyHandle for AnyProjection {}
impl AnyHandle for AnyGroup {}

impl Sealed for AnyGroup {
    fn erased(self) -> AnyGroup {
        self
    }

    fn like(self, other: AnyGroup) -> Self {
        other
    }
}
