//! Runs a network on a back end's device, in batches of steps.
//!
//! Connectivity is sent once, and stays until the network changes. Columns are sent at the start of
//! a run and fetched at its end, so that between runs all is read and set as on the CPU. For each
//! batch, scalars go out and events and samples come back; nothing crosses within one.

mod describe;
pub mod interface;
mod mirror;
mod passes;
mod recording;
mod script;
mod support;
mod synapses;

use bytemuck::cast_slice;

use self::describe::Describer;
use self::interface::{Array, Backend, Device, Format};
use self::mirror::Mirror;
use self::passes::Passes;
use self::recording::{Channel, Samples};
use self::script::Script;
pub(super) use self::support::check_support;
use crate::error::Result;
use crate::monitor::Monitors;
use crate::schedule::{self, Order, add_spare_columns, health};
use crate::state::State;

/// As many steps as the CPU takes between two looks for values that are not finite.
const LONGEST_BATCH: usize = health::CHECK_INTERVAL as usize;

/// A network that is loaded on a device.
pub(crate) struct Offload {
    device: Box<dyn Device>,
    mirror: Mirror,
    script: Script,
    records: Array,
    /// In the order of the history.
    channels: Vec<Channel>,
    /// In the order of the state monitors.
    samples: Vec<Samples>,
    watched: health::Watched,
    alarm: Array,
    /// Whether the device's columns are newer than the host's.
    holds_columns: bool,
}

impl Offload {
    pub(crate) fn new(
        backend: &dyn Backend,
        state: &mut State,
        monitors: &Monitors,
        order: &Order,
    ) -> Result<Self> {
        state.check_complete()?;
        add_spare_columns(state, order)?;
        for neurons in &state.populations {
            if let Some(period) = neurons.fixed_period() {
                neurons.renew_refractory(period, 0..neurons.len as u32, state.step, |_, _| {});
            }
        }
        let mut device = backend.open()?;
        let channels = open_channels(state, &mut *device)?;
        let watched = health::Watched::of(state);

        let mut passes = Passes::new(Describer::new(state, &mut *device)?, &channels);
        let mut samples = Vec::new();
        for action in schedule::actions(state, order)? {
            samples.extend(passes.add(action, &monitors.states)?);
        }
        let alarm = passes.look_for_faults(&watched)?;
        passes.send_gathered()?;

        let Describer { mirror, script, .. } = passes.describer;
        let records = device.allocate(Format::F64, LONGEST_BATCH * script.width())?;
        Ok(Self {
            device,
            mirror,
            script,
            records,
            channels,
            samples,
            watched,
            alarm,
            holds_columns: false,
        })
    }

    /// Runs one batch, with no step from `limit` on. The columns are up to date only after
    /// [`Self::settle`].
    pub(crate) fn advance(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        limit: u64,
    ) -> Result<()> {
        let steps = state.step..limit.min(state.step + LONGEST_BATCH as u64);
        let sample = self
            .samples
            .iter()
            .map(|samples| samples.places.len())
            .max();
        let length = monitors.begin_some(steps, |steps| {
            // The samples of one monitor at a time pass through a buffer.
            let buffer = sample
                .unwrap_or(0)
                .saturating_mul(steps as usize * size_of::<f64>());
            let histories = state.history.iter().map(|history| history.growth(steps));
            histories.fold(buffer, usize::saturating_add)
        })? as usize;
        self.device
            .prepare(self.records, self.script.width(), length)?;
        if !self.holds_columns {
            self.device.write(self.alarm, 0, &[0])?;
            self.mirror.upload(state, &mut *self.device)?;
            self.holds_columns = true;
        }

        let mut alarm = [0];
        state.torn = true;
        self.run_batch(state, monitors, length)?;
        self.device.read(self.alarm, 0, &mut alarm)?;
        state.torn = false;
        if alarm != [0] {
            self.settle(state)?;
            health::check(state, &self.watched, false)?;
        }
        Ok(())
    }

    /// Fetches the columns, at the end of a run.
    pub(crate) fn settle(&mut self, state: &mut State) -> Result<()> {
        if std::mem::take(&mut self.holds_columns) && !state.torn {
            let fetched = self.mirror.download(state, &mut *self.device);
            fetched.inspect_err(|_| state.torn = true)?;
        }
        Ok(())
    }

    fn run_batch(
        &mut self,
        state: &mut State,
        monitors: &mut Monitors,
        length: usize,
    ) -> Result<()> {
        let (device, steps) = (&mut *self.device, state.step..state.step + length as u64);
        let records = self.script.records(state, &monitors.states, length);
        device.write(self.records, 0, cast_slice(&records))?;
        self.channels
            .iter_mut()
            .try_for_each(|channel| channel.send(state, &steps, device))?;

        device.run(length)?;

        self.channels
            .iter_mut()
            .try_for_each(|channel| channel.fetch(state, &steps, device))?;
        for (samples, monitor) in self.samples.iter().zip(&monitors.states) {
            samples.fetch(monitor, steps.clone(), device)?;
        }
        recording::replay(&self.channels, steps.clone(), state, monitors);
        state.step = steps.end;
        monitors.end(steps);
        Ok(())
    }

    pub(crate) fn watched(&self) -> &health::Watched {
        &self.watched
    }
}

/// Makes room for each kind of event, on the device and on the host, as far back as a delay reaches.
fn open_channels(state: &mut State, device: &mut dyn Device) -> Result<Vec<Channel>> {
    let mut longest = vec![0; state.history.len()];
    for synapses in &state.projections {
        for (pathway, &channel) in synapses.channels.iter().enumerate() {
            longest[channel] = longest[channel].max(synapses.delay_bounds(pathway).1 as usize);
        }
    }
    for (history, delay) in state.history.iter_mut().zip(&longest) {
        history.deepen(delay + 1, state.step)?;
    }
    let populations = state.populations.iter().enumerate();
    let owners = populations
        .flat_map(|(index, neurons)| neurons.instance.spec().events.iter().map(move |_| index));
    owners
        .zip(longest)
        .map(|(population, delay)| Channel::new(state, population, delay, device))
        .collect()
}
