//! MNIST's format.

use super::{assert_refused, open};

#[test]
fn each_image_is_a_row() {
    let bytes = [
        0, 0, 8, 3, 0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 2, 1, 2, 3, 4, 5, 6, 7, 255,
    ];
    let images = open(bytes).unwrap();
    assert_eq!(images.row(1, 1.0).unwrap(), [5.0, 6.0, 7.0, 255.0]);
    assert_refused(images.row(2, 1.0), "has no row 2");
    for len in [6, 16, 23] {
        assert_refused(open(&bytes[..len]), "cut short");
    }
}

#[test]
fn wide_values_are_big_endian() {
    let labels = open([0, 0, 11, 1, 0, 0, 0, 2, 1, 2, 255, 254]).unwrap();
    assert_eq!(labels.values(0, 1).unwrap(), [258, -2]);
}
