//! A network with one of everything that a checkpoint has to keep, or that ranks have to share.
//!
//! The version-1 fixture is of these very models, so they must not be changed. The tests under MPI
//! and the fuzz target use them too.

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{
    Drive, Error, Monitor, NetworkBuilder, SpikeMonitor, SpikeSource, StateMonitor,
};

neuron_model! {
    pub struct Cell {
        parameters: { tau = 10*ms; pause = tau/5; },
        tables: { stimulus(t) : volt; },
        equations: {
            dv/dt = (bias + g + coupling + stimulus(t) + level + 0.01*other - v)/tau + mV*xi/sqrt(tau) : volt (unless refractory);
            dg/dt = -g/(5*ms) : volt;
            bias : volt (constant);
            level : volt (shared);
            other : volt (linked);
            coupling : volt;
            count : integer;
            odd : boolean;
        },
        threshold: v > 15*mV,
        reset: { v = 0*mV; count += 1; odd = not odd; },
        refractory: pause,
        regularly: [ { every: 3*ms, statements: { level = rand()*mV; } }, ],
        method: euler,
    }
}

neuron_model! {
    pub struct Plain {
        parameters: { tau = 10*ms; },
        equations: {
            dv/dt = (20*mV + g - v)/tau : volt (unless refractory);
            dg/dt = -g/(5*ms) : volt;
        },
        threshold: v > 15*mV,
        reset: { v = 0*mV; },
        refractory: 2*ms,
        method: exact,
    }
}

synapse_model! {
    pub struct Kick {
        post: { g : volt; },
        parameters: { w = 1*mV; },
        on_pre: { g += w; },
    }
}

synapse_model! {
    pub struct Stdp {
        post: { g : volt; },
        parameters: { tau = 20*ms; change = 0.02*mV; },
        equations: {
            w : volt;
            dx/dt = -x/tau : 1 (event-driven);
            dy/dt = -y/tau : 1 (event-driven);
        },
        on_pre: { g += w; x += 1; w = clip(w - change*y, 0*mV, 1*mV); },
        on_post: { y += 1; w = clip(w + change*x, 0*mV, 1*mV); },
    }
}

synapse_model! {
    pub struct Gap {
        pre: { v : volt; },
        post: { v : volt; coupling : volt; },
        equations: { coupling_post = (v_pre - v_post)*10/N : volt (summed); },
    }
}

pub type Plastic = Projection<Stdp<Plain, Plain>>;

pub struct Rig<R: Real> {
    pub net: Network<R>,
    pub plain: Population<Plain>,
    pub source: Population<SpikeSource>,
    pub drive: Drive<Voltage>,
    /// One has a single delay; the other has repeated pairs, and delays of its own on each pathway.
    pub plastic: [Plastic; 2],
    /// Neurons that read others at every step.
    pub coupled: Option<Population<Cell>>,
    pub spikes: Monitor<SpikeMonitor>,
    pub weights: Monitor<StateMonitor>,
    pub potentials: Monitor<StateMonitor>,
}

/// Settings that use exactly this many threads wherever there are the neurons for them.
pub fn on_threads<R: Real>(threads: usize) -> NetworkBuilder<R> {
    Network::builder()
        .seed(5)
        .threads(threads)
        .__oversubscribe(true)
}

impl<R: Real> Rig<R> {
    /// `coupled` adds neurons that make all workers go in lockstep.
    pub fn new(builder: NetworkBuilder<R>, size: usize, coupled: bool) -> Result<Self, Error> {
        let mut net = builder.build()?;
        let plain = net.add(Plain::default(), size)?;
        net.set(plain, Plain::v, Uniform::new(0.0 * mV, 15.0 * mV))?;
        let drive = net.drive(plain, Plain::g, PoissonDrive::new(50, 20.0 * Hz, 0.3 * mV))?;
        let now = net.time();
        let source =
            net.add_spike_source(3, (0..30).map(|k| (k % 3, now + (1 + 2 * k) as f64 * ms)))?;

        let spread = Uniform::new(0.5 * ms, 6.0 * ms);
        let dense = Connect::probability(0.2).delay(1.0 * ms);
        net.connect(
            plain.slice(size / 2..),
            plain,
            Kick::new(Plain::g).w(-0.1 * mV),
            &dense,
        )?;
        let listed = Connect::pairs((0..size).rev().map(|k| (k % 3, k * 7 % size))).delay(spread);
        net.connect(source, plain, Kick::new(Plain::g), &listed)?;
        let mut plastic = |rule: Connect<'_>| {
            let synapses = net.connect(plain, plain.slice(3..), Stdp::new(Plain::g), &rule)?;
            net.set(synapses, Stdp::w, Uniform::new(0.0 * mV, 0.5 * mV))?;
            Ok::<_, Error>(synapses)
        };
        let plastic = [
            plastic(Connect::out_degree(4).delay(1.5 * ms))?,
            plastic(Connect::in_degree(6).repeats(true).delay(spread))?,
        ];
        net.set_delay(plastic[1], Stdp::on_post, spread)?;

        let coupled = coupled.then(|| add_coupled(&mut net, plain)).transpose()?;
        let some = || Sampling::every(1.0 * ms).of([size - 1, 0, size / 2]);
        Ok(Self {
            spikes: net.record_spikes(plain)?,
            weights: net.record_state(plastic[1], Stdp::w, some())?,
            potentials: net.record_state(plain, Plain::v, some())?,
            net,
            plain,
            source,
            drive,
            plastic,
            coupled,
        })
    }

    /// Changes all that can be changed, so that the network is no longer as the program built it.
    pub fn edit(&mut self) -> Result<(), Error> {
        let Self { net, plastic, .. } = self;
        net.prune(plastic[1], |synapse| synapse % 5 == 0)?;
        net.add_synapses(plastic[1], &Connect::total(40).delay(2.0 * ms))?;
        net.set_delay(plastic[0], Stdp::on_pre, 2.5 * ms)?;
        let weights = (0..net.synapse_count(plastic[0])?).map(|k| (k % 7) as f64 * 0.1 * mV);
        net.set(plastic[0], Stdp::w, weights.collect::<Vec<_>>())?;
        net.set_parameters(plastic[0], |stdp| stdp.change(0.03 * mV))?;
        net.set_drive(self.drive, PoissonDrive::new(80, 10.0 * Hz, 0.4 * mV))?;
        let now = net.time();
        net.set_spikes(
            self.source,
            (0..20).map(|k| (k % 3, now + (1 + 3 * k) as f64 * ms)),
        )?;
        if let Some(cells) = self.coupled {
            net.set_parameters(cells, |cell| cell.tau(8.0 * ms))?;
            net.set_table(
                cells,
                Cell::stimulus,
                Table::new(7.0 * ms, (0..9).map(|k| f64::from(k) * mV)),
            )?;
            net.set(cells, Cell::bias, Normal::new(20.0 * mV, 2.0 * mV))?;
        }
        Ok(())
    }

    /// The bits of everything that can be read back.
    pub fn state(&self) -> Result<Vec<u64>, Error> {
        let net = &self.net;
        let mut values = [
            net.read(self.plain, Plain::v)?,
            net.read(self.plain, Plain::g)?,
        ]
        .concat();
        values.extend([
            net.steps() as f64,
            net.seed() as f64,
            net.total_synapses() as f64,
        ]);
        for synapses in self.plastic {
            values.extend(net.read(synapses, Stdp::w)?);
            values.extend(net.read(synapses, Stdp::y)?);
            values.extend(
                net.pairs(synapses)?
                    .iter()
                    .flat_map(|&(i, j)| [i as f64, j as f64]),
            );
            for pathway in [Stdp::on_pre, Stdp::on_post] {
                values.extend(
                    net.delays(synapses, pathway)?
                        .iter()
                        .map(|delay| delay.to_si()),
                );
            }
        }
        if let Some(cells) = self.coupled {
            values.extend(net.read(cells, Cell::v)?);
            values.extend(net.read(cells, Cell::count)?);
            values.extend(net.read(cells, Cell::odd)?);
        }
        Ok(values.iter().map(|value| value.to_bits()).collect())
    }

    /// The bits of the state, and of what was recorded from a step on.
    pub fn outcome(&self, from: u64) -> Result<Vec<u64>, Error> {
        let (mut bits, spikes) = (self.state()?, &self.net[self.spikes]);
        let late = spikes
            .steps()
            .iter()
            .zip(spikes.neurons())
            .filter(|spike| *spike.0 >= from);
        bits.extend(late.flat_map(|(&step, &neuron)| [step, neuron.into()]));
        for monitor in [&self.net[self.weights], &self.net[self.potentials]] {
            let late = monitor
                .steps()
                .iter()
                .zip(monitor.samples())
                .filter(|it| *it.0 >= from);
            bits.extend(
                late.flat_map(|(_, sample)| sample)
                    .map(|value| value.to_bits()),
            );
        }
        Ok(bits)
    }

    /// Runs up to [`MIDDLE`], with edits on the way.
    pub fn first_half(&mut self) -> Result<(), Error> {
        self.net.run(20.0 * ms)?;
        self.edit()?;
        self.net.run(1.3 * ms)
    }

    /// Goes on from [`MIDDLE`], and returns the outcome from there.
    pub fn second_half(&mut self) -> Result<Vec<u64>, Error> {
        self.net.run(15.0 * ms)?;
        self.net
            .set(self.plain, Plain::g, Uniform::new(0.0 * mV, 1.0 * mV))?;
        self.net.run(15.0 * ms)?;
        self.outcome(MIDDLE)
    }
}

/// A step at which spikes are in flight, some of them from before the delays were changed.
pub const MIDDLE: u64 = 213;

fn add_coupled<R: Real>(
    net: &mut Network<R>,
    plain: Population<Plain>,
) -> Result<Population<Cell>, Error> {
    let size = plain.len();
    let cells = net.add(Cell::default(), size)?;
    net.set(cells, Cell::bias, Uniform::new(15.0 * mV, 30.0 * mV))?;
    net.set_table(
        cells,
        Cell::stimulus,
        Table::new(5.0 * ms, [0.0 * mV, 2.0 * mV]),
    )?;
    net.link(cells, Cell::other, plain, Plain::v, |i| size - 1 - i)?;
    net.connect(
        cells,
        cells,
        Gap::new(Cell::v, Cell::v, Cell::coupling),
        &Connect::in_degree(3),
    )?;
    net.connect(
        cells,
        plain,
        Kick::new(Plain::g),
        &Connect::targets(|i| [(i * 3) % size, size - 1 - i]),
    )?;
    Ok(cells)
}
