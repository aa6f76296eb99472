//! The clocks of the parts of a step, moving those, and switching them off.

use std::time::Duration;

use crate::by_name::{AnyGroup, AnyNetwork};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::handle::{Drive, Id, Monitor, Population, Projection};
use crate::memory::Grow;
use crate::model::lookup::position;
use crate::model::{Cadence, Clock};
use crate::monitor::{SpikeMonitor, StateMonitor};
use crate::profile::Profile;
use crate::schedule::{Job, When, usual_jobs};
use crate::state::Object;
use crate::units::Time;

/// Something that a step does: a whole population, projection, drive or monitor, into which
/// their handles convert, or one part of a population or projection.
///
/// ```
/// use neuron_runtime::{Part, When, prelude::*, units::*};
///
/// neuron_model! {
///     struct Saw { equations: { dx/dt = 7/ms : 1; }, threshold: x > 1, reset: { x = 0; }, }
/// }
///
/// let mut net = Network::<f64>::builder().build()?;
/// let saw = net.add(Saw::default(), 1)?;
/// let trace = net.record_state(saw, Saw::x, Sampling::each_step())?;
/// net.schedule(trace, When::END)?;
/// net.set_active(Part::from(saw).reset("spike"), false)?;
/// net.run(0.3 * ms)?;
/// assert!((net[trace].trace(0).unwrap()[2] - 2.1).abs() < 1e-12);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Part {
    whole: Whole,
    piece: Piece,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Whole {
    Group(AnyGroup),
    Drive(Id),
    Monitor(Monitor<StateMonitor>),
    Events(Monitor<SpikeMonitor>),
}

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    All,
    Equations,
    Held,
    Regular(usize),
    Sums,
    Threshold(String),
    Reset(String),
    Pathway(String),
}

impl Part {
    fn of(whole: Whole) -> Self {
        let piece = Piece::All;
        Self { whole, piece }
    }

    fn with(self, piece: Piece) -> Self {
        Self { piece, ..self }
    }

    /// Its differential equations and maps, and the end of refractory periods.
    pub fn equations(self) -> Self {
        self.with(Piece::Equations)
    }

    /// Its `(constant over dt)` subexpressions.
    pub fn held(self) -> Self {
        self.with(Piece::Held)
    }

    /// An entry of its `regularly:`, counted from 0.
    pub fn regular(self, index: usize) -> Self {
        self.with(Piece::Regular(index))
    }

    /// Its `(summed)` variables.
    pub fn sums(self) -> Self {
        self.with(Piece::Sums)
    }

    /// The condition of an event. That of `"spike"` is the threshold.
    pub fn threshold(self, event: &str) -> Self {
        self.with(Piece::Threshold(event.to_owned()))
    }

    /// The statements of an event. Those of `"spike"` are the reset.
    pub fn reset(self, event: &str) -> Self {
        self.with(Piece::Reset(event.to_owned()))
    }

    /// `"on_pre"`, `"on_post"` or a named pathway.
    pub fn pathway(self, name: &str) -> Self {
        self.with(Piece::Pathway(name.to_owned()))
    }
}

impl From<AnyGroup> for Part {
    fn from(group: AnyGroup) -> Self {
        Self::of(Whole::Group(group))
    }
}

impl<M> From<Population<M>> for Part {
    fn from(neurons: Population<M>) -> Self {
        AnyGroup::from(neurons.untyped()).into()
    }
}

impl<S> From<Projection<S>> for Part {
    fn from(synapses: Projection<S>) -> Self {
        AnyGroup::from(synapses.untyped()).into()
    }
}

impl<T> From<Drive<T>> for Part {
    fn from(drive: Drive<T>) -> Self {
        Self::of(Whole::Drive(drive.0))
    }
}

impl From<Monitor<StateMonitor>> for Part {
    fn from(monitor: Monitor<StateMonitor>) -> Self {
        Self::of(Whole::Monitor(monitor))
    }
}

impl From<Monitor<SpikeMonitor>> for Part {
    fn from(monitor: Monitor<SpikeMonitor>) -> Self {
        Self::of(Whole::Events(monitor))
    }
}

impl AnyNetwork {
    /// As [`Network::set_dt`](crate::Network::set_dt).
    pub fn set_dt(&mut self, group: impl Into<AnyGroup>, dt: Time) -> Result<()> {
        let (object, state) = (self.whole(group.into(), "the dt")?, self.state());
        let what = format!("the dt of {}", state.instance(object).name);
        let clock = Clock::new(state.setup, dt.to_si(), &what)?;
        self.simulation.edit()?.state.set_clock(object, clock)
    }

    /// As [`Network::dt_of`](crate::Network::dt_of).
    pub fn dt_of(&self, group: impl Into<AnyGroup>) -> Result<Time> {
        Ok(Time::from_si(self.instance(group.into())?.clock.dt))
    }

    /// As [`Network::run_at`](crate::Network::run_at).
    pub fn run_at(
        &mut self,
        part: impl Into<Part>,
        times: impl IntoIterator<Item = Time>,
    ) -> Result<()> {
        let part = part.into();
        let (jobs, setup) = (self.jobs(&part)?, self.state().setup);
        let mut steps = Vec::new();
        for time in times {
            steps.try_push(
                setup.step_at(time.to_si(), "a listed time")?,
                "listed times",
            )?;
        }
        steps.sort_unstable();
        if let Some(pair) = steps.windows(2).find(|pair| pair[0] == pair[1]) {
            let message = format!(
                "{} is listed twice",
                Time::from_si(pair[0] as f64 * setup.dt)
            );
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        let (cadence, edit) = (Cadence::At(steps.into()), self.simulation.edit()?);
        match (part.piece, &jobs[..]) {
            (Piece::Regular(_), &[job]) => _ = edit.schedule.listed.insert(job, cadence),
            (_, &[Job::Sample(monitor)]) => edit.monitors.states[monitor].cadence = cadence,
            _ => {
                let message =
                    "only a state monitor or an entry of `regularly:` can run at listed times";
                return Err(Error::new(ErrorKind::InvalidInput, message));
            }
        }
        Ok(())
    }

    /// As [`Network::schedule`](crate::Network::schedule).
    pub fn schedule(&mut self, part: impl Into<Part>, when: When) -> Result<()> {
        let part = part.into();
        ensure!(
            !matches!(part.whole, Whole::Group(_)) || part.piece != Piece::All,
            "a whole population or projection has no one place in a step: name a part, such as its `equations()`"
        );
        if let Whole::Events(monitor) = part.whole {
            ensure!(
                self.monitor(monitor)?.values.is_some(),
                "a spike monitor has a place in a step only if it records a variable; any other follows its threshold"
            );
        }
        let jobs = self.jobs(&part)?;
        let moved = &mut self.simulation.edit()?.schedule.moved;
        moved.extend(jobs.into_iter().map(|job| (job, when)));
        Ok(())
    }

    /// As [`Network::set_active`](crate::Network::set_active).
    pub fn set_active(&mut self, part: impl Into<Part>, active: bool) -> Result<()> {
        let part = part.into();
        let jobs = self.jobs(&part)?;
        match part.whole {
            Whole::Monitor(monitor) if active => return self.resume(monitor),
            Whole::Monitor(monitor) => return self.pause(monitor),
            Whole::Events(monitor) if active => return self.resume(monitor),
            Whole::Events(monitor) => return self.pause(monitor),
            Whole::Group(_) | Whole::Drive(_) => {}
        }
        let inactive = &mut self.simulation.edit()?.schedule.inactive;
        match active {
            true => inactive.retain(|job| !jobs.contains(job)),
            false => inactive.extend(jobs),
        }
        Ok(())
    }

    /// As [`Network::time_of`](crate::Network::time_of).
    pub fn time_of(&self, profile: &Profile, part: impl Into<Part>) -> Result<Duration> {
        let jobs = self.jobs(&part.into())?;
        Ok(jobs.iter().filter_map(|job| profile.jobs.get(job)).sum())
    }

    pub(super) fn jobs(&self, Part { whole, piece }: &Part) -> Result<Vec<Job>> {
        let job = match *whole {
            Whole::Group(group) => return self.jobs_of(self.whole(group, "the schedule")?, piece),
            Whole::Drive(id) => Job::Drive(self.own(id, self.state().drives.len(), "drive")?),
            Whole::Monitor(monitor) => Job::Sample(self.monitor_index(monitor)?),
            Whole::Events(monitor) => Job::SampleEvents(self.monitor_index(monitor)?),
        };
        ensure!(*piece == Piece::All, "a drive or a monitor has no parts");
        Ok(vec![job])
    }

    fn jobs_of(&self, object: Object, piece: &Piece) -> Result<Vec<Job>> {
        let (Object::Population(index) | Object::Projection(index)) = object;
        let instance = self.state().instance(object);
        let (owner, spec) = (&instance.name, instance.spec());
        let event = |name| position(owner, "event", name, spec.events.iter().map(|it| it.name));
        let (job, is_there, what) = match piece {
            Piece::All => {
                let all = usual_jobs(self.state(), self.simulation.monitors()).map(|(_, job)| job);
                return Ok(all.filter(|job| job.owner() == Some(object)).collect());
            }
            Piece::Equations => (Job::Equations(object), true, String::new()),
            Piece::Held => {
                let holds = spec.hold.shared.is_some() || spec.hold.kernel.is_some();
                (
                    Job::Hold(object),
                    holds,
                    "`(constant over dt)` subexpression".into(),
                )
            }
            &Piece::Regular(at) => {
                let what = format!("entry {at} in `regularly:`");
                (Job::Regular(object, at), at < spec.regular.len(), what)
            }
            Piece::Sums => (
                Job::Sums(index),
                !spec.sums.is_empty(),
                "`(summed)` variable".into(),
            ),
            Piece::Threshold(name) => (Job::Threshold(index, event(name)?), true, String::new()),
            Piece::Reset(name) => (Job::Reaction(index, event(name)?), true, String::new()),
            Piece::Pathway(name) => {
                let pathway = position(
                    owner,
                    "pathway",
                    name,
                    spec.pathways.iter().map(|it| it.name),
                );
                (Job::Pathway(index, pathway?), true, String::new())
            }
        };
        ensure!(is_there, "{owner} has no {what}");
        Ok(vec![job])
    }
}
