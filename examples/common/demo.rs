//! The flags and the summary of an example that shows a model at work.

use std::fmt::Debug;
use std::path::PathBuf;
use std::process::ExitCode;

use neuron_runtime::plot::Plot;
use neuron_runtime::{Error, Monitor, Network, SpikeMonitor};

use super::output;
use super::own_flags::{self, OwnFlags};

const USAGE: &str = "the flags are:
  --json                print the summary as one line of JSON, and draw no plots
  --out DIR             where the files go; under target/results by default";

/// Takes an example's results.
pub struct Demo {
    name: &'static str,
    pub folder: PathBuf,
    json: bool,
    figures: Vec<String>,
}

impl Demo {
    pub fn main(name: &'static str, simulate: fn(&mut Self) -> Result<(), Error>) -> ExitCode {
        Self::main_with(name, &[], simulate)
    }

    pub fn main_with<E: Into<Box<dyn std::error::Error>>>(
        name: &'static str,
        flags: OwnFlags,
        simulate: fn(&mut Self) -> Result<(), E>,
    ) -> ExitCode {
        Self::run(name, flags, simulate).map_or_else(
            |error| {
                eprintln!("{name}: {error}");
                ExitCode::FAILURE
            },
            |()| ExitCode::SUCCESS,
        )
    }

    fn run<E: Into<Box<dyn std::error::Error>>>(
        name: &'static str,
        flags: OwnFlags,
        simulate: fn(&mut Self) -> Result<(), E>,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let mut args = pico_args::Arguments::from_env();
        let usage = USAGE.to_owned() + &own_flags::take(&mut args, flags)?;
        if args.contains(["-h", "--help"]) {
            println!("{usage}");
            return Ok(());
        }
        let (folder, json) = (output::folder(&mut args, name)?, args.contains("--json"));
        if let Some(unknown) = args.finish().first() {
            return Err(format!("{} is not understood; {usage}", unknown.display()).into());
        }
        let mut demo = Self {
            name,
            folder,
            json,
            figures: vec![format!("\"example\": {name:?}")],
        };
        simulate(&mut demo).map_err(Into::into)?;
        if json {
            println!("{{{}}}", demo.figures.join(", "));
        }
        Ok(())
    }

    /// Adds a number, or a list of them, to the summary.
    pub fn figure(&mut self, name: &str, value: impl Debug) {
        match self.json {
            false => println!("{name:<36}{value:.2?}"),
            true => self.figures.push(format!("{name:?}: {value:?}")),
        }
    }

    /// Writes a plot to a file that is named after its title.
    pub fn plot(&self, title: &str, plot: Plot<'_>) -> Result<(), Error> {
        let file = format!("{}.svg", title.to_lowercase().replace(' ', "-"));
        match self.json {
            false => plot.title(title).save(self.folder.join(file)),
            true => Ok(()),
        }
    }

    /// Writes `spikes.npz` and a raster.
    pub fn spikes(
        &self,
        net: &Network<f64>,
        monitors: &[Monitor<SpikeMonitor>],
    ) -> Result<(), Error> {
        match self.json {
            false => output::write_spikes(net, monitors, self.name, &self.folder),
            true => Ok(()),
        }
    }
}
