//! A model's description as a list of words, since Rust's own layouts differ between compilers.
//!
//! Text and code stay where they are, and cross as addresses. What is read is never freed, like the
//! library that it points into.

#![expect(unsafe_code, reason = "words become addresses again")]

use std::mem::transmute;
use std::{ptr, slice};

use neuron_runtime::__private::foreign::ForeignKernel;
use neuron_runtime::__private::*;

use crate::scalar;

/// Words that are read as the types that wrote them.
pub(crate) struct Reader(slice::Iter<'static, usize>);

impl Reader {
    /// # Safety
    /// The words must be read in the order and as the types in which [`Wire`] has written them.
    pub(crate) unsafe fn new(words: slice::Iter<'static, usize>) -> Self {
        Self(words)
    }
}

pub(crate) trait Wire: 'static {
    fn write(&'static self, words: &mut Vec<usize>);
    fn read(input: &mut Reader) -> Self;
}

impl Wire for usize {
    fn write(&self, words: &mut Vec<usize>) {
        words.push(*self);
    }

    fn read(input: &mut Reader) -> Self {
        *input.0.next().expect("no more is read than was written")
    }
}

/// Types that cross as a few words: how to make those of `self`, and the value of those.
macro_rules! as_words {
    ($($type:ty: |$value:ident| $words:expr, |$($word:ident),+| $back:expr;)*) => {$(
        impl Wire for $type {
            fn write(&'static self, words: &mut Vec<usize>) {
                let $value = self;
                words.extend($words);
            }

            fn read(input: &mut Reader) -> Self {
                $(let $word = usize::read(input);)+
                $back
            }
        }
    )*};
}

as_words! {
    bool: |it| [usize::from(*it)], |word| word != 0;
    u32: |it| [*it as usize], |word| word as u32;
    f64: |it| [it.to_bits() as u32 as usize, (it.to_bits() >> 32) as usize],
        |low, high| f64::from_bits(low as u64 | (high as u64) << 32);
    // SAFETY: these are the parts of a lasting string.
    &'static str: |it| [it.as_ptr() as usize, it.len()], |first, len| unsafe {
        str::from_utf8_unchecked(slice::from_raw_parts(first as _, len))
    };
    // SAFETY: this is the address of a lasting kernel, which has the layout of C.
    ForeignKernel: |it| [ptr::from_ref(it) as usize], |at| unsafe { *(at as *const Self) };
    ScalarCode<'static>: |it| [scalar::enter as scalar::Entry as usize, ptr::from_ref(it) as usize],
        // SAFETY: these are the writer's `enter`, and the address of its code.
        |entry, code| unsafe { scalar::foreign(transmute::<usize, scalar::Entry>(entry), code) };
}

impl<T: Wire> Wire for &'static T {
    fn write(&'static self, words: &mut Vec<usize>) {
        T::write(self, words);
    }

    fn read(input: &mut Reader) -> Self {
        Box::leak(Box::new(T::read(input)))
    }
}

impl<T: Wire> Wire for &'static [T] {
    fn write(&'static self, words: &mut Vec<usize>) {
        words.push(self.len());
        self.iter().for_each(|item| item.write(words));
    }

    fn read(input: &mut Reader) -> Self {
        Vec::from_iter((0..usize::read(input)).map(|_| T::read(input))).leak()
    }
}

impl<T: Wire, const N: usize> Wire for [T; N] {
    fn write(&'static self, words: &mut Vec<usize>) {
        self.iter().for_each(|item| item.write(words));
    }

    fn read(input: &mut Reader) -> Self {
        std::array::from_fn(|_| T::read(input))
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&'static self, words: &mut Vec<usize>) {
        self.0.write(words);
        self.1.write(words);
    }

    fn read(input: &mut Reader) -> Self {
        (A::read(input), B::read(input))
    }
}

/// Enums cross as the name of a variant and its field. One that is not listed fails the build.
macro_rules! enums {
    ($(impl$(<$generic:ident>)? for $type:ty { $($variant:ident $(($field:ident))?),+ })*) => {$(
        impl$(<$generic: Wire>)? Wire for $type {
            fn write(&'static self, words: &mut Vec<usize>) {
                match self {$(
                    Self::$variant $(($field))? => {
                        Wire::write(&stringify!($variant), words);
                        $($field.write(words);)?
                    }
                )+}
            }

            fn read(input: &mut Reader) -> Self {
                match <&str>::read(input) {
                    $(stringify!($variant) => {
                        $(let $field = Wire::read(input);)?
                        Self::$variant $(($field))?
                    })+
                    other => unreachable!("no `{other}` was written"),
                }
            }
        }
    )*};
}

enums! {
    impl<T> for Option<T> { None, Some(value) }
    impl for Access { Read, Write, Add }
    impl for Amount { Uniform(at), Column(at), NegatedColumn(at) }
    impl for Kind { Real, Wide, Int, Bool, Bits }
    impl for Place { Own(at), Port(at), PortOpen(at), I, J, Twin, EventStep, Output }
    impl for Refractory<'static> { None, Period(code), Computed }
    impl for Role {
        Variable, Constant, Linked, LinkIndex, Derived, LastSpike, NotRefractory, LastUpdate,
        Incoming, Outgoing, Multisynaptic, Delay, Progress, Fired
    }
    impl for Side { Pre, Post }
}

/// Structs cross as their fields. One that is not listed fails the build.
macro_rules! structs {
    ($($type:ident { $($field:ident),+ })*) => {$(
        impl Wire for $type<'static> {
            fn write(&'static self, words: &mut Vec<usize>) {
                $(Wire::write(&self.$field, words);)+
            }

            fn read(input: &mut Reader) -> Self {
                Self { $($field: Wire::read(input)),+ }
            }
        }
    )*};
}

structs! {
    ColumnSpec { name, unit, kind, role, frozen_when_refractory }
    EventSpec { name, fired, condition, statements }
    FormulaSpec { name, unit, kind, kernel, columns }
    KernelSpec { slots, masked, uniforms, per_run, per_step, cost, stores_infinity }
    ModelSpec {
        name, is_synapse, method, definition, listing, random, parameters, tables, columns, shared,
        formulas, ports, kernels, initial, derive, hold, regular, sums, update, update_detects,
        refractory, events, pathways
    }
    ParameterSpec { name, unit, is_boolean, default }
    PathwaySpec { name, side, event, kernel, plain_adds, deferrable }
    PortSpec { name, unit, side, kind, is_written }
    RegularSpec { interval, statements }
    Slot { place, kind, access, read_after, read_before }
    Statements { shared, kernel }
    TableSpec { name, unit, indexed, read_at }
    Unit { name, exponents }
}
