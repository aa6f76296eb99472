//! Requests that memory cannot hold. Each test runs in a process whose address space is capped.

use std::process::Command;
use std::{env, iter};

use neuron_runtime::__private::on_ranks;
use neuron_runtime::{Error, ErrorKind, Table, Values};

use super::*;

const CAP_IN_KB: usize = 256 << 10;
const IS_CAPPED: &str = "MEMORY_OF_THE_TEST_IS_CAPPED";

neuron_model! {
    /// Spikes at every step, and counts them.
    struct Busy {
        equations: { g : volt; count : 1; },
        threshold: count >= 0,
        reset: { count += 1; },
    }
}

neuron_model! {
    struct Follower {
        tables: { input(t) : volt; },
        equations: { seen : volt (linked); total = seen + input(t) : volt; },
    }
}

/// Runs the current test in a new process under the cap, and there calls `test`.
fn capped(test: impl FnOnce() -> Outcome) -> Outcome {
    if env::var_os(IS_CAPPED).is_some() {
        return test();
    }
    let thread = std::thread::current();
    let script = format!("ulimit -v {CAP_IN_KB} && exec \"$0\" --exact \"$1\"");
    let output = Command::new("sh")
        .args(["-c", &script])
        .arg(env::current_exe().unwrap())
        .arg(thread.name().expect("tests name their threads"))
        .env(IS_CAPPED, "")
        // Each further arena of the C library would take a quarter of the cap.
        .env("MALLOC_ARENA_MAX", "1")
        // Large blocks then always go back to the system, so `leave_free` is exact.
        .env("MALLOC_MMAP_THRESHOLD_", "131072")
        // A backtrace that runs out of memory never ends.
        .env("RUST_BACKTRACE", "0")
        .output()
        .unwrap();
    let [report, errors] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(
        report.contains("1 passed"),
        "{}\n{report}{errors}",
        output.status
    );
    Ok(())
}

#[track_caller]
fn assert_too_large<T>(outcome: Result<T, Error>, words: &str) {
    let error = outcome.err().expect("the request is refused");
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::TooLarge, "{message}");
    assert!(message.contains(words), "{message}");
    assert!(
        message.contains(" MB") || message.contains(" GB"),
        "{message}"
    );
}

/// Takes all the address space that is left, but for about so many megabytes.
fn leave_free(megabytes: usize) -> Vec<Vec<u8>> {
    let block = || {
        let mut block = Vec::new();
        block.try_reserve_exact(1 << 20).ok().map(|()| block)
    };
    let mut blocks = Vec::with_capacity(CAP_IN_KB >> 10);
    blocks.extend(iter::from_fn(block));
    blocks.truncate(blocks.len().saturating_sub(megabytes));
    blocks
}

#[test]
fn a_rule_is_refused_with_its_size_before_the_work_starts() -> Outcome {
    capped(|| {
        let mut net = network::<f32>(2);
        let cells = net.add(Busy::default(), 900_000)?;
        let expected = "2430000000 synapses of Kick, which would take 4.9 GB";
        // The size of the last rule is not known, so it is refused only when memory is full.
        let ballast = leave_free(24);
        for (rule, words) in [
            (Connect::probability(0.003), expected),
            (Connect::out_degree(3000), "2700000000 synapses"),
            (Connect::in_degree(3000), "2700000000 synapses"),
            (Connect::total(1_000_000_000), "1000000000 synapses"),
            (Connect::condition(|(i, j)| i.abs_diff(j) < 1500), "about"),
            (
                Connect::probability_with(|(_, j)| f64::from(j > 899_000)),
                "about",
            ),
            (Connect::targets(|_| 0..1000), "synapses"),
        ] {
            assert_too_large(net.connect(cells, cells, Kick::new(Busy::g), &rule), words);
        }
        drop(ballast);
        net.connect(
            cells,
            cells,
            Kick::new(Busy::g).w(1.0 * volt),
            &Connect::one_to_one(),
        )?;
        net.run(steps(2))?;
        assert!(net.values(cells, Busy::g)?.iter().all(|&g| g == 2.0));
        Ok(())
    })
}

#[test]
fn a_list_gives_its_error_to_the_call_that_uses_it() -> Outcome {
    capped(|| {
        const MANY: usize = 100_000_000;
        let mut net = network::<f64>(1);
        let cells = net.add(Busy::default(), 10_000)?;
        let followers = net.add(Follower::default(), 1)?;
        let mut connect = |rule| net.connect(cells, cells, Kick::new(Busy::g), &rule);
        assert_too_large(
            connect(Connect::pairs(iter::repeat_n((0, 0), MANY))),
            "1.6 GB",
        );
        assert_too_large(
            connect(Connect::matrix(iter::repeat_n(&[true; 10_000], 10_000))),
            "matrix",
        );
        assert_too_large(
            connect(Connect::targets(|_| iter::repeat_n(0, MANY))),
            "800.0 MB",
        );
        let delays: Values<Time> = iter::repeat_n(1.0 * ms, MANY).collect();
        assert_too_large(
            connect(Connect::one_to_one().delay(delays)),
            "listed values",
        );

        let volts = || iter::repeat_n(1.0 * mV, MANY);
        assert_too_large(
            net.set(cells, Busy::g, Values::from_iter(volts())),
            "listed values",
        );
        let table = Table::new(1.0 * ms, volts());
        assert_too_large(net.set_table(followers, Follower::input, table), "table");
        let table = Table::by_neuron(1.0 * ms, iter::repeat_n(&[1.0 * mV; 10_000], 10_000));
        assert_too_large(net.set_table(followers, Follower::input, table), "table");
        let sampling = Sampling::each_step().of(0..MANY);
        assert_too_large(net.record_state(cells, Busy::g, sampling), "recorded");
        let spikes = (0..MANY).map(|step| (0, steps(step)));
        assert_too_large(net.add_spike_source(1, spikes), "given spikes");
        Ok(())
    })
}

#[test]
fn synapses_that_cannot_be_listed_or_edited_still_run() -> Outcome {
    capped(|| {
        let mut net = network::<f64>(1);
        let source = net.add_spike_source(10_000, [(7, 0.0 * ms)])?;
        let cells = net.add(Counter::default(), 10_000)?;
        let kick = Kick::new(Counter::x).w(1.0 * volt);
        let kicks = net.connect(source, cells, kick, &Connect::all_to_all())?;
        assert_too_large(
            net.pairs(kicks),
            "100000000 synapses, which would take 2.4 GB",
        );
        assert_too_large(net.delays(kicks, Kick::on_pre), "delays");
        assert_too_large(
            net.set_delay_with(kicks, Kick::on_pre, |(i, _)| steps(i)),
            "delays",
        );
        assert_too_large(net.prune(kicks, |synapse| synapse == 0), "synapses");
        assert_too_large(net.add_synapses(kicks, &Connect::one_to_one()), "synapses");
        let folder = tempfile::tempdir().unwrap();
        assert_too_large(net.store_to(folder.path().join("state")), "synapses");
        net.run(steps(2))?;
        assert_eq!(net.values(cells, Counter::x)?, [1.0; 10_000]);
        Ok(())
    })
}

/// A fingerprint of a plastic network after each kind of change. With `starved`, each change is
/// tried with more and more memory until it succeeds, and the refusals are counted.
fn after_changes(starved: bool) -> Result<([Vec<u64>; 2], usize), Error> {
    let mut net = network::<f64>(1);
    let cells = firing(&mut net, 2000);
    let rule = Connect::in_degree(100).delay(Uniform::new(0.0 * ms, 2.0 * ms));
    let plastic = net.connect(cells, cells, Stdp::new(Lif::g), &rule)?;
    let folder = tempfile::tempdir().unwrap();
    let (path, mut refusals) = (folder.path().join("state"), 0);
    let mut change = |change: &dyn Fn(&mut Network) -> Outcome| {
        for megabytes in (6..100).step_by(2) {
            let _ballast = starved.then(|| leave_free(megabytes));
            match change(&mut net) {
                Ok(()) => return,
                refusal => assert_too_large(refusal, "memory"),
            }
            refusals += 1;
        }
        panic!("the change never succeeds");
    };
    change(&|net| net.set(plastic, Stdp::w, Uniform::new(0.0 * mV, 0.1 * mV)));
    change(&|net| net.run(steps(100) - net.time()));
    change(&|net| net.set_delay(plastic, Stdp::on_pre, Uniform::new(1.0 * ms, 3.0 * ms)));
    change(&|net| net.add_synapses(plastic, &Connect::out_degree(10)));
    change(&|net| net.prune(plastic, |synapse| synapse % 3 == 0));
    change(&|net| net.store_to(&path));
    change(&|net| net.restore_from(&path));
    change(&|net| net.store().and_then(|state| net.restore(&state)));
    change(&|net| net.run(steps(200) - net.time()));
    change(&|net| net.read(plastic, Stdp::w).map(drop));
    let values = [net.read(cells, Lif::v)?, net.read(plastic, Stdp::w)?];
    Ok((values.map(|values| bits(&values)), refusals))
}

#[test]
fn a_change_that_runs_out_at_any_point_changes_nothing() -> Outcome {
    capped(|| {
        let (values, refusals) = after_changes(true)?;
        assert!(refusals >= 10, "{refusals}");
        assert!(values == after_changes(false)?.0);
        Ok(())
    })
}

#[test]
fn a_run_stops_between_steps_when_its_monitors_outgrow_memory() -> Outcome {
    capped(|| {
        for (threads, sampled) in [(1, 1), (2, 1), (2, 20_000)] {
            let mut net = network::<f64>(threads);
            let cells = net.add(Busy::default(), 20_000)?;
            let (spikes, rate) = (net.record_spikes(cells)?, net.record_rate(cells)?);
            let counts =
                net.record_state(cells, Busy::count, Sampling::each_step().of(0..sampled))?;
            assert_too_large(net.run(10.0 * second), "memory");

            let done = net.steps() as usize;
            assert!(done > 100, "{done}");
            assert_eq!(net[spikes].len(), done * 20_000);
            assert_eq!(net[spikes].steps().last(), Some(&(net.steps() - 1)));
            assert_eq!(net[rate].counts(), vec![20_000; done]);
            assert_eq!(
                net[counts].trace(0),
                Some((0..done).map(|count| count as f64).collect())
            );

            net.clear(spikes)?;
            net.clear(counts)?;
            net.run(steps(10))?;
            assert_eq!(net[spikes].len(), 10 * 20_000);
            assert_eq!(net.values(cells, Busy::count)?[0], (done + 10) as f64);
        }
        Ok(())
    })
}

#[test]
fn copies_of_neurons_are_refused_and_earlier_ones_stay_whole() -> Outcome {
    capped(|| {
        let mut net = network::<f64>(1);
        let cells = net.add(Counter::default(), 2_000_000)?;
        let followers = net.add(Follower::default(), 2_000_000)?;
        net.set(cells, Counter::x, 1.0 * volt)?;
        let first = net.store()?;
        assert_too_large(
            (0..9).map(|_| net.store()).collect::<Result<Vec<_>, _>>(),
            "store",
        );
        net.set(cells, Counter::x, 2.0 * volt)?;

        let ballast = leave_free(12);
        let first = [first.clone(), first];
        assert_too_large(net.restore(&first[0]), "restore");
        assert_too_large(net.add(Counter::default(), 2_000_000), "`x` in Counter");
        assert_too_large(net.read(cells, Counter::x), "16.0 MB");
        assert_too_large(net.set_with(cells, Counter::x, |_| 3.0 * volt), "`x`");
        assert_too_large(
            net.link(followers, Follower::seen, cells, Counter::x, |i| i),
            "links",
        );
        let folder = tempfile::tempdir().unwrap();
        net.store_to(folder.path().join("state"))?;
        drop(ballast);

        assert_eq!(net.values(cells, Counter::x)?[0], 2.0);
        net.restore(&first[0])?;
        assert_eq!(net.values(cells, Counter::x)?[0], 1.0);
        Ok(())
    })
}

#[test]
fn a_first_step_is_refused_until_there_is_room_for_its_queues_and_threads() -> Outcome {
    capped(|| {
        for (threads, neurons, words) in [
            (1, 2_000_000, "refractory periods of 2000000 neurons"),
            (8, 2000, "8 threads"),
        ] {
            let mut net = network::<f32>(threads);
            net.add(Lif::default(), neurons)?;
            let ballast = leave_free(24);
            assert_too_large(net.step(), words);
            drop(ballast);
            net.step()?;
            assert_eq!(net.steps(), 1);
        }
        Ok(())
    })
}

#[test]
fn freed_memory_counts_although_the_allocator_has_kept_it() -> Outcome {
    capped(|| {
        let mut small: Vec<Vec<u8>> = (0..1000).map(|_| Vec::with_capacity(60_000)).collect();
        let _ballast = leave_free(1);
        // The last block keeps the heap from shrinking.
        small.drain(..999);
        let mut net = network::<f64>(1);
        let cells = net.add(Busy::default(), 100_000)?;
        net.step()?;
        assert_eq!(net.values(cells, Busy::count)?[99_999], 1.0);
        Ok(())
    })
}

#[test]
fn a_shortage_of_one_rank_reaches_all() -> Outcome {
    capped(|| {
        let outcomes = on_ranks(2, |ranks| {
            let mut net = Network::<f64>::builder()
                .threads(1)
                .__among(ranks)
                .build()?;
            let cells = net.add(Busy::default(), 128)?;
            let kick = Kick::new(Busy::g).w(1.0 * volt);
            // Only the last rank holds these targets.
            let rule = Connect::in_degree(10_000_000).repeats(true);
            assert_too_large(
                net.connect(cells, cells.slice(64..), kick, &rule),
                "synapses",
            );
            let rule = Connect::pairs(iter::repeat_n((0, 0), net.rank() * 100_000_000));
            assert_too_large(net.connect(cells, cells, kick, &rule), "listed pairs");
            net.connect(cells, cells, kick, &Connect::all_to_all())?;
            net.step()?;
            net.read(cells, Busy::g)
        });
        for outcome in outcomes {
            assert_eq!(outcome.unwrap()?, [128.0; 128]);
        }
        Ok(())
    })
}
