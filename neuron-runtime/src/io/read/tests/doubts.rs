//! Files that look like a list of edges or spikes, but are something else.

use super::{assert_refused, open, saved_again};
use crate::units::*;

#[test]
fn a_matrix_is_no_edge_list() {
    for text in [
        "0 1 1\n1 0 1\n1 1 1\n",
        "1 1 0\n1 0 1\n",
        "0 4 2\n3 0 7\n1 5 0\n",
        "0 0 0.5 0\n2 0 0 0\n0 0 0 3\n",
        &"3 1 4 1 5\n".repeat(5),
        "V1 V2 V3\n0 4 2\n3 0 7\n1 5 0\n",
        "cell A B C\nA 0 1 0\nB 0 0 1\nC 1 0 0\n",
    ] {
        for bytes in saved_again(text) {
            assert_refused(
                open(bytes).expect(text).edges(),
                "`ReadOptions::new().matrix()",
            );
        }
    }
    let labelled = open(",0,1,2\n0,0,1,0\n1,0,0,1\n2,1,0,0\n").unwrap();
    assert_refused(labelled.edges(), "`ReadOptions::new().matrix()");
    assert_refused(labelled.spikes(ms), "a row for each spike");
    assert_eq!(labelled.values(1, true).unwrap(), [true, false, false]);
}

#[test]
fn small_lists_are_no_matrices() {
    for (text, edges) in [
        ("0 1 1\n1 0 1\n", vec![(0, 1), (1, 0)]),
        ("0 1 1\n1 2 1\n2 0 1\n", vec![(0, 1), (1, 2), (2, 0)]),
        ("0 0 1 0\n0 1 2 0\n0 2 1 0\n", vec![(0, 0), (0, 1), (0, 2)]),
        (&"3 1 4 1 5\n".repeat(6), vec![(3, 1); 6]),
        ("3 3 2\n0 1 4\n1 2 4\n", vec![(3, 3), (0, 1), (1, 2)]),
    ] {
        assert_eq!(open(text).unwrap().edges().expect(text), edges);
    }
    let without_banner = open("% made by hand\n3 3 2\n1 2 4\n3 1 4\n").unwrap();
    assert_refused(without_banner.edges(), "put its `%%MatrixMarket` line back");
}

#[test]
fn the_column_numbers_of_pandas_are_no_data() {
    for text in ["0 1 2\n0.5 2.25 7.5\n", "0 1\n4 0.5\n2 1e-05\n"] {
        for bytes in saved_again(text) {
            assert_refused(open(bytes), "the column numbers that pandas writes");
        }
    }
    let stimulus = open("0\n2e-1\n7e-2\n").unwrap().values(0, 1.0);
    assert_eq!(stimulus.unwrap(), [0.0, 0.2, 0.07]);
    for text in ["0,1,2,3\n7,2,9,4\n", "0.0,1.0,2.0,3.0\n7.5,2.5,9.5,4.5\n"] {
        let table = open(text).unwrap().table_by_neuron(ms, mV);
        assert_refused(table, "the column numbers that pandas writes");
    }
    let stimulus = open("0\n0.5\n1\n").unwrap();
    assert_eq!(stimulus.values(0, 1.0).unwrap(), [0.0, 0.5, 1.0]);
}

#[test]
fn headings_can_rule_a_column_out() {
    for (header, message) in [
        ("frame,cluster", "`frame` says that its column is no neuron"),
        ("# sample_index,unit_index\n# ---", "is no neuron"),
        ("onset,channel", "is no neuron"),
        ("neuron,sample", "`sample` says that its column is no time"),
        ("i,j", "is no time"),
        ("t,g (nS)", "is no neuron"),
        ("Zeit,Zelle", "choose two with `select`"),
    ] {
        let file = open(format!("{header}\n40,6\n")).unwrap();
        assert_refused(file.spikes(ms), message);
        assert_eq!(
            file.select([1, 0]).unwrap().spikes(ms).unwrap(),
            [(6, 40.0 * ms)]
        );
    }
    for (header, message) in [
        ("i,t", "is no target"),
        ("pre,weight", "is no target"),
        ("receiver,sender", "is no source"),
    ] {
        assert_refused(open(format!("{header}\n4,6\n")).unwrap().edges(), message);
    }
    let numbered = open("index,cluster,time\n0,6,1.5\n").unwrap();
    assert_refused(numbered.spikes(ms), "two could be the neuron");
}

#[test]
fn headings_that_rule_nothing_out_go_by_position() {
    for header in [
        "a,b",
        "s,t",
        "u,v",
        "Neuron A,Neuron B",
        "sender,receiver",
        "von,nach",
    ] {
        let file = open(format!("{header}\n4,6\n")).unwrap();
        assert_eq!(file.edges().expect(header), [(4, 6)]);
    }
    for header in [
        "V1,V2",
        "unit,time",
        "cluster,onset",
        "neuron,when",
        "j,t",
        "cell,x_ms",
    ] {
        let file = open(format!("{header}\n4,6\n")).unwrap();
        assert_eq!(file.spikes(ms).expect(header), [(4, 6.0 * ms)]);
    }
    let spikes = open("Zelle,Zeit\n4,0.5\n").unwrap().spikes(ms);
    assert_eq!(spikes.unwrap(), [(4, 0.5 * ms)]);
}

#[test]
fn times_before_neurons_lead_to_select() {
    for text in [
        "0.0040 6\n0.0075 2\n",
        "4.0000 6\n7.0000 2\n",
        "4 6\n7.5 2\n",
    ] {
        for bytes in saved_again(text) {
            assert_refused(open(bytes).unwrap().spikes(second), "`select([1, 0])`");
        }
    }
    let floats = open("4.0 6.0\n").unwrap().spikes(ms);
    assert_eq!(floats.unwrap(), [(4, 6.0 * ms)]);
}

#[test]
fn sonata_spikes_are_read_for_one_population() {
    let text = "timestamps population node_ids\n0.5 lgn 8\n4.0 lgn 2\n";
    for bytes in saved_again(text) {
        let spikes = open(bytes).unwrap().spikes(ms);
        assert_eq!(spikes.unwrap(), [(8, 0.5 * ms), (2, 4.0 * ms)]);
    }
    let mixed = open(format!("{text}5.0 trn 8\n")).unwrap();
    assert_refused(
        mixed.spikes(ms),
        "line 4, column `population`: a second population",
    );
    let own_numbers = open("neuron,t,population\n0,1,exc\n80,2,inh\n").unwrap();
    assert_eq!(own_numbers.spikes(ms).unwrap(), [(0, ms), (80, 2.0 * ms)]);
}

#[test]
fn names_are_no_indices() {
    for text in ["pre,post\nAVAL,AVAR\n", "pre,post,w\nAVAL,AVAR,3\n"] {
        assert_refused(open(text).unwrap().edges(), "`edges_by_id`");
    }
}
