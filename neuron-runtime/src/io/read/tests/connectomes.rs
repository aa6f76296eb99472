//! Neurons that are named by text, columns of text, and files that are read in many pieces.

use super::{assert_refused, open, saved_again};
use crate::io::DataFile;

#[test]
fn names_and_transmitters_are_read_however_saved() {
    let text = "Source Target Weight Type\nI1L I2L 10.5 ACH\nI1L 3é 3 GABA\nI2L I1L 2 ACH\n";
    for bytes in saved_again(text) {
        let file = open(bytes).unwrap();
        let cells = file.identifiers().unwrap();
        assert_eq!(cells.names(), ["3é", "I1L", "I2L"]);
        assert_eq!(
            file.edges_by_id(&cells, &cells).unwrap(),
            [(1, 2), (1, 0), (2, 1)]
        );
        assert_eq!(file.values("weight", 1.0).unwrap(), [10.5, 3.0, 2.0]);
        assert!(file.texts("type").unwrap().eq(["ACH", "GABA", "ACH"]));
        assert_refused(cells.find(["I1L", "i2l"]), "no neuron is called `i2l`");
    }
}

#[test]
fn a_missing_name_is_no_neuron() {
    for cell in ["", "NA", "nan"] {
        let file = open(format!("pre,post\nAVAL,AVAR\nAVAR,AVAL\nRIM,{cell}\n")).unwrap();
        assert_refused(file.identifiers(), "line 4");
    }
}

#[test]
fn text_keeps_its_spelling_where_it_looks_like_a_number() {
    let file = open("pre,post,layer\n0,1,4\n1,2,007\n2,0,2.50\n0,2,L5\n").unwrap();
    assert!(file.texts("layer").unwrap().eq(["4", "007", "2.50", "L5"]));
}

fn identifier(k: u64) -> u64 {
    720_575_940_600_000_000 + k * k % 9973
}

/// Checks that row `k` joins `identifier(k)` to `identifier(k + 1)`.
fn assert_chain(file: &DataFile, rows: u64) {
    let cells = file.identifiers().unwrap();
    let edges = file.edges_by_id(&cells, &cells).unwrap();
    let named = edges
        .iter()
        .map(|&(i, j)| [i, j].map(|it| cells.as_slice()[it]));
    assert!(named.eq((0..rows).map(|k| [k, k + 1].map(identifier))));
}

/// The rows differ in length, so that the ends of the pieces fall on every part of one.
#[test]
fn a_large_file_gives_every_row_and_the_line_of_a_late_mistake() {
    const ROWS: u64 = 60_000;
    let region = |k: u64| match k % 1000 {
        999 => "a,\n\"é\"".to_owned(),
        rest => "µ".repeat(rest as usize % 7),
    };
    let mut text = "pre_root_id,post_root_id,neuropil,syn_count\r\n".to_owned();
    for k in 0..ROWS {
        let cell = match region(k) {
            plain if !plain.contains(',') => plain,
            quoted => format!("\"{}\"", quoted.replace('"', "\"\"")),
        };
        text += &format!(
            "{},{},{cell},{}\r\n",
            identifier(k),
            identifier(k + 1),
            k % 1234
        );
    }
    let utf16 = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    for bytes in [text.clone().into_bytes(), utf16] {
        let file = open(bytes).unwrap();
        assert_chain(&file, ROWS);
        assert!(file.texts("neuropil").unwrap().eq((0..ROWS).map(region)));
        assert!(
            file.whole_numbers("syn_count")
                .unwrap()
                .into_iter()
                .eq((0..ROWS).map(|k| k % 1234))
        );
    }
    let line = format!("line {}, column `syn_count`", text.lines().count() + 1);
    assert_refused(
        open(text + "1,2,x,many\r\n")
            .unwrap()
            .values("syn_count", 1.0),
        &line,
    );
}

/// Without quotes the rows take the quick way, which has to give up at each odd line and go on.
#[test]
fn a_large_file_without_quotes_keeps_its_cells_and_its_lines() {
    const ROWS: u64 = 220_000;
    let region = |k: u64| ["ME_L", "", "4", "a long name of a region"][(k / 5000 % 4) as usize];
    let mut text = "pre,post,region,w\n".to_owned();
    for k in 0..ROWS {
        let (pre, post) = (identifier(k), identifier(k + 1));
        let (half, gap) = (
            if k == 150_000 { ".5" } else { "" },
            if k == 130_000 { "\n" } else { "" },
        );
        text += &format!("{pre}, {post},{},{k}{half}\n{gap}", region(k));
    }
    let file = open(text.clone()).unwrap();
    assert_chain(&file, ROWS);
    assert!(file.texts("region").unwrap().eq((0..ROWS).map(region)));
    let weights = (0..ROWS).map(|k| k as f64 + if k == 150_000 { 0.5 } else { 0.0 });
    assert!(file.values("w", 1.0).unwrap().into_iter().eq(weights));
    let (cells, line) = (file.identifiers().unwrap(), format!("line {}", ROWS + 3));
    assert_refused(open(text.clone() + "1,2,3\n"), &line);
    assert_refused(
        open(text + "1,2,3,4\n")
            .unwrap()
            .edges_by_id(&cells, &cells),
        &line,
    );
}
