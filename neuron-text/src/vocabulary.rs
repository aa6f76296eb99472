//! The compiler's units and its guesses at misspelt names, so that all messages speak alike.

use neuron_compiler::library::nearest;
use neuron_compiler::units::{Dimension, lookup, names};

/// Every unit name of the language, with its value in SI units and its exponents of meter, kilogram,
/// second, amp, kelvin, mole and candle.
pub fn units() -> Vec<(String, f64, [f64; 7])> {
    let entry = |name: &str| {
        let unit = lookup(name)?;
        Some((name.to_owned(), unit.scale, unit.dimension.exponents()))
    };
    names().filter_map(entry).collect()
}

/// A unit as the compiler's messages write it: `volt`, `amp/meter**2`, `1`.
pub fn unit_name(exponents: [f64; 7]) -> String {
    Dimension::from_exponents(exponents).to_string()
}

/// The known name that `name` is most likely a slip for, if any is near.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest(name, known)
}
