//! Runs a plan over the columns of a call.
//!
//! Stretches of elements are worked on where they lie. The few elements of a sparse mask are first
//! gathered into columns of the machine's own, so that their cost does not follow the population.

#![expect(unsafe_code, reason = "a call holds the addresses of columns")]

use std::ops::Range;
use std::ptr::copy_nonoverlapping;

use neuron_compiler::library::Kernel;
use neuron_contract::{Access, Call, Env, Format, GROUP, Kind, Place, Precision, Runner};
use neuron_lanes::Isa;

use super::chunk::{Block, CHUNK, Line, Step};
use super::marks;
use super::places::Places;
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
}

/// A kernel with its registers. It shares no cache line with the machine of another worker.
#[repr(align(64))]
pub(crate) struct Machine {
    isa: Isa,
    masked: bool,
    steps: Vec<Step>,
    columns: Vec<Column>,
    block_len: usize,
    /// Gathering pays if a word of the mask has fewer bits than this.
    dense_bits: usize,
    uniforms: usize,
    places: Places,
    /// The elements that are being gathered.
    chosen: [usize; LONGEST_BLOCK],
}

// SAFETY: between calls it uses no addresses but those of the memory that it owns.
unsafe impl Send for Machine {}

impl Machine {
    pub fn new(kernel: &Kernel, precision: Precision, isa: Isa) -> Self {
        let (plan, slots) = (Plan::of(kernel, precision), kernel.slots.len());
        let element_bytes = precision
            .format(Kind::Real)
            .bytes((plan.registers + slots).max(1));
        let block_len = (CACHE_BYTES / element_bytes / GROUP * GROUP).clamp(GROUP, LONGEST_BLOCK);
        let columns = kernel.slots.iter().map(|slot| Column {
            format: precision.format(slot.kind),
            is_written: slot.access != Access::Read,
            is_prefetched: matches!(
                (slot.place, slot.kind),
                (Place::Own(_), Kind::Real | Kind::Wide)
            ),
        });
        Self {
            isa,
            masked: kernel.masked,
            dense_bits: dense_bits(kernel, plan.steps.len()),
            columns: columns.collect(),
            places: Places::new(&plan, slots, block_len),
            steps: plan.steps,
            block_len,
            uniforms: kernel.uniforms,
            chosen: [0; LONGEST_BLOCK],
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
        let needed = self.columns.iter().map(|it| (it.format, it.is_written));
        assert!(!self.masked && needed.eq(uses));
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
        // SAFETY: the places have room for the kernel's uniforms.
        unsafe { copy_nonoverlapping(uniforms.as_ptr(), self.places.uniforms, uniforms.len()) };
    }

    /// # Safety
    /// `elements` must start with a group, be whole chunks, and lie within the columns and any mask.
    unsafe fn run_in_place(&mut self, call: &Call<'_>, elements: Range<usize>) {
        let mut first = elements.start;
        while first < elements.end {
            let len = self.block_len.min(elements.end - first);
            let starts = self.columns.iter().zip(call.columns);
            let starts =
                starts.map(|(column, start)| start.wrapping_add(column.format.bytes(first)));
            self.places
                .point_at(starts, call.mask.wrapping_add(first / GROUP));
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
                neuron_lanes::prefetch(start.wrapping_add(offset));
            }
        }
    }

    /// # Safety
    /// `elements` must lie within the columns.
    unsafe fn run_gathered(&mut self, call: &Call<'_>, mut elements: impl Iterator<Item = usize>) {
        self.places.point_at_gathered(FULL_MASK.as_ptr());
        loop {
            let room = self.chosen[..self.block_len].iter_mut();
            let len = room.zip(&mut elements).fold(0, |len, (chosen, element)| {
                *chosen = element;
                len + 1
            });
            if len == 0 {
                return;
            }
            let chosen = self.chosen[..len].iter().copied();
            let columns = self
                .columns
                .iter()
                .zip(call.columns)
                .zip(&self.places.gathered);
            for ((column, &start), &gathered) in columns.clone() {
                // SAFETY: the caller vouches for the elements, and there is room for a block of them.
                unsafe { copy_elements(column.format, start, gathered, chosen.clone().zip(0..)) };
            }
            // SAFETY: the gathered columns and the mask hold a block, and no step writes the mask.
            unsafe { self.run_block(call, len) };
            for ((column, &start), &gathered) in
                columns.filter(|((column, _), _)| column.is_written)
            {
                // SAFETY: as for gathering.
                unsafe {
                    copy_elements(column.format, gathered, start, chosen.clone().enumerate())
                };
            }
        }
    }

    /// # Safety
    /// `len` must be at most a block, and the columns' addresses valid for its chunks.
    unsafe fn run_block(&self, call: &Call<'_>, len: usize) {
        let block = Block {
            isa: self.isa,
            chunks: len.div_ceil(CHUNK),
            addresses: self.places.addresses(),
            workspace: self.places.workspace,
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
