//! The memory of a machine, and the address of each place of its plan.
//!
//! All that a call writes here has cache lines of its own, since each worker has its machines.

use neuron_contract::Format;

use super::chunk::Line;
use super::plan::Plan;

/// Unused addresses on both sides of the list, a cache line's worth.
const PADDING: usize = size_of::<Line>() / size_of::<*mut u8>();

pub(super) struct Places {
    padded_addresses: Vec<*mut u8>,
    /// Where the uniforms go.
    pub uniforms: *mut f64,
    /// Room for the largest propagator.
    pub workspace: *mut Line,
    /// For each slot, room for a block of elements.
    pub gathered: Vec<*mut u8>,
    /// What those point into. It is never moved, resized or borrowed.
    _memory: Vec<Line>,
}

impl Places {
    pub fn new(plan: &Plan, slots: usize, block_len: usize) -> Self {
        let mut memory: Vec<_> = plan
            .scalars
            .chunks(Line::LEN)
            .map(Line::starting_with)
            .collect();
        let (scalar_lines, list_lines) = (
            memory.len(),
            Format::F64.bytes(block_len) / size_of::<Line>(),
        );
        let first_list = scalar_lines + plan.workspace;
        memory.resize(
            first_list + (plan.registers + slots) * list_lines,
            Line::default(),
        );

        let start = memory.as_mut_ptr();
        let scalar = |at| start.cast::<f64>().wrapping_add(at).cast::<u8>();
        let list = |at: usize| {
            start
                .wrapping_add(first_list + at * list_lines)
                .cast::<u8>()
        };
        let mut padded_addresses = vec![std::ptr::null_mut(); PADDING + slots + 1];
        padded_addresses.extend((0..plan.scalars.len()).map(scalar));
        padded_addresses.extend((0..plan.registers).map(list));
        padded_addresses.extend([std::ptr::null_mut(); PADDING]);
        Self {
            padded_addresses,
            uniforms: start.cast(),
            workspace: start.wrapping_add(scalar_lines),
            gathered: (plan.registers..plan.registers + slots).map(list).collect(),
            _memory: memory,
        }
    }

    pub fn addresses(&self) -> &[*mut u8] {
        &self.padded_addresses[PADDING..]
    }

    /// Sets where a block of each slot's column starts, and where that of the mask does.
    pub fn point_at(&mut self, columns: impl Iterator<Item = *mut u8>, mask: *const u64) {
        let (slots, rest) = self.padded_addresses[PADDING..].split_at_mut(self.gathered.len());
        slots
            .iter_mut()
            .zip(columns)
            .for_each(|(address, column)| *address = column);
        rest[0] = mask.cast_mut().cast();
    }

    /// The same, for the gathered columns.
    pub fn point_at_gathered(&mut self, mask: *const u64) {
        let (slots, rest) = self.padded_addresses[PADDING..].split_at_mut(self.gathered.len());
        slots.copy_from_slice(&self.gathered);
        rest[0] = mask.cast_mut().cast();
    }
}
