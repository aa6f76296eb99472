//! Saving and streaming what monitors record.

use std::path::Path;

use super::AnyNetwork;
use crate::error::{Result, ensure};
use crate::handle::Monitor;
use crate::io::{facts, has_extension, save};
use crate::memory::ensure_room;
use crate::monitor::{AnyMonitor, Recording};

/// About the memory that the heading of one trace takes, without its name.
const HEADING_BYTES: usize = 128;

impl AnyNetwork {
    /// As [`Network::save`](crate::Network::save).
    pub fn save<K: Recording>(&self, monitor: Monitor<K>, path: impl AsRef<Path>) -> Result<()> {
        let (path, recorded) = (path.as_ref(), self.any_monitor(monitor)?);
        self.simulation
            .streams()
            .ensure_unused(K::KIND, monitor.0.index)?;
        save(recorded, &facts(self.state(), recorded), path)
    }

    /// As [`Network::stream`](crate::Network::stream).
    pub fn stream<K: Recording>(
        &mut self,
        monitor: Monitor<K>,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        let path = path.as_ref();
        ensure!(
            !has_extension(path, "npz") && !has_extension(path, "npy"),
            "cannot stream to {}: name a .csv file, or a folder for .npy files",
            path.display()
        );
        let facts = facts(self.state(), self.any_monitor(monitor)?);
        let rank = self.rank();
        let (streams, monitors) = self.simulation.streams_mut();
        streams.add(monitors, K::KIND, monitor.0.index, facts, path, rank)
    }

    /// A monitor that is about to be written, if memory can hold the head of its file.
    fn any_monitor<K: Recording>(&self, monitor: Monitor<K>) -> Result<AnyMonitor<'_>> {
        self.monitor(monitor)?;
        let monitor = self.simulation.monitors().get(K::KIND, monitor.0.index);
        if let AnyMonitor::State(state) = monitor {
            let (count, name) = (state.indices().len(), state.name());
            let bytes = count.saturating_mul(HEADING_BYTES + 3 * name.len());
            ensure_room(
                bytes,
                format_args!("the headings of {count} traces of `{name}`"),
            )?;
        }
        Ok(monitor)
    }
}
