//! Bad input gets an error that names the cause, and leaves the network as it was.

use neuron_runtime::{Error, ErrorKind};

use super::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{error:?}"
    );
}

#[test]
fn settings_are_checked() {
    let builder = Network::<f64>::builder;
    for dt in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_refused(
            builder().dt(dt * ms).build(),
            ErrorKind::InvalidInput,
            "dt must be positive",
        );
    }
    assert_refused(
        builder().threads(0).build(),
        ErrorKind::InvalidInput,
        "at least one thread",
    );
    assert_refused(
        builder().threads(1 << 20).build(),
        ErrorKind::TooLarge,
        "1024 threads",
    );
}

fn misuse(
    net: &mut Network<f64>,
    cells: Population<Lif>,
    synapses: Projection<Weighted<Lif, Lif>>,
) -> Outcome {
    use ErrorKind::{ForeignHandle, InvalidInput, TooLarge};
    let rules = [
        (
            Connect::probability(1.5),
            InvalidInput,
            "from 0 to 1, but is 1.5",
        ),
        (Connect::probability(f64::NAN), InvalidInput, "from 0 to 1"),
        (
            Connect::probability_with(|(i, _)| (1.0 - i as f64).sqrt()),
            InvalidInput,
            "of (2, 0) is NaN",
        ),
        (
            Connect::probability(0.5).repeats(true),
            InvalidInput,
            "cannot make repeats",
        ),
        (
            Connect::all_to_all().delay(-1.0 * ms),
            InvalidInput,
            "must not be negative",
        ),
        (
            Connect::all_to_all().delay(Normal::new(1.0 * ms, 1.0 * ms)),
            InvalidInput,
            "must not be negative",
        ),
        (
            Connect::all_to_all().delay(1e9 * second),
            TooLarge,
            "steps long",
        ),
        (
            Connect::one_to_one().delay([1.0 * ms]),
            InvalidInput,
            "has 1 values, but there are 100 synapses",
        ),
        (
            Connect::pairs([(0, 100)]),
            InvalidInput,
            "target of the pair (0, 100) is out of range",
        ),
        (
            Connect::targets(|i| [i + 1]),
            InvalidInput,
            "(99, 100) is out of range",
        ),
        (
            Connect::matrix([[true]]),
            InvalidInput,
            "1 rows, but there are 100 sources",
        ),
        (
            Connect::in_degree(100).self_connections(false),
            InvalidInput,
            "only 99 to choose from",
        ),
        (
            Connect::total(usize::MAX).repeats(true),
            TooLarge,
            "a projection can have",
        ),
    ];
    for (rule, kind, words) in rules {
        assert_refused(
            net.connect(cells, cells, Kick::new(Lif::g), &rule),
            kind,
            words,
        );
        assert_refused(net.add_synapses(synapses, &rule), kind, words);
    }
    let any = Connect::all_to_all();
    assert_refused(
        net.connect(
            cells,
            cells.slice(1..),
            Kick::new(Lif::g),
            &Connect::one_to_one(),
        ),
        InvalidInput,
        "not 100 and 99",
    );
    assert_refused(
        net.connect(cells, cells, Kick::new(Lif::drive), &any),
        InvalidInput,
        "bound to a constant",
    );
    assert_refused(
        net.set_delay(
            synapses,
            Weighted::on_pre,
            Uniform::new(-1.0 * ms, 1.0 * ms),
        ),
        InvalidInput,
        "negative",
    );

    assert_refused(
        net.set(cells, Lif::v, [0.0 * mV; 3]),
        InvalidInput,
        "`v` has 3 values, but there are 100 neurons",
    );
    assert_refused(
        net.set(cells.slice(90..101), Lif::v, 0.0 * mV),
        InvalidInput,
        "90..101 is out of range for 100",
    );
    assert_refused(
        net.values(cells.slice(..10).slice(5..20), Lif::v),
        InvalidInput,
        "5..20 is out of range for 10",
    );
    assert_refused(
        net.set_with(cells, Lif::v, |i| (50.0 - i as f64).sqrt() * mV),
        InvalidInput,
        "neuron 51 is NaN",
    );
    assert_refused(
        net.set_with(synapses, Weighted::w, |(_, j)| {
            (70.0 - j as f64).sqrt() * mV
        }),
        InvalidInput,
        "NaN",
    );
    assert_refused(
        net.set(cells, Lif::v, Uniform::new(1.0 * mV, 0.0 * mV)),
        InvalidInput,
        "must run upwards",
    );
    assert_refused(
        net.set(
            cells,
            Lif::v,
            Normal::new(0.0 * mV, 1.0 * mV).at_least(9.0 * mV),
        ),
        InvalidInput,
        "less than 0.1%",
    );
    assert_refused(
        net.set_parameters(cells, |lif| lif.tau(f64::NAN * ms)),
        InvalidInput,
        "`tau` of Lif #0 is NaN",
    );
    assert_refused(
        net.set_parameters(cells.slice(1..), |lif| lif),
        InvalidInput,
        "for a slice",
    );
    assert_refused(
        net.set_parameters(synapses, |_| Weighted::new(Lif::v)),
        InvalidInput,
        "other variables",
    );

    assert_refused(
        net.add(Lif::default(), usize::MAX),
        TooLarge,
        "a population can have",
    );
    assert_refused(
        net.add_spike_source(1, [(1, 1.0 * second)]),
        InvalidInput,
        "has only 1",
    );
    assert_refused(
        net.add_spike_source(1, [(0, 0.0 * ms)]),
        InvalidInput,
        "before the present",
    );
    assert_refused(
        net.add_spike_source(1, [(0, 1.0 * second); 2]),
        InvalidInput,
        "two spikes",
    );
    assert_refused(
        net.drive(cells, Lif::v, PoissonDrive::new(1, -1.0 * Hz, 1.0 * mV)),
        InvalidInput,
        "from 0 to 1/dt",
    );
    assert_refused(
        net.record_state(cells, Lif::v, Sampling::each_step().of([100])),
        InvalidInput,
        "index 100",
    );
    assert_refused(
        net.record_state(cells, Lif::v, Sampling::every(0.25 * ms)),
        InvalidInput,
        "multiple of dt",
    );
    assert_refused(net.run(-1.0 * ms), InvalidInput, "must not be negative");
    assert_refused(net.run(f64::INFINITY * ms), TooLarge, "beyond step");

    let mut other = network::<f64>(1);
    let (strangers, mute) = (
        other.add(Lif::default(), 100)?,
        other.add(Counter::default(), 1)?,
    );
    let spikes = other.record_spikes(strangers)?;
    assert_refused(
        net.connect(strangers, cells, Kick::new(Lif::g), &any),
        ForeignHandle,
        "another network",
    );
    assert_refused(
        net.values(strangers, Lif::v),
        ForeignHandle,
        "another network",
    );
    assert_refused(net.monitor(spikes), ForeignHandle, "another network");
    assert_refused(other.pairs(synapses), ForeignHandle, "another network");
    assert_refused(other.record_spikes(mute), InvalidInput, "no threshold");
    assert_refused(
        other.connect(mute, strangers, Kick::new(Lif::g), &any),
        InvalidInput,
        "would never run",
    );
    Ok(())
}

#[test]
fn refused_calls_leave_the_network_as_it_was() -> Outcome {
    let run = |with_mistakes: bool| {
        let mut net = network::<f64>(2);
        let cells = firing(&mut net, 100);
        let synapses = net.connect(
            cells,
            cells,
            Weighted::new(Lif::g),
            &Connect::probability(0.2).delay(2.0 * ms),
        )?;
        net.set(synapses, Weighted::w, 0.1 * mV)?;
        net.run(20.0 * ms)?;
        if with_mistakes {
            misuse(&mut net, cells, synapses)?;
        }
        // Later draws must not have been used up either.
        net.set(cells.slice(..9), Lif::g, Uniform::new(0.0 * mV, 1.0 * mV))?;
        net.add_synapses(synapses, &Connect::in_degree(1))?;
        net.connect(cells, cells, Kick::new(Lif::g), &Connect::in_degree(1))?;
        net.run(20.0 * ms)?;
        Ok((bits(&net.read(cells, Lif::v)?), net.pairs(synapses)?))
    };
    assert!(run(true)? == run(false)?);
    Ok(())
}

#[test]
fn a_value_that_is_not_finite_stops_the_run() -> Outcome {
    for threads in [1, 3] {
        let mut net = network::<f32>(threads);
        let source = net.add_spike_source(1, [(0, 30.0 * ms)])?;
        let cells = net.add(Counter::default(), 200)?;
        net.set_name(cells, "layer 4")?;
        // What no statement changes may be infinite on purpose.
        net.set(cells, Counter::y, f64::INFINITY * mV)?;
        net.connect(
            source,
            cells,
            Kick::new(Counter::x).w(f64::INFINITY * mV),
            &Connect::pairs([(0, 190), (0, 70)]),
        )?;
        assert_refused(
            net.run(1e3 * second),
            ErrorKind::NotFinite,
            "`x` of neuron 70 in layer 4 is inf at t = 51.2",
        );
        assert!(net.time() < 60.0 * ms);
        assert_refused(net.run(0.1 * ms), ErrorKind::NotFinite, "neuron 70");
    }
    Ok(())
}

#[test]
fn values_that_would_be_lost_are_refused() -> Outcome {
    neuron_model! {
        struct Tabled { tables: { grid(t, i) : volt; }, equations: { seen = grid(t, i) : volt; }, }
    }
    let (mut net, kind) = (network::<f32>(1), ErrorKind::InvalidInput);
    let cells = net.add(Counter::default(), 3)?;
    let synapses = net.connect(cells, cells, Graph::new(), &Connect::one_to_one())?;
    let refused = net.set(cells, Counter::x, [mV, 1e60 * volt, mV]);
    assert_refused(
        refused,
        kind,
        "1e60 for `x` of neuron 1 is too large for f32",
    );
    assert_refused(
        net.set(synapses, Graph::w, -1e60),
        kind,
        "too large for f32",
    );
    assert_eq!(net.read(cells, Counter::x)?, [0.0; 3]);
    net.set(cells, Counter::fixed, f64::INFINITY * volt)?;

    let tabled = net.add(Tabled::default(), 3)?;
    let narrow = Table::by_neuron(ms, [[mV, mV]]);
    let refused = net.set_table(tabled, Tabled::grid, narrow.clone());
    assert_refused(
        refused,
        kind,
        "has 2 values, but it is read at each of 3 neurons",
    );
    let refused = net.set_table(synapses, Graph::grid, narrow);
    assert_refused(refused, kind, "each of 3 targets");

    net.set_name(cells, "L4")?;
    net.set_name(cells, "L4")?;
    assert_refused(net.set_name(synapses, "L4"), kind, "called \"L4\" already");
    Ok(())
}

synapse_model! {
    struct Graph { tables: { grid(t, i) : volt; }, equations: { w : 1; seen = grid(t, j) : volt; }, }
}
