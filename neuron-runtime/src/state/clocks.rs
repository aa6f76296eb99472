//! The clock of each population and projection, and changing it.

use neuron_contract::Role;

use super::{Object, State};
use crate::error::{Result, ensure};
use crate::model::Clock;
use crate::units::Time;

impl State {
    /// The clock of a population. A proxy has that of its synapses.
    pub(crate) fn clock_of(&self, population: usize) -> Clock {
        let neurons = &self.populations[population];
        let synapses = neurons.proxy_for.map(|it| &self.projections[it].instance);
        synapses.unwrap_or(&neurons.instance).clock
    }

    /// Gives an object another clock. What it has stored keeps its times. An error changes nothing.
    pub(crate) fn set_clock(&mut self, object: Object, new: Clock) -> Result<()> {
        let (instance, setup, step) = (self.instance(object), self.setup, self.step);
        let (old, time) = (instance.clock, |step: u64| {
            Time::from_si(step as f64 * setup.dt)
        });
        ensure!(
            old.next(step) == new.next(step) || instance.added_at == step,
            "{} has advanced to {}, but with a dt of {} its next step would start at {}; change it at a multiple of both",
            instance.name,
            time(old.next(step)),
            time(new.period),
            time(new.next(step))
        );
        let mut drives = Vec::new();
        if let Object::Population(population) = object {
            let neurons = &self.populations[population];
            (neurons.given_spikes.iter()).try_for_each(|spikes| spikes.check(setup, new, step))?;
            for (index, drive) in self.drives.iter().enumerate() {
                if drive.population == population {
                    drives.push((index, drive.at_rate(drive.probability / old.dt, new)?));
                }
            }
            let events = neurons.instance.spec().events.len();
            for history in &mut self.history[neurons.first_channel..][..events] {
                history.deepen(new.period as usize + 1, step)?;
            }
        }
        self.change_constants(object, |instance| instance.set_clock(new))?;
        (drives.into_iter()).for_each(|(index, drive)| self.drives[index] = drive);
        self.recount_steps(object, old, new);
        Ok(())
    }

    /// Converts `lastspike` or `lastupdate`, which count the object's own steps.
    fn recount_steps(&mut self, object: Object, old: Clock, new: Clock) {
        let instance = self.instance(object);
        let Some(column) = instance
            .column_of(Role::LastSpike)
            .or(instance.column_of(Role::LastUpdate))
        else {
            return;
        };
        let columns = match object {
            Object::Population(index) => vec![&mut self.populations[index].columns[column]],
            Object::Projection(index) => (self.projections[index].bundles.iter_mut())
                .map(|bundle| &mut bundle.columns[column])
                .collect(),
        };
        for steps in columns.into_iter().flat_map(|it| it.slice_mut::<f64>()) {
            *steps = new.in_steps(*steps * old.dt);
        }
    }
}
