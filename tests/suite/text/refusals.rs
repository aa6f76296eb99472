//! A wrong name, unit or kind is refused in the modeller's words, and changes nothing.

use neuron_runtime::ErrorKind;
use neuron_runtime::by_name::{AnyPoissonDrive, AnyPopulation, AnyProjection, AnyValues};

use super::*;

struct Rig {
    net: AnyNetwork,
    cells: AnyPopulation,
    synapses: AnyProjection,
}

impl Rig {
    fn new() -> Self {
        let mut net = network();
        let cells = net.add(&still_cell(), 4).unwrap();
        let synapses = net.connect(cells, cells, &weighted(), &Connect::all_to_all());
        let synapses = synapses.unwrap();
        Self {
            net,
            cells,
            synapses,
        }
    }

    /// The network's checkpoint file, which has all its state and its counts of draws.
    fn file(&self) -> Vec<u8> {
        let folder = tempfile::tempdir().unwrap();
        self.net.store_to(folder.path().join("state")).unwrap();
        std::fs::read(folder.path().join("state")).unwrap()
    }

    #[track_caller]
    fn refuses<T>(
        &mut self,
        words: &str,
        call: impl FnOnce(&mut AnyNetwork, AnyPopulation, AnyProjection) -> Outcome<T>,
    ) {
        let before = self.file();
        assert_refused(call(&mut self.net, self.cells, self.synapses), words);
        assert!(self.file() == before, "the network has changed: {words}");
    }
}

fn drive<T: Value>(weight: T) -> AnyPoissonDrive {
    AnyPoissonDrive::new(1, 1.0 * Hz, weight)
}

#[test]
fn wrong_names() {
    let (mut rig, each) = (Rig::new(), Sampling::each_step);
    let variable = "Cell #0 has no variable `u`; it has `v`";
    rig.refuses(variable, |net, cells, _| net.set(cells, "u", mV));
    rig.refuses(variable, |net, cells, _| net.set_shared(cells, "u", mV));
    rig.refuses(variable, |net, cells, _| net.read(cells, "u"));
    rig.refuses(variable, |net, cells, _| net.values(cells, "u").map(drop));
    rig.refuses(variable, |net, cells, _| net.drive(cells, "u", drive(mV)));
    rig.refuses(variable, |net, cells, _| {
        net.record_state(cells, "u", each())
    });
    rig.refuses(variable, |net, cells, _| {
        net.link(cells, "seen", cells, "u", &[0; 4])
    });
    rig.refuses(variable, |net, cells, _| {
        net.connect(
            cells,
            cells,
            &weighted().bind("v", "u")?,
            &Connect::one_to_one(),
        )
    });
    rig.refuses("no name `u`; it has `v`", |net, cells, _| {
        net.declaration(cells, "u")
    });
    let parameter = "no parameter `gian`; it has `half`, `gain`, `open`";
    rig.refuses(parameter, |net, cells, _| net.parameter(cells, "gian"));
    rig.refuses(parameter, |net, cells, _| {
        net.set_parameters(cells, &[("half", 5.0.into()), ("gian", 1.0.into())])
    });
    rig.refuses("no table `u`; it has `signal`", |net, cells, _| {
        net.set_table(cells, "u", Table::new(ms, [mV]))
    });
    rig.refuses("no event `tock`", |net, cells, _| {
        net.record_events(cells, "tock")
    });
    let pathway = "no pathway `on_post`; it has `on_pre`";
    rig.refuses(pathway, |net, _, synapses| net.delays(synapses, "on_post"));
    rig.refuses(pathway, |net, _, synapses| {
        net.set_delay(synapses, "on_post", ms)
    });
    assert_refused(still_cell().parameter("gian", 1.0), parameter);
    assert_refused(weighted().bind("u", "v"), "`u`; it has `v_post`");
}

#[test]
fn wrong_units() {
    let mut rig = Rig::new();
    let volts = "of Cell #0 is in volt, but is given a value in second";
    rig.refuses(volts, |net, cells, _| {
        net.set(cells, "v", Uniform::new(ms, second))
    });
    rig.refuses(volts, |net, cells, _| net.set(cells, "v", "rand()*ms"));
    rig.refuses(volts, |net, cells, _| net.set_shared(cells, "level", ms));
    rig.refuses(volts, |net, cells, _| net.drive(cells, "v", drive(ms)));
    rig.refuses(volts, |net, cells, _| {
        net.set_table(cells, "signal", Table::new(ms, [ms]))
    });
    rig.refuses("`gain` of Cell #0 is without a unit", |net, cells, _| {
        net.set_parameters(cells, &[("gain", mV.into())])
    });
    let unlike = "is a number in volt, but `x` of Cell #0 is a number without a unit";
    rig.refuses(unlike, |net, cells, _| {
        net.link(cells, "seen", cells, "x", &[0; 4])
    });
    rig.refuses(unlike, |net, cells, _| {
        net.connect(
            cells,
            cells,
            &weighted().bind("v", "x")?,
            &Connect::one_to_one(),
        )
    });
    for volts in [AnyValues::from(mV), "v_pre".into()] {
        let delay = "a delay is in second, but is given a value in volt";
        let slow = Connect::one_to_one().delay_from(volts.clone());
        let likely = Connect::probability_from(volts.clone());
        for (words, rule) in [(delay, slow), ("probability is without a unit", likely)] {
            rig.refuses(words, |net, cells, _| {
                net.connect(cells, cells, &weighted(), &rule)
            });
            rig.refuses(words, |net, _, synapses| net.add_synapses(synapses, &rule));
        }
        rig.refuses(delay, |net, _, synapses| {
            net.set_delay(synapses, "on_pre", volts)
        });
    }
}

#[test]
fn wrong_kinds() {
    let (mut rig, one_each) = (Rig::new(), Connect::one_to_one());
    for (name, words) in [
        ("level", "is a shared variable"),
        ("seen", "is a linked variable"),
        ("twice", "worked out when it is read"),
        ("gain", "is a parameter"),
    ] {
        rig.refuses(words, |net, cells, _| net.set(cells, name, mV));
        rig.refuses(words, |net, cells, _| {
            net.connect(cells, cells, &weighted().bind("v", name)?, &one_each)
        });
    }
    rig.refuses("not a shared", |net, cells, _| {
        net.set_shared(cells, "v", mV)
    });
    rig.refuses("not a whole", |net, cells, _| {
        net.set_shared(cells, "laps", 0.5)
    });
    rig.refuses("not a whole", |net, cells, _| net.set(cells, "k", "i/2"));
    rig.refuses("neither true nor false", |net, cells, _| {
        net.set(cells, "on", 2)
    });
    rig.refuses("is true or false", |net, cells, _| {
        net.set_parameters(cells, &[("open", 2.into())])
    });
    rig.refuses("is constant", |net, cells, _| {
        net.drive(cells, "fixed", drive(mV))
    });
    rig.refuses("no linked variable `v`", |net, cells, _| {
        net.link(cells, "v", cells, "v", &[0; 4])
    });
    rig.refuses("not a spike source", |net, cells, _| {
        net.set_spikes(cells, [])
    });
    rig.refuses("give it to `connect`", |net, _, _| net.add(&weighted(), 1));
    rig.refuses("give it to `add`", |net, cells, _| {
        net.connect(cells, cells, &still_cell(), &one_each)
    });
    rig.refuses("`k` of Cell #0 is an integer", |net, cells, _| {
        let model = synapse(&[("post", "k : 1"), ("on_pre", "k += 1")]);
        net.connect(cells, cells, &model, &one_each)
    });
}

#[test]
fn wrong_values_from_expressions() {
    let mut rig = Rig::new();
    rig.refuses("unknown name `j`", |net, cells, _| net.set(cells, "x", "j"));
    rig.refuses("did you mean `gain`", |net, cells, _| {
        net.set(cells, "x", "gian")
    });
    rig.refuses("NaN", |net, cells, _| {
        net.set(cells, "x", "sqrt(rand() + 1 - i)")
    });
    rig.refuses("NaN", |net, _, synapses| {
        net.set(synapses, "x", "sqrt(x + rand() - j)")
    });
    rig.refuses("`seen`", |net, cells, _| net.set(cells, "v", "seen"));
    rig.refuses("`signal`", |net, cells, _| net.set(cells, "v", "heard"));
    rig.refuses("delay", |net, _, synapses| {
        net.set_delay(synapses, "on_pre", "(rand() - j)*ms")
    });
    for (words, probability) in [("is NaN", "sqrt(2 - j)"), ("unknown name `x`", "x")] {
        let rule = Connect::probability_from(probability);
        rig.refuses(words, |net, cells, _| {
            net.connect(cells, cells, &weighted(), &rule)
        });
        rig.refuses(words, |net, _, synapses| net.add_synapses(synapses, &rule));
    }
}

#[test]
fn wrong_handles_and_sizes() {
    let (mut rig, other) = (Rig::new(), Rig::new());
    rig.refuses("out of range", |net, cells, _| {
        net.set(cells.slice(..5), "x", "i")
    });
    rig.refuses("has 2 values", |net, cells, _| {
        net.set(cells, "x", [1.0, 2.0])
    });
    rig.refuses("slice", |net, cells, _| {
        net.set_shared(cells.slice(1..), "level", mV)
    });
    rig.refuses("has 1 indices", |net, cells, _| {
        net.link(cells, "seen", cells, "v", &[0])
    });
    rig.refuses("only 4", |net, cells, _| {
        net.link(cells, "seen", cells, "v", &[4; 4])
    });
    rig.refuses("another network", |net, _, _| {
        net.set(other.cells, "x", "i")
    });
    let foreign = rig.net.pairs(other.synapses).unwrap_err();
    assert_eq!(foreign.kind(), ErrorKind::ForeignHandle);
}

#[test]
fn a_far_link_of_a_chain_depends_only_on_what_it_reads() -> Outcome {
    let links: String = (1..20)
        .map(|at| format!("s{at} = s{} + 1 : 1\n", at - 1))
        .collect();
    let equations = format!("s0 : 1\nx : 1\n{links}mixed = s19 + x : 1");
    let cell = neuron(&[("equations", &equations), ("threshold", "t == 0*ms")]);
    let model = synapse(&[
        ("post", "x : 1\nseen : 1"),
        ("equations", "w : 1"),
        ("on_pre", "w = seen; x += 1; w += seen"),
    ]);
    let (mut net, rule) = (network(), Connect::one_to_one());
    let cells = net.add(&cell, 1)?;
    let stale = net.connect(cells, cells, &model.bind("seen", "mixed")?, &rule);
    assert_refused(stale, "depend on the same");
    let synapses = net.connect(cells, cells, &model.bind("seen", "s19")?, &rule)?;
    net.run(1.0 * ms)?;
    assert_eq!(net.read(synapses, "w")?, [38.0]);
    Ok(())
}
