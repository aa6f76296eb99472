//! Each pass, text in and text out.

use super::{Binary, Op, Type, Unary};
use crate::emit::listed_statements;
use crate::lower::{Program, lower};
use crate::model::Model;
use crate::testing::neuron;

const PARAMETERS: &str = "a = 0.5; b = 1.5; tau = 10*ms";
const VARIABLES: &str =
    "x : 1\ny : 1\nv : volt\nk : integer\nf : Hz\nI : amp\nc : 1 (constant)\nspan : second";

/// A model whose update stores an expression in `r`.
fn storing(expression: &str) -> (Model, Program) {
    let equations = format!("{VARIABLES}\nr(t + dt) = {expression} : 1");
    let model = neuron(&format!(
        "parameters: {PARAMETERS:?}, equations: {equations:?}"
    ));
    let program = lower(&model).unwrap();
    (model, program)
}

/// The code of an expression on one line.
fn compiled(expression: &str) -> String {
    let (model, program) = storing(expression);
    let kernels = program.kernels.iter().chain(&program.variants[0].update);
    let text: Vec<_> = kernels
        .map(|it| listed_statements(&model, &program, it))
        .collect();
    (text.join("\n").replace('\n', " "))
        .replace("/* Once a run. */", "run:")
        .replace("/* Once a step. */", "step:")
        .replace("/* For each. */", "each:")
        .replace("r_new = ", "")
        .replace("; r = r_new", "")
        .replace("r = ", "")
        .trim_end_matches(';')
        .to_owned()
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let actual: Vec<_> = cases
        .iter()
        .map(|&(source, _)| (source, compiled(source)))
        .collect();
    let expected: Vec<_> = cases
        .iter()
        .map(|&(source, code)| (source, code.to_owned()))
        .collect();
    assert_eq!(actual, expected);
}

/// The operations of an expression that are done in `f64` in any network.
fn wide_operations(expression: &str) -> String {
    let (_, program) = storing(expression);
    let body = &program.variants[0].update.as_ref().unwrap().body;
    let wide = body.instructions.iter().filter(|it| {
        matches!(it.ty, Type::Wide | Type::WideMask)
            && !it.operands.is_empty()
            && it.op != Op::Widen
    });
    wide.map(|it| format!("{:?}", it.op))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn folds_and_simplifies() {
    check(&[
        ("1*(x + 0) - 2*3 + 0*y", "x + -6.0"),
        ("x**4 + y**-2", "_t1 = x*x; fma(_t1, _t1, 1.0/(y*y))"),
        ("x**0.5 + e**y", "sqrt(x) + exp(y)"),
        ("int(x > 0)*y", "0.0 < x ? y : 0.0"),
        (
            "exp(a*int(x > 0))",
            "run: _c1 = exp(a); each: 0.0 < x ? _c1 : 1.0",
        ),
        ("clip(x, 0, inf)", "fmax(0.0, x)"),
        ("x + 7 // -2 + 7 % -2", "x + -5.0"),
    ]);
}

#[test]
fn merges_equal_values_but_not_draws() {
    check(&[
        (
            "exp(x*y)*sin(y*x) + exp(y*x)",
            "_t1 = x*y; _t2 = exp(_t1); fma(_t2, sin(_t1), _t2)",
        ),
        (
            "rand() - rand()",
            "draw_uniform(0, i, 0.0, 0.0) - draw_uniform(1, i, 0.0, 0.0)",
        ),
    ]);
}

#[test]
fn hoists_as_far_as_inputs_allow() {
    check(&[
        ("x*exp(-dt/tau)", "run: _c1 = exp(-(dt/tau)); each: x*_c1"),
        (
            "x + sin(t/tau*exp(a))",
            "run: _c1 = exp(a); step: _c2 = sin(_c1*(_step*dt/tau)); each: x + _c2",
        ),
        (
            "x*exp(-c) + y/c",
            "_derived0 = exp(-c); _derived1 = 1.0/c; fma(x, _derived0, y*_derived1)",
        ),
        ("x*(c + 1)", "x*(c + 1.0)"),
    ]);
}

#[test]
fn gathers_uniforms() {
    check(&[
        ("(13 - (v/mV + 63))/4", "fma(-250.0, v, -12.5)"),
        (
            "x + dt*(y - x)/tau",
            "run: _c1 = dt/tau; each: fma(_c1, y - x, x)",
        ),
        ("a*(x - y)/b", "run: _c1 = a/b; each: (x - y)*_c1"),
        ("(a*x)*(y/b)", "run: _c1 = a*(1.0/b); each: x*y*_c1"),
        ("2/exprel(x)/4", "0.5*exprel_recip(x)"),
        (
            "x/(1 + y) + sin(x)/(1 + y)",
            "_t1 = 1.0/(1.0 + y); fma(sin(x), _t1, x*_t1)",
        ),
    ]);
}

#[test]
fn leaves_alone_what_one_rounding_would_change() {
    check(&[
        ("floor(x/49)", "floor(x/49.0)"),
        ("k/49", "k/49.0"),
        ("(1 - x/b)**a", "pow(1.0 - x/b, a)"),
        ("int(x/10 >= a)", "a <= x/10.0 ? 1.0 : 0.0"),
    ]);
}

#[test]
fn shares_exponentials_that_cannot_overflow_apart() {
    check(&[
        (
            "exp(x/4)*y + exp(x/2)",
            "_t1 = exp(x*0.25); fma(_t1, _t1, y*_t1)",
        ),
        (
            "exp(x - a)*y + exp(x - a + 1)",
            "_t1 = exp(x - a); fma(2.718281828459045, _t1, _t1*y)",
        ),
        ("exp(x)*y + exp(x - 100)", "fma(exp(x), y, exp(x + -100.0))"),
        ("exp(x)*y + exp(x + a)", "fma(exp(x), y, exp(x + a))"),
    ]);
}

#[test]
fn removes_the_singularity_of_a_rate() {
    check(&[
        (
            "(x - a)/(1 - exp((a - x)/4))",
            "run: _c1 = a/4.0; each: 4.0*exprel_recip(fma(-0.25, x, _c1))",
        ),
        ("(x - 1)/(1 - exp(-x/4))", "(x + -1.0)/(1.0 - exp(x*-0.25))"),
    ]);
}

#[test]
fn keeps_wide_what_single_precision_would_spoil() {
    let cases = [
        ("x*y + exp(x) + a*int(x > 0)", ""),
        ("k*k + 1", "Binary(Mul) Binary(Add)"),
        ("x*sin(f*t)", "Binary(Mul) Unary(Sin)"),
        ("x*exp(-f*t)", "Binary(Mul)"),
        ("int(1/f < t)*x", "Binary(Div) Compare(Lt)"),
        ("x*ms/span + y*sqrt(ms/span)", ""),
        ("int(span < 2*ms)*x", "Compare(Lt)"),
        ("(I/pA)**4", "Binary(Mul) Binary(Mul)"),
    ];
    for (expression, operations) in cases {
        assert_eq!(wide_operations(expression), operations, "{expression}");
    }
}

#[test]
fn shared_work_is_done_once() {
    let chain = (1..=50).map(|k| format!("s{k} = s{0}*y + s{0}/(1 + x) + x : 1\n", k - 1));
    let equations = format!(
        "dx/dt = s50/ms : 1\ny : 1\ns0 = x*y : 1\n{}",
        chain.collect::<String>()
    );
    let program = lower(&neuron(&format!("equations: {equations:?}, method: rk4"))).unwrap();
    let instructions = &program.variants[0]
        .update
        .as_ref()
        .unwrap()
        .body
        .instructions;
    assert!(instructions.len() < 4 * 50 * 4, "{}", instructions.len());
    let divisions = instructions
        .iter()
        .filter(|it| it.op == Op::Binary(Binary::Div));
    assert_eq!(divisions.count(), 4);
}

#[test]
fn every_stage_of_a_method_shares_its_own_exponential() {
    let model = neuron(
        "equations: { dx/dt = (1/exprel(x) + 1/exprel(1 - x) - exp(x) + exp(x/2))/ms : 1; },
         method: rk4",
    );
    let body = lower(&model)
        .unwrap()
        .variants
        .remove(0)
        .update
        .unwrap()
        .body;
    let functions = body
        .instructions
        .iter()
        .map(|it| it.op)
        .filter(|op| matches!(op, Op::Unary(_)) && op.cost() > 1);
    assert_eq!(functions.collect::<Vec<_>>(), [Op::Unary(Unary::Exp); 4]);
}
