//! The description of a model: its names and columns, and which kernel does what.

use crate::column::{Access, Kind, Place, Role, Side, Slot};
use crate::scalar::{Env, ScalarCode};

/// An SI unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit<'a> {
    /// As the modeller would write it: `volt`, `amp/meter**2`, `1`.
    pub name: &'a str,
    /// The exponents of meter, kilogram, second, amp, kelvin, mole and candle.
    pub exponents: [f64; 7],
}

/// One stored column of a model, or one `(shared)` value.
#[derive(Debug)]
pub struct ColumnSpec<'a> {
    /// The modeller's name. Names that the compiler makes up start with `_`.
    pub name: &'a str,
    /// Its unit.
    pub unit: Unit<'a>,
    /// Its storage. Shared values are all held as `f64`, whatever their kind.
    pub kind: Kind,
    /// Who writes it.
    pub role: Role,
    /// `(unless refractory)`: the runtime drops input to it while the neuron is refractory.
    pub frozen_when_refractory: bool,
}

impl ColumnSpec<'_> {
    /// Whether it is a variable or constant that holds real numbers, times included.
    #[inline(always)]
    pub fn is_real_variable(&self) -> bool {
        matches!(self.kind, Kind::Real | Kind::Wide)
            && matches!(self.role, Role::Variable | Role::Constant)
    }
}

/// A parameter.
#[derive(Debug)]
pub struct ParameterSpec<'a> {
    /// The modeller's name.
    pub name: &'a str,
    /// Its unit.
    pub unit: Unit<'a>,
    /// Whether it is a truth value, held as 0 or 1.
    pub is_boolean: bool,
    /// Gives its default, from the parameters before it.
    pub default: ScalarCode<'a>,
}

/// A table of time, or of time and neuron.
#[derive(Debug)]
pub struct TableSpec<'a> {
    /// The modeller's name.
    pub name: &'a str,
    /// The unit of its values.
    pub unit: Unit<'a>,
    /// Whether it takes an index after the time.
    pub indexed: bool,
    /// Whether that index is anywhere plain `i`, and plain `j`.
    pub read_at: [bool; 2],
}

/// An entry of `pre:` or `post:`.
#[derive(Debug)]
pub struct PortSpec<'a> {
    /// The name without `_pre` or `_post`.
    pub name: &'a str,
    /// Its unit.
    pub unit: Unit<'a>,
    /// The neuron that it belongs to.
    pub side: Side,
    /// Real, Wide, Int or Bool.
    pub kind: Kind,
    /// Whether the model writes to it, so that it has to be bound to a stored variable.
    pub is_written: bool,
}

/// A value that is worked out when it is read: a subexpression, or a name such as `lastspike`.
#[derive(Debug)]
pub struct FormulaSpec<'a> {
    /// The modeller's name.
    pub name: &'a str,
    /// Its unit.
    pub unit: Unit<'a>,
    /// The kind of its result.
    pub kind: Kind,
    /// Its kernel, which has one slot at [`Place::Output`].
    pub kernel: &'a KernelSpec<'a>,
    /// The model's own columns that it depends on. A kernel that formulas share loads more.
    pub columns: &'a [usize],
}

/// What a name of a model stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// An entry of [`ModelSpec::columns`].
    Column(usize),
    /// An entry of [`ModelSpec::shared`].
    Shared(usize),
    /// An entry of [`ModelSpec::formulas`].
    Formula(usize),
}

/// The interface of one kernel.
#[derive(Debug)]
pub struct KernelSpec<'a> {
    /// Its columns.
    pub slots: &'a [Slot<'a>],
    /// Whether it runs on chosen lanes only. True for resets, event statements and every kernel of
    /// a synapse model. The frame applies the mask; the generated code is the same either way.
    pub masked: bool,
    /// How many values `per_run` and `per_step` share with the kernel. Booleans are 0 or 1.
    pub uniforms: usize,
    /// Fills the uniforms that depend on parameters, `dt`, sizes and constant shared values.
    pub per_run: ScalarCode<'a>,
    /// Fills the others, which depend on time, tables or shared variables.
    pub per_step: Option<ScalarCode<'a>>,
    /// A rough count of vector operations, for choosing the number of threads.
    pub cost: u32,
    /// Whether the constant `inf` can reach a value that it stores.
    pub stores_infinity: bool,
}

impl KernelSpec<'_> {
    /// The columns of its own model that it reads or writes.
    pub fn own_columns(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().filter_map(|slot| match slot.place {
            Place::Own(column) => Some(column),
            _ => None,
        })
    }

    /// Whether it stores anything at a place.
    #[inline(always)]
    pub fn writes(&self, place: Place) -> bool {
        (self.slots.iter()).any(|slot| slot.place == place && slot.access != Access::Read)
    }
}

/// The number of a kernel in its model: [`ModelSpec::kernels`] come first, and then the formulas.
pub type KernelId = usize;

/// Statements that may write shared values, and then columns.
#[derive(Debug)]
pub struct Statements<'a> {
    /// Runs first. The list starts as a copy of [`Env::shared`], and then replaces it.
    pub shared: Option<ScalarCode<'a>>,
    /// Runs second, and sees the new shared values.
    pub kernel: Option<KernelId>,
}

/// Statements that run at an interval.
#[derive(Debug)]
pub struct RegularSpec<'a> {
    /// Gives the interval in seconds.
    pub interval: ScalarCode<'a>,
    /// What runs.
    pub statements: Statements<'a>,
}

/// How `not_refractory` is set again after a spike.
#[derive(Debug)]
pub enum Refractory<'a> {
    /// There is no refractoriness, and no column for it.
    None,
    /// By the runtime, before `update`, after this many seconds: the same for all and a whole run.
    Period(ScalarCode<'a>),
    /// By the `update` kernel.
    Computed,
}

/// The threshold, under the name `spike`, or a custom event.
#[derive(Debug)]
pub struct EventSpec<'a> {
    /// The modeller's name.
    pub name: &'a str,
    /// Its column, of role [`Role::Fired`]. A spike's bit is never set while refractory.
    pub fired: usize,
    /// Tests its condition alone, where the test within the update does not serve.
    pub condition: KernelId,
    /// The reset, or the event's statements.
    pub statements: Option<KernelId>,
}

/// What a pathway adds to a port, when no kernel is needed to work it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
pub struct PathwaySpec<'a> {
    /// `on_pre`, `on_post` or the modeller's name.
    pub name: &'a str,
    /// The side whose event triggers it.
    pub side: Side,
    /// The name of that event.
    pub event: &'a str,
    /// Brings event-driven variables up to date, then runs the statements.
    pub kernel: KernelId,
    /// Not empty if all that the kernel does is to add these amounts to these target-side ports.
    pub plain_adds: &'a [(usize, Amount)],
    /// The kernel is triggered by the target, has no slots but `Own`, `I`, `J` and `EventStep`,
    /// has no `per_step`, draws nothing, and takes the time from `EventStep` alone. The runtime may
    /// then put off an event until the synapse is next used.
    pub deferrable: bool,
}

/// All that the runtime knows of a model. What does not apply is empty.
#[derive(Debug)]
pub struct ModelSpec<'a> {
    /// The name of the model.
    pub name: &'a str,
    /// Whether it is a model of synapses, and not of neurons.
    pub is_synapse: bool,
    /// The name of the integration method in use.
    pub method: &'a str,
    /// The model in a normal form that ignores layout, comments, defaults and how it was spelt
    /// (tokens or text), one definition or statement a line. Checkpoints compare it.
    pub definition: &'a str,
    /// The optimised update step as C statements.
    pub listing: &'a str,
    /// Whether it draws random numbers.
    pub random: bool,
    /// Its parameters.
    pub parameters: &'a [ParameterSpec<'a>],
    /// Its tables.
    pub tables: &'a [TableSpec<'a>],
    /// Its columns. Each starts at zero, but for `LastSpike`, `NotRefractory` and `LastUpdate`.
    pub columns: &'a [ColumnSpec<'a>],
    /// Its shared values.
    pub shared: &'a [ColumnSpec<'a>],
    /// The values that can be read but not set.
    pub formulas: &'a [FormulaSpec<'a>],
    /// The entries of `pre:`, then those of `post:`.
    pub ports: &'a [PortSpec<'a>],
    /// The kernels that the fields below refer to.
    pub kernels: &'a [&'a KernelSpec<'a>],
    /// `initial:`.
    pub initial: Statements<'a>,
    /// Neurons only: fills the `Derived` columns, whenever a value that they depend on was set.
    pub derive: Option<KernelId>,
    /// Stores the `(constant over dt)` subexpressions.
    pub hold: Statements<'a>,
    /// `regularly:`.
    pub regular: &'a [RegularSpec<'a>],
    /// Synapses only: the terms of the `(summed)` variables, as `Add` slots. A sum that reads
    /// another is in a different kernel, and the kernels run in this order.
    pub sums: &'a [KernelId],
    /// One step of the equations (a synapse's clock-driven ones), and then the events' conditions.
    pub update: Option<KernelId>,
    /// Whether `update` does test the conditions. It cannot if they read a `(linked)` variable.
    pub update_detects: bool,
    /// Neurons only.
    pub refractory: Refractory<'a>,
    /// Neurons only. The spike, if there is a threshold, comes first.
    pub events: &'a [EventSpec<'a>],
    /// Synapses only. Those of the source come first, `on_pre` leading; `on_post` leads the rest.
    pub pathways: &'a [PathwaySpec<'a>],
}

impl<'a> ModelSpec<'a> {
    /// A neuron model that has nothing and does nothing.
    pub const EMPTY: Self = Self {
        name: "",
        is_synapse: false,
        method: "",
        definition: "",
        listing: "",
        random: false,
        parameters: &[],
        tables: &[],
        columns: &[],
        shared: &[],
        formulas: &[],
        ports: &[],
        kernels: &[],
        initial: Statements {
            shared: None,
            kernel: None,
        },
        derive: None,
        hold: Statements {
            shared: None,
            kernel: None,
        },
        regular: &[],
        sums: &[],
        update: None,
        update_detects: true,
        refractory: Refractory::None,
        events: &[],
        pathways: &[],
    };

    /// Any of its kernels, those of formulas included.
    #[inline(always)]
    pub fn kernel(&self, id: KernelId) -> &'a KernelSpec<'a> {
        match id.checked_sub(self.kernels.len()) {
            None => self.kernels[id],
            Some(formula) => self.formulas[formula].kernel,
        }
    }

    /// Whether a kernel is among [`Self::sums`], whose numbers are consecutive.
    #[inline(always)]
    pub fn is_sum(&self, id: KernelId) -> bool {
        (self.sums.first()).is_some_and(|&first| id.wrapping_sub(first) < self.sums.len())
    }

    /// The number of a formula's kernel.
    #[inline(always)]
    pub fn formula_kernel(&self, formula: usize) -> KernelId {
        self.kernels.len() + formula
    }

    /// The name, unit and kind of what a binding stands for.
    pub fn describe(&self, binding: Binding) -> (&'a str, Unit<'a>, Kind) {
        let stored = |it: &ColumnSpec<'a>| (it.name, it.unit, it.kind);
        match binding {
            Binding::Column(index) => stored(&self.columns[index]),
            Binding::Shared(index) => stored(&self.shared[index]),
            Binding::Formula(index) => {
                let formula = &self.formulas[index];
                (formula.name, formula.unit, formula.kind)
            }
        }
    }

    /// The model's own columns that a value depends on.
    pub fn columns_behind(&self, binding: Binding) -> Vec<usize> {
        match binding {
            Binding::Column(column) => vec![column],
            Binding::Shared(_) => Vec::new(),
            Binding::Formula(formula) => self.formulas[formula].columns.to_vec(),
        }
    }

    /// The slots of a kernel that would read a value.
    pub fn slots_behind(&self, binding: Binding) -> Vec<Slot<'a>> {
        match binding {
            Binding::Column(column) => vec![Slot {
                place: Place::Own(column),
                kind: self.columns[column].kind,
                access: Access::Read,
                read_after: &[],
                read_before: &[],
            }],
            Binding::Shared(_) => Vec::new(),
            Binding::Formula(formula) => self.formulas[formula].kernel.slots.to_vec(),
        }
    }

    /// Each name that the modeller can read. A `(constant over dt)` subexpression is stored in a
    /// column too, but is listed only as a formula, since it cannot be set.
    pub fn names(&self) -> impl Iterator<Item = (&'a str, Binding)> {
        let formulas = self.formulas;
        let stored = move |list: &'a [ColumnSpec<'a>], binding: fn(usize) -> Binding| {
            let is_own = move |column: &ColumnSpec<'_>| {
                matches!(column.role, Role::Variable | Role::Constant | Role::Linked)
                    && !column.name.starts_with('_')
                    && formulas.iter().all(|formula| formula.name != column.name)
            };
            let listed = list.iter().enumerate().filter(move |entry| is_own(entry.1));
            listed.map(move |(index, column)| (column.name, binding(index)))
        };
        let worked_out = formulas.iter().enumerate();
        stored(self.columns, Binding::Column)
            .chain(stored(self.shared, Binding::Shared))
            .chain(worked_out.map(|(index, formula)| (formula.name, Binding::Formula(index))))
    }

    /// The position of the column that has this role.
    #[inline(always)]
    pub const fn column_of(&self, role: Role) -> Option<usize> {
        let mut column = 0;
        while column < self.columns.len() {
            if self.columns[column].role as u8 == role as u8 {
                return Some(column);
            }
            column += 1;
        }
        None
    }

    /// The column of role [`Role::Progress`], if the method adapts its step. The runtime then sets it
    /// to 0, and runs `update` until it is 1. Each run tries one substep, and leaves alone a member
    /// that has got there.
    #[inline(always)]
    pub const fn progress(&self) -> Option<usize> {
        let (Some(update), Some(column)) = (self.update, self.column_of(Role::Progress)) else {
            return None;
        };
        let (slots, mut slot) = (self.kernels[update].slots, 0);
        while slot < slots.len() {
            if matches!(slots[slot].place, Place::Own(own) if own == column) {
                return Some(column);
            }
            slot += 1;
        }
        None
    }

    /// The column of role [`Role::LinkIndex`] that goes with a synapse's linked variable.
    pub fn link_index(&self, linked: usize) -> Option<usize> {
        let of_role =
            |role| (0..self.columns.len()).filter(move |&it| self.columns[it].role == role);
        let mut pairs = of_role(Role::Linked).zip(of_role(Role::LinkIndex));
        pairs.find(|pair| pair.0 == linked).map(|pair| pair.1)
    }

    /// The columns of real numbers that the equations advance.
    #[inline(always)]
    pub fn integrated(&self) -> impl Iterator<Item = usize> + use<'a> {
        let slots = self.update.map_or(&[][..], |id| self.kernels[id].slots);
        slots.iter().filter_map(Slot::written_real)
    }

    /// Fills in every parameter: the value given, or else its default.
    pub fn resolve(&self, given: &[Option<f64>], values: &mut [f64]) {
        for (index, (parameter, given)) in self.parameters.iter().zip(given).enumerate() {
            values[index] = given.unwrap_or_else(|| {
                parameter.default.value(&Env {
                    parameters: values,
                    ..Env::default()
                })
            });
        }
    }
}
