//! Columns: how they are stored, who writes them, and how a kernel sees them.

/// Neurons are owned, padded and masked in groups of this many: one word of bits.
pub const GROUP: usize = 64;

/// How a column is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The precision of the network.
    Real,
    /// `f64` in any network. Times are kept this way, and counts of steps, which are exact up to 2^53.
    Wide,
    /// `i32`. Kernels compute with it in wide lanes.
    Int,
    /// One byte, 0 or 1.
    Bool,
    /// One bit.
    Bits,
}

/// Who gives a column its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A variable of the modeller's, `(constant over dt)` subexpressions included.
    Variable,
    /// A `(constant)` variable: only the user sets it.
    Constant,
    /// A `(linked)` variable: the runtime copies it in before each kernel that reads it, and back
    /// after one that writes it.
    Linked,
    /// Int: one more than the neuron to which a synapse's linked variable leads, or 0 if it has none.
    LinkIndex,
    /// A value that the `derive` kernel works out once per neuron and run.
    Derived,
    /// Wide: the step of the last spike. The runtime writes it after the `update` kernel.
    LastSpike,
    /// Bits: `not_refractory`. The runtime clears the bit of a neuron that spikes.
    NotRefractory,
    /// Wide: the step of a synapse's last event. The runtime sets it when the synapse is made.
    LastUpdate,
    /// Int: `N_incoming`. The runtime counts anew whenever the synapses change.
    Incoming,
    /// Int: `N_outgoing`, likewise.
    Outgoing,
    /// Int: `multisynaptic_index`, likewise.
    Multisynaptic,
    /// Wide: `delay`, that of the first pathway in seconds. The runtime keeps it up to date.
    Delay,
    /// Wide: the part of `dt` that substeps have covered. See [`ModelSpec::progress`](crate::ModelSpec::progress).
    Progress,
    /// Bits: the neurons at which an event's condition holds in this step.
    Fired,
}

/// One end of a synapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// The source.
    Pre,
    /// The target.
    Post,
}

impl Side {
    /// `pre` or `post`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pre => "pre",
            Self::Post => "post",
        }
    }
}

/// Where the values of a kernel's column come from, or go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    /// A column of the model, by its position in [`ModelSpec::columns`](crate::ModelSpec::columns).
    Own(usize),
    /// The neuron variable bound to an entry of [`ModelSpec::ports`](crate::ModelSpec::ports).
    Port(usize),
    /// Bits: whether a write to this port takes effect, which it does not while refractory. The
    /// runtime drops such writes itself; a kernel needs this only to read back what it wrote.
    PortOpen(usize),
    /// Int: `i`, the index of the neuron, or of a synapse's source within its slice.
    I,
    /// Int: `j`, the index of a synapse's target within its slice.
    J,
    /// Int: how many earlier synapses join the same pair. With `I` and `J` it keys random draws.
    Twin,
    /// Wide: the step of each lane's event. See [`PathwaySpec::deferrable`](crate::PathwaySpec::deferrable).
    EventStep,
    /// The result of a subexpression's kernel.
    Output,
}

/// What a kernel does with a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Loads only.
    Read,
    /// Stores, and may load.
    Write,
    /// Ports only: stores an increment, which the runtime adds to the neuron's variable. The compiler
    /// uses it for `(summed)`, and where one `+=` or `-=` is the only use of a Real or Wide port.
    Add,
}

/// One column as a kernel sees it. A place has at most one slot in a kernel.
#[derive(Clone, Copy, Debug)]
pub struct Slot<'a> {
    /// Where it lives.
    pub place: Place,
    /// How it is stored.
    pub kind: Kind,
    /// What the kernel does with it.
    pub access: Access,
    /// Ports only: the other ports that the statements write before they read this one. If such a
    /// write changes it, the runtime has to supply the new value.
    pub read_after: &'a [usize],
    /// Ports only: the other ports that they write after they have read this one.
    pub read_before: &'a [usize],
}

impl Slot<'_> {
    /// The model's own column of real numbers, times included, that it writes, if it does.
    #[inline(always)]
    pub fn written_real(&self) -> Option<usize> {
        match (self.place, self.kind, self.access) {
            (Place::Own(column), Kind::Real | Kind::Wide, Access::Write) => Some(column),
            _ => None,
        }
    }
}

/// The precision of a network as a value, so that all but the kernels is compiled only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    /// `f32`.
    Single,
    /// `f64`.
    Double,
}

impl Precision {
    /// How a column of this kind is stored.
    #[inline(always)]
    pub const fn format(self, kind: Kind) -> Format {
        match (kind, self) {
            (Kind::Real, Self::Single) => Format::F32,
            (Kind::Real | Kind::Wide, _) => Format::F64,
            (Kind::Int, _) => Format::I32,
            (Kind::Bool, _) => Format::Bool,
            (Kind::Bits, _) => Format::Bits,
        }
    }
}

/// The type of a column's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "named after the types")]
pub enum Format {
    F32,
    F64,
    I32,
    Bool,
    Bits,
}

impl Format {
    /// The bytes that `len` elements take, rounded down.
    #[inline(always)]
    pub const fn bytes(self, len: usize) -> usize {
        // The arms give only the width, so that the `match` compiles to a lookup and not to a branch.
        let bits = match self {
            Self::F32 | Self::I32 => 32,
            Self::F64 => 64,
            Self::Bool => 8,
            Self::Bits => 1,
        };
        (len as u64 * bits / 8) as usize
    }
}
