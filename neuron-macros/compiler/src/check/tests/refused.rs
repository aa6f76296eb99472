//! Each mistake gives exactly one message, which names it.

use crate::model::ModelKind;
use crate::testing::try_model;

pub(super) fn messages(kind: ModelKind, fields: &str) -> Vec<String> {
    let Err(errors) = try_model(kind, fields) else {
        return Vec::new();
    };
    errors.iter().map(ToString::to_string).collect()
}

/// Takes lines of `fields => part of the message`.
fn assert_refused(kind: ModelKind, cases: &str) {
    let mut wrong = Vec::new();
    for case in cases.trim().lines() {
        let (fields, expected) = case.split_once(" => ").unwrap();
        let found = messages(kind, fields);
        if !matches!(&found[..], [only] if only.contains(expected)) {
            wrong.push(format!("{case}\n    gave {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn syntax() {
    assert_refused(
        ModelKind::Neuron,
        r#"
        equation: { v : volt; }, threshold: v > mV, => unknown field `equation`; did you mean `equations`?
        model: "v : volt", threshold: v > mV, => Brian2's `model` is `equations:` here
        colour: 1, => unknown field `colour`; expected one of
        namespace: { tau = ms; }, => its names go in `parameters:`
        dt: 1*ms, => a network has one `dt`
        N: 10, => given to `Network::add`
        parameters: { tau = 10*ms, rest = 1*mV }, => expected `;`, found `,`
        method: rk4, method: rk2 => `method` is given twice
        equations: { v : volt; } threshold: v > mV, => expected `,`
        equations: { v : volt dw/dt = v/mV/ms : 1; }, threshold: w > 1, => expected `;`
        equations: { v : volt, w : 1; }, threshold: w > 1, => found `,`
        equations: "dv/dt = -v/ms +\nw = v : 1", threshold: w > v, => expected an expression
        equations: "dv/dt = (1 - v/ms : 1\nw : 1", threshold: w > v, => never closed
        equations: { d2v/dt2 = 1 : 1; } => of first order
        equations: { f(v) = v : 1; } => functions go in `functions:`
        equations: { v :; } => expected a unit
        equations: { #[cfg(test)] v : 1; } => doc comments
        parameters: { tau = 10ms; }, refractory: tau, => `10*ms`
        parameters: "a = 2 − 1" => U+2212
        parameters: "a = np.exp(1)" => no methods or modules
        parameters: { a = 1e999; } => too large
        threshold: 0 < t < 1, => cannot be chained
        threshold: "(i > 1) & (i < 3)" => write `and`
        threshold: "" => expected an expression
        threshold: true, reset: v = 0, => expected a block
        events: { a: { statements: {} } } => `condition` is missing
        tables: { a(i) : 1; }, threshold: a(t) > 1, => `a(t)` or `a(t, i)`
        functions: { f(x : 1) = rust(1 + 2) : 1; }, threshold: f(1) > 1, => path of a Rust function
        include: Sodium => list of up to 32 blocks
    "#,
    );
}

#[test]
fn names() {
    assert_refused(
        ModelKind::Neuron,
        r#"
        parameters: { tau = ms; }, equations: { dv/dt = -v/tua : 1; } => unknown name `tua`; did you mean `tau`?
        equations: { v : volt; }, threshold: v > 1*mv, => did you mean `mV`?
        equations: { v : vlot; a = v + 1 : 1; }, threshold: v > 1, => unknown unit `vlot`; did you mean `volt`?
        equations: { b : bool; } => did you mean `boolean`?
        equations: { v : mV; }, threshold: v > mV, => write `volt`
        equations: { v : 2*volt; } => `2` is not a unit
        threshold: epx(1) > 1, => unknown function `epx`; did you mean `exp`?
        threshold: rand < 1, => needs brackets
        threshold: not_refractory, => only with `refractory:`
        equations: { dv/dt = -v/ms : volt; v : volt; } => `v` is defined twice
        equations: { a = b + 1 : 1; b = 2*a : 1; c = a*mV : volt; } => cycle: a -> b -> a
        functions: { f(x : 1) = f(x) : 1; } => cycle: f -> f
        parameters: { N = 3; } => built-in meaning
        equations: { xi_1 : 1; } => built-in meaning
        equations: { _v : 1; } => start with `_`
        tables: { a(t) : 1; }, threshold: a > 1, => as in `a(t)`
        parameters: { g = 2; }, threshold: g(t/ms) > 1, => `g*(...)`
        equations: { dv/dt = 1/ms : 1 (unless refactory); } => unknown flag `unless refactory`; did you mean
        equations: { dv/dt = 1/ms : 1 (constant); } => only for variables without an equation
        equations: { dv/dt = 1/ms : 1 (event-driven); } => only for a synapse's
        method: rk3 => did you mean `rk2`?
        equations: { n = substeps : integer; }, method: rk4 => only with `method: rkf45`
        method: [exact, linear] => listed twice
        method: [] => empty
    "#,
    );
}

#[test]
fn units_and_types() {
    assert_refused(
        ModelKind::Neuron,
        r#"
        equations: { dv/dt = -v : volt; } => the right side of dv/dt has unit volt, but must have volt/second
        equations: { dv/dt = (I - v)/ms : volt; I : amp; } => `I` has unit amp and `v` has unit volt
        equations: { v : volt; }, threshold: v > 0, => write `0*volt`
        equations: { v : volt; }, threshold: v + mV, => the threshold must be a condition
        equations: { v : volt; }, threshold: true, reset: { v = 5*ms; } => value for `v` has unit second
        equations: { v : volt; }, threshold: true, reset: { v *= mV; } => value for `v` has unit volt**2
        equations: { v : volt; }, threshold: true, reset: { a = v; a = 1; v = a; } => value for `a` has unit 1
        equations: { v : volt; x = exp(v) : 1; } => the argument `v` of `exp` has unit volt, but must have 1
        equations: { v : volt; x = v**i : volt; } => numbers and parameters
        equations: { v : volt; x = 2**v : 1; } => an exponent must have no unit
        equations: "x = t // ms : 1" => floor(a/b)
        equations: { x = clip(t, ms) : second; } => takes 3 arguments, not 2
        equations: { x = if i { 1 } else { 2 } : 1; } => must be a condition
        equations: { x = if i > 1 { ms } else { mV } : volt; } => `if` needs equal units
        equations: { dk/dt = 1/ms : integer; } => cannot be `integer`
        threshold: i > 1 and 3, => each side of `and`
        threshold: !i > 1, => the operand of `!`
        refractory: 5, => a time or a condition
        regularly: [{ every: 5, statements: {} }] => the interval has unit 1
        method: Own { x_new = x + f(x, t); } => `f(x, t)` has unit [x]*second**-1, but must have [x]
        method: Own { k = dt*f(x, t); } => must assign `x_new`
        method: Own { x_new = x + dt*f(x, t + dW**2); } => cannot depend on
        method: own { x_new = x; } => capital letter
    "#,
    );
}

#[test]
fn reads_and_writes() {
    assert_refused(
        ModelKind::Neuron,
        r#"
        reset: {} => needs a `threshold:`
        equations: { a : 1 (constant); }, threshold: true, reset: { a = 1; } => it is `(constant)`
        equations: { a : 1 (linked); }, initial: { a = 1; } => it is `(linked)`
        equations: { a : 1 (shared); }, threshold: true, reset: { a = 1; } => it is `(shared)`
        equations: { a = 1 : 1; }, initial: { a = 1; } => it is a subexpression
        parameters: { a = 1; }, initial: { a = 2; } => it is a parameter
        initial: { t = ms; } => the simulator sets it
        equations: { v : volt; }, threshold: true, reset: { V = mV; } => did you mean `v`?
        threshold: el > 1, => did you mean `e`? If not, define it in `equations:` or `parameters:`
        threshold: true, reset: { count += 1; } => unknown name `count`
        equations: { v : 1; a = 2*v : 1; s = a : 1 (shared); } => cannot use `v` (through `a`)
        equations: { s : 1 (shared); }, initial: { a = i; s = a; } => shared variable `s` cannot use `i`
        equations: { s : 1 (shared); }, initial: { a = rand(); s = a; } => cannot use `a`
        equations: { s : 1 (shared); v : 1; }, initial: { v = s; s = 1; } => must come before
        tables: { a(t) : 1; }, equations: { v : 1; }, initial: { v = a(t); } => before the first run
        parameters: { a = dt; } => only on numbers, units and other parameters
        parameters: { a = rand(); } => cannot use `rand`
        functions: { f() = v : 1; }, equations: { v : 1; } => pass that as an argument
        regularly: [{ every: t, statements: {} }] => changes during a run
        equations: { n = xi*sqrt(ms) : 1; }, threshold: n > 1, => cannot use `xi` (through `n`)
        equations: { dx/dt = xi/sqrt(ms) : 1; dy/dt = xi/sqrt(ms) : 1; } => `xi` is already used
        events: { a: { condition: true, }, a: { condition: true, } } => defined twice
    "#,
    );
}

#[test]
fn synapses() {
    assert_refused(
        ModelKind::Synapse,
        r#"
        threshold: true, => unknown field `threshold`
        on_pre: { v_post += mV; } => declare the target's variables in `post:`
        on_pre: "g_ampa += 0.3*nS" => `g_ampa`; define it in `equations:` or `parameters:`, or declare it in `post:`
        delay: 1*ms, => given to `Connect::delay`
        on_event: burst, => one of the `pathways:`
        on_pre: { v = mV; } => declare it in `post:`
        pre: { v : volt; }, on_pre: { v += mV; } => did you mean `v_pre`?
        post: { w : 1; }, equations: { w : 1; } => also names an entry of `post:`
        post: { v : 1; v : 1; } => `v_post` is defined twice
        post: { v : 1; }, initial: { v = 1; } => only the synapse's own
        equations: { x = delay/ms : 1; } => only with `on_pre:`
        equations: { delay : second; } => set on the projection
        post: { I : amp; }, equations: { I_post = nA : amp; } => flag this `(summed)`
        post: { I : amp; }, equations: { I = nA : amp (summed); } => `I_post = ...`
        post: { I : amp; }, equations: { I_post = mV : volt (summed); } => declared with unit amp, but summed with volt
        post: { n : boolean; }, equations: { n_post = True : boolean (summed); } => only numbers
        post: { I : 1; }, equations: { I_post = 1 : 1 (summed); I_post = 2 : 1 (summed); } => summed twice
        equations: { dx/dt = 1/ms : 1 (event-driven, clock-driven); } => exclude each other
        equations: { dx/dt = 1/ms : 1 (event-driven); dy/dt = x/ms : 1; } => up to date only at events
        equations: { dx/dt = y/ms : 1 (event-driven); dy/dt = 1/ms : 1; } => no exact solution
        equations: { dx/dt = xi/sqrt(ms) : 1 (event-driven); } => white noise
        equations: { dx/dt = 1/ms : 1 (linked); } => only for variables without
        pathways: { a: { side: left } } => `pre` or `post`
        pathways: { on_pre: { side: pre } } => already that of a pathway
    "#,
    );
}

#[test]
fn independent_mistakes_come_together() {
    let fields = "parameters: { a = 1 +; }, equations: { dv/dt = v : volt; w = a*b*c : 1 (sared); }, method: eular";
    assert_eq!(messages(ModelKind::Neuron, fields).len(), 6);
}
