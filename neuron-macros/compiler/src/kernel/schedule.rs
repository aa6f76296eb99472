//! Turns values of a graph into typed code, leaving to scalar code what is the same in all lanes.
//!
//! ```text
//! v*exp(-dt/tau) + sin(f*t)   ->   per run:   c0 = exp(-dt/tau)
//!                                  per step:  c1 = step*dt
//!                                  body:      v*c0 + narrow(sin(widen(f)*c1))
//! ```

use std::collections::{HashMap, HashSet};

use super::facts::common_class;
use super::times::parts_of_times;
use super::{
    Class, Code, Compare, Distribution, Graph, Instruction, Level, Op, Type, Unary, Value,
};

/// The values that scalar code leaves for later code.
#[derive(Default)]
pub(super) struct Uniforms {
    values: Vec<Value>,
    positions: HashMap<Value, usize>,
}

impl Uniforms {
    pub fn starting_with(values: &[Value]) -> Self {
        Self {
            values: values.to_vec(),
            positions: values.iter().copied().zip(0..).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    fn position(&mut self, value: Value) -> usize {
        *self.positions.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }

    pub fn outputs(&self, graph: &Graph, level: Level) -> Vec<(usize, Value, Type)> {
        let all = self.values.iter().enumerate();
        let of_level = all.filter(|&(_, &value)| graph.level(value) == level);
        of_level
            .map(|(position, &value)| (position, value, Type::Wide))
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    /// Vector code.
    Body,
    /// Scalar code that follows the code of a run.
    Step,
    /// Scalar code that works everything out itself.
    Alone,
}

/// Code that stores each value, in the given type, at a position.
pub(super) fn schedule(
    graph: &mut Graph,
    section: Section,
    outputs: &[(usize, Value, Type)],
    uniforms: &mut Uniforms,
) -> Code {
    let (code, homes, copies) = Default::default();
    let roots: Vec<_> = outputs.iter().map(|&(_, value, _)| value).collect();
    let wide = outputs.iter().filter(|&&(_, _, ty)| ty == Type::Wide);
    let wide: Vec<_> = wide.map(|&(_, value, _)| value).collect();
    let mut scheduler = Scheduler {
        parts_of_times: parts_of_times(graph, &roots, &wide),
        graph,
        section,
        uniforms,
        code,
        homes,
        copies,
    };
    for value in scheduler
        .graph
        .reachable_while(&roots, |value| !scheduler.is_hoisted(value))
    {
        if !scheduler.takes_any_type(value) {
            let home = scheduler.compute(value);
            scheduler.homes.insert(value, home);
        }
    }
    let store = |&(position, value, ty)| (position, scheduler.fetch(value, ty));
    let outputs = outputs.iter().map(store).collect();
    Code {
        outputs,
        ..scheduler.code
    }
}

struct Scheduler<'a> {
    graph: &'a mut Graph,
    section: Section,
    uniforms: &'a mut Uniforms,
    code: Code,
    parts_of_times: HashSet<Value>,
    /// The instruction that computes each value of the graph.
    homes: HashMap<Value, Value>,
    /// The instructions that give it in another type.
    copies: HashMap<(Value, Type), Value>,
}

impl Scheduler<'_> {
    fn is_hoisted(&self, value: Value) -> bool {
        let is_leaf = self.graph.operands(value).is_empty();
        match self.section {
            Section::Body => self.graph.is_uniform(value),
            Section::Step => self.graph.level(value) == Level::Run && !is_leaf,
            Section::Alone => false,
        }
    }

    /// Whether it is made in the type that its user needs, rather than converted.
    fn takes_any_type(&self, value: Value) -> bool {
        match (self.graph.op(value), self.graph.operands(value)) {
            (Op::Number(_) | Op::Truth(_), _) => true,
            (Op::Select, &[_, a, b]) => self.is_hoisted(a) && self.is_hoisted(b),
            (Op::Assigned, &[a]) => self.takes_any_type(a),
            _ => false,
        }
    }

    fn push(&mut self, op: Op, operands: Vec<Value>, ty: Type) -> Value {
        self.code.instructions.push(Instruction {
            op,
            operands,
            ty,
            name: None,
        });
        Value(self.code.instructions.len() as u32 - 1)
    }

    fn compute(&mut self, value: Value) -> Value {
        let home = match self.graph.op(value) {
            Op::Assigned => self.homes[&self.graph.operands(value)[0]],
            _ => self.operation(value, self.is_wide(value)),
        };
        let name = &mut self.code.instructions[home.index()].name;
        *name = name.take().or(self.graph.name(value).map(str::to_owned));
        home
    }

    /// Whether the operands of a value are to be Wide.
    fn is_wide(&self, value: Value) -> bool {
        use Unary::*;
        let (graph, operands) = (&*self.graph, self.graph.operands(value));
        let facts: Vec<_> = operands
            .iter()
            .map(|&operand| graph.facts(operand))
            .collect();
        let is_extreme = graph.facts(value).is_extreme() || facts.iter().any(|f| f.is_extreme());
        match graph.op(value) {
            _ if self.section != Section::Body => true,
            _ if self.parts_of_times.contains(&value) => true,
            Op::Table(_) | Op::Call(_) | Op::Draw { .. } | Op::Propagator(_) => true,
            Op::Entry { .. } => true,
            Op::Unary(Exp | Expm1 | Exprel | ExprelRecip | Tanh) => false,
            Op::And | Op::Or | Op::Not => {
                let mut homes = operands
                    .iter()
                    .filter_map(|operand| self.homes.get(operand));
                homes.all(|&home| self.code[home].ty == Type::WideMask)
            }
            op => is_extreme || common_class(op, &facts) != Class::Real,
        }
    }

    fn operation(&mut self, value: Value, wide: bool) -> Value {
        let op = self.graph.op(value);
        let operands = self.graph.operands(value).to_vec();
        let operands = operands
            .into_iter()
            .map(|a| self.fetch(a, self.type_of(a, wide)))
            .collect();
        let ty = match op {
            Op::Load(place) => Type::of(self.graph.kind(place)),
            Op::Draw { distribution, .. } => {
                let is_count = distribution == Distribution::Poisson;
                self.type_of(value, is_count || self.section != Section::Body)
            }
            _ => self.type_of(value, wide),
        };
        self.push(op, operands, ty)
    }

    fn type_of(&self, value: Value, wide: bool) -> Type {
        match (self.graph.facts(value).class == Class::Truth, wide) {
            _ if matches!(self.graph.op(value), Op::Propagator(_)) => Type::Matrices,
            (true, true) => Type::WideMask,
            (true, false) => Type::Mask,
            (false, true) => Type::Wide,
            (false, false) => Type::Real,
        }
    }

    /// The instruction that gives a value in a type.
    fn fetch(&mut self, value: Value, ty: Type) -> Value {
        if let Some(&copy) = self.copies.get(&(value, ty)) {
            return copy;
        }
        let wide = matches!(ty, Type::Wide | Type::WideMask);
        let copy = match (self.homes.get(&value).copied(), self.graph.op(value)) {
            (Some(home), _) if self.code[home].ty == ty => home,
            (Some(home), _) => self.push(if wide { Op::Widen } else { Op::Narrow }, vec![home], ty),
            (None, op @ (Op::Number(_) | Op::Truth(_))) => self.push(op, Vec::new(), ty),
            (None, _) if self.is_hoisted(value) => self.uniform(value, ty, wide),
            (None, Op::Assigned) => self.fetch(self.graph.operands(value)[0], ty),
            (None, _) => self.operation(value, wide),
        };
        self.copies.insert((value, ty), copy);
        copy
    }

    /// Truth values travel as 0 and 1.
    fn uniform(&mut self, value: Value, ty: Type, wide: bool) -> Value {
        let number = self.graph.as_numeric(value);
        let number_type = self.type_of(number, wide);
        let position = self.uniforms.position(number);
        let uniform = self.push(Op::Uniform(position), Vec::new(), number_type);
        if number == value {
            return uniform;
        }
        let zero = self.push(Op::Number(0.0.into()), Vec::new(), number_type);
        self.push(Op::Compare(Compare::Ne), vec![uniform, zero], ty)
    }
}
