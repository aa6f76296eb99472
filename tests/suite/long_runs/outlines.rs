//! A checkpoint fits a network only if their models print alike, so that text can never change.

use std::fmt::Write;

use neuron_runtime::__private::Compiled;
use neuron_runtime::methods::Rk4;
use neuron_runtime::models::*;
use neuron_runtime::prelude::*;

neuron_model! {
    struct Everything {
        parameters: { tau = 1e1*ms; count = 3; flag = True; },
        tables: { signal(t) : mV; grid(t, i) : volt; },
        functions: {
            gate(v : volt, n : integer) = n/(1 + exp(-v/mV)) : 1;
            root(x : 1) = rust(f64::cbrt) : 1;
        },
        equations: "dv/dt = -(v - signal(t))/tau + v*xi_a*tau**-0.5 : volt (unless refractory)
                    x(t + dt) = (x + 1) % 7 - (k // 2 - -x)**2**3 : 1
                    k : integer
                    on : boolean
                    c : siemens/meter**2 (constant)
                    s : hertz (shared)
                    seen : volt (linked)
                    held = rand() + root(x) : 1 (constant over dt)
                    both = not (on or flag) and grid(t, i) != seen : boolean",
        initial: { k = int(gate(v, count)); },
        threshold: v >= 1*mV && !on,
        reset: { v = if on { 0*mV } else { -v }; k *= 2; },
        refractory: v > 0*mV,
        events: { low: { condition: v < -1*mV, statements: { on = true; }, }, },
        regularly: [{ every: 2*ms, statements: { s += 1*Hz; }, }],
    }
}

neuron_model! {
    struct Adapting {
        equations: { dv/dt = -v/ms : volt; },
        method: gsl,
        tolerances: { v = 1e-3*mV; },
        regularly: [{ every: 2*ms, condition: i < 3, statements: { v = 0*mV; }, }],
    }
}

neuron_model! { struct Singular { equations: { dv/dt = 1/ms : 1; }, } }
neuron_model! { struct Linear { equations: { dv/dt = -v/ms : 1; }, } }

synapse_model! {
    struct Joined {
        pre: { v : volt; },
        post: { v : volt; total : volt; },
        equations: {
            dx/dt = -x/ms : 1 (event-driven);
            dy/dt = -y/ms : 1 (clock-driven);
            total_post = y*(v_pre - v) : volt (summed);
        },
        on_pre: { moved = x*mV; v += moved; },
        on_post: { x -= 1; },
        pathways: { slow: { side: pre, event: low, statements: { y /= 2; }, }, },
        method: Midpoint { k = dt*f(x, t); x_new = x + dt*f(x + k/2, t + dt/2); },
    }
}

/// The part of a checkpoint's outline, and the defaults that programs rely on.
fn describe<M: Compiled>(text: &mut String) {
    let spec = M::SPEC;
    let mut defaults = vec![0.0; spec.parameters.len()];
    spec.resolve(&vec![None; defaults.len()], &mut defaults);
    let defaults: Vec<_> = defaults.iter().map(|it| format!("{it:.9e}")).collect();
    let (name, definition, method) = (spec.name, spec.definition, spec.method);
    writeln!(text, "# {name}\n{definition}method: {method}").unwrap();
    writeln!(text, "defaults: [{}]\n", defaults.join(" ")).unwrap();
}

#[test]
fn models_print_as_they_did_in_version_1() {
    type N = Linear;
    let mut text = String::new();
    macro_rules! describe {
        ($($model:ty),+) => { $(describe::<$model>(&mut text);)+ };
    }
    describe!(Everything, Singular, Linear, Joined<N, N>);
    describe!(
        HodgkinHuxley<Rk4>,
        Vavoulis<Rk4>,
        VavoulisCgc<Rk4>,
        Izhikevich<Rk4>,
        AdEx
    );
    describe!(
        LifCurrent,
        LifConductance,
        HindmarshRose<Rk4>,
        Matsuoka<Rk4>,
        RowatSelverston<Rk4>
    );
    describe!(
        SimpleOscillator<Rk4>,
        RulkovMap,
        BistableRulkovMap,
        FerdoMap
    );
    describe!(Electrical<N, N>, Direct<N, N>, Sigmoidal<N, N>, Stdp<N, N>, TsodyksMarkram<N, N>);
    describe!(ConductanceKick<N, N>, CurrentKick<N, N>, GradedChemical<N, N>, Linsker<N, N>);
    describe!(GradualActivation<N, N>, Diffusion<N, N>, StdpCurrent<N, N>);
    describe!(Adapting);

    // Models may be added to the fixture, but none of it may change.
    let pinned = include_str!("../../fixtures/outlines.txt");
    for (now, then) in text.lines().zip(pinned.lines()) {
        assert_eq!(now, then);
    }
    assert_eq!(text.lines().count(), pinned.lines().count());
}
