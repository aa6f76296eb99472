//! What bindings to other languages need: shared memory, checkpoints as bytes, and a watcher.

use std::ops::ControlFlow;

use neuron_runtime::by_name::{AnyPopulation, AnyRunOptions};

use super::*;

fn ramp(builder: NetworkBuilder<f32>) -> Outcome<(AnyNetwork, AnyPopulation)> {
    let mut net = builder.dt(1.0 * second).build()?.into_any();
    let cells = net.add(&neuron(&[("equations", "dx/dt = 1/second : 1")]), 200)?;
    Ok((net, cells))
}

#[test]
fn shared_memory_stays_in_place_through_each_way_of_restoring() -> Outcome {
    let (mut net, cells) = ramp(on_threads(2))?;
    let shared = net.__share(cells.slice(3..), "x")?;
    net.run(2.0 * second)?;
    let checkpoint = net.store()?;
    for as_bytes in [false, true] {
        net.run(3.0 * second)?;
        match as_bytes {
            true => net.restore_bytes(&checkpoint.to_bytes()?)?,
            false => net.restore(&checkpoint)?,
        }
        assert_eq!(net.__share(cells.slice(3..), "x")?.address, shared.address);
        assert_eq!(net.read(cells, "x")?, [2.0; 200]);
    }
    assert_refused(net.restore_bytes(b"nothing"), "cannot restore");
    Ok(())
}

#[test]
fn a_watcher_on_any_rank_stops_all_between_two_steps() {
    let outcomes = when_shared_out(|builder| {
        let (mut net, cells) = ramp(builder)?;
        let is_last = net.rank() + 1 == net.ranks();
        let options = AnyRunOptions::new().watch(|_| match is_last {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        });
        let report = net.run_with(1e7 * second, options)?;
        net.run(1.0 * second)?;
        Ok((report.stopped, net.steps(), net.read(cells, "x")?))
    });
    for (stopped, steps, values) in outcomes {
        assert!(stopped && steps < 10_000_000);
        assert_eq!(values, [steps as f64; 200]);
    }
}
