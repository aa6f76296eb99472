//! Parts of a step that are moved or switched off, and callbacks within a step.

use std::ops::ControlFlow::{Break, Continue};

use neuron_runtime::by_name::{AnyPopulation, AnyProjection, AnyRunOptions};
use neuron_runtime::{Part, When};

use super::*;

const SIZE: usize = 130;
const STEPS: usize = 40;
const REFRACTORY: usize = 2;

/// The parts of the ring's step, in their usual order.
const PARTS: [&str; 7] = [
    "regular",
    "sample",
    "equations",
    "threshold",
    "on_pre",
    "on_post",
    "reset",
];

fn delay_of(source: usize) -> usize {
    source % 3
}

/// A ring of neurons in whole numbers, so that any order of additions is exact.
struct Ring {
    net: AnyNetwork,
    cells: AnyPopulation,
    synapses: AnyProjection,
    parts: [Part; 7],
    trace: neuron_runtime::Monitor<neuron_runtime::StateMonitor>,
}

impl Ring {
    fn new<R: Real>(builder: NetworkBuilder<R>) -> Outcome<Self> {
        let cell = ModelText::neuron("Cell")
            .field(
                "equations",
                "v(t + dt) = v + 1 + i % 3 : 1 (unless refractory)\nx : 1",
            )
            .field("threshold", "v + x % 2 > 8")
            .field("reset", "x += v; v = 0")
            .field("refractory", "2*dt")
            .regularly("3*dt", "x += 1");
        let contact = synapse(&[
            ("post", "v : 1"),
            ("equations", "w : 1"),
            ("on_pre", "v += 1 + w % 2"),
            ("on_post", "w += 1"),
        ]);
        let mut net = builder.dt(1.0 * second).build()?.into_any();
        let cells = net.add(&cell.compile()?, SIZE)?;
        net.set(cells, "v", "i % 7")?;
        let rule = Connect::pairs((0..SIZE).map(|i| (i, (i + 67) % SIZE))).delay_from("(i % 3)*dt");
        let synapses = net.connect(cells, cells, &contact, &rule)?;
        let trace = net.record_state(cells, "v", Sampling::each_step())?;
        let (neurons, contacts) = (|| Part::from(cells), || Part::from(synapses));
        let parts = [
            neurons().regular(0),
            trace.into(),
            neurons().equations(),
            neurons().threshold("spike"),
            contacts().pathway("on_pre"),
            contacts().pathway("on_post"),
            neurons().reset("spike"),
        ];
        Ok(Self {
            net,
            cells,
            synapses,
            parts,
            trace,
        })
    }

    fn put_in(&mut self, order: &[usize]) -> Outcome {
        let mut places = order.iter().zip(0..);
        places.try_for_each(|(&part, at)| {
            self.net
                .schedule(self.parts[part].clone(), When::END.order(at))
        })
    }

    fn outcome(&self) -> Outcome<[Vec<f64>; 3]> {
        let samples = self.net[self.trace].samples().flatten().copied().collect();
        Ok([
            samples,
            self.net.read(self.cells, "x")?,
            self.net.read(self.synapses, "w")?,
        ])
    }
}

/// The same ring as a plain loop, with a queue as in Brian2. `is_on` takes a part and a step.
fn plain_ring(order: &[usize], is_on: impl Fn(usize, usize) -> bool) -> [Vec<f64>; 3] {
    let mut v: Vec<usize> = (0..SIZE).map(|i| i % 7).collect();
    let (mut x, mut w, mut open) = (vec![0; SIZE], vec![0; SIZE], vec![true; SIZE]);
    let (mut spikes, mut recovers, mut samples) = (Vec::new(), vec![0; SIZE], Vec::new());
    let mut queue = std::collections::VecDeque::from(vec![Vec::new(); 3]);
    for (step, &part) in (0..STEPS).flat_map(|step| order.iter().map(move |part| (step, part))) {
        match PARTS[part] {
            "threshold" if !is_on(part, step) => spikes.clear(),
            _ if !is_on(part, step) => {}
            "regular" => x.iter_mut().for_each(|x| *x += usize::from(step % 3 == 0)),
            "sample" => samples.extend(&v),
            "equations" => (0..SIZE).for_each(|i| {
                open[i] = step >= recovers[i];
                v[i] += usize::from(open[i]) * (1 + i % 3);
            }),
            "threshold" => {
                spikes = (0..SIZE)
                    .filter(|&i| open[i] && v[i] + x[i] % 2 > 8)
                    .collect();
                (spikes.iter()).for_each(|&i| (open[i], recovers[i]) = (false, step + REFRACTORY));
            }
            "on_pre" => {
                spikes.iter().for_each(|&i| queue[delay_of(i)].push(i));
                for i in std::mem::take(&mut queue[0]) {
                    let j = (i + 67) % SIZE;
                    v[j] += usize::from(open[j]) * (1 + w[i] % 2);
                }
                queue.rotate_left(1);
            }
            "on_post" => spikes.iter().for_each(|&j| w[(j + SIZE - 67) % SIZE] += 1),
            _ => spikes.iter().for_each(|&i| (x[i], v[i]) = (x[i] + v[i], 0)),
        }
    }
    [samples, x, w].map(|values| values.into_iter().map(|it| it as f64).collect())
}

/// A shuffle of the parts for each number.
fn shuffled(mut number: usize) -> Vec<usize> {
    let mut left: Vec<usize> = (0..PARTS.len()).collect();
    let mut take = |count: usize| {
        let (rest, at) = (number / count, number % count);
        number = rest;
        left.remove(at)
    };
    (1..=PARTS.len()).rev().map(&mut take).collect()
}

#[test]
fn any_order_gives_what_a_plain_loop_does_across_runs_and_checkpoints() -> Outcome {
    for number in (0..5040).step_by(97) {
        let order = shuffled(number);
        let mut ring = Ring::new(on_threads::<f32>(1))?;
        ring.put_in(&order)?;
        for _ in 0..STEPS / 5 {
            ring.net.run(5.0 * second)?;
            let checkpoint = ring.net.store()?;
            ring.net.run(2.0 * second)?;
            ring.net.restore(&checkpoint)?;
        }
        assert!(
            ring.outcome()? == plain_ring(&order, |_, _| true),
            "{order:?}"
        );
    }
    Ok(())
}

#[test]
fn a_checkpoint_file_keeps_the_events_that_late_parts_have_yet_to_see() -> Outcome {
    let order = [4, 5, 6, 0, 1, 2, 3];
    let mut ring = Ring::new(on_threads::<f64>(1))?;
    ring.put_in(&order)?;
    for _ in 0..STEPS / 5 {
        ring.net.run(5.0 * second)?;
        let bytes = ring.net.store()?.to_bytes()?;
        ring.net.restore_bytes(&bytes)?;
    }
    assert!(ring.outcome()? == plain_ring(&order, |_, _| true));
    Ok(())
}

#[test]
fn unusual_orders_and_callbacks_hold_on_threads_and_ranks() {
    for number in [0, 1, 777, 2500, 5039] {
        let order = shuffled(number);
        let outcomes = when_shared_out::<f64, _>(|builder| {
            let mut ring = Ring::new(builder)?;
            ring.put_in(&order)?;
            let idle = AnyRunOptions::new()
                .every_at(7.0 * second, When::END.order(3), |_| Ok(Continue(())));
            ring.net.run_with(STEPS as f64 * second, idle)?;
            ring.outcome()
        });
        let expected = plain_ring(&order, |_, _| true);
        assert!(outcomes.iter().all(|it| *it == expected), "{order:?}");
    }
}

#[test]
fn a_part_that_is_off_does_nothing_and_its_spikes_wait() -> Outcome {
    let usual = shuffled(0);
    for (off, name) in PARTS.iter().enumerate() {
        let mut ring = Ring::new(on_threads::<f64>(2))?;
        for (steps, is_on) in [(11.0, true), (4.0, false), (5.0, false), (20.0, true)] {
            ring.net.set_active(ring.parts[off].clone(), is_on)?;
            ring.net.run(steps * second)?;
            let bytes = ring.net.store()?.to_bytes()?;
            ring.net.restore_bytes(&bytes)?;
        }
        let expected = plain_ring(&usual, |part, step| {
            part != off || !(11..20).contains(&step)
        });
        assert!(ring.outcome()? == expected, "{name}");
    }
    Ok(())
}

#[test]
fn a_callback_within_a_step_sees_and_changes_that_place() -> Outcome {
    let cell = neuron(&[
        ("equations", "v(t + dt) = v + 1 : 1"),
        ("threshold", "v > 4"),
        ("reset", "v = 0"),
    ]);
    let mut net = network();
    let cells = net.add(&cell, 1)?;
    let trace = net.record_state(cells, "v", Sampling::each_step())?;
    let (mut seen, dt) = (Vec::new(), net.dt());
    let options = AnyRunOptions::new()
        .every_at(dt, When::RESETS.before(), |net| {
            let spikes = net.latest_events(cells, "spike", true)?.len();
            seen.push((net.read(cells, "v")?[0], spikes, net[trace].steps().len()));
            assert_refused(net.add(&cell, 1), "between two steps");
            assert_refused(net.store(), "between two steps");
            Ok(if spikes > 0 { Break(()) } else { Continue(()) })
        })
        .every_at(2.0 * dt, When::THRESHOLDS.before(), |net| {
            net.set(cells, "v", "2*v").map(Continue)
        });
    assert!(net.run_with(1.0 * ms, options)?.stopped);
    assert_eq!(seen, [(2.0, 0, 1), (3.0, 0, 2), (8.0, 1, 3)]);
    assert_eq!((net.steps(), net.read(cells, "v")?[0]), (3, 0.0));
    Ok(())
}

#[test]
fn the_state_can_be_handed_to_another_network_by_its_parts() -> Outcome {
    let (mut old, mut new) = (
        Ring::new(on_threads::<f64>(1))?,
        Ring::new(on_threads::<f64>(2))?,
    );
    old.net.run(13.0 * second)?;
    new.net.set_time(old.net.time())?;
    for name in ["v", "x", "not_refractory"] {
        new.net
            .set(new.cells, name, old.net.read(old.cells, name)?)?;
    }
    let last_spikes = old
        .net
        .read(old.cells, "lastspike")?
        .into_iter()
        .map(|it| it * second);
    new.net
        .set(new.cells, "lastspike", last_spikes.collect::<Vec<_>>())?;
    new.net
        .set(new.synapses, "w", old.net.read(old.synapses, "w")?)?;
    let in_flight = old.net.spikes_in_flight(old.synapses, "on_pre")?;
    assert!(in_flight.len() > 5);
    new.net
        .set_spikes_in_flight(new.synapses, "on_pre", in_flight)?;
    new.net.run(27.0 * second)?;
    let (found, expected) = (new.outcome()?, plain_ring(&shuffled(0), |_, _| true));
    assert!(found[0] == expected[0][13 * SIZE..] && found[1..] == expected[1..]);
    Ok(())
}

#[test]
fn parts_and_places_that_do_not_exist_are_refused() -> Outcome {
    let Ring {
        mut net,
        cells,
        synapses,
        ..
    } = Ring::new(on_threads::<f64>(1))?;
    assert_refused("later".parse::<When>(), "no slot `later`");
    assert_refused(net.schedule(cells, When::END), "name a part");
    assert_refused(
        net.set_active(Part::from(cells).regular(1), false),
        "no entry 1",
    );
    assert_refused(
        net.set_active(Part::from(synapses).sums(), false),
        "no `(summed)`",
    );
    assert_refused(net.set_active(Part::from(cells.slice(..3)), false), "slice");
    assert_refused(
        net.set_spikes_in_flight(synapses, "on_pre", [(SIZE, 0.0 * ms)]),
        "only 130",
    );
    assert_refused(net.set_time(0.5 * second), "multiple of dt");
    Ok(())
}

#[test]
fn nan_can_be_allowed() -> Outcome {
    let mut net = on_threads::<f64>(1).allow_nan().build()?.into_any();
    let cells = net.add(&neuron(&[("equations", "v(t + dt) = sqrt(v) : 1")]), 3)?;
    net.set(cells, "v", vec![f64::NAN, -1.0, 1.0])?;
    net.run(30.0 * ms)?;
    assert_eq!(format!("{:?}", net.read(cells, "v")?), "[NaN, NaN, 1.0]");
    Ok(())
}
