//! A `Simd` token that writes PTX in place of computing.
//!
//! `exp`, the propagator and the random numbers are written once, over that trait. Running them on
//! this token gives the GPU the very operations of the CPU, and so the same bits.

use std::marker::PhantomData;

use neuron_lanes::{Element, LoopState, Simd};

use super::program::{Class, Operand, Program};

/// One lane of `E`, in one thread.
#[derive(Clone, Copy)]
pub(super) struct Recorder<'a, E> {
    pub program: &'a Program,
    element: PhantomData<E>,
}

impl<'a, E: Element> Recorder<'a, E> {
    pub const CLASS: Class = match E::BITS {
        32 => Class::Bits32,
        _ => Class::Bits64,
    };

    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            element: PhantomData,
        }
    }

    /// A floating-point instruction. Without `.rn` in `opcode`, the assembler would be free to fuse
    /// a product with a sum.
    fn float(self, result: Class, opcode: &str, operands: &[Operand]) -> Operand {
        let operands: Vec<_> = operands.iter().map(|operand| operand.float()).collect();
        let opcode = format_args!("{opcode}.f{}", E::BITS);
        self.program
            .compute(result, opcode, format_args!("{}", operands.join(", ")))
    }

    fn arithmetic(self, opcode: &str, operands: &[Operand]) -> Operand {
        self.float(Self::CLASS, opcode, operands)
    }

    fn round(self, mode: &str, a: Operand) -> Operand {
        self.arithmetic(&format!("cvt.{mode}.f{}", E::BITS), &[a])
    }

    /// An integer instruction; `opcode` lacks only its width.
    fn integer(self, opcode: &str, a: Operand, b: impl std::fmt::Display) -> Operand {
        let opcode = format_args!("{opcode}{}", E::BITS);
        self.program
            .compute(Self::CLASS, opcode, format_args!("{a}, {b}"))
    }

    fn logic(self, opcode: &str, a: Operand, b: Operand) -> Operand {
        self.program
            .compute(Class::Predicate, opcode, format_args!("{a}, {b}"))
    }
}

impl<'a, E: Element> Simd for Recorder<'a, E> {
    type Elem = E;
    type V = Operand;
    type M = Operand;
    type Wide = Recorder<'a, f64>;

    fn wide(self) -> Self::Wide {
        Recorder::new(self.program)
    }
    fn widen(self, a: Operand) -> Operand {
        match Self::CLASS {
            Class::Bits32 => self.float(Class::Bits64, "cvt.f64", &[a]),
            _ => a,
        }
    }
    fn narrow(self, a: Operand) -> Operand {
        match Self::CLASS {
            Class::Bits32 => self.wide().float(Class::Bits32, "cvt.rn.f32", &[a]),
            _ => a,
        }
    }
    fn widen_mask(self, m: Operand) -> Operand {
        m
    }
    fn narrow_mask(self, m: Operand) -> Operand {
        m
    }

    fn splat(self, value: f64) -> Operand {
        self.splat_bits(match Self::CLASS {
            Class::Bits32 => (value as f32).to_bits().into(),
            _ => value.to_bits(),
        })
    }
    fn splat_mask(self, value: bool) -> Operand {
        let value = u8::from(value);
        self.program
            .compute(Class::Predicate, "setp.ne.u32", format_args!("{value}, 0"))
    }
    fn splat_bits(self, bits: u64) -> Operand {
        Operand::Constant(Self::CLASS, bits & (u64::MAX >> (64 - E::BITS)))
    }

    fn add(self, a: Operand, b: Operand) -> Operand {
        self.arithmetic("add.rn", &[a, b])
    }
    fn sub(self, a: Operand, b: Operand) -> Operand {
        self.arithmetic("sub.rn", &[a, b])
    }
    fn mul(self, a: Operand, b: Operand) -> Operand {
        self.arithmetic("mul.rn", &[a, b])
    }
    fn div(self, a: Operand, b: Operand) -> Operand {
        self.arithmetic("div.rn", &[a, b])
    }
    fn fma(self, a: Operand, b: Operand, c: Operand) -> Operand {
        self.arithmetic("fma.rn", &[a, b, c])
    }
    fn neg(self, a: Operand) -> Operand {
        self.arithmetic("neg", &[a])
    }
    fn abs(self, a: Operand) -> Operand {
        self.arithmetic("abs", &[a])
    }
    fn sqrt(self, a: Operand) -> Operand {
        self.arithmetic("sqrt.rn", &[a])
    }
    fn floor(self, a: Operand) -> Operand {
        self.round("rmi", a)
    }
    fn ceil(self, a: Operand) -> Operand {
        self.round("rpi", a)
    }
    fn trunc(self, a: Operand) -> Operand {
        self.round("rzi", a)
    }

    fn lt(self, a: Operand, b: Operand) -> Operand {
        self.float(Class::Predicate, "setp.lt", &[a, b])
    }
    fn le(self, a: Operand, b: Operand) -> Operand {
        self.float(Class::Predicate, "setp.le", &[a, b])
    }
    fn eq(self, a: Operand, b: Operand) -> Operand {
        self.float(Class::Predicate, "setp.eq", &[a, b])
    }
    fn ne(self, a: Operand, b: Operand) -> Operand {
        self.float(Class::Predicate, "setp.neu", &[a, b])
    }
    fn and(self, a: Operand, b: Operand) -> Operand {
        self.logic("and.pred", a, b)
    }
    fn or(self, a: Operand, b: Operand) -> Operand {
        self.logic("or.pred", a, b)
    }
    fn xor(self, a: Operand, b: Operand) -> Operand {
        self.logic("xor.pred", a, b)
    }
    fn not(self, a: Operand) -> Operand {
        self.program
            .compute(Class::Predicate, "not.pred", format_args!("{a}"))
    }
    fn select(self, m: Operand, a: Operand, b: Operand) -> Operand {
        self.integer("selp.b", a, format_args!("{b}, {m}"))
    }

    fn and_bits(self, a: Operand, b: Operand) -> Operand {
        self.integer("and.b", a, b)
    }
    fn or_bits(self, a: Operand, b: Operand) -> Operand {
        self.integer("or.b", a, b)
    }
    fn xor_bits(self, a: Operand, b: Operand) -> Operand {
        self.integer("xor.b", a, b)
    }
    fn add_bits(self, a: Operand, b: Operand) -> Operand {
        self.integer("add.u", a, b)
    }
    fn mul_low_halves(self, a: Operand, b: Operand) -> Operand {
        let low = u64::MAX >> (64 - E::BITS / 2);
        let low_half = |x| match x {
            Operand::Constant(_, bits) => self.splat_bits(bits & low),
            Operand::Register(..) => self.and_bits(x, self.splat_bits(low)),
        };
        self.integer("mul.lo.u", low_half(a), low_half(b))
    }
    fn shift_left(self, a: Operand, count: u32) -> Operand {
        self.integer("shl.b", a, count)
    }
    fn shift_right(self, a: Operand, count: u32) -> Operand {
        self.integer("shr.u", a, count)
    }

    fn any(self, _: Operand) -> bool {
        true
    }

    fn patch(self, needed: Operand, usual: Operand, rare: impl FnOnce() -> Operand) -> Operand {
        let program = self.program;
        let (result, end) = (program.variable(usual), program.new_label());
        program.line(format_args!("@!{needed} bra {end};"));
        program.assign(result, rare());
        program.line(format_args!("{end}:"));
        result
    }

    fn repeat<T: LoopState<Operand>>(
        self,
        active: Operand,
        state: &mut T,
        mut body: impl FnMut(Operand, &mut T) -> Operand,
    ) {
        let program = self.program;
        let (start, end) = (program.new_label(), program.new_label());
        let active = program.variable(active);
        let mut carried = Vec::new();
        state.for_each(|value| {
            *value = program.variable(*value);
            carried.push(*value);
        });
        program.line(format_args!("{start}:"));
        program.line(format_args!("@!{active} bra {end};"));
        program.assign(active, body(active, state));
        // Through copies, since a new value may be the old value of another variable.
        state.for_each(|value| *value = program.variable(*value));
        let mut carried = carried.into_iter();
        state.for_each(|value| {
            let variable = carried.next().expect("the state keeps its size");
            program.assign(variable, std::mem::replace(value, variable));
        });
        program.line(format_args!("bra {start};"));
        program.line(format_args!("{end}:"));
    }
}
