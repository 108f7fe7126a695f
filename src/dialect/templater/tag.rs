//! Finds the tags of a template and reads their attributes.

use std::ops::Range;

use memchr::memmem;

use super::Problem;
use crate::dialect::{Str, Text};
use crate::syntax::scan::{Scanner, is_space};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Value,
    Opening,
    Closing,
}

/// The places of the tags called `name`. A tag ends at the first `>`, quoted or not.
pub(super) fn find(source: &[u8], name: &[u8]) -> Vec<(Range<usize>, Form)> {
    let mut scanner = Scanner::new(source, source.len(), b"<", b">");
    let (mut tags, mut from) = (Vec::new(), 0);
    while let Some(Ok(markup)) = scanner.next_tag(from) {
        from = markup.end;
        // Ours may stand in another tag's attribute.
        let markup_text = &source[markup.start..markup.end];
        tags.extend(memchr::memchr_iter(b'<', markup_text).find_map(|at| {
            Some((markup.start + at..markup.end, form(&markup_text[at + 1..], name)?))
        }));
    }
    tags
}

/// The form of a tag, given without its `<`, if it has that very name.
fn form(tag: &[u8], name: &[u8]) -> Option<Form> {
    let (rest, form) = match tag.strip_prefix(b"/") {
        Some(rest) => (rest, Form::Closing),
        None => (tag, if tag.ends_with(b"/>") { Form::Value } else { Form::Opening }),
    };
    let &next = rest.strip_prefix(name)?.first()?;
    (is_space(next) || next == b'/' || next == b'>').then_some(form)
}

#[derive(Default)]
pub(super) struct Attributes<'a> {
    /// The parts of the name, each with its index if it has one. Empty if there is no name.
    pub path: Vec<(Str<'a>, Option<isize>)>,
    pub id: Option<&'a [u8]>,
    pub skips_empty: bool,
    /// Each constant and its values, of which there is at least one.
    pub lists: Vec<(&'a [u8], Vec<Text>)>,
    pub warnings: Vec<Problem>,
}

impl<'a> Attributes<'a> {
    pub(super) fn read(tag: Str<'a>) -> Self {
        let first = |opening| values(tag, opening).next();
        let id = first(b"id=\"").unwrap_or_default().bytes;
        let mut read = Self { id: (!id.is_empty()).then_some(id), ..Self::default() };
        for list in values(tag, b"list=\"") {
            match read_list(list) {
                Ok(list) => read.lists.push(list),
                Err(problem) => read.warnings.push(problem),
            }
        }

        let (name, index) = match first(b"name=\"").map(split_index) {
            Some((name, Some(index))) => (Some(name), Some(index)),
            plain => (plain.map(|(name, _)| name), first(b"index=\"")),
        };
        if name.is_none_or(|name| name.bytes.is_empty()) {
            read.warnings.push(Problem::NoName);
        }
        let nullout = first(b"nullout=\"").map_or(&b"no"[..], |nullout| nullout.bytes);
        read.skips_empty = !matches!(nullout, b"" | b"no");
        if !matches!(nullout, b"yes" | b"no") {
            read.warnings.push(Problem::BadNullout);
        }
        if index.is_some_and(|index| integer(index).is_none()) {
            read.warnings.push(Problem::BadIndex);
        }
        read.path = name.map(|name| path(name, index.and_then(integer))).unwrap_or_default();
        read
    }
}

/// The values that follow `opening`, which is an attribute's name, `=` and a quote.
fn values<'a>(tag: Str<'a>, opening: &'static [u8]) -> impl Iterator<Item = Str<'a>> {
    memmem::find_iter(tag.bytes, opening).filter_map(move |at| {
        let rest = &tag.bytes[at + opening.len()..];
        let end = memchr::memchr2(b'"', b'\n', rest).filter(|&end| rest[end] == b'"')?;
        Some(tag.with(&rest[..end]))
    })
}

/// Splits `name[index]`.
fn split_index(name: Str<'_>) -> (Str<'_>, Option<Str<'_>>) {
    let split = name.bytes.strip_suffix(b"]").and_then(|rest| {
        let open = memchr::memrchr(b'[', rest)?;
        Some((name.with(&rest[..open]), Some(name.with(&rest[open + 1..]))))
    });
    split.unwrap_or((name, None))
}

fn integer(text: Str<'_>) -> Option<isize> {
    let (digits, sign) = text.bytes.strip_prefix(b"-").map_or((text.bytes, 1), |rest| (rest, -1));
    let append =
        |sum: isize, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    let is_number = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    is_number.then(|| sign * digits.iter().fold(0, append))
}

fn path(name: Str<'_>, last_index: Option<isize>) -> Vec<(Str<'_>, Option<isize>)> {
    let mut bytes = name.bytes;
    while let [rest @ .., b'.'] = bytes {
        bytes = rest;
    }
    let mut parts = bytes.split(|&byte| byte == b'.').map(|part| name.with(part));
    let last = parts.next_back().map(|key| (key, last_index));
    let indexed = |part| match split_index(part) {
        (key, Some(index)) if integer(index).is_some() => (key, integer(index)),
        _ => (part, None),
    };
    parts.map(indexed).chain(last).collect()
}

/// Reads `CONSTANT:a,b`.
fn read_list(list: Str<'_>) -> Result<(&[u8], Vec<Text>), Problem> {
    if list.bytes.is_empty() {
        return Err(Problem::EmptyList);
    }
    let colon = memchr::memchr(b':', list.bytes).ok_or(Problem::MalformedList)?;
    let (mut at, mut start) = (0, 0);
    for (c, length) in list.with(&list.bytes[..colon]).chars() {
        at += length;
        if !list.is_word(c) {
            start = at;
        }
    }
    if start == colon {
        return Err(Problem::MalformedList);
    }

    let (mut items, mut item) = (Vec::new(), Vec::new());
    let mut bytes = list.bytes[colon + 1..].iter();
    while let Some(&byte) = bytes.next() {
        match byte {
            b',' => items.push(std::mem::take(&mut item)),
            b'\\' => item.push(bytes.next().copied().unwrap_or(byte)),
            _ => item.push(byte),
        }
    }
    items.push(item);
    // As Perl's `split` does, drop the empty items at the end.
    let count = items.iter().rposition(|item| !item.is_empty()).ok_or(Problem::EmptyList)? + 1;
    let items = items[..count].iter().map(|item| list.with(item).trim().to_text());
    Ok((&list.bytes[start..colon], items.collect()))
}
