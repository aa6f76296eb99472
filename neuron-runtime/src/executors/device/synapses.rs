//! The passes of a projection. On a device, a synapse's number is its place in the bundles, taken
//! one after another.

use neuron_contract::{Access, KernelId, Place, Side, Slot};

use super::describe::{Describer, Subject, only_if};
use super::interface::{Index, Log, Owned, Pass, Statement, Value};
use crate::connectivity::select;
use crate::error::Result;
use crate::memory::{Grow, try_collect, try_with_capacity, try_zeros};
use crate::state::{Object, Owner, Synapses};

/// The source or the target of each synapse, by number.
pub(super) fn neurons(synapses: &Synapses, side: Side) -> Result<Vec<u32>> {
    let mut neurons = try_with_capacity(synapses.len(), "synapses")?;
    for bundle in &synapses.bundles {
        let (sparse, first) = (bundle.to_sparse()?, neurons.len());
        match side {
            Side::Pre => sparse
                .rows
                .iter()
                .for_each(|(source, row)| neurons.resize(first + row.end, source)),
            Side::Post => sparse
                .targets
                .append_to(&mut neurons, 0..bundle.len, bundle.tile.start),
        }
    }
    Ok(neurons)
}

/// The number of each synapse, in the projection's order.
pub(super) fn numbers(synapses: &Synapses) -> Result<Vec<u32>> {
    let mut numbers = try_zeros(synapses.len(), "synapses")?;
    for (&position, number) in synapses
        .positions()?
        .iter()
        .flat_map(|positions| positions.iter())
        .zip(0..)
    {
        numbers[position as usize] = number;
    }
    Ok(numbers)
}

/// The owner of each synapse by number: its neuron on one side, or else the same for all.
fn owners(synapses: &Synapses, side: Option<Side>) -> Result<Vec<u32>> {
    side.map_or_else(
        || try_zeros(synapses.len(), "synapses"),
        |side| neurons(synapses, side),
    )
}

impl Describer<'_> {
    /// Runs a kernel on every synapse, at the steps where `due` holds.
    pub(super) fn sweep(
        &mut self,
        projection: usize,
        kernel: KernelId,
        due: Option<Value>,
    ) -> Result<()> {
        let synapses = &self.state.projections[projection];
        let ports = synapses.instance.spec().ports;
        let sides = match synapses.owner(
            synapses.instance.spec().kernels[kernel],
            &self.state.populations,
        ) {
            Owner::Synapse => {
                let body = &[only_if(
                    due,
                    self.on_synapse(projection, kernel, None, |_| true)?,
                )];
                return self.device.add(Pass::Map {
                    len: synapses.len(),
                    body,
                    logged: &[],
                });
            }
            Owner::Neuron(side) => vec![Some(side)],
            // Sums into both sides do not meet, so each side can take its own.
            Owner::BothEnds
                if synapses.instance.spec().kernels[kernel]
                    .slots
                    .iter()
                    .all(|slot| slot.access != Access::Write) =>
            {
                vec![Some(Side::Pre), Some(Side::Post)]
            }
            Owner::BothEnds | Owner::Projection => vec![None],
        };
        let members = try_collect(0..synapses.len() as u32, "synapses")?;
        for side in sides {
            let is_ours = |slot: &Slot| match (slot.place, side) {
                (Place::Port(port), Some(side)) => ports[port].side == side,
                _ => true,
            };
            let body = &[only_if(
                due.clone(),
                self.on_synapse(projection, kernel, side, is_ours)?,
            )];
            let members = Owned {
                members: &members,
                owners: &owners(synapses, side)?,
            };
            self.device.add(Pass::Fold {
                members,
                due: None,
                body,
            })?;
        }
        Ok(())
    }

    /// Delivers the events of a pathway: first those that are in flight now, then those of `log`.
    pub(super) fn deliver(&mut self, projection: usize, pathway: usize, log: Log) -> Result<()> {
        let synapses = &self.state.projections[projection];
        let spec = &synapses.instance.spec().pathways[pathway];
        let kernel = spec.kernel;
        let side = match synapses.owner(
            synapses.instance.spec().kernels[kernel],
            &self.state.populations,
        ) {
            Owner::Synapse => Some(Side::Post),
            Owner::Neuron(side) => Some(side),
            Owner::BothEnds | Owner::Projection => None,
        };
        let body = &[self.on_synapse(projection, kernel, side, |_| true)?];
        let owners = owners(synapses, side)?;

        let (late, due) = self.in_flight(synapses, pathway)?;
        let members = Owned {
            members: &late,
            owners: &select(&owners, &late)?,
        };
        self.device.add(Pass::Fold {
            members,
            due: Some(&due),
            body,
        })?;

        let numbers = numbers(synapses)?;
        self.device.add(Pass::Deliver {
            members: Owned {
                members: &numbers,
                owners: &select(&owners, &numbers)?,
            },
            log,
            triggers: &select(&neurons(synapses, spec.side)?, &numbers)?,
            delays: &synapses.delays_of(pathway, &synapses.positions()?)?,
            body,
        })
    }

    /// The synapse and step of each event that is on its way, in the order of delivery.
    fn in_flight(&self, synapses: &Synapses, pathway: usize) -> Result<(Vec<u32>, Vec<u64>)> {
        let (mut late, mut due, mut first) = (Vec::new(), Vec::new(), 0);
        for bundle in &synapses.bundles {
            let waiting =
                synapses.in_flight(bundle, pathway, &self.state.history, self.state.step)?;
            late.try_extend(
                waiting.iter().map(|event| first + event.synapse),
                "spikes in flight",
            )?;
            due.try_extend(waiting.iter().map(|event| event.due), "spikes in flight")?;
            first += bundle.len as u32;
        }
        Ok((late, due))
    }

    fn on_synapse(
        &mut self,
        projection: usize,
        kernel: KernelId,
        owner: Option<Side>,
        keep: impl Fn(&Slot) -> bool,
    ) -> Result<Statement> {
        self.run(
            &Subject {
                object: Object::Projection(projection),
                index: Index::Member,
                owner,
            },
            kernel,
            keep,
        )
    }
}
