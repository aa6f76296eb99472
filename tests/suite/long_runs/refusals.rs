//! A checkpoint that does not fit is refused with the difference named, and nothing changes.

use std::fs;

use neuron_runtime::prelude::*;
use neuron_runtime::units::*;
use neuron_runtime::{Error, ErrorKind};

use super::Outcome;
use super::rig::{Kick, Plain, Rig, on_threads};

pub const FIXTURE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/version-1.checkpoint"
);
const TRAILER: usize = 12;

/// A network that the fixture fits, and a file to try others in.
struct Bench {
    rig: Rig<f64>,
    file: tempfile::NamedTempFile,
}

impl Bench {
    fn new() -> Self {
        let mut rig = Rig::new(on_threads(1), 8, true).unwrap();
        rig.net.run(5.0 * ms).unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        Self { rig, file }
    }

    fn restore(&mut self, bytes: &[u8]) -> Result<(), Error> {
        fs::write(self.file.path(), bytes).unwrap();
        self.rig.net.restore_from(self.file.path())
    }

    fn refuses(&mut self, bytes: &[u8], cause: &str) {
        let error = self.restore(bytes).unwrap_err();
        assert_eq!(
            error.kind() == ErrorKind::Damaged,
            !cause.contains("version")
        );
        let message = error.to_string();
        assert!(message.contains(cause), "{message}");
        assert!(
            message.contains(self.file.path().to_str().unwrap()),
            "{message}"
        );
    }

    fn assert_untouched(mut self) {
        let mut fresh = Self::new();
        assert!(self.rig.second_half().unwrap() == fresh.rig.second_half().unwrap());
        assert!(self.rig.outcome(0).unwrap() == fresh.rig.outcome(0).unwrap());
    }
}

/// Gives altered bytes the checksum that they need.
fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let body = bytes.len() - TRAILER;
    let checksum = crc32fast::hash(&bytes[..body]);
    bytes[body..body + 4].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn truncated_and_altered_files_are_refused() -> Outcome {
    let (good, mut bench) = (fs::read(FIXTURE)?, Bench::new());
    bench.refuses(b"", "it is empty");
    bench.refuses(b"i,t\n0,0.1\n", "not a checkpoint");
    for len in (1..40)
        .chain((40..good.len()).step_by(101))
        .chain([good.len() - 1])
    {
        bench.refuses(&good[..len], "truncated");
    }
    for at in (12..good.len() - 8).step_by(23) {
        let mut bytes = good.clone();
        bytes[at] ^= 1 << (at % 8);
        bench.refuses(&bytes, "altered");
    }
    let (body, trailer) = good.split_at(good.len() - TRAILER);
    bench.refuses(
        &resealed([body, b"more", trailer].concat()),
        "more after its last part",
    );
    bench.refuses(&[&good[..8], &[200], &good[9..]].concat(), "version 200");

    let missing = bench
        .rig
        .net
        .restore_from("no such checkpoint")
        .unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io);
    assert!(bench.rig.net.restore_from(std::env::temp_dir()).is_err());
    bench.assert_untouched();
    Ok(())
}

#[test]
fn a_lying_length_with_a_good_checksum_asks_for_little_memory() -> Outcome {
    let (good, mut bench) = (fs::read(FIXTURE)?, Bench::new());
    let mut refused = 0;
    // Every count is among the places where a small number is followed by zeros.
    for at in
        (12..good.len() - TRAILER - 8).filter(|&at| good[at] > 0 && good[at + 2..at + 8] == [0; 6])
    {
        for lie in [1 << 31, u64::MAX] {
            let mut bytes = good.clone();
            bytes[at..at + 8].copy_from_slice(&lie.to_le_bytes());
            let bytes = resealed(bytes);
            let usage =
                crate::heap::measure(|| refused += usize::from(bench.restore(&bytes).is_err()));
            assert!(usage.peak < 8 << 20, "at byte {at}: {}", usage.peak);
        }
    }
    assert!(refused > 200, "{refused}");
    Ok(())
}

neuron_model! {
    struct Higher {
        parameters: { tau = 10*ms; },
        equations: {
            dv/dt = (20*mV + g - v)/tau : volt (unless refractory);
            dg/dt = -g/(5*ms) : volt;
        },
        threshold: v > 16*mV,
        reset: { v = 0*mV; },
        refractory: 2*ms,
        method: exact,
    }
}

type Change = fn(&mut Network, Population<Plain>) -> Result<(), Error>;

fn small(dt: Time, size: usize, change: Change) -> Result<Network, Error> {
    let mut net = Network::builder().dt(dt).build()?;
    let cells = net.add(Plain::default(), size)?;
    net.set_name(cells, "L4")?;
    change(&mut net, cells).map(|()| net)
}

#[test]
fn another_network_is_refused_with_the_difference_named() -> Outcome {
    let nothing: Change = |_, _| Ok(());
    let plain: Change = |net, _| net.add(Plain::default(), 1).map(drop);
    let higher: Change = |net, _| net.add(Higher::default(), 1).map(drop);
    let to_g: Change = |net, it| {
        net.connect(it, it, Kick::new(Plain::g), &Connect::all_to_all())
            .map(drop)
    };
    let to_v: Change = |net, it| {
        net.connect(it, it, Kick::new(Plain::v), &Connect::all_to_all())
            .map(drop)
    };
    let to_one: Change = |net, it| {
        net.connect(
            it,
            it.slice(1..),
            Kick::new(Plain::g),
            &Connect::all_to_all(),
        )
        .map(drop)
    };
    let cases = [
        (
            nothing,
            small(100.0 * us, 2, nothing)?,
            "write `dt` with the same number and unit",
        ),
        (
            nothing,
            small(0.2 * ms, 2, nothing)?,
            "`dt: 0.0001 s`, but this network has `dt: 0.0002 s`",
        ),
        (
            nothing,
            small(0.1 * ms, 3, nothing)?,
            "in L4: the checkpoint has `neurons: 2`, but this network has `neurons: 3`",
        ),
        (
            nothing,
            small(0.1 * ms, 2, plain)?,
            "`populations: 1`, but this network has `populations: 2`",
        ),
        (
            plain,
            small(0.1 * ms, 2, higher)?,
            "`threshold: v > 15*mV`, but this network has `threshold: v > 16*mV`",
        ),
        (
            to_g,
            small(0.1 * ms, 2, to_v)?,
            "`bound: g_post to g`, but this network has `bound: g_post to v`",
        ),
        (
            to_g,
            small(0.1 * ms, 2, to_one)?,
            "`post: neurons 1..2 of population 0`",
        ),
    ];
    let file = tempfile::NamedTempFile::new()?;
    for (change, mut other, difference) in cases {
        let net = small(0.1 * ms, 2, change)?;
        net.store_to(file.path())?;
        other.step()?;
        for error in [
            other.restore(&net.store()?),
            other.restore_from(file.path()),
        ]
        .map(Result::unwrap_err)
        {
            assert_eq!(error.kind(), ErrorKind::InvalidInput);
            assert!(error.to_string().contains(difference), "{error}");
        }
        assert_eq!(other.steps(), 1);
    }
    let error = Network::<f32>::builder()
        .build()?
        .restore_from(FIXTURE)
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("`precision: f64`, but this network has `precision: f32`"),
        "{error}"
    );
    Ok(())
}

#[test]
fn a_network_that_has_grown_keeps_its_handles() -> Outcome {
    let mut net = small(0.1 * ms, 2, |_, _| Ok(()))?;
    let before = net.store()?;
    let late = net.add(Plain::default(), 4)?;
    assert!(net.restore(&before).is_err());
    assert_eq!(net.values(late, Plain::v)?.len(), 4);
    Ok(())
}

#[test]
fn the_clock_does_not_go_back_behind_a_stream() -> Outcome {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir()?);
    let net = &mut bench.rig.net;
    let earlier = net.store()?;
    net.stream(bench.rig.spikes, folder.path().join("spikes.csv"))?;
    net.restore(&earlier)?;
    net.step()?;
    let error = net.restore(&earlier).unwrap_err().to_string();
    assert!(
        error.contains("cannot go back") && error.contains("spikes.csv"),
        "{error}"
    );
    Ok(())
}
