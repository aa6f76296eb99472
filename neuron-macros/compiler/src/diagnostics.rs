//! Errors in a model, and where they point.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

/// More errors than this help nobody.
const MAX_ERRORS: usize = 50;
/// How many characters of a long line are quoted on each side of the caret.
const QUOTED_CHARACTERS: usize = 100;

/// A run of tokens, or a part of a string literal.
#[derive(Clone)]
pub(crate) struct Location {
    first: Span,
    last: Span,
    /// In a model from text, the number of its field. Zero stands for the model as a whole.
    field: u32,
    /// The value of the string, and bytes of it. Stable Rust has no spans inside a literal.
    text: Option<(Rc<str>, Range<usize>)>,
}

impl Location {
    /// A whole field of a model from text.
    pub fn of_field(field: u32) -> Self {
        Self {
            field,
            ..Span::call_site().into()
        }
    }

    /// A part of `text`, which is the value of the string at this location.
    pub fn within(&self, text: &Rc<str>, bytes: Range<usize>) -> Self {
        Self {
            first: self.first,
            last: self.first,
            field: self.field,
            text: Some((Rc::clone(text), bytes)),
        }
    }

    /// The span of the first token, or of the string.
    pub fn span(&self) -> Span {
        self.first
    }

    pub fn is_text(&self) -> bool {
        self.text.is_some()
    }

    /// From the start of this location to the end of a later one.
    pub fn to(&self, end: &Self) -> Self {
        match (&self.text, &end.text) {
            (None, None) => Self {
                last: end.last,
                ..self.clone()
            },
            (Some((text, from)), Some((other, to))) if Rc::ptr_eq(text, other) => {
                self.within(text, from.start..to.end.max(from.end))
            }
            _ => self.clone(),
        }
    }

    /// The line of text, with carets beneath.
    fn quotation(&self) -> Option<String> {
        let (text, bytes) = self.text.as_ref()?;
        let (before, rest) = text.split_at_checked(bytes.start)?;
        let before = before.rsplit('\n').next()?.trim_start();
        let rest = rest.lines().next().unwrap_or("").trim_end();
        let skipped = before.chars().count().saturating_sub(QUOTED_CHARACTERS);
        let before: String = before.chars().skip(skipped).collect();
        let rest: String = rest.chars().take(QUOTED_CHARACTERS).collect();
        let marked = rest.char_indices().take_while(|(at, _)| *at < bytes.len());
        let carets = "^".repeat(marked.count().max(1));
        let indent = " ".repeat(before.chars().count());
        let line = format!("{before}{rest}").replace(char::is_control, " ");
        Some(format!("  {line}\n  {indent}{carets}"))
    }
}

impl From<Span> for Location {
    fn from(span: Span) -> Self {
        Self {
            first: span,
            last: span,
            field: 0,
            text: None,
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// One mistake.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    location: Location,
    message: String,
}

impl Diagnostic {
    pub fn new(location: &Location, message: impl Into<String>) -> Self {
        Self {
            location: location.clone(),
            message: message.into(),
        }
    }

    /// The number of its field, in a model from text.
    pub fn field(&self) -> usize {
        self.location.field as usize
    }

    /// Its line within its string, counted from 1.
    pub fn line(&self) -> usize {
        let before = self
            .location
            .text
            .as_ref()
            .and_then(|(text, bytes)| text.get(..bytes.start));
        1 + before.map_or(0, |before| before.matches('\n').count())
    }

    /// A call of `compile_error!`, which rustc shows from its first token to its last.
    pub fn to_compile_error(&self) -> TokenStream {
        let message = self.to_string();
        let mut call = quote_spanned!(self.location.first=> ::core::compile_error!);
        call.extend(quote_spanned!(self.location.last=> { #message }));
        call
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        match self.location.quotation() {
            Some(quotation) => write!(f, "\n{quotation}"),
            None => Ok(()),
        }
    }
}

/// The mistakes found so far. Every stage carries on after one, so that all are reported together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn error(&mut self, location: &Location, message: impl Into<String>) {
        self.push(Diagnostic::new(location, message));
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() {
            self.0.push(diagnostic);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether further errors are dropped.
    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_ERRORS
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|error| writeln!(f, "{error}"))
    }
}
