//! Physical quantities whose units the Rust compiler checks, under Brian2's names.
//!
//! ```
//! use neuron_runtime::units::*;
//!
//! let tau: Time = 200.0 * pF / (10.0 * nS);
//! assert_eq!(tau.to_string(), "20 ms");
//!
//! let ratio: f64 = tau / ms; // units that cancel leave a plain number
//! let noise = 2.0 * mV / tau.sqrt(); // volt/second**0.5
//! let leak = 0.3 * mS / cm2;
//! assert!((leak.to_si() - 3.0).abs() < 1e-12);
//! ```
//!
//! A wrong unit does not compile: "expected `Quantity<Second>`, found `Quantity<Volt>`".
//!
//! ```compile_fail,E0308
//! use neuron_runtime::units::*;
//!
//! let tau: Time = 20.0 * mV;
//! ```
//!
//! The constants are the units of `from brian2 import *`. In Rust an imported constant cannot
//! also be the name of a variable, so import only those that you need if you want to write
//! `let second` or `let cm`. Models know all of Brian2's units without any import.

#![allow(non_upper_case_globals)]

mod exponent;
mod mistakes;
mod quantity;
pub(crate) mod text;
mod value;

pub use quantity::Quantity;
pub use value::{Continuous, Value};

use text::NamedUnit;

/// Gives each common dimension a type of its own, because rustc's errors print aliases in full.
macro_rules! named_dimensions {
    ($($alias:ident, $marker:ident, $unit:literal, $exponents:ty;)*) => {
        $(
            #[doc = concat!("A quantity measured in `", $unit, "`.")]
            pub type $alias = Quantity<dimensions::$marker>;
        )*

        /// The types that stand for dimensions in a [`Quantity`]. Programs seldom name them.
        pub mod dimensions {
            pub use super::exponent::{Dimension, Pow, Si};
            use super::exponent::{Computable, IfEqual, Sealed};
            use super::Quantity;

            $(
                #[doc = concat!("The dimension of `", $unit, "`.")]
                #[derive(Debug)]
                pub enum $marker {}

                impl Sealed for $marker {}

                impl Dimension for $marker {
                    const EXPONENTS: [f64; 7] = <$exponents>::EXPONENTS;
                }

                impl Computable for $marker {
                    type Meter = <$exponents as Computable>::Meter;
                    type Kilogram = <$exponents as Computable>::Kilogram;
                    type Second = <$exponents as Computable>::Second;
                    type Amp = <$exponents as Computable>::Amp;
                    type Kelvin = <$exponents as Computable>::Kelvin;
                    type Mole = <$exponents as Computable>::Mole;
                    type Candle = <$exponents as Computable>::Candle;
                }
            )*

            /// The quantity with the exponents `D`, under its own name if it has one.
            pub(super) type Named<D> = named_dimensions!(@first_equal D; $($marker)*);
        }
    };
    (@first_equal $d:ident;) => { Quantity<$d> };
    (@first_equal $d:ident; $marker:ident $($rest:ident)*) => {
        IfEqual<$d, $marker, Quantity<$marker>, named_dimensions!(@first_equal $d; $($rest)*)>
    };
}

neuron_macros::__define_units!();

#[cfg(test)]
mod tests;
