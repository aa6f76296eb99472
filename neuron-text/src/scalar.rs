//! Interprets the code of a model that works on single numbers. Truth values are 0 and 1.

use std::cell::RefCell;

use neuron_compiler::library::{Code, Distribution, Instruction, Op, ScalarInput};
use neuron_compiler::library::{compare, fold_binary, fold_unary};
use neuron_contract::Env;
use neuron_lanes::{Scalar, linear, random};

const SCALAR: Scalar<f64> = Scalar::new();

/// Scalar code that is ready to run on any thread.
#[derive(Clone, Copy)]
pub(crate) struct ScalarProgram<'a> {
    code: &'a Code,
    /// The numbers that it needs room for: one for each instruction, then each propagator's.
    room: usize,
}

impl<'a> ScalarProgram<'a> {
    pub fn new(code: &'a Code) -> Self {
        let room = code.instructions.iter().map(|it| match it.op {
            Op::Propagator(size) => 1 + linear::workspace_len(size),
            _ => 1,
        });
        Self {
            code,
            room: room.sum(),
        }
    }

    /// A step must not allocate, so the room is on the stack. Only code of thousands of
    /// instructions takes it from the heap, once for each thread.
    pub fn run(self, env: &Env<'_>, values: &mut [f64]) {
        thread_local!(static LARGE_ROOM: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        match self.room {
            ..=32 => self.run_on_stack::<32>(env, values),
            33..=512 => self.run_on_stack::<512>(env, values),
            513..=8192 => self.run_on_stack::<8192>(env, values),
            _ => LARGE_ROOM.with_borrow_mut(|room| {
                room.resize(self.room.max(room.len()), 0.0);
                self.run_in(room, env, values);
            }),
        }
    }

    /// It stays out of line, so that small code does not pay for the largest frame.
    #[inline(never)]
    fn run_on_stack<const ROOM: usize>(self, env: &Env<'_>, values: &mut [f64]) {
        self.run_in(&mut [0.0; ROOM], env, values);
    }

    fn run_in(self, room: &mut [f64], env: &Env<'_>, values: &mut [f64]) {
        let (results, matrices) = room.split_at_mut(self.code.instructions.len());
        let mut run = Run {
            code: self.code,
            env,
            values,
            results,
            matrices,
            matrices_used: 0,
        };
        for (position, instruction) in self.code.instructions.iter().enumerate() {
            run.results[position] = run.result_of(instruction);
        }
        for &(position, value) in &self.code.outputs {
            values[position] = results[value.index()];
        }
    }
}

struct Run<'a> {
    code: &'a Code,
    env: &'a Env<'a>,
    values: &'a [f64],
    results: &'a mut [f64],
    /// The entries of the propagators. The result of a propagator is where its own start.
    matrices: &'a mut [f64],
    matrices_used: usize,
}

impl Run<'_> {
    fn result_of(&mut self, instruction: &Instruction) -> f64 {
        let x = |operand: usize| self.results[instruction.operands[operand].index()];
        let holds = |operand| x(operand) != 0.0;
        match instruction.op {
            Op::Number(bits) => bits.get(),
            Op::Truth(truth) => truth.into(),
            Op::Input(input) => self.input(input),
            Op::Uniform(position) => self.values[position],
            Op::Unary(op) => fold_unary(op, x(0)),
            Op::Binary(op) => fold_binary(op, x(0), x(1)),
            Op::Fma => x(0).mul_add(x(1), x(2)),
            Op::Compare(op) => compare(op, x(0), x(1)).into(),
            Op::And => (holds(0) && holds(1)).into(),
            Op::Or => (holds(0) || holds(1)).into(),
            Op::Not => (!holds(0)).into(),
            Op::Select => x(if holds(0) { 1 } else { 2 }),
            Op::Table(table) => self.env.tables[table].at(x(0), x(1)),
            Op::Draw { distribution, site } => self.draw(distribution, site, x),
            Op::Propagator(size) => self.propagator(size, instruction),
            Op::Entry {
                integral,
                row,
                column,
            } => {
                let size = self.code[instruction.operands[0]].operands.len().isqrt();
                self.matrices[x(0) as usize + entry_position(size, integral, row, column)]
            }
            op @ (Op::Load(_) | Op::Widen | Op::Narrow | Op::Call(_) | Op::Assigned | Op::Time) => {
                unreachable!("scalar code from text has no {op:?}")
            }
        }
    }

    fn input(&self, input: ScalarInput) -> f64 {
        let env = self.env;
        match input {
            ScalarInput::Parameter(position) => env.parameters[position],
            ScalarInput::Shared(position) => env.shared[position],
            ScalarInput::Dt => env.dt,
            ScalarInput::Step => env.step as f64,
            ScalarInput::Size => env.size,
            ScalarInput::PreSize => env.pre_size,
            ScalarInput::PostSize => env.post_size,
            ScalarInput::Choice => self.values[0],
        }
    }

    fn draw(&self, distribution: Distribution, site: u32, operand: impl Fn(usize) -> f64) -> f64 {
        let (key, step, ids) = (self.env.key, self.env.draw_step(), [0, 1, 2].map(&operand));
        let draw = random::Draw {
            key,
            site,
            step,
            ids,
        };
        match distribution {
            Distribution::Uniform => random::uniform(SCALAR, draw),
            Distribution::Normal => random::normal(SCALAR, draw),
            Distribution::Poisson => random::poisson(SCALAR, draw, operand(3)),
        }
    }

    fn propagator(&mut self, size: usize, instruction: &Instruction) -> f64 {
        let start = self.matrices_used;
        self.matrices_used += linear::workspace_len(size);
        let workspace = &mut self.matrices[start..self.matrices_used];
        for (entry, operand) in workspace.iter_mut().zip(&instruction.operands) {
            *entry = self.results[operand.index()];
        }
        linear::propagator_in(SCALAR, size, workspace);
        (start + size * size) as f64
    }
}

/// Where an entry lies among the results of [`linear::propagator_in`].
pub(crate) fn entry_position(size: usize, integral: bool, row: usize, column: usize) -> usize {
    (usize::from(integral) * size + row) * size + column
}
