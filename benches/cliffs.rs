//! Networks that do the same work in two ways, to show that cost follows the work and not the
//! number of objects. `benches/peers/scaling` runs it, and so does `cargo bench --bench cliffs`,
//! which takes a part of a row's label to run only that.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
/// A piece of work that is timed again and again.
type Turn = Box<dyn FnMut() -> Outcome<()>>;

const ROUNDS: usize = 11;

neuron_model! {
    /// The neuron of `cuba`.
    struct Lif {
        equations: {
            dv/dt = (ge + gi - (v + 49*mV)) / (20*ms) : volt (unless refractory);
            dge/dt = -ge / (5*ms) : volt;
            dgi/dt = -gi / (10*ms) : volt;
        },
        threshold: v > -50*mV,
        reset: { v = -60*mV; },
        refractory: 5*ms,
        method: exact,
    }
}

synapse_model! {
    struct Kick {
        post: { g : volt; },
        parameters: { w = 1*mV; },
        on_pre: { g += w; },
    }
}

synapse_model! {
    struct Weighted {
        post: { g : volt; },
        equations: { w : volt; },
        on_pre: { g += w; },
    }
}

fn network() -> Outcome<Network<f64>> {
    Ok(Network::builder().seed(1).threads(1).build()?)
}

fn cells(net: &mut Network<f64>, count: usize) -> Outcome<Population<Lif>> {
    let cells = net.add(Lif::default(), count)?;
    net.set(cells, Lif::v, Uniform::new(-60.0 * mV, -50.0 * mV))?;
    Ok(cells)
}

/// Joins the sources to each of the targets as `cuba` does. The last fifth of the sources inhibit.
fn join(net: &mut Network<f64>, from: &[Population<Lif>], to: &[Population<Lif>]) -> Outcome<()> {
    let neurons: usize = from.iter().map(|part| part.len()).sum();
    let rule = Connect::probability(80.0 / neurons as f64);
    for (index, &sources) in from.iter().enumerate() {
        for &targets in to {
            let kick = match index < from.len() * 4 / 5 {
                true => Kick::new(Lif::ge).w(1.62 * mV),
                false => Kick::new(Lif::gi).w(-9.0 * mV),
            };
            net.connect(sources, targets, kick, &rule)?;
        }
    }
    Ok(())
}

fn slices(cells: Population<Lif>, count: usize) -> Vec<Population<Lif>> {
    let bound = |index| cells.len() * index / count;
    Vec::from_iter((0..count).map(|index| cells.slice(bound(index)..bound(index + 1))))
}

fn cuba(neurons: usize) -> Outcome<(Network<f64>, Population<Lif>)> {
    let mut net = network()?;
    let cells = cells(&mut net, neurons)?;
    join(&mut net, &slices(cells, 5), &[cells])?;
    Ok((net, cells))
}

fn running(mut net: Network<f64>, duration: Time) -> Outcome<Turn> {
    Ok(Box::new(move || Ok(net.run(duration)?)))
}

fn populations(count: usize) -> Outcome<Turn> {
    let mut net = network()?;
    let all = (0..count).map(|_| cells(&mut net, 4000 / count));
    let all = all.collect::<Outcome<Vec<_>>>()?;
    join(&mut net, &all, &all)?;
    running(net, 0.3 * second)
}

fn sliced(count: usize) -> Outcome<Turn> {
    let mut net = network()?;
    let all = slices(cells(&mut net, 4000)?, count);
    join(&mut net, &all, &all)?;
    running(net, 0.3 * second)
}

fn drives(count: usize) -> Outcome<Turn> {
    let mut net = network()?;
    let cells = cells(&mut net, 130_000)?;
    for first in (0..count).map(|index| index * 65) {
        let drive = PoissonDrive::new(1, 150.0 * Hz, 1.0 * mV);
        net.drive(cells.slice(first..first + 1), Lif::ge, drive)?;
    }
    running(net, 50.0 * ms)
}

fn weights(longest_delay_ms: usize) -> Outcome<Turn> {
    let mut net = network()?;
    let (sources, targets) = (cells(&mut net, 784)?, cells(&mut net, 400)?);
    let rule = match longest_delay_ms {
        0 => Connect::all_to_all(),
        longest => Connect::all_to_all().delay(Uniform::new(0.0 * ms, longest as f64 * ms)),
    };
    let synapses = net.connect(sources, targets, Weighted::new(Lif::ge), &rule)?;
    Ok(Box::new(move || {
        (0..10).try_for_each(|_| {
            let read = net.read(synapses, Weighted::w)?;
            let values = Vec::from_iter(black_box(read).into_iter().map(|w| w * volt));
            Ok(net.set(synapses, Weighted::w, values)?)
        })
    }))
}

fn spike_monitors(count: usize) -> Outcome<Turn> {
    let (mut net, cells) = cuba(40_000)?;
    for part in slices(cells, count) {
        net.record_spikes(part)?;
    }
    running(net, 50.0 * ms)
}

fn state_monitors(count: usize) -> Outcome<Turn> {
    let (mut net, cells) = cuba(40_000)?;
    for part in slices(cells.slice(..1000), count) {
        net.record_state(part, Lif::v, Sampling::every(0.1 * ms))?;
    }
    running(net, 50.0 * ms)
}

fn spike_sources(count: usize) -> Outcome<Turn> {
    let (mut net, cells) = cuba(40_000)?;
    let size = 1000 / count;
    for first in (0..1000).step_by(size) {
        let train = |i| (0..10).map(move |k| (i, (1000 * k + first + i) as f64 * 0.1 * ms));
        let source = net.add_spike_source(size, (0..size).flat_map(train))?;
        net.connect(
            source,
            cells,
            Kick::new(Lif::ge),
            &Connect::probability(0.002),
        )?;
    }
    running(net, 50.0 * ms)
}

/// An event for each of 400,000 neurons at once, from so many sources.
fn burst(sources: usize) -> Outcome<Turn> {
    let mut net = network()?;
    let spikes =
        (0..ROUNDS).flat_map(|turn| (0..sources).map(move |i| (i, turn as f64 * 0.1 * ms)));
    let source = net.add_spike_source(sources, spikes)?;
    let cells = cells(&mut net, 400_000)?;
    let rule = Connect::in_degree(1);
    net.connect(source, cells, Weighted::new(Lif::ge), &rule)?;
    running(net, 0.1 * ms)
}

/// The time with `many` over that with `few`, as the median of turns.
fn time_ratio(make: fn(usize) -> Outcome<Turn>, many: usize, few: usize) -> Outcome<f64> {
    let mut turns = [make(many)?, make(few)?];
    let mut ratios = Vec::new();
    for _ in 0..ROUNDS {
        let [above, below] = turns.each_mut().map(|turn| {
            let started = Instant::now();
            turn().map(|()| started.elapsed())
        });
        ratios.push(above?.div_duration_f64(below?));
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ROUNDS / 2])
}

/// Runs for longer than the longest delay, and gives the peak memory of this process on Linux.
fn peak_kilobytes(delay: Time) -> Outcome<String> {
    let (mut net, cells) = cuba(100_000)?;
    let rule = Connect::pairs([(0, 1), (50_000, 2), (99_999, 3)]).delay(delay);
    net.connect(cells, cells, Kick::new(Lif::ge), &rule)?;
    net.run(7.0 * second)?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    Ok(line.ok_or("the system gives no peak")?.replace("kB", ""))
}

fn memory_ratio() -> Outcome<f64> {
    let peak = |seconds: &str| -> Outcome<f64> {
        let mut child = Command::new(std::env::current_exe()?);
        let printed = child.args(["--delay", seconds]).output()?.stdout;
        Ok(String::from_utf8(printed)?.trim().parse()?)
    };
    Ok(peak("5")? / peak("0.002")?)
}

fn main() -> Outcome<()> {
    let mut args = pico_args::Arguments::from_env();
    if let Some(seconds) = args.opt_value_from_str("--delay")? {
        println!("{}", peak_kilobytes(Time::from_si(seconds))?);
        return Ok(());
    }
    args.contains("--bench");
    let wanted: String = args.opt_free_from_str()?.unwrap_or_default();
    let rows: [(&str, &dyn Fn() -> Outcome<f64>); _] = [
        (
            "`cuba` as 100 populations, each joined to each, over 5",
            &|| time_ratio(populations, 100, 5),
        ),
        ("`cuba` as 100 slices, each joined to each, over 5", &|| {
            time_ratio(sliced, 100, 5)
        }),
        (
            "130,000 neurons with 2,000 drives of one neuron each, over none",
            &|| time_ratio(drives, 2000, 0),
        ),
        (
            "`read` and `set` of 313,600 weights with delays of 0 to 10 ms, over none",
            &|| time_ratio(weights, 10, 0),
        ),
        (
            "`cuba`'s 40,000 neurons with 1,000 spike monitors, over one",
            &|| time_ratio(spike_monitors, 1000, 1),
        ),
        (
            "1,000 of those neurons with a state monitor each, over one for all",
            &|| time_ratio(state_monitors, 1000, 1),
        ),
        (
            "The same network with 1,000 spike sources of one neuron, over one of 1,000",
            &|| time_ratio(spike_sources, 1000, 1),
        ),
        (
            "A step with 400,000 events from one row, over as many from 2,000 rows",
            &|| time_ratio(burst, 1, 2000),
        ),
        (
            "A step with 400,000 events from a burst of 40,000 neurons, over as many from 2,000",
            &|| time_ratio(burst, 40_000, 2000),
        ),
        (
            "Peak memory of `cuba` with 100,000 neurons and three delays of 5 s, over 2 ms",
            &memory_ratio,
        ),
    ];
    for (label, ratio) in rows.iter().filter(|row| row.0.contains(&wanted)) {
        println!("| {label} | {:.2} |", ratio()?);
    }
    Ok(())
}
