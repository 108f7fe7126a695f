//! Copies text into the output.
//!
//! Most pieces of a page are a few bytes long, so a call to memcpy would cost more than the copy.

use super::processors::find_in;
use super::{CHUNK, Stops, ends};
use crate::hint::seldom;
use crate::span::Span;

/// Appends a part of `source`, which is quickest if `CHUNK` bytes follow its start.
#[inline(always)]
pub fn push_span(out: &mut Vec<u8>, source: &[u8], span: Span) {
    let (start, length) = (span.start as usize, span.len as usize);
    if length == 0 {
        return;
    }
    let chunk = source.get(start..start + CHUNK).and_then(<[u8]>::first_chunk::<CHUNK>);
    if !chunk.is_some_and(|chunk| push_start(out, *chunk, length)) {
        seldom();
        push_chunks(out, &source[start..], length);
    }
}

/// Appends the first `length` bytes. A line or two of markup is copied sooner than memcpy has begun.
#[inline(never)]
fn push_chunks(out: &mut Vec<u8>, room: &[u8], length: usize) {
    let is_done = match length {
        ..=64 => room.first_chunk::<64>().is_some_and(|chunk| push_start(out, *chunk, length)),
        65..=128 => room.first_chunk::<128>().is_some_and(|chunk| push_start(out, *chunk, length)),
        _ => false,
    };
    if !is_done {
        push_long(out, &room[..length]);
    }
}

#[inline(never)]
fn push_long(out: &mut Vec<u8>, text: &[u8]) {
    out.reserve(text.len() + 2 * CHUNK);
    out.extend_from_slice(text);
}

#[inline(always)]
pub fn push(out: &mut Vec<u8>, text: &[u8]) {
    if !push_short(out, text, text.len(), Stops::Never) {
        push_long(out, text);
    }
}

/// Appends the first `length` bytes, if the output has room for them all as it is. Says whether it has.
#[inline(always)]
pub fn push_start<const N: usize>(out: &mut Vec<u8>, bytes: [u8; N], length: usize) -> bool {
    let fits = length <= N && out.capacity() - out.len() >= N;
    if fits {
        // SAFETY: there is room for the bytes, whose first `length` become the new end.
        unsafe {
            let end = out.len();
            out.as_mut_ptr().add(end).cast::<[u8; N]>().write(bytes);
            out.set_len(end + length);
        }
    }
    fits
}

/// Appends the first `length` bytes of `room` if they are few and hold no stop, and the output has
/// room as it is. Whatever is done otherwise should leave room for a `CHUNK`.
#[inline(always)]
pub fn push_short(out: &mut Vec<u8>, room: &[u8], length: usize, stops: Stops) -> bool {
    if length > CHUNK || out.capacity() - out.len() < CHUNK {
        return false;
    }
    let end = out.len();
    // SAFETY: there is that much room, and `MaybeUninit` asks nothing of its bytes.
    let is_clean =
        copy_short(unsafe { &mut *out.as_mut_ptr().add(end).cast() }, room, length, stops);
    if is_clean {
        // SAFETY: the first `length` bytes have been written.
        unsafe { out.set_len(end + length) };
    }
    is_clean
}

/// `push_short` and, if that works, `push_span`, with one look at the output's room.
#[inline(always)]
pub fn push_short_and_span(
    out: &mut Vec<u8>,
    (room, length, stops): (&[u8], usize, Stops),
    source: &[u8],
    span: &Span,
) -> bool {
    if length > CHUNK || out.capacity() - out.len() < 2 * CHUNK {
        return false;
    }
    let (bytes, end) = (out.as_mut_ptr(), out.len());
    // SAFETY: there is room for two chunks, the second of which starts within the first or at its
    // end. The new length passes only over bytes that have been written.
    unsafe {
        if !copy_short(&mut *bytes.add(end).cast(), room, length, stops) {
            return false;
        }
        let start = span.start as usize;
        match source.get(start..start + CHUNK).and_then(<[u8]>::first_chunk::<CHUNK>) {
            Some(chunk) if span.len as usize <= CHUNK => {
                bytes.add(end + length).cast::<[u8; CHUNK]>().write(*chunk);
                out.set_len(end + length + span.len as usize);
            }
            _ => {
                seldom();
                out.set_len(end + length);
                push_chunks(out, &source[start..], span.len as usize);
            }
        }
    }
    true
}

/// Appends a byte and a short text, if the output has room as it is. Says whether it has.
#[inline(always)]
pub fn push_byte_and_short(out: &mut Vec<u8>, byte: u8, text: &[u8]) -> bool {
    let fits = text.len() <= CHUNK && out.capacity() - out.len() > CHUNK;
    if fits {
        // SAFETY: there is room for the byte and a chunk, and the new length covers what is written.
        unsafe {
            let (end, to) = (out.len(), out.as_mut_ptr().add(out.len()));
            to.write(byte);
            copy_ends(&mut *to.add(1).cast(), text, Stops::Never);
            out.set_len(end + 1 + text.len());
        }
    }
    fits
}

/// Writes at least the first `length` bytes of `room`, and says whether they are free of stops.
#[inline(always)]
fn copy_short(to: &mut Room, room: &[u8], length: usize, stops: Stops) -> bool {
    let Some(chunk) = room.first_chunk::<CHUNK>() else {
        return copy_ends(to, &room[..length], stops);
    };
    put(to, 0, chunk);
    let (low, high) = chunk.split_at(16);
    let found = find_in(ends(low).0, stops) | find_in(ends(high).0, stops) << 16;
    (u64::from(found) | 1 << CHUNK).trailing_zeros() as usize >= length
}

pub(super) type Room = [std::mem::MaybeUninit<u8>; CHUNK];

#[inline(always)]
fn put<const N: usize>(to: &mut Room, at: usize, bytes: &[u8; N]) {
    let to = &mut to[at..][..N];
    // SAFETY: the slice is as long as the array.
    unsafe { to.as_mut_ptr().cast::<[u8; N]>().write(*bytes) };
}

/// Copies a text's two ends, which overlap, and says whether it is free of stops.
#[inline(always)]
pub(super) fn copy_ends(to: &mut Room, text: &[u8], stops: Stops) -> bool {
    #[inline(always)]
    fn copy<const N: usize>(to: &mut Room, text: &[u8]) -> ([u8; N], [u8; N]) {
        let (first, last) = ends(text);
        put(to, 0, &first);
        put(to, text.len() - N, &last);
        (first, last)
    }

    let (gathered, used) = match text.len() {
        8..16 => {
            let (first, last) = copy::<8>(to, text);
            (
                u128::from(u64::from_le_bytes(first)) | u128::from(u64::from_le_bytes(last)) << 64,
                0xFFFF,
            )
        }
        16.. => {
            let (first, last) = copy::<16>(to, text);
            return find_in(first, stops) | find_in(last, stops) == 0;
        }
        4..8 => {
            let (first, last) = copy::<4>(to, text);
            (
                (u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << 32)
                    .into(),
                0xFF,
            )
        }
        length @ 1..4 => {
            let ((first, last), middle) = (copy::<1>(to, text), text[length / 2]);
            put(to, length / 2, &[middle]);
            (u32::from_le_bytes([first[0], middle, last[0], 0]).into(), 0x7)
        }
        0 => return true,
    };
    // The bytes that are not used are zeros.
    find_in(gathered.to_le_bytes(), stops) & if matches!(stops, Stops::Byte(_)) { used } else { !0 }
        == 0
}
