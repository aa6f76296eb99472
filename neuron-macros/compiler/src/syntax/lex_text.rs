//! Cuts Brian2's text into tokens.

use std::rc::Rc;

use super::token::{self, Kind, Token, starts_name};
use crate::diagnostics::Location;

/// The tokens of `text`, the value of the string literal at `literal`.
pub(super) fn lex(text: &Rc<str>, literal: &Location) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut at, mut starts_line) = (0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if first.is_whitespace() {
            starts_line |= first == '\n';
            at += first.len_utf8();
        } else if let Some(joint) = ["\\\n", "\\\r\n"]
            .iter()
            .find(|end| rest.starts_with(**end))
        {
            at += joint.len();
        } else if first == '#' {
            let comment = rest.split('\n').next().unwrap_or(rest);
            if let Some(last) = tokens.last_mut().filter(|_| !starts_line) {
                // Rustdoc would take an indented line for code.
                last.docs
                    .push(format!(" {}", comment.trim_start_matches('#').trim()));
            }
            at += comment.len();
        } else {
            let (kind, length) = next_token(rest);
            let location = literal.within(text, at..at + length);
            tokens.push(Token {
                starts_line,
                ..Token::new(kind, location)
            });
            (at, starts_line) = (at + length, false);
        }
    }
    tokens
}

fn next_token(text: &str) -> (Kind, usize) {
    let is_digit = |character: char| character.is_ascii_digit();
    if text.starts_with(starts_name) {
        let length = text
            .find(|c| !starts_name(c) && !is_digit(c))
            .unwrap_or(text.len());
        (token::word(&text[..length]), length)
    } else if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) {
        let length = number_length(text);
        (token::number(&text[..length]), length)
    } else {
        token::punctuation(text)
    }
}

/// Letters count as part of a number, so that `10ms` gets one clear message.
fn number_length(text: &str) -> usize {
    let hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let belongs = |&(at, character): &(usize, char)| match character {
        '+' | '-' => !hexadecimal && text[..at].ends_with(['e', 'E']),
        _ => character.is_ascii_alphanumeric() || matches!(character, '.' | '_'),
    };
    text.char_indices()
        .find(|entry| !belongs(entry))
        .map_or(text.len(), |(at, _)| at)
}
