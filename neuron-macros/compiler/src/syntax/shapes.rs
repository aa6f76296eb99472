//! The shapes that the value of a field can have: a record, a list, a block, an expression, a word.

use super::ast::{Ast, Expr, Statement, Word};
use super::cursor::{Cursor, FLOOR_DIVISION_HINT, Parsed};
use super::definitions::{Reader, whole_expression};
use super::lex_text;
use super::split::{self, Item, Layout};
use super::token::{Kind, Token};
use crate::diagnostics::Diagnostics;
use crate::{limits, suggest};

/// `name: value`
pub(super) struct Field<'a> {
    pub name: Word,
    pub docs: Vec<String>,
    pub value: Cursor<'a>,
    /// The value is the last, and has no `,` to show that no comment cut it short.
    open_ended: bool,
}

pub(super) struct Parser<'e> {
    pub ast: Ast,
    pub errors: &'e mut Diagnostics,
}

impl Parser<'_> {
    pub fn report<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    /// Notes the names in tokens that were not understood.
    fn doubt(&mut self, tokens: &[Token]) {
        for token in tokens {
            match &token.kind {
                Kind::Name(name) => {
                    let differentiated = name.strip_prefix('d').unwrap_or(name);
                    self.ast
                        .doubtful
                        .extend([name.clone(), differentiated.to_owned()]);
                }
                Kind::Text(text) => self.doubt(&lex_text::lex(text, &token.location)),
                _ => {}
            }
        }
    }

    fn within_limit<'a>(&mut self, mut items: Vec<Item<'a>>) -> Vec<Item<'a>> {
        let excess = items.split_off(items.len().min(limits::ITEMS));
        if let Some(first) = excess.first() {
            let message = format!("a field can have at most {} entries", limits::ITEMS);
            self.errors.error(first.cursor().location(), message);
        }
        excess.iter().for_each(|item| self.doubt(item.tokens));
        items
    }

    /// `name: value, ...` with any names.
    fn entries<'a>(&mut self, tokens: &'a [Token]) -> Vec<Field<'a>> {
        let items = self.within_limit(split::fields(tokens));
        let mut fields = Vec::new();
        for (position, item) in items.iter().enumerate() {
            let mut value = item.cursor();
            let name = value
                .word("`name: value`")
                .and_then(|name| value.expect(":").map(|()| name));
            let Some(name) = self.report(name) else {
                self.doubt(item.tokens);
                continue;
            };
            let is_last = position + 1 == items.len();
            if !item.terminated && !is_last {
                self.missing_end(item.last(), ",");
            }
            let docs = item.tokens[0].docs.clone();
            fields.push(Field {
                name,
                docs,
                value,
                open_ended: is_last && !item.terminated,
            });
        }
        fields
    }

    /// `name: value, ...` with each of the `known` names at most once. A misspelt name is reported,
    /// and then taken for what was meant.
    pub fn record<'a>(&mut self, tokens: &'a [Token], known: &[&str]) -> Vec<Field<'a>> {
        let mut fields: Vec<Field<'a>> = Vec::new();
        for mut field in self.entries(tokens) {
            let Word { text, location } = &field.name;
            let meant = suggest::nearest(text, known.iter().copied());
            let repeated = fields
                .iter()
                .any(|other| Some(other.name.text.as_str()) == meant);
            if meant != Some(text) {
                let hint = instead_of(text, known)
                    .map_or_else(|| suggest::nearest_or_all(text, known), str::to_owned);
                self.errors
                    .error(location, format!("unknown field `{text}`; {hint}"));
            } else if repeated {
                self.errors
                    .error(location, format!("the field `{text}` is given twice"));
            }
            match meant.filter(|_| !repeated) {
                Some(meant) => {
                    field.name.text = meant.to_owned();
                    fields.push(field);
                }
                None => self.doubt(field.value.rest()),
            }
        }
        fields
    }

    /// `{ name: value, ... }`, with the first of the `known` names required.
    pub fn braced_record<'a, const N: usize>(
        &mut self,
        value: &Cursor<'a>,
        known: [&str; N],
    ) -> Option<[Option<Field<'a>>; N]> {
        let shape = format!("`{{ {}: ... }}`", known.join(": ..., "));
        let inner = self.report(value.inside("{").ok_or_else(|| value.expected(&shape)))?;
        let mut fields = self.record(inner.rest(), &known);
        let fields = known.map(|name| {
            let position = fields.iter().position(|field| field.name.text == name)?;
            Some(fields.swap_remove(position))
        });
        if fields[0].is_none() {
            self.errors.error(
                value.location(),
                format!("the field `{}` is missing", known[0]),
            );
        }
        Some(fields)
    }

    /// `{ name: {...}, ... }`
    pub fn named<T>(&mut self, value: &Cursor<'_>, parse: fn(&mut Self, Field<'_>) -> T) -> Vec<T> {
        let inner = value
            .inside("{")
            .ok_or_else(|| value.expected("`{ name: { ... }, }`"));
        let entries = self.report(inner).map(|inner| self.entries(inner.rest()));
        entries
            .into_iter()
            .flatten()
            .map(|entry| parse(self, entry))
            .collect()
    }

    /// `[a, b]`, or one value without brackets.
    pub fn list<T>(
        &mut self,
        value: &Cursor<'_>,
        parse: fn(&mut Self, &Cursor<'_>) -> Option<T>,
    ) -> Vec<T> {
        let Some(inner) = value.inside("[") else {
            return parse(self, value).into_iter().collect();
        };
        let items = self.within_limit(split::list(inner.rest()));
        items
            .iter()
            .filter_map(|item| parse(self, &item.cursor()))
            .collect()
    }

    /// `{ item; item; }` or a string.
    pub fn block<T>(&mut self, value: &Cursor<'_>, layout: Layout, read: Read<T>) -> Vec<T> {
        let text = text(value);
        let Some(tokens) = text
            .as_deref()
            .or(value.inside("{").map(|inner| inner.rest()))
        else {
            self.errors
                .push(value.expected("a block `{ ...; }` or a string, and then `,`"));
            self.doubt(value.rest());
            return Vec::new();
        };
        let items = self.within_limit(split::items(tokens, layout));
        items
            .iter()
            .filter_map(|item| self.item(item, read))
            .collect()
    }

    fn item<T>(&mut self, item: &Item<'_>, read: Read<T>) -> Option<T> {
        let mut reader = Reader::new(item.cursor());
        let parsed = read(&mut reader);
        if reader.error.is_some() {
            self.doubt(item.tokens);
        }
        if let Some(comma) = reader.error.as_ref().and(outer_comma(item.tokens)) {
            self.errors
                .error(&comma.location, "expected `;`, found `,`");
        } else if !item.terminated && !item.last().location.is_text() {
            self.missing_end(item.last(), ";");
        } else if let Some(error) = reader.error {
            self.errors.push(error);
        }
        parsed
    }

    fn missing_end(&mut self, last: &Token, end: &str) {
        let mut message = format!("expected `{end}` after this");
        if last.ends_operand() && !last.is("}") {
            message += &format!("\n{FLOOR_DIVISION_HINT}");
        }
        self.errors.error(&last.location, message);
    }

    pub fn declarations<T>(&mut self, value: &Cursor<'_>, read: Read<T>) -> Vec<T> {
        self.block(value, Layout::Declarations, read)
    }

    pub fn statements(&mut self, value: &Cursor<'_>) -> Vec<Statement> {
        self.block(value, Layout::Lines, |reader| reader.statement())
    }

    pub fn optional_statements(&mut self, field: Option<Field<'_>>) -> Vec<Statement> {
        field.map_or_else(Vec::new, |field| self.statements(&field.value))
    }

    pub fn expression(&mut self, field: &Field<'_>) -> Expr {
        let location = field.value.location();
        let parsed = match (text(&field.value), field.value.rest().last()) {
            (Some(tokens), _) => self.report(whole_expression(&mut Cursor::new(&tokens, location))),
            (None, Some(last)) if field.open_ended => {
                self.missing_end(last, ",");
                None
            }
            _ => self.report(whole_expression(&mut field.value.clone())),
        };
        parsed.unwrap_or_else(|| Expr::invalid(location))
    }

    /// One name, bare or in a string.
    pub fn word(&mut self, value: &Cursor<'_>, what: &str) -> Option<Word> {
        let text = text(value);
        let mut cursor = Cursor::new(text.as_deref().unwrap_or(value.rest()), value.location());
        let word = cursor
            .word(what)
            .and_then(|word| cursor.finish("`,`").map(|()| word));
        self.report(word)
    }
}

type Read<T> = fn(&mut Reader<'_>) -> Option<T>;

/// The tokens within a value that is one string.
fn text(value: &Cursor<'_>) -> Option<Vec<Token>> {
    match value.rest() {
        [
            Token {
                kind: Kind::Text(text),
                location,
                ..
            },
        ] => Some(lex_text::lex(text, location)),
        _ => None,
    }
}

/// What takes the place of one of Brian2's arguments, in a record with the `known` fields.
fn instead_of(argument: &str, known: &[&str]) -> Option<&'static str> {
    let (beside, hint) = match argument {
        "model" => ("equations", "Brian2's `model` is `equations:` here"),
        "namespace" => ("parameters", "its names go in `parameters:`"),
        "dt" if known.contains(&"every") => ("every", "the interval is `every:`"),
        "dt" => ("method", "a network has one `dt`, given to its builder"),
        "N" => ("threshold", "the size is given to `Network::add`"),
        "delay" => ("on_pre", "delays are given to `Connect::delay`"),
        "on_event" => ("pathways", "name the `event:` in one of the `pathways:`"),
        _ => return None,
    };
    known.contains(&beside).then_some(hint)
}

/// The first `,` outside brackets, which no definition or statement has.
fn outer_comma(tokens: &[Token]) -> Option<&Token> {
    let mut depth = 0;
    tokens.iter().find(|token| {
        depth = token.depth_after(depth);
        depth == 0 && token.is(",")
    })
}
