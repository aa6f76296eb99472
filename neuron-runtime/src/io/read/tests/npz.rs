use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::npy::npy;
use super::{assert_refused, open};
use crate::Network;
use crate::units::*;

fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (key, bytes) in arrays {
        archive
            .start_file(format!("{key}.npy"), SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn small(shape: &str, values: &[u8]) -> Vec<u8> {
    npy("'|u1'", "False", shape, values)
}

/// A state monitor of neurons 5 and 2, with three samples.
fn state(values: Vec<u8>) -> Vec<u8> {
    let text = |letter: u8| npy("'<U2'", "False", "()", &[letter, 0, 0, 0, 0, 0, 0, 0]);
    npz(&[
        ("format_version", small("()", &[1])),
        ("t", small("(3,)", &[0, 1, 2])),
        ("name", text(b'v')),
        ("unit", text(b'V')),
        ("indices", small("(2,)", &[5, 2])),
        ("values", values),
    ])
}

#[test]
fn saved_spikes_and_rates_are_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("monitor.npz");
    let saved = || std::fs::read(&path).unwrap();
    let mut net = Network::<f64>::builder().dt(second).build().unwrap();
    let given = [(3, 0.0 * second), (1, 2.0 * second)];
    let cells = net.add_spike_source(4, given).unwrap();
    let (spikes, rate) = (
        net.record_spikes(cells).unwrap(),
        net.record_rate(cells).unwrap(),
    );
    net.save(spikes, &path).unwrap();
    assert_eq!(open(saved()).unwrap().spikes(ms).unwrap(), []);
    net.run(3.0 * second).unwrap();

    net.save(spikes, &path).unwrap();
    let file = open(saved()).unwrap();
    assert_eq!(file.spikes(ms).unwrap(), given);
    assert_refused(file.edges(), "is no target");
    assert_refused(open(&saved()[..500]), "cut short or damaged");

    net.save(rate, &path).unwrap();
    let file = open(saved()).unwrap();
    assert_eq!(
        file.values("rate", kHz).unwrap(),
        [0.25 * Hz, 0.0 * Hz, 0.25 * Hz]
    );
    assert_refused(file.spikes(ms), "is no neuron");
}

#[test]
fn traces_in_either_order_become_columns() {
    for (fortran, values) in [("True", [1, 4, 2, 5, 3, 6]), ("False", [1, 2, 3, 4, 5, 6])] {
        let file = open(state(npy("'|u1'", fortran, "(2, 3)", &values))).unwrap();
        assert!(file.headings().eq(["t (second)", "v_5 (V)", "v_2 (V)"]));
        assert_eq!(
            file.values("v_2", mV).unwrap(),
            [4.0 * volt, 5.0 * volt, 6.0 * volt]
        );
    }
}

#[test]
fn other_archives_are_refused_with_a_remedy() {
    let one = || small("()", &[1]);
    let times = ("t", small("(2,)", &[0, 1]));
    for (bytes, message) in [
        (
            npz(&[("format", one()), ("shape", one())]),
            "array `format`",
        ),
        (npz(&[("shape", one())]), "no .npz from `Network::save`"),
        (
            npz(&[("format_version", small("()", &[2]))]),
            "this version does not know",
        ),
        (
            npz(&[("format_version", one())]),
            "array `t` that is missing",
        ),
        (
            npz(&[("format_version", one()), times, ("i", small("(1,)", &[0]))]),
            "array `i`",
        ),
        (state(small("(3, 2)", &[0; 6])), "array `values`"),
        (state(small("(2, 3)", &[0; 5])), "array `values`"),
    ] {
        assert_refused(open(bytes), message);
    }
}
