//! Any model of a network can come from text instead of a macro, and no bit changes.

use neuron_runtime::by_name::{AnyGroup, AnyPopulation};
use neuron_runtime::{Monitor, SpikeMonitor, StateMonitor};

use super::*;

/// Defines a model with a macro, and a function that makes it from the same strings.
macro_rules! twins {
    ($model:ident! $name:ident, $kind:ident $function:ident, $($field:ident: $text:tt,)+) => {
        $model! { struct $name { $($field: $text,)+ } }

        fn $function() -> Outcome<AnyModel> {
            ModelText::$kind(stringify!($name))$(.field(stringify!($field), $text))+.compile()
        }
    };
}

twins! {
    neuron_model! Cell, neuron cell,
    parameters: "tau = 10*ms; rest = -47*mV",
    equations: "dv/dt = (rest - v + g + gap + (other - v)/10)/tau + mV*xi/sqrt(tau) : volt (unless refractory)
                dg/dt = -g/(5*ms) : volt
                gap : volt
                other : volt (linked)
                ahead = v + g/3 : volt
                opening = 1/(1 + exp(-(v + 55*mV)/mV)) : 1",
    initial: "v = -60*mV + 10*mV*rand()",
    threshold: "v > -50*mV",
    reset: "v = -60*mV",
    refractory: "2*ms",
    method: "euler",
}
twins! {
    synapse_model! Plastic, synapse plastic,
    post: "g : volt",
    equations: "w : volt\ndtrace/dt = -trace/(20*ms) : 1 (event-driven)",
    initial: "w = 0.2*mV*rand()",
    on_pre: "g += w; trace += 1",
    on_post: "w = clip(w + 0.01*mV*trace, 0*mV, mV)",
}
twins! {
    synapse_model! Graded, synapse graded,
    pre: "opening : 1",
    post: "gap : volt",
    equations: "gap_post = 0.1*mV*opening_pre : volt (summed)",
}

/// Whether each of the two populations, the plastic and the graded synapses come from text.
type FromText = [bool; 4];
const MACROS: FromText = [false; 4];
const TEXT: FromText = [true; 4];
const MIXTURES: [FromText; 3] = [[true, false, true, false], [false, true, false, true], TEXT];

struct Rig<R: Real> {
    net: Network<R>,
    values: Vec<(AnyGroup, &'static str)>,
    spikes: Vec<Monitor<SpikeMonitor>>,
    traces: Vec<Monitor<StateMonitor>>,
}

fn add_cells<R: Real>(net: &mut Network<R>, from_text: bool) -> Outcome<AnyPopulation> {
    if from_text {
        return net.by_name_mut().add(&cell()?, 301);
    }
    let cells = net.add(Cell::default(), 301)?;
    net.any_population(cells)
}

fn synapse_models([.., plastic_text, graded_text]: FromText) -> Outcome<[AnyModel; 2]> {
    let of_macro = AnyModel::of_synapse(Plastic::<Cell, Cell>::new(Cell::g));
    let plastic = if plastic_text { plastic()? } else { of_macro };
    let of_macro = AnyModel::of_synapse(Graded::new(Cell::opening, Cell::gap));
    Ok([plastic, if graded_text { graded()? } else { of_macro }])
}

impl<R: Real> Rig<R> {
    /// Two populations, each with a link and two projections to the other.
    fn new(builder: NetworkBuilder<R>, from_text: FromText) -> Outcome<Self> {
        let mut typed = builder.build()?;
        let a = add_cells(&mut typed, from_text[0])?;
        let b = add_cells(&mut typed, from_text[1])?;
        let (net, [plastic, graded]) = (typed.by_name_mut(), synapse_models(from_text)?);
        let reversed: Vec<_> = (0..a.len()).rev().collect();
        net.link(a, "other", b, "ahead", &reversed)?;
        net.link(b, "other", a, "ahead", &reversed)?;
        let (mut values, mut spikes, mut traces) = (Vec::new(), Vec::new(), Vec::new());
        for (from, to) in [(a, b), (b, a)] {
            net.set(from.slice(7..50), "g", "opening*mV + (v - rest)/20")?;
            let rule = Connect::probability(0.05).delay_from("(1 + j % 5)*dt");
            let synapses = net.connect(from.slice(3..), to.slice(..290), &plastic, &rule)?;
            net.connect(
                from.slice(..200),
                to.slice(9..),
                &graded,
                &Connect::in_degree(3),
            )?;
            values.extend([
                (from.into(), "v"),
                (from.into(), "opening"),
                (synapses.into(), "w"),
            ]);
            spikes.push(net.record_spikes(from.slice(5..))?);
            traces.push(net.record_state(from, "ahead", Sampling::every(ms).of([0, 300]))?);
            traces.push(net.record_state(synapses, "w", Sampling::every(ms).of([1, 99]))?);
        }
        Ok(Self {
            net: typed,
            values,
            spikes,
            traces,
        })
    }

    /// Runs for 10 ms, and gives the bits of the state and of what those steps recorded.
    fn run(&mut self) -> Outcome<Vec<u64>> {
        let (net, mut bits) = (self.net.by_name_mut(), Vec::new());
        self.spikes.iter().try_for_each(|&it| net.clear(it))?;
        self.traces.iter().try_for_each(|&it| net.clear(it))?;
        net.run(10.0 * ms)?;
        for &(group, name) in &self.values {
            bits.extend(net.read(group, name)?.into_iter().map(f64::to_bits));
        }
        for &spikes in &self.spikes {
            assert!(net[spikes].len() > 20);
            bits.extend(net[spikes].steps());
            bits.extend(net[spikes].neurons().iter().map(|&it| u64::from(it)));
        }
        for &trace in &self.traces {
            bits.extend(net[trace].samples().flatten().map(|it| it.to_bits()));
        }
        Ok(bits)
    }
}

fn two_runs<R: Real>(builder: NetworkBuilder<R>, from_text: FromText) -> Outcome<[Vec<u64>; 2]> {
    let mut rig = Rig::new(builder, from_text)?;
    let first = rig.run()?;
    let change = [("tau", (8.0 * ms).into())];
    rig.net
        .by_name_mut()
        .set_parameters(rig.values[0].0, &change)?;
    Ok([first, rig.run()?])
}

fn mixtures_give_the_macros_bits<R: Real>() -> Outcome {
    let expected = two_runs(on_threads::<R>(1), MACROS)?;
    for from_text in MIXTURES {
        assert!(
            two_runs(on_threads::<R>(1), from_text)? == expected,
            "{from_text:?}"
        );
        let shared_out = when_shared_out::<R, _>(|builder| two_runs(builder, from_text));
        for (setting, bits) in shared_out.into_iter().enumerate() {
            assert!(bits == expected, "{from_text:?} in setting {setting}");
        }
    }
    Ok(())
}

#[test]
fn mixtures_give_the_macros_bits_in_f32() -> Outcome {
    mixtures_give_the_macros_bits::<f32>()
}

#[test]
fn mixtures_give_the_macros_bits_in_f64() -> Outcome {
    mixtures_give_the_macros_bits::<f64>()
}

#[test]
fn a_checkpoint_file_moves_between_macros_and_text() -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    for (writer, reader) in [(MACROS, TEXT), (TEXT, MACROS)] {
        let mut writer = Rig::new(on_threads::<f64>(1), writer)?;
        writer.run()?;
        writer.net.by_name().store_to(&path)?;
        let mut reader = Rig::new(on_threads::<f64>(2), reader)?;
        reader.net.by_name_mut().restore_from(&path)?;
        assert!(reader.run()? == writer.run()?);
    }
    Ok(())
}

#[test]
fn typed_calls_take_expressions_and_typed_synapses_are_reached_by_name() -> Outcome {
    let mut net = on_threads::<f64>(1).build()?;
    let cells = net.add(Cell::default(), 3)?;
    let rule = Connect::probability_from("i < j");
    let typed = net.connect(cells, cells, Plastic::new(Cell::g), &rule)?;
    let synapses = net.any_projection(typed)?;
    net.by_name_mut().set(synapses, "w", "ahead_pre")?;
    let ahead = net.read(cells, Cell::ahead)?;
    assert_eq!(net.read(typed, Plastic::w)?, [ahead[0], ahead[0], ahead[1]]);
    Ok(())
}
