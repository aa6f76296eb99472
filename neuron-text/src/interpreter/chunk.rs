//! The loop of one step over a block, and the loads and stores of the operations.
//!
//! The methods of [`Chunk`] are sound because only [`perform`] makes one, and because each operation
//! uses its places in the formats that the outline gave them.

#![expect(
    unsafe_code,
    reason = "operations reach columns and registers through their addresses"
)]

use std::marker::PhantomData;

use neuron_contract::Call;
use neuron_lanes::linear::{propagator_in, workspace_len};
use neuron_lanes::{Element, Isa, Task, Vector, WideV, dispatch};

/// The elements that one round of a loop takes: a few vectors, or half a word of bits.
pub(super) const CHUNK: usize = 32;

/// A result and the most operands that any operation but a propagator has.
const NEAR_PLACES: usize = 5;

/// Room for any one vector of `f64`.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Line([f64; Line::LEN]);

impl Line {
    pub const LEN: usize = 8;

    pub fn starting_with(numbers: &[f64]) -> Self {
        let mut line = Self::default();
        line.0[..numbers.len()].copy_from_slice(numbers);
        line
    }
}

/// An instance of [`perform`].
pub(super) type Routine = unsafe fn(&Step, &Block<'_>);

/// One instruction, ready to run.
pub(super) struct Step {
    pub routine: Routine,
    /// The first of `places`, padded with zeros, where they take one load less to reach.
    near: [u32; NEAR_PLACES],
    /// A table, the site of a draw, the size of a propagator, or a truth value.
    detail: u32,
    /// The results, then the operands, as positions in [`Block::addresses`].
    places: Box<[u32]>,
}

impl Step {
    pub fn new(routine: Routine, places: Box<[u32]>, detail: u32) -> Self {
        let near = std::array::from_fn(|at| places.get(at).copied().unwrap_or(0));
        Self {
            routine,
            near,
            detail,
            places,
        }
    }
}

/// The elements that all steps work on before any goes on to others.
pub(super) struct Block<'a> {
    pub isa: Isa,
    pub chunks: usize,
    /// Each place's first element in this block, or its one `f64` if it is a scalar.
    pub addresses: &'a [*mut u8],
    pub workspace: *mut Line,
    pub call: &'a Call<'a>,
}

/// What a step does to each chunk.
pub(super) trait Operation {
    /// It must be `#[inline(always)]`, to take on the token's instruction set.
    fn apply<S: Vector>(s: S, chunk: Chunk<'_>);
}

/// Runs a step over a block. Bit `k` of `SCALARS` says that operand `k` is a scalar.
///
/// # Safety
/// The step must have been planned with this routine. The block must have an address for each place
/// of that plan, valid for its chunks, and the workspace that the plan asks for.
pub(super) unsafe fn perform<E: Element, O: Operation, const SCALARS: u8>(
    step: &Step,
    block: &Block<'_>,
) {
    dispatch::<E, _>(block.isa, Loop::<O, SCALARS>(step, block, PhantomData));
}

struct Loop<'a, O, const SCALARS: u8>(&'a Step, &'a Block<'a>, PhantomData<O>);

impl<E, O: Operation, const SCALARS: u8> Task<E> for Loop<'_, O, SCALARS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, s: S) {
        let Self(step, block, _) = self;
        // SAFETY: each place has an address.
        let address = |at: usize| unsafe { *block.addresses.get_unchecked(step.near[at] as usize) };
        let operands = [address(1), address(2), address(3), address(4)];
        let scalar = |operand: usize| {
            // SAFETY: the address of a scalar is that of an `f64`.
            (SCALARS >> operand & 1 != 0).then(|| unsafe { operands[operand].cast::<f64>().read() })
        };
        let (result, scalars) = (address(0), [scalar(0), scalar(1), scalar(2)]);
        for number in 0..block.chunks {
            O::apply(
                s,
                Chunk {
                    result,
                    operands,
                    scalars,
                    number,
                    step,
                    block,
                },
            );
        }
    }
}

/// A step's view of [`CHUNK`] elements. A `lane` is one of [`Chunk::vectors`].
#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    result: *mut u8,
    operands: [*mut u8; NEAR_PLACES - 1],
    scalars: [Option<f64>; 3],
    number: usize,
    step: &'a Step,
    block: &'a Block<'a>,
}

// Each `unsafe` block below has the reason that is given at the top of the file.
impl<'a> Chunk<'a> {
    /// The first lane of each vector.
    #[inline(always)]
    pub fn vectors<S: Vector>(self) -> impl Iterator<Item = usize> {
        (0..CHUNK / S::LANES).map(|vector| vector * S::LANES)
    }

    #[inline(always)]
    pub fn call(self) -> &'a Call<'a> {
        self.block.call
    }

    #[inline(always)]
    pub fn detail(self) -> u32 {
        self.step.detail
    }

    #[inline(always)]
    fn element<T>(self, place: *mut u8, lane: usize) -> *mut T {
        place.cast::<T>().wrapping_add(self.number * CHUNK + lane)
    }

    /// The chunk's half of a word of bits.
    #[inline(always)]
    fn half_word(self, place: *mut u8) -> *mut u32 {
        let half = self.number ^ usize::from(cfg!(target_endian = "big"));
        place.cast::<u32>().wrapping_add(half)
    }

    #[inline(always)]
    pub fn load<S: Vector>(self, s: S, operand: usize, lane: usize) -> S::V {
        match self.scalars[operand] {
            Some(scalar) => s.splat(scalar),
            // SAFETY: see above.
            None => unsafe { s.load(self.element(self.operands[operand], lane)) },
        }
    }

    #[inline(always)]
    pub fn store<S: Vector>(self, s: S, lane: usize, value: S::V) {
        // SAFETY: see above.
        unsafe { s.store(self.element(self.result, lane), value) }
    }

    #[inline(always)]
    pub fn load_wide<S: Vector>(self, s: S, operand: usize, lane: usize) -> WideV<S> {
        // SAFETY: see above.
        unsafe { s.load_wide(self.element(self.operands[operand], lane)) }
    }

    #[inline(always)]
    pub fn store_wide<S: Vector>(self, s: S, lane: usize, value: WideV<S>) {
        // SAFETY: see above.
        unsafe { s.store_wide(self.element(self.result, lane), value) }
    }

    #[inline(always)]
    pub fn load_int<S: Vector>(self, s: S, lane: usize) -> WideV<S> {
        // SAFETY: see above.
        unsafe { s.load_int(self.element(self.operands[0], lane)) }
    }

    #[inline(always)]
    pub fn store_int<S: Vector>(self, s: S, lane: usize, value: WideV<S>) {
        // SAFETY: see above.
        unsafe { s.store_int(self.element(self.result, lane), value) }
    }

    #[inline(always)]
    pub fn load_bits(self, operand: usize) -> u32 {
        // SAFETY: see above.
        unsafe { self.half_word(self.operands[operand]).read() }
    }

    #[inline(always)]
    pub fn store_bits(self, bits: u32) {
        // SAFETY: see above.
        unsafe { self.half_word(self.result).write(bits) }
    }

    /// All elements of an operand, for work that is done one at a time.
    #[inline(always)]
    pub fn load_all<T: Copy>(self, operand: usize) -> [T; CHUNK] {
        // SAFETY: see above.
        unsafe {
            self.element::<T>(self.operands[operand], 0)
                .cast::<[T; CHUNK]>()
                .read()
        }
    }

    #[inline(always)]
    pub fn store_all<T: Copy>(self, values: [T; CHUNK]) {
        // SAFETY: see above.
        unsafe {
            self.element::<T>(self.result, 0)
                .cast::<[T; CHUNK]>()
                .write(values)
        }
    }

    /// Works out one vector of a propagator, which has more places than a chunk keeps at hand.
    #[inline(always)]
    fn propagate<S: Vector<Elem = f64>>(self, s: S, lane: usize) {
        const { assert!(size_of::<S::V>() <= size_of::<Line>()) };
        let size = self.detail() as usize;
        let (results, operands) = self.step.places.split_at(2 * size * size);
        let address = |place: u32| self.element(self.block.addresses[place as usize], lane);
        // SAFETY: the workspace has this many initialised lines, and any bits make a vector.
        let workspace = unsafe {
            std::slice::from_raw_parts_mut(self.block.workspace.cast::<S::V>(), workspace_len(size))
        };
        for (entry, &place) in workspace.iter_mut().zip(operands) {
            // SAFETY: see above.
            *entry = unsafe { s.load(address(place)) };
        }
        for (&entry, &place) in propagator_in(s, size, workspace).iter().zip(results) {
            // SAFETY: see above.
            unsafe { s.store(address(place), entry) };
        }
    }
}

/// The routine of a propagator, which exists in `f64` only.
///
/// # Safety
/// As for [`perform`].
pub(super) unsafe fn propagate(step: &Step, block: &Block<'_>) {
    dispatch(block.isa, Propagate(step, block));
}

struct Propagate<'a>(&'a Step, &'a Block<'a>);

impl Task<f64> for Propagate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) {
        let (Self(step, block), result) = (self, std::ptr::null_mut());
        let (operands, scalars) = ([result; NEAR_PLACES - 1], [None; 3]);
        let first = Chunk {
            result,
            operands,
            scalars,
            number: 0,
            step,
            block,
        };
        for lane in (0..block.chunks * CHUNK).step_by(S::LANES) {
            first.propagate(s, lane);
        }
    }
}
