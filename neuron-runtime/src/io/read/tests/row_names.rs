//! The row names of R and pandas.

use super::{assert_expected_however_saved, assert_refused, edge_list, expected, open};
use crate::units::*;

/// The expected edges under `header`, each after one of `names`.
fn named(header: &str, names: [&str; 3]) -> String {
    let [a, b, c] = names;
    format!("{header}{a} 0 1 0.5\n{b} 3 2 -1.25\n{c} 12 0 2\n")
}

#[test]
fn row_names_are_no_sources() {
    let (quoted, bare) = ("\"pre\" \"post\" \"w\"\n", "pre post w\n");
    for text in [
        named(quoted, ["\"1\"", "\"2\"", "\"3\""]),
        named(quoted, ["\"7\"", "\"2\"", "\"40\""]),
        named(quoted, ["\"a\"", "\"b\"", "\"c\""]),
        named(bare, ["1", "2", "3"]),
        named(bare, ["a", "b", "c"]),
        named(" pre post w\n", ["0", "1", "2"]),
        named("", ["\"1\"", "\"2\"", "\"3\""]),
    ] {
        assert_expected_however_saved(&text);
    }
    for text in [
        named("\"V1 V2 V3\"\n", ["1", "2", "3"]),
        named("V1 V2 V3\n", ["4", "2", "9"]),
        named("\"\" \"V1\" \"V2\" \"V3\"\n", ["\"1\"", "\"2\"", "\"3\""]).replace(' ', ","),
    ] {
        let file = open(text).unwrap();
        assert_eq!(
            (file.edges().unwrap(), file.values("V3", mV).unwrap()),
            expected()
        );
    }
    let vector = open("\"x\"\n\"1\" 0.5\n\"2\" 4\n").unwrap();
    assert_eq!(vector.values(0, 1.0).unwrap(), [0.5, 4.0]);
    let whole = open("i,j\n1,5,6\n2,7,8\n").unwrap();
    assert_eq!(whole.edges().unwrap(), [(5, 6), (7, 8)]);
}

#[test]
fn what_may_be_row_names_is_refused() {
    for text in [
        named("a b c\n", ["1", "2", "3"]),
        named("a b c\n", ["0", "1", "2"]).replace(' ', ","),
        named("\"\" \"a\" \"b\" \"c\"\n", ["0", "1", "2"]),
        named(" a b c\n", ["0", "1", "2"]),
        named("", ["\"7\"", "\"2\"", "\"40\""]),
    ] {
        let file = open(text).unwrap();
        assert_refused(file.edges(), "may have R's row names");
        assert_refused(file.table_by_neuron(ms, mV), "may have R's row names");
        assert_eq!(file.select([1, 2]).unwrap().edges().unwrap(), expected().0);
    }
    for text in [
        "pre post\n0 1 5\n1 2 7\n2 0 3\n",
        "pre post\n1 2 5\n",
        "pre,post,\n1,2,5\n2,3,7\n",
        "i,j,w\n1,1,0,5\n2,2,1,25\n",
    ] {
        assert_refused(open(text), "give each column one name");
    }
}

#[test]
fn a_short_title_or_quoted_indices_are_no_sign_of_row_names() {
    for text in [
        "Edge list\n0 1 0.5\n3 2 -1.25\n12 0 2\n",
        "\"0\",\"1\",0.5\n\"3\",\"2\",-1.25\n\"12\",\"0\",2\n",
    ] {
        assert_eq!(edge_list(text).expect(text), expected());
    }
    let ring = open("Edge list\n0 1 5\n1 2 7\n2 0 3\n").unwrap();
    assert_eq!(ring.edges().unwrap(), [(0, 1), (1, 2), (2, 0)]);
    let spikes = open("\"1\",0.5\n\"2\",4\n").unwrap().spikes(ms);
    assert_eq!(spikes.unwrap(), [(1, 0.5 * ms), (2, 4.0 * ms)]);
}

#[test]
fn identifiers_in_the_place_of_row_numbers_are_a_column() {
    let file = open(",n\n648518346349539437,4\n648518346349539438,9\n").unwrap();
    assert_eq!(
        file.whole_numbers(0).unwrap(),
        [648518346349539437, 648518346349539438]
    );
    assert_eq!(file.whole_numbers(1).unwrap(), [4, 9]);
    let table = |file: crate::io::DataFile| format!("{:?}", file.table(ms, 1.0).unwrap());
    assert_eq!(table(file), table(open("4\n9\n").unwrap()));

    let rounded = open(",n\n6.48518E+17,4\n").unwrap();
    assert_refused(rounded.whole_numbers(0), "lost its last digits");
    let edges = open(",a,b\n648518346349539437,4,5\n").unwrap().edges();
    assert_eq!(edges.unwrap(), [(4, 5)]);
}

#[test]
fn row_numbers_have_a_name_but_no_position() {
    let file = open(",n\n0,4\n3,9\n8,1\n").unwrap();
    assert_eq!(file.whole_numbers(0).unwrap(), [4, 9, 1]);
    for name in ["index", "Unnamed: 0", ""] {
        assert_eq!(file.whole_numbers(name).unwrap(), [0, 3, 8]);
    }
    assert_refused(file.whole_numbers("row"), "row numbers, called `index`");
    let file = open(",index\n0,4\n").unwrap();
    assert_eq!(file.whole_numbers("index").unwrap(), [4]);
}

#[test]
fn a_table_takes_whichever_column_is_selected() {
    let table = |text: &str, column: usize| {
        let file = open(text).unwrap().select([column]).unwrap();
        format!("{:?}", file.table(ms, 1.0).unwrap())
    };
    assert_eq!(table("x\n1 4\n2 9\n", 1), table("4\n9\n", 0));
    assert_eq!(table(",n\n2000000000,4\n", 0), table("2000000000\n", 0));
}
