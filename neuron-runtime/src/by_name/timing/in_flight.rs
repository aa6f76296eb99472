//! Recent spikes, those that are on their way to synapses, and setting the clock.

use crate::by_name::{AnyNetwork, AnyPopulation, AnyProjection};
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::limits::MAX_STEPS;
use crate::memory::{Grow, try_collect, try_sort_by_key};
use crate::simulation::Edit;
use crate::state::History;
use crate::units::Time;
use crate::wiring::InFlight;

impl AnyNetwork {
    /// As [`Network::set_time`](crate::Network::set_time).
    pub fn set_time(&mut self, time: Time) -> Result<()> {
        let setup = self.state().setup;
        let step = setup.step_at(time.to_si(), "the time")?;
        ensure!(step <= MAX_STEPS, TooLarge: "a network cannot run beyond step {MAX_STEPS}");
        #[cfg(feature = "io")]
        if step < self.state().step {
            (setup.ranks).agree(Call::Load, self.simulation.streams().ensure_unwritten())?;
        }
        let Edit {
            state, monitors, ..
        } = self.simulation.edit()?;
        (state.step, state.overshoot) = (step, 0.0);
        state.history.iter_mut().for_each(History::clear);
        (state.projections.iter_mut()).for_each(|synapses| synapses.drop_in_flight(step));
        monitors.rewind(state, &[]);
        Ok(())
    }

    /// The neurons at which an event happened in their last step. A callback within a step can also
    /// ask for `this_step`, which has none before the event's threshold.
    ///
    /// # Errors
    /// If the neurons have no such event.
    pub fn latest_events(
        &self,
        neurons: AnyPopulation,
        event: &str,
        this_step: bool,
    ) -> Result<Vec<usize>> {
        let (watch, state) = (self.watch(neurons, event)?, self.state());
        let is_within = self.simulation.ensure_between_steps().is_err();
        ensure!(is_within || !this_step, "no step is under way");
        let clock = state.clock_of(watch.population);
        let step = match this_step && clock.next(state.step) == state.step {
            true => Some(state.step),
            false => clock.previous(state.step),
        };
        let events = step
            .into_iter()
            .flat_map(|it| watch.events(&state.history, it));
        try_collect(events.map(|index| index as usize), "events")
    }

    /// As [`Network::spikes_in_flight`](crate::Network::spikes_in_flight).
    pub fn spikes_in_flight(
        &self,
        projection: AnyProjection,
        pathway: &str,
    ) -> Result<Vec<(usize, Time)>> {
        let (state, pathway) = (self.state(), self.pathway(projection, pathway)?);
        let own = (self.synapses(projection)?).list_in_flight(pathway, &state.history, state.step);
        let own = state.setup.ranks.agree(Call::Read, own)?;
        let time = |due: u64| Time::from_si(due as f64 * state.setup.dt);
        try_collect(
            own.iter().map(|it| (it.synapse as usize, time(it.due))),
            "spikes in flight",
        )
    }

    /// As [`Network::set_spikes_in_flight`](crate::Network::set_spikes_in_flight).
    pub fn set_spikes_in_flight(
        &mut self,
        projection: AnyProjection,
        pathway: &str,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<()> {
        let (count, pathway) = (
            self.synapse_count(projection)?,
            self.pathway(projection, pathway)?,
        );
        let (dt, now, mut events) = (self.state().setup.dt, self.state().step, Vec::new());
        for (synapse, time) in spikes {
            let due = (time.to_si() / dt).round();
            ensure!(
                synapse < count,
                "a spike is on its way to synapse {synapse}, but there are only {count}"
            );
            ensure!(
                (now as f64..=MAX_STEPS as f64).contains(&due),
                "a spike cannot arrive at {time}, since the present is {}",
                self.time()
            );
            let (due, synapse) = (due as u64, synapse as u32);
            events.try_push(InFlight { due, synapse }, "spikes in flight")?;
        }
        try_sort_by_key(&mut events, |event| event.due)?;
        let state = self.simulation.edit()?.state;
        state.projections[projection.0.index].replace_in_flight(
            pathway,
            &events,
            &state.history,
            now,
        )
    }
}
