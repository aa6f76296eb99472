//! Networks that ranks share. Threads stand in for the processes; `tests/mpi.rs` uses real ones.

use std::ops::ControlFlow::{Break, Continue};

use neuron_runtime::__private::on_ranks;
use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{Error, ErrorKind, NetworkBuilder};

use super::rig::{Kick, Plain, Rig, Stdp, on_threads};
use super::{Outcome, SIZE, rig, unbroken};

/// What a program returns on each rank. They have one and two threads in turn.
fn on<R: Real, T: Send>(ranks: usize, program: impl Fn(NetworkBuilder<R>) -> T + Sync) -> Vec<T> {
    let outcomes = on_ranks(ranks, |ranks| {
        let rank = Network::<R>::builder()
            .__among(ranks)
            .build()
            .unwrap()
            .rank();
        program(on_threads(1 + rank % 2).__among(ranks))
    });
    outcomes.into_iter().map(Result::unwrap).collect()
}

/// The error that a program gives on each of three ranks, which must be the same.
fn refusal(program: impl Fn(&mut Network, Population<Plain>) -> Result<(), Error> + Sync) -> Error {
    let mut errors = on(3, |builder| {
        let mut net = builder.build().unwrap();
        let cells = net.add(Plain::default(), SIZE).unwrap();
        program(&mut net, cells).unwrap_err()
    });
    assert!(
        errors
            .iter()
            .all(|error| format!("{error:?}") == format!("{:?}", errors[0])),
        "{errors:?}"
    );
    errors.remove(0)
}

fn equals_one_process<R: Real>(size: usize, coupled: bool) {
    let program = |builder| {
        let mut rig = Rig::<R>::new(builder, size, coupled)?;
        rig.first_half()?;
        rig.net.step()?;
        rig.second_half()?;
        rig.outcome(0)
    };
    let expected = program(on_threads(1)).unwrap();
    for ranks in [2, 3, 5] {
        assert!(
            on(ranks, program)
                .into_iter()
                .all(|outcome| outcome.unwrap() == expected)
        );
    }
}

#[test]
fn any_number_of_ranks_gives_the_bits_of_one_process() {
    equals_one_process::<f64>(SIZE, true);
    equals_one_process::<f64>(600, false);
    equals_one_process::<f32>(SIZE, false);
    // One rank has all of each population.
    equals_one_process::<f64>(20, true);
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() -> Outcome {
    let (file, expected) = (tempfile::NamedTempFile::new()?, unbroken::<f64>(true));
    for (before, after) in [(3, 2), (1, 3), (2, 5)] {
        on(before, |builder| {
            let mut rig = Rig::<f64>::new(builder, SIZE, true).unwrap();
            rig.first_half().unwrap();
            rig.net.store_to(file.path()).unwrap();
        });
        on(after, |builder| {
            let mut rig = Rig::<f64>::new(builder, SIZE, true).unwrap();
            rig.net.restore_from(file.path()).unwrap();
            let middle = rig.net.store().unwrap();
            assert!(rig.second_half().unwrap() == expected);
            rig.net.restore(&middle).unwrap();
            assert!(rig.second_half().unwrap() == expected);
        });
        let mut alone = rig::<f64>(2, true);
        alone.net.restore_from(file.path())?;
        assert!(alone.second_half()? == expected);
    }
    Ok(())
}

#[test]
fn a_rank_holds_only_its_share_of_the_synapses() {
    let peak = |builder: NetworkBuilder<f64>| {
        let mut net = builder.threads(1).build().unwrap();
        let cells = net.add(Plain::default(), 4096).unwrap();
        [Connect::in_degree(100), Connect::out_degree(100)].map(|rule| {
            let connect = || {
                net.connect(cells, cells, Stdp::new(Plain::g), &rule)
                    .unwrap();
            };
            crate::heap::measure(connect).peak as f64
        })
    };
    let whole = peak(on_threads(1));
    for share in on(4, peak) {
        assert!(
            share[0] < 0.3 * whole[0] && share[1] < 0.3 * whole[1],
            "{share:?} of {whole:?}"
        );
    }
}

#[test]
fn a_model_that_cannot_be_distributed_is_refused_on_every_rank() {
    synapse_model! { struct Recoil { pre: { g : volt; }, on_pre: { g_pre -= 1*mV; }, } }
    let error = refusal(|net, cells| {
        net.connect(cells, cells, Recoil::new(Plain::g), &Connect::one_to_one())
            .map(drop)
    });
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(
        error
            .to_string()
            .starts_with("Recoil #0 cannot be distributed: it writes to its source")
    );
}

#[test]
fn ranks_with_different_networks_are_found_before_the_first_step() {
    type Deviation = fn(&mut Network, Population<Plain>, usize) -> Result<(), Error>;
    fn join(net: &mut Network, cells: Population<Plain>, rule: Connect<'_>) -> Result<(), Error> {
        net.connect(cells, cells, Kick::new(Plain::g), &rule)
            .map(drop)
    }
    let cases: [(Deviation, &str); 9] = [
        (
            |net, _, k| net.run(0.0 * ms).map(|()| net.set_seed(k as u64)),
            "the seed",
        ),
        (
            |net, _, k| net.add(Plain::default(), 5 + k).map(drop),
            "Plain #1",
        ),
        (
            |net, _, k| (0..k).try_for_each(|_| net.add(Plain::default(), 5).map(drop)),
            "number of parts",
        ),
        (
            |net, cells, k| net.set(cells, Plain::v, k as f64 * mV),
            "variables of Plain #0",
        ),
        (
            |net, cells, k| net.set_parameters(cells, |it| it.tau((1 + k) as f64 * ms)),
            "parameters",
        ),
        (
            |net, cells, k| join(net, cells, Connect::in_degree(1 + k)),
            "rule and ends of Kick #0",
        ),
        (
            |net, cells, k| join(net, cells, Connect::pairs([(0, k)])),
            "rule and ends of Kick #0",
        ),
        (
            |net, cells, k| {
                net.record_state(cells, Plain::v, Sampling::each_step().of([k]))
                    .map(drop)
            },
            "monitors",
        ),
        (
            |net, _, k| net.run(k as f64 * ms),
            "how far they are to run",
        ),
    ];
    for (deviate, difference) in cases {
        let error = refusal(|net, cells| {
            let outcome = deviate(net, cells, net.rank() / 2).and_then(|()| net.run(1.0 * ms));
            assert_eq!(net.steps(), 0);
            outcome
        });
        let message = error.to_string();
        assert!(
            message.starts_with("ranks 0 and 2 have different networks")
                && message.contains(difference),
            "{message}"
        );
    }
}

#[test]
fn an_error_on_one_rank_reaches_all() {
    let error = refusal(|net, cells| {
        net.set(cells.slice(199..), Plain::g, f64::INFINITY * mV)?;
        net.run(1.0 * second)
    });
    assert!(
        error.kind() == ErrorKind::NotFinite && error.to_string().contains("neuron 199"),
        "{error}"
    );

    let error = refusal(|net, cells| {
        let synapses = net.connect(cells, cells, Stdp::new(Plain::g), &Connect::one_to_one())?;
        let outcome = net.set_with(synapses, Stdp::w, |(_, j)| {
            if j == 199 { f64::NAN * mV } else { 1.0 * mV }
        });
        assert_eq!(net.read(synapses, Stdp::w)?, [0.0; SIZE]);
        outcome
    });
    assert!(error.to_string().contains("NaN"), "{error}");

    let error = refusal(|net, cells| {
        net.connect(cells, cells, Stdp::new(Plain::g), &Connect::one_to_one())?;
        net.store_to(std::env::temp_dir())
    });
    assert_eq!(error.kind(), ErrorKind::Io);

    let error = refusal(|net, cells| {
        let fail = |net: &mut Network| {
            net.values(cells.slice(..100 + 100 * net.rank()), Plain::v)
                .map(|_| Continue(()))
        };
        net.run_with(1.0 * second, RunOptions::new().every(1.0 * ms, fail))
            .map(drop)
    });
    assert!(error.to_string().contains("0..300"), "{error}");
}

#[test]
fn a_callback_on_one_rank_stops_all() {
    let stop = |net: &mut Network| {
        Ok(if net.rank() == 1 {
            Break(())
        } else {
            Continue(())
        })
    };
    let ends = on(2, |builder| {
        let mut net = builder.build().unwrap();
        let report = net.run_with(1.0 * second, RunOptions::new().every(1.0 * ms, stop));
        (report.unwrap().stopped, net.steps())
    });
    assert_eq!(ends, [(true, 10); 2]);
}

#[test]
fn rank_0_streams_the_spikes_of_all() -> Outcome {
    let folder = tempfile::tempdir()?;
    let program = |builder, name: &str| {
        let mut rig = Rig::<f64>::new(builder, SIZE, false).unwrap();
        rig.net
            .stream(rig.spikes, folder.path().join(name))
            .unwrap();
        rig.first_half().unwrap();
        assert!(rig.net[rig.spikes].is_empty());
    };
    program(on_threads(1), "alone.csv");
    on(3, |builder| program(builder, "shared.csv"));
    let [alone, shared] = ["alone.csv", "shared.csv"]
        .map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    assert!(alone == shared && alone.lines().count() > SIZE);
    Ok(())
}

#[test]
fn counts_of_synapses_follow_edits_and_checkpoints_on_any_ranks() {
    synapse_model! {
        struct Counted {
            equations: { first : 1; counts = 1000*N_incoming + N_outgoing : 1; },
            initial: { first = counts + 1e6*N; },
        }
    }
    let counts = |pairs: &[(usize, usize)]| -> Vec<f64> {
        let of = |&(i, j): &(usize, usize)| {
            let incoming = pairs.iter().filter(|pair| pair.1 == j).count();
            1000 * incoming + pairs.iter().filter(|pair| pair.0 == i).count()
        };
        pairs.iter().map(|pair| of(pair) as f64).collect()
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    let program = |builder: NetworkBuilder<f64>| {
        let mut net = builder.build()?;
        let cells = net.add(Plain::default(), 300)?;
        let (sources, targets) = (cells.slice(7..40), cells.slice(30..));
        let synapses = net.connect(sources, targets, Counted::new(), &Connect::probability(0.1))?;
        let old = net.synapse_count(synapses)?;
        net.add_synapses(synapses, &Connect::pairs([(0, 0), (0, 269), (0, 0)]))?;
        let whole = counts(&net.pairs(synapses)?);
        assert!(net.read(synapses, Counted::counts)? == whole);
        let first = net.read(synapses, Counted::first)?;
        assert_eq!(first[old], whole[old] + 1e6 * (old + 3) as f64);

        net.store_to(file.path())?;
        net.prune(synapses, |position| position % 3 == 0)?;
        assert!(net.read(synapses, Counted::counts)? == counts(&net.pairs(synapses)?));
        net.restore_from(file.path())?;
        assert!(net.read(synapses, Counted::counts)? == whole);
        Ok::<_, Error>(())
    };
    program(on_threads(2)).unwrap();
    on(3, program).into_iter().for_each(Result::unwrap);
}

#[test]
fn samples_are_right_when_one_rank_alone_clears_its_monitor() {
    let program = |builder: NetworkBuilder, clears: fn(usize) -> bool| {
        let mut net = builder.build().unwrap();
        let cells = net.add(Plain::default(), SIZE).unwrap();
        let v = (net.record_state(cells, Plain::v, Sampling::each_step())).unwrap();
        net.run(1.0 * ms).unwrap();
        if clears(net.rank()) {
            net.clear(v).unwrap();
        }
        net.run(2.0 * ms).unwrap();
        net[v].samples().flatten().copied().collect::<Vec<_>>()
    };
    let whole = program(on_threads(1), |_| false);
    let found = on(3, |builder| program(builder, |rank| rank == 0));
    assert!(found[0] == whole[10 * SIZE..]);
    assert!(found[1] == whole && found[2] == whole);
}
