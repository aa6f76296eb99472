//! Runs a plan over the columns of a call.
//!
//! Stretches of elements are worked on where they lie. The few elements of a sparse mask are first
//! gathered into columns of the machine's own, so that their cost does not follow the population.

#![expect(unsafe_code, reason = "a call holds the addresses of columns")]

use std::ops::Range;

use neuron_compiler::library::Kernel;
use neuron_contract::{Access, Call, Env, Format, GROUP, Kind, Place, Precision, Runner};
use neuron_lanes::{Isa, bulk};

use super::chunk::{Block, CHUNK, Line, Step};
use super::marks;
use super::plan::Plan;

/// What the registers and columns of a block may take of the first-level cache.
const CACHE_BYTES: usize = 24 << 10;
/// Longer blocks save no more on dispatch.
const LONGEST_BLOCK: usize = 512;

static FULL_MASK: [u64; LONGEST_BLOCK / GROUP] = [u64::MAX; LONGEST_BLOCK / GROUP];

/// A list that an expression reads.
pub(crate) enum Values<'a> {
    Numbers(&'a [f64]),
    Integers(&'a [i32]),
}

struct Column {
    format: Format,
    is_written: bool,
    is_prefetched: bool,
    /// Room for a block of its elements.
    gathered: *mut u8,
}

/// A kernel with its registers.
pub(crate) struct Machine {
    isa: Isa,
    masked: bool,
    steps: Vec<Step>,
    columns: Vec<Column>,
    block_len: usize,
    /// Gathering pays if a word of the mask has fewer bits than this.
    dense_bits: usize,
    /// The address of each place of the plan.
    addresses: Vec<*mut u8>,
    uniforms: usize,
    /// The uniforms, then the kernel's numbers.
    scalars: Vec<f64>,
    /// The propagators' workspace, the registers, then the gathered columns.
    memory: Vec<Line>,
    /// The elements that are being gathered: at most a block.
    chosen: Vec<usize>,
}

// SAFETY: between calls it uses no addresses but those of the memory that it owns.
unsafe impl Send for Machine {}

impl Machine {
    pub fn new(kernel: &Kernel, precision: Precision, isa: Isa) -> Self {
        let (plan, slots) = (Plan::of(kernel, precision), kernel.slots.len());
        let lists = plan.registers + slots;
        let fitting = CACHE_BYTES / (lists.max(1) * precision.format(Kind::Real).bytes(1));
        let block_len = (fitting / GROUP * GROUP).clamp(GROUP, LONGEST_BLOCK);
        let lines = Format::F64.bytes(block_len) / size_of::<Line>();
        let mut memory = vec![Line::default(); plan.workspace + lists * lines];
        let mut scalars = [vec![0.0; kernel.uniforms], plan.numbers].concat();

        let (first_line, first_scalar) = (memory.as_mut_ptr(), scalars.as_mut_ptr());
        let list = |at: usize| {
            first_line
                .wrapping_add(plan.workspace + at * lines)
                .cast::<u8>()
        };
        let mut addresses = vec![std::ptr::null_mut(); slots + 1];
        addresses.extend((0..scalars.len()).map(|at| first_scalar.wrapping_add(at).cast::<u8>()));
        addresses.extend((0..plan.registers).map(list));
        let columns = kernel.slots.iter().zip(plan.registers..).map(|(slot, at)| {
            let format = precision.format(slot.kind);
            Column {
                format,
                is_written: slot.access != Access::Read,
                is_prefetched: matches!(
                    (slot.place, format),
                    (Place::Own(_), Format::F32 | Format::F64)
                ),
                gathered: list(at),
            }
        });
        Self {
            isa,
            masked: kernel.masked,
            dense_bits: dense_bits(kernel, plan.steps.len()),
            columns: columns.collect(),
            steps: plan.steps,
            block_len,
            addresses,
            uniforms: kernel.uniforms,
            scalars,
            memory,
            chosen: Vec::with_capacity(block_len),
        }
    }

    pub fn isa(&self) -> Isa {
        self.isa
    }

    /// Runs a kernel that is not masked and writes only its last slot, on lists that have no padding.
    /// Panics unless the lists suit its slots and are as long as `out`.
    pub fn map<'a>(
        &mut self,
        env: &Env<'_>,
        uniforms: &[f64],
        inputs: impl Iterator<Item = Values<'a>>,
        out: &mut [f64],
    ) {
        let len = out.len();
        let inputs = inputs.map(|values| match values {
            Values::Numbers(list) => (list[..len].as_ptr().cast_mut().cast(), (Format::F64, false)),
            Values::Integers(list) => {
                (list[..len].as_ptr().cast_mut().cast(), (Format::I32, false))
            }
        });
        let output = (out.as_mut_ptr().cast::<u8>(), (Format::F64, true));
        let (columns, uses): (Vec<_>, Vec<_>) = inputs.chain([output]).unzip();
        assert!(
            !self.masked
                && self
                    .columns
                    .iter()
                    .map(|it| (it.format, it.is_written))
                    .eq(uses)
        );
        let call = Call {
            columns: &columns,
            uniforms,
            tables: env.tables,
            mask: std::ptr::null(),
            marks: &[],
            len,
            ahead: 0,
            step: env.step,
            key: env.key,
        };
        self.take_uniforms(&call);
        let whole = len / CHUNK * CHUNK;
        // SAFETY: each list has its slot's format and `len` elements, and only `out` is written.
        unsafe {
            self.run_in_place(&call, 0..whole);
            self.run_gathered(&call, whole..len);
        }
    }

    fn take_uniforms(&mut self, call: &Call<'_>) {
        let uniforms = &call.uniforms[..self.uniforms];
        // SAFETY: the scalars start with room for the uniforms. Unlike a slice of them, `as_mut_ptr`
        // leaves their addresses valid.
        unsafe {
            self.scalars
                .as_mut_ptr()
                .copy_from_nonoverlapping(uniforms.as_ptr(), uniforms.len())
        };
    }

    /// # Safety
    /// `elements` must start with a group, be whole chunks, and lie within the columns and any mask.
    unsafe fn run_in_place(&mut self, call: &Call<'_>, elements: Range<usize>) {
        let mut first = elements.start;
        while first < elements.end {
            let len = self.block_len.min(elements.end - first);
            for ((address, column), start) in self
                .addresses
                .iter_mut()
                .zip(&self.columns)
                .zip(call.columns)
            {
                *address = start.wrapping_add(column.format.bytes(first));
            }
            self.addresses[self.columns.len()] =
                call.mask.wrapping_add(first / GROUP).cast_mut().cast();
            if self.masked && call.ahead != 0 {
                self.prefetch(call, first, len);
            }
            // SAFETY: the caller vouches for these elements.
            unsafe { self.run_block(call, len) };
            first += len;
        }
    }

    /// Asks for the elements that lie [`Call::ahead`] of a block.
    fn prefetch(&self, call: &Call<'_>, first: usize, len: usize) {
        let element = call.ahead.wrapping_add_unsigned(first / 2);
        for (column, start) in self
            .columns
            .iter()
            .zip(call.columns)
            .filter(|it| it.0.is_prefetched)
        {
            let start =
                start.wrapping_offset(element.wrapping_mul(column.format.bytes(1) as isize));
            for offset in (0..column.format.bytes(len / 2)).step_by(size_of::<Line>()) {
                bulk::prefetch(start.wrapping_add(offset));
            }
        }
    }

    /// # Safety
    /// `elements` must lie within the columns.
    unsafe fn run_gathered(&mut self, call: &Call<'_>, mut elements: impl Iterator<Item = usize>) {
        loop {
            self.chosen.clear();
            self.chosen.extend(elements.by_ref().take(self.block_len));
            if self.chosen.is_empty() {
                return;
            }
            for ((address, column), &start) in self
                .addresses
                .iter_mut()
                .zip(&self.columns)
                .zip(call.columns)
            {
                let moves = self.chosen.iter().copied().zip(0..);
                // SAFETY: the caller vouches for the elements, and there is room for a block of them.
                unsafe { copy_elements(column.format, start, column.gathered, moves) };
                *address = column.gathered;
            }
            self.addresses[self.columns.len()] = FULL_MASK.as_ptr().cast_mut().cast();
            // SAFETY: the gathered columns and the mask hold a block, and no step writes the mask.
            unsafe { self.run_block(call, self.chosen.len()) };
            for (column, &start) in self
                .columns
                .iter()
                .zip(call.columns)
                .filter(|it| it.0.is_written)
            {
                let moves = self.chosen.iter().copied().enumerate();
                // SAFETY: as for gathering.
                unsafe { copy_elements(column.format, column.gathered, start, moves) };
            }
        }
    }

    /// # Safety
    /// `len` must be at most a block, and the columns' addresses valid for its chunks.
    unsafe fn run_block(&mut self, call: &Call<'_>, len: usize) {
        let block = Block {
            isa: self.isa,
            chunks: len.div_ceil(CHUNK),
            addresses: &self.addresses,
            workspace: self.memory.as_mut_ptr(),
            call,
        };
        for step in &self.steps {
            // SAFETY: the registers, scalars and workspace were laid out for the plan of these steps.
            unsafe { (step.routine)(step, &block) };
        }
    }
}

impl Runner for Machine {
    unsafe fn run(&mut self, call: &Call<'_>) {
        self.take_uniforms(call);
        if !self.masked {
            // SAFETY: the call fits, so its columns are padded to whole groups.
            return unsafe { self.run_in_place(call, 0..call.len.next_multiple_of(CHUNK)) };
        }
        // SAFETY: only words that hold one of `len` elements are read, and the mask has those.
        let read = |word| unsafe { call.mask.add(word).read() };
        let words = marks::marked_words(call.marks, call.len, read);
        if marks::is_sparser_than(words.clone(), self.dense_bits) {
            // SAFETY: the call fits, so its columns have the elements of each word of the mask.
            return unsafe { self.run_gathered(call, marks::elements(words)) };
        }
        for stretch in marks::stretches(words) {
            // SAFETY: as for gathering.
            unsafe { self.run_in_place(call, stretch) };
        }
    }
}

/// How many gathered elements cost as much as a word of them in place, by a rough count of cycles.
fn dense_bits(kernel: &Kernel, steps: usize) -> usize {
    const VECTORS: usize = GROUP / 8;
    const DISPATCH_CYCLES: usize = 5;
    const MOVE_CYCLES: usize = 3;
    let (per_vector, stores) = (kernel.body.cost() as usize, kernel.body.outputs.len());
    let per_word = VECTORS * (per_vector + stores) + DISPATCH_CYCLES * steps;
    let per_element = MOVE_CYCLES * (kernel.slots.len() + stores) + per_word / GROUP;
    per_word / per_element.max(1)
}

/// Copies elements, each from the first position of a pair to the second.
///
/// # Safety
/// Both columns must have this format, and the elements at those positions.
#[inline]
unsafe fn copy_elements(
    format: Format,
    from: *const u8,
    to: *mut u8,
    moves: impl Iterator<Item = (usize, usize)>,
) {
    // SAFETY: the caller vouches for the elements.
    unsafe {
        match format {
            Format::F64 => copy_as::<f64>(from, to, moves),
            Format::F32 | Format::I32 => copy_as::<u32>(from, to, moves),
            Format::Bool => copy_as::<u8>(from, to, moves),
            Format::Bits => moves.for_each(|(source, target)| {
                let bit = from.cast::<u64>().add(source / GROUP).read() >> (source % GROUP) & 1;
                let (word, shift) = (to.cast::<u64>().add(target / GROUP), target % GROUP);
                word.write(word.read() & !(1 << shift) | bit << shift);
            }),
        }
    }
}

/// # Safety
/// As for [`copy_elements`].
#[inline]
unsafe fn copy_as<T>(from: *const u8, to: *mut u8, moves: impl Iterator<Item = (usize, usize)>) {
    for (source, target) in moves {
        // SAFETY: the caller vouches for the elements.
        unsafe {
            to.cast::<T>()
                .add(target)
                .write(from.cast::<T>().add(source).read())
        };
    }
}
