//! One step of a model, in Brian2's order: refractoriness, equations, then the events' conditions.

use neuron_contract::{Kind, Place, Role};

use super::context::Context;
use super::expr::timestep;
use super::methods::{self, System};
use super::program::{Column, Event, Refractory};
use super::statements::{Effects, Frozen};
use crate::diagnostics::Diagnostic;
use crate::kernel::scalar_code;
use crate::kernel::{Compare, Draft, Level, Op, Replacements, Store, Value};
use crate::model::{self, Dynamics, Method, NamedMethod};

/// What a step does whatever the method is.
pub(super) struct Step {
    pub refractory: Refractory,
    pub events: Vec<Event>,
    pub update_detects: bool,
    /// The new `not_refractory`, if the update has to work it out.
    release: Option<Value>,
    /// The conditions that are part of the update, in terms of the state after the equations.
    conditions: Draft,
    system: System,
    /// Each variable of a map, with its next value.
    maps: Vec<(usize, Value)>,
}

impl Context<'_> {
    pub fn step(&mut self) -> Step {
        let (refractory, release) = self.refractory();
        let events = self.events();
        let mut conditions = self.conditions(&events);
        let is_linked = |value| match self.graph.op(value) {
            Op::Load(Place::Own(column)) => self.columns[column].role == Role::Linked,
            _ => false,
        };
        // A linked variable shows another neuron's new value only once that has been stored.
        let update_detects = !self.graph.reads(&conditions.roots(), is_linked);
        if !update_detects {
            conditions = Draft::default();
        }
        let system = self.system(|dynamics| match dynamics {
            Dynamics::Derivative(rate) => Some(rate),
            _ => None,
        });
        let maps = self.maps();
        Step {
            refractory,
            events,
            update_detects,
            release,
            conditions,
            system,
            maps,
        }
    }

    /// The name of the method that is used, and the update kernel.
    pub fn update(
        &mut self,
        step: &Step,
        method: Option<&Method>,
    ) -> Result<(String, Draft), Diagnostic> {
        let (name, next, substep) = if methods::is_adaptive(method, &step.system) {
            let (next, substep) = self.try_substep(&step.system)?;
            (NamedMethod::Rkf45.name().to_owned(), next, Some(substep))
        } else {
            let (name, next) =
                methods::integrate(&mut self.graph, self.model, &step.system, method)?;
            (name, next, None)
        };
        let integrated = step
            .system
            .equations
            .iter()
            .map(|equation| equation.variable)
            .zip(next);
        let mut effects = Effects::default();
        for (variable, mut next) in integrated.chain(step.maps.iter().copied()) {
            if self.model.variables[variable].frozen_when_refractory {
                let (open, old) = (self.not_refractory(), self.variable(variable));
                next = self.graph.select(open, next, old);
            }
            self.assign(&mut effects, variable, next);
        }
        let mut draft = self.stores(&effects);
        draft.integrates = true;
        let mut writes = effects.into_writes();
        for &(load, value) in substep.iter().flat_map(|it| &it.writes) {
            draft.stores.push(self.store_to(load, value));
            writes.insert(load, value);
        }
        let mut conditions = step.conditions.clone();
        conditions.set_roots(self.graph.substitute(&conditions.roots(), &writes));
        draft.stores.extend(conditions.stores);

        if let Some((mut release, place)) = step.release.zip(self.find(Role::NotRefractory)) {
            let open = self.not_refractory();
            if let Some(substep) = substep {
                release = self.graph.select(substep.is_first, release, open);
            }
            let released = Replacements::from([(open, release)]);
            draft.set_roots(self.graph.substitute(&draft.roots(), &released));
            draft.stores.push(Store::write(place, Kind::Bits, release));
        }
        Ok((name, draft))
    }

    fn maps(&mut self) -> Vec<(usize, Value)> {
        let variables = self.model.variables.iter().enumerate();
        let maps = variables.filter_map(|(index, variable)| match &variable.dynamics {
            Some(Dynamics::Map(next)) => Some((index, self.value(next))),
            _ => None,
        });
        maps.collect()
    }

    fn refractory(&mut self) -> (Refractory, Option<Value>) {
        let Some(refractory) = &self.model.refractory else {
            return (Refractory::None, None);
        };
        let (open, last_spike) = (self.not_refractory(), self.last_spike());
        let (model::Refractory::Period(expr) | model::Refractory::While(expr)) = refractory;
        let value = self.value(expr);
        let graph = &mut self.graph;
        let is_fixed = graph.level(value) == Level::Run && !self.model.sets_refractoriness;
        let release = match refractory {
            model::Refractory::Period(_) if is_fixed => {
                return (Refractory::Period(scalar_code(graph, &[(0, value)])), None);
            }
            model::Refractory::Period(_) => {
                let (dt, now) = (graph.dt(), graph.step());
                let (period, elapsed) = (timestep(graph, value, dt), graph.sub(now, last_spike));
                let is_over = graph.compare(Compare::Le, period, elapsed);
                // Before the first spike, `lastspike` is only 1e4 s in the past.
                let (spiked_at, long_ago) = (graph.mul(last_spike, dt), graph.number(-9e3));
                let never_spiked = graph.compare(Compare::Lt, spiked_at, long_ago);
                graph.or(never_spiked, is_over)
            }
            model::Refractory::While(_) => {
                let over = graph.not(value);
                graph.or(open, over)
            }
        };
        graph.set_name(release, "not_refractory_new");
        (Refractory::Computed, Some(release))
    }

    fn events(&mut self) -> Vec<Event> {
        let events = self.model.events.iter().map(|event| {
            let name = event.name.text.clone();
            let fired = self.add_column(Column::internal(&name, Kind::Bits, Role::Fired));
            let statements = self.draft(Effects::default(), &event.statements, Frozen::Written);
            let holds = self.condition(event);
            let test = Draft::new(vec![Store::write(Place::Own(fired), Kind::Bits, holds)]);
            Event {
                name,
                fired,
                condition: self.add_kernel(test, false).expect("it stores a bit"),
                statements: self.add_kernel(statements, true),
            }
        });
        events.collect()
    }

    /// Where an event happens. No neuron spikes while it is refractory.
    fn condition(&mut self, event: &model::Event) -> Value {
        let holds = self.value(&event.condition);
        if event.name.text != "spike" || self.model.refractory.is_none() {
            return holds;
        }
        let open = self.not_refractory();
        self.graph.and(open, holds)
    }

    /// Custom events are detected after the threshold, and so see a spike of the same step.
    fn conditions(&mut self, events: &[Event]) -> Draft {
        let mut after_spike = Replacements::new();
        let mut stores = Vec::new();
        for (event, definition) in events.iter().zip(&self.model.events) {
            let condition = self.value(&definition.condition);
            let mut fired = self.graph.substitute(&[condition], &after_spike)[0];
            if event.name == "spike" {
                if self.model.refractory.is_some() {
                    let open = self.not_refractory();
                    let quiet = self.graph.not(fired);
                    after_spike.insert(open, self.graph.and(open, quiet));
                    fired = self.graph.and(open, fired);
                }
                let (last_spike, now) = (self.last_spike(), self.graph.step());
                after_spike.insert(last_spike, self.graph.select(fired, now, last_spike));
            }
            stores.push(Store::write(Place::Own(event.fired), Kind::Bits, fired));
        }
        Draft::new(stores)
    }
}
