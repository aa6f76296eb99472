//! The flags, timing and report that the benchmark workloads share.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use neuron_runtime::io::Identifiers;
use neuron_runtime::units::{Time, second};

use neuron_runtime::{
    InstructionSet, Monitor, Network, NetworkBuilder, Real, RunOptions, SpikeMonitor,
};

use super::output;
use super::own_flags::{self, OwnFlags};

/// What is recorded of a network that has been built.
pub type Built<T = Vec<Monitor<SpikeMonitor>>> = Result<T, neuron_runtime::Error>;

/// A spike monitor for each population. If the first has names, it also gets a table of rates.
pub struct Recorded(pub Vec<Monitor<SpikeMonitor>>, pub Option<Identifiers>);

impl From<Vec<Monitor<SpikeMonitor>>> for Recorded {
    fn from(monitors: Vec<Monitor<SpikeMonitor>>) -> Self {
        Self(monitors, None)
    }
}

/// A workload's name and its defaults.
pub struct Workload {
    pub name: &'static str,
    /// `--neurons` or `--scale`, and its default.
    pub size: (&'static str, f64),
    pub own_flags: OwnFlags,
    /// Run first, and neither timed nor recorded.
    pub warm_up: Time,
    pub duration: Time,
}

struct Flags {
    size: f64,
    duration: Time,
    threads: Option<usize>,
    precision: String,
    seed: u64,
    instruction_set: Option<InstructionSet>,
    out: PathBuf,
    gpu: bool,
    unrecorded: bool,
    json: bool,
}

const USAGE: &str = "  --duration SECONDS    simulated time
  --threads N           the most to use; by default, as many as are of use
  --precision f32|f64   f64 by default
  --seed N
  --instruction-set portable|avx2|avx512
  --gpu                 run on the first GPU; build with --features gpu
  --unrecorded          record no spikes, to see what recording costs
  --out DIR             for the raster and spikes.npz; under target/results by default
  --json                write no files, and print one line of JSON";

/// With the feature `mpi`, the processes that `mpirun` starts share the network.
fn builder<R: Real>() -> NetworkBuilder<R> {
    let builder = Network::builder();
    #[cfg(feature = "mpi")]
    let builder = builder.distributed();
    builder
}

/// Whether this process is the one that speaks for all.
fn is_first_rank() -> bool {
    !builder::<f64>().build().is_ok_and(|net| net.rank() > 0)
}

impl Workload {
    /// A network of so many neurons, which runs for so long.
    #[allow(dead_code, reason = "the microcircuit is sized in another way")]
    pub fn new(name: &'static str, neurons: usize, duration: Time) -> Self {
        Self {
            name,
            size: ("--neurons", neurons as f64),
            own_flags: &[],
            warm_up: 0.0 * second,
            duration,
        }
    }

    /// Reads the flags, builds the network in the precision that they ask for, and runs it.
    pub fn main<T: Into<Recorded>>(
        self,
        single: fn(&mut Network<f32>, f64) -> Built<T>,
        double: fn(&mut Network<f64>, f64) -> Built<T>,
    ) -> ExitCode {
        let outcome = self
            .flags()
            .and_then(|flags| match flags.precision.as_str() {
                "f32" => self.run(&flags, single),
                "f64" => self.run(&flags, double),
                other => Err(format!("--precision must be f32 or f64, not {other}").into()),
            });
        outcome.map_or_else(
            |error| {
                if is_first_rank() {
                    eprintln!("{}: {error}", self.name);
                }
                ExitCode::FAILURE
            },
            |()| ExitCode::SUCCESS,
        )
    }

    fn flags(&self) -> Result<Flags, Box<dyn Error>> {
        let mut args = pico_args::Arguments::from_env();
        let (size_flag, size) = self.size;
        let mut usage = format!(
            "the flags are:\n  {:22}{size} by default\n{USAGE}",
            format!("{size_flag} N")
        );
        usage += &own_flags::take(&mut args, self.own_flags)?;
        if args.contains(["-h", "--help"]) {
            if is_first_rank() {
                println!("{usage}");
            }
            std::process::exit(0);
        }
        let flags = Flags {
            size: args.opt_value_from_str(size_flag)?.unwrap_or(size),
            duration: args
                .opt_value_from_str("--duration")?
                .map_or(self.duration, Time::from_si),
            threads: args.opt_value_from_str("--threads")?,
            precision: args
                .opt_value_from_str("--precision")?
                .unwrap_or("f64".to_owned()),
            seed: args.opt_value_from_str("--seed")?.unwrap_or(1),
            instruction_set: args.opt_value_from_fn("--instruction-set", |name| match name {
                "portable" => Ok(InstructionSet::Portable),
                "avx2" => Ok(InstructionSet::Avx2),
                "avx512" => Ok(InstructionSet::Avx512),
                _ => Err("it must be portable, avx2 or avx512"),
            })?,
            out: output::folder(&mut args, self.name)?,
            gpu: args.contains("--gpu"),
            unrecorded: args.contains("--unrecorded"),
            json: args.contains("--json"),
        };
        if let Some(unknown) = args.finish().first() {
            return Err(format!("{} is not understood; {usage}", unknown.display()).into());
        }
        let whole = size_flag != "--neurons" || flags.size.fract() == 0.0;
        if flags.size > 0.0 && whole {
            Ok(flags)
        } else {
            Err(format!("{size_flag} cannot be {}", flags.size).into())
        }
    }

    fn run<R: Real, T: Into<Recorded>>(
        &self,
        flags: &Flags,
        build: fn(&mut Network<R>, f64) -> Built<T>,
    ) -> Result<(), Box<dyn Error>> {
        let started = Instant::now();
        let mut builder = builder::<R>().seed(flags.seed);
        if let Some(threads) = flags.threads {
            builder = builder.threads(threads);
        }
        if let Some(set) = flags.instruction_set {
            builder = builder.instruction_set(set);
        }
        if flags.gpu {
            builder = on_gpu(builder)?;
        }
        let mut net = builder.build()?;
        let Recorded(monitors, names) = build(&mut net, flags.size)?.into();
        let build_s = started.elapsed().as_secs_f64();

        monitors
            .iter()
            .try_for_each(|&monitor| net.pause(monitor))?;
        if self.warm_up > 0.0 * second {
            net.run(self.warm_up)?;
        }
        if !flags.unrecorded {
            monitors
                .iter()
                .try_for_each(|&monitor| net.resume(monitor))?;
        }
        let started = Instant::now();
        net.run_with(
            flags.duration,
            if flags.json {
                RunOptions::new()
            } else {
                RunOptions::new().progress()
            },
        )?;
        let run_s = started.elapsed().as_secs_f64();

        if net.rank() > 0 {
            return Ok(());
        }
        let spikes: Vec<&SpikeMonitor> = monitors.iter().map(|&monitor| &net[monitor]).collect();
        let report = Report {
            name: self.name,
            synapses: net.total_synapses(),
            threads: net.threads(),
            build_s,
            run_s,
            spikes: &spikes,
        };
        if flags.json {
            println!("{}", report.json(flags));
        } else {
            println!("{}", report.summary(flags));
            output::write_spikes(&net, &monitors, self.name, &flags.out)?;
            if let Some(names) = names {
                output::write_rates(spikes[0], &names, &flags.out)?;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "gpu")]
fn on_gpu<R: Real>(builder: NetworkBuilder<R>) -> Result<NetworkBuilder<R>, Box<dyn Error>> {
    Ok(builder.backend(neuron_cuda::Gpu::new(0)?))
}

#[cfg(not(feature = "gpu"))]
fn on_gpu<R: Real>(_: NetworkBuilder<R>) -> Result<NetworkBuilder<R>, Box<dyn Error>> {
    Err("--gpu needs a build with `--features gpu`".into())
}

struct Report<'a> {
    name: &'a str,
    synapses: usize,
    threads: usize,
    build_s: f64,
    run_s: f64,
    spikes: &'a [&'a SpikeMonitor],
}

impl Report<'_> {
    /// The neurons, their spikes, and their mean rate in hertz.
    fn totals(&self, duration: Time) -> (usize, usize, f64) {
        let neurons: usize = self
            .spikes
            .iter()
            .map(|monitor| monitor.neuron_count())
            .sum();
        let spikes: usize = self.spikes.iter().map(|monitor| monitor.len()).sum();
        let rate = if spikes == 0 {
            0.0
        } else {
            spikes as f64 / neurons as f64 / duration.to_si()
        };
        (neurons, spikes, rate)
    }

    /// The rate of each population, if there are several.
    fn rates(&self) -> Option<String> {
        let rates: Vec<_> = self
            .spikes
            .iter()
            .map(|monitor| format!("{:.3}", monitor.mean_rate().to_si()))
            .collect();
        (rates.len() > 1).then(|| rates.join(","))
    }

    /// FNV-1a over the step and neuron of every spike, a population at a time.
    fn checksum(&self) -> u64 {
        let spikes = self
            .spikes
            .iter()
            .flat_map(|monitor| monitor.steps().iter().zip(monitor.neurons()));
        let bytes = spikes
            .flat_map(|(step, neuron)| step.to_le_bytes().into_iter().chain(neuron.to_le_bytes()));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }

    fn json(&self, flags: &Flags) -> String {
        let Self {
            name,
            synapses,
            threads,
            build_s,
            run_s,
            ..
        } = self;
        let (neurons, spikes, rate) = self.totals(flags.duration);
        format!(
            "{{\"workload\":\"{name}\",\"neurons\":{neurons},\"synapses\":{synapses},\"duration_s\":{:?},\
             \"threads\":{},\"precision\":\"{}\",\"build_s\":{build_s:.4},\"run_s\":{run_s:.6},\"spikes\":{spikes},\
             \"rate_hz\":{rate:.3},{}\"checksum\":\"{:016x}\"}}",
            flags.duration.to_si(),
            flags.threads.unwrap_or(*threads),
            flags.precision,
            self.rates()
                .map_or(String::new(), |rates| format!("\"rates_hz\":[{rates}],")),
            self.checksum(),
        )
    }

    fn summary(&self, flags: &Flags) -> String {
        let Self {
            name,
            synapses,
            threads,
            build_s,
            run_s,
            ..
        } = self;
        let (neurons, spikes, rate) = self.totals(flags.duration);
        format!(
            "{name}: {neurons} neurons and {synapses} synapses, built in {build_s:.2} s\n\
             ran {} in {run_s:.3} s ({}, threads: {threads})\n{spikes} spikes, {rate:.2} Hz{}",
            flags.duration,
            flags.precision,
            self.rates()
                .map_or(String::new(), |rates| format!("; by population {rates}")),
        )
    }
}
