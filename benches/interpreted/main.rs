//! The time of four workloads with interpreted models, over their time with the macros' models, and
//! the time from text to a first step. Run it with `cargo bench --bench interpreted`.

mod models;
#[path = "../../tests/suite/text/kernels/twins.rs"]
mod twins;
mod workloads;

use std::time::Instant;

use neuron_runtime::by_name::{AnyModel, AnyNetwork, ModelText};
use neuron_runtime::units::Time;
use neuron_runtime::{Error, Network, Real};
use neuron_text::Field;

use models::Hh;
use twins::Twin;
use workloads::{WORKLOADS, Workload};

/// Each run is cut into so many turns, so that both sides meet the same load on the machine.
const TURNS: usize = 20;

fn from_text<M: Twin>() -> Result<AnyModel, Error> {
    let source = M::source();
    let start = if source.is_synapse {
        ModelText::synapse
    } else {
        ModelText::neuron
    };
    let add = |model: ModelText, (name, field): &(String, Field)| match field {
        Field::Text(text) => model.field(name, text),
        _ => unreachable!("each field of the workloads is one string"),
    };
    source
        .fields
        .iter()
        .fold(start(&source.name), add)
        .compile()
}

fn network<R: Real>() -> Result<AnyNetwork, Error> {
    Ok(Network::<R>::builder()
        .kernels(neuron_runtime::by_name::Kernels::Interpreted)
        .seed(1)
        .threads(1)
        .build()?
        .into_any())
}

fn seconds_to_run(net: &mut AnyNetwork, duration: Time) -> Result<f64, Error> {
    let started = Instant::now();
    net.run(duration)?;
    Ok(started.elapsed().as_secs_f64())
}

/// The seconds of the macros' run and of the interpreter's.
fn compare<R: Real>(workload: &Workload) -> Result<[f64; 2], Error> {
    let (mut compiled, mut interpreted) = (network::<R>()?, network::<R>()?);
    let expected = (workload.build)(&mut compiled, &(workload.compiled)())?;
    let found = (workload.build)(&mut interpreted, &(workload.interpreted)()?)?;
    let (turn, mut seconds) = (Time::from_si(workload.seconds / TURNS as f64), [0.0; 2]);
    for _ in 0..TURNS {
        seconds[0] += seconds_to_run(&mut compiled, turn)?;
        seconds[1] += seconds_to_run(&mut interpreted, turn)?;
    }
    let (expected, found) = (&compiled[expected], &interpreted[found]);
    let is_same = found.steps() == expected.steps() && found.neurons() == expected.neurons();
    assert!(
        is_same && !found.is_empty(),
        "{} must give the same spikes both ways",
        workload.name
    );
    Ok(seconds)
}

fn milliseconds_to_first_step() -> Result<f64, Error> {
    let started = Instant::now();
    let mut net = network::<f64>()?;
    net.add(&from_text::<Hh>()?, 4000)?;
    net.step()?;
    Ok(1e3 * started.elapsed().as_secs_f64())
}

fn main() -> Result<(), Error> {
    let (first, again) = (milliseconds_to_first_step()?, milliseconds_to_first_step()?);
    println!(
        "From text to the first step of cobahh's neurons: {first:.1} ms, and {again:.1} ms the second time\n"
    );
    println!("One thread          macro  interpreted  ratio");
    for workload in &WORKLOADS {
        let runs = [
            ("f64", compare::<f64>(workload)?),
            ("f32", compare::<f32>(workload)?),
        ];
        for (precision, [compiled, interpreted]) in runs {
            let (name, ratio) = (workload.name, interpreted / compiled);
            println!("{name:12}{precision}{compiled:8.3} s{interpreted:11.3} s{ratio:7.2}");
        }
    }
    Ok(())
}
