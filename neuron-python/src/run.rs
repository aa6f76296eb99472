//! A run without the GIL, which heeds Ctrl-C and calls back into Python.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use neuron_runtime::by_name::{AnyNetwork, AnyRunOptions};
use neuron_runtime::units::Time;
use neuron_runtime::{Network, RunReport};
use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::holder::Holder;
use crate::part::when;
use crate::value::Seconds;

/// How long a run goes on before it takes the GIL to look for signals.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

#[derive(FromPyObject)]
pub struct Options {
    /// Each with its interval. One that returns `True` stops the run.
    pub callbacks: Vec<(Seconds, Py<PyAny>)>,
    /// The same, each with its slot and order within a step.
    pub within: Vec<(Seconds, String, i32, Py<PyAny>)>,
    /// The interval and the speed.
    pub pace: Option<(Seconds, f64)>,
    /// Is told the time reached, in seconds, at each look. It stops the run by returning `True`.
    pub watcher: Option<Py<PyAny>>,
    pub profile: bool,
}

#[pyclass(frozen, module = "neuron_runtime._native")]
pub struct Profile(pub neuron_runtime::Profile);

#[derive(IntoPyObject)]
pub struct Report {
    stopped: bool,
    missed_deadlines: u64,
    worst_lateness: f64,
    profile: Option<Vec<(String, f64)>>,
    _profile: Option<Profile>,
    deliveries: Option<Vec<(String, String, String)>>,
}

impl From<RunReport> for Report {
    fn from(report: RunReport) -> Self {
        let profile = report.profile.as_ref();
        let entry = |(name, time): (&str, Duration)| (name.to_owned(), time.as_secs_f64());
        let delivery =
            |(name, pathway, way): (&str, &str, &str)| (name.into(), pathway.into(), way.into());
        Self {
            stopped: report.stopped,
            missed_deadlines: report.missed_deadlines,
            worst_lateness: report.worst_lateness.as_secs_f64(),
            profile: profile.map(|it| it.entries().map(entry).collect()),
            _profile: profile.cloned().map(Profile),
            deliveries: profile.map(|it| it.deliveries().map(delivery).collect()),
        }
    }
}

/// The first exception of a run. It stops the run between two steps, and is raised afterwards.
#[derive(Default)]
struct Raised(RefCell<Option<PyErr>>);

impl Raised {
    /// Runs Python code that tells whether to stop.
    fn ask(&self, code: impl FnOnce(Python<'_>) -> PyResult<bool>) -> ControlFlow<()> {
        let is_over = self.0.borrow().is_some();
        let stops = is_over
            || Python::attach(code).unwrap_or_else(|exception| {
                self.0.replace(Some(exception));
                true
            });
        match stops {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

pub fn run(py: Python<'_>, holder: &Holder, duration: Time, asked: &Options) -> PyResult<Report> {
    let (report, exception) = holder.detached(py, |net| {
        let (raised, mut looked) = (Raised::default(), Instant::now());
        let mut options = AnyRunOptions::new().watch(|time| {
            if looked.elapsed() < BETWEEN_LOOKS {
                return ControlFlow::Continue(());
            }
            looked = Instant::now();
            raised.ask(|py| {
                py.check_signals()?;
                let tell = |it: &Py<PyAny>| it.bind(py).call1((time.to_si(),))?.is_truthy();
                asked.watcher.as_ref().map_or(Ok(false), tell)
            })
        });
        let between = asked.callbacks.iter().map(|it| (it.0, None, &it.1));
        let within = (asked.within.iter()).map(|it| (it.0, Some((&*it.1, it.2)), &it.3));
        for (interval, place, callback) in between.chain(within) {
            let (spare, raised) = (Network::<f64>::builder().build()?.into_any(), &raised);
            let mut spare = Some(Box::new(spare));
            let call = |py: Python<'_>| callback.bind(py).call0()?.is_truthy();
            let callback =
                move |net: &mut AnyNetwork| Ok(holder.lend(net, &mut spare, || raised.ask(call)));
            options = match place {
                None => options.every(interval.0, callback),
                Some(place) => options.every_at(interval.0, when(place)?, callback),
            };
        }
        if let Some((interval, speed)) = asked.pace {
            options = options.paced(interval.0, speed);
        }
        if asked.profile {
            options = options.profile();
        }
        let report = net.run_with(duration, options);
        Ok((report, raised.0.take()))
    })?;
    exception.map_or_else(|| report.or_raise().map(Report::from), Err)
}
