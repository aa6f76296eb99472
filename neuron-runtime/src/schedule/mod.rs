//! What a step does, and in what order.
//!
//! [`STEP`] lists the phases of a step, which give each [`Job`] its usual place, and a [`Schedule`]
//! has what the user has moved. [`actions`] turns the jobs into work, which the engine turns into
//! tasks and a device into passes. Stepping by hand has no network, and takes the members that it is
//! shown through the phases.

mod action;
mod cadence;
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
use crate::error::Result;
use crate::state::{Object, State};

/// The work of one step. All ranks have to call it.
pub(crate) fn actions(state: &State, order: &Order) -> Result<Vec<Action>> {
    let (mut actions, mut turns) = (Vec::new(), sums::work(state, order).into_iter());
    for &job in order.jobs() {
        let work = match job {
            Job::Sums(projection) => {
                let count = state.projections[projection].instance.spec().sums.len();
                turns.by_ref().take(count).flatten().collect()
            }
            _ => work_of(state, order, job),
        };
        for work in work {
            let cadence = cadence::cadence_of(state, order, job, &work)?;
            actions.push(Action { job, cadence, work });
        }
    }
    Ok(actions)
}

fn work_of(state: &State, order: &Order, job: Job) -> Vec<Work> {
    let spec_of = |population: usize| state.populations[population].instance.spec();
    let is_source = |population: usize| state.populations[population].given_spikes.is_some();
    match job {
        Job::Hold(object) => statements(state, object, StatementsId::Hold),
        Job::Regular(object, index) => statements(state, object, StatementsId::Regular(index)),
        Job::Sample(monitor) => vec![Work::Sample { monitor }],
        Job::SampleEvents(monitor) => vec![Work::SampleEvents { monitor }],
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
                    lateness: if is_late {
                        state.clock_of(population).period
                    } else {
                        0
                    },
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
