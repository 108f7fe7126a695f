//! Copies and escapes text into the output, 16 or 32 bytes at a time.
//!
//! Most pieces of a page are a few bytes long, so a call to memcpy would cost more than the copy.
//! This is the only `unsafe` outside `ffi`.

use crate::hint::seldom;
use crate::span::Span;

/// A text that has this many bytes after its start can be copied without a look at its length.
pub const CHUNK: usize = 32;

/// The bytes that stop a copy.
#[derive(Clone, Copy, Debug)]
pub enum Stops {
    Never,
    Byte(u8),
    NotAscii,
    /// `& < > " '`, and in Latin-1 all that is not ASCII.
    Html {
        is_latin1: bool,
    },
}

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

#[inline(always)]
pub fn contains(text: &[u8], byte: u8) -> bool {
    if text.len() > CHUNK {
        return memchr::memchr(byte, text).is_some();
    }
    !copy_ends(&mut [std::mem::MaybeUninit::uninit(); CHUNK], text, Stops::Byte(byte))
}

/// A text that is not empty, with its first bytes as a number.
pub struct Needle<'a> {
    pub bytes: &'a [u8],
    word: u64,
    mask: u64,
    /// The last of those bytes, and its place.
    last: u8,
    last_at: usize,
}

impl<'a> Needle<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let start = &bytes[..bytes.len().min(8)];
        let word = start.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let last_at = start.len() - 1;
        Self { bytes, word, mask: u64::MAX >> (56 - 8 * last_at), last: start[last_at], last_at }
    }

    /// A bit for each of the text's first bytes at which the needle starts, and how many bytes
    /// that covers: up to 64. Tags lie close together, so one such look serves for several.
    #[inline(always)]
    pub fn starts_in(&self, text: &[u8]) -> (u64, usize) {
        // With a known length, the loop is unrolled and needs no checks.
        let (mut starts, covered) = match text.first_chunk::<72>() {
            Some(block) => self.starts_of_word(block),
            None => self.starts_of_word(text),
        };
        if self.bytes.len() > 8 {
            keep_bits(&mut starts, |at| text[at..].starts_with(self.bytes));
        }
        (starts, covered)
    }

    #[inline(always)]
    fn starts_of_word(&self, text: &[u8]) -> (u64, usize) {
        let in_window = |window: &[u8; 24]| {
            let firsts = find_in(ends(window).0, Stops::Byte(self.word as u8));
            u64::from(firsts & find_in(ends(&window[self.last_at % 8..]).0, Stops::Byte(self.last)))
        };
        let windows = (0..4).map_while(|index| text.get(16 * index..)?.first_chunk());
        let (mut starts, covered) =
            windows.fold((0, 0), |(bits, done), it| (bits | in_window(it) << done, done + 16));
        keep_bits(&mut starts, |at| {
            u64::from_le_bytes(ends(&text[at..]).0) & self.mask == self.word
        });
        (starts, covered)
    }
}

#[inline(always)]
fn keep_bits(bits: &mut u64, is_kept: impl Fn(usize) -> bool) {
    let mut rest = *bits;
    while rest != 0 {
        let at = rest.trailing_zeros() as usize % 64;
        if !is_kept(at) {
            seldom();
            *bits ^= 1 << at;
        }
        rest &= rest - 1;
    }
}

/// Most keys are short, and for those a call to memcmp is slow.
#[inline(always)]
pub fn are_equal(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn have_same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk()
            && left.last_chunk::<N>() == right.last_chunk()
    }
    left.len() == right.len()
        && match left.len() {
            0 => true,
            1 => left[0] == right[0],
            2..4 => have_same_ends::<2>(left, right),
            4..8 => have_same_ends::<4>(left, right),
            8..16 => have_same_ends::<8>(left, right),
            16..=32 => have_same_ends::<16>(left, right),
            _ => left == right,
        }
}

#[inline(always)]
pub fn is_ascii(text: &[u8]) -> bool {
    if text.len() > CHUNK {
        return text.is_ascii();
    }
    copy_ends(&mut [std::mem::MaybeUninit::uninit(); CHUNK], text, Stops::NotAscii)
}

type Room = [std::mem::MaybeUninit<u8>; CHUNK];

#[inline(always)]
fn put<const N: usize>(to: &mut Room, at: usize, bytes: &[u8; N]) {
    let to = &mut to[at..][..N];
    // SAFETY: the slice is as long as the array.
    unsafe { to.as_mut_ptr().cast::<[u8; N]>().write(*bytes) };
}

#[inline(always)]
fn ends<const N: usize>(text: &[u8]) -> ([u8; N], [u8; N]) {
    let ends = text.first_chunk().zip(text.last_chunk());
    ends.map(|(first, last)| (*first, *last)).expect("the text is long enough")
}

/// Copies a text's two ends, which overlap, and says whether it is free of stops.
#[inline(always)]
fn copy_ends(to: &mut Room, text: &[u8], stops: Stops) -> bool {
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

/// Appends the text with `& < > " '` as entities. Latin-1 becomes UTF-8.
#[inline(always)]
pub fn escape_html(out: &mut Vec<u8>, text: &[u8], is_latin1: bool) {
    if !push_short(out, text, text.len(), Stops::Html { is_latin1 }) {
        escape_long(out, text, is_latin1);
    }
}

/// The same where `push_short` has been tried.
#[inline(never)]
pub fn escape_long(out: &mut Vec<u8>, text: &[u8], is_latin1: bool) {
    if text.len() > CHUNK || out.capacity() - out.len() < CHUNK * LONGEST_ENTITY + CHUNK {
        return escape_with_vectors(out, text, is_latin1);
    }
    // SAFETY: there is room for a short text of the longest entities, and for a `CHUNK` more.
    unsafe { escape_singly(out, text, &ESCAPED[usize::from(is_latin1)]) }
}

const LONGEST_ENTITY: usize = 6;

/// # Safety
/// The output has room for `LONGEST_ENTITY` times the text's bytes, and for two more.
#[inline(always)]
unsafe fn escape_singly(out: &mut Vec<u8>, text: &[u8], table: &[[u8; 8]; 256]) {
    let start = out.as_mut_ptr();
    // SAFETY: by the caller's promise each entry fits, and `end` passes only over what is written.
    unsafe {
        let end = text.iter().fold(out.len(), |end, &byte| {
            let entry = table[usize::from(byte)];
            start.add(end).cast::<[u8; 8]>().write(entry);
            end + usize::from(entry[7])
        });
        out.set_len(end);
    }
}

#[inline(never)]
fn escape_with_vectors(out: &mut Vec<u8>, text: &[u8], is_latin1: bool) {
    #[cfg(target_arch = "x86_64")]
    if text.len() >= 2 * CHUNK && std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: this processor has the instructions.
        return unsafe { x86::escape_with_avx2(out, text, is_latin1) };
    }
    escape_by_blocks(out, text, is_latin1, find_in);
}

/// `find` gives a bit for each of a block's bytes that is a stop.
#[inline(always)]
fn escape_by_blocks<const N: usize>(
    out: &mut Vec<u8>,
    text: &[u8],
    is_latin1: bool,
    find: impl Fn([u8; N], Stops) -> u32,
) {
    // Room is made for the worst case, so a long text goes in parts.
    const PART: usize = 4096;
    const SHORTEST_FOR_VECTORS: usize = 4;
    let (stops, table) = (Stops::Html { is_latin1 }, &ESCAPED[usize::from(is_latin1)]);
    for mut rest in text.chunks(PART) {
        out.reserve(rest.len() * LONGEST_ENTITY + CHUNK);
        let (start, mut end) = (out.as_mut_ptr(), out.len());
        // SAFETY: each byte adds at most `LONGEST_ENTITY`, and no write is longer than `CHUNK`, so all
        // stay in the reserved room. `end` passes only over bytes that have been written.
        unsafe {
            let put_escaped = |end: usize, byte: u8| {
                let entry = table[usize::from(byte)];
                start.add(end).cast::<[u8; 8]>().write(entry);
                end + usize::from(entry[7])
            };
            while let Some((block, after)) = rest.split_first_chunk::<N>() {
                start.add(end).cast::<[u8; N]>().write(*block);
                match find(*block, stops) {
                    0 => (rest, end) = (after, end + N),
                    found => {
                        let clean = found.trailing_zeros() as usize % N;
                        (rest, end) = (&rest[clean + 1..], put_escaped(end + clean, block[clean]));
                    }
                }
            }
            out.set_len(end);
            if rest.len() < SHORTEST_FOR_VECTORS || !push_short(out, rest, rest.len(), stops) {
                escape_singly(out, rest, table);
            }
        }
    }
}

/// What each byte is written as, with its length in the last place: for UTF-8, and for Latin-1.
static ESCAPED: [[[u8; 8]; 256]; 2] = {
    let mut tables = [[[0; 8]; 256]; 2];
    let mut index = 0;
    while index < 512 {
        tables[index / 256][index % 256] = match index as u8 {
            b'&' => *b"&amp;\0\0\x05",
            b'<' => *b"&lt;\0\0\0\x04",
            b'>' => *b"&gt;\0\0\0\x04",
            b'"' => *b"&quot;\0\x06",
            b'\'' => *b"&#39;\0\0\x05",
            byte @ 0x80.. if index >= 256 => [0xC0 | byte >> 6, byte & 0xBF, 0, 0, 0, 0, 0, 2],
            byte => [byte, 0, 0, 0, 0, 0, 0, 1],
        };
        index += 1;
    }
    tables
};

/// Whether escaping would change the text, which is UTF-8 or bytes.
pub fn has_markup(text: &[u8]) -> bool {
    text.iter().any(|&byte| ESCAPED[0][usize::from(byte)][7] > 1)
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
use neon::find_in;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use portable::find_in;
#[cfg(target_arch = "x86_64")]
use x86::find_in;

#[allow(dead_code, reason = "other processors use it, and the tests hold the vector code to it")]
mod portable {
    use super::{ESCAPED, Stops};

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        let is_stop = |byte: u8| match stops {
            Stops::Never => false,
            Stops::Byte(stop) => byte == stop,
            Stops::NotAscii => !byte.is_ascii(),
            Stops::Html { is_latin1 } => ESCAPED[usize::from(is_latin1)][usize::from(byte)][7] > 1,
        };
        block.into_iter().rev().fold(0, |found, byte| found << 1 | u32::from(is_stop(byte)))
    }
}

// `&` and `'` differ only in their lowest bit, and `<` and `>` in the next: three comparisons find all five.

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Stops;

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        // SAFETY: every x86-64 processor has SSE2, and the load is of the array.
        unsafe {
            let bytes = _mm_loadu_si128(block.as_ptr().cast());
            let all = |byte: u8| _mm_set1_epi8(byte as i8);
            let is = |ignored, byte| _mm_cmpeq_epi8(_mm_or_si128(bytes, all(ignored)), all(byte));
            match stops {
                Stops::Never => 0,
                Stops::NotAscii => _mm_movemask_epi8(bytes) as u32,
                Stops::Byte(stop) => _mm_movemask_epi8(is(0, stop)) as u32,
                Stops::Html { is_latin1 } => {
                    let markup = _mm_or_si128(_mm_or_si128(is(1, b'\''), is(2, b'>')), is(0, b'"'));
                    (_mm_movemask_epi8(markup) | _mm_movemask_epi8(bytes) & -i32::from(is_latin1))
                        as u32
                }
            }
        }
    }

    /// # Safety
    /// The processor has AVX2.
    #[target_feature(enable = "avx2")]
    pub unsafe fn escape_with_avx2(out: &mut Vec<u8>, text: &[u8], is_latin1: bool) {
        // SAFETY: the caller's promise, and the load is of the array.
        let find = |block: [u8; 32], _| unsafe {
            let bytes = _mm256_loadu_si256(block.as_ptr().cast());
            let all = |byte: u8| _mm256_set1_epi8(byte as i8);
            let is =
                |ignored, byte| _mm256_cmpeq_epi8(_mm256_or_si256(bytes, all(ignored)), all(byte));
            let markup = _mm256_or_si256(_mm256_or_si256(is(1, b'\''), is(2, b'>')), is(0, b'"'));
            (_mm256_movemask_epi8(markup) | _mm256_movemask_epi8(bytes) & -i32::from(is_latin1))
                as u32
        };
        super::escape_by_blocks(out, text, is_latin1, find);
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon {
    use std::arch::aarch64::*;

    use super::Stops;

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        // SAFETY: the module is built only where NEON is, and the loads are of the arrays.
        unsafe {
            let bytes = vld1q_u8(block.as_ptr());
            let is =
                |ignored, byte| vceqq_u8(vorrq_u8(bytes, vdupq_n_u8(ignored)), vdupq_n_u8(byte));
            let found = match stops {
                Stops::Never => return 0,
                Stops::Byte(stop) => is(0, stop),
                Stops::NotAscii => vtstq_u8(bytes, vdupq_n_u8(0x80)),
                Stops::Html { is_latin1 } => {
                    let high = vtstq_u8(bytes, vdupq_n_u8(u8::from(is_latin1) << 7));
                    vorrq_u8(vorrq_u8(is(1, b'\''), is(2, b'>')), vorrq_u8(is(0, b'"'), high))
                }
            };
            let bits = vandq_u8(found, vld1q_u8(BITS.as_ptr()));
            u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn escaped_singly(text: &[u8], is_latin1: bool) -> Vec<u8> {
        let escape = |&byte: &u8| match byte {
            b'&' => "&amp;".into(),
            b'<' => "&lt;".into(),
            b'>' => "&gt;".into(),
            b'"' => "&quot;".into(),
            b'\'' => "&#39;".into(),
            _ if is_latin1 => char::from(byte).to_string().into_bytes(),
            _ => vec![byte],
        };
        text.iter().flat_map(escape).collect()
    }

    fn texts() -> impl Strategy<Value = Vec<u8>> {
        let byte = || prop_oneof![12 => Just(b'a'), 1 => any::<u8>(), 1 => prop::sample::select(&b"&<>\"'"[..])];
        prop_oneof![
            8 => prop::collection::vec(byte(), 0..80),
            1 => prop::collection::vec(byte(), 4000..9000),
            1 => (0..9000usize).prop_map(|length| vec![b'"'; length]),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_way_of_escaping_agrees(text in texts(), is_latin1: bool, room in 0..400usize) {
            let wanted = [&b"x"[..], &escaped_singly(&text, is_latin1)].concat();
            let [mut chosen, mut baseline, mut portable] = [(); 3].map(|()| b"x".to_vec());
            chosen.reserve_exact(room);
            escape_html(&mut chosen, &text, is_latin1);
            escape_by_blocks(&mut baseline, &text, is_latin1, find_in);
            escape_by_blocks(&mut portable, &text, is_latin1, portable::find_in);
            prop_assert_eq!([&chosen, &baseline, &portable], [&wanted; 3]);
        }

        #[test]
        fn the_vector_search_is_the_portable_one(block: [u8; 16], at in 0..16usize, is_latin1: bool) {
            for stops in [Stops::Never, Stops::NotAscii, Stops::Byte(block[at]), Stops::Html { is_latin1 }] {
                prop_assert_eq!(find_in(block, stops), portable::find_in(block, stops));
            }
        }

        #[test]
        fn a_near_search_skips_no_find(text in "[ab]{0,100}", needle in "[ab]{1,10}") {
            let (text, wanted) = (text.as_bytes(), Needle::new(needle.as_bytes()));
            let (bits, covered) = wanted.starts_in(text);
            prop_assert_eq!(covered, (text.len().saturating_sub(8) / 16 * 16).min(64));
            for at in 0..covered {
                prop_assert_eq!(bits >> at & 1 == 1, text[at..].starts_with(wanted.bytes));
            }
        }

        #[test]
        fn a_value_and_a_span_are_copied_as_they_would_be_singly(
            value in texts(), source in texts(), start in 0..80usize, length in 0..80usize, room in 60..70usize
        ) {
            let span = Span::new(start.min(source.len())..(start + length).min(source.len()));
            let (stops, mut out) = (Stops::Byte(b'<'), Vec::with_capacity(room));
            let fits = value.len() <= CHUNK && !value.contains(&b'<') && out.capacity() >= 2 * CHUNK;
            prop_assert_eq!(push_short_and_span(&mut out, (&value, value.len(), stops), &source, &span), fits);
            prop_assert_eq!(out, if fits { [&value, span.of(&source)].concat() } else { Vec::new() });
        }

        #[test]
        fn a_short_copy_sees_only_its_own_bytes(room in texts(), length in 0..40usize) {
            let length = length.min(room.len());
            let is_clean = length <= CHUNK && !room[..length].contains(&b'<');
            let mut out = Vec::with_capacity(CHUNK);
            prop_assert_eq!(push_short(&mut out, &room, length, Stops::Byte(b'<')), is_clean);
            prop_assert_eq!(&out, &room[..if is_clean { length } else { 0 }]);
        }
    }
}
