//! Reads one tag: `<TMPL_VAR NAME="x" ESCAPE=HTML>` and its other spellings.
//!
//! The attributes come in a fixed order, any may be left out, and no space is needed between
//! them. So a spelling can be read in several ways. The first that reaches the tag's end counts,
//! with each unquoted value as long as it can be.

use std::ops::Range;

use super::Escape;
use crate::dialect::Str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Var,
    Loop,
    If,
    Else,
    Unless,
    Include,
}

impl Word {
    const ALL: [Self; 6] =
        [Self::Var, Self::Loop, Self::If, Self::Else, Self::Unless, Self::Include];

    pub fn spelling(self) -> &'static str {
        ["VAR", "LOOP", "IF", "ELSE", "UNLESS", "INCLUDE"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EscapeAttribute {
    pub escape: Escape,
    /// `ESCAPE=0` without quotes is allowed in any tag.
    pub is_bare_zero: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Tag<'a> {
    pub word: Word,
    pub is_closing: bool,
    /// Empty if there is none.
    pub name: Str<'a>,
    pub escape: Option<EscapeAttribute>,
    pub default: Option<Str<'a>>,
    pub length: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Reading<'a> {
    Tag(Tag<'a>),
    /// It starts as a tag does.
    Malformed,
    Text,
}

/// Reads the start of `chunk`, which has no `<` but perhaps its first character.
pub(super) fn read(chunk: Str<'_>) -> Reading<'_> {
    /// A tag that takes more tries than these counts as malformed.
    const LEAST_TRIES: usize = 8192;
    const TRIES_PER_BYTE: usize = 16;
    let tries = TRIES_PER_BYTE.saturating_mul(chunk.bytes.len()).saturating_add(LEAST_TRIES);
    let mut reader = Reader { chunk, tries };
    let Some(mut at) = reader.after(0, "<") else { return Reading::Text };
    at = reader.after(at, "!--").map_or(at, |at| reader.after_spaces(at));
    let slash = reader.after(at, "/");
    let Some(at) = reader.after(slash.unwrap_or(at), "tmpl_") else { return Reading::Text };
    let word = Word::ALL.iter().find_map(|&word| Some((word, reader.after(at, word.spelling())?)));
    let tag = word.and_then(|(word, at)| {
        let found = reader.attributes(ORDER, at)?;
        let part = |range: Range<usize>| chunk.with(&chunk.bytes[range]);
        Some(Tag {
            word,
            is_closing: slash.is_some(),
            name: part(found.name),
            escape: found.escape,
            default: found.default.map(part),
            length: found.end,
        })
    });
    tag.map_or(Reading::Malformed, Reading::Tag)
}

#[derive(Clone, Copy)]
enum Attribute {
    Default,
    Escape,
    Name,
}

const ORDER: &[Attribute] = {
    use Attribute::{Default, Escape, Name};
    &[Default, Escape, Default, Name, Default, Escape, Default]
};

/// Filled from the tag's end backwards, so that the first of two attributes wins.
#[derive(Default)]
struct Found {
    name: Range<usize>,
    escape: Option<EscapeAttribute>,
    default: Option<Range<usize>>,
    end: usize,
}

struct Reader<'a> {
    chunk: Str<'a>,
    tries: usize,
}

impl Reader<'_> {
    fn after(&self, at: usize, word: &str) -> Option<usize> {
        let end = at + word.len();
        self.chunk.bytes.get(at..end)?.eq_ignore_ascii_case(word.as_bytes()).then_some(end)
    }

    /// Looking at a byte costs a try, so that no tag takes quadratic time.
    fn after_all(&mut self, at: usize, test: impl Fn(char) -> bool) -> usize {
        let length = self.chunk.with(&self.chunk.bytes[at..]).split_while(test).0.bytes.len();
        self.tries = self.tries.saturating_sub(length);
        at + length
    }

    fn after_spaces(&mut self, at: usize) -> usize {
        let chunk = self.chunk;
        self.after_all(at, |c| chunk.is_space(c))
    }

    /// Where the value of `keyword = value` starts.
    fn after_keyword(&mut self, at: usize, keyword: &str) -> Option<usize> {
        let at = self.after_spaces(self.after(at, keyword)?);
        Some(self.after_spaces(self.after(at, "=")?))
    }

    fn after_quote(&self, at: usize) -> Option<usize> {
        matches!(self.chunk.bytes.get(at), Some(b'"' | b'\'')).then_some(at + 1)
    }

    fn attributes(&mut self, order: &[Attribute], at: usize) -> Option<Found> {
        self.tries = self.tries.checked_sub(1)?;
        let at = self.after_spaces(at);
        let (Some((attribute, rest)), None) = (order.split_first(), self.after(at, ">")) else {
            let at = self.after(at, "--").unwrap_or(at);
            let end = self.after(self.after(at, "/").unwrap_or(at), ">")?;
            return Some(Found { end, ..Found::default() });
        };
        match attribute {
            Attribute::Default => {
                let value = self.after_keyword(at, "default").and_then(|at| self.value(rest, at));
                let found = value.map(|(value, found)| Found { default: Some(value), ..found });
                found.or_else(|| self.attributes(rest, at))
            }
            Attribute::Name => {
                let value = self.after_keyword(at, "name").and_then(|at| self.value(rest, at));
                value.or_else(|| self.value(rest, at)).map(|(name, found)| Found { name, ..found })
            }
            Attribute::Escape => self.escapes(rest, at).or_else(|| self.attributes(rest, at)),
        }
    }

    /// A value in quotes or without, after which the rest of the tag can be read.
    fn value(&mut self, rest: &[Attribute], at: usize) -> Option<(Range<usize>, Found)> {
        let chunk = self.chunk;
        if let Some(start) = self.after_quote(at) {
            let quote = chunk.bytes[at];
            let end = self.after_all(start, |c| c != quote.into() && c != '>');
            if chunk.bytes.get(end) == Some(&quote) {
                if let Some(found) = self.attributes(rest, end + 1) {
                    return Some((start..end, found));
                }
            }
        }
        let longest = self.after_all(at, |c| c != '=' && c != '>' && !chunk.is_space(c));
        let splits_character =
            |end: usize| chunk.utf8 && chunk.bytes.get(end).is_some_and(|byte| byte & 0xC0 == 0x80);
        let mut ends = (at..=longest).rev().filter(|&end| !splits_character(end));
        ends.find_map(|end| Some((at..end, self.attributes(rest, end)?)))
    }

    /// Any number of `ESCAPE`s with nothing between them, of which the last counts.
    fn escapes(&mut self, rest: &[Attribute], mut at: usize) -> Option<Found> {
        let mut readings = Vec::new();
        while let Some(value) = self.after_keyword(at, "escape") {
            let start = self.after_quote(value).unwrap_or(value);
            let mut words = Escape::WORDS.iter();
            let word = words.find_map(|(word, escape)| Some((self.after(start, word)?, *escape)));
            let Some((end, escape)) = word else { break };
            at = end;
            for end in [Some(end), self.after_quote(end)].into_iter().flatten() {
                let is_bare_zero = self.chunk.bytes[value..end] == *b"0";
                readings.push((end, EscapeAttribute { escape, is_bare_zero }));
                at = end;
            }
            self.tries = self.tries.checked_sub(1)?;
        }
        readings.into_iter().rev().find_map(|(end, escape)| {
            Some(Found { escape: Some(escape), ..self.attributes(rest, end)? })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Parts<'a> = (&'a [u8], Option<Escape>, Option<&'a [u8]>);

    fn parts(chunk: &str) -> Option<Parts<'_>> {
        let Reading::Tag(tag) = read(chunk.into()) else { return None };
        Some((tag.name.bytes, tag.escape.map(|it| it.escape), tag.default.map(|it| it.bytes)))
    }

    #[test]
    fn the_first_reading_that_reaches_the_end_counts() {
        assert_eq!(parts("<tmpl_var a/>"), Some((&b"a/"[..], None, None)));
        assert_eq!(parts("<!-- TMPL_VAR 'a b' -->"), Some((&b"a b"[..], None, None)));
        assert_eq!(parts("<TMPL_VARaescape=js>"), Some((&b"a"[..], Some(Escape::Js), None)));
        assert_eq!(parts("<TMPL_VAR default= name=a>"), Some((&b"a"[..], None, Some(&b""[..]))));
        assert_eq!(parts("<TMPL_VAR a b>"), None);
    }

    #[test]
    fn a_long_malformed_tag_is_given_up() {
        let chunk = format!("<TMPL_VAR default={}=>", "a".repeat(20_000));
        assert_eq!(read(chunk.as_str().into()), Reading::Malformed);
    }
}
