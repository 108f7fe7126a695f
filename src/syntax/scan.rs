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
    /// The part of the source that was last looked at, with a bit for each place where it starts.
    seen: Range<usize>,
    starts: u64,
    /// Made for the first long search.
    finder: OnceCell<Finder<'a>>,
}

impl Delimiter<'_> {
    #[inline(always)]
    fn find(&mut self, room: &[u8], length: usize, from: usize) -> Option<usize> {
        let passed = u32::try_from(from.wrapping_sub(self.seen.start)).ok();
        match passed.and_then(|passed| self.starts.checked_shr(passed)) {
            Some(starts @ 1..) => Some(from + starts.trailing_zeros() as usize),
            _ => self.find_further(room, length, from),
        }
        .filter(|at| at + self.needle.bytes.len() <= length)
    }

    #[inline(never)]
    fn find_further(&mut self, room: &[u8], length: usize, from: usize) -> Option<usize> {
        let from = if self.seen.contains(&from) { self.seen.end } else { from };
        let (starts, covered) = self.needle.starts_in(room.get(from..).filter(|_| from < length)?);
        (self.starts, self.seen) = (starts, from..from + covered);
        match starts {
            0 => (self.seen.end < length).then(|| self.find_far(&room[..length], self.seen.end))?,
            _ => Some(from + starts.trailing_zeros() as usize),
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
            starts: 0,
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

/// The text up to its first space or to `end`, as a little-endian number and its length, if that is
/// 1 to 7 bytes and none is a control character. Most tags have such a name.
#[inline(always)]
pub(super) fn short_name(text: &[u8], end: usize) -> Option<(u64, usize)> {
    const ONES: u64 = u64::MAX / 0xFF;
    let bytes = u64::from_le_bytes(*text.first_chunk()?);
    let up_to_space = bytes.wrapping_sub(ONES * u64::from(b' ' + 1)) & !bytes & (ONES << 7);
    let length = end.min(up_to_space.trailing_zeros() as usize / 8);
    ((1..8).contains(&length) && (length == end || is_space(text[length])))
        .then(|| (bytes & !(u64::MAX << (8 * length)), length))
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
    use crate::builtin::Word;

    proptest::proptest! {
        #[test]
        fn a_short_name_is_what_precedes_the_first_space(text in "(if|echo|endloop|[ \\t\\x00!é]){8}", end in 0..10usize) {
            let text = text.as_bytes();
            let name = text[..end.min(text.len())].split(|&byte| is_space(byte)).next().unwrap();
            let found = short_name(text, end.min(text.len()));
            proptest::prop_assert_eq!(found.is_some(), (1..8).contains(&name.len()) && !name.contains(&0));
            if let Some((packed, length)) = found {
                proptest::prop_assert_eq!((Word::unpack(packed), length), (Word::parse(name), name.len()));
            }
        }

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
