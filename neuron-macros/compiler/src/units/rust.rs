//! The Rust side of the table: the type of each dimension, and the runtime's constants.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::table::{SHORT_FORMS, dimension_of};
use super::{Dimension, Unit, constant, constant_names, lookup, names};

/// The dimensions that have a type of their own, so that rustc's errors name them: the alias of
/// the quantity, the marker type, and a unit. One more would change the types of users' results.
const NAMED: &[(&str, &str, &str)] = &[
    ("Time", "Second", "second"),
    ("Frequency", "Hertz", "hertz"),
    ("Voltage", "Volt", "volt"),
    ("Current", "Amp", "amp"),
    ("Conductance", "Siemens", "siemens"),
    ("Capacitance", "Farad", "farad"),
    ("Resistance", "Ohm", "ohm"),
    ("Charge", "Coulomb", "coulomb"),
    ("Length", "Meter", "meter"),
    ("Area", "Meter2", "meter2"),
    ("Volume", "Meter3", "meter3"),
    ("Concentration", "Millimolar", "mmolar"),
    ("Temperature", "Kelvin", "kelvin"),
];

/// The Rust type of values of `dimension`: `f64` for plain numbers, otherwise a `Quantity`.
pub fn rust_type(dimension: Dimension) -> TokenStream {
    type_within(&quote!(::neuron_runtime::units), dimension)
}

fn type_within(units: &TokenStream, dimension: Dimension) -> TokenStream {
    if dimension.is_none() {
        return quote!(::core::primitive::f64);
    }
    if let Some((alias, ..)) = NAMED
        .iter()
        .find(|named| dimension_of(named.2) == dimension)
    {
        let alias = format_ident!("{alias}");
        return quote!(#units::#alias);
    }
    let exponents = exponent_types(units, dimension);
    quote!(#units::Quantity<#exponents>)
}

fn exponent_types(units: &TokenStream, dimension: Dimension) -> TokenStream {
    let powers = dimension.fractions().map(|(numerator, denominator)| {
        let [numerator, denominator] = [numerator, denominator].map(Literal::i64_unsuffixed);
        quote!(#units::dimensions::Pow<{ #numerator }, #denominator>)
    });
    quote!(#units::dimensions::Si<#(#powers),*>)
}

/// The generated part of the runtime's `units` module.
pub fn rust_definitions() -> TokenStream {
    let named = NAMED.iter().map(|&(alias, marker, unit)| {
        let exponents = exponent_types(&quote!(crate::units), dimension_of(unit));
        let (alias, marker) = (format_ident!("{alias}"), format_ident!("{marker}"));
        quote!(#alias, #marker, #unit, #exponents;)
    });
    let units = everyday_units().map(|(name, unit)| constant_item(name, unit));
    let entries = everyday_units().map(|(name, unit)| table_entry(name, unit));
    let constants = constant_names().filter_map(|name| Some((name, constant(name)?)));
    let constants = constants.filter(|(_, value)| !value.dimension.is_none());
    let constants = constants.map(|(name, value)| constant_item(name, value));
    quote! {
        named_dimensions! { #(#named)* }
        #(#units)*
        const TABLE: &[NamedUnit] = &[#(#entries),*];
        /// Physical constants, with the values that Brian2 gives them.
        pub mod constants { #(#constants)* }
    }
}

fn everyday_units() -> impl Iterator<Item = (&'static str, Unit)> {
    names()
        .filter(|name| is_everyday(name))
        .filter_map(|name| Some((name, lookup(name)?)))
}

fn table_entry(name: &str, unit: Unit) -> TokenStream {
    let (scale, exponents) = (unit.scale, unit.dimension.exponents());
    let is_short = SHORT_FORMS.iter().any(|&(short, _)| short == name);
    let familiar = is_short || NAMED.iter().any(|named| named.2 == name);
    quote!(NamedUnit { name: #name, scale: #scale, exponents: [#(#exponents),*], familiar: #familiar })
}

fn constant_item(name: &str, unit: Unit) -> TokenStream {
    let doc = format!("{:e} `{}`.", unit.scale, unit.dimension);
    let kind = type_within(&quote!(crate::units), unit.dimension);
    let (name, scale) = (format_ident!("{name}"), Literal::f64_suffixed(unit.scale));
    quote! {
        #[doc = #doc]
        pub const #name: #kind = crate::units::Quantity::from_si(#scale);
    }
}

/// Whether the runtime has a constant for this unit. An imported constant breaks every `let` of
/// the same name, so the choice is that of `from brian2 import *`, which has no `damp` or `gray`,
/// and it can never grow.
fn is_everyday(name: &str) -> bool {
    const ALONE: &[&str] = &["kelvin", "kilogram", "cmeter", "cmetre", "ampere"];
    const PREFIXES: &[&str] = &["p", "n", "u", "m", "", "k", "M", "G", "T"];
    const PREFIXED: &[&str] = &[
        "amp", "meter", "metre", "second", "mole", "coulomb", "farad", "gram", "gramme", "hertz",
        "joule", "molar", "liter", "litre", "pascal", "ohm", "siemens", "volt", "watt",
    ];
    let is_prefixed = |unit| {
        name.strip_suffix(unit)
            .is_some_and(|rest| PREFIXES.contains(&rest))
    };
    ALONE.contains(&name)
        || SHORT_FORMS.iter().any(|&(short, _)| short == name)
        || PREFIXED.iter().any(is_prefixed)
}
