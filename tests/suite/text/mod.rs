//! The API by name, and models and expressions from text.

mod bindings;
mod by_hand;
mod compiled;
mod deliveries;
mod expressions;
mod features;
mod kernels;
mod many_objects;
mod memory;
mod mistakes;
mod mixed;
mod operations;
mod refusals;
mod schedule;

use neuron_runtime::__private::on_ranks;
use neuron_runtime::by_name::{AnyModel, AnyNetwork, Kernels, ModelText};
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{Error, NetworkBuilder};

type Outcome<T = ()> = Result<T, Error>;

fn on_threads<R: Real>(threads: usize) -> NetworkBuilder<R> {
    let builder = Network::builder().seed(7).threads(threads);
    builder.__oversubscribe(true).kernels(Kernels::Interpreted)
}

fn network() -> AnyNetwork {
    on_threads::<f64>(1).build().unwrap().into_any()
}

/// What a program returns on 2 threads, on 3 threads, and on each of 2 ranks.
fn when_shared_out<R: Real, T: Send>(
    program: impl Fn(NetworkBuilder<R>) -> Outcome<T> + Sync,
) -> Vec<T> {
    let ranks = on_ranks(2, |ranks| program(on_threads(1).__among(ranks)));
    let threads = [2, 3].map(|threads| program(on_threads(threads)));
    let outcomes = threads
        .into_iter()
        .chain(ranks.into_iter().map(Result::unwrap));
    outcomes.map(Result::unwrap).collect()
}

fn with_fields(model: ModelText, fields: &[(&str, &str)]) -> ModelText {
    (fields.iter()).fold(model, |model, (name, text)| model.field(name, text))
}

fn neuron(fields: &[(&str, &str)]) -> AnyModel {
    let model = with_fields(ModelText::neuron("Cell"), fields);
    model.compile().unwrap()
}

fn synapse(fields: &[(&str, &str)]) -> AnyModel {
    let model = with_fields(ModelText::synapse("Contact"), fields);
    model.compile().unwrap()
}

/// Neurons that have a name of every role and type, and no dynamics of their own.
fn still_cell() -> AnyModel {
    let equations = "v : volt
                     x : 1
                     k : integer
                     on : boolean
                     fixed : volt (constant)
                     level : volt (shared)
                     laps : integer (shared)
                     seen : volt (linked)
                     twice = gain*v + level : volt
                     heard = signal(t) : volt";
    let model = ModelText::neuron("Cell")
        .field("parameters", "half = 1; gain = 2*half; open = True")
        .field("tables", "signal(t) : volt")
        .field("equations", equations)
        .field("threshold", "x > 1")
        .field("reset", "x = 0")
        .event("tick", &[("condition", "k > 9"), ("statements", "k = 0")]);
    model.compile().unwrap()
}

/// Synapses that add their weight to `v`.
fn weighted() -> AnyModel {
    synapse(&[
        ("parameters", "scale = 1"),
        ("post", "v : volt"),
        ("equations", "w : volt\nx : 1"),
        ("on_pre", "v += scale*w"),
    ])
}

#[track_caller]
fn assert_refused<T>(outcome: Outcome<T>, words: &str) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(message.contains(words), "no {words:?} in: {message}");
}
