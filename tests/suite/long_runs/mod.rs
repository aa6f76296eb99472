//! Tests of checkpoints, of the options of a run, and of networks that ranks share.

mod checkpoints;
mod durations;
mod late_clock;
mod options;
mod outlines;
#[cfg(unix)]
mod processes;
mod ranks;
mod refusals;
mod rig;
mod stamps;
mod versions;

use rig::{Rig, on_threads};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Enough neurons for three threads or ranks, the last with part of a group.
const SIZE: usize = 200;

fn rig<R: neuron_runtime::Real>(threads: usize, coupled: bool) -> Rig<R> {
    Rig::new(on_threads(threads), SIZE, coupled).unwrap()
}

/// The outcome of a run on one thread that is never stored or restored.
fn unbroken<R: neuron_runtime::Real>(coupled: bool) -> Vec<u64> {
    let mut rig = rig::<R>(1, coupled);
    rig.first_half().unwrap();
    let outcome = rig.second_half().unwrap();
    assert!(rig.net[rig.spikes].len() > 2 * SIZE);
    outcome
}
