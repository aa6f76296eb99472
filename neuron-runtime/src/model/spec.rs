//! What the macros tell the runtime about a model: its columns, and which kernel does what.
//!
//! Every kernel has one shape: a straight-line map over equally long columns. The runtime does all
//! gathering, scattering and ordering, so it needs no code that depends on a model.

use crate::table::TableData;

/// How a column is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The precision of the network.
    Real,
    /// `f64` in any network. Counts of steps are kept this way, which is exact up to 2^53.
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
    /// A `(linked)` variable: the runtime copies it in before each kernel that reads it.
    Linked,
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
    /// Bits: the neurons at which an event's condition holds in this step.
    Fired,
}

/// One stored column of a model, or one `(shared)` value.
#[derive(Debug)]
pub struct ColumnSpec {
    /// The modeller's name. Names that the compiler makes up start with `_`.
    pub name: &'static str,
    /// The SI unit as the modeller would write it: `volt`, `amp/meter**2`, `1`.
    pub unit: &'static str,
    /// Its storage. Shared values are all held as `f64`, whatever their kind.
    pub kind: Kind,
    /// Who writes it.
    pub role: Role,
    /// `(unless refractory)`: the runtime drops input to it while the neuron is refractory.
    pub frozen_when_refractory: bool,
}

impl ColumnSpec {
    /// Whether it is a variable or constant that holds real numbers, times included.
    pub(crate) fn is_number_of_modeller(&self) -> bool {
        matches!(self.kind, Kind::Real | Kind::Wide)
            && matches!(self.role, Role::Variable | Role::Constant)
    }
}

/// A parameter or a table.
#[derive(Debug)]
pub struct NamedSpec {
    /// The modeller's name.
    pub name: &'static str,
    /// The SI unit.
    pub unit: &'static str,
}

/// A table of time, or of time and neuron.
#[derive(Debug)]
pub struct TableSpec {
    /// The modeller's name.
    pub name: &'static str,
    /// Whether it takes an index after the time.
    pub indexed: bool,
    /// Whether that is anywhere plain `i`, and plain `j`.
    pub read_at: [bool; 2],
}

/// One end of a synapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The source.
    Pre,
    /// The target.
    Post,
}

/// An entry of `pre:` or `post:`.
#[derive(Debug)]
pub struct PortSpec {
    /// The name without `_pre` or `_post`.
    pub name: &'static str,
    /// The neuron that it belongs to.
    pub side: Side,
    /// Real, Wide, Int or Bool.
    pub kind: Kind,
}

/// Where the values of a kernel's column come from, or go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A column of the model, by its position in [`ModelSpec::columns`].
    Own(usize),
    /// The neuron variable bound to an entry of [`ModelSpec::ports`].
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
    /// Wide: the step of each lane's event. See [`PathwaySpec::deferrable`].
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
    /// Real and Wide ports only: stores an increment, which the runtime adds to the neuron's variable. The
    /// compiler uses it for `(summed)`, and where one `+=` or `-=` is the only use of the port.
    Add,
}

/// One column as a kernel sees it. A place has at most one slot in a kernel.
#[derive(Debug)]
pub struct Slot {
    /// Where it lives.
    pub place: Place,
    /// How it is stored.
    pub kind: Kind,
    /// What the kernel does with it.
    pub access: Access,
    /// Ports only: the other ports that the statements write before they read this one. The
    /// runtime refuses a binding under which such a write would have changed it.
    pub read_after: &'static [usize],
}

/// What scalar code may read. All scalar code computes in `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Env<'a> {
    /// In the order of [`ModelSpec::parameters`].
    pub parameters: &'a [f64],
    /// In the order of [`ModelSpec::shared`].
    pub shared: &'a [f64],
    /// In the order of [`ModelSpec::tables`].
    pub tables: &'a [TableData],
    /// The time step in seconds.
    pub dt: f64,
    /// The current step.
    pub step: u64,
    /// `N`: the number of neurons or synapses.
    pub size: f64,
    /// `N_pre`.
    pub pre_size: f64,
    /// `N_post`.
    pub post_size: f64,
    /// The object's random key. Call sites are numbered across the whole model.
    pub key: u64,
}

/// Scalar code that fills or changes a list of values.
pub type ScalarFn = fn(&Env<'_>, &mut [f64]);

/// The interface of one kernel.
#[derive(Debug)]
pub struct KernelSpec {
    /// Its columns.
    pub slots: &'static [Slot],
    /// Whether it runs on chosen lanes only. True for resets, event statements and every kernel of
    /// a synapse model. The frame applies the mask; the generated code is the same either way.
    pub masked: bool,
    /// How many values `per_run` and `per_step` share with the kernel. Booleans are 0 or 1.
    pub uniforms: usize,
    /// Fills the uniforms that depend on parameters, `dt`, sizes and constant shared values.
    pub per_run: ScalarFn,
    /// Fills the others, which depend on time, tables or shared variables.
    pub per_step: Option<ScalarFn>,
    /// A rough count of vector operations, for choosing the number of threads.
    pub cost: u32,
    /// Whether the constant `inf` can reach a value that it stores.
    pub stores_infinity: bool,
}

/// The position of a kernel in [`ModelSpec::kernels`].
pub type KernelId = usize;

/// Statements that may write shared values, and then columns.
#[derive(Debug)]
pub struct Statements {
    /// Runs first. The list starts as a copy of `Env::shared`, and then replaces it.
    pub shared: Option<ScalarFn>,
    /// Runs second, and sees the new shared values.
    pub kernel: Option<KernelId>,
}

/// Statements that run at an interval.
#[derive(Debug)]
pub struct RegularSpec {
    /// The interval in seconds.
    pub interval: fn(&Env<'_>) -> f64,
    /// What runs.
    pub statements: Statements,
}

/// How `not_refractory` is set again after a spike.
#[derive(Debug)]
pub enum Refractory {
    /// There is no refractoriness, and no column for it.
    None,
    /// By the runtime, before `update`, after this many seconds: the same for all and a whole run.
    Period(fn(&Env<'_>) -> f64),
    /// By the `update` kernel.
    Computed,
}

/// The threshold, under the name `spike`, or a custom event.
#[derive(Debug)]
pub struct EventSpec {
    /// The modeller's name.
    pub name: &'static str,
    /// Its column, of role [`Role::Fired`]. A spike's bit is never set while refractory.
    pub fired: usize,
    /// The reset, or the event's statements.
    pub statements: Option<KernelId>,
}

/// What a pathway adds to a port, when no kernel is needed to work it out.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    /// A uniform of the pathway's kernel that `per_run` fills.
    Uniform(usize),
    /// A Real column of the synapse.
    Column(usize),
    /// Minus a Real column of the synapse.
    NegatedColumn(usize),
}

/// `on_pre`, `on_post` or a named pathway.
#[derive(Debug)]
pub struct PathwaySpec {
    /// `on_pre`, `on_post` or the modeller's name.
    pub name: &'static str,
    /// The side whose event triggers it.
    pub side: Side,
    /// The name of that event.
    pub event: &'static str,
    /// Brings event-driven variables up to date, then runs the statements.
    pub kernel: KernelId,
    /// Not empty if all that the kernel does is to add these amounts to these target-side ports.
    pub plain_adds: &'static [(usize, Amount)],
    /// The kernel is triggered by the target, has no slots but `Own`, `I`, `J` and `EventStep`,
    /// has no `per_step`, draws nothing, and takes the time from `EventStep` alone. The runtime may
    /// then put off an event until the synapse is next used.
    pub deferrable: bool,
}

/// All that the runtime knows of a model. What does not apply is empty.
#[derive(Debug)]
pub struct ModelSpec {
    /// The name of the struct.
    pub name: &'static str,
    /// The name of the integration method in use.
    pub method: &'static str,
    /// The model in a normal form that ignores layout, comments, defaults and how it was spelt
    /// (tokens or text), one definition or statement a line. Checkpoints compare it.
    pub definition: &'static str,
    /// The optimised update step as C statements.
    pub listing: &'static str,
    /// Whether it draws random numbers.
    pub random: bool,
    /// Its parameters.
    pub parameters: &'static [NamedSpec],
    /// Fills in every parameter: the value given, or else its default, worked out from the others.
    pub resolve: fn(given: &[Option<f64>], values: &mut [f64]),
    /// Its tables.
    pub tables: &'static [TableSpec],
    /// Its columns. Each starts at zero, but for `LastSpike`, `NotRefractory` and `LastUpdate`.
    pub columns: &'static [ColumnSpec],
    /// Its shared values.
    pub shared: &'static [ColumnSpec],
    /// The entries of `pre:`, then those of `post:`.
    pub ports: &'static [PortSpec],
    /// The kernels that the other fields refer to.
    pub kernels: &'static [&'static KernelSpec],
    /// `initial:`.
    pub initial: Statements,
    /// Neurons only: fills the `Derived` columns, whenever a value that they depend on was set.
    pub derive: Option<KernelId>,
    /// Stores the `(constant over dt)` subexpressions.
    pub hold: Statements,
    /// `regularly:`.
    pub regular: &'static [RegularSpec],
    /// Synapses only: the terms of the `(summed)` variables, as `Add` slots.
    pub summed: Option<KernelId>,
    /// One step of the equations (a synapse's clock-driven ones), and then the events' conditions.
    pub update: Option<KernelId>,
    /// The events' conditions, in place of `update`, where they read a `(linked)` variable.
    pub detect: Option<KernelId>,
    /// Neurons only.
    pub refractory: Refractory,
    /// Neurons only. The spike, if there is a threshold, comes first.
    pub events: &'static [EventSpec],
    /// Synapses only. Those of the source come first, `on_pre` leading; `on_post` leads the rest.
    pub pathways: &'static [PathwaySpec],
}

impl ModelSpec {
    /// The real columns that the equations advance.
    #[inline(always)]
    pub(crate) fn integrated(&self) -> impl Iterator<Item = usize> + use<> {
        let slots = self
            .update
            .map_or(&[][..], |kernel| self.kernels[kernel].slots);
        slots.iter().filter_map(Slot::written_real)
    }
}

impl Slot {
    /// The model's own column of real numbers, times included, that it writes, if it does.
    #[inline(always)]
    pub(crate) fn written_real(&self) -> Option<usize> {
        match (self.place, self.kind, self.access) {
            (Place::Own(column), Kind::Real | Kind::Wide, Access::Write) => Some(column),
            _ => None,
        }
    }
}
