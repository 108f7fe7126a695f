//! Text that knows where each part of it came from, which decides what is escaped.

use super::escape;
use crate::context::{Marks, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// The template's own: markup.
    Template,
    /// A value or a handler's result.
    Data,
    /// Data that is escaped already, or is to be printed as it is.
    Raw,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    bytes: Vec<u8>,
    /// Where each run ends.
    runs: Vec<(usize, Origin)>,
    pub is_tainted: bool,
}

impl Text {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn capacity(&self) -> usize {
        self.bytes.capacity() + self.runs.capacity() * size_of::<(usize, Origin)>()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.runs.clear();
        self.is_tainted = false;
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8], origin: Origin) {
        self.write(origin, |out| out.extend_from_slice(bytes));
    }

    #[inline]
    pub fn write(&mut self, origin: Origin, write: impl FnOnce(&mut Vec<u8>)) {
        write(&mut self.bytes);
        match self.runs.last_mut() {
            Some((end, last)) if *last == origin => *end = self.bytes.len(),
            _ => self.runs.push((self.bytes.len(), origin)),
        }
    }

    #[inline]
    pub fn push_value(&mut self, value: Value) {
        self.is_tainted |= value.marks.has(Marks::TAINTED);
        self.push(
            value.bytes,
            if value.marks.has(Marks::RAW) { Origin::Raw } else { Origin::Data },
        );
    }

    /// Appends the bytes of `other` that lie `within`.
    pub fn push_part(&mut self, other: &Text, within: std::ops::Range<usize>) {
        self.is_tainted |= other.is_tainted;
        let mut start = within.start;
        for &(end, origin) in &other.runs {
            let end = end.min(within.end);
            if start < end {
                self.push(&other.bytes[start..end], origin);
                start = end;
            }
        }
    }

    pub fn push_text(&mut self, other: &Text) {
        self.push_part(other, 0..other.bytes.len());
    }

    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (&[u8], Origin)> {
        self.runs.iter().scan(0, |start, &(end, origin)| {
            Some((&self.bytes[std::mem::replace(start, end)..end], origin))
        })
    }

    #[inline]
    pub fn has(&self, origin: Origin) -> bool {
        self.runs.iter().any(|run| run.1 == origin)
    }

    #[inline]
    pub fn print(&self, escapes: bool, out: &mut Vec<u8>) {
        if !escapes {
            return out.extend_from_slice(&self.bytes);
        }
        for (bytes, origin) in self.runs() {
            match origin {
                Origin::Data => escape::html(bytes, out),
                Origin::Template | Origin::Raw => out.extend_from_slice(bytes),
            }
        }
    }
}

/// The length in bytes of each character. A byte that is not UTF-8 counts as one.
pub(super) fn character_lengths(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1))
    })
}
