mod adjacency;
mod comments;
mod compressed;
mod connectomes;
mod doubts;
mod idx;
mod matrix_market;
mod npy;
mod npz;
mod row_names;
mod text;

use super::DataFile;
use crate::error::Result;
use crate::units::{Voltage, mV};

type EdgeList = (Vec<(usize, usize)>, Vec<Voltage>);

fn open(bytes: impl Into<Vec<u8>>) -> Result<DataFile> {
    DataFile::from_bytes("file", bytes)
}

fn edge_list(bytes: impl Into<Vec<u8>>) -> Result<EdgeList> {
    let file = open(bytes)?;
    let is_named = file.headings().any(|heading| !heading.is_empty());
    let weights = if is_named {
        file.values("w", mV)
    } else {
        file.values(2, mV)
    };
    Ok((file.edges()?, weights?))
}

/// What every well-formed edge list of these tests holds.
fn expected() -> EdgeList {
    (
        vec![(0, 1), (3, 2), (12, 0)],
        vec![0.5 * mV, -1.25 * mV, 2.0 * mV],
    )
}

/// `text`, whose cells are separated by spaces, with each other delimiter, encoding and mark.
fn saved_again(text: &str) -> Vec<Vec<u8>> {
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes);
    vec![
        text.into(),
        text.replace(' ', ",").into(),
        text.replace(' ', "\t").replace('\n', "\r\n").into(),
        text.replace(' ', ";").replace('.', ",").into(),
        [0xFF, 0xFE].into_iter().chain(utf16).collect(),
    ]
}

#[track_caller]
fn assert_expected_however_saved(text: &str) {
    for bytes in saved_again(text) {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        assert_eq!(edge_list(bytes).expect(&shown), expected(), "{shown}");
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, part: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(part), "expected `{part}` in: {message}");
}
