//! A network's state together with the executor that is derived from it.
//!
//! The fields are private, so the way in which a call reaches the state decides what is made anew,
//! and no call can forget to say so:
//!
//! | Way in | Can change | Drops the executor |
//! |---|---|---|
//! | [`Simulation::edit`] | anything, but not within a step | always |
//! | [`Simulation::table_mut`], [`Simulation::drive_mut`], [`Simulation::reseed`] | one input | if it has a copy of that |
//! | [`Simulation::set`], [`Simulation::set_shared`] | one variable | if it relies on the old values |
//! | [`Simulation::monitor_mut`], [`Simulation::name_mut`] | what executors read afresh | never |

mod changeover;
mod ranks;
mod run;

use std::sync::Arc;

use neuron_contract::{Role, TableData};

pub use self::changeover::Kernels;
pub(crate) use self::run::Goal;
use crate::error::{Result, ensure};
use crate::executors::Executor;
use crate::executors::device::interface::Backend;
#[cfg(feature = "io")]
use crate::io::Streams;
use crate::model::DrawCounter;
use crate::monitor::{Monitors, Recording};
use crate::profile::Stopwatch;
use crate::schedule::Schedule;
use crate::state::{DriveState, Object, State};
use crate::threads::Team;
use crate::values::{Source, Subset};

pub(crate) struct Simulation {
    state: State,
    monitors: Monitors,
    schedule: Schedule,
    team: Team,
    /// What runs it, if not its team.
    backend: Option<Arc<dyn Backend>>,
    pub(crate) kernels: Kernels,
    /// Present during a run that is being profiled.
    stopwatch: Option<Stopwatch>,
    /// Made by the first run that finds none.
    executor: Option<Executor>,
    /// Present while a step waits for a callback: whether to drop the executor once it has ended.
    within_step: Option<bool>,
    #[cfg(feature = "io")]
    streams: Streams,
}

/// All that can be changed, once the executor is gone.
pub(crate) struct Edit<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) monitors: &'a mut Monitors,
    pub(crate) schedule: &'a mut Schedule,
    pub(crate) stopwatch: &'a mut Option<Stopwatch>,
    pub(crate) team: &'a Team,
}

impl Simulation {
    pub(crate) fn new(
        state: State,
        team: Team,
        backend: Option<Arc<dyn Backend>>,
        kernels: Kernels,
    ) -> Self {
        Self {
            state,
            monitors: Monitors::default(),
            schedule: Schedule::default(),
            within_step: None,
            team,
            backend,
            kernels,
            stopwatch: None,
            executor: None,
            #[cfg(feature = "io")]
            streams: Streams::default(),
        }
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    pub(crate) fn monitors(&self) -> &Monitors {
        &self.monitors
    }

    pub(crate) fn team(&self) -> &Team {
        &self.team
    }

    /// The number of threads that ran the latest steps.
    pub(crate) fn threads(&self) -> usize {
        self.executor.as_ref().map_or(1, Executor::threads)
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    pub(crate) fn ensure_between_steps(&self) -> Result<()> {
        ensure!(
            self.within_step.is_none(),
            Unsupported: "a callback within a step can read anything, and set variables, tables and drives; do this one between two steps"
        );
        Ok(())
    }

    pub(crate) fn edit(&mut self) -> Result<Edit<'_>> {
        self.ensure_between_steps()?;
        self.executor = None;
        Ok(Edit {
            state: &mut self.state,
            monitors: &mut self.monitors,
            schedule: &mut self.schedule,
            stopwatch: &mut self.stopwatch,
            team: &self.team,
        })
    }

    pub(crate) fn reseed(&mut self, seed: u64) {
        self.executor.take_if(|executor| executor.copies_inputs());
        self.state.reseed(seed);
    }

    /// Gives every object a [`DrawCounter`] that stands at `count` in the present step.
    pub(crate) fn count_draws_from(&mut self, count: u64, per_step: u64) {
        let draws = DrawCounter::new(self.state.step, count, per_step);
        for object in self.state.objects() {
            self.state.instance_mut(object).draws = draws;
        }
    }

    pub(crate) fn table_mut(&mut self, object: Object, table: usize) -> &mut TableData {
        self.executor.take_if(|executor| executor.copies_inputs());
        &mut self.state.instance_mut(object).tables[table]
    }

    pub(crate) fn drive_mut(&mut self, drive: usize) -> &mut DriveState {
        self.executor.take_if(|executor| executor.copies_inputs());
        &mut self.state.drives[drive]
    }

    /// Notes that an object's next random key has been used.
    pub(crate) fn use_key(&mut self, object: Object) {
        self.state.instance_mut(object).keys_used += 1;
    }

    pub(crate) fn name_mut(&mut self, object: Object) -> &mut String {
        &mut self.state.instance_mut(object).name
    }

    /// Sets a stored variable of some neurons, or of all synapses of a projection.
    pub(crate) fn set(
        &mut self,
        (object, members): (Object, &Subset),
        column: usize,
        source: &Source<'_>,
    ) -> Result<()> {
        // The executor has its own list of the neurons that are refractory.
        let role = self.state.instance(object).spec().columns[column].role;
        if matches!(role, Role::LastSpike | Role::NotRefractory) {
            self.edit()?;
        }
        let has_infinity = |state: &State| state.instance(object).given_infinity[column];
        let (had_infinity, state) = (has_infinity(&self.state), &mut self.state);
        let outcome = match object {
            Object::Population(index) => {
                state.populations[index].set(members, column, source, state.step)
            }
            Object::Projection(index) => state.projections[index].set(column, source, &self.team),
        };
        // The executor has decided from the infinities which values are faults.
        if has_infinity(state) != had_infinity {
            match &mut self.within_step {
                Some(is_outdated) => *is_outdated = true,
                None => self.executor = None,
            }
        }
        outcome
    }

    pub(crate) fn set_shared(&mut self, object: Object, index: usize, value: f64) -> Result<()> {
        if self.state.instance(object).spec().shared[index].role == Role::Constant {
            return self.edit()?.state.change_constants(object, |instance| {
                instance.shared.write(index, &[value]);
                Ok(())
            });
        }
        self.state
            .instance_mut(object)
            .shared
            .write(index, &[value]);
        Ok(())
    }

    /// Adds a monitor, and returns its position among those of its kind.
    pub(crate) fn add_monitor<K: Recording>(&mut self, monitor: K) -> Result<usize> {
        self.ensure_between_steps()?;
        let monitors = match K::HAS_ACTIONS {
            true => self.edit()?.monitors,
            false => &mut self.monitors,
        };
        K::all_mut(monitors).push(monitor);
        Ok(K::all(monitors).len() - 1)
    }

    /// A monitor, to be paused or cleared.
    pub(crate) fn monitor_mut<K: Recording>(&mut self, index: usize) -> &mut K {
        &mut K::all_mut(&mut self.monitors)[index]
    }

    #[cfg(feature = "io")]
    pub(crate) fn streams(&self) -> &Streams {
        &self.streams
    }

    /// The streams, with the monitors that they empty.
    #[cfg(feature = "io")]
    pub(crate) fn streams_mut(&mut self) -> (&mut Streams, &mut Monitors) {
        (&mut self.streams, &mut self.monitors)
    }
}
