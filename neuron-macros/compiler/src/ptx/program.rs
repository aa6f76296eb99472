//! PTX text under construction, and the registers that it uses.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Arguments, Display, Write};

/// The kinds of register. Numbers live in untyped registers, so that bit operations need no casts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Predicate,
    Bits32,
    Bits64,
}

impl Class {
    const ALL: [Self; 3] = [Self::Predicate, Self::Bits32, Self::Bits64];

    /// The type in a declaration or a `mov`.
    pub fn name(self) -> &'static str {
        ["pred", "b32", "b64"][self as usize]
    }

    fn prefix(self) -> &'static str {
        ["%p", "%r", "%d"][self as usize]
    }
}

/// A register or a constant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(Class, u32),
    Constant(Class, u64),
}

impl Operand {
    pub fn class(self) -> Class {
        let (Self::Register(class, _) | Self::Constant(class, _)) = self;
        class
    }

    /// Its spelling in a floating-point instruction, where an integer constant is not allowed.
    pub fn float(self) -> String {
        match self {
            Self::Constant(Class::Bits32, bits) => format!("0f{bits:08X}"),
            Self::Constant(_, bits) => format!("0d{bits:016X}"),
            Self::Register(..) => self.to_string(),
        }
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(class, number) => write!(f, "{}{number}", class.prefix()),
            Self::Constant(_, bits) => write!(f, "{bits:#x}"),
        }
    }
}

/// The body of one function. It is written through `&self`, since a `Simd` token is `Copy`.
#[derive(Default)]
pub(super) struct Program {
    text: RefCell<String>,
    registers: [Cell<u32>; 3],
    labels: Cell<u32>,
}

impl Program {
    /// Appends `opcode result, operands;` with a new register as the result.
    pub fn compute(&self, class: Class, opcode: impl Display, operands: Arguments<'_>) -> Operand {
        let count = &self.registers[class as usize];
        let result = Operand::Register(class, count.replace(count.get() + 1));
        self.line(format_args!("{opcode} {result}, {operands};"));
        result
    }

    /// A new register that starts as `value` and may be assigned again.
    pub fn variable(&self, value: Operand) -> Operand {
        let opcode = format!("mov.{}", value.class().name());
        self.compute(value.class(), opcode, format_args!("{value}"))
    }

    pub fn assign(&self, variable: Operand, value: Operand) {
        let class = variable.class().name();
        self.line(format_args!("mov.{class} {variable}, {value};"));
    }

    pub fn line(&self, line: Arguments<'_>) {
        writeln!(self.text.borrow_mut(), "\t{line}").expect("a string has room");
    }

    pub fn new_label(&self) -> String {
        format!("L{}", self.labels.replace(self.labels.get() + 1))
    }

    /// The declarations, and then the instructions.
    pub fn finish(self) -> String {
        let declare = |class: Class| match self.registers[class as usize].get() {
            0 => String::new(),
            count => format!("\t.reg .{} {}<{count}>;\n", class.name(), class.prefix()),
        };
        Class::ALL.map(declare).concat() + &self.text.borrow()
    }
}
