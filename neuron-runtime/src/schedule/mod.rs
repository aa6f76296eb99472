//! What a step does, and in what order.
//!
//! [`STEP`] lists the phases of a step. [`actions`] fills them with the work of one network, which
//! the engine turns into tasks and a device into passes. Stepping by hand has no network, and takes
//! the members that it is shown through the same phases.

mod action;
mod flush;
pub(crate) mod health;
mod phase;
mod sums;

use neuron_contract::{KernelId, ModelSpec, Side};

pub(crate) use self::action::{Action, StatementsId, Work};
pub(crate) use self::flush::{FLUSH_INTERVAL, negligible};
pub(crate) use self::phase::{Phase, STEP};
pub(crate) use self::sums::add_spare_columns;
use crate::state::{Object, State};

/// One step of a network that has so many state monitors.
pub(crate) fn actions(state: &State, monitors: usize) -> Vec<Action> {
    let mut list = List {
        state,
        phase: STEP[0],
        actions: Vec::new(),
    };
    let populations = || (0..state.populations.len()).map(Object::Population);
    let projections = || (0..state.projections.len()).map(Object::Projection);
    let (mut sums_start, mut sums) = sums::work(state);
    for phase in STEP {
        list.phase = phase;
        match phase {
            Phase::NeuronsHold => {
                populations().for_each(|it| list.statements(it, StatementsId::Hold, 1))
            }
            Phase::SynapsesHold => {
                projections().for_each(|it| list.statements(it, StatementsId::Hold, 1))
            }
            Phase::NeuronsRegular => populations().for_each(|it| list.regular(it)),
            Phase::SynapsesRegular => projections().for_each(|it| list.regular(it)),
            Phase::Samples => list.each_step((0..monitors).map(|monitor| Work::Sample { monitor })),
            Phase::SumsStart => list.each_step(sums_start.drain(..)),
            Phase::Sums => list.each_step(sums.drain(..)),
            Phase::NeuronEquations => list.neuron_equations(),
            Phase::SynapseEquations => {
                projections().for_each(|it| list.kernel(it, |spec| spec.update))
            }
            Phase::Thresholds => (0..state.populations.len()).for_each(|it| list.thresholds(it)),
            Phase::OnPre => list.pathways(Side::Pre),
            Phase::Drives => {
                list.each_step((0..state.drives.len()).map(|drive| Work::Drive { drive }))
            }
            Phase::OnPost => list.pathways(Side::Post),
            Phase::Resets => list.reactions(|event| event == "spike"),
            Phase::EventStatements => list.reactions(|event| event != "spike"),
            Phase::Flush => state.objects().for_each(|it| list.flush(it)),
        }
    }
    list.actions
}

/// The actions so far, and the phase that new ones go to.
struct List<'a> {
    state: &'a State,
    phase: Phase,
    actions: Vec<Action>,
}

impl List<'_> {
    fn every(&mut self, interval: u64, work: impl IntoIterator<Item = Work>) {
        let phase = self.phase;
        self.actions.extend(work.into_iter().map(|work| Action {
            phase,
            interval,
            work,
        }));
    }

    fn each_step(&mut self, work: impl IntoIterator<Item = Work>) {
        self.every(1, work);
    }

    fn kernel(&mut self, object: Object, which: impl Fn(&ModelSpec<'_>) -> Option<KernelId>) {
        let kernel = which(self.state.instance(object).spec());
        self.each_step(kernel.map(|kernel| Work::Kernel { object, kernel }));
    }

    fn statements(&mut self, object: Object, statements: StatementsId, interval: u64) {
        let code = statements.of(self.state.instance(object).spec());
        self.every(
            interval,
            code.shared.map(|_| Work::Shared { object, statements }),
        );
        self.every(
            interval,
            code.kernel.map(|kernel| Work::Kernel { object, kernel }),
        );
    }

    fn regular(&mut self, object: Object) {
        let instance = self.state.instance(object);
        for (index, regular) in instance.spec().regular.iter().enumerate() {
            let steps = regular.interval.value(&instance.env(0)) / instance.setup.dt;
            self.statements(
                object,
                StatementsId::Regular(index),
                (steps.round() as u64).max(1),
            );
        }
    }

    fn neuron_equations(&mut self) {
        let populations = self.state.populations.iter().enumerate();
        let modelled = populations.filter(|(_, neurons)| neurons.given_spikes.is_none());
        self.each_step(modelled.map(|(population, _)| Work::Update { population }));
    }

    fn thresholds(&mut self, population: usize) {
        let neurons = &self.state.populations[population];
        self.kernel(Object::Population(population), |spec| spec.detect);
        let events = 0..neurons.instance.spec().events.len();
        match neurons.given_spikes {
            Some(_) => self.each_step([Work::Emit { population }]),
            None => self.each_step(events.map(|event| Work::Collect { population, event })),
        }
    }

    fn pathways(&mut self, side: Side) {
        for (projection, synapses) in self.state.projections.iter().enumerate() {
            let pathways = synapses.instance.spec().pathways.iter().enumerate();
            let triggered = pathways.filter(|(_, spec)| spec.side == side);
            self.each_step(triggered.map(|(pathway, _)| Work::Deliver {
                projection,
                pathway,
            }));
        }
    }

    /// The statements of the events whose names are `wanted`.
    fn reactions(&mut self, wanted: impl Fn(&str) -> bool) {
        for (population, neurons) in self.state.populations.iter().enumerate() {
            for (event, spec) in neurons.instance.spec().events.iter().enumerate() {
                let kernel = spec.statements.filter(|_| wanted(spec.name));
                self.each_step(kernel.map(|kernel| Work::React {
                    population,
                    event,
                    kernel,
                }));
            }
        }
    }

    fn flush(&mut self, object: Object) {
        let integrates = self
            .state
            .instance(object)
            .spec()
            .integrated()
            .next()
            .is_some();
        self.every(FLUSH_INTERVAL, integrates.then_some(Work::Flush { object }));
    }
}
