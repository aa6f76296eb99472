//! Clocks, synapses onto synapses, links, substeps and more, each wherever it can run.

mod clocks;
mod links;
mod matrices;
mod onto_synapses;
mod recording;
mod selections;
mod statements;
mod substeps;
mod trials;

use neuron_runtime::by_name::AnyGroup;

use super::*;

/// More neurons than two groups hold, so that threads and ranks each get some.
const SIZE: usize = 150;

/// The values that a test reads at the end.
type Wanted = Vec<(AnyGroup, &'static str)>;
type Build<'a> = &'a (dyn Fn(&mut AnyNetwork) -> Outcome<Wanted> + Sync);

/// A network with steps of a second, so that times are whole numbers.
fn in_seconds<R: Real>(builder: NetworkBuilder<R>) -> Outcome<AnyNetwork> {
    Ok(builder.dt(1.0 * second).build()?.into_any())
}

fn at(steps: usize) -> Time {
    steps as f64 * second
}

fn by_index(value: impl Fn(usize) -> usize, count: usize) -> Vec<f64> {
    (0..count).map(|index| value(index) as f64).collect()
}

fn read_all(net: &AnyNetwork, wanted: &Wanted) -> Outcome<Vec<Vec<f64>>> {
    (wanted.iter().map(|&(group, name)| net.read(group, name))).collect()
}

fn after<R: Real>(
    builder: NetworkBuilder<R>,
    build: Build<'_>,
    steps: usize,
) -> Outcome<Vec<Vec<f64>>> {
    let mut net = in_seconds(builder)?;
    let wanted = build(&mut net)?;
    net.run(at(steps))?;
    read_all(&net, &wanted)
}

/// The values after some steps. They must have the same bits if the run is cut anywhere, and goes
/// on from a checkpoint in a network on other threads.
fn on_threads_and_restored<R: Real>(build: Build<'_>, steps: usize) -> Outcome<Vec<Vec<f64>>> {
    let expected = after(on_threads::<R>(1), build, steps)?;
    let (mut first, mut second_part) = (
        in_seconds(on_threads::<R>(3))?,
        in_seconds(on_threads::<R>(2))?,
    );
    let (wanted, wanted_too) = (build(&mut first)?, build(&mut second_part)?);
    for cut in [1, 4, 6] {
        first.run(at(cut))?;
        second_part.restore_bytes(&first.store()?.to_bytes()?)?;
        second_part.run(at(steps) - second_part.time())?;
        assert_eq!(
            read_all(&second_part, &wanted_too)?,
            expected,
            "from {}",
            first.time()
        );
    }
    first.run(at(steps) - first.time())?;
    assert_eq!(read_all(&first, &wanted)?, expected);
    Ok(expected)
}

/// As [`on_threads_and_restored`], and on ranks too.
fn everywhere<R: Real>(build: Build<'_>, steps: usize) -> Outcome<Vec<Vec<f64>>> {
    let expected = on_threads_and_restored::<R>(build, steps)?;
    for found in on_ranks(2, |ranks| {
        after(on_threads::<R>(1).__among(ranks), build, steps)
    }) {
        assert_eq!(found.unwrap()?, expected);
    }
    Ok(expected)
}

/// As [`everywhere`] in both precisions, for a network whose numbers `f32` holds exactly.
fn exactly(build: Build<'_>, steps: usize) -> Outcome<Vec<Vec<f64>>> {
    let expected = everywhere::<f64>(build, steps)?;
    assert_eq!(everywhere::<f32>(build, steps)?, expected);
    Ok(expected)
}

fn ring() -> Connect<'static> {
    Connect::pairs((0..SIZE).map(|i| (i, (i + 70) % SIZE)))
}

/// The source of the synapse of [`ring`] that ends on a neuron.
fn source_of(target: usize) -> usize {
    (target + SIZE - 70) % SIZE
}
