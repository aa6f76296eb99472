//! How a kernel's function meets its caller. The runtime's `Ptx` states the convention.

use neuron_contract::Kind;
use neuron_lanes::{Element, Simd};

use super::program::{Class, Operand};
use super::recorder::Recorder;

/// Bytes for each slot, uniform and field of a table's description.
const WORD: usize = 8;
const TABLE_FIELDS: usize = 5;

/// The function called `name` that has this body.
pub(super) fn function(name: &str, slots: usize, body: &str) -> String {
    let size = WORD * slots.max(1);
    format!(
        ".func (.param .align 8 .b8 outputs[{size}]) {name}(\n\
         \t.param .align 8 .b8 inputs[{size}],\n\
         \t.param .b64 uniforms,\n\t.param .b64 tables,\n\t.param .b64 step,\n\t.param .b64 key\n\
         )\n{{\n{body}\tret;\n}}\n"
    )
}

impl<E: Element> Recorder<'_, E> {
    /// One of the parameters that follow `inputs`.
    pub fn parameter(self, name: &str) -> Operand {
        self.program
            .compute(Class::Bits64, "ld.param.b64", format_args!("[{name}]"))
    }

    pub fn uniform(self, index: usize) -> Operand {
        self.word(self.parameter("uniforms"), index)
    }

    pub fn input(self, slot: usize, kind: Kind) -> Operand {
        let program = self.program;
        let class = match kind {
            Kind::Real => Self::CLASS,
            Kind::Wide => Class::Bits64,
            Kind::Int | Kind::Bool | Kind::Bits => Class::Bits32,
        };
        let opcode = format!("ld.param.{}", class.name());
        let value = program.compute(class, opcode, format_args!("[inputs+{}]", WORD * slot));
        match kind {
            Kind::Real | Kind::Wide => value,
            Kind::Int => program.compute(Class::Bits64, "cvt.rn.f64.s32", format_args!("{value}")),
            Kind::Bool | Kind::Bits => {
                program.compute(Class::Predicate, "setp.ne.u32", format_args!("{value}, 0"))
            }
        }
    }

    pub fn output(self, slot: usize, kind: Kind, value: Operand) {
        let (program, w) = (self.program, self.wide());
        let value = match kind {
            Kind::Real | Kind::Wide => value,
            Kind::Int => {
                // `as i32` makes zero of a NaN, which `cvt` from f64 does not.
                let number = w.select(w.eq(value, value), value, w.splat(0.0));
                program.compute(Class::Bits32, "cvt.rzi.s32.f64", format_args!("{number}"))
            }
            Kind::Bool | Kind::Bits => {
                program.compute(Class::Bits32, "selp.b32", format_args!("1, 0, {value}"))
            }
        };
        let (class, offset) = (value.class().name(), WORD * slot);
        program.line(format_args!(
            "st.param.{class} [outputs+{offset}], {value};"
        ));
    }

    /// What the runtime's `TableData::at` gives.
    pub fn table(self, table: usize, time: Operand, index: Operand) -> Operand {
        let (w, tables) = (self.wide(), self.parameter("tables"));
        let [part, parts, last_row, width, values]: [Operand; TABLE_FIELDS] =
            std::array::from_fn(|field| self.word(tables, TABLE_FIELDS * table + field));
        let zero = w.splat(0.0);
        let row = w.div(w.add(w.div(time, part), w.splat(0.5)), parts);
        let row = w.trunc(w.min(w.max(row, zero), last_row));
        let inside = w.and(w.le(zero, index), w.lt(index, width));
        let position = w.select(inside, w.fma(row, width, w.trunc(index)), zero);
        let position =
            self.program
                .compute(Class::Bits64, "cvt.rzi.u64.f64", format_args!("{position}"));
        let address = w.add_bits(values, w.shift_left(position, WORD.ilog2()));
        w.select(inside, self.word(address, 0), w.splat(f64::NAN))
    }

    /// An entry of a list in global memory that no kernel writes.
    fn word(self, list: Operand, index: usize) -> Operand {
        let address = format_args!("[{list}+{}]", WORD * index);
        self.program
            .compute(Class::Bits64, "ld.global.nc.b64", address)
    }
}
