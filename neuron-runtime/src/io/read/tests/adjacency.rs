//! Adjacency matrices, with and without labels.

use super::npy::npy;
use super::{assert_refused, saved_again};
use crate::error::Result;
use crate::io::{DataFile, ReadOptions};

fn matrix(bytes: impl Into<Vec<u8>>) -> Result<DataFile> {
    ReadOptions::new().matrix().read("file", bytes)
}

const EDGES: [(usize, usize); 3] = [(0, 1), (1, 2), (2, 0)];
const WEIGHTS: [f64; 3] = [0.5, -1.25, 2.0];

#[test]
fn labels_that_only_count_name_nothing() {
    let plain = "0 0.5 0\n0 0 -1.25\n2 0 0\n";
    let mut files = saved_again(plain);
    files.extend(saved_again(&format!("V1 V2 V3\n{plain}")));
    files.push(",0,1,2\n0,0,0.5,0\n1,0,0,-1.25\n2,2,0,0\n".into());
    files.push("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,0.5,0\n\"2\",0,0,-1.25\n\"3\",2,0,0\n".into());
    let by_column = [0.0, 0.0, 2.0, 0.5, 0.0, 0.0, 0.0, -1.25, 0.0].map(f64::to_le_bytes);
    files.push(npy("'<f8'", "True", "(3, 3)", &by_column.concat()));
    for bytes in files {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let file = matrix(bytes).expect(&shown);
        assert_eq!(file.shape(), Some([3, 3]), "{shown}");
        assert_eq!(file.edges().expect(&shown), EDGES, "{shown}");
        assert_eq!(file.values("weight", 1.0).unwrap(), WEIGHTS, "{shown}");
    }
}

#[test]
fn labels_name_the_neurons_in_the_order_of_the_rows() {
    let texts = [
        "cell RIM AVA DD1\nRIM 0 0.5 0\nAVA 0 0 -1.25\nDD1 2 0 0\n",
        "RIM AVA DD1\nRIM 0 0.5 0\nAVA 0 0 -1.25\nDD1 2 0 0\n",
        "RIM AVA DD1\n0 0.5 0\n0 0 -1.25\n2 0 0\n",
        "RIM 0 0.5 0\nAVA 0 0 -1.25\nDD1 2 0 0\n",
        "cell DD1 AVA RIM\nRIM 0 0.5 0\nAVA -1.25 0 0\nDD1 0 0 2\n",
    ];
    let mut files: Vec<_> = texts.into_iter().flat_map(saved_again).collect();
    files.push(",RIM,AVA,DD1\nRIM,,0.5,\nAVA,,,-1.25\nDD1,2,,\n".into());
    for bytes in files {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let file = matrix(bytes).expect(&shown);
        let cells = file.identifiers().expect(&shown);
        assert_eq!(cells.names(), ["RIM", "AVA", "DD1"], "{shown}");
        assert_eq!(file.edges_by_id(&cells, &cells).unwrap(), EDGES, "{shown}");
        assert_eq!(file.values("weight", 1.0).unwrap(), WEIGHTS, "{shown}");
    }
}

#[test]
fn labels_may_be_identifiers_and_differ_between_the_sides() {
    let file = matrix(",720575940621039145,17,9\n40,3,0,0\n17,0,0,5\n").unwrap();
    let cells = file.identifiers().unwrap();
    assert_eq!(cells.as_slice(), [40, 17, 720575940621039145, 9]);
    assert_eq!(file.edges_by_id(&cells, &cells).unwrap(), [(0, 2), (1, 3)]);
}

#[test]
fn a_doubtful_matrix_is_refused() {
    assert_refused(matrix("A,B,C\n0,1,0\n0,0,1\n"), "labels on one side only");
    assert_refused(matrix(",A,A\nA,0,1\nB,1,0\n"), "has a label twice");
    assert_refused(matrix("0,1.5,0\n0,0,nan\n1,0,0\n"), "line 2");
}

#[test]
fn sums_and_other_spellings_do_not_become_neurons() {
    assert_refused(matrix(",A,B\nA,0,1\nB,2,0\nTotal,2,1\n"), "`Total`");
    assert_refused(matrix(",A,B,sum\nA,0,1,1\nB,2,0,2\n"), "`sum`");
    assert_refused(matrix(",A,All\nA,1,1\nAll,1,1\n"), "`All`");
    assert_refused(matrix(",a,b\nA,0,1\nB,2,0\n"), "row `A` and a column `a`");
    let regions = matrix(",MOs,MOS,SUM\nMOs,0,1,0\nMOS,0,0,1\nSUM,1,0,0\n").unwrap();
    assert_eq!(
        regions.identifiers().unwrap().names(),
        ["MOs", "MOS", "SUM"]
    );
}
