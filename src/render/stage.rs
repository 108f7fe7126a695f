//! A small buffer in front of the output. Most pieces of a page are a few bytes long, and here one
//! costs two vector moves and an addition: no call, and no length kept in memory.

use crate::span::Span;

/// The longest piece that is copied as a whole chunk and then cut.
pub(super) const CHUNK: usize = 32;
const ROOM: usize = 4096;

pub(super) struct Buffer([u8; ROOM + CHUNK]);

impl Default for Buffer {
    fn default() -> Self {
        Self([0; ROOM + CHUNK])
    }
}

pub(super) struct Stage<'a> {
    buffer: &'a mut Buffer,
    /// Below `ROOM` between calls.
    length: usize,
    out: &'a mut Vec<u8>,
}

impl<'a> Stage<'a> {
    #[inline(always)]
    pub fn new(buffer: &'a mut Buffer, out: &'a mut Vec<u8>) -> Self {
        Self { buffer, length: 0, out }
    }

    /// The length of the whole output.
    #[inline(always)]
    pub fn total(&self) -> usize {
        self.out.len() + self.length
    }

    /// Appends the first `length` bytes, at most all, of the chunk.
    #[inline(always)]
    pub fn push_chunk(&mut self, chunk: &[u8; CHUNK], length: usize) {
        self.buffer.0[self.length % ROOM..][..CHUNK].copy_from_slice(chunk);
        self.length += length;
        if self.length >= ROOM {
            self.flushed();
        }
    }

    #[inline(always)]
    pub fn push(&mut self, source: &[u8], span: Span) {
        let (start, length) = (span.start as usize, span.len as usize);
        match source.get(start..start + CHUNK).and_then(<[u8]>::first_chunk) {
            Some(chunk) if length <= CHUNK => self.push_chunk(chunk, length),
            _ => self.length = push_long(self.buffer, self.length, self.out, source, span),
        }
    }

    /// The output, with everything in it.
    #[inline(always)]
    pub fn flushed(&mut self) -> &mut Vec<u8> {
        flush(self.buffer, std::mem::take(&mut self.length), self.out);
        self.out
    }
}

// These take no `Stage`, so that one can live in registers.

#[inline(never)]
fn flush(buffer: &Buffer, length: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(&buffer.0[..length]);
}

#[inline(never)]
fn push_long(
    buffer: &mut Buffer,
    length: usize,
    out: &mut Vec<u8>,
    source: &[u8],
    span: Span,
) -> usize {
    let bytes = span.of(source);
    if length + bytes.len() < ROOM {
        buffer.0[length..][..bytes.len()].copy_from_slice(bytes);
        return length + bytes.len();
    }
    flush(buffer, length, out);
    out.extend_from_slice(bytes);
    0
}
