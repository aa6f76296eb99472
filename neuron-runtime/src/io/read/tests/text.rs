use super::{assert_refused, edge_list, expected, open};
use crate::Table;
use crate::io::{DataFile, DecimalMark, Identifiers};
use crate::units::*;

const CLEAN: &str = "i,j,w\n0,1,0.5\n3,2,-1.25\n12,0,2\n";

#[test]
fn every_encoding_gives_the_same_edges() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let forms: [(&str, Vec<u8>); 7] = [
        ("UTF-8", CLEAN.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        (
            "UTF-16 LE",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-16 BE",
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        (
            "UTF-16 with no mark",
            CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-32",
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
        ),
        ("Windows-1252", [b"R\xE9seau\n", CLEAN.as_bytes()].concat()),
    ];
    for (form, bytes) in forms {
        assert_eq!(edge_list(bytes).expect(form), expected(), "{form}");
    }
}

#[test]
fn every_layout_gives_the_same_edges() {
    let forms = [
        ("CRLF", "i,j,w\r\n0,1,0.5\r\n3,2,-1.25\r\n12,0,2\r\n"),
        ("CR, none at the end", "i,j,w\r0,1,0.5\r3,2,-1.25\r12,0,2"),
        ("decimal commas", "i;j;w\n0;1;0,5\n3;2;-1,25\n12;0;2\n"),
        (
            "semicolons with points",
            "sep=;\ni;j;w\n0;1;0.5\n3;2;-1.25\n12;0;2\n",
        ),
        (
            "quoted decimal commas",
            "i,j,w\n0,1,\"0,5\"\n3,2,\"-1,25\"\n12,0,2\n",
        ),
        ("tabs", "i\tj\tw\n0\t1\t0.5\n3\t2\t-1.25\n12\t0\t2\n"),
        (
            "tabs with decimal commas",
            "0\t1\t0,5\n3\t2\t-1,25\n12\t0\t2\n",
        ),
        (
            "aligned spaces",
            "  i  j  w (mV)\n  0  1  0.5\n  3  2 -1.25\n 12  0  2  \n",
        ),
        ("spaces with decimal commas", "0 1 0,5\n3 2 -1,25\n12 0 2\n"),
        (
            "padding",
            "i, j, w\n0, 1, 0.5\n3, 2, \u{2212}1.25\n12, 0, \"2\"\n",
        ),
        (
            "empty rows",
            "\n,,\ni,j,w\n\n0,1,0.5\n,,\n3,2,-1.25\n \n12,0,2\n\n",
        ),
        (
            "empty columns",
            ",i,j,w,\n,0,1,0.5,\n,3,2,-1.25,\n,12,0,2,\n",
        ),
        (
            "a title",
            "Run 3, 2024,,\nseed,42\n\ni,j,w\n0,1,0.5\n3,2,-1.25\n12,0,2\n",
        ),
        (
            "a title and no header",
            "Edges of layer 4\n0,1,0.5\n3,2,-1.25\n12,0,2\n",
        ),
        (
            "capitals",
            "SOURCE,Target,W (MV)\n0,1,0.5\n3,2,-1.25\n12,0,2\n",
        ),
        (
            "another order",
            "w_mV,post_id,preId\n0.5,1,0\n-1.25,2,3\n2,0,12\n",
        ),
        (
            "a row of units",
            "i,j,w\n-,-,mV\n0,1,0.5\n3,2,-1.25\n12,0,2\n",
        ),
        (
            "text columns",
            "i,j,area,w\n0,1,\"L 2,3\",0.5\n3,2,,-1.25\n12,0,\"a\nb\",2\n",
        ),
        (
            "comments",
            "# a,\"b\ni,j,w\n0,1,0.5\n# 1,1,1\n3,2,-1.25\n12,0,2\n",
        ),
        ("pandas", ",i,j,w\n0,0,1,0.5\n1,3,2,-1.25\n2,12,0,2.0\n"),
        (
            "R",
            "\"\",\"i\",\"j\",\"w\"\n\"1\",0,1,0.5\n\"2\",3,2,-1.25\n\"3\",12,0,2\n",
        ),
        (
            "savetxt",
            "0.0e+00 1.0e+00 5.0e-01\n3.0e+00 2.0e+00 -1.25e+00\n1.2e+01 0.0e+00 2.0e+00\n",
        ),
        ("savetxt's header", "# j,i,w\n1 0 0.5\n2 3 -1.25\n0 12 2\n"),
    ];
    for (form, text) in forms {
        assert_eq!(edge_list(text).expect(form), expected(), "{form}");
    }
    let unnamed = open(",0,1,2\n0,5,6,1.0\n1,7,8,0.5\n").unwrap();
    assert_eq!(unnamed.edges().unwrap(), [(5, 6), (7, 8)]);
    let named = open("i,j,w\n0,1,2\n5,6,1.0\n7,8,0.5\n").unwrap();
    assert_eq!(named.edges().unwrap(), [(0, 1), (5, 6), (7, 8)]);
}

#[test]
fn faults_are_given_with_line_and_cause() {
    let cases = [
        (
            "i,j,w\n\n0,1,0.5\r\n\r\n3,2,x\n",
            "file, line 5, column `w`: `x` is not a number",
        ),
        (
            "0,x,0.5\n1,2,0.5\n1,3,0.5\n",
            "line 1, column 1: `x` is not a number",
        ),
        (
            "i,j,w\n0,1,0.5\n3,2\n",
            "line 3: expected 3 values, but found 2",
        ),
        (
            "i,j,w\n0,1,0.5\n3,2,1,25\n1,1,1\n",
            "line 3: expected 3 values, but found 4",
        ),
        (
            "i,j,w\n0,1,0,5\n3,2,1,25\n",
            "line 1: the header names 3 columns, but line 2 has 4",
        ),
        (
            "i,j,w\n0,1,\n3,2,1\n",
            "line 2, column `w`: the cell is empty",
        ),
        (
            "i,j,w\n0,1,1\n#N/A,2,1\n",
            "line 3, column `i`: `#N/A` is not a number",
        ),
        (
            "i,j,w\n0,1.5,1\n",
            "line 2, column `j`: 1.5 is not a whole number",
        ),
        ("i,j,w\n-1,1,1\n", "-1.0 is not a whole number from 0 up"),
        ("i,j,w\n0,1,nan\n", "NaN is not a finite number"),
        (
            "i;j;w\n0;1;1,500\n",
            "line 2, column `w`: `1,500` could be 1500 or 1.5",
        ),
        ("i;j;w\n0;1;1.500\n", "`1.500` could be 1.5 or 1500"),
        (
            "i;j;w\n0;1;0,5\n0;2;0.5\n",
            "line 3, column `w`: `0.5` has a decimal point",
        ),
        (
            "i,j,w,note\n0,1,1,\"a\n0,2,1,b\n",
            "line 2: a quote opens here",
        ),
        (
            "0,1,2\n0,1,1.0\n1,2,0.5\n",
            "line 1: this could be data, or the column numbers",
        ),
        ("i,j,w (nS)\n0,1,1\n", "`nS` is not a unit of volt"),
        ("i,j,w (mS)\n0,1,1\n", "`mS` is not a unit of volt"),
        (
            "a,b,w\n0,1,1\n",
            "has `a`, `b`, `w`: choose two with `select`",
        ),
        (
            "pre,source,j,w\n0,1,1,1\n",
            "needs one column called i/pre/source",
        ),
        ("0 1 2 3 4\n1 2 3 4 0\n", "may lie on its side"),
        ("i,j,w\n1.23457E+06,1,1\n", "has lost its last digits"),
        (
            "i,j,w\n720575940621039145,1,1\n",
            "read identifiers with `edges_by_id`",
        ),
        ("", "has no numbers"),
        ("ADAL,AIBR\n", "put the header `pre,post`"),
        ("PK\x03\x04", "is a zip archive"),
    ];
    for (text, message) in cases {
        assert_refused(edge_list(text), message);
    }
    assert_refused(
        DataFile::open("no such file.csv"),
        "cannot read no such file.csv",
    );
}

#[test]
fn the_user_can_settle_what_is_ambiguous() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stimulus.csv");
    std::fs::write(&path, "I\n1,500\n2,250\n").unwrap();
    assert_refused(
        DataFile::open(&path).unwrap().table(ms, nA),
        "if commas are decimal marks",
    );
    let file = DataFile::open_with(&path, DecimalMark::Comma).unwrap();
    assert_eq!(file.values("I", 1.0).unwrap(), [1.5, 2.25]);

    let file = open("i,j,k\n0,1,2\n").unwrap();
    assert_eq!(file.select(["k", "i"]).unwrap().edges().unwrap(), [(2, 0)]);
    let grouped = open("i;j;w\n1.200;1;1.234,5\n").unwrap();
    assert_eq!(grouped.edges().unwrap(), [(1200, 1)]);
    assert_eq!(grouped.values("w", 1.0).unwrap(), [1234.5]);
}

#[test]
fn a_point_is_decimal_unless_the_file_hints_otherwise() {
    let file = open("w,area\n1.500,\"L2,3\"\n").unwrap();
    assert_eq!(file.values("w", 1.0).unwrap(), [1.5]);
    let file = open("w\tn\n1.500\t2,500\n").unwrap();
    assert_refused(file.values("w", 1.0), "could be 1.5 or 1500");
}

#[test]
fn identifiers_keep_all_64_bits() {
    let text = "pre_root_id,post_root_id,syn_count\n\
                18446744073709551615,720575940621039145,3\n720575940621039145,720575940621039144,1\n";
    let file = open(text).unwrap();
    let cells = file.identifiers().unwrap();
    assert_eq!(
        cells.as_slice(),
        [720575940621039144, 720575940621039145, u64::MAX]
    );
    assert_eq!(file.edges_by_id(&cells, &cells).unwrap(), [(2, 1), (1, 0)]);
    assert_eq!(file.values("syn_count", 1).unwrap(), [3, 1]);

    let few = Identifiers::new([720575940621039145]).unwrap();
    assert_refused(
        file.edges_by_id(&cells, &few),
        "line 3, column `post_root_id`: no neuron has",
    );
    assert_refused(
        Identifiers::new([7, 8, 7]),
        "neurons 0 and 2 have the same identifier",
    );
    assert_refused(
        open("7.205759406210391e+17 1\n").unwrap().identifiers(),
        "lost its last digits",
    );
    let spikes = open("id,t\n18446744073709551615,2\n")
        .unwrap()
        .spikes_by_id(&cells, ms);
    assert_eq!(spikes.unwrap(), [(2, 2.0 * ms)]);
}

#[test]
fn a_unit_in_the_heading_overrules_the_default() {
    for heading in [
        "t (ms)",
        "Time [msec]",
        "time_ms",
        "t/ms",
        "TIME IN MS",
        "Spike time (milliseconds)",
    ] {
        let file = open(format!("{heading},neuron\n2.5,7\n")).unwrap();
        assert_eq!(
            file.spikes(second).expect(heading),
            [(7, 2.5 * ms)],
            "{heading}"
        );
    }
    for header in ["i,t\nindex,ms", "i,t (ms)\n-,ms", "i,t \u{FF08}ms\u{FF09}"] {
        let file = open(format!("{header}\n7,2.5\n")).unwrap();
        assert_eq!(
            file.spikes(second).expect(header),
            [(7, 2.5 * ms)],
            "{header}"
        );
    }
    assert_eq!(
        open("7,2.5\n").unwrap().spikes(us).unwrap(),
        [(7, 2.5 * us)]
    );
    assert_eq!(open("i,t (second)\n").unwrap().spikes(ms).unwrap(), []);

    let file = open("J (\u{B5}A/cm^2),tau_m,R (MOHM),t (min)\n2,3,4,5\n").unwrap();
    assert!((file.values("J", amp / meter / meter).unwrap()[0].to_si() - 0.02).abs() < 1e-15);
    assert_eq!(file.values("tau_m", ms).unwrap(), [3.0 * ms]);
    assert_refused(file.values("R", ohm), "`MOHM` could be Mohm or mohm");
    assert_refused(file.values("t", ms), "`min` is not a unit of second");
}

#[test]
fn a_faulty_first_value_does_not_pass_for_a_heading() {
    for value in ["n/a", "#DIV/0!", "about 0.5", "0.5nA", "\"\""] {
        let table = open(format!("I (nA)\n{value}\n1\n2\n"))
            .unwrap()
            .table(ms, nA);
        assert_refused(table, "line 2, column `I (nA)`");
    }
}

#[test]
fn tables_check_their_times() {
    let text = |table: Table<Current>| format!("{table:?}");
    let expected = text(Table::new(5.0 * ms, [nA, 2.0 * nA]));
    for form in [
        "1\n2\n",
        "I (nA)\n1\n2\n",
        "t,I\n0,1\n0.005,2\n",
        "time;I;note\n0;1;on\n5;2;\n",
        "I\nnA\n\u{FF11}\n2",
    ] {
        assert_eq!(
            text(open(form).unwrap().table(5.0 * ms, nA).expect(form)),
            expected
        );
    }
    let wide = open("t (ms),0,1\n0,1,2\n5,3,4\n").unwrap();
    let expected = Table::by_neuron(5.0 * ms, [[nA, 2.0 * nA], [3.0 * nA, 4.0 * nA]]);
    assert_eq!(
        text(wide.table_by_neuron(5.0 * ms, nA).unwrap()),
        text(expected)
    );
    assert_refused(
        wide.table_by_neuron(2.0 * ms, nA),
        "line 3, column `t (ms)`: the time is 5 ms",
    );
    assert_refused(wide.table(5.0 * ms, nA), "one column of values");
}
