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
    room: &'a [u8],
    length: usize,
    open: Delimiter<'a>,
    close: Delimiter<'a>,
    are_alike: bool,
}

struct Delimiter<'a> {
    needle: Needle<'a>,
    /// The part of the source that was last looked at, with a bit for each place worth a closer look.
    seen: Range<usize>,
    candidates: u64,
    /// Made for the first long search.
    finder: OnceCell<Finder<'a>>,
}

impl Delimiter<'_> {
    #[inline(always)]
    fn find(&mut self, room: &[u8], length: usize, mut from: usize) -> Option<usize> {
        let mut has_looked = false;
        loop {
            if self.seen.contains(&from) {
                let mut candidates = self.candidates >> (from - self.seen.start);
                while candidates != 0 {
                    let at = from + candidates.trailing_zeros() as usize;
                    if self.needle.starts(&room[at..]) {
                        return (at + self.needle.bytes.len() <= length).then_some(at);
                    }
                    candidates &= candidates - 1;
                }
                from = self.seen.end;
            }
            if from >= length {
                return None;
            }
            if std::mem::replace(&mut has_looked, true) {
                return self.find_far(&room[..length], from);
            }
            let (candidates, covered) = self.needle.candidates(&room[from..]);
            (self.candidates, self.seen) = (candidates, from..from + covered);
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
    /// The source is the first `length` bytes of `room`, and is scanned more quickly if more follow.
    /// Neither delimiter may be empty.
    #[inline(always)]
    pub fn new(room: &'a [u8], length: usize, open: &'a [u8], close: &'a [u8]) -> Self {
        assert!(!open.is_empty() && !close.is_empty());
        let delimiter = |bytes| Delimiter {
            needle: Needle::new(bytes),
            seen: 0..0,
            candidates: 0,
            finder: OnceCell::new(),
        };
        Self {
            room,
            length,
            open: delimiter(open),
            close: delimiter(close),
            are_alike: open == close,
        }
    }

    /// The first tag at or after `from`, or as an error the start of one that never ends.
    #[inline(always)]
    pub fn next_tag(&mut self, from: usize) -> Option<Result<Tag, usize>> {
        let start = self.open.find(self.room, self.length, from)?;
        let inside = start + self.open.needle.bytes.len();
        // 0.33 lets the delimiters overlap, which makes an empty tag.
        let search = if self.are_alike { inside } else { start };
        Some(self.close.find(self.room, self.length, search).ok_or(start).map(|closing| {
            let end = closing + self.close.needle.bytes.len();
            Tag { start, inside: inside..closing.max(inside), end }
        }))
    }
}

/// Whether `text` holds `needle`, without the set-up of a searcher where one byte tells.
#[inline(always)]
pub fn contains(text: &[u8], needle: &[u8]) -> bool {
    #[inline(never)]
    fn search(text: &[u8], needle: &[u8]) -> bool {
        const SHORT: usize = 256;
        if text.len() > SHORT {
            return memchr::memmem::find(text, needle).is_some();
        }
        memchr::memchr_iter(needle[0], text).any(|at| text[at..].starts_with(needle))
    }
    // Markup has many a `<`, but seldom the delimiter's second byte.
    crate::vector::contains(text, *needle.get(1).unwrap_or(&needle[0])) && search(text, needle)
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

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn tags_are_where_a_plain_search_finds_them(
            source in "([ab]{0,30}c{0,150}){0,4}", open in "[ab]{1,10}", close in "[ab]{1,4}", more in "[ab]{0,40}"
        ) {
            let room = [source.as_bytes(), more.as_bytes()].concat();
            let mut scanner = Scanner::new(&room, source.len(), open.as_bytes(), close.as_bytes());
            for from in 0..=source.len() {
                let wanted = source[from..].find(&open).map(|at| {
                    let start = from + at;
                    let search = start + if open == close { open.len() } else { 0 };
                    source[search..].find(&close).map(|at| (start, search + at + close.len())).ok_or(start)
                });
                let found = scanner.next_tag(from).map(|tag| tag.map(|tag| (tag.start, tag.end)));
                proptest::prop_assert_eq!(found, wanted);
            }
        }
    }
}
