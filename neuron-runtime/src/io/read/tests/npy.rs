use super::{assert_refused, edge_list, expected, open};

pub(super) fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}  \n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn either_order_gives_the_same_edges() {
    let by_row = [0.0, 1.0, 0.5, 3.0, 2.0, -1.25, 12.0, 0.0, 2.0]
        .map(f64::to_le_bytes)
        .concat();
    let by_column = [0.0, 3.0, 12.0, 1.0, 2.0, 0.0, 0.5, -1.25, 2.0]
        .map(f32::to_be_bytes)
        .concat();
    assert_eq!(
        edge_list(npy("'<f8'", "False", "(3, 3)", &by_row)).unwrap(),
        expected()
    );
    assert_eq!(
        edge_list(npy("'>f4'", "True", "(3, 3)", &by_column)).unwrap(),
        expected()
    );
}

#[test]
fn every_numeric_type_is_read() {
    let complex = [-2.5_f32, 0.0].map(f32::to_le_bytes).concat();
    let cases: [(&str, &[u8], f64); 12] = [
        ("|b1", &[1], 1.0),
        ("|i1", &[0xFE], -2.0),
        ("|u1", &[0xFE], 254.0),
        ("<i2", &(-300_i16).to_le_bytes(), -300.0),
        (">u2", &65_000_u16.to_be_bytes(), 65_000.0),
        (">i4", &(-70_000_i32).to_be_bytes(), -70_000.0),
        ("<u4", &u32::MAX.to_le_bytes(), 4_294_967_295.0),
        ("<i8", &(-5_i64).to_le_bytes(), -5.0),
        (
            "<u8",
            &(1_u64 << 63).to_le_bytes(),
            9_223_372_036_854_775_808.0,
        ),
        ("<f2", &[0x00, 0xC1], -2.5),
        ("<f2", &[0x01, 0x00], 5.960_464_477_539_063e-8),
        ("<c8", &complex, -2.5),
    ];
    for (code, bytes, value) in cases {
        let file = open(npy(&format!("'{code}'"), "False", "(1,)", bytes)).expect(code);
        assert_eq!(file.values(0, 1.0).unwrap(), [value], "{code}");
    }
}

#[test]
fn records_have_named_columns() {
    let descr = "[('post', '<u8'), ('area', '<U1'), ('pre', '<i2')]";
    let data = [
        &u64::MAX.to_le_bytes()[..],
        b"a\0\0\0",
        &7_i16.to_le_bytes(),
    ]
    .concat();
    let file = open(npy(descr, "False", "(1,)", &data)).unwrap();
    let cells = file.identifiers().unwrap();
    assert_eq!(cells.as_slice(), [7, u64::MAX]);
    assert_eq!(file.edges_by_id(&cells, &cells).unwrap(), [(0, 1)]);
    assert_refused(
        file.values("area", 1.0),
        "row 0, column `area`: the field does not hold numbers",
    );
}

#[test]
fn a_header_that_lies_is_refused() {
    let cases = [
        (
            "'<f8'",
            "(1000000000000000000, 3)",
            8,
            "cut short or damaged",
        ),
        ("'<f8'", "(2305843009213693953,)", 8, "cut short or damaged"),
        ("'<f8'", "(1,)", 16, "cut short or damaged"),
        ("'<f8'", "(0, 1000000000000000000)", 0, "has no values"),
        ("'<f8'", "(1000000000000000000, 0)", 0, "has no values"),
        ("[]", "(1000000000000000000,)", 0, "has no values"),
        ("'<f8'", "(1, 1, 1)", 8, "has 3 axes"),
        ("'<f8'", "(-1,)", 8, "header that is damaged"),
        ("'|O'", "(1,)", 8, "of type `|O`"),
        ("'<f16'", "(1,)", 16, "astype(float)"),
    ];
    for (descr, shape, bytes, message) in cases {
        assert_refused(open(npy(descr, "False", shape, &vec![0; bytes])), message);
    }
    let whole = npy("'<f4'", "False", "(1,)", &16_777_216_f32.to_le_bytes());
    assert_refused(
        open(whole.clone()).unwrap().whole_numbers(0),
        "lost its last digits",
    );
    for len in 6..whole.len() {
        assert_refused(open(&whole[..len]), "damaged");
    }
}
