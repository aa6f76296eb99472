//! The steps at which each piece of work runs. As in Brian2, a pathway follows the clock of the
//! neurons that trigger it, and a sum or a drive that of its targets.

use neuron_contract::{Access, KernelId};

use super::{FLUSH_INTERVAL, Job, Order, Work};
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::model::Cadence;
use crate::model::bindings::port_slots;
use crate::state::{Object, State, Synapses};

/// All ranks have to call it.
pub(super) fn cadence_of(state: &State, order: &Order, job: Job, work: &Work) -> Result<Cadence> {
    if let Some(cadence) = order.cadences.get(&job) {
        return Ok(cadence.clone());
    }
    let period_of = |object| state.instance(object).clock.period;
    Ok(Cadence::Every(match (job, work) {
        (_, Work::Clear { population, .. } | Work::Publish { population, .. }) => {
            state.clock_of(*population).period
        }
        (Job::Sums(projection), Work::Kernel { kernel, .. }) => {
            period_of_sums(state, &state.projections[projection], *kernel)?
        }
        (Job::Regular(object, index), _) => {
            let instance = state.instance(object);
            let seconds = instance.spec().regular[index]
                .interval
                .value(&instance.env(0));
            ((seconds / state.setup.dt).round() as u64).max(1)
        }
        (Job::Pathway(projection, pathway), _) => {
            period_of_arrivals(state, &state.projections[projection], pathway)
        }
        (Job::Drive(drive), _) => state.clock_of(state.drives[drive].population).period,
        (Job::Flush(object), _) => FLUSH_INTERVAL.saturating_mul(period_of(object)),
        _ => job.owner().map_or(1, period_of),
    }))
}

fn period_of_sums(state: &State, synapses: &Synapses, kernel: KernelId) -> Result<u64> {
    let spec = synapses.instance.spec();
    let sums = port_slots(spec.kernels[kernel]).filter(|(_, slot)| slot.access == Access::Add);
    let mut periods = sums.map(|(port, _)| {
        state
            .clock_of(synapses.end(spec.ports[port].side).population)
            .period
    });
    let first = periods.next().unwrap_or(1);
    ensure!(
        periods.all(|period| period == first),
        Unsupported: "{} sums into both its sources and its targets, which differ in dt; give each sum a projection of its own",
        synapses.instance.name
    );
    Ok(first)
}

/// Delays keep their times when the neurons get another `dt`, and may then end between their steps.
fn period_of_arrivals(state: &State, synapses: &Synapses, pathway: usize) -> u64 {
    let side = synapses.instance.spec().pathways[pathway].side;
    let period = state
        .instance(Object::Population(synapses.end(side).population))
        .clock
        .period;
    if period == 1 {
        return 1;
    }
    let fits = |steps: u64| steps.is_multiple_of(period);
    // The history may still hold events from before that change.
    let (channel, longest) = (synapses.channels[pathway], synapses.delay_bounds(pathway).1);
    let recent = synapses
        .listens_from
        .max(state.step.saturating_sub(u64::from(longest) + period))..state.step;
    let mut all_fit = recent
        .into_iter()
        .all(|step| fits(step) || state.history[channel].at(step).is_empty());
    for bundle in &synapses.bundles {
        all_fit &=
            (bundle.paths[pathway].carried.iter()).all(|it| it.due < state.step || fits(it.due));
        match synapses.delays[pathway] {
            Some(delay) => all_fit &= fits(delay.into()),
            None => synapses.each_delay(bundle, pathway, |_, delay| all_fit &= fits(delay.into())),
        }
    }
    if state.setup.ranks.all(Call::Start, all_fit) {
        period
    } else {
        1
    }
}
