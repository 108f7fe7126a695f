//! Segment templates: named parts are cut out of a page, filled, and put back.

use std::sync::LazyLock;

use memchr::memmem;
use regex::bytes::Regex;

use super::{Str, Text, check_output, grammar};
use crate::error::Result;
use crate::options::Limits;

const PLACEHOLDER: (&[u8], &[u8]) = (b"<!-- placeholder ", b" -->");
const VARIABLE: (&[u8], &[u8]) = (b"{", b"}");

/// An opening tag with its name, or a closing tag.
static TAG: LazyLock<Regex> = LazyLock::new(|| grammar(r"<segment\s+([^\s<>]+)\s*>|</segment>"));
static ANY_PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| grammar(r"<!-- placeholder [^\s<>]+ -->"));
static BLANK_LINES: LazyLock<Regex> = LazyLock::new(|| grammar(r"(\r?\n\r?\n)(?:\r?\n)+"));

/// The page with a placeholder for each segment, and the segments' names and bodies in the
/// order that they close. A tag without its partner is text.
pub fn extract(source: Str<'_>) -> (Text, Vec<(Text, Text)>) {
    let mut page = source.with(b"").to_text();
    let (mut segments, mut open, mut done) = (Vec::new(), Vec::new(), 0);
    for tag in TAG.captures_iter(source.bytes) {
        let Some(whole) = tag.get(0) else { continue };
        page.bytes.extend_from_slice(&source.bytes[done..whole.start()]);
        // The tag is copied with the next text, unless it turns out to close a segment.
        done = whole.start();
        if let Some(name) = tag.get(1) {
            open.push((name.as_bytes(), page.bytes.len(), whole.len()));
        } else if let Some((name, start, tag_length)) = open.pop() {
            let body = source.with(&page.bytes[start + tag_length..]);
            let body = body.strip_prefix(b"\n").or(body.strip_prefix(b"\r\n")).unwrap_or(body);
            segments.push((source.with(name).to_text(), body.to_text()));
            page.bytes.truncate(start);
            page.bytes.extend([PLACEHOLDER.0, name, PLACEHOLDER.1].concat());
            done = whole.end();
        }
    }
    page.bytes.extend_from_slice(&source.bytes[done..]);
    (page, segments)
}

/// A text after replacements, and their number.
pub struct Edited {
    pub text: Text,
    pub count: usize,
}

/// Replaces every `{name}`.
pub fn replace_variable(
    text: Str<'_>,
    name: Str<'_>,
    value: Str<'_>,
    limits: &Limits,
) -> Result<Edited> {
    replace(text, VARIABLE, name, value, limits)
}

/// Replaces every placeholder of that name.
pub fn insert(text: Str<'_>, name: Str<'_>, value: Str<'_>, limits: &Limits) -> Result<Edited> {
    replace(text, PLACEHOLDER, name, value, limits)
}

/// Removes all placeholders, then squeezes three or more newlines to two.
pub fn flush(text: Str<'_>) -> Edited {
    let pieces: Vec<_> = ANY_PLACEHOLDER.split(text.bytes).collect();
    let emptied = pieces.concat();
    let bytes = BLANK_LINES.replace_all(&emptied, b"$1").into_owned();
    Edited { text: Text { bytes, utf8: text.utf8 }, count: pieces.len().saturating_sub(1) }
}

fn replace(
    text: Str<'_>,
    (open, close): (&[u8], &[u8]),
    name: Str<'_>,
    value: Str<'_>,
    limits: &Limits,
) -> Result<Edited> {
    let Some(name) = name.in_form(text.utf8) else {
        return Ok(Edited { text: text.to_text(), count: 0 });
    };
    let needle = [open, &name, close].concat();
    let mut result = Text { bytes: Vec::with_capacity(text.bytes.len()), utf8: text.utf8 };
    let (mut done, mut count) = (0, 0);
    for at in memmem::find_iter(text.bytes, &needle) {
        result.push(text.with(&text.bytes[done..at]));
        check_output(result.bytes.len() + value.bytes.len(), limits)?;
        result.push(value);
        (done, count) = (at + needle.len(), count + 1);
    }
    result.push(text.with(&text.bytes[done..]));
    Ok(Edited { text: result, count })
}
