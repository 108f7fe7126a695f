//! Splits a tag of the extended syntax into tokens.

use std::ops::Range;

use super::Fault;
use super::scan::{closing_quote, is_name_byte, is_space, skip_while};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    String,
    Variable,
    Number,
    Word,
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// The whole token, with its quotes or its `$`.
    pub range: Range<usize>,
}

/// The tokens `within`; the last one is the `End`.
pub(super) fn tokenize(source: &[u8], within: Range<usize>) -> Result<Vec<Token>, Fault> {
    let Range { start: mut at, end } = within;
    let mut tokens = Vec::new();
    loop {
        let start = skip_while(source, at..end, is_space);
        let fault = |message: &str| Fault { offset: start, message: message.to_owned() };
        let name_end = |from| skip_while(source, from..end, is_name_byte);
        let (kind, token_end) = match &source[start..end] {
            [] => (Kind::End, end),
            [b'"', ..] => {
                let quote = closing_quote(source, start + 1..end);
                (Kind::String, quote.ok_or_else(|| fault("the string is never closed"))? + 1)
            }
            [b'$', next, ..] if is_name_byte(*next) => (Kind::Variable, name_end(start + 1)),
            [b'$', ..] => return Err(fault("\"$\" needs a variable's name")),
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                let number_end = name_end(start + 1);
                if !is_number(&source[start + 1..number_end]) {
                    return Err(fault("the number is malformed"));
                }
                (Kind::Number, number_end)
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, name_end(start)),
            [b'=' | b'!' | b'<' | b'>', b'=', ..] => (Kind::Symbol, start + 2),
            [b'\'', ..] => return Err(fault("a string needs double quotes")),
            _ => (Kind::Symbol, skip_while(source, start + 1..end, |byte| byte & 0xC0 == 0x80)),
        };
        tokens.push(Token { kind, range: start..token_end });
        if kind == Kind::End {
            return Ok(tokens);
        }
        at = token_end;
    }
}

fn is_number(after_first_byte: &[u8]) -> bool {
    let mut parts = after_first_byte.split(|&byte| byte == b'.');
    parts.by_ref().take(2).all(|part| part.iter().all(u8::is_ascii_digit)) && parts.next().is_none()
}
