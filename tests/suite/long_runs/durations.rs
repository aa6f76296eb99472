//! Runs whose durations are no whole number of steps.

use std::ops::ControlFlow::{Break, Continue};

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;

use super::Outcome;

fn empty() -> Network {
    Network::builder().build().unwrap()
}

#[test]
fn short_runs_keep_the_time_that_was_asked_for() -> Outcome {
    for (runs, duration, steps) in [(1000, 0.25, 2500), (1000, 0.01, 100), (3000, 0.3, 9000)] {
        let (mut plain, mut with_options) = (empty(), empty());
        for _ in 0..runs {
            plain.run(duration * ms)?;
            with_options.run_with(duration * ms, RunOptions::new())?;
        }
        assert_eq!([plain.steps(), with_options.steps()], [steps; 2]);
    }
    Ok(())
}

#[test]
fn the_time_that_was_asked_for_outlasts_a_checkpoint() -> Outcome {
    let (mut net, file) = (empty(), tempfile::NamedTempFile::new()?);
    net.run(0.25 * ms)?;
    net.store_to(file.path())?;
    let (stored, mut from_file) = (net.store()?, empty());
    from_file.restore_from(file.path())?;
    net.run(0.05 * ms)?;
    net.restore(&stored)?;
    for net in [&mut net, &mut from_file] {
        net.step()?;
        net.run(0.25 * ms)?;
        assert_eq!(net.steps(), 6);
    }
    Ok(())
}

#[test]
fn what_is_left_of_a_finished_run_is_nothing() -> Outcome {
    let (mut net, total) = (empty(), 1.23 * ms);
    for _ in 0..3 {
        net.run(total - net.time())?;
        assert_eq!(net.steps(), 13);
    }
    assert!(net.run(-0.1 * ms).is_err());
    net.run(0.07 * ms)?;
    assert_eq!(net.steps(), 13);
    Ok(())
}

#[test]
fn a_run_that_is_stopped_has_asked_for_the_time_that_it_reached() -> Outcome {
    let mut net = empty();
    net.run(0.25 * ms)?;
    net.run_with(
        9.91 * ms,
        RunOptions::new().every(1.0 * ms, |_| Ok(Break(()))),
    )?;
    net.run(0.15 * ms)?;
    assert_eq!(net.steps(), 12);
    net.run_with(
        0.8 * ms,
        RunOptions::new().every(0.2 * ms, |_| Ok(Continue(()))),
    )?;
    net.run(0.05 * ms)?;
    assert_eq!(net.steps(), 20);
    Ok(())
}
