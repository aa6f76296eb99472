//! What ranks tell each other during a run: their events, and the values that others read.

use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use neuron_contract::Role;

use crate::bytes;
use crate::cluster::{Call, Messages, Ranks};
use crate::memory::growth;
use crate::state::{History, State};
use crate::task::{StepContext, Task};

/// The events of all ranks in one window. The first worker fetches them, and every worker reads them.
///
/// A rank's message is whether it has found a fault, and then a count and a list of neurons for each
/// channel and step.
#[derive(Default)]
pub(super) struct Relay(RwLock<(Vec<u8>, Messages)>);

impl Relay {
    /// Sends the events of this rank, which `history` has, and receives those of all ranks.
    pub(super) fn fetch(&self, ranks: Ranks, history: &[History], window: Range<u64>, fault: bool) {
        let (message, all) = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        message.clear();
        message.extend(u32::from(fault).to_le_bytes());
        for history in history {
            for own in window.clone().map(|step| history.at(step)) {
                message.extend((own.len() as u32).to_le_bytes());
                message.extend(own.iter().flat_map(|neuron| neuron.to_le_bytes()));
            }
        }
        ranks.gather_into(Call::Step, message, all);
    }

    /// Completes the history of a window, and says whether any rank has found a fault.
    pub(super) fn spread(&self, history: &mut [History], window: Range<u64>) -> bool {
        let (_, all) = &*self.0.read().unwrap_or_else(PoisonError::into_inner);
        for history in &mut *history {
            window.clone().for_each(|step| history.at_mut(step).clear());
        }
        let mut fault = false;
        for mut words in all.iter().map(bytes::words) {
            fault |= words.next() == Some(1);
            for history in &mut *history {
                for step in window.clone() {
                    let count = words.next().unwrap_or(0) as usize;
                    history.at_mut(step).extend(words.by_ref().take(count));
                }
            }
        }
        fault
    }
}

/// The most bytes that the messages between ranks may ask for, with windows of so many steps.
pub(super) fn message_growth(state: &State, window: u64) -> usize {
    if !state.setup.ranks.are_several() {
        return 0;
    }
    let populations = state.populations.iter();
    let events = populations
        .clone()
        .map(|neurons| neurons.len * neurons.instance.spec().events.len());
    let column = populations.map(|neurons| neurons.len).max().unwrap_or(0);
    growth::<u32>(0, events.sum::<usize>().saturating_mul(window as usize))
        .saturating_add(growth::<f64>(0, column))
}

/// Brings the other ranks' shares of some columns up to date. Every rank has the same such tasks.
pub(super) struct ShareColumns {
    /// Each is a population and one of its columns.
    columns: Vec<(usize, usize)>,
    buffers: (Vec<u8>, Messages),
}

impl ShareColumns {
    /// None if there is nothing to share, or nobody to share it with.
    pub(super) fn new(
        state: &State,
        columns: impl FnOnce() -> Vec<(usize, usize)>,
    ) -> Option<Self> {
        let mut columns = state.setup.ranks.are_several().then(columns)?;
        columns.sort_unstable();
        columns.dedup();
        let buffers = Default::default();
        (!columns.is_empty()).then_some(Self { columns, buffers })
    }

    fn share(&mut self, state: &State) {
        for &(population, column) in &self.columns {
            let column = &state.populations[population].columns[column];
            (state.setup.ranks).share_column(column, population, &mut self.buffers);
        }
    }
}

impl Task for ShareColumns {
    fn run(&mut self, now: &mut StepContext<'_>) {
        self.share(now.state);
    }
}

/// Gives every rank the state of every neuron, after a run.
pub(crate) fn share_neurons(state: &State) {
    let changing = || {
        let mut columns = Vec::new();
        for (population, neurons) in state
            .populations
            .iter()
            .enumerate()
            .filter(|it| it.1.proxy_for.is_none())
        {
            for (column, spec) in neurons.instance.spec().columns.iter().enumerate() {
                if matches!(
                    spec.role,
                    Role::Variable | Role::LastSpike | Role::NotRefractory
                ) {
                    columns.push((population, column));
                }
            }
        }
        columns
    };
    if let Some(mut columns) = ShareColumns::new(state, changing) {
        columns.share(state);
    }
}
