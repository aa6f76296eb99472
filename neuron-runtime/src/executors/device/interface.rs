//! What a back end has to do. The runtime describes one step as passes over arrays; the back end
//! knows nothing of populations, monitors or the order of a step.

use std::fmt::Debug;
use std::ops::Range;

use neuron_lanes::bulk::CountTable;

use crate::error::Result;
pub use neuron_contract::Format;
use neuron_contract::Ptx;

/// Something other than the CPU that can run a network, such as `neuron_cuda::Gpu`.
///
/// Give it to [`NetworkBuilder::backend`](crate::NetworkBuilder::backend). Only this project's
/// crates implement it.
pub trait Backend: Debug + Send + Sync + 'static {
    /// An empty device, for one network.
    #[doc(hidden)]
    fn open(&self) -> Result<Box<dyn Device>>;
}

/// The memory of one network, and the passes of its step.
pub trait Device: Send + Sync {
    /// A new array of zeros. The format is never `Bits`.
    fn allocate(&mut self, format: Format, len: usize) -> Result<Array>;
    /// Overwrites the elements from `first` on.
    fn write(&mut self, array: Array, first: usize, bytes: &[u8]) -> Result<()>;
    /// Copies out the elements from `first` on, once all steps are done.
    fn read(&mut self, array: Array, first: usize, bytes: &mut [u8]) -> Result<()>;
    /// Appends a pass to the step.
    fn add(&mut self, pass: Pass<'_>) -> Result<()>;
    /// Gets ready to run a batch of so many steps. Step `k` of it has the `k`th record of
    /// `width` [`Word`]s in `records`.
    fn prepare(&mut self, records: Array, width: usize, steps: usize) -> Result<()>;
    /// Starts the batch that was prepared last.
    fn run(&mut self, steps: usize) -> Result<()>;
}

/// An array on a device. Indices are held as `I32`, and read without a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    /// The device's name for it.
    pub id: usize,
    /// The type of its elements.
    pub format: Format,
}

/// The position of an `f64` in a step's record, which the host works out ahead.
#[derive(Clone, Copy, Debug)]
pub struct Word(pub usize);

impl Word {
    /// The number of the step.
    pub const STEP: Self = Self(0);
}

/// Recent events: a ring of rows, with one bit for each neuron in words of 32.
#[derive(Clone, Copy, Debug)]
pub struct Log {
    /// The rows. Those of steps before the first are empty.
    pub words: Array,
    /// The words in a row.
    pub width: usize,
    /// The number of rows, a power of two. A step has the row `step % depth`.
    pub depth: usize,
}

/// Runs statements on some members: neurons, synapses, or places in a sample.
#[derive(Debug)]
pub enum Pass<'a> {
    /// On members `0..len`, which do not disturb each other.
    Map {
        /// The number of members.
        len: usize,
        /// What runs.
        body: &'a [Statement],
        /// Arrays of `Bool` that then become this step's rows of logs.
        logged: &'a [(Array, Log)],
    },
    /// On the members of a list.
    Fold {
        /// The list.
        members: Owned<'a>,
        /// For each, the one step at which it runs. Without this, all run at every step.
        due: Option<&'a [u64]>,
        /// What runs.
        body: &'a [Statement],
    },
    /// On the synapses that an event reaches in this step: older events first, then by trigger.
    Deliver {
        /// The list of synapses, whose order settles ties.
        members: Owned<'a>,
        /// The events.
        log: Log,
        /// For each, the neuron whose events it gets.
        triggers: &'a [u32],
        /// For each, its delay in steps.
        delays: &'a [u32],
        /// What runs.
        body: &'a [Statement],
    },
}

/// A list in which the members of one owner must run one after another. Owners are independent.
#[derive(Clone, Copy, Debug)]
pub struct Owned<'a> {
    /// The members, in order.
    pub members: &'a [u32],
    /// The owner of each.
    pub owners: &'a [u32],
}

/// One thing that happens to a member.
#[derive(Clone, Debug)]
pub enum Statement {
    /// Stores a value, converted as by `as`.
    Store(Array, Index, Value),
    /// Adds a value to a real number.
    Add(Array, Index, Value),
    /// Runs the statements if the value is not zero.
    If(Value, Vec<Statement>),
    /// Calls a kernel, and then runs statements that may use [`Value::Output`].
    Call(Call, Vec<Statement>),
    /// `array[member] = fma(counts.draw(key, step, member), weight, array[member])`.
    #[allow(missing_docs, reason = "the formula explains them")]
    Drive {
        array: Array,
        counts: CountTable,
        key: u64,
        weight: f64,
    },
}

/// A position in an array.
#[derive(Clone, Debug)]
pub enum Index {
    /// Zero.
    First,
    /// The member.
    Member,
    /// Its owner.
    Owner,
    /// An element of an array of indices.
    Through(Array, Box<Index>),
    /// The member plus a word.
    Shifted(Word),
}

/// A number or a truth value.
#[derive(Clone, Debug)]
pub enum Value {
    /// An element of an array.
    Element(Array, Index),
    /// An index minus a constant.
    Position(Index, u32),
    /// A word of the step's record.
    Word(Word),
    /// A constant.
    Number(f64),
    /// What the innermost call has left in a slot.
    Output(usize),
    /// What a call leaves in a slot.
    Formula(Box<Call>, usize),
    /// Whether the member is in a range.
    Within(Range<u32>),
    /// Whether the member's real number is NaN or infinite.
    NotFinite(Array),
    /// Whether the size of the member's real number is below a bound.
    Smaller(Array, f64),
    /// Whether the member's step of the last spike is negative, or at least so many steps ago.
    Recovered(Array, f64),
}

/// A kernel with its arguments.
#[derive(Clone, Debug)]
pub struct Call {
    /// What messages call its model.
    pub model: String,
    /// Its code.
    pub ptx: &'static Ptx,
    /// The format of real numbers.
    pub real: Format,
    /// Its slots.
    pub slots: Vec<Argument>,
    /// The first of its uniforms.
    pub uniforms: Word,
    /// For each table, the four numbers that [`Ptx`] lists, and its values.
    pub tables: Vec<([f64; 4], Array)>,
    /// The random key.
    pub key: u64,
}

/// One slot of a call.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The type of its value.
    pub format: Format,
    /// Its value, unless the kernel never reads it.
    pub input: Option<Value>,
    /// Whether the kernel gives it a value.
    pub is_written: bool,
}
