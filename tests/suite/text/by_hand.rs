//! Stepping by hand and by name: the bits of the typed stepper and of a network, and the refusals.

use neuron_runtime::by_name::{AnyModel, AnyValue, ModelText};
use neuron_runtime::prelude::*;
use neuron_runtime::stepping::{AnyNeuron, AnySynapse, Circuit, Neuron, Synapse};
use neuron_runtime::units::*;
use neuron_runtime::{Error, ErrorKind};

use crate::heap;

neuron_model! {
    /// Noise, refractoriness, a shared value, regular statements and a custom event.
    struct Noisy {
        equations: "dv/dt = (level + I - v)/(5*ms) + 0.1*xi/sqrt(ms) : 1 (unless refractory)
                    I : 1
                    level : 1 (shared)
                    spikes : integer
                    rate = v**2 + 0.1 : 1",
        threshold: "v > 1",
        reset: "v = 0; spikes += 1",
        refractory: "2*ms",
        events: { full: { condition: "spikes >= 3", statements: "spikes = 0; v -= 0.5" } },
        regularly: [{ every: "5*ms", statements: "level = 1 + rand()" }],
    }
}

fn noisy_from_text() -> Result<AnyModel, Error> {
    let equations = "dv/dt = (level + I - v)/(5*ms) + 0.1*xi/sqrt(ms) : 1 (unless refractory)
                     I : 1
                     level : 1 (shared)
                     spikes : integer
                     rate = v**2 + 0.1 : 1";
    let full = [
        ("condition", "spikes >= 3"),
        ("statements", "spikes = 0; v -= 0.5"),
    ];
    ModelText::neuron("Noisy")
        .field("equations", equations)
        .field("threshold", "v > 1")
        .field("reset", "v = 0; spikes += 1")
        .field("refractory", "2*ms")
        .event("full", &full)
        .regularly("5*ms", "level = 1 + rand()")
        .compile()
}

neuron_model! {
    struct Leaky {
        parameters: "drive = 1.2; tau = 4*ms",
        equations: "dv/dt = (drive + I - v)/tau : 1 (unless refractory)
                    I : 1",
        threshold: "v > 1", reset: "v = 0", refractory: "1*ms",
    }
}

fn leaky_from_text() -> Result<AnyModel, Error> {
    ModelText::neuron("Leaky")
        .field("parameters", "drive = 1.2; tau = 4*ms")
        .field(
            "equations",
            "dv/dt = (drive + I - v)/tau : 1 (unless refractory)\nI : 1",
        )
        .field("threshold", "v > 1")
        .field("reset", "v = 0")
        .field("refractory", "1*ms")
        .compile()
}

synapse_model! {
    /// Both kinds of equation, a sum, and pathways on both sides.
    struct Plastic {
        pre: "rate : 1",
        post: "v : 1; I : 1",
        parameters: "gain = 0.2",
        equations: "ds/dt = (rate_pre - s)/(3*ms) : 1 (clock-driven)
                    dtrace/dt = -trace/(10*ms) : 1 (event-driven)
                    w : 1
                    current = w*s*(2 - v_post) : 1
                    I_post = current : 1 (summed)",
        initial: "w = rate_pre + 0.1*rand()",
        on_pre: "v_post += gain*rand(); trace += 1",
        on_post: "w += 0.01*trace",
    }
}

fn plastic_from_text() -> Result<AnyModel, Error> {
    let equations = "ds/dt = (rate_pre - s)/(3*ms) : 1 (clock-driven)
                     dtrace/dt = -trace/(10*ms) : 1 (event-driven)
                     w : 1
                     current = w*s*(2 - v_post) : 1
                     I_post = current : 1 (summed)";
    ModelText::synapse("Plastic")
        .field("pre", "rate : 1")
        .field("post", "v : 1; I : 1")
        .field("parameters", "gain = 0.2")
        .field("equations", equations)
        .field("initial", "w = rate_pre + 0.1*rand()")
        .field("on_pre", "v_post += gain*rand(); trace += 1")
        .field("on_post", "w += 0.01*trace")
        .compile()
}

fn plastic() -> Plastic<Noisy, Leaky> {
    Plastic::new(Noisy::rate, Leaky::v, Leaky::I)
}

fn gap_from_text() -> Result<AnyModel, Error> {
    ModelText::synapse("Gap")
        .field("pre", "v : 1")
        .field("post", "v : 1; I : 1")
        .field("equations", "I_post = 0.3*(v_pre - v_post) : 1 (summed)")
        .compile()
}

const SEED: u64 = 7;

/// `Noisy`, `Leaky` and `Plastic`: from the macros, from text, and with a macro's synapse alone.
fn model_sets() -> Result<[[AnyModel; 3]; 3], Error> {
    let synapse = AnyModel::of_synapse(plastic());
    Ok([
        [
            AnyModel::of(Noisy::default()),
            AnyModel::of(Leaky::default()),
            synapse.clone(),
        ],
        [noisy_from_text()?, leaky_from_text()?, plastic_from_text()?],
        [noisy_from_text()?, leaky_from_text()?, synapse],
    ])
}

fn is_fused() -> bool {
    neuron_runtime::__private::lanes::Isa::best().is_fused()
}

/// Steps a noisy neuron and two coupled ones, of which one sums the terms of two synapses.
fn compare_with_a_network<R: Real>([noisy, leaky, plastic]: &[AnyModel; 3]) -> Result<(), Error> {
    let (gap, faster) = (gap_from_text()?, leaky.parameter("drive", 1.5)?);
    let mut net = super::on_threads::<R>(1).seed(SEED).build()?.into_any();
    let (in_a, in_b, in_c) = (net.add(noisy, 1)?, net.add(leaky, 1)?, net.add(&faster, 1)?);
    let in_ab = net.connect(in_a, in_b, plastic, &Connect::all_to_all())?;
    net.connect(in_c, in_b, &gap, &Connect::all_to_all())?;
    net.set(in_c, "v", 0.3)?;

    let mut a = AnyNeuron::in_precision::<R>(noisy, Some(SEED))?;
    let mut b = AnyNeuron::in_precision::<R>(leaky, None)?;
    let mut c = AnyNeuron::in_precision::<R>(&faster, None)?;
    let mut ab = AnySynapse::with_seed(plastic, &a, &b, SEED)?;
    let mut cb = AnySynapse::new(&gap, &c, &b)?;
    c.set("v", 0.3)?;

    let mut events = [0; 3];
    for step in 0..1000 {
        net.run(0.1 * ms)?;
        let mut ours = [0.0; 5];
        let usage = heap::measure(|| {
            let outcome = Circuit::step(0.1 * ms, |circuit| {
                circuit.any_synapse(&mut ab, &mut a, &mut b);
                circuit.any_synapse(&mut cb, &mut c, &mut b);
                circuit.any_neuron(&mut a);
            });
            outcome.unwrap();
            let current = ab.read("current", &a, &b);
            ours =
                [a.get("rate"), b.get("v"), c.get("v"), ab.get("w"), current].map(Result::unwrap);
        });
        assert_eq!(usage.allocations, 0);
        let theirs = [
            net.read(in_a, "rate")?,
            net.read(in_b, "v")?,
            net.read(in_c, "v")?,
            net.read(in_ab, "w")?,
            net.read(in_ab, "current")?,
        ];
        assert_eq!(ours, theirs.map(|values| values[0]), "step {step}");
        for (count, happened) in events
            .iter_mut()
            .zip([a.spiked(), a.fired("full")?, b.spiked()])
        {
            *count += u32::from(happened);
        }
    }
    assert!(events.iter().all(|&count| count >= 2), "{events:?}");
    Ok(())
}

#[test]
fn a_circuit_has_the_bits_of_a_network_in_both_precisions() -> Result<(), Error> {
    for models in model_sets()?.iter().filter(|_| is_fused()) {
        compare_with_a_network::<f64>(models)?;
        compare_with_a_network::<f32>(models)?;
    }
    Ok(())
}

#[test]
fn many_steps_in_a_call_have_the_bits_of_the_typed_stepper() -> Result<(), Error> {
    for [noisy, leaky, synapse] in model_sets()?.iter().filter(|_| is_fused()) {
        let mut a = Neuron::with_seed(Noisy::default(), SEED)?;
        let mut b = Neuron::new(Leaky::default())?;
        let mut ab = Synapse::with_seed(plastic(), &a, &b, SEED)?;
        let (mut any_a, mut any_b) = (AnyNeuron::with_seed(noisy, SEED)?, AnyNeuron::new(leaky)?);
        let mut any_ab = AnySynapse::with_seed(synapse, &any_a, &any_b, SEED)?;

        for (dt, drive) in [(0.1 * ms, 1.1), (0.05 * ms, 1.4)] {
            a.set_shared(Noisy::level, drive)?;
            any_a.set_shared("level", drive)?;
            b.set_parameters(|model| model.drive(drive))?;
            any_b.set_parameters(&[("drive", drive.into())])?;
            b.add_input(Leaky::I, 3.0)?;
            any_b.add_input("I", 3.0)?;
            ab.set_parameters(|model| model.gain(drive / 10.0))?;
            any_ab.set_parameters(&[("gain", (drive / 10.0).into())])?;
            ab.set(Plastic::s, drive)?;
            any_ab.set("s", drive)?;

            let mut spikes = [0; 2];
            for _ in 0..600 {
                ab.step(&mut a, &mut b, dt)?;
                spikes = [
                    spikes[0] + u64::from(a.spiked()),
                    spikes[1] + u64::from(b.spiked()),
                ];
            }
            let mut counted = Ok([0; 2]);
            let usage = heap::measure(|| counted = any_ab.steps(&mut any_a, &mut any_b, dt, 600));
            assert_eq!((counted?, usage.allocations), (spikes, 0));
            assert!(spikes[0] > 0 && spikes[1] > 0);
            assert_eq!(any_ab.get("w")?, ab.get(Plastic::w));
            assert_eq!((any_b.get("v")?, any_b.time()), (b.get(Leaky::v), b.time()));
        }

        let spikes = (0..600).filter(|_| a.step(0.1 * ms).unwrap()).count();
        assert_eq!(any_a.steps(0.1 * ms, 600)?, spikes as u64);
        assert_eq!(any_a.get("rate")?, a.get(Noisy::rate));
    }
    Ok(())
}

#[test]
fn many_steps_in_f32_are_as_many_single_ones() -> Result<(), Error> {
    let [[noisy, leaky, synapse], ..] = &model_sets()?;
    let mut a = AnyNeuron::in_precision::<f32>(noisy, Some(SEED))?;
    let mut b = AnyNeuron::in_precision::<f32>(leaky, None)?;
    let mut ab = AnySynapse::with_seed(synapse, &a, &b, SEED)?;
    a.add_input("I", 0.1)?;
    let (mut other_a, mut other_b, mut other_ab) = (a.clone(), b.clone(), ab.clone());
    ab.steps(&mut a, &mut b, 0.1 * ms, 300)?;
    a.steps(0.1 * ms, 300)?;
    (0..300).try_for_each(|_| other_ab.step(&mut other_a, &mut other_b, 0.1 * ms))?;
    (0..300).try_for_each(|_| other_a.step(0.1 * ms).map(drop))?;
    assert_eq!(
        format!("{a:?} {b:?} {ab:?}"),
        format!("{other_a:?} {other_b:?} {other_ab:?}")
    );
    assert_eq!(a.get("I")?, 0.0);
    Ok(())
}

#[test]
fn a_synapse_from_text_joins_a_typed_neuron_and_one_from_text() -> Result<(), Error> {
    let mut a = Neuron::with_seed(Noisy::default(), SEED)?;
    let mut b = Neuron::new(Leaky::default())?;
    let mut ab = Synapse::with_seed(plastic(), &a, &b, SEED)?;
    let (mut other_a, mut any_b) = (a.clone(), AnyNeuron::new(&leaky_from_text()?)?);
    let mut any_ab = AnySynapse::with_seed(&plastic_from_text()?, &other_a, &any_b, SEED)?;
    for _ in 0..600 {
        Circuit::step(0.1 * ms, |circuit| {
            circuit.synapse(&mut ab, &mut a, &mut b);
            circuit.any_synapse(&mut any_ab, &mut other_a, &mut any_b);
        })?;
    }
    let (ours, typed) = (
        any_ab.read("current", &other_a, &any_b)?,
        ab.read(Plastic::current, &a, &b),
    );
    assert!(
        typed > 0.0 && (ours == typed || !is_fused()),
        "{ours} and {typed}"
    );
    Ok(())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn wrong_names_units_and_kinds_are_refused_and_change_nothing() -> Result<(), Error> {
    let mut cell = AnyNeuron::in_precision::<f32>(&noisy_from_text()?, Some(SEED))?;
    let before = format!("{cell:?}");
    assert_refused(cell.get("u"), "Noisy has no variable `u`; it has ");
    assert_refused(
        cell.fired("empty"),
        "no event `empty`; it has `spike`, `full`",
    );
    assert_refused(cell.set("v", 1.0 * mV), "is given a value in volt");
    assert_refused(cell.set("v", f64::NAN), "`v` is NaN");
    assert_refused(cell.set("v", 1e300), "too large for f32");
    assert_refused(cell.set("spikes", 0.5), "not a whole number");
    assert_refused(cell.set("rate", 1.0), "worked out when it is read");
    assert_refused(cell.set("level", 1.0), "a shared variable");
    assert_refused(cell.set_shared("v", 1.0), "not a shared variable");
    assert_refused(cell.add_input("v", 1.0), "use `set`");
    assert_refused(cell.steps(2.0 * ms, 10), "multiple of dt");
    assert_eq!(format!("{cell:?}"), before);

    let mut cell = AnyNeuron::new(&AnyModel::of(Leaky::default()))?;
    let mut untouched = cell.clone();
    let changes = [
        ("drive", AnyValue::from(9.0)),
        ("tau", (f64::NAN * ms).into()),
    ];
    assert_refused(cell.set_parameters(&changes), "`tau` of Leaky is NaN");
    assert_refused(cell.get("tau"), "is a parameter");
    cell.set_parameters(&[("tau", (4.0 * ms).into())])?;
    assert_eq!(cell.steps(0.1 * ms, 500)?, untouched.steps(0.1 * ms, 500)?);

    cell.set("v", 0.0)?;
    cell.set("I", f64::NEG_INFINITY)?;
    assert_eq!(
        cell.steps(0.1 * ms, 500).unwrap_err().kind(),
        ErrorKind::NotFinite
    );
    assert!(cell.time() < 52.0 * ms, "it stops at the step that fails");
    Ok(())
}

#[test]
fn models_and_neurons_that_do_not_fit_are_refused() -> Result<(), Error> {
    let (noisy, leaky, gap) = (noisy_from_text()?, leaky_from_text()?, gap_from_text()?);
    assert_refused(AnyNeuron::new(&noisy), "with_seed");
    assert_refused(AnyNeuron::new(&gap), "is a synapse model");

    let (mut a, mut b) = (AnyNeuron::new(&leaky)?, AnyNeuron::new(&leaky)?);
    let mut single = AnyNeuron::in_precision::<f32>(&leaky, None)?;
    let mut other = AnyNeuron::with_seed(&noisy, SEED)?;
    assert_refused(AnySynapse::new(&leaky, &a, &b), "is a neuron model");
    assert_refused(AnySynapse::new(&gap, &a, &single), "the same precision");
    assert_refused(
        AnySynapse::new(&gap.bind("I", "J")?, &a, &b),
        "no variable `J`",
    );
    assert_refused(
        AnySynapse::new(&gap.bind("I", "spikes")?, &a, &other),
        "an integer",
    );

    let mut synapse = AnySynapse::new(&gap, &a, &b)?;
    assert_refused(
        synapse.step(&mut a, &mut other, 0.1 * ms),
        "of another model",
    );
    assert_refused(
        synapse.steps(&mut single, &mut b, 0.1 * ms, 5),
        "made for one in f64",
    );
    assert_refused(synapse.read("v", &other, &b), "of another model");
    let mixed_up = Circuit::step(0.1 * ms, |circuit| {
        circuit.any_synapse(&mut synapse, &mut other, &mut b)
    });
    assert_refused(mixed_up, "this Noisy as its `pre` neuron");
    assert_eq!(b.time(), 0.0 * ms);
    synapse.step(&mut a, &mut b, 0.1 * ms)?;
    assert_eq!(b.time(), 0.1 * ms);
    Ok(())
}
