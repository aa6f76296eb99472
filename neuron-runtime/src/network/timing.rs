//! When things happen: the schedule of a step, the clock, and the spikes in flight.

use std::time::Duration;

use super::Network;
use crate::by_name::timing::Part;
use crate::error::Result;
use crate::handle::{Group, Projection};
use crate::model::SynapseModel;
use crate::model::names::Pathway;
use crate::profile::Profile;
use crate::real::Real;
use crate::schedule::When;
use crate::units::Time;

impl<R: Real> Network<R> {
    /// Gives a population or projection a time step of its own, which is a multiple of the
    /// network's. It can be changed between runs. Delays, spikes in flight and refractory periods
    /// keep their times.
    ///
    /// A pathway runs at the steps of the neurons that trigger it, and its delays are rounded to
    /// those when they are set. Sums and drives run at the steps of their targets.
    ///
    /// ```
    /// # use neuron_runtime::{prelude::*, units::*};
    /// neuron_model! { struct Tally { equations: { n(t + dt) = n + 1 : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().dt(0.05 * ms).build()?;
    /// let slow = net.add(Tally::default(), 1)?;
    /// net.set_dt(slow, 0.25 * ms)?;
    /// net.run(1.0 * ms)?;
    /// net.set_dt(slow, 0.1 * ms)?;
    /// net.run(1.0 * ms)?;
    /// assert_eq!(net.values(slow, Tally::n)?, [14.0]);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `dt` is no multiple of the network's, or the group is a slice, or it has run and its next
    /// step would start at another time than before.
    pub fn set_dt(&mut self, group: impl Group, dt: Time) -> Result<()> {
        self.inner.set_dt(group.erased(), dt)
    }

    /// The time step of a population or projection.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn dt_of(&self, group: impl Group) -> Result<Time> {
        self.inner.dt_of(group.erased())
    }

    /// Has a state monitor, or [an entry of `regularly:`](Part::regular), run at these times
    /// instead of at its interval.
    ///
    /// # Errors
    /// If the part is neither, or a time is listed twice or is no multiple of the network's `dt`.
    pub fn run_at(
        &mut self,
        part: impl Into<Part>,
        times: impl IntoIterator<Item = Time>,
    ) -> Result<()> {
        self.inner.run_at(part, times)
    }

    /// Moves a [`Part`] of the step, as Brian2's `when` and `order` do. Parts that have the same
    /// place keep their usual order.
    ///
    /// A pathway or reset that comes before its threshold acts on the events of the step before.
    ///
    /// # Errors
    /// If there is no such part, or it is a whole population or projection.
    pub fn schedule(&mut self, part: impl Into<Part>, when: When) -> Result<()> {
        self.inner.schedule(part, when)
    }

    /// Switches a [`Part`] of the step off or on again. A pathway that is off hears no events, and
    /// those that were under way wait for it.
    ///
    /// # Errors
    /// If there is no such part.
    pub fn set_active(&mut self, part: impl Into<Part>, active: bool) -> Result<()> {
        self.inner.set_active(part, active)
    }

    /// The time that one of this network's profiles has for a [`Part`].
    ///
    /// # Errors
    /// If there is no such part.
    pub fn time_of(&self, profile: &Profile, part: impl Into<Part>) -> Result<Duration> {
        self.inner.time_of(profile, part)
    }

    /// Sets the clock, and drops the spikes in flight. Variables keep their values, `lastspike`
    /// among them. Monitors forget what they have recorded from that time on.
    ///
    /// ```
    /// use neuron_runtime::{prelude::*, units::*};
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// net.set_time(2.0 * ms)?;
    /// assert_eq!(net.steps(), 20);
    /// # Ok::<(), neuron_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the time is no multiple of `dt`, or a stream has written later rows.
    pub fn set_time(&mut self, time: Time) -> Result<()> {
        self.inner.set_time(time)
    }

    /// The spikes that a pathway has yet to deliver, in the order of their arrival: the position of
    /// each one's synapse in [`pairs`](Self::pairs), and its time. A rank lists those of its own synapses.
    ///
    /// # Errors
    /// If the handle is another network's.
    pub fn spikes_in_flight<S: SynapseModel>(
        &self,
        synapses: Projection<S>,
        pathway: Pathway<S>,
    ) -> Result<Vec<(usize, Time)>> {
        (self.inner).spikes_in_flight(synapses.untyped(), S::SPEC.pathways[pathway.0].name)
    }

    /// Replaces those spikes. Each arrives in the step that is nearest to its time.
    ///
    /// # Errors
    /// If there is no such synapse, or a time is past.
    pub fn set_spikes_in_flight<S: SynapseModel>(
        &mut self,
        synapses: Projection<S>,
        pathway: Pathway<S>,
        spikes: impl IntoIterator<Item = (usize, Time)>,
    ) -> Result<()> {
        let name = S::SPEC.pathways[pathway.0].name;
        (self.inner).set_spikes_in_flight(synapses.untyped(), name, spikes)
    }
}
