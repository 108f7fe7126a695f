//! Splits a tag of the extended syntax into tokens.

use std::ops::Range;

use super::Fault;
use super::scan::{closing_quote, is_name_byte, is_space, skip_while};
use crate::error::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    String,
    Variable,
    Number,
    /// `.name.0`, right after a computed key.
    Parts,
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
    let mut tokens: Vec<Token> = Vec::new();
    // For each open parenthesis, whether it holds a key.
    let mut parentheses = Vec::new();
    let mut follows_key = false;
    loop {
        let start = skip_while(source, at..end, is_space);
        let fault = |message: &str| Fault { offset: start, message: message.to_owned() };
        let name_end = |from| skip_while(source, from..end, is_name_byte);
        let last = tokens.last().map(|last| (last.kind, &source[last.range.clone()]));
        let follows_operand = last
            .is_some_and(|(kind, text)| !matches!(kind, Kind::Word | Kind::Symbol) || text == b")");
        let number = || {
            let number_end = name_end(start + 1);
            let digits = &source[start + usize::from(source[start] == b'-')..number_end];
            is_number(digits)
                .then_some((Kind::Number, number_end))
                .ok_or_else(|| fault("the number is malformed"))
        };
        let (kind, token_end) = match &source[start..end] {
            [] => (Kind::End, end),
            [b'"', ..] => {
                let quote = closing_quote(source, start + 1..end);
                (Kind::String, quote.ok_or_else(|| fault("the string is never closed"))? + 1)
            }
            [b'$', next, ..] if is_name_byte(*next) => (Kind::Variable, name_end(start + 1)),
            [b'$', b'(', ..] => (Kind::Variable, start + 1),
            [b'.', ..] if follows_key && start == at => (Kind::Parts, name_end(start)),
            [b'$', ..] => return Err(fault("\"$\" needs a variable's name")),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number()?,
            [b'-', b'0'..=b'9', ..] | [b'-', b'.', b'0'..=b'9', ..] if !follows_operand => {
                number()?
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, name_end(start)),
            [b'=' | b'!' | b'<' | b'>', b'=', ..] => (Kind::Symbol, start + 2),
            [b'\'', ..] => return Err(fault("a string needs double quotes")),
            // A word processor's quotes, U+2018 to U+201F.
            [0xE2, 0x80, 0x98..=0x9F, ..] => {
                let quote = quoted(&source[start..start + 3]);
                return Err(fault(&format!("a string needs straight double quotes, not {quote}")));
            }
            _ => (Kind::Symbol, skip_while(source, start + 1..end, |byte| byte & 0xC0 == 0x80)),
        };
        follows_key = match &source[start..token_end] {
            b"(" => {
                parentheses
                    .push(start == at && last.is_some_and(|(kind, text)| awaits_key(kind, text)));
                false
            }
            b")" => parentheses.pop().unwrap_or(false),
            _ => false,
        };
        tokens.push(Token { kind, range: start..token_end });
        if kind == Kind::End {
            return Ok(tokens);
        }
        at = token_end;
    }
}

/// Whether a parenthesis right after this token holds a key.
pub(super) fn awaits_key(kind: Kind, text: &[u8]) -> bool {
    matches!(kind, Kind::Variable | Kind::Parts) && (text.ends_with(b".") || text == b"$")
}

fn is_number(digits: &[u8]) -> bool {
    let mut parts = digits.split(|&byte| byte == b'.');
    parts.by_ref().take(2).all(|part| part.iter().all(u8::is_ascii_digit)) && parts.next().is_none()
}
