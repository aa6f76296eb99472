//! Headers that stand in comments.

use super::{assert_expected_however_saved, assert_refused, edge_list, expected, open};
use crate::units::*;

const TARGET_FIRST: &str = "1 0 0.5\n2 3 -1.25\n0 12 2\n";
const SOURCE_FIRST: &str = "0 1 0.5\n3 2 -1.25\n12 0 2\n";

#[test]
fn a_header_is_found_in_any_line_above_the_data() {
    for preamble in [
        "# post pre w\n# -----\n",
        "# Layer four\n# post pre w\n# made last week\n#\n",
        "# Columns: post pre w\n# seed: 3\n",
        "## post pre w\n\n# from A onto B\n",
        "% post pre w\n% ---\n",
        "post pre w\n==========\n",
        "post pre w\n==== === =\n",
        "My edge list\n# post pre w\n",
        "\"# post pre w\"\n\"# -----\"\n",
        "# columns = ['j', 'i', 'w']\n# label = 'exc'\n",
        "# columns = (u\"j\", u\"i\", u\"w\")\n",
    ] {
        assert_expected_however_saved(&format!("{preamble}{TARGET_FIRST}"));
    }
}

#[test]
fn sentences_are_no_headers() {
    for preamble in [
        "# pre -> post\n",
        "# pre and post\n# seed 3\n",
        "# Edges from simulation\n# -----\n",
        "# pre post\n# -----\n",
    ] {
        let text = format!("{preamble}{SOURCE_FIRST}");
        assert_eq!(edge_list(text).expect(preamble), expected(), "{preamble}");
    }
}

#[test]
fn a_header_row_outranks_the_comments_above_it() {
    let file = open(format!("# pre post x\na b w\n{SOURCE_FIRST}")).unwrap();
    assert!(file.headings().eq(["a", "b", "w"]));
}

#[test]
fn comments_that_leave_the_order_in_doubt_are_refused() {
    for (preamble, message) in [
        (
            "# post pre\n# -----\n",
            "speaks of the target first in line 1",
        ),
        ("# 1: target\n# 2: source\n#\n", "`select([1, 0])`"),
        ("# post <- pre\n", "speaks of the target first"),
        (
            "# pre post w\n# post pre w\n",
            "line 1: this line and line 2",
        ),
        ("# columns = ['i', 'j']\n#\n", "the header names 2 columns"),
    ] {
        assert_refused(edge_list(format!("{preamble}{TARGET_FIRST}")), message);
    }
    let file = open(format!("# post pre\n#\n{TARGET_FIRST}")).unwrap();
    assert_eq!(file.select([1, 0]).unwrap().edges().unwrap(), expected().0);
    for preamble in [
        "# time neuron\n#\n",
        "# column 1: time\n# column 2: neuron\n#\n",
    ] {
        let spikes = open(format!("{preamble}5 2 8\n")).unwrap().spikes(ms);
        assert_refused(spikes, "speaks of the time first in line 1");
    }
    let titled = open("# The time of each neuron\n5 2\n").unwrap();
    assert_eq!(titled.spikes(ms).unwrap(), [(5, 2.0 * ms)]);
    assert_refused(open("# Target list\n5 2\n").unwrap().edges(), "`select`");
}

#[test]
fn units_in_comments_apply() {
    let file = open("# t i\n# [ms] [-]\n# in order\n2.5 7\n").unwrap();
    assert_eq!(file.spikes(second).unwrap(), [(7, 2.5 * ms)]);
    let file = open("# Mean input current (nA)\n# every 0.1 (ms)\n#\n2\n").unwrap();
    assert_eq!(file.values(0, pA).unwrap(), [2.0 * nA]);
    let file = open("# t left right\n# seed 3\n0 1 2\n").unwrap();
    assert!(file.headings().eq(["t", "left", "right"]));
}

#[test]
fn pynn_may_name_only_the_parameters_or_list_nothing() {
    let file = open("# columns = ['delay', 'weight']\n4\t9\t1.5\t0.25\n").unwrap();
    assert_eq!(file.edges().unwrap(), [(4, 9)]);
    assert_eq!(file.values("weight", mV).unwrap(), [0.25 * mV]);
    assert_eq!(file.values("delay", ms).unwrap(), [1.5 * ms]);

    let empty = open("# columns = ['i', 'j', 'weight']\n# label = 'exc'\n").unwrap();
    assert_eq!(empty.edges().unwrap(), []);
    assert_eq!(empty.values("weight", mV).unwrap(), []);
}
