//! Two Hodgkin-Huxley neurons with a gap junction, stepped by hand with RK4, against a plain loop
//! that does the same with `f64::exp`, and against stepping by name.
//! Run it with `cargo bench --bench hand_stepping`.

use std::hint::black_box;
use std::time::Instant;

use neuron_runtime::Error;
use neuron_runtime::by_name::{AnyModel, ModelText};
use neuron_runtime::methods::Rk4;
use neuron_runtime::models::{Electrical, HodgkinHuxley};
use neuron_runtime::stepping::{AnyNeuron, AnySynapse, Neuron, Synapse};
use neuron_runtime::units::{mV, ms, nA, uS};

type Hh = HodgkinHuxley<Rk4>;

/// In ms, nA and µS.
const DT: f64 = 0.01;
const CURRENTS: [f64; 2] = [10.0, 12.0];
const COUPLING: f64 = 0.1;

const ROUNDS: usize = 2000;
const STEPS_IN_A_ROUND: usize = 500;

/// The slopes of `[v, m, h, n]`, as one would write them by hand.
fn slopes([v, m, h, n]: [f64; 4], current: f64) -> [f64; 4] {
    let alpha_m = 0.1 * (v + 40.0) / (1.0 - (-(v + 40.0) / 10.0).exp());
    let beta_m = 4.0 * (-(v + 65.0) / 18.0).exp();
    let alpha_h = 0.07 * (-(v + 65.0) / 20.0).exp();
    let beta_h = 1.0 / (1.0 + (-(v + 35.0) / 10.0).exp());
    let alpha_n = 0.01 * (v + 55.0) / (1.0 - (-(v + 55.0) / 10.0).exp());
    let beta_n = 0.125 * (-(v + 65.0) / 80.0).exp();
    [
        current
            - 120.0 * m * m * m * h * (v - 50.0)
            - 36.0 * (n * n) * (n * n) * (v + 77.0)
            - 0.3 * (v + 54.387),
        alpha_m * (1.0 - m) - beta_m * m,
        alpha_h * (1.0 - h) - beta_h * h,
        alpha_n * (1.0 - n) - beta_n * n,
    ]
}

fn rk4(x: [f64; 4], current: f64) -> [f64; 4] {
    let along = |k: [f64; 4], h: f64| std::array::from_fn(|i| x[i] + h * k[i]);
    let k1 = slopes(x, current);
    let k2 = slopes(along(k1, DT / 2.0), current);
    let k3 = slopes(along(k2, DT / 2.0), current);
    let k4 = slopes(along(k3, DT), current);
    along(
        std::array::from_fn(|i| k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]),
        DT / 6.0,
    )
}

/// The equations of `slopes`, for the interpreter.
fn squid_from_text() -> Result<AnyModel, Error> {
    let equations = "
        dv/dt = (I_ext + I_syn - 120*uS*m**3*h*(v - 50*mV) - 36*uS*n**4*(v + 77*mV) - 0.3*uS*(v + 54.387*mV))/nF : volt
        dm/dt = ((1 - m)/exprel(-(v/mV + 40)/10) - 4*exp(-(v/mV + 65)/18)*m)/ms : 1
        dh/dt = (0.07*exp(-(v/mV + 65)/20)*(1 - h) - h/(1 + exp(-(v/mV + 35)/10)))/ms : 1
        dn/dt = (0.1*(1 - n)/exprel(-(v/mV + 55)/10) - 0.125*exp(-(v/mV + 65)/80)*n)/ms : 1
        I_ext : amp
        I_syn : amp";
    ModelText::neuron("Squid")
        .field("equations", equations)
        .field("initial", "v = -65*mV; m = 0.053; h = 0.596; n = 0.318")
        .field("method", "rk4")
        .compile()
}

/// The same three neurons and gap junction as the typed ones, used by name.
struct ByName {
    pair: [AnyNeuron; 2],
    gap: AnySynapse,
    lone: AnyNeuron,
    /// For the pair and for the lone neuron: one step in a call, and then a round in a call.
    times: [Times; 4],
}

impl ByName {
    fn new(neuron: &AnyModel, synapse: &AnyModel) -> Result<Self, Error> {
        let driven = |current: f64| {
            let mut cell = AnyNeuron::new(neuron)?;
            cell.set("I_ext", current * nA).map(|()| cell)
        };
        let pair = [driven(CURRENTS[0])?, driven(CURRENTS[1])?];
        Ok(Self {
            gap: AnySynapse::new(synapse, &pair[0], &pair[1])?,
            pair,
            lone: driven(CURRENTS[0])?,
            times: Default::default(),
        })
    }

    fn measure(&mut self) {
        let ([a, b], gap, lone) = (&mut self.pair, &mut self.gap, &mut self.lone);
        let [pair_singly, lone_singly, pair_at_once, lone_at_once] = &mut self.times;
        pair_singly.measure(|| {
            let outcome = gap.step(a, b, DT * ms).and_then(|()| b.get("v"));
            outcome.expect("the state stays finite")
        });
        lone_singly.measure(|| {
            let outcome = (lone.add_input("I_syn", 1.0 * nA))
                .and_then(|()| lone.step(DT * ms))
                .and_then(|_| lone.get("v"));
            outcome.expect("the state stays finite")
        });
        pair_at_once.measure_one_call(|count| gap.steps(a, b, DT * ms, count).map(drop));
        lone_at_once.measure_one_call(|count| lone.steps(DT * ms, count).map(drop));
    }

    fn report(self, name: &str) {
        let rows = [
            "a pair",
            "one neuron with input",
            "a pair, `steps`",
            "one neuron, `steps`",
        ];
        for (times, row) in self.times.into_iter().zip(rows) {
            times.report(&format!("{name}, {row}"));
        }
    }
}

/// Times of a step, in ns.
#[derive(Default)]
struct Times {
    /// The mean of each round, which reads the clock only at its ends.
    in_a_loop: Vec<f64>,
    /// Single steps, each with one reading of the clock.
    single: Vec<f64>,
}

impl Times {
    fn measure(&mut self, mut step: impl FnMut() -> f64) {
        let start = Instant::now();
        for _ in 0..STEPS_IN_A_ROUND {
            black_box(step());
        }
        self.in_a_loop
            .push(start.elapsed().as_secs_f64() * 1e9 / STEPS_IN_A_ROUND as f64);
        for _ in 0..STEPS_IN_A_ROUND {
            let start = Instant::now();
            black_box(step());
            self.single.push(start.elapsed().as_secs_f64() * 1e9);
        }
    }

    /// Times a call that takes all the steps of a round.
    fn measure_one_call(&mut self, steps: impl FnOnce(u64) -> Result<(), Error>) {
        let start = Instant::now();
        steps(STEPS_IN_A_ROUND as u64).expect("the state stays finite");
        self.in_a_loop
            .push(start.elapsed().as_secs_f64() * 1e9 / STEPS_IN_A_ROUND as f64);
    }

    /// Prints a row, and gives the median in a loop.
    fn report(mut self, name: &str) -> f64 {
        let quantile = |times: &mut Vec<f64>, share: f64| {
            times.sort_by(f64::total_cmp);
            times[(times.len() as f64 * share) as usize]
        };
        let in_a_loop = quantile(&mut self.in_a_loop, 0.5);
        print!("{name:<36}{in_a_loop:>10.1}");
        if !self.single.is_empty() {
            let [median, tail] = [0.5, 0.999].map(|share| quantile(&mut self.single, share));
            print!("{median:>10.0}{tail:>10.0}");
        }
        println!();
        in_a_loop
    }
}

fn main() -> Result<(), Error> {
    let [mut a, mut b, mut lone] =
        [(); 3].map(|()| Neuron::new(Hh::default()).expect("the defaults work"));
    a.set(Hh::I_ext, CURRENTS[0] * nA)?;
    b.set(Hh::I_ext, CURRENTS[1] * nA)?;
    lone.set(Hh::I_ext, CURRENTS[0] * nA)?;
    let model = Electrical::new(Hh::v, Hh::I_syn, Hh::v, Hh::I_syn).g(COUPLING * uS);
    let mut gap = Synapse::new(model, &a, &b)?;
    let mut plain = [[-65.0, a.get(Hh::m), a.get(Hh::h), a.get(Hh::n)]; 2];
    let any_gap = AnyModel::of_synapse(model);
    let mut compiled = ByName::new(&AnyModel::of(Hh::default()), &any_gap)?;
    let mut interpreted = ByName::new(&squid_from_text()?, &any_gap)?;

    // They take turns, so that all meet the same load on the machine.
    let [mut theirs, mut ours, mut alone, mut clock] = std::array::from_fn(|_| Times::default());
    for round in 0..ROUNDS {
        theirs.measure(|| {
            let current = COUPLING * (plain[1][0] - plain[0][0]);
            plain = [
                rk4(plain[0], CURRENTS[0] + current),
                rk4(plain[1], CURRENTS[1] - current),
            ];
            plain[1][0]
        });
        ours.measure(|| {
            gap.step(&mut a, &mut b, DT * ms)
                .expect("the state stays finite");
            b.get(Hh::v).to_si()
        });
        alone.measure(|| lone.step(DT * ms).expect("the state stays finite").into());
        clock.measure(|| 0.0);
        compiled.measure();
        // The interpreter would otherwise take most of the time.
        if round % 20 == 0 {
            interpreted.measure();
        }
    }
    let difference = (b.get(Hh::v).value_in(mV) - plain[1][0]).abs();
    assert!(difference < 1e-3, "the two ways end {difference} mV apart");

    println!(
        "{:<36}{:>10}{:>10}{:>10}",
        "ns a step", "in a loop", "median", "99.9%"
    );
    let ratio = theirs.report("plain loop, a pair") / ours.report("by hand, a pair");
    alone.report("by hand, one neuron");
    compiled.report("by name");
    interpreted.report("from text");
    clock.report("the clock alone");
    println!(
        "the pair is {ratio:.2} times as fast as the plain loop, and ends within {difference:.0e} mV of it"
    );
    Ok(())
}
