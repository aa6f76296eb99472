//! Runs a kernel's vector code on the recorder.

use std::collections::HashMap;

use neuron_lanes::random::Source;
use neuron_lanes::{Element, Simd, linear};

use super::program::{Operand, Program};
use super::recorder::Recorder;
use crate::kernel::evaluate::{binary, unary};
use crate::kernel::{Compare, Distribution, Instruction, Kernel, Op, Type, Value};

/// A reason why the GPU cannot run a kernel. It completes "the model cannot run on a GPU: it ...".
pub(super) type Obstacle = String;

/// `exp` and `phi1`, each as a list of rows.
type Matrices = [Vec<Vec<Operand>>; 2];

/// The body of the function of `kernel`, in the precision `E`.
pub(super) fn body<E: Element>(kernel: &Kernel) -> Result<String, Obstacle> {
    let program = Program::default();
    let mut translator = Translator {
        s: Recorder::<E>::new(&program),
        kernel,
        values: HashMap::new(),
        matrices: HashMap::new(),
    };
    for (value, instruction) in (0..).map(Value).zip(&kernel.body.instructions) {
        translator.instruction(value, instruction)?;
    }
    for &(slot, value) in &kernel.body.outputs {
        translator
            .s
            .output(slot, kernel.slots[slot].kind, translator.values[&value]);
    }
    Ok(program.finish())
}

struct Translator<'a, E> {
    s: Recorder<'a, E>,
    kernel: &'a Kernel,
    values: HashMap<Value, Operand>,
    matrices: HashMap<Value, Matrices>,
}

impl<E: Element> Translator<'_, E> {
    fn instruction(&mut self, value: Value, instruction: &Instruction) -> Result<(), Obstacle> {
        let (s, op) = (self.s, instruction.op);
        let operands = instruction.operands.iter();
        let x: Vec<Operand> = operands
            .filter_map(|value| self.values.get(value).copied())
            .collect();
        let result = match op {
            Op::Call(_) => return Err("calls a function that is written in Rust".to_owned()),
            Op::Propagator(size) => {
                self.matrices.insert(value, propagator(s.wide(), size, &x)?);
                return Ok(());
            }
            Op::Entry {
                integral,
                row,
                column,
            } => self.matrices[&instruction.operands[0]][usize::from(integral)][row][column],
            Op::Load(place) => {
                let slot = self.kernel.slot(place);
                s.input(slot, self.kernel.slots[slot].kind)
            }
            Op::Widen if instruction.ty == Type::Wide => s.widen(x[0]),
            Op::Narrow if instruction.ty == Type::Real => s.narrow(x[0]),
            Op::Widen | Op::Narrow => x[0],
            _ if matches!(instruction.ty, Type::Real | Type::Mask) => compute(s, instruction, &x),
            _ => compute(s.wide(), instruction, &x),
        };
        self.values.insert(value, result);
        Ok(())
    }
}

/// An operation whose result has the type of `s`.
fn compute<E: Element>(s: Recorder<'_, E>, instruction: &Instruction, x: &[Operand]) -> Operand {
    match instruction.op {
        Op::Number(number) => s.splat(number.get()),
        Op::Truth(truth) => s.splat_mask(truth),
        Op::Uniform(index) => s.narrow(s.uniform(index)),
        Op::Unary(op) => unary(s, op, x[0]),
        Op::Binary(op) => binary(s, op, x[0], x[1]),
        Op::Fma => s.fma(x[0], x[1], x[2]),
        Op::Compare(Compare::Lt) => s.lt(x[0], x[1]),
        Op::Compare(Compare::Le) => s.le(x[0], x[1]),
        Op::Compare(Compare::Eq) => s.eq(x[0], x[1]),
        Op::Compare(Compare::Ne) => s.ne(x[0], x[1]),
        Op::And => s.and(x[0], x[1]),
        Op::Or => s.or(x[0], x[1]),
        Op::Not => s.not(x[0]),
        Op::Select => s.select(x[0], x[1], x[2]),
        Op::Table(table) => s.table(table, x[0], x[1]),
        Op::Draw { distribution, site } => {
            let (key, step) = (s.parameter("key"), s.parameter("step"));
            let source = Source::new(s, key, site, step, [x[0], x[1], x[2]]);
            match distribution {
                Distribution::Uniform => source.uniform(s),
                Distribution::Normal => source.normal(s),
                Distribution::Poisson => source.poisson(s, x[3]),
            }
        }
        op => unreachable!("{op:?} is for scalar code, or is translated by the caller"),
    }
}

/// The size is a constant of the generic code, so only a fixed range can be offered. Larger systems
/// are fine as long as their coefficients hold for a whole run: the host then does the work.
fn propagator(w: Recorder<'_, f64>, size: usize, a: &[Operand]) -> Result<Matrices, Obstacle> {
    fn sized<const N: usize>(w: Recorder<'_, f64>, a: &[Operand]) -> Matrices {
        let a: [[Operand; N]; N] = std::array::from_fn(|row| a.as_chunks().0[row]);
        let (exp, phi1) = linear::propagator(w, a);
        [exp, phi1].map(|matrix| matrix.map(Vec::from).into())
    }
    macro_rules! sizes {
        ($($n:literal)*) => { [$(sized::<$n>),*] };
    }
    let sizes = sizes!(1 2 3 4 5 6 7 8 9 10 11 12);
    let function = sizes.get(size - 1).ok_or_else(|| {
        format!(
            "solves {size} coupled equations exactly while their coefficients change, \
             and the limit is {}",
            sizes.len()
        )
    })?;
    Ok(function(w, a))
}
