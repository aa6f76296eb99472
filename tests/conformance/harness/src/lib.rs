//! The part of a conformance program that is the same for every case.
//!
//! The adapter generates a case's macro calls and a [`Build`] function that hands their models over,
//! or else takes [`from_text`]. This crate reads the rest of the case, runs the network and prints the result.

mod field;
mod record;
mod simulation;
mod text;
mod values;

use std::process::ExitCode;

use record::Monitors;
pub use simulation::Simulation;
pub use text::from_text;

/// A value, or why the case cannot run.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Adds the groups and the synapses of one case to a simulation.
pub type Build = fn(&mut Simulation) -> Result<()>;

/// Runs one of `programs`, as chosen by the arguments `PROGRAM CASE.json THREADS`.
pub fn main(programs: &[(&str, Build)]) -> ExitCode {
    match run(programs) {
        Ok(result) => {
            println!("{result}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(programs: &[(&str, Build)]) -> Result<serde_json::Value> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [program, path, threads] = arguments.as_slice() else {
        return Err("expected the arguments PROGRAM CASE.json THREADS".into());
    };
    let (_, build) = programs
        .iter()
        .find(|(name, _)| name == program)
        .ok_or("this binary holds no such program")?;
    let case = serde_json::from_slice(&std::fs::read(path)?)?;
    let mut simulation = Simulation::new(&case, threads.parse()?)?;
    build(&mut simulation)?;
    let monitors = Monitors::attach(&mut simulation)?;
    let duration = simulation.case.get("steps").steps(simulation.dt())?;
    simulation.net_mut().run(duration)?;
    Ok(monitors.result(simulation.net()))
}
