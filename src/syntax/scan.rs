//! Finds tags between two delimiters.

use std::cell::OnceCell;
use std::ops::Range;

use memchr::memmem::Finder;

use crate::vector::Needle;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    pub start: usize,
    /// What stands between the delimiters.
    pub inside: Range<usize>,
    pub end: usize,
}

pub struct Scanner<'a> {
    open: Delimiter<'a>,
    close: Delimiter<'a>,
    are_alike: bool,
}

struct Delimiter<'a> {
    needle: Needle<'a>,
    /// Made for the first long search.
    finder: OnceCell<Finder<'a>>,
}

impl Delimiter<'_> {
    #[inline(always)]
    fn find(&self, room: &[u8], length: usize) -> Option<usize> {
        match crate::vector::find_near(room, &self.needle) {
            Ok(at) => (at + self.needle.bytes.len() <= length).then_some(at),
            Err(from) => (from < length).then(|| self.find_far(&room[..length], from))?,
        }
    }

    #[inline(never)]
    fn find_far(&self, text: &[u8], from: usize) -> Option<usize> {
        const WORTH_A_FINDER: usize = 24;
        let (rest, bytes) = (&text[from..], self.needle.bytes);
        let found = if rest.len() < WORTH_A_FINDER {
            rest.windows(bytes.len()).position(|window| window.iter().eq(bytes))
        } else {
            self.finder.get_or_init(|| Finder::new(bytes)).find(rest)
        };
        Some(from + found?)
    }
}

impl<'a> Scanner<'a> {
    /// Neither delimiter may be empty.
    pub fn new(open: &'a [u8], close: &'a [u8]) -> Self {
        assert!(!open.is_empty() && !close.is_empty());
        let are_alike = open == close;
        let [open, close] = [open, close]
            .map(|bytes| Delimiter { needle: Needle::new(bytes), finder: OnceCell::new() });
        Self { open, close, are_alike }
    }

    /// The first tag at or after `from`, or as an error the start of one that never ends.
    pub fn next_tag(&self, source: &[u8], from: usize) -> Option<Result<Tag, usize>> {
        self.next_tag_within(source, source.len(), from)
    }

    /// The same in the first `length` bytes. It is quicker if more follow.
    #[inline(always)]
    pub fn next_tag_within(
        &self,
        room: &[u8],
        length: usize,
        from: usize,
    ) -> Option<Result<Tag, usize>> {
        let (open, close) = (self.open.needle.bytes, self.close.needle.bytes);
        let start = from + self.open.find(&room[from..], length - from)?;
        let inside = start + open.len();
        // 0.33 lets the delimiters overlap, which makes an empty tag.
        let search = if self.are_alike { inside } else { start };
        Some(self.close.find(&room[search..], length - search).ok_or(start).map(|distance| {
            let closing = search + distance;
            Tag { start, inside: inside..closing.max(inside), end: closing + close.len() }
        }))
    }
}

/// Whether `text` holds `needle`, without the set-up of a searcher where the first byte tells.
#[inline]
pub fn contains(text: &[u8], needle: &[u8]) -> bool {
    const SHORT: usize = 256;
    if !crate::vector::contains(text, needle[0]) {
        return false;
    }
    if text.len() > SHORT {
        return memchr::memmem::find(text, needle).is_some();
    }
    // Markup has many a `<`, but seldom the delimiter's second byte after one.
    let second = needle.get(1).is_none_or(|&second| crate::vector::contains(text, second));
    second && memchr::memchr_iter(needle[0], text).any(|at| text[at..].starts_with(needle))
}

/// C's `isspace`, which unlike Rust's counts the vertical tab.
#[inline]
pub fn is_space(byte: u8) -> bool {
    CLASSES[usize::from(byte)] == Class::Space
}

#[inline]
pub fn is_name_byte(byte: u8) -> bool {
    CLASSES[usize::from(byte)] == Class::Name
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Other,
    Space,
    Name,
}

/// One load takes the place of several comparisons for each byte of a tag.
static CLASSES: [Class; 256] = {
    let mut classes = [Class::Other; 256];
    let mut byte = 0;
    while byte < classes.len() {
        classes[byte] = match byte as u8 {
            b' ' | b'\t'..=b'\r' => Class::Space,
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'.' => Class::Name,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

/// The first position in `within` whose byte fails the test, or its end.
#[inline]
pub fn skip_while(source: &[u8], within: Range<usize>, test: impl Fn(u8) -> bool) -> usize {
    let (source, mut at) = (&source[..within.end], within.start);
    while at < source.len() && test(source[at]) {
        at += 1;
    }
    at
}

/// The closing quote of the string whose text starts `within`.
pub(super) fn closing_quote(source: &[u8], within: Range<usize>) -> Option<usize> {
    let start = within.start;
    memchr::memchr_iter(b'"', &source[within])
        .map(|at| start + at)
        .find(|&at| source[at - 1] != b'\\')
}
