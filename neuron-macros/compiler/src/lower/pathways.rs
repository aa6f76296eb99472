//! The kernels of a synapse's events and sums, and the short cuts that the runtime may take.

use neuron_contract::{Access, Amount, KernelId, Kind, Place, Role, Side};

use super::context::Context;
use super::methods;
use super::program::Pathway;
use super::statements::{Effects, Frozen};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::kernel::{Draft, Level, Op, Store, Unary, Value};
use crate::model::{self, Dynamics};

impl Context<'_> {
    /// The kernels of the sums. They share one, but for a sum that reads another or is read by it.
    pub fn sums(&mut self, diagnostics: &mut Diagnostics) -> Vec<KernelId> {
        let mut groups: Vec<Vec<Store>> = Vec::new();
        for summed in &self.model.summed {
            let store = Store {
                place: Place::Port(summed.port),
                kind: self.port_kind(summed.port),
                access: Access::Add,
                value: self.value(&summed.value),
            };
            let reads = |reader: &Store, read: &Store| {
                (self.graph).reads(&[reader.value], |it| {
                    self.graph.op(it) == Op::Load(read.place)
                })
            };
            if reads(&store, &store) {
                let port = &self.model.ports[summed.port];
                let (name, side) = (&port.name.text, port.side.name());
                let message =
                    format!("the summed equation of `{name}_{side}` cannot use that sum itself");
                diagnostics.push(Diagnostic::new(&summed.value.location, message));
            }
            match groups.last_mut() {
                Some(last) if !last.iter().any(|it| reads(it, &store) || reads(&store, it)) => {
                    last.push(store)
                }
                _ => groups.push(vec![store]),
            }
        }
        let kernels = groups.into_iter().map(Draft::new);
        (kernels.filter_map(|draft| self.add_kernel(draft, true))).collect()
    }

    /// This comes after all else that may read `lastupdate`, which is kept only if it is read.
    pub fn pathways(&mut self) -> Result<Vec<Pathway>, Diagnostic> {
        let caught_up = self.event_driven()?;
        let drafts = self.model.pathways.iter().map(|pathway| {
            let mut effects = Effects::default();
            for &(variable, value) in &caught_up {
                self.assign(&mut effects, variable, value);
            }
            self.draft(effects, &pathway.statements, Frozen::Written)
        });
        let drafts: Vec<_> = drafts.collect();
        let pathways = self.model.pathways.iter().zip(drafts);
        Ok(pathways
            .map(|(pathway, draft)| self.pathway(pathway, draft))
            .collect())
    }

    /// Each event-driven variable, with its value at the time of an event.
    fn event_driven(&mut self) -> Result<Vec<(usize, Value)>, Diagnostic> {
        let system = self.system(|dynamics| match dynamics {
            Dynamics::EventDriven(rate) => Some(rate),
            _ => None,
        });
        if system.equations.is_empty() {
            return Ok(Vec::new());
        }
        let (now, then) = (self.graph.time(), self.special(model::Special::LastUpdate));
        let interval = self.graph.sub(now, then);
        let values = methods::catch_up(&mut self.graph, self.model, &system, interval)?;
        Ok(system
            .equations
            .iter()
            .map(|equation| equation.variable)
            .zip(values)
            .collect())
    }

    fn pathway(&mut self, pathway: &model::Pathway, mut draft: Draft) -> Pathway {
        if let Some(place) = self.find(Role::LastUpdate) {
            // As in Brian2, the event has the last word.
            draft.stores.retain(|store| store.place != place);
            draft
                .stores
                .push(Store::write(place, Kind::Wide, self.graph.step()));
        }
        let plain_adds = self.plain_adds(&mut draft).unwrap_or_default();
        let deferred = (pathway.side == Side::Post)
            .then(|| self.deferred(&draft))
            .flatten();
        let deferrable = deferred.is_some();
        self.kernels
            .push(deferred.unwrap_or(draft).compile(&mut self.graph, true));
        Pathway {
            name: pathway.name.text.clone(),
            side: pathway.side,
            event: pathway.event.clone(),
            kernel: self.kernels.len() - 1,
            plain_adds,
            deferrable,
        }
    }

    fn plain_adds(&mut self, draft: &mut Draft) -> Option<Vec<(usize, Amount)>> {
        let (mut adds, mut uniforms) = (Vec::new(), Vec::new());
        for store in &draft.stores {
            let (Place::Port(port), Access::Add) = (store.place, store.access) else {
                return None;
            };
            let amount = match self.graph.op(store.value) {
                _ if store.kind != Kind::Real => return None,
                _ if self.model.ports[port].side != Side::Post => return None,
                _ if self.graph.level(store.value) == Level::Run => {
                    uniforms.push(store.value);
                    Amount::Uniform(uniforms.len() - 1)
                }
                Op::Unary(Unary::Neg) => {
                    Amount::NegatedColumn(self.real_column(self.graph.operands(store.value)[0])?)
                }
                _ => Amount::Column(self.real_column(store.value)?),
            };
            adds.push((port, amount));
        }
        draft.exported = uniforms;
        Some(adds)
    }

    fn real_column(&self, value: Value) -> Option<usize> {
        let Op::Load(Place::Own(position)) = self.graph.op(value) else {
            return None;
        };
        let column = &self.columns[position];
        (column.kind == Kind::Real && column.role != Role::Linked).then_some(position)
    }

    /// The same with the time of each lane's own event, if nothing else that it reads can change
    /// before the synapse is next used.
    fn deferred(&mut self, draft: &Draft) -> Option<Draft> {
        let mut draft = draft.clone();
        let step = self.event_step();
        draft.set_step(&mut self.graph, step);
        let is_private = |place| match place {
            Place::Own(column) => self.columns[column].role != Role::Linked,
            _ => matches!(place, Place::I | Place::J | Place::EventStep),
        };
        let may_change = |value| match self.graph.op(value) {
            Op::Load(place) => !is_private(place),
            Op::Draw { .. } | Op::Call(_) | Op::Table(_) => true,
            _ => self.graph.level(value) == Level::Step,
        };
        let qualifies = draft.stores.iter().all(|store| is_private(store.place))
            && !self.graph.reads(&draft.roots(), may_change);
        qualifies.then_some(draft)
    }
}
