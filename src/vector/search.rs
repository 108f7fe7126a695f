//! Searches and compares short texts, sooner than a library's function has begun.

use super::copy::copy_ends;
use super::processors::find_in;
use super::{CHUNK, Stops, ends};
use crate::hint::seldom;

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
