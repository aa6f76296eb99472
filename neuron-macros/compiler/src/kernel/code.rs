//! Finished kernels: all that an emitter needs to know.

use neuron_contract::{Access, Kind, Place};

use super::{Binary, Op, Unary, Value};

/// The type of an instruction's result. Scalar code has no `Real` and no `Mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The precision of the network.
    Real,
    /// `f64` in any network.
    Wide,
    /// The mask of Real lanes.
    Mask,
    /// The mask of Wide lanes.
    WideMask,
    /// The result of [`Op::Propagator`].
    Matrices,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// Earlier instructions.
    pub operands: Vec<Value>,
    pub ty: Type,
    /// The modeller's name for the result, if it has one. Names may repeat.
    pub name: Option<String>,
}

/// Straight-line code in which every instruction is needed.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// What to store, after all instructions. Vector code stores to a slot, and the value has the
    /// type that a load of it would have. Scalar code stores a Wide to a position in its list.
    pub outputs: Vec<(usize, Value)>,
}

impl Code {
    /// A rough count of vector instructions.
    pub fn cost(&self) -> u32 {
        let costs = self.instructions.iter().map(|it| it.op.cost());
        costs.fold(0, u32::saturating_add)
    }

    /// Whether the constant `inf` can reach an output. A bound, as in `clip(w, 0, inf)`, does not.
    pub fn stores_infinity(&self) -> bool {
        let mut reaches: Vec<bool> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            let through = instruction.operands.iter().any(|it| reaches[it.index()]);
            reaches.push(match instruction.op {
                Op::Number(number) => number.get().is_infinite(),
                Op::Widen | Op::Narrow | Op::Select | Op::Fma | Op::Unary(Unary::Neg) => through,
                Op::Binary(Binary::Add | Binary::Sub | Binary::Mul) => through,
                _ => false,
            });
        }
        self.outputs.iter().any(|output| reaches[output.1.index()])
    }
}

impl std::ops::Index<Value> for Code {
    type Output = Instruction;

    fn index(&self, value: Value) -> &Instruction {
        &self.instructions[value.index()]
    }
}

impl Type {
    /// The type that a load of a column gives, and that a store takes.
    pub fn of(kind: Kind) -> Self {
        match kind {
            Kind::Real => Self::Real,
            Kind::Wide | Kind::Int => Self::Wide,
            Kind::Bool | Kind::Bits => Self::Mask,
        }
    }
}

/// One column as a kernel sees it: the contract's `Slot`, owning its list.
#[derive(Clone, Debug)]
pub struct Slot {
    pub place: Place,
    pub kind: Kind,
    pub access: Access,
    pub read_after: Vec<usize>,
    pub read_before: Vec<usize>,
}

/// A map over columns, with the scalar code that was hoisted out of it.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub slots: Vec<Slot>,
    /// Whether it runs on chosen lanes only.
    pub masked: bool,
    /// The length of the list that `per_run` and `per_step` fill.
    pub uniforms: usize,
    pub per_run: Code,
    /// It may read what `per_run` has left. It has no outputs if there is nothing to do.
    pub per_step: Code,
    /// The vector code.
    pub body: Code,
}

impl Kernel {
    /// The slot of a place that the body loads.
    pub fn slot(&self, place: Place) -> usize {
        let slot = self.slots.iter().position(|slot| slot.place == place);
        slot.expect("each place that is loaded has a slot")
    }
}
