//! Kernels that `rustc` builds while the program runs give the bits of the interpreter.

use neuron_runtime::by_name::AnyTable;

use super::*;

/// The models have noise, a table, a subexpression that a synapse reads, and masked kernels.
fn models() -> [AnyModel; 2] {
    let equations = "dv/dt = (drive - v)/(10*ms) + 0.2*xi/sqrt(10*ms) : 1 (unless refractory)
                     drive = signal(t) + exp(-v*v) : 1
                     count : integer";
    let cell = neuron(&[
        ("tables", "signal(t) : 1"),
        ("equations", equations),
        ("threshold", "v > 1"),
        ("reset", "v = 0.5*rand(); count += 1"),
        ("refractory", "1*ms"),
    ]);
    let contact = synapse(&[
        ("post", "v : 1\ndrive : 1"),
        ("equations", "w : 1\ndx/dt = -x/(5*ms) : 1 (event-driven)"),
        ("on_pre", "x += drive; v += w"),
        ("on_post", "w += 0.001*x"),
    ]);
    [cell, contact]
}

/// The variables after two runs with a restore between them, and the kernels that ran.
fn outcome<R: Real>(
    builder: NetworkBuilder<R>,
    [cell, contact]: &[AnyModel; 2],
) -> Outcome<(Vec<f64>, [Kernels; 2])> {
    let mut net = builder.build()?.into_any();
    let cells = net.add(cell, 200)?;
    let signal = Table::new(5.0 * ms, [3.0, 1.0, 2.0]);
    net.set_table(cells, "signal", AnyTable::from(signal))?;
    let synapses = net.connect(
        cells.slice(50..),
        cells,
        contact,
        &Connect::probability(0.05),
    )?;
    net.run(10.0 * ms)?;
    let checkpoint = net.store()?;
    net.restore(&checkpoint)?;
    net.run(10.0 * ms)?;
    assert!(net.read(cells, "count")?.iter().sum::<f64>() > 200.0);
    let values = [net.read(cells, "drive")?, net.read(synapses, "w")?];
    Ok((
        values.concat(),
        [net.kernels(cells)?, net.kernels(synapses)?],
    ))
}

fn compare<R: Real>() -> Outcome {
    let models = models();
    let compiled = when_shared_out::<R, _>(|it| outcome(it.kernels(Kernels::Compiled), &models));
    // The models have their machine code by now, and must still do without it if told to.
    let interpreted = when_shared_out::<R, _>(|it| outcome(it, &models));
    for (compiled, interpreted) in compiled.into_iter().zip(interpreted) {
        assert_eq!(compiled.0, interpreted.0);
        assert_eq!(compiled.1, [Kernels::Compiled; 2]);
        assert_eq!(interpreted.1, [Kernels::Interpreted; 2]);
    }
    Ok(())
}

#[test]
fn compiled_kernels_give_the_interpreters_bits_on_threads_and_ranks() -> Outcome {
    compare::<f32>()?;
    compare::<f64>()
}

#[test]
fn an_unknown_choice_of_kernels_is_refused() {
    assert_refused("fast".parse::<Kernels>(), "auto, interpreted or compiled");
}
