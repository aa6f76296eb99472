//! Finds the values in which an infinity can be meant, because a later operation absorbs it.
//!
//! With `slope = 0`, `exp((v - VT)/slope)` is 0 below `VT`, but `exp(v/slope - VT/slope)` is NaN. So
//! within such a value, a factor is spread over a sum only if it is known to be finite.

use std::collections::HashMap;

use crate::kernel::{Binary, Graph, Op, Unary, Value};

/// What absorbs the infinity of a value, from the least to the most demanding.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Absorber {
    /// A bound, after a product with a variable, as in `min(rate*(top - w)*trace, top)`. An infinite
    /// `rate` is of no use there: it gives NaN as written whenever `trace` is zero.
    BoundOfProduct,
    /// `min`, `max`, or a column that may hold infinity.
    Bound,
    /// A function with a finite limit, or the division by the value.
    Function,
}

pub(super) struct Infinities(HashMap<Value, Absorber>);

impl Infinities {
    /// If the kernel `integrates`, the values that it assigns are states, which have to be finite.
    pub fn among(graph: &Graph, roots: &[Value], integrates: bool) -> Self {
        use {Binary::*, Unary::*};
        let mut absorbers = HashMap::new();
        if !integrates {
            absorbers.extend(roots.iter().map(|&root| (root, Absorber::Bound)));
        }
        let values = graph.reachable_while(roots, |value| !graph.is_uniform(value));
        for value in values.into_iter().rev() {
            let (own, operands) = (absorbers.get(&value).copied(), graph.operands(value));
            let all_vary = operands.iter().all(|&it| !graph.is_uniform(it));
            for (position, &operand) in operands.iter().enumerate() {
                let absorber = match graph.op(value) {
                    Op::Unary(Exp | Expm1 | Exprel | ExprelRecip | Tanh | Atan) => {
                        Some(Absorber::Function)
                    }
                    Op::Binary(Div) if position == 1 => Some(Absorber::Function),
                    Op::Binary(Min | Max) | Op::Compare(_) => own.max(Some(Absorber::Bound)),
                    Op::Binary(Mul) if all_vary && own == Some(Absorber::Bound) => {
                        Some(Absorber::BoundOfProduct)
                    }
                    Op::Assigned if integrates => None,
                    _ => own,
                };
                if let Some(absorber) = absorber {
                    let known = absorbers.entry(operand).or_insert(absorber);
                    *known = absorber.max(*known);
                }
            }
        }
        Self(absorbers)
    }

    /// Whether the terms of a sum may each be multiplied by the uniform `factor` to give `product`.
    pub fn may_multiply_terms(&self, graph: &Graph, product: Value, factor: Value) -> bool {
        match self.0.get(&product) {
            None => true,
            Some(Absorber::BoundOfProduct) if matches!(graph.op(factor), Op::Input(_)) => true,
            Some(_) => graph.facts(factor).is_finite,
        }
    }

    /// Whether they may each be divided by the uniform `divisor` to give `quotient`.
    pub fn may_divide_terms(&self, graph: &Graph, quotient: Value, divisor: Value) -> bool {
        !self.0.contains_key(&quotient) || graph.facts(divisor).is_nonzero
    }
}
