//! Whether a synapse model can do what it says to the neurons that it is bound to.
//!
//! `owner` is what messages call a neuron model or population.

use neuron_contract::{Access, KernelSpec, ModelSpec, PathwaySpec, Place, Side, Slot};

use crate::error::{Error, ErrorKind, Result, ensure};

/// The position, among a neuron's events, of the one that triggers a pathway.
pub(crate) fn find_trigger(
    synapse: &ModelSpec<'_>,
    pathway: &PathwaySpec<'_>,
    neuron: &ModelSpec<'_>,
    owner: &str,
) -> Result<usize> {
    let found = (neuron.events.iter()).position(|event| event.name == pathway.event);
    found.ok_or_else(|| {
        let lack = match pathway.event {
            "spike" => "no threshold".to_owned(),
            event => format!("no event `{event}`"),
        };
        let message = format!(
            "`{}` of {} would never run: {owner} has {lack}",
            pathway.name, synapse.name
        );
        Error::new(ErrorKind::InvalidInput, message)
    })
}

/// The ports that a kernel uses, each with its slot.
#[inline(always)]
pub(crate) fn port_slots<'a>(
    kernel: &KernelSpec<'a>,
) -> impl Iterator<Item = (usize, &'a Slot<'a>)> + use<'a> {
    kernel.slots.iter().filter_map(|slot| match slot.place {
        Place::Port(port) => Some((port, slot)),
        _ => None,
    })
}

/// Refuses a write to a constant, and one that would give another port two values in one kernel.
///
/// `variables` gives the stored variables that a port is read from, without the constants.
pub(crate) fn check_writes<'a, V: PartialEq>(
    synapse: &ModelSpec<'_>,
    owner: impl Fn(Side) -> &'a str,
    variables: impl Fn(usize) -> Vec<V>,
) -> Result<()> {
    for kernel in synapse.kernels {
        for (port, slot) in port_slots(kernel).filter(|(_, slot)| slot.access != Access::Read) {
            let (name, side) = (synapse.ports[port].name, synapse.ports[port].side);
            let written = variables(port);
            ensure!(
                !written.is_empty(),
                "{} writes to `{name}`, but that is bound to a constant of {}",
                synapse.name,
                owner(side)
            );
            for (other, used) in port_slots(kernel) {
                let overlaps = other != port
                    && synapse.ports[other].side == side
                    && variables(other).iter().any(|it| written.contains(it));
                let both_add = slot.access == Access::Add && used.access == Access::Add;
                let needs_one_value = used.access == Access::Read
                    && !(used.read_after.contains(&port) && used.read_before.contains(&port));
                ensure!(
                    !overlaps || both_add || needs_one_value,
                    "{} writes to `{name}` in between its uses of `{}`, or writes to both, and as they are \
                     bound they depend on the same variable of {}; use one entry for it, or a temporary",
                    synapse.name,
                    synapse.ports[other].name,
                    owner(side)
                );
            }
        }
    }
    Ok(())
}

/// The ports that a kernel reads only after writes that change them, each with those written ports.
pub(crate) fn changed_reads<V: PartialEq>(
    synapse: &ModelSpec<'_>,
    kernel: &KernelSpec<'_>,
    variables: impl Fn(usize) -> Vec<V>,
) -> Vec<(usize, Vec<usize>)> {
    let reads = port_slots(kernel).filter(|(_, slot)| slot.access == Access::Read);
    let with_writes = reads.map(|(port, slot)| {
        let changes = |&written: &usize| {
            synapse.ports[written].side == synapse.ports[port].side
                && variables(port)
                    .iter()
                    .any(|it| variables(written).contains(it))
        };
        (
            port,
            slot.read_after
                .iter()
                .copied()
                .filter(changes)
                .collect::<Vec<_>>(),
        )
    });
    with_writes
        .filter(|(_, writes)| !writes.is_empty())
        .collect()
}
