//! What can go with a run: callbacks, a progress bar, pacing and a profile.

use std::fmt;
use std::ops::ControlFlow;

use super::Network;
use crate::by_name::Options;
use crate::error::Result;
use crate::real::Real;
use crate::schedule::When;
use crate::units::Time;

/// What is to go with a run: see [`Network::run_with`].
///
/// ```
/// use std::ops::ControlFlow::{Break, Continue};
/// # use neuron_runtime::{prelude::*, units::*};
/// neuron_model! { struct Ramp { equations: { dx/dt = 1/second : 1; }, } }
///
/// let mut net = Network::<f64>::builder().build()?;
/// let ramp = net.add(Ramp::default(), 1)?;
/// let options = RunOptions::new().every(100.0 * ms, |net| {
///     let x = net.values(ramp, Ramp::x)?[0];
///     Ok(if x > 0.25 { Break(()) } else { Continue(()) })
/// });
/// let report = net.run_with(10.0 * second, options)?;
/// assert!(report.stopped);
/// assert_eq!(net.steps(), 3000);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[must_use]
pub struct RunOptions<'a, R: Real = f64>(pub(super) Options<'a, Network<R>>);

impl<'a, R: Real> RunOptions<'a, R> {
    /// None of the options.
    pub fn new() -> Self {
        Self(Options::new())
    }

    /// Calls `callback` each time that the network's clock reaches a multiple of `interval`: at the
    /// end of the run too, but not at its start. It may do anything with the network, and ends the
    /// run if it returns `Break` or an error.
    ///
    /// Callbacks that are due together are called in the order in which they were added, also after
    /// one has returned `Break`.
    pub fn every(
        self,
        interval: Time,
        callback: impl FnMut(&mut Network<R>) -> Result<ControlFlow<()>> + 'a,
    ) -> Self {
        Self(self.0.every(interval, callback))
    }

    /// Calls `callback` at a place within each step that starts at a multiple of `interval`, as
    /// Brian2 calls a `network_operation`. After `Break` or an error, the run ends with that step.
    ///
    /// It can read anything, and set variables, tables and drives. Other changes are refused there.
    ///
    /// ```
    /// use std::ops::ControlFlow::Continue;
    /// use neuron_runtime::{When, prelude::*, units::*};
    ///
    /// neuron_model! {
    ///     struct Saw { equations: { dx/dt = 7/ms : 1; }, threshold: x > 1, reset: { x = 0; }, }
    /// }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let (saw, mut peak) = (net.add(Saw::default(), 1)?, 0.0_f64);
    /// let options = RunOptions::new().every_at(0.1 * ms, When::RESETS.before(), |net| {
    ///     peak = peak.max(net.values(saw, Saw::x)?[0]);
    ///     Ok(Continue(()))
    /// });
    /// net.run_with(1.0 * ms, options)?;
    /// assert!((peak - 1.4).abs() < 1e-12);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    pub fn every_at(
        self,
        interval: Time,
        when: When,
        callback: impl FnMut(&mut Network<R>) -> Result<ControlFlow<()>> + 'a,
    ) -> Self {
        Self(self.0.every_at(interval, when, callback))
    }

    /// Tells `watcher` the time that has been reached, many times in each second of the wall clock.
    /// If it returns `Break`, the run stops there. Unlike a callback, it does not slow the run.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use neuron_runtime::{prelude::*, units::*};
    ///
    /// neuron_model! { struct Leak { equations: { dv/dt = -v/(10*ms) : volt; }, } }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// net.add(Leak::default(), 100)?;
    /// let impatient = RunOptions::new().watch(|_| ControlFlow::Break(()));
    /// assert!(net.run_with(1e6 * second, impatient)?.stopped);
    /// assert!(net.time() < 1e6 * second);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    pub fn watch(self, watcher: impl FnMut(Time) -> ControlFlow<()> + 'a) -> Self {
        Self(self.0.watch(watcher))
    }

    /// Keeps to the wall clock: after each `interval` of simulated time, and before the callbacks,
    /// waits until that time is due. A `speed` of 1 is real time, and 0.5 half as fast.
    ///
    /// A run that has fallen behind does not wait until it has caught up.
    pub fn paced(self, interval: Time, speed: f64) -> Self {
        Self(self.0.paced(interval, speed))
    }

    /// Shows a bar with the time left, if standard error is a terminal.
    #[cfg(feature = "progress")]
    pub fn progress(self) -> Self {
        Self(self.0.progress())
    }

    /// Measures the time that each population and projection takes, for
    /// [`RunReport::profile`](crate::RunReport::profile).
    pub fn profile(self) -> Self {
        Self(self.0.profile())
    }
}

impl<R: Real> Default for RunOptions<'_, R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<R: Real> fmt::Debug for RunOptions<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
