use super::{assert_refused, open, saved_again};
use crate::io::DataFile;
use crate::units::*;

fn matrix(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a \"remark 1 2 3\n\n{body}")
}

fn entries(file: &DataFile, column: &str) -> Vec<(usize, usize, f64)> {
    let (edges, values) = (file.edges().unwrap(), file.values(column, 1.0).unwrap());
    let entry = |((source, target), value)| (source, target, value);
    edges.into_iter().zip(values).map(entry).collect()
}

#[test]
fn each_kind_gives_its_edges_however_it_is_saved() {
    let cases = [
        (
            "coordinate real general",
            "2 4 2\n1 4 0.5\n2 1 0\n",
            vec![(0, 3, 0.5), (1, 0, 0.0)],
        ),
        (
            "Coordinate Integer General",
            "2 2 1\n2 1 -7\n",
            vec![(1, 0, -7.0)],
        ),
        ("coordinate real general", "5 5 0\n", vec![]),
        (
            "coordinate real symmetric",
            "3 3 2\n2 2 4\n3 1 0.5\n",
            vec![(1, 1, 4.0), (2, 0, 0.5), (0, 2, 0.5)],
        ),
        (
            "coordinate real skew-symmetric",
            "3 3 1\n3 2 0.5\n",
            vec![(2, 1, 0.5), (1, 2, -0.5)],
        ),
        (
            "coordinate complex general",
            "1 2 1\n1 2 0.5 0\n",
            vec![(0, 1, 0.5)],
        ),
        (
            "array real general",
            "2 3\n0\n1.5\n2\n0\n3\n0\n",
            vec![(1, 0, 1.5), (0, 1, 2.0), (0, 2, 3.0)],
        ),
        (
            "array real symmetric",
            "2 2\n0\n0.5\n4\n",
            vec![(1, 0, 0.5), (1, 1, 4.0), (0, 1, 0.5)],
        ),
        (
            "array integer skew-symmetric",
            "3 3\n0\n0\n6\n",
            vec![(2, 1, 6.0), (1, 2, -6.0)],
        ),
    ];
    for (kind, body, expected) in cases {
        for bytes in saved_again(&matrix(kind, body)) {
            assert_eq!(
                entries(&open(bytes).expect(kind), "weight"),
                expected,
                "{kind}"
            );
        }
    }
}

#[test]
fn a_pattern_has_no_weights() {
    let file = open(matrix("coordinate pattern symmetric", "3 3 1\n3 1\n")).unwrap();
    assert_eq!(file.edges().unwrap(), [(2, 0), (0, 2)]);
    assert_refused(file.values("weight", mV), "has no column `weight`");
    assert_refused(file.spikes(ms), "is no time");
    assert_refused(file.table_by_neuron(ms, mV), "is read as edges");
}

#[test]
fn complex_values_are_read_in_parts() {
    for (symmetry, real, imaginary) in [
        ("symmetric", 3.0, 4.0),
        ("skew-symmetric", -3.0, -4.0),
        ("hermitian", 3.0, -4.0),
    ] {
        let kind = format!("coordinate complex {symmetry}");
        let file = open(matrix(&kind, "2 2 1\n2 1 3 4\n")).unwrap();
        assert_eq!(entries(&file, "real"), [(1, 0, 3.0), (0, 1, real)]);
        assert_eq!(
            entries(&file, "imaginary"),
            [(1, 0, 4.0), (0, 1, imaginary)]
        );
        assert_refused(
            file.values(2, mV),
            "line 5, column `weight`: the number is complex",
        );
    }
    let dense = open(matrix("array complex general", "1 2\n0 0\n0 4\n")).unwrap();
    assert_eq!(entries(&dense, "imaginary"), [(0, 1, 4.0)]);
}

#[test]
fn a_file_that_contradicts_itself_is_refused() {
    let (general, symmetric) = ("coordinate real general", "coordinate real symmetric");
    for (kind, body, message) in [
        (
            "coordinate real",
            "1 1 0\n",
            "line 1: `matrix coordinate real` is no known kind",
        ),
        ("array pattern general", "1 1\n1\n", "is no known kind"),
        (general, "", "ends before the size"),
        (
            general,
            "2 2\n1 1 1\n",
            "line 4: expected the numbers of rows, columns and entries",
        ),
        (general, "2 2 2\n1 1 1\n", "needs 2 entries, but 1 follow"),
        (general, "2 2 0\n1 1 1\n", "needs 0 entries, but 1 follow"),
        (general, "2 2 1\n0 1 1\n", "line 5: `0` is no index"),
        (general, "3 2 1\n1 3 1\n", "here up to 2"),
        (general, "2 2 1\n1 1\n", "expected 3 values, but found 2"),
        (symmetric, "2 3 0\n", "is not square"),
        (
            symmetric,
            "2 2 2\n2 1 1\n1 2 1\n",
            "line 6: a matrix with a symmetry lists only one side",
        ),
        (
            "coordinate real skew-symmetric",
            "2 2 1\n1 1 1\n",
            "nothing on its diagonal",
        ),
        (
            "array real general",
            "18446744073709551615 18446744073709551615\n1\n",
            "but 1 follow",
        ),
    ] {
        assert_refused(open(matrix(kind, body)), message);
    }
}
