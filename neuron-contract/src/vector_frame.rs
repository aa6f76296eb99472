//! The loop of a kernel: which vectors it visits, and how it loads and stores them.

#![expect(
    unsafe_code,
    reason = "vectors are loaded and stored through the addresses of a call"
)]

use std::marker::PhantomData;

use neuron_lanes::{Element, Isa, Simd, Task, Vector, WideV, dispatch, dispatch_only};

use crate::call::Call;
use crate::column::{GROUP, Kind, Place};
use crate::kernel::{Frame, Kernel};

/// Runs the kernel `K` in the precision `E`. This is the only code that is compiled for each model.
///
/// # Safety
/// The call must [fit](Call) that kernel and precision.
pub unsafe fn run<K: Kernel, E: Element>(isa: Isa, call: &Call<'_>) {
    dispatch::<E, _>(isa, Run::<K>(call, PhantomData));
}

/// As [`run`], but compiled for the one instruction set that [`dispatch_only`] takes `SET` for.
pub(crate) unsafe fn run_only<const SET: u8, K: Kernel, E: Element>(isa: Isa, call: &Call<'_>) {
    dispatch_only::<SET, E, _>(isa, Run::<K>(call, PhantomData));
}

/// One call of kernel `K`, for whichever instruction set is chosen.
struct Run<'a, K>(&'a Call<'a>, PhantomData<K>);

impl<K: Kernel, E> Task<E> for Run<'_, K> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, s: S) {
        let call = self.0;
        let (next, left) = if K::SPEC.masked {
            (usize::MAX, 0)
        } else {
            (0, call.len.div_ceil(S::LANES))
        };
        K::run(
            s,
            &mut Lanes::<S, K> {
                s,
                call,
                next,
                left,
                marks: call.marks.iter(),
                word: 0,
                kernel: PhantomData,
            },
        );
    }
}

/// The frame of a kernel that runs on vectors.
struct Lanes<'a, S, K> {
    s: S,
    call: &'a Call<'a>,
    /// The first element of the next vector or, if masked, of the current word of the mask.
    next: usize,
    /// The vectors still to come, unless it is masked.
    left: usize,
    marks: std::slice::Iter<'a, u32>,
    /// The bits of the current word that are still to come.
    word: u64,
    kernel: PhantomData<K>,
}

#[derive(Clone, Copy)]
struct Address(*mut u8, Kind);

#[derive(Clone, Copy)]
struct Position {
    element: usize,
    lanes: u32,
}

impl Address {
    /// The kind is a constant in generated code, so the check costs nothing.
    #[inline(always)]
    fn at<T>(self, kind: Kind, offset: usize) -> *mut T {
        assert!(self.1 as u8 == kind as u8);
        self.0.cast::<T>().wrapping_add(offset)
    }
}

impl<S: Vector, K: Kernel> Lanes<'_, S, K> {
    const ALL: u32 = u32::MAX >> (32 - S::LANES);

    #[inline(always)]
    fn prefetch(&self, element: isize) {
        for slot in 0..K::SPEC.slots.len() {
            let bytes = match (K::SPEC.slots[slot].place, K::SPEC.slots[slot].kind) {
                (Place::Own(_), Kind::Real) => size_of::<S::Elem>(),
                (Place::Own(_), Kind::Wide) => size_of::<f64>(),
                _ => continue,
            };
            neuron_lanes::prefetch(
                self.call.columns[slot].wrapping_offset(element.wrapping_mul(bytes as isize)),
            );
        }
    }

    /// `new` in the lanes that count, and `old` in the others.
    #[inline(always)]
    fn blend_wide(&self, at: Position, new: WideV<S>, old: WideV<S>) -> WideV<S> {
        let s = self.s;
        s.wide()
            .select(s.widen_mask(s.mask_from_bits(at.lanes)), new, old)
    }

    #[inline(always)]
    fn spill(&self, value: WideV<S>) -> [f64; 32] {
        let mut lanes = [0.0; 32];
        // SAFETY: no vector has more than 32 lanes.
        unsafe { self.s.store_wide(lanes.as_mut_ptr(), value) };
        lanes
    }

    #[inline(always)]
    fn unspill(&self, lanes: &[f64; 32]) -> WideV<S> {
        // SAFETY: as for `spill`.
        unsafe { self.s.load_wide(lanes.as_ptr()) }
    }
}

// Each `unsafe` block below has the same reason. The call fits the kernel, a `Position` comes from
// `advance` alone and so lies within the padded length, and `Address::at` checks the kind.
impl<S: Vector, K: Kernel> Frame<S> for Lanes<'_, S, K> {
    type Column = Address;
    type At = Position;

    #[inline(always)]
    fn column(&self, slot: usize) -> Address {
        Address(self.call.columns[slot], K::SPEC.slots[slot].kind)
    }

    #[inline(always)]
    fn uniform(&self, index: usize) -> f64 {
        self.call.uniforms[index]
    }

    #[inline(always)]
    fn step(&self) -> u64 {
        self.call.step
    }

    #[inline(always)]
    fn key(&self) -> u64 {
        self.call.key
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Position> {
        if !K::SPEC.masked {
            self.left = self.left.checked_sub(1)?;
            let element = self.next;
            self.next = element + S::LANES;
            return Some(Position {
                element,
                lanes: Self::ALL,
            });
        }
        while self.word == 0 {
            let mark = *self
                .marks
                .next()
                .filter(|&&mark| (mark as usize) < self.call.len)? as usize;
            let first = mark / GROUP * GROUP;
            if std::mem::replace(&mut self.next, first) != first {
                // SAFETY: the mask has a bit for each of `len` elements.
                self.word = unsafe { self.call.mask.add(mark / GROUP).read() };
            }
        }
        let first = self.word.trailing_zeros() as usize & !(S::LANES - 1);
        let lanes = (self.word >> first) as u32 & Self::ALL;
        self.word &= !(u64::from(Self::ALL) << first);
        let element = self.next + first;
        if self.call.ahead != 0 {
            self.prefetch(self.call.ahead.wrapping_add_unsigned(element / 2));
        }
        Some(Position { element, lanes })
    }

    #[inline(always)]
    fn load_real(&self, at: Position, column: Address) -> S::V {
        // SAFETY: see above.
        unsafe { self.s.load(column.at(Kind::Real, at.element)) }
    }

    #[inline(always)]
    fn load_wide(&self, at: Position, column: Address) -> WideV<S> {
        // SAFETY: see above.
        unsafe { self.s.load_wide(column.at(Kind::Wide, at.element)) }
    }

    #[inline(always)]
    fn load_int(&self, at: Position, column: Address) -> WideV<S> {
        // SAFETY: see above.
        unsafe { self.s.load_int(column.at(Kind::Int, at.element)) }
    }

    #[inline(always)]
    fn load_bool(&self, at: Position, column: Address) -> S::M {
        let mut bits = 0;
        for byte in 0..S::LANES / 8 {
            // SAFETY: see above.
            let eight = unsafe {
                column
                    .at::<u8>(Kind::Bool, at.element + 8 * byte)
                    .cast::<[u8; 8]>()
                    .read()
            };
            // The product moves the lowest bit of each byte into the top byte.
            bits |= ((u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32)
                << (8 * byte);
        }
        self.s.mask_from_bits(bits)
    }

    #[inline(always)]
    fn load_bits(&self, at: Position, column: Address) -> S::M {
        let address = column.at::<u8>(Kind::Bits, byte_of::<S>(at.element));
        // SAFETY: see above.
        self.s.mask_from_bits(unsafe {
            match S::LANES {
                8 => address.read().into(),
                16 => address.cast::<u16>().read().into(),
                _ => address.cast::<u32>().read(),
            }
        })
    }

    #[inline(always)]
    fn store_real(&mut self, at: Position, column: Address, mut value: S::V) {
        if K::SPEC.masked {
            value = self.s.select(
                self.s.mask_from_bits(at.lanes),
                value,
                self.load_real(at, column),
            );
        }
        // SAFETY: see above.
        unsafe { self.s.store(column.at(Kind::Real, at.element), value) }
    }

    #[inline(always)]
    fn store_wide(&mut self, at: Position, column: Address, mut value: WideV<S>) {
        if K::SPEC.masked {
            value = self.blend_wide(at, value, self.load_wide(at, column));
        }
        // SAFETY: see above.
        unsafe { self.s.store_wide(column.at(Kind::Wide, at.element), value) }
    }

    #[inline(always)]
    fn store_int(&mut self, at: Position, column: Address, mut value: WideV<S>) {
        if K::SPEC.masked {
            value = self.blend_wide(at, value, self.load_int(at, column));
        }
        // SAFETY: see above.
        unsafe { self.s.store_int(column.at(Kind::Int, at.element), value) }
    }

    #[inline(always)]
    fn store_bool(&mut self, at: Position, column: Address, value: S::M) {
        let mut bits = self.s.mask_to_bits(value);
        if K::SPEC.masked {
            bits = bits & at.lanes | self.s.mask_to_bits(self.load_bool(at, column)) & !at.lanes;
        }
        for lane in 0..S::LANES {
            // SAFETY: see above.
            unsafe {
                column
                    .at::<bool>(Kind::Bool, at.element + lane)
                    .write(bits >> lane & 1 != 0)
            }
        }
    }

    #[inline(always)]
    fn store_bits(&mut self, at: Position, column: Address, value: S::M) {
        let mut bits = self.s.mask_to_bits(value);
        if K::SPEC.masked {
            bits = bits & at.lanes | self.s.mask_to_bits(self.load_bits(at, column)) & !at.lanes;
        }
        let address = column.at::<u8>(Kind::Bits, byte_of::<S>(at.element));
        // SAFETY: see above.
        unsafe {
            match S::LANES {
                8 => address.write(bits as u8),
                16 => address.cast::<u16>().write(bits as u16),
                _ => address.cast::<u32>().write(bits),
            }
        }
    }

    #[inline(always)]
    fn table(&self, table: usize, time: WideV<S>, index: WideV<S>) -> WideV<S> {
        let (table, index) = (&self.call.tables[table], self.spill(index));
        let mut lanes = self.spill(time);
        for lane in 0..S::LANES {
            lanes[lane] = table.at(lanes[lane], index[lane]);
        }
        self.unspill(&lanes)
    }

    #[inline(always)]
    fn call<const N: usize>(
        &self,
        at: Position,
        function: fn([f64; N]) -> f64,
        arguments: [WideV<S>; N],
    ) -> WideV<S> {
        let mut spilt = [[0.0; 32]; N];
        for k in 0..N {
            spilt[k] = self.spill(arguments[k]);
        }
        let mut results = [0.0; 32];
        for lane in 0..S::LANES.min(self.call.len.saturating_sub(at.element)) {
            if at.lanes >> lane & 1 != 0 {
                results[lane] = function(std::array::from_fn(|k| spilt[k][lane]));
            }
        }
        self.unspill(&results)
    }
}

/// The offset of a vector's bits within a column that is otherwise read as 64-bit words.
#[inline(always)]
fn byte_of<S: Vector>(element: usize) -> usize {
    if cfg!(target_endian = "big") {
        (element / 8) ^ (8 - S::LANES / 8)
    } else {
        element / 8
    }
}
