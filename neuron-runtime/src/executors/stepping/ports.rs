//! How a synapse reaches the variables of its two neurons.

use neuron_contract::{Access, KernelSpec, ModelSpec, Place, Role, Side, Slot};

use super::body::Body;
use super::kernels::Own;
use crate::error::{Result, ensure};
use crate::model::narrow_frame::Places;
use crate::model::{Compiled, SynapseModel, TypedBinding};

/// What a synapse's kernel works on.
pub(super) struct Joined<'a, S: SynapseModel> {
    pub(super) own: Own<'a>,
    pub(super) model: &'a S,
    /// Whether the kernel gives the terms of summed variables.
    pub(super) is_summed: bool,
    pub(super) pre: &'a mut Body<S::Pre>,
    pub(super) post: &'a mut Body<S::Post>,
}

impl<S: SynapseModel> Places for Joined<'_, S> {
    #[inline(always)]
    fn load(&self, place: Place) -> f64 {
        load_port::<S>(self.model.bindings(), self.pre, self.post, place)
            .unwrap_or_else(|| self.own.load(place))
    }

    #[inline(always)]
    fn store(&mut self, slot: &Slot, value: f64) {
        let Place::Port(port) = slot.place else {
            return self.own.store(slot, value);
        };
        match (S::SPEC.ports[port].side, self.model.bindings()[port]) {
            (Side::Pre, TypedBinding::Column(column)) if self.is_summed => {
                self.pre.add_term(column, value)
            }
            (Side::Post, TypedBinding::Column(column)) if self.is_summed => {
                self.post.add_term(column, value)
            }
            (Side::Pre, binding) => write(self.pre, binding, slot.access, value),
            (Side::Post, binding) => write(self.post, binding, slot.access, value),
        }
    }
}

/// The value of a place, if it is one of the neurons'.
#[inline(always)]
pub(super) fn load_port<S: SynapseModel>(
    bindings: &[TypedBinding],
    pre: &Body<S::Pre>,
    post: &Body<S::Post>,
    place: Place,
) -> Option<f64> {
    let (Place::Port(port) | Place::PortOpen(port)) = place else {
        return None;
    };
    Some(match (place, S::SPEC.ports[port].side) {
        (Place::Port(_), Side::Pre) => pre.read(&bindings[port]),
        (Place::Port(_), Side::Post) => post.read(&bindings[port]),
        (_, Side::Pre) => is_open(pre, bindings[port]).into(),
        (_, Side::Post) => is_open(post, bindings[port]).into(),
    })
}

/// Whether a write takes effect, which it may not while the neuron is refractory.
#[inline(always)]
fn is_open<M: Compiled>(neuron: &Body<M>, binding: TypedBinding) -> bool {
    match (binding, Body::<M>::NOT_REFRACTORY) {
        (TypedBinding::Column(column), Some(gate)) => {
            !M::SPEC.columns[column].frozen_when_refractory || neuron.columns()[gate] != 0.0
        }
        _ => true,
    }
}

#[inline(always)]
fn write<M: Compiled>(neuron: &mut Body<M>, binding: TypedBinding, access: Access, value: f64) {
    if let TypedBinding::Column(column) = binding
        && is_open(neuron, binding)
    {
        let cell = &mut neuron.columns_mut()[column];
        *cell = if access == Access::Add {
            *cell + value
        } else {
            value
        };
    }
}

/// Refuses a synapse that could not do what its statements say, as a network does.
pub(super) fn check(
    synapse: &ModelSpec<'static>,
    bindings: &[TypedBinding],
    [pre, post]: [&ModelSpec<'static>; 2],
) -> Result<()> {
    let neuron = |side| if side == Side::Pre { pre } else { post };
    for pathway in synapse.pathways {
        let neuron = neuron(pathway.side);
        ensure!(
            neuron
                .events
                .iter()
                .any(|event| event.name == pathway.event),
            "`{}` of {} would never run: {} has no event `{}`",
            pathway.name,
            synapse.name,
            neuron.name,
            pathway.event
        );
    }
    for kernel in synapse.kernels {
        for (port, slot) in ports(kernel).filter(|(_, slot)| slot.access != Access::Read) {
            let (name, side) = (synapse.ports[port].name, synapse.ports[port].side);
            let TypedBinding::Column(column) = bindings[port] else {
                unreachable!("only a variable can be bound to an entry that is written")
            };
            ensure!(
                neuron(side).columns[column].role != Role::Constant,
                "{} writes to `{name}`, but that is bound to a constant of {}",
                synapse.name,
                neuron(side).name
            );
            for (other, used) in ports(kernel).filter(|&(other, _)| other != port) {
                let related = synapse.ports[other].side == side && reads(bindings[other], column);
                let both_add = slot.access == Access::Add && used.access == Access::Add;
                ensure!(
                    !related
                        || both_add
                        || (used.access == Access::Read && !used.read_after.contains(&port)),
                    "{} writes to `{name}` and then uses `{}`, which as they are bound depend on the same \
                     variable of {}; use one entry for it, or read into a temporary first",
                    synapse.name,
                    synapse.ports[other].name,
                    neuron(side).name
                );
            }
        }
    }
    Ok(())
}

/// The ports that a kernel uses.
#[inline(always)]
pub(super) fn ports(
    kernel: &KernelSpec<'static>,
) -> impl Iterator<Item = (usize, &'static Slot<'static>)> {
    kernel.slots.iter().filter_map(|slot| match slot.place {
        Place::Port(port) => Some((port, slot)),
        _ => None,
    })
}

fn reads(binding: TypedBinding, column: usize) -> bool {
    match binding {
        TypedBinding::Column(bound) => bound == column,
        TypedBinding::Shared(_) => false,
        TypedBinding::Formula(formula) => {
            formula.kernel.spec.own_columns().any(|own| own == column)
        }
    }
}
