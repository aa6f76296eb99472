//! gzip, and the limit on what a file expands to.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::{assert_refused, edge_list, expected, open, saved_again};
use crate::ErrorKind;
use crate::io::ReadOptions;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const TEXT: &str = "i j w\n0 1 0.5\n3 2 -1.25\n12 0 2\n";

#[test]
fn gzip_holds_any_spelling_in_one_member_or_several() {
    for bytes in saved_again(TEXT) {
        assert_eq!(edge_list(gzip(&bytes)).unwrap(), expected());
        let members: Vec<u8> = bytes.chunks(7).flat_map(gzip).collect();
        assert_eq!(edge_list(members).unwrap(), expected());
    }
}

#[test]
fn a_cut_or_changed_file_never_gives_part_of_its_rows() {
    let whole = gzip(TEXT.as_bytes());
    for len in 3..whole.len() {
        assert_refused(open(&whole[..len]), "cut short or damaged");
    }
    for place in 10..whole.len() {
        let mut changed = whole.clone();
        changed[place] ^= 1;
        assert!(edge_list(changed).ok().is_none_or(|it| it == expected()));
    }
}

#[test]
fn expanding_beyond_the_limit_is_refused() {
    let gigabyte = gzip(&[b'\n'; 1 << 20]).repeat(1000);
    let error = open([gzip(TEXT.as_bytes()), gigabyte].concat()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(error.to_string().contains("`most_bytes`"), "{error}");

    let within = |most| {
        ReadOptions::new()
            .most_bytes(most)
            .read("file", gzip(TEXT.as_bytes()))
    };
    assert_eq!(within(TEXT.len() as u64).unwrap().row_count(), 3);
    assert_refused(within(TEXT.len() as u64 - 1), "expands to more than");
}

#[cfg(not(feature = "parquet"))]
#[test]
fn parquet_names_its_feature() {
    assert_refused(open(*b"PAR1\x15\x04\0PAR1"), "feature `parquet`");
}
