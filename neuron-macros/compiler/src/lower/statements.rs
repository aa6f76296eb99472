//! Blocks of statements as the stores that they amount to.
//!
//! ```text
//! over = v - Vt; v = over/2; w += v    ->   v: (v - Vt)/2,  w: w + (v - Vt)/2
//! ```

use std::collections::{BTreeMap, BTreeSet};

use neuron_contract::{Access, Kind, Place};

use super::context::Context;
use super::expr::Scope;
use super::program::Statements;
use crate::kernel::{Binary, Compare, Draft, Op, Replacements, Store, Unary, Value, scalar_code};
use crate::model::{Block, Special, Statement, Target, Update};

/// Whether a write to a variable that is `(unless refractory)` takes effect while refractory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frozen {
    /// As in the statements of events.
    Written,
    /// As in regular statements.
    Kept,
}

/// The effect of the statements so far.
#[derive(Default)]
pub(super) struct Effects {
    scope: Scope,
    variables: BTreeMap<usize, Value>,
    ports: BTreeMap<usize, Value>,
    /// The columns of the runtime's that are written, by the nodes that load them.
    specials: BTreeMap<Value, Value>,
    ports_read: BTreeSet<usize>,
    read_after: BTreeMap<Place, BTreeSet<usize>>,
    read_before: BTreeMap<Place, BTreeSet<usize>>,
}

impl Effects {
    /// What has been written, by the node that loads it.
    pub fn into_writes(self) -> Replacements {
        self.scope.writes
    }
}

impl Context<'_> {
    /// A block that may write shared values.
    pub fn statements(&mut self, block: &Block, frozen: Frozen) -> Statements {
        let mut effects = Effects {
            scope: Scope::shared(),
            ..Effects::default()
        };
        for statement in &block.shared {
            self.execute(&mut effects, block, statement, frozen);
        }
        let written = effects.variables.iter();
        let written: Vec<_> = written
            .map(|(&at, &value)| (self.positions[at], value))
            .collect();
        let shared = scalar_code(&mut self.graph, &written);
        let draft = self.draft(Effects::default(), block, frozen);
        Statements {
            shared,
            kernel: self.add_kernel(draft, false),
        }
    }

    /// The statements for each neuron or synapse, after some earlier effects.
    pub fn draft(&mut self, mut effects: Effects, block: &Block, frozen: Frozen) -> Draft {
        let condition = (block.condition.as_ref()).map(|it| self.value_in(&mut effects.scope, it));
        for statement in &block.each {
            self.execute(&mut effects, block, statement, frozen);
        }
        if let Some(condition) = condition {
            self.confine(&mut effects, condition);
        }
        let mut draft = self.stores(&effects);
        let specials = effects.specials.iter();
        (draft.stores).extend(specials.map(|(&load, &value)| self.store_to(load, value)));
        for (&port, &value) in &effects.ports {
            let kind = self.port_kind(port);
            draft
                .stores
                .push(Store::write(Place::Port(port), kind, value));
        }
        (draft.read_after, draft.read_before) = (effects.read_after, effects.read_before);
        self.find_increments(&mut draft);
        draft
    }

    /// Leaves all as it was where a condition does not hold.
    fn confine(&mut self, effects: &mut Effects, condition: Value) {
        for (&variable, value) in &mut effects.variables {
            let old = self.variable(variable);
            *value = self.graph.select(condition, *value, old);
        }
        for (&port, value) in &mut effects.ports {
            let old = self.port(port);
            *value = self.graph.select(condition, *value, old);
        }
        for (&old, value) in &mut effects.specials {
            *value = self.graph.select(condition, *value, old);
        }
    }

    /// The stores to the model's own variables.
    pub fn stores(&self, effects: &Effects) -> Draft {
        let store = |(&variable, &value): (&usize, &Value)| {
            let position = self.positions[variable];
            Store::write(Place::Own(position), self.columns[position].kind, value)
        };
        Draft::new(effects.variables.iter().map(store).collect())
    }

    pub fn assign(&mut self, effects: &mut Effects, variable: usize, value: Value) {
        let value = self.graph.assigned(value);
        self.graph.set_name(
            value,
            &format!("{}_new", self.model.variables[variable].name.text),
        );
        effects.variables.insert(variable, value);
        effects.scope.writes.insert(self.variable(variable), value);
    }

    fn execute(&mut self, effects: &mut Effects, block: &Block, it: &Statement, frozen: Frozen) {
        let value = self.right_side(&mut effects.scope, it);
        self.note_reads(effects);
        match it.target {
            Target::Temporary(index) => {
                self.graph.set_name(value, &block.temporaries[index]);
                effects.scope.temporaries.insert(index, value);
            }
            Target::Variable(index) => {
                let mut value = value;
                if frozen == Frozen::Kept && self.model.variables[index].frozen_when_refractory {
                    let old = self.read(&mut effects.scope, |context| context.variable(index));
                    let open = self.not_refractory();
                    value = self.graph.select(open, value, old);
                }
                self.assign(effects, index, value);
            }
            Target::Port(index) => {
                // Later statements see the write only if the neuron has accepted it.
                let (old, open) = (self.port(index), self.port_open(index));
                let value = self.graph.assigned(value);
                effects
                    .scope
                    .writes
                    .insert(old, self.graph.select(open, value, old));
                effects.ports.insert(index, value);
                for &read in effects.ports_read.iter().filter(|&&read| read != index) {
                    let later = effects.read_before.entry(Place::Port(read));
                    later.or_default().insert(index);
                }
            }
            Target::Special(special) => {
                let (load, value) = match special {
                    Special::NotRefractory => (self.not_refractory(), value),
                    Special::LastSpike => (self.last_spike(), self.in_steps(value)),
                    _ => (self.last_update(), self.in_steps(value)),
                };
                let value = self.graph.assigned(value);
                effects.scope.writes.insert(load, value);
                effects.specials.insert(load, value);
            }
        }
    }

    /// A time as a number of steps, which is whole if only rounding keeps it from being so.
    fn in_steps(&mut self, time: Value) -> Value {
        let graph = &mut self.graph;
        let (dt, half, rounding) = (graph.dt(), graph.number(0.5), graph.number(1e-4));
        let steps = graph.div(time, dt);
        let raised = graph.add(steps, half);
        let whole = graph.unary(Unary::Floor, raised);
        let offset = graph.sub(steps, whole);
        let distance = graph.unary(Unary::Abs, offset);
        let is_whole = graph.compare(Compare::Le, distance, rounding);
        graph.select(is_whole, whole, steps)
    }

    fn right_side(&mut self, scope: &mut Scope, statement: &Statement) -> Value {
        let value = self.value_in(scope, &statement.value);
        let op = match statement.update {
            Update::Set => return value,
            Update::Add => Binary::Add,
            Update::Subtract => Binary::Sub,
        };
        let old = match statement.target {
            Target::Variable(index) => self.read(scope, |context| context.variable(index)),
            Target::Port(index) => self.read(scope, |context| context.port(index)),
            Target::Temporary(index) => scope.temporaries[&index],
            Target::Special(_) => unreachable!("its updates are spelt out"),
        };
        self.graph.binary(op, old, value)
    }

    fn note_reads(&self, effects: &mut Effects) {
        let reads = std::mem::take(&mut effects.scope.reads);
        if self.model.ports.iter().all(|port| !port.written) {
            return;
        }
        for value in self.graph.reachable(&reads) {
            if let Op::Load(place @ Place::Port(port)) = self.graph.op(value) {
                effects.ports_read.insert(port);
                let others = effects.ports.keys().filter(|&&written| written != port);
                effects.read_after.entry(place).or_default().extend(others);
            }
        }
    }

    /// Leaves to the runtime each addition to a port that is the only use of the port.
    fn find_increments(&mut self, draft: &mut Draft) {
        for position in 0..draft.stores.len() {
            let Store {
                place: Place::Port(port),
                kind: Kind::Real | Kind::Wide,
                value,
                ..
            } = draft.stores[position]
            else {
                continue;
            };
            let old = self.port(port);
            let Some(increment) = self.increment(old, value) else {
                continue;
            };
            let mut roots = draft.roots();
            roots[position] = increment;
            if !self.graph.reads(&roots, |value| value == old) {
                draft.stores[position].access = Access::Add;
                draft.stores[position].value = increment;
            }
        }
    }

    fn increment(&mut self, old: Value, new: Value) -> Option<Value> {
        let graph = &mut self.graph;
        let (Op::Assigned, &[sum]) = (graph.op(new), graph.operands(new)) else {
            return None;
        };
        match (graph.op(sum), graph.operands(sum)) {
            (Op::Binary(Binary::Add), &[a, b]) if a == old => Some(b),
            (Op::Binary(Binary::Add), &[a, b]) if b == old => Some(a),
            (Op::Binary(Binary::Sub), &[a, b]) if a == old => Some(graph.neg(b)),
            _ => None,
        }
    }
}
