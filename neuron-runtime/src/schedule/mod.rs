//! What a step does, and in what order.
//!
//! [`STEP`] lists the phases of a step, which give each [`Job`] its usual place, and a [`Schedule`]
//! has what the user has moved. [`actions`] turns the jobs into work, which the engine turns into
//! tasks and a device into passes. Stepping by hand has no network, and takes the members that it is
//! shown through the phases.

mod action;
mod flush;
pub(crate) mod health;
mod job;
mod order;
mod phase;
mod sums;
mod when;

pub(crate) use self::action::{Action, Reaction, StatementsId, Work};
pub(crate) use self::flush::{FLUSH_INTERVAL, negligible};
pub(crate) use self::job::{Job, Schedule, usual_jobs};
pub(crate) use self::order::Order;
pub(crate) use self::phase::{Phase, STEP};
pub(crate) use self::sums::add_spare_columns;
pub use self::when::When;
use crate::state::{Object, State};

/// The work of one step.
pub(crate) fn actions(state: &State, order: &Order) -> Vec<Action> {
    let (mut actions, mut sums) = (Vec::new(), sums::work(state, order).into_iter());
    for &job in order.jobs() {
        let work = match job {
            Job::Sums(_) => sums.next().expect("each projection that sums has its work"),
            _ => work_of(state, order, job),
        };
        let interval = interval_of(state, job);
        actions.extend(work.into_iter().map(|work| Action {
            job,
            interval,
            work,
        }));
    }
    actions
}

fn interval_of(state: &State, job: Job) -> u64 {
    match job {
        Job::Regular(object, index) => {
            let instance = state.instance(object);
            let seconds = instance.spec().regular[index]
                .interval
                .value(&instance.env(0));
            ((seconds / instance.setup.dt).round() as u64).max(1)
        }
        Job::Flush(_) => FLUSH_INTERVAL,
        _ => 1,
    }
}

fn work_of(state: &State, order: &Order, job: Job) -> Vec<Work> {
    let spec_of = |population: usize| state.populations[population].instance.spec();
    let is_source = |population: usize| state.populations[population].given_spikes.is_some();
    match job {
        Job::Hold(object) => statements(state, object, StatementsId::Hold),
        Job::Regular(object, index) => statements(state, object, StatementsId::Regular(index)),
        Job::Sample(monitor) => vec![Work::Sample { monitor }],
        Job::Equations(Object::Population(population)) if is_source(population) => Vec::new(),
        Job::Equations(Object::Population(population)) => vec![Work::Update {
            population,
            follows_spikes: order.precedes(Job::Threshold(population, 0), job),
        }],
        Job::Equations(object) => {
            let kernel = state.instance(object).spec().update;
            Vec::from_iter(kernel.map(|kernel| Work::Kernel { object, kernel }))
        }
        Job::Threshold(population, _) if is_source(population) => vec![Work::Emit { population }],
        Job::Threshold(population, event) => {
            let test = Work::Kernel {
                object: Object::Population(population),
                kernel: spec_of(population).events[event].condition,
            };
            let test = (!order.update_detects(state, population)).then_some(test);
            Vec::from_iter(
                test.into_iter()
                    .chain([Work::Collect { population, event }]),
            )
        }
        Job::Pathway(projection, pathway) => vec![Work::Deliver {
            projection,
            pathway,
        }],
        Job::Drive(drive) => vec![Work::Drive { drive }],
        Job::Reaction(population, event) => {
            let is_late = order.precedes(job, Job::Threshold(population, event));
            Vec::from_iter(spec_of(population).events[event].statements.map(|kernel| {
                Work::React(Reaction {
                    population,
                    event,
                    kernel,
                    is_late,
                    has_bits: !is_late && order.update_detects(state, population),
                })
            }))
        }
        Job::Pause(_) => vec![Work::Pause],
        Job::Flush(object) => vec![Work::Flush { object }],
        Job::Sums(_) => unreachable!("sums are worked out together"),
    }
}

fn statements(state: &State, object: Object, statements: StatementsId) -> Vec<Work> {
    let code = statements.of(state.instance(object).spec());
    let shared = code.shared.map(|_| Work::Shared { object, statements });
    let each = code.kernel.map(|kernel| Work::Kernel { object, kernel });
    shared.into_iter().chain(each).collect()
}
