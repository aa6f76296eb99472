//! The same seed gives the same bits: on any threads, at any vector width, and in any pieces.

use neuron_runtime::InstructionSet;
use rayon::prelude::*;

use super::*;

const SIZES: [usize; 6] = [0, 1, 13, 64, 131, 517];
const STEPS: usize = 600;

#[derive(Clone, Copy, Debug)]
enum Coupling {
    /// Workers meet once per delay, and `on_post` is put off.
    Delayed,
    /// Workers meet at every step.
    Instant,
    /// Workers go in lockstep, and one of them delivers a projection by itself.
    Continuous,
}

const COUPLINGS: [Coupling; 3] = [Coupling::Delayed, Coupling::Instant, Coupling::Continuous];

/// Everything that can be seen of a network that is run in pieces of these lengths, in turn.
fn observe<R: Real>(
    mut net: Network<R>,
    size: usize,
    coupling: Coupling,
    pieces: &[usize],
) -> Result<Vec<Vec<u64>>, neuron_runtime::Error> {
    let (cells, others) = (firing(&mut net, size), firing(&mut net, size / 2));
    let source = net.add_spike_source(size, (0..size).map(|i| (i, steps(i * 7 % STEPS))))?;
    let least = if matches!(coupling, Coupling::Delayed) {
        0.7 * ms
    } else {
        0.0 * ms
    };
    let split = size * 3 / 4;

    net.drive(
        cells.slice(size / 7..),
        Lif::v,
        PoissonDrive::new(100, 20.0 * Hz, 0.1 * mV),
    )?;
    net.connect(
        source,
        cells,
        Kick::new(Lif::g),
        &Connect::one_to_one().delay(least),
    )?;
    net.connect(
        cells.slice(split..),
        cells,
        Kick::new(Lif::v).w(-0.1 * mV),
        &Connect::probability(0.2).delay(least),
    )?;
    let scattered = Connect::total(size * (size / 2).min(20))
        .repeats(true)
        .delay(Uniform::new(least, 3.0 * ms));
    let weighted = net.connect(others, cells, Weighted::new(Lif::g), &scattered)?;
    net.set(weighted, Weighted::w, Normal::new(0.0 * mV, 0.5 * mV))?;
    let plastic = net.connect(
        cells,
        cells.slice(..split),
        Stdp::new(Lif::g),
        &Connect::probability(0.1).delay(least),
    )?;
    net.set(plastic, Stdp::w, Uniform::new(0.0 * mV, 0.3 * mV))?;
    net.connect(
        cells,
        others,
        Kick::new(Lif::g),
        &Connect::out_degree((size / 2).min(3)).delay(least),
    )?;
    if let Coupling::Continuous = coupling {
        net.connect(
            cells,
            cells,
            Graded::new(Lif::opening, Lif::v, Lif::sum),
            &Connect::in_degree(size.min(4)),
        )?;
        net.connect(
            cells,
            cells,
            Exchanging::new(Lif::g, Lif::g),
            &Connect::in_degree(size.min(2)).delay(0.2 * ms),
        )?;
    }
    let spikes = net.record_spikes(cells)?;
    let sums = net.record_state(cells, Lif::sum, Sampling::every(0.7 * ms))?;

    for &piece in pieces.iter().cycle() {
        match piece.min(STEPS - net.steps() as usize) {
            0 => break,
            1 => net.step()?,
            piece => net.run(steps(piece))?,
        }
    }
    assert!(size < 13 || net[spikes].len() > size);
    Ok(vec![
        net[spikes].steps().to_vec(),
        net[spikes]
            .neurons()
            .iter()
            .map(|&neuron| neuron.into())
            .collect(),
        net[sums].samples().flat_map(bits).collect(),
        bits(&net.read(cells, Lif::v)?),
        bits(&net.read(others, Lif::g)?),
        bits(&net.read(weighted, Weighted::w)?),
        bits(&net.read(plastic, Stdp::w)?),
        bits(&net.read(plastic, Stdp::y)?),
    ])
}

/// Holds each variant of each network against one run on one thread.
fn assert_same<R: Real>(variants: impl Fn() -> Vec<(Network<R>, &'static [usize])>) {
    for (size, coupling) in SIZES
        .into_iter()
        .flat_map(|size| COUPLINGS.map(|coupling| (size, coupling)))
    {
        let expected = observe(network::<R>(1), size, coupling, &[STEPS]).unwrap();
        for (index, (net, pieces)) in variants().into_iter().enumerate() {
            let found = observe(net, size, coupling, pieces).unwrap();
            let differs = found.iter().zip(&expected).position(|(a, b)| a != b);
            assert_eq!(
                differs, None,
                "variant {index} with {size} neurons, {coupling:?}"
            );
        }
    }
}

#[test]
fn any_number_of_threads() {
    fn variants<R: Real>() -> Vec<(Network<R>, &'static [usize])> {
        let automatic = Network::builder().seed(11).build().unwrap();
        [network(2), network(3), network(7), automatic]
            .map(|net| (net, &[STEPS][..]))
            .into()
    }
    assert_same(variants::<f32>);
    assert_same(variants::<f64>);
}

#[test]
fn any_vector_width_with_fma() {
    fn variants<R: Real>() -> Vec<(Network<R>, &'static [usize])> {
        let builders = [InstructionSet::Avx2, InstructionSet::Avx512]
            .map(|set| Network::builder().seed(11).instruction_set(set));
        builders
            .into_iter()
            .filter_map(|builder| Some((builder.build().ok()?, &[STEPS][..])))
            .collect()
    }
    assert_same(variants::<f32>);
    assert_same(variants::<f64>);
}

#[test]
fn a_run_in_pieces() {
    fn variants<R: Real>() -> Vec<(Network<R>, &'static [usize])> {
        vec![(network(1), &[1]), (network(2), &[3, 150, 1, 40])]
    }
    assert_same(variants::<f32>);
    assert_same(variants::<f64>);
}

#[test]
fn networks_inside_a_parallel_loop() {
    let run = |threads| observe(network::<f64>(threads), 131, Coupling::Instant, &[STEPS]).unwrap();
    let expected = run(1);
    assert!((0..6).into_par_iter().all(|_| run(2) == expected));
}

#[test]
fn another_seed_gives_other_spikes() {
    let run = |seed| {
        observe(
            Network::<f64>::builder().seed(seed).build().unwrap(),
            64,
            Coupling::Delayed,
            &[STEPS],
        )
        .unwrap()
    };
    assert_ne!(run(1)[1], run(2)[1]);
}

#[test]
fn the_choice_of_threads_may_change_during_a_run() -> Outcome {
    // Large enough for the default to try both one thread and more.
    let run = |mut net: Network<f32>| {
        let cells = firing(&mut net, 6000);
        net.connect(
            cells,
            cells,
            Weighted::new(Lif::g),
            &Connect::in_degree(5).delay(Uniform::new(0.0 * ms, 2.0 * ms)),
        )
        .and_then(|synapses| net.set(synapses, Weighted::w, Normal::new(0.0 * mV, 1.0 * mV)))?;
        for _ in 0..10 {
            net.run(40.0 * ms)?;
            net.step()?;
        }
        net.read(cells, Lif::v)
    };
    assert!(bits(&run(network(1))?) == bits(&run(Network::builder().seed(11).build()?)?));
    Ok(())
}

#[test]
fn workers_may_trade_whole_populations_during_a_run() -> Outcome {
    // Many populations with delays that differ are not cut, but built in parts and dealt out whole.
    // The first is the busiest, which only timing can tell.
    let run = |threads| {
        let mut net = network::<f32>(threads);
        let sizes = [1500, 1400, 900, 1300, 700, 1100, 1200];
        let populations = sizes.map(|size| firing(&mut net, size));
        let mut projections = Vec::new();
        for (index, &target) in populations.iter().enumerate() {
            let rule = Connect::in_degree(if index == 0 { 600 } else { 60 })
                .repeats(true)
                .delay(Uniform::new(2.0 * ms, 5.0 * ms));
            let source = populations[(index + 1) % sizes.len()];
            let synapses = net.connect(source, target, Weighted::new(Lif::g), &rule)?;
            net.set(synapses, Weighted::w, Normal::new(0.0 * mV, 0.2 * mV))?;
            projections.push(synapses);
        }
        net.run(400.0 * ms)?;
        let potentials = populations.map(|cells| bits(&net.read(cells, Lif::v).unwrap()));
        let delays = net.delays(projections[1], Weighted::on_pre)?;
        Ok((potentials, net.pairs(projections[1])?, delays))
    };
    let alone = run(1)?;
    assert!(alone == run(2)? && alone == run(3)?);
    Ok(())
}

#[test]
fn a_worker_may_own_tiles_that_are_not_neighbours() -> Outcome {
    // Plastic synapses onto part of a population have each part cut for all workers.
    let run = |threads| {
        let mut net = network::<f64>(threads);
        let cells = firing(&mut net, 1500);
        let rule = Connect::probability(0.2).delay(1.0 * ms);
        let plastic = net.connect(cells, cells.slice(300..900), Stdp::new(Lif::g), &rule)?;
        net.connect(cells, cells, Kick::new(Lif::g).w(-0.01 * mV), &rule)?;
        let spikes = net.record_spikes(cells)?;
        net.run(60.0 * ms)?;
        let weights = bits(&net.read(plastic, Stdp::w)?);
        Ok((net[spikes].neurons().to_vec(), weights))
    };
    let alone = run(1)?;
    assert!(alone.0.len() > 1500 && alone == run(2)? && alone == run(3)?);
    Ok(())
}
