//! Starting a new trial: some variables go back to a checkpoint, while time goes on.

use neuron_contract::{Binding, Role};

use super::Variables;
use crate::by_name::{AnyNetwork, Checkpoint};
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::memory::try_sort_by_key;
use crate::state::{Object, State};
use crate::values::{List, Source};
use crate::wiring::InFlight;

impl AnyNetwork {
    /// As [`Network::new_trial`](crate::Network::new_trial).
    pub fn new_trial(&mut self, start: &Checkpoint, variables: &[Variables]) -> Result<()> {
        ensure!(
            start.network == self.id,
            ForeignHandle: "the start of a trial must be a checkpoint of this same network"
        );
        self.simulation.ensure_between_steps()?;
        let then = &start.snapshot.state;
        // All is read before anything is set, so that a refusal changes nothing.
        let mut changes = Vec::new();
        for variables in variables {
            let values = self.values_at(then, variables)?.into_iter();
            changes.extend(values.map(|(binding, values)| (variables.group, binding, values)));
        }
        let in_flight = (0..then.projections.len().min(self.state().projections.len()))
            .map(|projection| self.in_flight_at(then, projection))
            .collect::<Result<Vec<_>>>()?;

        for (group, binding, values) in changes {
            match binding {
                Binding::Column(column) => self.write_column(
                    group,
                    column,
                    Source::List(List {
                        values,
                        drew: false,
                    }),
                )?,
                Binding::Shared(index) => {
                    self.simulation
                        .set_shared(self.subset(group)?.0, index, values[0])?
                }
                Binding::Formula(_) => unreachable!("only stored variables are chosen"),
            }
        }
        let State {
            projections,
            history,
            step,
            ..
        } = self.simulation.edit()?.state;
        projections
            .iter_mut()
            .for_each(|it| it.drop_in_flight(*step));
        for (synapses, pathways) in projections.iter_mut().zip(in_flight) {
            for (pathway, events) in pathways.iter().enumerate().filter(|it| !it.1.is_empty()) {
                synapses.replace_in_flight(pathway, events, history, *step)?;
            }
        }
        Ok(())
    }

    fn ensure_same_size(&self, then: &State, object: Object) -> Result<()> {
        let now = self.state().instance(object);
        ensure!(
            then.objects().any(|it| it == object) && then.instance(object).sizes == now.sizes,
            "{} has been added, or has gained or lost synapses, since the start of the trial was stored: store it again",
            now.name
        );
        Ok(())
    }

    /// The chosen values in an earlier state, with the runtime's own that go with them.
    fn values_at(&self, then: &State, variables: &Variables) -> Result<Vec<(Binding, Vec<f64>)>> {
        let (object, _) = self.subset(variables.group)?;
        self.ensure_same_size(then, object)?;
        let (before, now) = (then.instance(object), self.state().instance(object));
        let passed = now.clock.count_at(self.steps()) as f64 * now.clock.dt
            - before.clock.count_at(then.step) as f64 * before.clock.dt;
        let own = [Role::LastSpike, Role::NotRefractory].into_iter();
        let own = own.chain(variables.starts_from_all.then_some(Role::LastUpdate));
        let own = own
            .filter_map(|role| now.column_of(role))
            .map(Binding::Column);
        let read = |binding| match binding {
            Binding::Column(column) => {
                let mut values = self.read_column(then, variables.group, column)?;
                if let Role::LastSpike | Role::LastUpdate = now.spec().columns[column].role {
                    values.iter_mut().for_each(|time| *time += passed);
                }
                Ok((binding, values))
            }
            Binding::Shared(index) => Ok((binding, vec![before.shared.get(index)])),
            Binding::Formula(_) => unreachable!("only stored variables are chosen"),
        };
        (self
            .bindings_of(variables)?
            .into_iter()
            .chain(own)
            .map(read))
        .collect()
    }

    /// For each pathway, the spikes that were in flight on any rank, moved to the present.
    fn in_flight_at(&self, then: &State, projection: usize) -> Result<Vec<Vec<InFlight>>> {
        let (synapses, ranks) = (&then.projections[projection], then.setup.ranks);
        let of_pathway = |pathway| {
            let own = ranks.agree(
                Call::Read,
                synapses.list_in_flight(pathway, &then.history, then.step),
            )?;
            let waits = own
                .iter()
                .map(|it| (it.synapse as usize, (it.due - then.step) as f64));
            let mut all = Vec::new();
            ranks.share_items(Call::Read, waits, |synapse, wait| {
                all.push(InFlight {
                    due: self.steps() + wait as u64,
                    synapse: synapse as u32,
                })
            });
            if !all.is_empty() {
                self.ensure_same_size(then, Object::Projection(projection))?;
            }
            try_sort_by_key(&mut all, |event| event.due).map(|()| all)
        };
        (0..synapses.delays.len()).map(of_pathway).collect()
    }
}
