//! A kernel before it is optimised, and the order of the passes.

use std::collections::{BTreeMap, BTreeSet};

use neuron_contract::{Access, Kind, Place};

use super::rewrite::exponentials;
use super::rewrite::reassociate::reassociate;
use super::schedule::{Section, Uniforms, schedule};
use super::{Code, Graph, Kernel, Level, Op, Replacements, Slot, Type, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Store {
    pub place: Place,
    pub kind: Kind,
    pub access: Access,
    pub value: Value,
}

impl Store {
    pub fn write(place: Place, kind: Kind, value: Value) -> Self {
        Self {
            place,
            kind,
            access: Access::Write,
            value,
        }
    }
}

/// What a kernel stores, as values of a graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    /// At most one for each place.
    pub stores: Vec<Store>,
    /// For a port that is read, the other ports that were written before.
    pub read_after: BTreeMap<Place, BTreeSet<usize>>,
    /// For a port that is read, the other ports that are written later.
    pub read_before: BTreeMap<Place, BTreeSet<usize>>,
    /// Uniforms that the runtime reads. They become the first of the kernel, in this order.
    pub exported: Vec<Value>,
    /// Whether it takes a step of the equations.
    pub integrates: bool,
}

impl Draft {
    pub fn new(stores: Vec<Store>) -> Self {
        Self {
            stores,
            ..Self::default()
        }
    }

    pub fn roots(&self) -> Vec<Value> {
        self.stores.iter().map(|store| store.value).collect()
    }

    pub fn set_roots(&mut self, roots: Vec<Value>) {
        self.stores
            .iter_mut()
            .zip(roots)
            .for_each(|(store, root)| store.value = root);
    }

    /// Spells out `t` as so many steps.
    pub fn set_step(&mut self, graph: &mut Graph, step: Value) {
        self.set_roots(at_step(graph, &self.roots(), step));
    }

    pub fn compile(mut self, graph: &mut Graph, masked: bool) -> Kernel {
        let step = graph.step();
        self.set_step(graph, step);
        let roots = exponentials::remove_singularities(graph, &self.roots());
        let roots = exponentials::share(graph, &roots);
        self.set_roots(reassociate(graph, &roots, self.integrates));

        let slots = self.slots(graph);
        let outputs = slots.iter().enumerate().filter_map(|(position, slot)| {
            let store = self.stores.iter().find(|store| store.place == slot.place)?;
            Some((position, store.value, Type::of(store.kind)))
        });
        let outputs: Vec<_> = outputs.collect();
        let mut uniforms = Uniforms::starting_with(&self.exported);
        let body = schedule(graph, Section::Body, &outputs, &mut uniforms);
        // Scheduling the code of a step adds the uniforms that it takes from the code of a run.
        let outputs = uniforms.outputs(graph, Level::Step);
        let per_step = schedule(graph, Section::Step, &outputs, &mut uniforms);
        let outputs = uniforms.outputs(graph, Level::Run);
        let per_run = schedule(graph, Section::Alone, &outputs, &mut uniforms);
        Kernel {
            slots,
            masked,
            uniforms: uniforms.len(),
            per_run,
            per_step,
            body,
        }
    }

    fn slots(&self, graph: &Graph) -> Vec<Slot> {
        let mut places = BTreeMap::new();
        for value in graph.reachable(&self.roots()) {
            if let Op::Load(place) = graph.op(value) {
                places.insert(place, (graph.kind(place), Access::Read));
            }
        }
        places.extend(
            self.stores
                .iter()
                .map(|store| (store.place, (store.kind, store.access))),
        );
        let slot = |(place, (kind, access))| {
            let ports = |lists: &BTreeMap<Place, BTreeSet<usize>>| {
                let list = lists.get(&place).filter(|_| access != Access::Add);
                list.into_iter().flatten().copied().collect()
            };
            Slot {
                place,
                kind,
                access,
                read_after: ports(&self.read_after),
                read_before: ports(&self.read_before),
            }
        };
        places.into_iter().map(slot).collect()
    }
}

fn at_step(graph: &mut Graph, roots: &[Value], step: Value) -> Vec<Value> {
    let now = Replacements::from([(graph.time(), graph.seconds(step)), (graph.step(), step)]);
    graph.substitute(roots, &now)
}

/// Scalar code that stores each of these uniforms at a position, computed as it was written.
pub(crate) fn scalar_code(graph: &mut Graph, outputs: &[(usize, Value)]) -> Code {
    let roots: Vec<_> = outputs
        .iter()
        .map(|&(_, value)| graph.as_numeric(value))
        .collect();
    let step = graph.step();
    let roots = at_step(graph, &roots, step);
    let outputs = outputs
        .iter()
        .zip(roots)
        .map(|(&(at, _), root)| (at, root, Type::Wide));
    schedule(
        graph,
        Section::Alone,
        &outputs.collect::<Vec<_>>(),
        &mut Uniforms::default(),
    )
}
