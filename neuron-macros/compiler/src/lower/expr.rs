//! Expressions as nodes of the graph.

use std::collections::HashMap;

use neuron_contract::{Kind, Place, Role};

use super::context::Context;
use crate::kernel::{Binary, Compare, Distribution, Graph, Input, Op, Replacements};
use crate::kernel::{Unary, Value};
use crate::model::{Arithmetic, Builtin, Comparison, Draw, Expr, ExprKind, FunctionBody};
use crate::model::{Special, Type};
use crate::units::Dimension;

/// What names mean at one point of a block of statements.
#[derive(Default)]
pub(super) struct Scope {
    /// What has been written, by the node that loads it.
    pub writes: Replacements,
    pub temporaries: HashMap<usize, Value>,
    /// The statements run once for all, so a draw belongs to no neuron.
    pub is_shared: bool,
    /// What the expressions have read: loads and subexpressions, as they were before any write.
    pub reads: Vec<Value>,
    call: Call,
    /// The results of calls that drew nothing, so that nested calls take linear time.
    results: HashMap<(usize, Vec<Value>), Value>,
    draws: usize,
}

impl Scope {
    pub fn shared() -> Self {
        Self {
            is_shared: true,
            ..Self::default()
        }
    }
}

/// The call whose body is being lowered.
#[derive(Default)]
struct Call {
    arguments: Vec<Value>,
    first_site: u32,
}

impl Context<'_> {
    /// An expression in terms of what the columns hold.
    pub fn value(&mut self, expr: &Expr) -> Value {
        self.value_in(&mut Scope::default(), expr)
    }

    pub fn value_in(&mut self, scope: &mut Scope, expr: &Expr) -> Value {
        let mut operands = Vec::new();
        expr.for_each_operand(|operand| operands.push(self.value_in(scope, operand)));
        self.node(scope, expr, &operands)
    }

    /// Kept out of the recursion, whose frames stay small that way.
    #[inline(never)]
    fn node(&mut self, scope: &mut Scope, expr: &Expr, operands: &[Value]) -> Value {
        let graph = &mut self.graph;
        match &expr.kind {
            ExprKind::Number(number) if expr.ty == Type::Boolean => graph.truth(*number != 0.0),
            ExprKind::Number(number) => graph.number(*number),
            &ExprKind::Parameter(index) => self.constant(
                Input::Parameter(index),
                self.model.parameters[index].dimension,
            ),
            &ExprKind::Variable(index) => self.read(scope, |context| context.variable(index)),
            &ExprKind::Port(index) => self.read(scope, |context| context.port(index)),
            &ExprKind::Subexpression(index) => {
                self.read(scope, |context| context.subexpressions[index])
            }
            ExprKind::Temporary(index) => scope.temporaries[index],
            ExprKind::Argument(index) => scope.call.arguments[*index],
            ExprKind::Special(special) => self.special(*special),
            ExprKind::Noise(index) => self.noise(*index),
            ExprKind::Convert(from) => convert(graph, operands[0], from.ty, expr.ty),
            ExprKind::Negate(_) => graph.neg(operands[0]),
            ExprKind::Not(_) => graph.apply(Op::Not, operands),
            ExprKind::And(..) => graph.apply(Op::And, operands),
            ExprKind::Or(..) => graph.apply(Op::Or, operands),
            ExprKind::If(_) => graph.apply(Op::Select, operands),
            ExprKind::Arithmetic(op, ..) => graph.apply(arithmetic(*op), operands),
            ExprKind::Compare(op, ..) => compare(graph, *op, operands[0], operands[1]),
            ExprKind::Builtin(function, _) => builtin(graph, *function, operands),
            ExprKind::Call {
                function,
                first_site,
                ..
            } => self.call(scope, *function, operands, *first_site),
            ExprKind::Table { table, .. } => {
                let index = operands
                    .get(1)
                    .copied()
                    .unwrap_or_else(|| graph.number(0.0));
                graph.apply(Op::Table(*table), &[operands[0], index])
            }
            ExprKind::Random { site, draw } => {
                let distribution = match draw {
                    Draw::Uniform => Distribution::Uniform,
                    Draw::Normal => Distribution::Normal,
                    Draw::Poisson(_) => Distribution::Poisson,
                };
                scope.draws += 1;
                self.draw(
                    distribution,
                    scope.call.first_site + site,
                    scope.is_shared,
                    operands,
                )
            }
        }
    }

    /// A stored value or a subexpression, as earlier statements have left it.
    pub fn read(&mut self, scope: &mut Scope, load: impl FnOnce(&mut Self) -> Value) -> Value {
        let unwritten = load(self);
        scope.reads.push(unwritten);
        self.graph.substitute(&[unwritten], &scope.writes)[0]
    }

    pub fn special(&mut self, special: Special) -> Value {
        match special {
            Special::Time => self.graph.time(),
            Special::Dt => self.graph.dt(),
            Special::Step => self.graph.step(),
            Special::I => self.index(Place::I),
            Special::J => self.index(Place::J),
            Special::Size => self.constant(Input::Size, Dimension::NONE),
            Special::PreSize => self.constant(Input::PreSize, Dimension::NONE),
            Special::PostSize => self.constant(Input::PostSize, Dimension::NONE),
            Special::Incoming => self.degree("N_incoming", Role::Incoming),
            Special::Outgoing => self.degree("N_outgoing", Role::Outgoing),
            Special::Multisynaptic => self.degree("multisynaptic_index", Role::Multisynaptic),
            Special::Substeps => self.hidden("substeps", Kind::Int),
            Special::FailedSubsteps => self.hidden("failed_substeps", Kind::Int),
            Special::Delay => self.delay(),
            Special::NotRefractory => self.not_refractory(),
            Special::LastSpike => {
                let step = self.last_spike();
                self.graph.seconds(step)
            }
            Special::LastUpdate => {
                let step = self.last_update();
                self.graph.seconds(step)
            }
        }
    }

    /// The standard normal draw of a source of noise. In a derivative it stands for `xi`, until a
    /// method has taken its coefficient.
    pub fn noise(&mut self, index: usize) -> Value {
        self.draw(
            Distribution::Normal,
            self.model.noises[index].site,
            false,
            &[],
        )
    }

    fn draw(
        &mut self,
        distribution: Distribution,
        site: u32,
        shared: bool,
        rest: &[Value],
    ) -> Value {
        let places: &[Place] = match (shared, self.is_synapse()) {
            (true, _) => &[],
            (false, false) => &[Place::I],
            (false, true) => &[Place::I, Place::J, Place::Twin],
        };
        let mut operands: Vec<_> = places.iter().map(|&place| self.index(place)).collect();
        operands.resize(3, self.graph.number(0.0));
        operands.extend(rest);
        self.graph.apply(Op::Draw { distribution, site }, &operands)
    }

    fn call(
        &mut self,
        scope: &mut Scope,
        function: usize,
        arguments: &[Value],
        site: u32,
    ) -> Value {
        let FunctionBody::Expr(body) = &self.model.functions[function].body else {
            return self.graph.apply(Op::Call(function), arguments);
        };
        let key = (function, arguments.to_vec());
        if let Some(&result) = scope.results.get(&key) {
            return result;
        }
        let call = Call {
            arguments: key.1.clone(),
            first_site: scope.call.first_site + site,
        };
        let (caller, draws) = (std::mem::replace(&mut scope.call, call), scope.draws);
        let result = self.value_in(scope, body);
        scope.call = caller;
        if scope.draws == draws {
            scope.results.insert(key, result);
        }
        result
    }
}

fn convert(graph: &mut Graph, value: Value, from: Type, to: Type) -> Value {
    match (from, to) {
        (Type::Real, Type::Integer) => graph.unary(Unary::Trunc, value),
        (Type::Real | Type::Integer, Type::Boolean) => graph.is_nonzero(value),
        (Type::Boolean, Type::Real | Type::Integer) => graph.as_numeric(value),
        _ => value,
    }
}

pub(super) fn arithmetic(op: Arithmetic) -> Op {
    Op::Binary(match op {
        Arithmetic::Add => Binary::Add,
        Arithmetic::Subtract => Binary::Sub,
        Arithmetic::Multiply => Binary::Mul,
        Arithmetic::Divide => Binary::Div,
        Arithmetic::FloorDivide => Binary::FloorDiv,
        Arithmetic::Modulo => Binary::Modulo,
        Arithmetic::Power => Binary::Pow,
    })
}

fn compare(graph: &mut Graph, op: Comparison, a: Value, b: Value) -> Value {
    match op {
        Comparison::Less => graph.compare(Compare::Lt, a, b),
        Comparison::LessOrEqual => graph.compare(Compare::Le, a, b),
        Comparison::Greater => graph.compare(Compare::Lt, b, a),
        Comparison::GreaterOrEqual => graph.compare(Compare::Le, b, a),
        Comparison::Equal => graph.compare(Compare::Eq, a, b),
        Comparison::NotEqual => graph.compare(Compare::Ne, a, b),
    }
}

fn builtin(graph: &mut Graph, function: Builtin, arguments: &[Value]) -> Value {
    let op = match function {
        Builtin::Exp => Unary::Exp,
        Builtin::Expm1 => Unary::Expm1,
        Builtin::Exprel => Unary::Exprel,
        Builtin::Log => Unary::Log,
        Builtin::Log10 => Unary::Log10,
        Builtin::Log1p => Unary::Log1p,
        Builtin::Sqrt => Unary::Sqrt,
        Builtin::Sin => Unary::Sin,
        Builtin::Cos => Unary::Cos,
        Builtin::Tan => Unary::Tan,
        Builtin::Sinh => Unary::Sinh,
        Builtin::Cosh => Unary::Cosh,
        Builtin::Tanh => Unary::Tanh,
        Builtin::Arcsin => Unary::Asin,
        Builtin::Arccos => Unary::Acos,
        Builtin::Arctan => Unary::Atan,
        Builtin::Abs => Unary::Abs,
        Builtin::Sign => Unary::Sign,
        Builtin::Floor => Unary::Floor,
        Builtin::Ceil => Unary::Ceil,
        Builtin::Trunc => Unary::Trunc,
        // A NaN passes through the second operand, and the modeller's first is the likely one.
        Builtin::Min => return graph.binary(Binary::Min, arguments[1], arguments[0]),
        Builtin::Max => return graph.binary(Binary::Max, arguments[1], arguments[0]),
        Builtin::Clip => {
            let raised = graph.binary(Binary::Max, arguments[1], arguments[0]);
            return graph.binary(Binary::Min, arguments[2], raised);
        }
        Builtin::Timestep => return timestep(graph, arguments[0], arguments[1]),
    };
    graph.unary(op, arguments[0])
}

/// Brian2's `timestep`, whose shift keeps a multiple of `dt` out of the step before.
pub(super) fn timestep(graph: &mut Graph, time: Value, dt: Value) -> Value {
    let shift = graph.number(1e-3);
    let shifted = graph.add_product(time, shift, dt);
    let steps = graph.div(shifted, dt);
    graph.unary(Unary::Trunc, steps)
}
