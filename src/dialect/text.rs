//! Strings as Perl has them: one character a byte, or UTF-8.

use std::iter;

use crate::loader::Weigh;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A borrowed string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Str<'a> {
    /// The string's internal form.
    pub bytes: &'a [u8],
    /// Whether `bytes` is UTF-8. If not, each byte is a character.
    pub utf8: bool,
}

impl<'a> Str<'a> {
    /// A string of one character a byte.
    pub const fn from_bytes(bytes: &'a [u8]) -> Self {
        Self { bytes, utf8: false }
    }

    /// Other bytes in the same form, usually a part of this string.
    pub(crate) const fn with(self, bytes: &[u8]) -> Str<'_> {
        Str { bytes, utf8: self.utf8 }
    }

    /// An owned copy.
    pub fn to_text(self) -> Text {
        Text { bytes: self.bytes.to_vec(), utf8: self.utf8 }
    }

    /// The same characters in the given form, unless one does not fit in a byte.
    pub(crate) fn in_form(self, utf8: bool) -> Option<Vec<u8>> {
        match (self.utf8, utf8) {
            (false, true) => Some(upgraded(self.bytes).collect()),
            (true, false) => self.chars().map(|(c, _)| u8::try_from(c).ok()).collect(),
            _ => Some(self.bytes.to_vec()),
        }
    }

    /// Each character and its length in bytes. One that Perl allows but Unicode does not
    /// reads as U+FFFD.
    pub(crate) fn chars(self) -> impl Iterator<Item = (char, usize)> + 'a {
        let mut rest = self.bytes;
        iter::from_fn(move || {
            let (&first, after) = rest.split_first()?;
            if first.is_ascii() || !self.utf8 {
                rest = after;
                return Some((char::from(first), 1));
            }
            let length = 1 + after.iter().take_while(|&&byte| byte & 0xC0 == 0x80).count();
            let decoded = std::str::from_utf8(&rest[..length]).ok().and_then(|s| s.chars().next());
            rest = &rest[length..];
            Some((decoded.unwrap_or(char::REPLACEMENT_CHARACTER), length))
        })
    }

    /// Perl's `\s`, which looks beyond ASCII only in a UTF-8 string.
    pub(crate) fn is_space(self, c: char) -> bool {
        (self.utf8 || c.is_ascii()) && c.is_whitespace()
    }

    /// Perl's `\w`, likewise.
    pub(crate) fn is_word(self, c: char) -> bool {
        (self.utf8 || c.is_ascii()) && (c.is_alphanumeric() || c == '_')
    }

    /// Splits after the leading characters that pass the test.
    pub(crate) fn split_while(self, test: impl Fn(char) -> bool) -> (Self, Self) {
        let passed = self.chars().take_while(|&(c, _)| test(c));
        let (head, tail) = self.bytes.split_at(passed.map(|(_, length)| length).sum());
        (self.with(head), self.with(tail))
    }

    pub(crate) fn trim_start(self) -> Self {
        self.split_while(|c| self.is_space(c)).1
    }

    pub(super) fn trim(self) -> Self {
        let rest = self.trim_start();
        let (mut at, mut end) = (0, 0);
        for (c, length) in rest.chars() {
            at += length;
            if !self.is_space(c) {
                end = at;
            }
        }
        self.with(&rest.bytes[..end])
    }

    pub(super) fn strip_prefix(self, prefix: &[u8]) -> Option<Self> {
        self.bytes.strip_prefix(prefix).map(|rest| self.with(rest))
    }

    pub(super) fn without_byte_order_mark(self) -> Self {
        self.strip_prefix(BYTE_ORDER_MARK).unwrap_or(self)
    }

    /// Each line, with its ending.
    pub(super) fn lines(self) -> impl Iterator<Item = Self> {
        let mut rest = self.bytes;
        iter::from_fn(move || {
            let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
            let line;
            (line, rest) = rest.split_at(end);
            (end > 0).then_some(self.with(line))
        })
    }
}

impl<'a> From<&'a str> for Str<'a> {
    fn from(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), utf8: true }
    }
}

/// An owned string.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Text {
    /// The string's internal form.
    pub bytes: Vec<u8>,
    /// Whether `bytes` is UTF-8. If not, each byte is a character.
    pub utf8: bool,
}

impl Text {
    /// Borrows the string.
    pub fn as_str(&self) -> Str<'_> {
        Str { bytes: &self.bytes, utf8: self.utf8 }
    }

    /// Appends as Perl's `.=` does: the result is UTF-8 if either side is.
    pub fn push(&mut self, more: Str<'_>) {
        if more.utf8 && !self.utf8 {
            self.utf8 = true;
            if !self.bytes.is_ascii() {
                self.bytes = upgraded(&self.bytes).collect();
            }
        }
        if more.utf8 == self.utf8 || more.bytes.is_ascii() {
            self.bytes.extend_from_slice(more.bytes);
        } else {
            self.bytes.extend(upgraded(more.bytes));
        }
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.utf8 = false;
    }
}

impl Weigh for Text {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.bytes.len()
    }
}

fn upgraded(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().flat_map(|&byte| {
        let mut encoded = [0; 2];
        let length = char::from(byte).encode_utf8(&mut encoded).len();
        encoded.into_iter().take(length)
    })
}
