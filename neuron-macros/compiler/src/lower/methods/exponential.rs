//! Exponential Euler: each equation is solved as `dx/dt = a*x + b`, with `a` and `b` held.
//!
//! As in Brian2, only a factor `x` counts: `x` within a function, as in `x*exp(x)`, is held too.

use super::instant::TimeConstants;
use super::{Next, System, Unsuitable};
use crate::kernel::algebra::{Functions, affine};
use crate::kernel::{Graph, Level, Unary, Value};

pub(super) fn step(graph: &mut Graph, system: &System) -> Next {
    if let Some(equation) = system.first_noisy(graph) {
        return Err(Unsuitable::noisy(equation));
    }
    let dt = graph.dt();
    let next = system
        .equations
        .iter()
        .enumerate()
        .map(|(position, equation)| {
            let x = equation.state;
            let form = affine(graph, &[equation.rate], &[x], Functions::Hold).remove(0);
            let form = form.filter(|form| {
                !form.coefficients.is_empty() || !graph.reads(&[form.rest], |value| value == x)
            });
            let Some(form) = form else {
                let reason = format!("is not linear in `{}`", equation.name);
                return Err(Unsuitable::new(
                    position,
                    reason,
                    "use `euler`, `rk2` or `rk4`",
                ));
            };
            let rows = [form];
            let form = TimeConstants::of(graph, &rows)
                .make_nonzero(graph, &rows)
                .remove(0);
            let a = form.coefficient(graph, 0);
            Ok(relax(graph, x, a, form.rest, dt))
        });
    next.collect()
}

/// The solution of `dx/dt = a*x + b` after an interval. It holds at `a = 0` too.
pub(super) fn relax(graph: &mut Graph, x: Value, a: Value, b: Value, interval: Value) -> Value {
    let (exponent, input) = (graph.mul(a, interval), graph.mul(b, interval));
    let gain = graph.unary(Unary::Exprel, exponent);
    let is_hoisted = graph.level(exponent) != Level::Lane;
    match (is_hoisted, graph.is_zero(b)) {
        // One function is cheaper than two.
        (false, false) => {
            let euler_step = graph.add_product(input, exponent, x);
            graph.add_product(x, euler_step, gain)
        }
        // As cheap as a product, and in `f32` it keeps all the digits of a slow decay.
        (true, true) => {
            let change = graph.unary(Unary::Expm1, exponent);
            graph.add_product(x, change, x)
        }
        _ => {
            let decay = graph.unary(Unary::Exp, exponent);
            let kept = graph.mul(x, decay);
            graph.add_product(kept, input, gain)
        }
    }
}
