//! Saving and streaming what monitors record, and saving and loading variables.

use std::path::Path;

use super::Network;
use crate::by_name::experiments::Variables;
use crate::error::Result;
use crate::handle::Monitor;
use crate::io::DataFile;
use crate::monitor::Recording;
use crate::real::Real;

impl<R: Real> Network<R> {
    /// Writes what a monitor has recorded to a `.npz` or `.csv` file, with the seed, `dt`, the
    /// parameters and the version. Missing folders are made. Needs the feature `io`.
    ///
    /// ```
    /// # use neuron_runtime::{io::DataFile, prelude::*, units::*};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("spikes.csv");
    /// let mut net = Network::<f64>::builder().dt(1.0 * ms).build()?;
    /// let cells = net.add_spike_source(2, [(1, 4.0 * ms)])?;
    /// let spikes = net.record_spikes(cells)?;
    /// net.run(10.0 * ms)?;
    ///
    /// net.save(spikes, &path)?;
    /// assert_eq!(DataFile::open(&path)?.spikes(second)?, [(1, 4.0 * ms)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the name ends otherwise, or the monitor is being streamed. Also if the file cannot be
    /// written; an earlier file of that name is then left as it was.
    pub fn save<K: Recording>(&self, monitor: Monitor<K>, path: impl AsRef<Path>) -> Result<()> {
        self.inner.save(monitor, path)
    }

    /// Moves what a monitor records to disk while the network runs, so that memory does not grow.
    /// Needs the feature `io`.
    ///
    /// `path` is a `.csv` file, or else a folder that gets one `.npy` file for each array that
    /// [`save`](Self::save) would put in a `.npz`. Whenever a run returns, the files are complete
    /// and the monitor is empty. If a write fails, the run stops with that error and the monitor
    /// keeps what was not written, for the next run to try again. Of several ranks, only
    /// rank 0 writes.
    ///
    /// # Errors
    /// If the monitor is being streamed already, or `path` cannot be written. Also if it exists, so
    /// that a program which is started again does not wipe out its own results.
    pub fn stream<K: Recording>(
        &mut self,
        monitor: Monitor<K>,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        self.inner.stream(monitor, path)
    }

    /// Writes some variables to a `.npz` or `.csv` file, with a row for each neuron or synapse.
    /// Synapses also get their pairs and delays. Needs the feature `io`.
    ///
    /// ```
    /// # use neuron_runtime::{Variables, io::DataFile, prelude::*};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("weights.npz");
    /// synapse_model! { struct Contact { equations: { w : 1; }, } }
    ///
    /// let mut net = Network::<f64>::builder().build()?;
    /// let cells = net.add_spike_source(9, [])?;
    /// let trained = net.connect(cells, cells, Contact::new(), &Connect::in_degree(2))?;
    /// net.set(trained, Contact::w, Uniform::new(0.0, 1.0))?;
    /// net.save_variables(&Variables::of(trained, Contact::w), &path)?;
    ///
    /// let (mut test, file) = (Network::<f64>::builder().build()?, DataFile::open(&path)?);
    /// let cells = test.add_spike_source(9, [])?;
    /// let fixed = test.connect(cells, cells, Contact::new(), &file.rule()?)?;
    /// test.load_variables(&Variables::all(fixed), &file)?;
    /// assert_eq!(test.read(fixed, Contact::w)?, net.read(trained, Contact::w)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`save`](Self::save), and if a variable is not stored.
    pub fn save_variables(&self, variables: &Variables, path: impl AsRef<Path>) -> Result<()> {
        self.inner.save_variables(variables, path)
    }

    /// Sets variables from the columns of the same names. Neurons take the rows in turn, and
    /// synapses those with their pairs. A column without a unit is in SI units.
    ///
    /// # Errors
    /// If a column is missing or has another unit, or the rows are not those of these members.
    pub fn load_variables(&mut self, variables: &Variables, file: &DataFile) -> Result<()> {
        self.inner.load_variables(variables, file)
    }
}
