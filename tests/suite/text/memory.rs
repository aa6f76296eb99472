//! A step of a model from text allocates nothing, and a model that is dropped leaves nothing.

use super::*;
use crate::heap::measure;

/// A network with noise, a table, a sum and plasticity. Each `variant` has models of its own.
fn busy_network(variant: usize) -> Outcome<AnyNetwork> {
    let equations = format!(
        "dv/dt = (signal(t) + sum - v)/({}*ms) + xi/sqrt(second) : 1 (unless refractory)
         sum : 1
         level : 1 (shared)
         rate = tanh(v) : 1",
        5 + variant
    );
    let cell = ModelText::neuron("Cell")
        .field("tables", "signal(t) : 1")
        .field("equations", &equations)
        .field("threshold", "v > 1")
        .field("reset", "v = 0")
        .field("refractory", "ms")
        .regularly("ms", "level = rand()");
    let plastic = synapse(&[
        ("post", "v : 1"),
        (
            "equations",
            "w : 1\ndtrace/dt = -trace/(20*ms) : 1 (event-driven)",
        ),
        ("on_pre", "v += w; trace += 1"),
        ("on_post", "w = clip(w + trace/1000, 0, 0.01)"),
    ]);
    let graded = synapse(&[
        ("pre", "rate : 1"),
        ("post", "sum : 1"),
        ("equations", "sum_post = rate_pre/10 : 1 (summed)"),
    ]);
    let mut net = network();
    let cells = net.add(&cell.compile()?, 100)?;
    net.set_table(cells, "signal", Table::new(ms, [2.0, 3.0]))?;
    let sparse = Connect::probability(0.1);
    net.connect(cells, cells, &plastic, &sparse)?;
    net.connect(cells, cells, &graded, &sparse)?;
    net.connect(cells, cells, &plastic, &sparse.delay_from("rand()*ms"))?;
    // The first step lays out the tasks. All neurons then fire at once, which is the worst case.
    net.step()?;
    net.set(cells, "v", "2 + rand()")?;
    Ok(net)
}

#[test]
fn a_step_allocates_nothing() -> Outcome {
    let mut net = busy_network(0)?;
    let usage = measure(|| {
        (0..300).for_each(|_| net.step().unwrap());
        net.run(30.0 * ms).unwrap();
    });
    assert_eq!(usage.allocations, 0);
    Ok(())
}

/// The compiler works on a thread of its own, so these bytes are counted for the whole process.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod whole_process {
    #![allow(unsafe_code, reason = "it asks the C library's allocator")]

    use std::ffi::c_int;
    use std::process::Command;

    use super::busy_network;

    /// The ten fields of `struct mallinfo`.
    #[repr(C)]
    struct Statistics([c_int; 10]);

    unsafe extern "C" {
        safe fn mallinfo() -> Statistics;
    }

    fn bytes_in_use() -> c_int {
        let Statistics([.., mapped, _, _, in_heaps, _, _]) = mallinfo();
        mapped + in_heaps
    }

    #[test]
    fn dropped_models_leave_nothing() {
        const ALONE: &str = "NEURON_TEST_IS_ALONE";
        if std::env::var_os(ALONE).is_none() {
            // Other tests allocate too, so this one starts itself in a process of its own.
            let mut alone = Command::new(std::env::current_exe().unwrap());
            let output = alone
                .arg("dropped_models_leave_nothing")
                .env(ALONE, "1")
                .output();
            let printed = String::from_utf8(output.unwrap().stdout).unwrap();
            return assert!(printed.contains("ok. 1 passed"), "{printed}");
        }
        let live = |variant| busy_network(variant).unwrap().step().unwrap();
        // The allocator's caches count as in use, and are filled first.
        (0..40).for_each(live);
        let before = bytes_in_use();
        (40..80).for_each(live);
        let growth = bytes_in_use() - before;
        // Keeping the smallest of the models would cost over 5,000 bytes each time.
        assert!(growth < 40 * 1000, "{growth} bytes are left");
    }
}
