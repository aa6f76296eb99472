//! Spells the fields of a model from text as the tokens that a macro would get, and parses those.

use std::rc::Rc;

use super::ast::{Ast, Expr, FunctionBody};
use super::cursor::Cursor;
use super::definitions::whole_expression;
use super::fields::{Macro, parse_tokens};
use super::lex_text;
use super::token::{self, Kind, Token, starts_name};
use crate::diagnostics::{Diagnostics, Location};
use crate::source::{Field, ModelSource};

const NO_INCLUDE: &str =
    "a model from text cannot include a block; add the block's text to the model's own fields";
const NO_METHOD_LIST: &str = "a model from text has one method, and not a list";
const NO_RUST: &str =
    "a model from text cannot call Rust; write the function as an expression, or use a table";

/// The syntax tree, and the path of each field that a location can have the number of.
pub(crate) fn parse_source(source: &ModelSource, errors: &mut Diagnostics) -> (Ast, Vec<String>) {
    let mut writer = Writer {
        tokens: Vec::new(),
        paths: vec![String::new()],
    };
    for (name, value) in &source.fields {
        match (name.as_str(), value) {
            ("include", _) => errors.error(&writer.locate(name), NO_INCLUDE),
            ("method", Field::List(_)) => errors.error(&writer.locate(name), NO_METHOD_LIST),
            ("method", Field::Record(entries)) if entries.len() == 1 => {
                writer.own_method(&entries[0])
            }
            _ => writer.entry(name, name, value),
        }
    }
    let called = if source.is_synapse {
        Macro::Synapse
    } else {
        Macro::Neuron
    };
    let ast = parse_tokens(&writer.tokens, called, errors);
    for function in &ast.functions {
        if let FunctionBody::Rust(_) = function.body {
            errors.error(&function.declaration.name.location, NO_RUST);
        }
    }
    (ast, writer.paths)
}

/// Parses a text that is one expression.
pub(crate) fn parse_expression(text: &str, errors: &mut Diagnostics) -> Expr {
    let whole = Location::of_field(0);
    let tokens = lex_text::lex(&Rc::from(text), &whole);
    whole_expression(&mut Cursor::new(&tokens, &whole)).unwrap_or_else(|error| {
        errors.push(error);
        Expr::invalid(&whole)
    })
}

struct Writer {
    tokens: Vec<Token>,
    paths: Vec<String>,
}

impl Writer {
    fn locate(&mut self, path: &str) -> Location {
        self.paths.push(path.to_owned());
        Location::of_field(self.paths.len() as u32 - 1)
    }

    fn push(&mut self, kind: Kind, at: &Location) {
        self.tokens.push(Token::new(kind, at.clone()));
    }

    /// `name: value,`
    fn entry(&mut self, path: &str, name: &str, value: &Field) {
        let at = self.locate(path);
        self.push(name_token(name), &at);
        self.push(Kind::Symbol(":"), &at);
        self.value(path, value, &at);
    }

    /// `method: Name "lines",`
    fn own_method(&mut self, (name, lines): &(String, Field)) {
        let at = self.locate("method");
        self.push(name_token("method"), &at);
        self.push(Kind::Symbol(":"), &at);
        self.push(name_token(name), &at);
        self.value("method", lines, &at);
    }

    /// A value and the `,` after it.
    fn value(&mut self, path: &str, value: &Field, at: &Location) {
        match value {
            Field::Text(text) => self.push(Kind::Text(Rc::from(text.as_str())), at),
            Field::Record(entries) => {
                self.push(Kind::Symbol("{"), at);
                for (name, value) in entries {
                    self.entry(&format!("{path}.{name}"), name, value);
                }
                self.push(Kind::Symbol("}"), at);
            }
            Field::List(items) => {
                self.push(Kind::Symbol("["), at);
                for (position, item) in items.iter().enumerate() {
                    let path = format!("{path}[{position}]");
                    let at = self.locate(&path);
                    self.value(&path, item, &at);
                }
                self.push(Kind::Symbol("]"), at);
            }
        }
        self.push(Kind::Symbol(","), at);
    }
}

fn name_token(name: &str) -> Kind {
    let continues_name = |letter: char| starts_name(letter) || letter.is_ascii_digit();
    if name.starts_with(starts_name) && name.chars().all(continues_name) {
        token::word(name)
    } else {
        Kind::Invalid(format!(
            "{name:?} is not a name; use letters, digits and `_`"
        ))
    }
}
