//! From tokens or Brian2's text to the [`ast`].
//!
//! Both spellings become one kind of [`token`], so that one parser reads them. A field is first
//! [`split`] into definitions, which confines a syntax error to the definition that it is in.

pub(crate) mod ast;
mod cursor;
mod definitions;
mod expr;
mod fields;
mod from_source;
mod input;
mod lex_rust;
mod lex_text;
pub(crate) mod print;
mod shapes;
mod split;
mod token;

pub(crate) use fields::{Macro, parse_fields, parse_statements};
pub(crate) use from_source::{parse_expression, parse_source};
pub(crate) use input::Input;

#[cfg(test)]
mod tests;
