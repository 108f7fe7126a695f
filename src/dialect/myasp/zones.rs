//! Finds `<prefix:name attributes>body</prefix:name>`.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem;
use regex::bytes::Regex;

use crate::dialect::{Str, Text, grammar};
use crate::hash::HashMap;

/// The rest of an opening tag. A quoted value may hold a `>`.
static TAG_END: LazyLock<Regex> =
    LazyLock::new(|| grammar(r#"^(?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*>"#));

/// A name, and its value in one of the other groups if it has one.
static ATTRIBUTE: LazyLock<Regex> = LazyLock::new(|| {
    grammar(r#"([^\s=]+)(?:\s*=\s*"([^"]*)"|\s*=\s*'([^']*)'|=(\S*)|\s+=\s*(\S*))?"#)
});

/// A part of the page that a routine prints.
#[derive(Debug, PartialEq, Eq)]
pub struct Zone {
    /// The name after the prefix.
    pub name: Text,
    /// The attributes in their order. One without `=` has no value.
    pub attributes: Vec<(Text, Option<Text>)>,
    /// The dummy text between the tags.
    pub body: Text,
}

/// The start of an opening or closing tag.
struct Marker<'a> {
    start: usize,
    closes: bool,
    name: &'a [u8],
    name_end: usize,
}

/// The zones of a page with their places, in order. A zone that is never closed is text.
pub(super) fn find(source: Str<'_>, prefix: Str<'_>) -> Vec<(Range<usize>, Zone)> {
    let Some(mut prefix) = prefix.in_form(source.utf8) else {
        return Vec::new();
    };
    prefix.push(b':');
    let markers = markers(source.bytes, &prefix);

    // Indexed beforehand, so that unclosed zones do not each search to the end.
    let mut closers: HashMap<&[u8], VecDeque<&Marker<'_>>> = HashMap::default();
    for marker in &markers {
        if marker.closes && source.bytes.get(marker.name_end) == Some(&b'>') {
            closers.entry(marker.name).or_default().push_back(marker);
        }
    }

    let (mut zones, mut done) = (Vec::new(), 0);
    for (index, opener) in markers.iter().enumerate() {
        let Some(candidates) = closers.get_mut(opener.name) else { continue };
        while candidates.front().is_some_and(|closer| closer.start <= opener.start) {
            candidates.pop_front();
        }
        let Some(closer) = candidates.front().filter(|_| !opener.closes && opener.start >= done)
        else {
            continue;
        };
        let room = &source.bytes[opener.name_end..markers[index + 1].start];
        let Some(tag) = TAG_END.find(room) else { continue };
        let zone = Zone {
            name: source.with(opener.name).to_text(),
            attributes: attributes(source.with(&room[..tag.end() - 1])),
            body: source.with(&source.bytes[opener.name_end + tag.end()..closer.start]).to_text(),
        };
        done = closer.name_end + 1;
        zones.push((opener.start..done, zone));
    }
    zones
}

fn markers<'a>(source: &'a [u8], prefix: &[u8]) -> Vec<Marker<'a>> {
    let (mut markers, mut done) = (Vec::new(), 0);
    for at in memmem::find_iter(source, prefix) {
        let (start, closes) = match source.get(done..at) {
            Some([.., b'<', b'/']) => (at - 2, true),
            Some([.., b'<']) => (at - 1, false),
            _ => continue,
        };
        let rest = &source[at + prefix.len()..];
        let ends_name = |byte: &u8| byte.is_ascii_whitespace() || b"<>".contains(byte);
        let name = &rest[..rest.iter().position(ends_name).unwrap_or(rest.len())];
        done = at + prefix.len() + name.len();
        if !name.is_empty() {
            markers.push(Marker { start, closes, name, name_end: done });
        }
    }
    markers
}

fn attributes(text: Str<'_>) -> Vec<(Text, Option<Text>)> {
    let attribute = |found: regex::bytes::Captures<'_>| {
        let value = found.iter().skip(2).flatten().next();
        (text.with(&found[1]).to_text(), value.map(|value| text.with(value.as_bytes()).to_text()))
    };
    ATTRIBUTE.captures_iter(text.bytes).map(attribute).collect()
}
