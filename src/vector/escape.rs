//! Escapes text for HTML, straight into the output.

use super::processors::find_in;
use super::{CHUNK, Stops, push_short};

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
        return unsafe { super::processors::x86::escape_with_avx2(out, text, is_latin1) };
    }
    escape_by_blocks(out, text, is_latin1, find_in);
}

/// `find` gives a bit for each of a block's bytes that is a stop.
#[inline(always)]
pub(super) fn escape_by_blocks<const N: usize>(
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
pub(super) static ESCAPED: [[[u8; 8]; 256]; 2] = {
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
