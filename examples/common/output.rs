//! Where an example puts its files, and those that several examples write.

use std::path::{Path, PathBuf};

use neuron_runtime::io::Identifiers;
use neuron_runtime::units::second;
use neuron_runtime::{Error, Monitor, Network, Real, SpikeMonitor, plot};

/// More rows than this blur into one another.
const NEURONS_SHOWN: usize = 200;

/// The folder that `--out` names, or else one under `target/`.
pub fn folder(args: &mut pico_args::Arguments, example: &str) -> Result<PathBuf, pico_args::Error> {
    let given = args.opt_value_from_os_str("--out", |text| Ok::<_, Error>(PathBuf::from(text)))?;
    Ok(given.unwrap_or_else(|| Path::new("target/results").join(example)))
}

/// Writes `spikes.npz`, and `raster.svg` with the last second of the first neurons. Further
/// populations go to `spikes-1.npz`, `raster-1.svg` and so on.
pub fn write_spikes<R: Real>(
    net: &Network<R>,
    monitors: &[Monitor<SpikeMonitor>],
    title: &str,
    folder: &Path,
) -> Result<(), Error> {
    for (position, &monitor) in monitors.iter().enumerate() {
        let suffix = if position == 0 {
            String::new()
        } else {
            format!("-{position}")
        };
        net.save(monitor, folder.join(format!("spikes{suffix}.npz")))?;

        let mut raster = plot::raster(&net[monitor])
            .of(0..NEURONS_SHOWN)
            .title(format!("{title}{suffix}"));
        if net[monitor].duration() > 1.0 * second {
            raster = raster.during(net.time() - 1.0 * second..net.time());
        }
        raster.save(folder.join(format!("raster{suffix}.svg")))?;
    }
    println!("the results are in {}", folder.display());
    Ok(())
}

/// Writes `rates.csv`, with a row for each neuron.
#[allow(dead_code, reason = "few examples have names for their neurons")]
pub fn write_rates(spikes: &SpikeMonitor, names: &Identifiers, folder: &Path) -> csv::Result<()> {
    let mut table = csv::Writer::from_path(folder.join("rates.csv"))?;
    table.write_record(["neuron", "rate (Hz)"])?;
    for (index, rate) in spikes.rates().into_iter().enumerate() {
        table.write_record([
            &*names.name(index).unwrap_or_default(),
            &rate.to_si().to_string(),
        ])?;
    }
    Ok(table.flush()?)
}
