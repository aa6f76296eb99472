//! Moves costly values that last a whole run into columns of their own.
//!
//! ```text
//! v*exp(-dt/tau) + g/C   ->   v*_derived0 + g*_derived1      if tau and C are (constant)
//! ```

use std::collections::HashMap;

use neuron_contract::{Kind, Place};

use super::op::DIVISION_COST;
use super::strict::strict_values;
use super::times::parts_of_times;
use super::{Class, Draft, Graph, Level, Store, Value};

/// The derived columns of a model.
pub(crate) struct Derived {
    first_column: usize,
    values: Vec<(Value, Kind)>,
}

impl Derived {
    /// They will follow the columns that the model has so far.
    pub fn starting_at(first_column: usize) -> Self {
        Self {
            first_column,
            values: Vec::new(),
        }
    }

    /// Makes a kernel load what it need not work out at each step.
    pub fn hoist_from(&mut self, graph: &mut Graph, draft: &mut Draft) {
        let roots = with_reciprocals(graph, &draft.roots());
        let costs = costs(graph, &roots);
        let is_costly = |value| costs.get(&value).is_some_and(|&cost| cost >= DIVISION_COST);
        let inside = graph.reachable_while(&roots, |value| !is_costly(value));
        let operands = inside.iter().flat_map(|&value| graph.operands(value));
        let mut costly: Vec<_> = operands.chain(&roots).copied().collect();
        costly.retain(|&value| is_costly(value));
        let stored = roots.iter().zip(&draft.stores);
        let wide = stored.filter(|(_, store)| store.kind == Kind::Wide);
        let wide: Vec<_> = wide.map(|(&root, _)| root).collect();
        let times = parts_of_times(graph, &roots, &wide);
        let loads = costly
            .into_iter()
            .map(|value| (value, self.load(graph, value, times.contains(&value))))
            .collect();
        draft.set_roots(graph.substitute(&roots, &loads));
    }

    fn load(&mut self, graph: &mut Graph, value: Value, is_time: bool) -> Value {
        let mut facts = graph.facts(value);
        if is_time {
            facts.class = Class::StoredTime;
        }
        let column = (value, facts.kind());
        let position = self
            .values
            .iter()
            .position(|&known| known == column)
            .unwrap_or_else(|| {
                self.values.push(column);
                self.values.len() - 1
            });
        graph.load(
            Place::Own(self.first_column + position),
            facts.kind(),
            facts,
        )
    }

    pub fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.values.iter().map(|&(_, kind)| kind)
    }

    /// The kernel that fills them.
    pub fn draft(&self) -> Draft {
        let store = |(&(value, kind), column)| Store::write(Place::Own(column), kind, value);
        Draft::new(
            self.values
                .iter()
                .zip(self.first_column..)
                .map(store)
                .collect(),
        )
    }
}

fn with_reciprocals(graph: &mut Graph, roots: &[Value]) -> Vec<Value> {
    let strict = strict_values(graph, roots);
    graph.rewrite(roots, |graph, old, rebuilt| {
        let (above, below) = graph.as_quotient(old)?;
        let applies = graph.level(old) == Level::Lane
            && graph.level(below) == Level::Neuron
            && !strict.contains(&old);
        applies.then(|| {
            let reciprocal = graph.reciprocal(below);
            graph.mul(rebuilt[&above], reciprocal)
        })
    })
}

/// The cost of the costliest operation within each value that lasts a whole run.
fn costs(graph: &Graph, roots: &[Value]) -> HashMap<Value, u32> {
    let mut costs = HashMap::new();
    for value in graph.reachable(roots) {
        if graph.level(value) == Level::Neuron {
            let operands = graph.operands(value).iter();
            let within = operands.filter_map(|operand| costs.get(operand).copied());
            let cost = within.fold(graph.op(value).cost(), u32::max);
            costs.insert(value, cost);
        }
    }
    costs
}
