//! A kernel as a list of actions, before its values have places.
//!
//! Loads and constants become operands, and cost nothing. Masks of both widths are bits. A masked
//! kernel becomes a plain one that has its mask as a last column, and selects with it before it stores.

use std::collections::HashMap;
use std::ops::Range;

use neuron_compiler::library::{Binary, Distribution, Instruction, Kernel, Op, Type};
use neuron_contract::{Format, Kind, Precision};

use crate::scalar::entry_position;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    /// A slot's column, or after those the mask.
    Column(usize),
    /// A uniform, or after those one of [`Outline::numbers`].
    Scalar(usize),
    /// The result of an action.
    Value(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    /// An operation of the kernel.
    Compute(Op),
    Copy,
    CopyBits,
    SelectBits,
    LoadInt,
    StoreInt,
    LoadBool,
    StoreBool,
}

impl Verb {
    /// Whether it has variants that read a scalar. The others need it spread over a register.
    fn takes_scalars(self) -> bool {
        use Binary::{FloorDiv, Modulo, Pow};
        match self {
            Self::Compute(Op::Binary(op)) => !matches!(op, Pow | FloorDiv | Modulo),
            Self::Compute(Op::Fma | Op::Compare(_) | Op::Select) | Self::Copy => true,
            _ => false,
        }
    }
}

#[derive(Debug)]
pub(super) struct Action {
    pub verb: Verb,
    /// The precision of the lanes that it works in.
    pub precision: Precision,
    pub operands: Vec<Operand>,
    /// The values that it makes. Only a propagator makes more than one.
    pub results: Range<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Outline {
    pub actions: Vec<Action>,
    /// The format of each value.
    pub formats: Vec<Format>,
    pub numbers: Vec<f64>,
    /// Each slot that is written, with a value in its format.
    pub stores: Vec<(usize, usize)>,
}

impl Outline {
    pub fn of(kernel: &Kernel, precision: Precision) -> Self {
        let (outline, operands, spread) = Default::default();
        let mut builder = Builder {
            kernel,
            precision,
            outline,
            operands,
            spread,
        };
        for instruction in &kernel.body.instructions {
            let operand = builder.instruction(instruction);
            builder.operands.push(operand);
        }
        for &(slot, value) in &kernel.body.outputs {
            let stored = builder.stored(slot, builder.operands[value.index()]);
            builder.outline.stores.push((slot, stored));
        }
        builder.outline
    }

    /// Adds an action, and returns its first value.
    fn push(
        &mut self,
        verb: Verb,
        precision: Precision,
        operands: Vec<Operand>,
        format: Format,
    ) -> usize {
        let first = self.formats.len();
        let count = match verb {
            Verb::Compute(Op::Propagator(size)) => 2 * size * size,
            _ => 1,
        };
        self.formats.resize(first + count, format);
        self.actions.push(Action {
            verb,
            precision,
            operands,
            results: first..first + count,
        });
        first
    }

    /// Adds an action that copies an operand of this format, and returns the copy.
    pub fn copy(&mut self, operand: Operand, format: Format) -> usize {
        let verb = if format == Format::Bits {
            Verb::CopyBits
        } else {
            Verb::Copy
        };
        self.push(verb, precision_of(format), vec![operand], format)
    }
}

fn precision_of(format: Format) -> Precision {
    if format == Format::F32 {
        Precision::Single
    } else {
        Precision::Double
    }
}

struct Builder<'a> {
    kernel: &'a Kernel,
    precision: Precision,
    outline: Outline,
    /// What stands for each instruction so far.
    operands: Vec<Operand>,
    /// The values that hold a scalar in every lane.
    spread: HashMap<Operand, usize>,
}

impl Builder<'_> {
    fn format(&self, ty: Type) -> Format {
        match ty {
            Type::Real => self.precision.format(Kind::Real),
            Type::Wide | Type::Matrices => Format::F64,
            Type::Mask | Type::WideMask => Format::Bits,
        }
    }

    fn instruction(&mut self, instruction: &Instruction) -> Operand {
        let (body, format) = (&self.kernel.body, self.format(instruction.ty));
        let first = || instruction.operands[0];
        match instruction.op {
            Op::Number(bits) => {
                self.outline.numbers.push(bits.get());
                Operand::Scalar(self.kernel.uniforms + self.outline.numbers.len() - 1)
            }
            Op::Uniform(position) => Operand::Scalar(position),
            Op::Load(place) => self.load(self.kernel.slot(place)),
            Op::Widen | Op::Narrow if self.format(body[first()].ty) == format => {
                self.operands[first().index()]
            }
            Op::Entry {
                integral,
                row,
                column,
            } => {
                let Operand::Value(start) = self.operands[first().index()] else {
                    unreachable!("a propagator is an action")
                };
                let size = body[first()].operands.len().isqrt();
                Operand::Value(start + entry_position(size, integral, row, column))
            }
            _ => Operand::Value(self.compute(instruction, format)),
        }
    }

    fn compute(&mut self, instruction: &Instruction, format: Format) -> usize {
        let (body, verb) = (&self.kernel.body, Verb::Compute(instruction.op));
        let precision = match instruction.op {
            Op::Compare(_) => precision_of(self.format(body[instruction.operands[0]].ty)),
            Op::Widen
            | Op::Draw {
                distribution: Distribution::Poisson,
                ..
            } => self.precision,
            _ => precision_of(format),
        };
        let mut operands: Vec<_> = (instruction.operands.iter())
            .map(|it| self.operands[it.index()])
            .collect();
        // No variant has scalars alone, so the first of them is spread.
        let is_all_scalar = operands.iter().all(|it| matches!(it, Operand::Scalar(_)));
        let to_spread = if verb.takes_scalars() {
            usize::from(is_all_scalar)
        } else {
            operands.len()
        };
        for (operand, &value) in operands
            .iter_mut()
            .zip(&instruction.operands)
            .take(to_spread)
        {
            *operand = self.in_lanes(*operand, self.format(body[value].ty));
        }
        self.outline.push(verb, precision, operands, format)
    }

    /// The operand, or a value that holds it in every lane if it is a scalar.
    fn in_lanes(&mut self, operand: Operand, format: Format) -> Operand {
        if !matches!(operand, Operand::Scalar(_)) {
            return operand;
        }
        let known = self.spread.get(&operand).copied();
        let known = known.filter(|&value| self.outline.formats[value] == format);
        let value = known.unwrap_or_else(|| self.outline.copy(operand, format));
        self.spread.insert(operand, value);
        Operand::Value(value)
    }

    fn load(&mut self, slot: usize) -> Operand {
        let column = Operand::Column(slot);
        Operand::Value(match self.kernel.slots[slot].kind {
            Kind::Int => self.convert(Verb::LoadInt, column, Format::F64),
            Kind::Bool => self.convert(Verb::LoadBool, column, Format::Bits),
            Kind::Real | Kind::Wide | Kind::Bits => return column,
        })
    }

    fn convert(&mut self, verb: Verb, operand: Operand, to: Format) -> usize {
        self.outline
            .push(verb, Precision::Double, vec![operand], to)
    }

    /// The value that a slot is to hold. It is never a column, which an earlier store might change.
    fn stored(&mut self, slot: usize, new: Operand) -> usize {
        let kind = self.kernel.slots[slot].kind;
        let format = self.format(Type::of(kind));
        let value = match new {
            _ if self.kernel.masked => self.under_mask(slot, new, format),
            Operand::Value(value) => value,
            _ => self.outline.copy(new, format),
        };
        match kind {
            Kind::Int => self.convert(Verb::StoreInt, Operand::Value(value), Format::I32),
            Kind::Bool => self.convert(Verb::StoreBool, Operand::Value(value), Format::Bool),
            Kind::Real | Kind::Wide | Kind::Bits => value,
        }
    }

    fn under_mask(&mut self, slot: usize, new: Operand, format: Format) -> usize {
        let (mask, old) = (Operand::Column(self.kernel.slots.len()), self.load(slot));
        let verb = if format == Format::Bits {
            Verb::SelectBits
        } else {
            Verb::Compute(Op::Select)
        };
        self.outline
            .push(verb, precision_of(format), vec![mask, new, old], format)
    }
}
