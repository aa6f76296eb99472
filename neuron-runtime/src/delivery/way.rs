//! What every way of delivering has to offer.

use neuron_contract::PathwaySpec;

use crate::error::Result;
use crate::gather::BundleContext;
use crate::state::State;
use crate::task::{Task, boxed};

/// One pathway of one bundle.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    pub(crate) state: &'a State,
    /// The projection and the bundle.
    pub(crate) place: [usize; 2],
    pub(crate) pathway: usize,
    /// Whether anything could tell if a pathway were put off: a monitor, or an unusual schedule.
    pub(crate) is_watched: bool,
}

impl<'a> Destination<'a> {
    pub(super) fn context(self) -> BundleContext<'a> {
        BundleContext::new(self.state, self.place, self.state.step)
    }

    pub(super) fn spec(self) -> &'a PathwaySpec<'a> {
        &self.context().synapses.instance.spec().pathways[self.pathway]
    }

    /// Whether the synapses are stored in the order in which this pathway reaches them.
    pub(super) fn is_primary(self) -> bool {
        self.context().synapses.is_primary(self.pathway)
    }
}

/// The way that was chosen for a destination.
pub(crate) struct Delivery {
    pub(crate) way: &'static str,
    /// None if the task of another pathway delivers this one too.
    pub(crate) task: Option<Box<dyn Task>>,
}

/// A way of delivering.
pub(super) trait Way: Task + Sized + 'static {
    /// What a profile calls it.
    const NAME: &'static str;

    fn applies(to: Destination<'_>) -> bool;

    /// The task for a destination that it applies to, unless that needs none of its own.
    fn new(to: Destination<'_>) -> Result<Option<Self>>;

    fn offer(to: Destination<'_>) -> Option<Result<Delivery>> {
        Self::applies(to).then(|| {
            Ok(Delivery {
                way: Self::NAME,
                task: Self::new(to)?.map(boxed),
            })
        })
    }
}
