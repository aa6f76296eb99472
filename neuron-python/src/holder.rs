//! Lets one call at a time use a network, and refuses any other instead of making it wait.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use neuron_runtime::Error;
use neuron_runtime::by_name::AnyNetwork;
use pyo3::prelude::*;

use crate::error::{BusyError, OrRaise};

/// A network that all its handles share.
#[derive(Clone)]
pub struct Holder(Arc<Mutex<Slot>>);

struct Slot {
    /// Absent while a call has it.
    network: Option<Box<AnyNetwork>>,
    /// The thread whose run has stopped for a callback. No other may use the network meanwhile.
    runner: Option<ThreadId>,
}

/// The network while a call has it. It goes back even after a panic.
struct Loan<'a>(&'a Holder, Option<Box<AnyNetwork>>);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.slot().network = self.1.take();
    }
}

impl Holder {
    pub fn new(network: AnyNetwork) -> Self {
        Self(Arc::new(Mutex::new(Slot {
            network: Some(Box::new(network)),
            runner: None,
        })))
    }

    fn slot(&self) -> MutexGuard<'_, Slot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does something short, with the GIL held.
    pub fn with<T>(&self, work: impl FnOnce(&mut AnyNetwork) -> Result<T, Error>) -> PyResult<T> {
        let mut slot = self.slot();
        let is_mine = slot.runner.is_none_or(|it| it == thread::current().id());
        let network = slot.network.take_if(|_| is_mine);
        drop(slot);
        let message = "the network is busy with another call, such as a run on another thread";
        let mut loan = Loan(
            self,
            Some(network.ok_or_else(|| BusyError::new_err(message))?),
        );
        work(loan.1.as_mut().expect("a loan is full until it ends")).or_raise()
    }

    /// Does something long, or something whose threads may call into Python, without the GIL.
    pub fn detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut AnyNetwork) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.with(|network| py.detach(|| work(network)))
    }

    /// Gives a running network back for as long as a callback takes. `spare` stands in for it.
    pub fn lend<T>(
        &self,
        network: &mut AnyNetwork,
        spare: &mut Option<Box<AnyNetwork>>,
        callback: impl FnOnce() -> T,
    ) -> T {
        let exchange = |network: &mut AnyNetwork, spare: &mut Option<Box<AnyNetwork>>| {
            std::mem::swap(network, spare.as_mut().expect("no call has the network"));
        };
        exchange(network, spare);
        let lent = Slot {
            network: spare.take(),
            runner: Some(thread::current().id()),
        };
        let before = std::mem::replace(&mut *self.slot(), lent);
        let outcome = callback();
        *spare = std::mem::replace(&mut *self.slot(), before).network;
        exchange(network, spare);
        outcome
    }
}
