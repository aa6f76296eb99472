//! The meaning of models, text in and text out.

use neuron_contract::{Access, Amount, Kind, Place};

use super::{Program, Refractory, lower};
use crate::emit::listed_statements;
use crate::kernel::{Binary, Code, Op, Unary};
use crate::model::Model;
use crate::testing::{neuron, synapse};

/// The vector code of the update, or of a kernel that all methods have, on one line.
fn body(model: &Model, kernel: impl Fn(&Program) -> Option<usize>) -> String {
    let program = lower(model).unwrap();
    let update = program.variants[0].update.as_ref();
    let kernel = kernel(&program)
        .map(|id| &program.kernels[id])
        .or(update)
        .unwrap();
    let text = listed_statements(model, &program, kernel);
    text.rsplit("/* For each. */\n")
        .next()
        .unwrap()
        .replace('\n', " ")
}

fn update(fields: &str) -> String {
    body(&neuron(fields), |_| None)
}

fn count(code: &Code, wanted: impl Fn(Op) -> bool) -> usize {
    code.instructions.iter().filter(|it| wanted(it.op)).count()
}

fn is_propagator(op: Op) -> bool {
    matches!(op, Op::Propagator(_))
}

#[test]
fn chooses_the_method_that_brian2_does() {
    let cases = [
        ("dx/dt = (y - x)/ms : 1\ny : 1", "exact"),
        ("dx/dt = (stim(t) - x)/ms : 1", "exact"),
        ("dx/dt = (stim(t - ms) - x)/ms : 1", "euler"),
        ("dx/dt = (sin(t/ms) - x)/ms : 1", "euler"),
        ("dx/dt = -x*x/ms : 1", "euler"),
        ("dx/dt = -x/ms : 1\ndy/dt = x/ms : 1", "euler"),
        (
            "dx/dt = (a*y - x/3)/ms : 1\ndy/dt = (x/3 - a*y)/ms : 1\na : 1",
            "euler",
        ),
        (
            "dx/dt = (a*y - x)/ms : 1\ndy/dt = (1e-20*x - y)/ms : 1\na : 1",
            "exact",
        ),
        ("dx/dt = -x/ms + stim(t)*xi/sqrt(ms) : 1", "euler"),
        ("dx/dt = x*xi/sqrt(ms) : 1", "heun"),
        ("dx/dt = t/ms*xi/sqrt(ms) : 1", "heun"),
    ];
    for (equations, method) in cases {
        let model = neuron(&format!(
            "tables: {{ stim(t) : 1; }}, equations: {equations:?}"
        ));
        assert_eq!(
            lower(&model).unwrap().variants[0].method,
            method,
            "{equations}"
        );
    }
}

#[test]
fn says_why_a_method_does_not_suit() {
    let chain = (1..40).map(|k| format!("dx{k}/dt = (x{} - x{k})/ms : 1\n", k - 1));
    let chain = format!("dx0/dt = -x0/ms : 1\n{}", chain.collect::<String>());
    let cases = [
        (
            "dx/dt = -x**2/ms : 1",
            "exact",
            "dx/dt is not linear in the variables",
        ),
        ("dx/dt = t/ms**2 : 1", "exact", "dx/dt depends on `t`"),
        (
            "dx/dt = rand()/ms : 1",
            "exact",
            "dx/dt draws random numbers",
        ),
        (&chain, "exact", "dx0/dt is one of more than 32 coupled"),
        (
            "dx/dt = (x - x**2)/ms : 1",
            "exponential_euler",
            "dx/dt is not linear in `x`",
        ),
        (
            "dx/dt = (1/x - x)/ms : 1",
            "exponential_euler",
            "dx/dt is not linear in `x`",
        ),
        ("dx/dt = xi/sqrt(ms) : 1", "rk4", "dx/dt has noise"),
        (
            "dx/dt = xi/sqrt(ms) : 1",
            "exponential_euler",
            "dx/dt has noise",
        ),
        (
            "dx/dt = x*xi/sqrt(ms) : 1",
            "euler",
            "dx/dt has multiplicative noise",
        ),
        (
            "dx/dt = xi_a*xi_b : 1",
            "heun",
            "dx/dt is not linear in its noise",
        ),
        (
            "dx/dt = (xi_a + xi_b)/sqrt(ms) : 1",
            "milstein",
            "dx/dt has noise that is not diagonal",
        ),
    ];
    for (equations, method, reason) in cases {
        let model = neuron(&format!("equations: {equations:?}, method: {method}"));
        let error = lower(&model).unwrap_err().to_string();
        let expected = format!("`{method}` cannot integrate these equations: {reason}");
        assert!(error.starts_with(&expected), "{error}");
    }
}

#[test]
fn refuses_event_driven_equations_without_a_solution() {
    for rate in ["-x*x/ms", "(t/ms - x)/ms"] {
        let model = synapse(&format!(
            "equations: \"dx/dt = {rate} : 1 (event-driven)\", on_pre: \"x += 1\""
        ));
        let error = lower(&model).unwrap_err().to_string();
        assert!(
            error.contains("exact solution") && error.contains("(clock-driven)"),
            "{error}"
        );
    }
}

#[test]
fn a_leaky_integrator_takes_three_fused_operations() {
    let code = update(
        "equations: { dv/dt = (ge + gi - (v + 49*mV))/(20*ms) : volt (unless refractory);
                      dge/dt = -ge/(5*ms) : volt; dgi/dt = -gi/(10*ms) : volt; },
         threshold: v > -50*mV, refractory: 5*ms,",
    );
    assert_eq!(
        code,
        "v_new = _not_refractory ? fma(_c3, gi, fma(_c2, ge, fma(_t4, v, _c1))) : v; \
         ge_new = fma(_c4, ge, ge); gi_new = fma(_c5, gi, gi); v = v_new; ge = ge_new; gi = gi_new; \
         _spike = _not_refractory && -0.05 < v_new;"
    );
}

#[test]
fn exponential_euler_takes_one_function_a_variable() {
    let code = update(
        "equations: { dm/dt = (a*(1 - m) - b*m)/ms : 1; a : 1; b : 1; }, method: exponential_euler",
    );
    assert_eq!(
        code,
        "_t2 = _c1*(a + b); m_new = fma(exprel(_t2), fma(m, _t2, a*_t1), m); m = m_new;"
    );
}

#[test]
fn a_propagator_is_hoisted_past_conditions() {
    let model = neuron(
        "equations: { dx/dt = (y - x*int(on))/ms : 1; dy/dt = (x - 3*y)/ms : 1; on : boolean; },
         method: exact",
    );
    let update = lower(&model).unwrap().variants.remove(0).update.unwrap();
    assert_eq!(count(&update.per_run, is_propagator), 2);
    assert_eq!(count(&update.body, is_propagator), 0);
}

#[test]
fn maps_update_together() {
    let code = update("equations: { x(t + dt) = y + 1 : 1; y(t + dt) = 2*x : 1; }");
    assert_eq!(
        code,
        "x_new = y + 1.0; y_new = 2.0*x; x = x_new; y = y_new;"
    );
}

#[test]
fn statements_see_earlier_writes_through_subexpressions() {
    let model = neuron(
        "equations: { x : 1; y : 1; s = exp(x) : 1; }, threshold: x > 1,
         reset: { before = s; x = 2*x; y = s - before; }",
    );
    assert_eq!(
        body(&model, |program| program.events[0].statements),
        "s = exp(x); x_new = x*2.0; s_2 = exp(x_new); y_new = s_2 - s; x = x_new; y = y_new;"
    );
}

#[test]
fn only_events_write_while_refractory() {
    let model = neuron(
        "equations: { dv/dt = -v/ms : 1 (unless refractory); }, refractory: 1*ms,
         threshold: v > 1, reset: { v = 0; }, regularly: [{ every: dt, statements: { v = 2; } }]",
    );
    assert_eq!(
        body(&model, |program| program.events[0].statements),
        "v = 0.0;"
    );
    assert_eq!(
        body(&model, |program| program.regular[0].statements.kernel),
        "v_new = _not_refractory ? 2.0 : v; v = v_new;"
    );
}

#[test]
fn the_runtime_times_a_refractory_period_only_if_it_is_fixed() {
    for (period, is_fixed) in [
        ("2*dt", true),
        ("fixed", true),
        ("level", false),
        ("own", false),
    ] {
        let model = neuron(&format!(
            "equations: {{ fixed : second (constant, shared); level : second (shared); own : second; }},
             threshold: t > dt, refractory: {period},"
        ));
        let refractory = lower(&model).unwrap().refractory;
        assert_eq!(
            matches!(refractory, Refractory::Period(_)),
            is_fixed,
            "{period}"
        );
    }
}

fn with_pathway(pathway: &str, statements: &str) -> Program {
    let model = synapse(&format!(
        "pre: {{ p : 1; }}, post: {{ g : 1; h : 1; }}, parameters: {{ a = 0.5; }},
         equations: {{ w : 1; level : 1 (shared); when : second; }}, {pathway}: {statements:?}"
    ));
    lower(&model).unwrap()
}

#[test]
fn finds_plain_additions() {
    let cases: [(_, &[_]); 7] = [
        (
            "g += 2*a; h -= 1",
            &[(1, Amount::Uniform(0)), (2, Amount::Uniform(1))],
        ),
        (
            "g += w; h -= w",
            &[(1, Amount::Column(0)), (2, Amount::NegatedColumn(0))],
        ),
        ("g += 2*w", &[]),
        ("g += level", &[]),
        ("p_pre += 1", &[]),
        ("g += w; w = 0", &[]),
        ("g += 1; g += 1", &[]),
    ];
    for (statements, adds) in cases {
        assert_eq!(
            with_pathway("on_pre", statements).pathways[0].plain_adds,
            adds,
            "{statements}"
        );
    }
}

#[test]
fn a_time_is_added_to_a_wide_port_by_its_kernel() {
    let model = synapse("post: { due : second; }, on_pre: { due += 1*ms; }");
    let program = lower(&model).unwrap();
    let slot = &program.kernels[0].slots[0];
    assert_eq!((slot.kind, slot.access), (Kind::Wide, Access::Add));
    assert_eq!(program.pathways[0].plain_adds, []);
}

#[test]
fn describes_the_use_of_ports() {
    use {Access::*, Place::*};
    let cases: [(_, &[_]); 4] = [
        (
            "g += p_pre; h += 1",
            &[
                (Port(0), Read, false),
                (Port(1), Add, false),
                (Port(2), Add, false),
            ],
        ),
        (
            "g += 1; h *= 2",
            &[(Port(1), Add, false), (Port(2), Write, true)],
        ),
        ("g += 1 - g", &[(Port(1), Write, false)]),
        (
            "g += 1; w = g",
            &[
                (Own(0), Write, false),
                (Port(1), Write, false),
                (PortOpen(1), Read, false),
            ],
        ),
    ];
    for (statements, expected) in cases {
        let program = with_pathway("on_pre", statements);
        let slots = program.kernels[0].slots.iter();
        let slots: Vec<_> = slots
            .map(|it| (it.place, it.access, !it.read_after.is_empty()))
            .collect();
        assert_eq!(slots, expected, "{statements}");
    }
}

#[test]
fn defers_what_reads_only_the_synapse() {
    let cases = [
        ("w *= a + i", true),
        ("when = t - lastupdate", true),
        ("w += g", false),
        ("g += 1", false),
        ("w += level", false),
        ("w += rand()", false),
    ];
    for (statements, deferrable) in cases {
        let program = with_pathway("on_post", statements);
        assert_eq!(program.pathways[0].deferrable, deferrable, "{statements}");
        assert!(!deferrable || program.kernels[0].per_step.outputs.is_empty());
    }
    assert!(!with_pathway("on_pre", "w *= a").pathways[0].deferrable);
}

#[test]
fn traces_share_an_exponential_of_elapsed_steps() {
    let model = synapse(
        "parameters: { tau = 20*ms; },
         equations: { dx/dt = -x/tau : 1 (event-driven); dy/dt = -y/tau : 1 (event-driven); },
         on_post: { y += 1; }",
    );
    assert_eq!(
        body(&model, |_| Some(0)),
        "_t3 = exp(fma(_c1, _event_step - _lastupdate, _c2)); x_new = x*_t3; y_new = y*_t3; \
         y_new_2 = 1.0 + y_new; x = x_new; y = y_new_2; _lastupdate = _event_step;"
    );
    let code = &lower(&model).unwrap().kernels[0].body;
    assert_eq!(count(code, |op| op == Op::Unary(Unary::Exp)), 1);
    assert_eq!(count(code, |op| op == Op::Binary(Binary::Div)), 0);
}
