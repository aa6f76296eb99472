//! Numbers the synapses of each row in the order of their targets, however they are stored.

use super::{Rows, Sparse, Targets};
use crate::error::Result;
use crate::memory::{Grow, try_with_capacity, try_zeros};

/// Rows are sorted together until they have this many synapses, which fit the first-level cache.
const BLOCK: usize = 2048;

impl Sparse {
    /// A number for each synapse. Each row counts on from its entry in `next`, and synapses with
    /// the same target keep their order.
    pub(crate) fn number_by_target(&self, tile_len: usize, next: &mut [u32]) -> Result<Vec<u32>> {
        match &self.targets {
            // Only delays put a row in another order.
            _ if self.rows.delays.is_none() => {
                let mut numbers = try_with_capacity(self.targets.len(), "synapses")?;
                for ((_, row), next) in self.rows.iter().zip(next) {
                    let first = std::mem::replace(next, *next + row.len() as u32);
                    numbers.extend(first..*next);
                }
                Ok(numbers)
            }
            Targets::Short(targets) => number_in_blocks(&self.rows, targets, tile_len, next),
            Targets::Long(targets) => number_in_blocks(&self.rows, targets, tile_len, next),
        }
    }
}

/// A counting sort by target. A block has at least as many synapses as there are targets, so the
/// cost follows the synapses even where rows are short.
fn number_in_blocks<I: Copy + Into<u32>>(
    rows: &Rows,
    targets: &[I],
    tile_len: usize,
    next: &mut [u32],
) -> Result<Vec<u32>> {
    let mut numbers: Vec<u32> = try_zeros(targets.len(), "synapses")?;
    let mut cursors: Vec<u32> = try_zeros(tile_len, "targets")?;
    // Each synapse of a block with its row, in the order of their targets.
    let mut sorted: Vec<[u32; 2]> = Vec::new();
    let (all, mut start) = (rows.neurons(), 0);
    while start < targets.len() {
        let last = targets.len().min(start + BLOCK.max(tile_len)) - 1;
        let sources = rows.neuron_at(start)..=rows.neuron_at(last);
        let block = start..rows.row(*sources.end()).end;
        start = block.end;

        cursors.fill(0);
        (targets[block.clone()].iter()).for_each(|&target| cursors[target.into() as usize] += 1);
        let mut before = 0;
        (cursors.iter_mut()).for_each(|count| before += std::mem::replace(count, before));
        sorted.try_grow(block.len().saturating_sub(sorted.len()), "synapses")?;
        sorted.resize(block.len(), [0; 2]);
        for source in sources {
            let row = rows.row(source);
            for (&target, synapse) in targets[row.clone()].iter().zip(row) {
                let cursor = &mut cursors[target.into() as usize];
                sorted[*cursor as usize] = [synapse as u32, source - all.start];
                *cursor += 1;
            }
        }
        for &[synapse, row] in &sorted {
            numbers[synapse as usize] = next[row as usize];
            next[row as usize] += 1;
        }
    }
    Ok(numbers)
}
