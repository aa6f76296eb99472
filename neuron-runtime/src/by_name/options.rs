//! What can go with a run, and what is reported of it.

use std::fmt;
use std::ops::ControlFlow;
use std::time::Duration;

use super::AnyNetwork;
use crate::error::Result;
use crate::profile::Profile;
use crate::schedule::When;
use crate::units::Time;

type Callback<'a, N> = Box<dyn FnMut(&mut N) -> Result<ControlFlow<()>> + 'a>;

type Watcher<'a> = Box<dyn FnMut(Time) -> ControlFlow<()> + 'a>;

/// As [`RunOptions`](crate::RunOptions), with callbacks that get an [`AnyNetwork`].
pub type AnyRunOptions<'a> = Options<'a, AnyNetwork>;

/// The options of a run whose callbacks get a network of type `N`.
#[must_use]
pub struct Options<'a, N> {
    /// Each with its interval in seconds.
    pub(super) callbacks: Vec<(f64, Callback<'a, N>)>,
    /// The callbacks within a step, in the order in which they run.
    pub(super) within: Vec<(When, f64, Callback<'a, N>)>,
    pub(super) watcher: Option<Watcher<'a>>,
    /// The interval and the speed.
    pub(super) pace: Option<(f64, f64)>,
    pub(super) progress: bool,
    pub(super) profile: bool,
}

impl<'a, N> Options<'a, N> {
    /// None of the options.
    pub fn new() -> Self {
        Self {
            callbacks: Vec::new(),
            within: Vec::new(),
            watcher: None,
            pace: None,
            progress: false,
            profile: false,
        }
    }

    pub(super) fn pauses(&self) -> impl Iterator<Item = When> + Clone {
        self.within.iter().map(|callback| callback.0)
    }

    /// As [`RunOptions::every`](crate::RunOptions::every).
    pub fn every(
        mut self,
        interval: Time,
        callback: impl FnMut(&mut N) -> Result<ControlFlow<()>> + 'a,
    ) -> Self {
        self.callbacks.push((interval.to_si(), Box::new(callback)));
        self
    }

    /// As [`RunOptions::every_at`](crate::RunOptions::every_at).
    pub fn every_at(
        mut self,
        interval: Time,
        when: When,
        callback: impl FnMut(&mut N) -> Result<ControlFlow<()>> + 'a,
    ) -> Self {
        let place = self.within.partition_point(|earlier| earlier.0 <= when);
        (self.within).insert(place, (when, interval.to_si(), Box::new(callback)));
        self
    }

    /// As [`RunOptions::watch`](crate::RunOptions::watch).
    pub fn watch(mut self, watcher: impl FnMut(Time) -> ControlFlow<()> + 'a) -> Self {
        self.watcher = Some(Box::new(watcher));
        self
    }

    /// As [`RunOptions::paced`](crate::RunOptions::paced).
    pub fn paced(mut self, interval: Time, speed: f64) -> Self {
        self.pace = Some((interval.to_si(), speed));
        self
    }

    /// As [`RunOptions::progress`](crate::RunOptions::progress).
    #[cfg(feature = "progress")]
    pub fn progress(mut self) -> Self {
        self.progress = true;
        self
    }

    /// As [`RunOptions::profile`](crate::RunOptions::profile).
    pub fn profile(mut self) -> Self {
        self.profile = true;
        self
    }
}

impl<N> Default for Options<'_, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N> fmt::Debug for Options<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunOptions")
            .field("callbacks", &(self.callbacks.len() + self.within.len()))
            .field("pace", &self.pace)
            .field("progress", &self.progress)
            .field("profile", &self.profile)
            .finish()
    }
}

/// How a call of [`run_with`](crate::Network::run_with) went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunReport {
    /// Whether a callback or the watcher returned `Break`.
    pub stopped: bool,
    /// How many intervals of a [paced](crate::RunOptions::paced) run ended after they were due.
    pub missed_deadlines: u64,
    /// By how much the latest of them did.
    pub worst_lateness: Duration,
    /// Where the time went, if that was [asked for](crate::RunOptions::profile).
    pub profile: Option<Profile>,
}
