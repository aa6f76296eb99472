//! Runs a network on a back end's device, in batches of steps.
//!
//! Connectivity is sent once, and stays until the network changes. Columns are sent at the start of
//! a run and fetched at its end, so that between runs all is read and set as on the CPU. For each
//! batch, scalars go out and events and samples come back; nothing crosses within one.

mod describe;
pub mod interface;
mod mirror;
mod recording;
mod script;
mod step;
mod synapses;

use bytemuck::cast_slice;

use self::describe::Describer;
use self::interface::{Array, Backend, Device, Format};
use self::mirror::Mirror;
use self::recording::{Channel, Samples};
use self::script::Script;
use self::step::Step;
use super::health;
use super::order;
use super::spiking::Recovery;
use crate::error::{Result, ensure};
use crate::monitor::Monitors;
use crate::state::Core;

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
    pub(crate) fn new(backend: &dyn Backend, core: &mut Core, monitors: &Monitors) -> Result<Self> {
        core.check_complete()?;
        super::sums::add_spare_columns(core)?;
        ensure!(monitors.stopwatch.is_none(), Unsupported: "a run on a GPU cannot be profiled by object");
        for (index, neurons) in core.populations.iter().enumerate() {
            // Only for its effect: if a period has grown, some neurons are refractory again at once.
            Recovery::new(core, index, 0..neurons.len as u32)?;
        }
        let mut device = backend.open()?;
        let channels = open_channels(core, &mut *device)?;
        let watched = health::Watched::of(core);

        let mut step = Step::new(Describer::new(core, &mut *device)?, &channels);
        let mut samples = Vec::new();
        for act in order::opening(core, monitors.states.len())
            .into_iter()
            .chain(order::closing(core))
        {
            samples.extend(step.act(act, &monitors.states)?);
        }
        let alarm = step.look_for_faults(&watched)?;
        step.flush()?;

        let Describer { mirror, script, .. } = step.describer;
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
        core: &mut Core,
        monitors: &mut Monitors,
        limit: u64,
    ) -> Result<()> {
        let steps = core.step..limit.min(core.step + LONGEST_BATCH as u64);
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
            let histories = core.history.iter().map(|history| history.growth(steps));
            histories.fold(buffer, usize::saturating_add)
        })? as usize;
        self.device
            .prepare(self.records, self.script.width(), length)?;
        if !self.holds_columns {
            self.device.write(self.alarm, 0, &[0])?;
            self.mirror.upload(core, &mut *self.device)?;
            self.holds_columns = true;
        }

        let mut alarm = [0];
        core.torn = true;
        self.run_batch(core, monitors, length)?;
        self.device.read(self.alarm, 0, &mut alarm)?;
        core.torn = false;
        if alarm != [0] {
            self.settle(core)?;
            self.check(core, false)?;
        }
        Ok(())
    }

    /// Fetches the columns, at the end of a run.
    pub(crate) fn settle(&mut self, core: &mut Core) -> Result<()> {
        if std::mem::take(&mut self.holds_columns) && !core.torn {
            let fetched = self.mirror.download(core, &mut *self.device);
            fetched.inspect_err(|_| core.torn = true)?;
        }
        Ok(())
    }

    fn run_batch(&mut self, core: &mut Core, monitors: &mut Monitors, length: usize) -> Result<()> {
        let (device, steps) = (&mut *self.device, core.step..core.step + length as u64);
        let records = self.script.records(core, &monitors.states, length);
        device.write(self.records, 0, cast_slice(&records))?;
        self.channels
            .iter_mut()
            .try_for_each(|channel| channel.send(core, &steps, device))?;

        device.run(length)?;

        self.channels
            .iter_mut()
            .try_for_each(|channel| channel.fetch(core, &steps, device))?;
        for (samples, monitor) in self.samples.iter().zip(&monitors.states) {
            samples.fetch(monitor, steps.clone(), device)?;
        }
        recording::replay(&self.channels, steps.clone(), core, monitors);
        core.step = steps.end;
        monitors.end(steps);
        Ok(())
    }

    /// Looks at every neuron, and if asked at every synapse, after a run.
    pub(crate) fn check(&self, core: &Core, with_synapses: bool) -> Result<()> {
        health::check(core, &self.watched, with_synapses)
    }
}

/// Makes room for each kind of event, on the device and on the host, as far back as a delay reaches.
fn open_channels(core: &mut Core, device: &mut dyn Device) -> Result<Vec<Channel>> {
    let mut longest = vec![0; core.history.len()];
    for synapses in &core.projections {
        for (pathway, &channel) in synapses.channels.iter().enumerate() {
            longest[channel] = longest[channel].max(synapses.delay_bounds(pathway).1 as usize);
        }
    }
    for (history, delay) in core.history.iter_mut().zip(&longest) {
        history.deepen(delay + 1, core.step)?;
    }
    let populations = core.populations.iter().enumerate();
    let owners = populations
        .flat_map(|(index, neurons)| neurons.instance.spec.events.iter().map(move |_| index));
    owners
        .zip(longest)
        .map(|(population, delay)| Channel::new(core, population, delay, device))
        .collect()
}
