//! Any bytes give a table or an error: no panic, no hang and no huge allocation.

#![no_main]

use libfuzzer_sys::fuzz_target;
use neuron_runtime::io::DataFile;
use neuron_runtime::units::{mV, ms};

fuzz_target!(|bytes: &[u8]| {
    read(bytes.to_vec());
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

fn read(bytes: Vec<u8>) {
    let Ok(file) = DataFile::from_bytes("fuzz", bytes) else {
        return;
    };
    let lengths = [
        file.edges().map(|edges| edges.len()),
        file.spikes(ms).map(|spikes| spikes.len()),
        file.values("w", mV).map(|values| values.len()),
        file.whole_numbers("index").map(|values| values.len()),
        file.values(2, 1).map(|values| values.len()),
    ];
    assert!(lengths.into_iter().flatten().all(|len| len == file.row_count()));
    if let Ok(cells) = file.identifiers() {
        file.edges_by_id(&cells, &cells)
            .expect("the identifiers came from these edges");
    }
    let _ = (file.table(ms, mV), file.table_by_neuron(ms, 1.0));
}
