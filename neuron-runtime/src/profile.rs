//! The time that each population and projection takes.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::schedule::Job;
use crate::state::{Object, State};

/// The time that threads spent on each population and projection, added up over the threads.
///
/// A population's time includes its Poisson drive, and each one's includes its state monitors. Time
/// spent waiting for other threads or ranks is left out. Printing it gives a table, longest first.
#[derive(Clone, Debug)]
pub struct Profile {
    entries: Vec<(String, Duration)>,
    pub(crate) jobs: HashMap<Job, Duration>,
    /// The position of a projection among the entries, one of its pathways, and a way of delivering.
    deliveries: Vec<(usize, String, &'static str)>,
}

impl Profile {
    /// The [name](crate::Network::set_name) and time of each population, and then of each
    /// projection, in the order in which they were made.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (&str, Duration)> {
        self.entries
            .iter()
            .map(|(name, time)| (name.as_str(), *time))
    }

    /// How spikes were delivered: the name of a projection, one of its pathways, and the way that
    /// was chosen for it. `docs/synapses.md` says what makes each way fast or slow.
    pub fn deliveries(&self) -> impl ExactSizeIterator<Item = (&str, &str, &str)> {
        (self.deliveries.iter())
            .map(|(entry, pathway, way)| (&*self.entries[*entry].0, &**pathway, *way))
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries: Vec<_> = self.entries().collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        let total: Duration = entries.iter().map(|entry| entry.1).sum();
        for (name, time) in entries {
            let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            write!(f, "{:10.4} s {share:5.1}%  {name}", time.as_secs_f64())?;
            for (_, pathway, way) in self.deliveries().filter(|delivery| delivery.0 == name) {
                write!(f, "; {pathway}: {way}")?;
            }
            writeln!(f)?;
        }
        write!(f, "{:10.4} s in all", total.as_secs_f64())
    }
}

/// Where timed tasks leave their times, and where the ways of delivering are noted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stopwatch(Arc<Mutex<Notes>>);

#[derive(Debug, Default)]
struct Notes {
    times: HashMap<Object, Duration>,
    jobs: HashMap<Job, Duration>,
    /// Each with its projection and pathway.
    ways: BTreeSet<(usize, usize, &'static str)>,
}

impl Stopwatch {
    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, (object, job): (Object, Job), time: Duration) {
        let mut notes = self.notes();
        *notes.times.entry(object).or_default() += time;
        *notes.jobs.entry(job).or_default() += time;
    }

    pub(crate) fn note_way(&self, projection: usize, pathway: usize, way: &'static str) {
        self.notes().ways.insert((projection, pathway, way));
    }

    pub(crate) fn profile(&self, state: &State) -> Profile {
        let notes = self.notes();
        let entry = |object| {
            let time = notes.times.get(&object).copied();
            (
                state.instance(object).name.clone(),
                time.unwrap_or_default(),
            )
        };
        let delivery = |&(projection, pathway, way): &(usize, usize, _)| {
            let spec = state.projections[projection].instance.spec();
            (
                state.populations.len() + projection,
                spec.pathways[pathway].name.to_owned(),
                way,
            )
        };
        Profile {
            entries: state.objects().map(entry).collect(),
            jobs: notes.jobs.clone(),
            deliveries: notes.ways.iter().map(delivery).collect(),
        }
    }
}
