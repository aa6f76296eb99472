//! Each version of the checkpoint format, from files that the release of that version wrote.

use neuron_runtime::units::*;

use super::Outcome;
use super::stamps::{Stamped, Stamping, stamps};

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The two neurons first spike at steps 9 and 13, and the files are from step 15.
fn resumes(name: &str, round: fn(f64) -> f64, steps_after: u64) -> Outcome {
    let (mut net, cells, synapses) = stamps()?;
    net.restore_from(fixture(name))?;
    let times = [9.0, 13.0].map(|step| round(step * 1e-4));
    assert_eq!(net.read(cells, Stamped::stamp)?, times);
    assert_eq!(net.read(synapses, Stamping::seen)?, times);
    assert_eq!(net.values(cells, Stamped::onset)?, [0.0, 1.25e-3]);

    net.run(0.95 * ms)?;
    assert_eq!(net.steps(), steps_after);
    let times = [19.0, 23.0].map(|step| step * 1e-4);
    assert_eq!(net.read(synapses, Stamping::seen)?, times);
    assert_eq!(net.values(cells, Stamped::stamp)?, times.map(|t| t as f32));
    Ok(())
}

#[test]
fn version_1_has_its_times_widened() -> Outcome {
    resumes("version-1-f32.checkpoint", |time| (time as f32).into(), 25)
}

#[test]
fn version_2_has_whole_times_and_the_time_asked_for() -> Outcome {
    resumes("version-2-f32.checkpoint", |time| time, 24)
}

#[test]
fn version_3_has_the_events_of_the_last_step() -> Outcome {
    resumes("version-3-f32.checkpoint", |time| time, 24)
}

#[test]
fn version_4_has_clocks() -> Outcome {
    resumes("version-4-f32.checkpoint", |time| time, 24)
}

#[test]
fn what_is_written_is_the_newest_version() -> Outcome {
    let (mut net, file) = (stamps()?.0, tempfile::NamedTempFile::new()?);
    net.run(1.45 * ms)?;
    net.store_to(file.path())?;
    let newest = fixture("version-4-f32.checkpoint");
    // A fixture is written once, and never again.
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() && !std::fs::exists(&newest)? {
        std::fs::copy(file.path(), &newest)?;
    }
    assert!(std::fs::read(file.path())? == std::fs::read(newest)?);
    Ok(())
}
