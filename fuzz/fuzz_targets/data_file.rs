//! Any bytes give a table or an error: no panic, no hang and no huge allocation.

#![no_main]

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use libfuzzer_sys::fuzz_target;
use neuron_runtime::io::{DataFile, ReadOptions};
use neuron_runtime::units::{mV, ms};

// libFuzzer's hook aborts at any panic, even at those of the Parquet library, which we catch.
// Without the hook, a panic that nobody catches still counts as a crash.
fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    let plain = read(bytes.to_vec());
    // Packing changes nothing in a file, unless it is packed already.
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    let packed = packer.write_all(bytes).and_then(|()| packer.finish());
    let unpacked = read(packed.expect("memory takes any write"));
    assert!(unpacked == plain || bytes.starts_with(b"\x1f\x8b"));
    // Left to itself the fuzzer seldom finds a header whose length is right.
    if let Some(len) = bytes.iter().position(|&byte| byte == b'}') {
        read(
            [
                b"\x93NUMPY\x02\x00",
                &(len as u32 + 1).to_le_bytes()[..],
                bytes,
            ]
            .concat(),
        );
    }
});

/// Gives the number of rows, as a table and as an adjacency matrix.
fn read(bytes: Vec<u8>) -> [Option<usize>; 2] {
    [ReadOptions::new(), ReadOptions::new().matrix()].map(|options| {
        let options = options.progress(false).most_bytes(1 << 22);
        let file = options.read("fuzz", bytes.clone()).ok()?;
        use_every_method(&file);
        Some(file.row_count())
    })
}

fn use_every_method(file: &DataFile) {
    let lengths = [
        file.edges().map(|edges| edges.len()),
        file.spikes(ms).map(|spikes| spikes.len()),
        file.values("w", mV).map(|values| values.len()),
        file.whole_numbers("index").map(|values| values.len()),
        file.values(2, 1).map(|values| values.len()),
        file.texts(0).map(|texts| texts.count()),
    ];
    assert!(
        lengths
            .into_iter()
            .flatten()
            .all(|len| len == file.row_count())
    );
    if let Ok(cells) = file.identifiers() {
        file.edges_by_id(&cells, &cells)
            .expect("the identifiers came from these edges");
    }
    let _ = (file.table(ms, mV), file.table_by_neuron(ms, 1.0));
    let _ = (file.row(0, 1.0), file.rule(), file.shape());
}
