//! The fields of a model.

use std::rc::Rc;

use neuron_contract::Side;
use proc_macro2::{Group, Span, TokenStream};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser as _};
use syn::punctuated::Punctuated;

use super::ast::*;
use super::cursor::{Cursor, Parsed};
use super::lex_rust;
use super::shapes::{Field, Parser};
use super::split::{self, Layout};
use super::token::{Kind, Token};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Macro {
    Neuron,
    Synapse,
    Equations,
}

impl Macro {
    pub fn name(self) -> &'static str {
        match self {
            Self::Neuron => "neuron_model",
            Self::Synapse => "synapse_model",
            Self::Equations => "equations",
        }
    }

    fn fields(self) -> Vec<&'static str> {
        let shared = ["parameters", "tables", "functions", "equations", "initial"].as_slice();
        let models = ["include", "regularly", "method", "tolerances"].as_slice();
        match self {
            Self::Neuron => [
                shared,
                models,
                &["threshold", "reset", "refractory", "events"],
            ]
            .concat(),
            Self::Synapse => [
                shared,
                models,
                &["pre", "post", "on_pre", "on_post", "pathways"],
            ]
            .concat(),
            Self::Equations => shared.to_vec(),
        }
    }
}

/// Parses what is between the braces of a macro's struct.
pub(crate) fn parse_fields(fields: &Group, of: Macro, errors: &mut Diagnostics) -> Ast {
    parse_tokens(&lex_rust::lex(fields.stream()), of, errors)
}

pub(super) fn parse_tokens(tokens: &[Token], of: Macro, errors: &mut Diagnostics) -> Ast {
    let mut parser = Parser {
        ast: Ast::default(),
        errors,
    };
    for field in parser.record(tokens, &of.fields()) {
        parser.field(&field);
    }
    parser.ast
}

/// Parses statements that come from the compiler itself.
pub(crate) fn parse_statements(text: &str, errors: &mut Diagnostics) -> Vec<Statement> {
    let token = [Token::new(
        Kind::Text(Rc::from(text)),
        Span::call_site().into(),
    )];
    Parser {
        ast: Ast::default(),
        errors,
    }
    .statements(&Cursor::new(&token, &token[0].location))
}

impl Parser<'_> {
    fn field(&mut self, field: &Field<'_>) {
        let value = &field.value;
        match field.name.text.as_str() {
            "parameters" => {
                self.ast.parameters = self.block(value, Layout::Lines, |r| r.parameter())
            }
            "tables" => self.ast.tables = self.declarations(value, |r| r.table()),
            "functions" => self.ast.functions = self.declarations(value, |r| r.function()),
            "equations" => self.ast.equations = self.declarations(value, |r| r.equation()),
            "pre" => self.ast.pre = self.declarations(value, |r| r.port()),
            "post" => self.ast.post = self.declarations(value, |r| r.port()),
            "initial" => self.ast.initial = self.statements(value),
            "threshold" => self.ast.threshold = Some(self.expression(field)),
            "reset" => self.ast.reset = Some((field.name.location.clone(), self.statements(value))),
            "refractory" => self.ast.refractory = Some(self.expression(field)),
            "on_pre" => self.ast.on_pre = Some(self.plain_pathway(field, Side::Pre)),
            "on_post" => self.ast.on_post = Some(self.plain_pathway(field, Side::Post)),
            "events" => self.ast.events = self.named(value, Self::event),
            "pathways" => self.ast.pathways = self.named(value, Self::pathway),
            "regularly" => self.ast.regularly = self.list(value, Self::regular),
            "tolerances" => self.ast.tolerances = self.statements(value),
            "include" => self.ast.includes = self.report(includes(value)).unwrap_or_default(),
            _ => self.methods(value),
        }
    }

    fn event(&mut self, entry: Field<'_>) -> Event {
        let fields = self.braced_record(&entry.value, ["condition", "statements"]);
        let [condition, statements] = fields.unwrap_or_default();
        let condition = condition.map(|field| self.expression(&field));
        Event {
            condition: condition.unwrap_or_else(|| Expr::invalid(&entry.name.location)),
            statements: self.optional_statements(statements),
            name: entry.name,
            docs: entry.docs,
        }
    }

    fn regular(&mut self, value: &Cursor<'_>) -> Option<Regular> {
        let [every, condition, statements] =
            self.braced_record(value, ["every", "condition", "statements"])?;
        let statements = self.optional_statements(statements);
        Some(Regular {
            every: self.expression(&every?),
            condition: condition.map(|field| self.expression(&field)),
            statements,
        })
    }

    fn plain_pathway(&mut self, field: &Field<'_>, side: Side) -> Pathway {
        let statements = self.statements(&field.value);
        let (name, docs) = (field.name.clone(), field.docs.clone());
        Pathway {
            name,
            docs,
            side,
            event: "spike".to_owned(),
            statements,
        }
    }

    fn pathway(&mut self, entry: Field<'_>) -> Pathway {
        let fields = self.braced_record(&entry.value, ["side", "event", "statements"]);
        let [side, event, statements] = fields.unwrap_or_default();
        let side = match side.and_then(|field| self.word(&field.value, "`pre` or `post`")) {
            Some(word) if word.text == "post" => Side::Post,
            Some(word) if word.text != "pre" => {
                self.errors
                    .error(&word.location, "the side must be `pre` or `post`");
                Side::Pre
            }
            _ => Side::Pre,
        };
        let event = event.and_then(|field| self.word(&field.value, "the name of an event"));
        let event = event.map_or_else(|| "spike".to_owned(), |word| word.text);
        let statements = self.optional_statements(statements);
        Pathway {
            name: entry.name,
            docs: entry.docs,
            side,
            event,
            statements,
        }
    }

    fn methods(&mut self, value: &Cursor<'_>) {
        let list = value.inside("[");
        self.ast.generic = list.is_some();
        if list.is_some_and(|list| split::list(list.rest()).is_empty()) {
            self.errors
                .error(value.location(), "the list of methods is empty");
        }
        self.ast.methods = self.list(value, Self::method);
    }

    /// `rk4`, `"rk4"` or `Ralston { ... }`.
    fn method(&mut self, value: &Cursor<'_>) -> Option<Method> {
        if value.rest().len() < 2 {
            return Some(Method {
                name: self.word(value, "the name of a method")?,
                scheme: None,
            });
        }
        let mut body = value.clone();
        let name = self.report(body.word("the name of a method"))?;
        Some(Method {
            name,
            scheme: Some(self.statements(&body)),
        })
    }
}

/// `[Sodium, channels::Potassium]`
fn includes(value: &Cursor<'_>) -> Parsed<Vec<TokenStream>> {
    let parse = |input: ParseStream<'_>| {
        Punctuated::<_, syn::Token![,]>::parse_terminated_with(input, syn::Path::parse_mod_style)
    };
    let group = value
        .inside("[")
        .and(value.peek())
        .and_then(|open| open.group.as_ref());
    match group.map(|group| parse.parse2(group.stream())) {
        Some(Ok(paths)) if paths.len() <= limits::INCLUDES => {
            Ok(paths.iter().map(ToTokens::to_token_stream).collect())
        }
        _ => {
            let message = format!(
                "expected a list of up to {} blocks made by `equations!`, as in `[Sodium, Leak]`",
                limits::INCLUDES
            );
            Err(Diagnostic::new(value.location(), message))
        }
    }
}
