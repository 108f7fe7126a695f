//! Text that knows where each part of it came from, which decides what is escaped.

use std::ops::Range;

use super::{Chars, Marks};
use crate::vector::{self, Stops};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The template's own: markup.
    #[default]
    Template,
    /// A value or a handler's result.
    Data,
    /// Data that is escaped already, or is to be printed as it is.
    Raw,
    /// What a script's filter has made of escaped text: data whose entities stay.
    Refiltered,
}

#[derive(Clone, Debug, Default)]
pub struct Text {
    bytes: Vec<u8>,
    /// Where each run but the last ends. Most texts have one.
    earlier: Vec<(usize, Origin)>,
    last: Option<Origin>,
    pub is_tainted: bool,
}

impl Text {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn capacity(&self) -> usize {
        self.bytes.capacity() + self.earlier.capacity() * size_of::<(usize, Origin)>()
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.earlier.clear();
        (self.last, self.is_tainted) = (None, false);
    }

    /// Starts a run, and gives the bytes to append it to.
    #[inline(always)]
    pub fn run(&mut self, origin: Origin) -> &mut Vec<u8> {
        match self.last.replace(origin) {
            Some(last) if last != origin => self.earlier.push((self.bytes.len(), last)),
            _ => {}
        }
        &mut self.bytes
    }

    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8], origin: Origin) {
        vector::push(self.run(origin), bytes);
    }

    #[inline(always)]
    pub fn push_chars(&mut self, chars: Chars) {
        self.is_tainted |= chars.marks.has(Marks::TAINTED);
        let out = self.run(if chars.marks.has(Marks::RAW) { Origin::Raw } else { Origin::Data });
        let is_latin1 = chars.marks.has(Marks::LATIN1);
        let stops = if is_latin1 { Stops::NotAscii } else { Stops::Never };
        if !vector::push_short(out, chars.room, chars.length, stops) {
            chars.push_to(out);
        }
    }

    /// Appends the bytes of `other` that lie `within`.
    pub fn push_part(&mut self, other: &Text, within: Range<usize>) {
        self.is_tainted |= other.is_tainted;
        let mut start = within.start;
        for (end, origin) in other.ends() {
            let end = end.min(within.end);
            if start < end {
                self.push(&other.bytes[start..end], origin);
                start = end;
            }
        }
    }

    #[inline(always)]
    pub fn push_text(&mut self, other: &Text) {
        self.is_tainted |= other.is_tainted;
        if !other.earlier.is_empty() {
            self.push_runs(other);
        } else if let Some(origin) = other.last {
            self.push(&other.bytes, origin);
        }
    }

    #[inline(never)]
    fn push_runs(&mut self, other: &Text) {
        other.each_run(|bytes, origin| self.push(bytes, origin));
    }

    pub fn truncate(&mut self, length: usize) {
        while let Some(&(_, origin)) = self.earlier.last().filter(|(end, _)| *end >= length) {
            self.last = Some(origin);
            self.earlier.pop();
        }
        self.bytes.truncate(length);
    }

    /// Makes all of the text one run.
    #[inline]
    pub fn set_origin(&mut self, origin: Origin) {
        self.earlier.clear();
        self.last = Some(origin);
    }

    #[inline]
    fn ends(&self) -> impl Iterator<Item = (usize, Origin)> {
        self.earlier.iter().copied().chain(self.last.map(|origin| (self.bytes.len(), origin)))
    }

    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (&[u8], Origin)> {
        self.ends().scan(0, |start, (end, origin)| {
            Some((&self.bytes[std::mem::replace(start, end)..end], origin))
        })
    }

    /// The same as `runs`, in a loop that compiles to less.
    #[inline(always)]
    fn each_run(&self, mut visit: impl FnMut(&[u8], Origin)) {
        let mut start = 0;
        for (end, origin) in self.ends() {
            visit(&self.bytes[start..end], origin);
            start = end;
        }
    }

    #[inline]
    pub fn has(&self, origin: Origin) -> bool {
        self.last == Some(origin) || self.earlier.iter().any(|run| run.1 == origin)
    }

    /// The text as a variable's value: escaped when it is printed, unless all its data is raw.
    #[inline(always)]
    pub fn chars(&self) -> Chars<'_> {
        let is_raw = match self.earlier[..] {
            [] => self.last == Some(Origin::Raw),
            _ => self.has(Origin::Raw) && !self.has(Origin::Data) && !self.has(Origin::Refiltered),
        };
        let raw = if is_raw { Marks::RAW } else { Marks::NONE };
        Chars::new(
            &self.bytes,
            Marks::UTF8 | raw | if self.is_tainted { Marks::TAINTED } else { Marks::NONE },
        )
    }

    #[inline(always)]
    pub fn print(&self, escapes: bool, out: &mut Vec<u8>) {
        match self.last {
            Some(Origin::Data) if escapes && self.earlier.is_empty() => {
                vector::escape_html(out, &self.bytes, false);
            }
            _ if !escapes || self.earlier.is_empty() && self.last != Some(Origin::Refiltered) => {
                vector::push(out, &self.bytes);
            }
            _ => self.print_runs(out),
        }
    }

    #[inline(never)]
    fn print_runs(&self, out: &mut Vec<u8>) {
        self.each_run(|bytes, origin| origin.escape(bytes, out));
    }
}

impl Origin {
    /// Appends text of this origin as markup.
    #[inline(always)]
    pub fn escape(self, text: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Template | Self::Raw => vector::push(out, text),
            Self::Data => vector::escape_html(out, text, false),
            Self::Refiltered => escape_all_but_entities(text, out),
        }
    }
}

fn escape_all_but_entities(mut text: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = memchr::memchr(b'&', text) {
        let name = &text[at + 1..];
        let name = name.strip_prefix(b"#").unwrap_or(name);
        let length = name.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let is_entity = length > 0 && name.get(length) == Some(&b';');
        vector::escape_html(out, &text[..at], false);
        out.extend_from_slice(if is_entity { b"&" } else { b"&amp;" });
        text = &text[at + 1..];
    }
    vector::escape_html(out, text, false);
}

/// The length in bytes of each character. A byte that is not UTF-8 counts as one. Perl's strings
/// may hold surrogates and code points beyond Unicode's, which must not be cut either.
pub fn character_lengths(mut bytes: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let (&lead, rest) = bytes.split_first()?;
        let following = match lead {
            ..0xC2 => 0,
            0xFF => 12,
            _ => lead.leading_ones() as usize - 1,
        };
        let is_whole =
            rest.get(..following).is_some_and(|it| it.iter().all(|byte| byte & 0xC0 == 0x80));
        let length = if is_whole { 1 + following } else { 1 };
        bytes = &bytes[length..];
        Some(length)
    })
}
