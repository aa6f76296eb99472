use neuron_runtime::methods::Rk4;
use neuron_runtime::models::*;
use neuron_runtime::stepping::Neuron;
use neuron_runtime::units::{Voltage, kelvin, mV, ms, nA, nS};
use neuron_runtime::{NeuronModel, Readable};

use super::{logistic, rk4};

/// Checks `v` against the first entry of a state that `next` advances, and counts the spikes.
#[track_caller]
fn follow<M: NeuronModel, const N: usize>(
    cell: &mut Neuron<M>,
    v: impl Readable<M, Voltage>,
    [h, duration, tolerance]: [f64; 3],
    mut state: [f64; N],
    mut next: impl FnMut([f64; N]) -> [f64; N],
) -> usize {
    let mut spikes = 0;
    for step in 0..(duration / h).round() as usize {
        spikes += usize::from(cell.step(h * ms).unwrap());
        state = next(state);
        let (ours, theirs) = (cell.get(v).value_in(mV), state[0]);
        assert!(
            (ours - theirs).abs() < tolerance,
            "step {step}: {ours} against {theirs}"
        );
    }
    spikes
}

/// A neuron with a constant current, in nA.
macro_rules! driven {
    ($name:ident, $model:expr, $current:expr) => {{
        let mut cell = Neuron::new($model).unwrap();
        cell.set($name::I_ext, $current * nA).unwrap();
        cell
    }};
}

#[test]
fn hodgkin_huxley() {
    // The paper's own variable, the depolarisation from rest.
    let rates = |u: f64| {
        [
            [
                0.1 * (25.0 - u) / (((25.0 - u) / 10.0).exp() - 1.0),
                4.0 * (-u / 18.0).exp(),
            ],
            [
                0.07 * (-u / 20.0).exp(),
                1.0 / (((30.0 - u) / 10.0).exp() + 1.0),
            ],
            [
                0.01 * (10.0 - u) / (((10.0 - u) / 10.0).exp() - 1.0),
                0.125 * (-u / 80.0).exp(),
            ],
        ]
    };
    let rate = |[v, m, h, n]: [f64; 4]| {
        let (u, gate) = (v + 65.0, |[a, b]: [f64; 2], x: f64| a * (1.0 - x) - b * x);
        let ionic = 120.0 * m.powi(3) * h * (u - 115.0)
            + 36.0 * n.powi(4) * (u + 12.0)
            + 0.3 * (u - 10.613);
        let [of_m, of_h, of_n] = rates(u);
        [10.0 - ionic, gate(of_m, m), gate(of_h, h), gate(of_n, n)]
    };
    let [m, h, n] = rates(0.0).map(|[a, b]| a / (a + b));
    let mut cell = driven!(HodgkinHuxley, HodgkinHuxley::<Rk4>::default(), 10.0);
    let spikes = follow(
        &mut cell,
        HodgkinHuxley::v,
        [0.02, 100.0, 1e-6],
        [-65.0, m, h, n],
        |x| rk4(x, 0.02, rate),
    );
    assert_eq!(spikes, 7, "about 68 Hz at 10 µA/cm²");
}

#[test]
fn vavoulis_interneurons() {
    type Cell = Vavoulis<Rk4>;
    let bell = |v: f64, peak: f64, width: f64| (-((peak - v) / width).powi(2)).exp();
    // The soma's current, and the steady state and time constant of `p` and of `q`.
    let soma = |kind, v: f64, va: f64, p: f64, q: f64| match kind {
        "N1M" => (
            200.0 * p.powi(3) * (v + 30.0),
            [logistic(v, -38.8, 10.0), 250.0],
            [0.0, 1.0],
        ),
        "N2v" => (
            2.0 * p.powi(3) * q * (v - 55.0),
            [
                logistic(v, -51.0, 10.3),
                28.3 + 44.1 * bell(va, -11.8, 26.6),
            ],
            [
                logistic(v, -45.0, -3.0),
                187.6 + 637.7 * bell(va, -9.5, 23.3),
            ],
        ),
        "N3t" => (
            3.27 * p.powi(3) * q * (v - 80.0),
            [logistic(v, -61.6, 5.6), 4.0],
            [logistic(v, -73.2, -5.1), 400.0],
        ),
        _ => (0.0, [0.0, 1.0], [0.0, 1.0]),
    };
    for (kind, model) in [
        ("N1M", Cell::default()),
        ("N2v", Cell::n2v()),
        ("N3t", Cell::n3t()),
        ("SO", Cell::so()),
    ] {
        let [g_soma, g_axon] = if kind == "N2v" {
            [0.55, 0.06]
        } else {
            [8.0; 2]
        };
        let rate = |[v, va, p, q, h, n]: [f64; 6]| {
            let (slow, of_p, of_q) = soma(kind, v, va, p, q);
            let fast = 350.0 * logistic(va, -34.6, 9.6).powi(3) * h * (va - 55.0)
                + 90.0 * n.powi(4) * (va + 90.0);
            [
                (15.0 - (v + 67.0) - slow - g_soma * (v - va)) / 10.0,
                (-(va + 67.0) - fast - g_axon * (va - v)) / 10.0,
                (of_p[0] - p) / of_p[1],
                (of_q[0] - q) / of_q[1],
                (logistic(va, -55.2, -7.1) - h) / (1.1 + 7.2 * bell(va, -61.3, 22.7)),
                (logistic(va, -30.0, 17.4) - n) / (1.1 + 4.6 * bell(va, -61.0, 54.3)),
            ]
        };
        let (_, [p, _], [q, _]) = soma(kind, -65.0, -65.0, 0.0, 0.0);
        let start = [
            -65.0,
            -65.0,
            p,
            q,
            logistic(-65.0, -55.2, -7.1),
            logistic(-65.0, -30.0, 17.4),
        ];
        let mut cell = driven!(Cell, model, 15.0);
        let spikes = follow(&mut cell, Cell::v, [0.05, 400.0, 1e-6], start, |x| {
            rk4(x, 0.05, rate)
        });
        assert!(spikes > 0, "{kind} is silent");
    }
}

#[test]
fn vavoulis_giant_cell_at_two_temperatures() {
    // Half point, slope, time constant and asymmetry of h, r, a, b, n, e and f.
    const GATES: [[f64; 4]; 7] = [
        [-56.43, -8.41, 778.82, 0.03],
        [-47.03, 20.55, 4.01, 1.0],
        [-36.37, 8.72, 13.28, 0.39],
        [-83.0, -6.2, 226.75, 0.83],
        [-59.43, 34.79, 14.52, 0.18],
        [-14.25, 6.96, 3.81, 0.84],
        [-21.44, -5.78, 34.68, 0.97],
    ];
    for warming in [0.0, 5.0] {
        let rate = |x: [f64; 8]| {
            let [v, h, r, a, b, n, e, f] = x;
            let sodium = 1.68 * logistic(v, -35.2, 9.66).powi(3) * h + 0.44 * r.powi(3);
            let potassium = 18.82 * a.powi(4) * b + 1.2 * n.powi(4);
            let calcium = 0.01 * logistic(v, -41.35, 5.05).powi(3) * logistic(v, -64.13, -4.03)
                + 1.03 * e.powi(3) * f;
            let ionic = sodium * (v - 55.0) + potassium * (v + 90.0) + calcium * (v - 80.0);
            let speed = 3f64.powf(warming / 10.0);
            let mut rates = [(0.2 / speed - ionic) / (1.0 + 0.02 * warming); 8];
            for (i, [half, slope, tau, delta]) in (1..).zip(GATES) {
                let steady = logistic(v, half, slope);
                rates[i] = (steady - x[i]) / (tau * steady * (delta * (half - v) / slope).exp());
            }
            rates.map(|rate| rate * speed)
        };
        let start = std::array::from_fn(|i| {
            if i == 0 {
                -60.0
            } else {
                logistic(-60.0, GATES[i - 1][0], GATES[i - 1][1])
            }
        });
        let model = VavoulisCgc::<Rk4>::default()
            .warming(warming * kelvin)
            .gamma(0.02 / kelvin);
        let mut cell = driven!(VavoulisCgc, model, 0.2);
        let spikes = follow(&mut cell, VavoulisCgc::v, [0.01, 300.0, 1e-5], start, |x| {
            rk4(x, 0.01, rate)
        });
        assert!(spikes >= 2, "{spikes} spikes at {warming} K");
    }
}

#[test]
fn vavoulis_giant_cell_ignores_warming_where_a_q10_is_zero() {
    let potential = |model: VavoulisCgc<Rk4>| {
        let mut cell = driven!(VavoulisCgc, model, 0.2);
        for _ in 0..2000 {
            cell.step(0.01 * ms).unwrap();
        }
        cell.get(VavoulisCgc::v)
    };
    let cool = VavoulisCgc::default();
    let warm = cool.warming(5.0 * kelvin);
    assert_eq!(potential(warm.q10(0.0)), potential(cool));
    assert_eq!(potential(warm.q10(-1.0)), potential(cool));
    assert_eq!(potential(warm.q10_A(0.0)), potential(warm.q10_A(1.0)));
    assert_ne!(potential(warm.q10_A(0.0)), potential(warm));
}

#[test]
fn izhikevich() {
    let next = |x| match rk4(x, 0.1, |[v, u]| {
        [
            0.04 * v * v + 5.0 * v + 140.0 - u + 10.0,
            0.02 * (0.2 * v - u),
        ]
    }) {
        [v, u] if v >= 30.0 => [-65.0, u + 8.0],
        below => below,
    };
    let mut cell = driven!(Izhikevich, Izhikevich::<Rk4>::default(), 10.0);
    assert_eq!(
        follow(
            &mut cell,
            Izhikevich::v,
            [0.1, 200.0, 1e-6],
            [-65.0, -13.0],
            next
        ),
        5
    );
}

#[test]
fn adex() {
    let next = |[v, w, exc, inh]: [f64; 4]| {
        let current = 30.0 * (-70.6 - v + 2.0 * ((v + 50.4) / 2.0).exp()) - w + 1000.0
            - exc * v
            - inh * (v + 80.0);
        let (v, w) = (
            v + 0.1 * current / 281.0,
            w + 0.1 * (4.0 * (v + 70.6) - w) / 144.0,
        );
        let [v, w] = if v > -40.4 { [-70.6, w + 80.5] } else { [v, w] };
        [v, w, exc * 0.98, inh * 0.99]
    };
    let mut cell = driven!(AdEx, AdEx::default(), 1.0);
    cell.set(AdEx::g_exc, 5.0 * nS).unwrap();
    cell.set(AdEx::g_inh, 9.0 * nS).unwrap();
    assert!(
        follow(
            &mut cell,
            AdEx::v,
            [0.1, 200.0, 1e-6],
            [-70.6, 0.0, 5.0, 9.0],
            next
        ) > 4
    );
}

#[test]
fn leaky_integrate_and_fire() {
    // The last entry counts down the steps of the refractory period.
    let fire = |old: [f64; 4], [v, exc, inh, _]: [f64; 4]| match old[3] {
        wait if wait > 0.0 => [old[0], exc, inh, wait - 1.0],
        _ if v > -50.0 => [-60.0, exc, inh, 49.0],
        _ => [v, exc, inh, 0.0],
    };
    let rate = |[v, exc, inh, _]: [f64; 4]| {
        [
            (10.0 * (-60.0 - v) + 200.0 + exc + inh) / 200.0,
            -exc / 5.0,
            -inh / 10.0,
            0.0,
        ]
    };
    let mut cell = driven!(LifCurrent, LifCurrent::default(), 0.2);
    cell.set(LifCurrent::I_exc, 0.3 * nA).unwrap();
    cell.set(LifCurrent::I_inh, -0.1 * nA).unwrap();
    let start = [-60.0, 300.0, -100.0, 0.0];
    assert_eq!(
        follow(&mut cell, LifCurrent::v, [0.1, 100.0, 1e-6], start, |x| {
            fire(x, rk4(x, 0.1, rate))
        }),
        5
    );

    // Its method holds the conductances over a step.
    let next = |x: [f64; 4]| {
        let rate =
            |[v]: [f64; 1]| [(10.0 * (-60.0 - v) + 200.0 - x[1] * v - x[2] * (v + 80.0)) / 200.0];
        fire(
            x,
            [
                rk4([x[0]], 0.1, rate)[0],
                x[1] * (-0.02f64).exp(),
                x[2] * (-0.01f64).exp(),
                0.0,
            ],
        )
    };
    let mut cell = driven!(LifConductance, LifConductance::default(), 0.2);
    cell.set(LifConductance::g_exc, 5.0 * nS).unwrap();
    cell.set(LifConductance::g_inh, 9.0 * nS).unwrap();
    assert_eq!(
        follow(
            &mut cell,
            LifConductance::v,
            [0.1, 100.0, 1e-6],
            [-60.0, 5.0, 9.0, 0.0],
            next
        ),
        5
    );
}

#[test]
fn oscillators() {
    const RUN: [f64; 3] = [0.05, 500.0, 1e-6];
    let rate = |[x, y, z]: [f64; 3]| {
        [
            y - x.powi(3) + 3.0 * x * x - z + 3.1,
            1.0 - 5.0 * x * x - y,
            0.0021 * (4.0 * (x + 1.6) - z),
        ]
    };
    let mut cell = driven!(HindmarshRose, HindmarshRose::<Rk4>::default(), 0.1);
    assert!(
        follow(&mut cell, HindmarshRose::v, RUN, [-1.6, -11.8, 3.0], |x| {
            rk4(x, 0.05, rate)
        }) > 5
    );

    let rate = |[x, f]: [f64; 2]| [1.1 - x - 2.5 * f, (x.max(0.0) - f) / 12.0];
    let mut cell = driven!(Matsuoka, Matsuoka::<Rk4>::default(), 0.1);
    assert_eq!(
        follow(&mut cell, Matsuoka::v, RUN, [0.0; 2], |x| rk4(
            x, 0.05, rate
        )),
        1
    );

    let rate = |[v, q]: [f64; 2]| [-(v - (2.0 * v).tanh() + q - 0.1), (2.0 * v - q) / 20.0];
    let mut cell = driven!(RowatSelverston, RowatSelverston::<Rk4>::default(), 0.1);
    assert!(
        follow(&mut cell, RowatSelverston::v, RUN, [-0.1, 0.0], |x| rk4(
            x, 0.05, rate
        )) > 5
    );

    let rate = |[x, y]: [f64; 2]| {
        [
            -4.0 * (x - 1.0).powi(2) * x - y + 0.1,
            0.1 * (x - 2.0 / 3.0),
        ]
    };
    let mut cell = driven!(SimpleOscillator, SimpleOscillator::<Rk4>::default(), 0.1);
    assert!(
        follow(&mut cell, SimpleOscillator::v, RUN, [0.0; 2], |x| rk4(
            x, 0.05, rate
        )) > 5
    );
}

fn rulkov(alpha: f64, x: f64, y: f64) -> f64 {
    match x {
        ..=0.0 => alpha / (1.0 - x) + y,
        _ if x < alpha + y => alpha + y,
        _ => -1.0,
    }
}

#[test]
fn maps() {
    const RUN: [f64; 3] = [1.0, 1000.0, 1e-6];
    let next = |[x, y]: [f64; 2]| {
        [
            rulkov(6.0, x, y + 0.05),
            y - 0.001 * (x + 1.0) + 0.001 * (-0.1 + 0.05),
        ]
    };
    assert!(
        follow(
            &mut driven!(RulkovMap, RulkovMap::default(), 0.05),
            RulkovMap::v,
            RUN,
            [-1.0, -4.0],
            next
        ) > 10
    );

    let next = |[x, y, z]: [f64; 3]| {
        let x = rulkov(6.0, x, y + 0.05);
        [
            x,
            y + 0.001 * (-(x + 1.0) - 0.1 + 0.05) + f64::from(x <= -1.1) * z,
            0.99 * z + 1e-5 * 0.05,
        ]
    };
    assert!(
        follow(
            &mut driven!(FerdoMap, FerdoMap::default(), 0.05),
            FerdoMap::v,
            RUN,
            [-1.0, -4.0, 0.0],
            next
        ) > 10
    );
}

#[test]
fn a_pulse_switches_the_bistable_map_on() {
    let next = |input: f64| {
        move |[x, y, sigma]: [f64; 3]| {
            [
                rulkov(3.0, x, y + input),
                y + 0.001 * (-(x + 1.0) + sigma + input),
                0.6 * ((2.0 * sigma).tanh() + input),
            ]
        }
    };
    let (mut cell, mut state) = (
        Neuron::new(BistableRulkovMap::default()).unwrap(),
        [-1.0, -2.5, -0.6],
    );
    let spikes = [(0.0, 2000.0), (1.0, 3.0), (0.0, 3000.0)].map(|(input, steps)| {
        cell.set(BistableRulkovMap::I_ext, input * nA).unwrap();
        follow(
            &mut cell,
            BistableRulkovMap::v,
            [1.0, steps, 1e-6],
            state,
            |x| {
                state = next(input)(x);
                state
            },
        )
    });
    assert!(spikes[0] == 0 && spikes[2] > 10, "{spikes:?}");
}
