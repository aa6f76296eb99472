use std::fs;
use std::path::PathBuf;

use neuron_runtime::io::DataFile;

use super::*;

#[test]
fn saved_spikes_replay_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a/b/spikes.csv");
    let (mut net, cells) = dice(7);
    let spikes = net.record_spikes(cells).unwrap();
    net.run(30.0 * ms).unwrap();
    net.save(spikes, &path).unwrap();

    let text = fs::read_to_string(&path).unwrap();
    for fact in [
        "format_version: 1",
        "seed: 18446744073709551615",
        "dt: 0.0001 second",
        ".rate: 2000.0 hertz",
    ] {
        assert!(text.contains(fact), "{fact}");
    }
    let mut replay = Network::<f64>::builder().build().unwrap();
    let source = replay
        .add_spike_source(7, DataFile::open(&path).unwrap().spikes(ms).unwrap())
        .unwrap();
    let replayed = replay.record_spikes(source).unwrap();
    replay.run(30.0 * ms).unwrap();
    assert!(net[spikes].len() > 300);
    assert_eq!(replay[replayed].steps(), net[spikes].steps());
    assert_eq!(replay[replayed].neurons(), net[spikes].neurons());
}

#[test]
fn states_have_a_column_with_a_unit_for_each_neuron() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.CSV");
    let (mut net, cells) = dice(7);
    let x = net
        .record_state(cells, Dice::x, Sampling::every(1.0 * ms).of([5, 2]))
        .unwrap();
    net.run(3.0 * ms).unwrap();
    net.save(x, &path).unwrap();

    let file = DataFile::open(&path).unwrap();
    assert!(
        file.headings()
            .eq(["t (second)", "x_5 (volt)", "x_2 (volt)"])
    );
    let values = file.values("x_2", mV).unwrap();
    assert!(
        values
            .iter()
            .map(|x| x.value_in(mV).round())
            .eq([2000.0, 2010.0, 2020.0])
    );
}

#[test]
fn each_monitor_reads_back_the_same_from_npz_as_from_csv() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str, extension| folder.path().join(name).with_extension(extension);
    let (mut net, cells) = dice(7);
    let spikes = net.record_spikes(cells).unwrap();
    let rate = net.record_rate(cells).unwrap();
    let x = net
        .record_state(cells, Dice::x, Sampling::every(1.0 * ms).of([5, 2]))
        .unwrap();
    net.run(3.0 * ms).unwrap();
    for extension in ["npz", "csv"] {
        net.save(spikes, path("spikes", extension)).unwrap();
        net.save(rate, path("rate", extension)).unwrap();
        net.save(x, path("x", extension)).unwrap();
    }
    let both =
        |name| ["npz", "csv"].map(|extension| DataFile::open(path(name, extension)).unwrap());

    let [npz, csv] = both("spikes").map(|file| file.spikes(ms).unwrap());
    assert_eq!((npz.len(), npz), (net[spikes].len(), csv));
    let [npz, csv] = both("rate").map(|file| file.values("rate", kHz).unwrap());
    assert_eq!((npz.len(), npz), (30, csv));
    let [npz, csv] = both("x").map(|file| file.values("x_2", mV).unwrap());
    assert_eq!((npz[2].value_in(mV).round(), npz), (2020.0, csv));
}

#[test]
fn a_save_that_fails_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let (mut net, cells) = dice(1);
    let spikes = net.record_spikes(cells).unwrap();
    fs::write(folder.path().join("file"), "").unwrap();
    assert_refused(
        net.save(spikes, folder.path().join("file/spikes.npz")),
        "cannot write",
    );
    assert_refused(
        net.save(spikes, folder.path().join("spikes.h5")),
        "must end in .npz or .csv",
    );
    assert_refused(
        dice(1).0.save(spikes, folder.path().join("spikes.npz")),
        "another network",
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// `tests/files/write_inputs.py` saves one edge list in every way that it knows.
#[test]
#[ignore = "needs files from NumPy and pandas; .ci/files runs it"]
fn what_numpy_and_pandas_write_is_read() {
    let folder = PathBuf::from(std::env::var_os("EDGE_LISTS").expect("EDGE_LISTS names a folder"));
    let paths: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(paths.len() > 50);
    for path in paths {
        let file = DataFile::open(&path).unwrap();
        assert_eq!(
            file.edges().unwrap(),
            [(0, 1), (3, 2), (12, 0), (7, 100)],
            "{file:?}"
        );
        if file.headings().len() > 2 {
            assert_eq!(
                file.values(2, 1.0).unwrap(),
                [0.5, -1.25, 2.0, 40.0],
                "{file:?}"
            );
        }
    }
}
