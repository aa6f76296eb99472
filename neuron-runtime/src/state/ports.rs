//! What a synapse kernel touches through its ports, and so how it may be run.

use neuron_contract::{Access, Binding, KernelSpec, Place, Role, Side, Slot};

use super::{Neurons, Synapses};
use crate::error::Result;
use crate::model::bindings::{changed_reads, check_writes};

/// How far a piece of work looks beyond the tile that it runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Locality {
    /// It touches its own tile, and values that do not change during a run.
    OwnTile,
    /// It also reads other tiles, so nobody may write them meanwhile.
    ReadsOthers,
    /// It writes to other tiles, or reads there what it writes here: one worker does it all.
    Serial,
}

/// A stored column that a value is read from.
#[derive(Clone, Copy)]
struct Origin {
    population: usize,
    column: usize,
    /// Whether it is read at another neuron, through a link.
    linked: bool,
    /// Whether the value depends on it. A kernel that subexpressions share loads the others' too.
    matters: bool,
}

/// The columns that a neuron value is read from and that may change during a run.
fn origins(populations: &[Neurons], population: usize, binding: Binding) -> Vec<Origin> {
    let neurons = &populations[population];
    match binding {
        Binding::Shared(_) => Vec::new(),
        Binding::Column(column) => match (
            neurons.instance.spec().columns[column].role,
            &neurons.links[column],
        ) {
            (Role::Constant | Role::Derived, _) => Vec::new(),
            (_, None) => vec![Origin {
                population,
                column,
                linked: false,
                matters: true,
            }],
            (_, Some(link)) => origins(populations, link.population, link.source)
                .into_iter()
                .map(|origin| Origin {
                    linked: true,
                    ..origin
                })
                .collect(),
        },
        Binding::Formula(formula) => {
            let formula = &neurons.instance.spec().formulas[formula];
            let of_column = |column| {
                let mut found = origins(populations, population, Binding::Column(column));
                let matters = formula.columns.contains(&column);
                found
                    .iter_mut()
                    .for_each(|origin| origin.matters &= matters);
                found
            };
            formula.kernel.own_columns().flat_map(of_column).collect()
        }
    }
}

impl Locality {
    /// The locality of reading a value at a tile's own neurons.
    pub(crate) fn of_reading(populations: &[Neurons], population: usize, binding: Binding) -> Self {
        let linked = origins(populations, population, binding)
            .iter()
            .any(|origin| origin.linked);
        if linked {
            Self::ReadsOthers
        } else {
            Self::OwnTile
        }
    }
}

/// The population and column of whatever reading a value at a tile's own neurons takes from others.
pub(crate) fn linked_columns(
    populations: &[Neurons],
    population: usize,
    binding: Binding,
) -> Vec<(usize, usize)> {
    let linked = origins(populations, population, binding)
        .into_iter()
        .filter(|origin| origin.linked);
    linked
        .map(|origin| (origin.population, origin.column))
        .collect()
}

/// The population and column of all that a value of neurons is read from and that may change.
pub(crate) fn columns_read(
    populations: &[Neurons],
    population: usize,
    binding: Binding,
) -> Vec<(usize, usize)> {
    let all = origins(populations, population, binding).into_iter();
    all.map(|origin| (origin.population, origin.column))
        .collect()
}

/// One kernel's use of one port or linked variable.
struct Use<'a> {
    /// A link may lead to any neuron, as the sources of a tile's synapses may be any.
    side: Side,
    slot: &'a Slot<'a>,
    origins: Vec<Origin>,
}

impl Use<'_> {
    fn writes(&self) -> bool {
        self.slot.access != Access::Read
    }

    fn is_remote(&self) -> bool {
        // How synapses are stored is chosen before a link that they write has its source.
        self.side == Side::Pre && self.writes()
            || (self.origins.iter()).any(|origin| self.side == Side::Pre || origin.linked)
    }

    /// Whether this use writes a column that another, different one touches.
    fn disturbs(&self, other: &Self) -> bool {
        let place = |origin: &Origin| (origin.population, origin.column);
        self.writes()
            && self.slot.place != other.slot.place
            && other
                .origins
                .iter()
                .any(|theirs| self.origins.iter().any(|ours| place(ours) == place(theirs)))
    }
}

/// Which synapses may go through a kernel together, as one batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// Any: what one writes, no other reads.
    Free,
    /// Those with different targets.
    DistinctTargets,
    /// One at a time.
    Alone,
}

/// What the synapses that must go through a kernel in order have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    /// Nothing: the kernel writes to no neuron.
    Synapse,
    /// Their neuron on this side.
    Neuron(Side),
    /// Either neuron: it writes to both, but uses on neither side what it writes on the other.
    BothEnds,
    /// No more than their projection.
    Projection,
}

impl Synapses {
    fn uses<'a>(&self, slots: &'a [Slot<'a>], populations: &[Neurons]) -> Vec<Use<'a>> {
        let spec = self.instance.spec();
        let of_slot = |slot: &'a Slot<'a>| {
            let (side, source) = match slot.place {
                Place::Port(port) => {
                    let side = spec.ports[port].side;
                    (side, Some((self.end(side).population, self.bindings[port])))
                }
                Place::Own(column) if spec.columns[column].role == Role::Linked => {
                    (Side::Pre, self.links[column])
                }
                _ => return None,
            };
            let origins =
                source.map(|(population, binding)| origins(populations, population, binding));
            Some(Use {
                side,
                slot,
                origins: origins.unwrap_or_default(),
            })
        };
        slots.iter().filter_map(of_slot).collect()
    }

    /// Each population and column that a kernel with these slots touches, and how.
    pub(crate) fn columns_used(
        &self,
        slots: &[Slot<'_>],
        populations: &[Neurons],
    ) -> Vec<((usize, usize), Access)> {
        let of_use = |Use { slot, origins, .. }: Use<'_>| {
            let access = slot.access;
            (origins.into_iter()).map(move |it| ((it.population, it.column), access))
        };
        self.uses(slots, populations)
            .into_iter()
            .flat_map(of_use)
            .collect()
    }

    pub(crate) fn locality(&self, slots: &[Slot<'_>], populations: &[Neurons]) -> Locality {
        let uses = self.uses(slots, populations);
        let of_use = |used: &Use| match used.is_remote() {
            true if used.writes() || uses.iter().any(|other| other.disturbs(used)) => {
                Locality::Serial
            }
            true => Locality::ReadsOthers,
            false => Locality::OwnTile,
        };
        uses.iter().map(of_use).max().unwrap_or(Locality::OwnTile)
    }

    /// The population and column of whatever a kernel reads beyond its tile.
    pub(crate) fn remote_columns(
        &self,
        slots: &[Slot<'_>],
        populations: &[Neurons],
    ) -> Vec<(usize, usize)> {
        let uses = self
            .uses(slots, populations)
            .into_iter()
            .filter(Use::is_remote);
        uses.flat_map(|used| used.origins)
            .map(|origin| (origin.population, origin.column))
            .collect()
    }

    /// Whether a kernel reads a population's column, be it through a subexpression or a link.
    pub(crate) fn reads(
        &self,
        kernel: &KernelSpec<'_>,
        populations: &[Neurons],
        (population, column): (usize, usize),
    ) -> bool {
        let uses = self.uses(kernel.slots, populations).into_iter();
        (uses.filter(|used| used.slot.access != Access::Add))
            .flat_map(|used| used.origins)
            .any(|origin| (origin.population, origin.column) == (population, column))
    }

    /// Whether one worker has to run the whole projection.
    pub(crate) fn is_serial(&self, populations: &[Neurons]) -> bool {
        self.instance
            .spec()
            .kernels
            .iter()
            .any(|kernel| self.locality(kernel.slots, populations) == Locality::Serial)
    }

    pub(crate) fn sharing(&self, kernel: &KernelSpec<'_>, populations: &[Neurons]) -> Sharing {
        let uses = self.uses(kernel.slots, populations);
        let ordered = |used: &&Use| {
            used.slot.access == Access::Write || uses.iter().any(|other| other.disturbs(used))
        };
        match uses.iter().filter(ordered).map(Use::is_remote).max() {
            None => Sharing::Free,
            // A write on the target side is itself ordered if it disturbs a write on the other.
            Some(false) => Sharing::DistinctTargets,
            Some(true) => Sharing::Alone,
        }
    }

    pub(crate) fn owner(&self, kernel: &KernelSpec<'_>, populations: &[Neurons]) -> Owner {
        let uses = self.uses(kernel.slots, populations);
        let elsewhere = |written: &Use, other: &Use| {
            written.side != other.side || other.origins.iter().any(|origin| origin.linked)
        };
        let entangles = |written: &Use| {
            uses.iter()
                .any(|other| written.disturbs(other) && elsewhere(written, other))
        };
        let writes = |side| uses.iter().any(|used| used.writes() && used.side == side);
        match (writes(Side::Pre), writes(Side::Post)) {
            _ if uses.iter().any(entangles) => Owner::Projection,
            (false, false) => Owner::Synapse,
            (true, false) => Owner::Neuron(Side::Pre),
            (false, true) => Owner::Neuron(Side::Post),
            (true, true) => Owner::BothEnds,
        }
    }

    /// Refuses bindings under which the statements would not mean what they say.
    pub(super) fn check_bindings(&self, populations: &[Neurons]) -> Result<()> {
        let spec = self.instance.spec();
        for kernel in spec.kernels {
            let uses = self.uses(kernel.slots, populations);
            // How the synapses are stored depends on where a linked variable leads.
            for origin in uses.iter().flat_map(|used| &used.origins) {
                populations[origin.population].check_link(origin.column)?;
            }
        }
        let owner = |side| {
            populations[self.end(side).population]
                .instance
                .name
                .as_str()
        };
        check_writes(spec, owner, |port| self.variables_behind(port, populations))
    }

    /// The ports that a kernel reads only after writes that change them, each with those written.
    pub(crate) fn changed_reads(
        &self,
        kernel: &KernelSpec<'_>,
        populations: &[Neurons],
    ) -> Vec<(usize, Vec<usize>)> {
        changed_reads(self.instance.spec(), kernel, |port| {
            self.variables_behind(port, populations)
        })
    }

    fn variables_behind(&self, port: usize, populations: &[Neurons]) -> Vec<(usize, usize)> {
        let population = self.end(self.instance.spec().ports[port].side).population;
        let origins = origins(populations, population, self.bindings[port]).into_iter();
        let origins = origins.filter(|origin| origin.matters);
        (origins.map(|origin| (origin.population, origin.column))).collect()
    }
}
