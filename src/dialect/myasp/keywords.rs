//! Finds keywords: in any case, the longest first, as whole words.
//!
//! Text and keywords are both folded to lower case, with a mark at each edge of a word. A plain
//! search of one in the other then keeps all three rules, in one pass.

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};

use super::Piece;
use crate::dialect::Str;
use crate::error::{Error, ErrorKind, Result};

// UTF-8 uses neither byte.
const WORD_START: u8 = 0xFE;
const WORD_END: u8 = 0xFF;

/// Each byte in lower case, and whether it is a word character.
static ASCII: [(u8, bool); 256] = {
    let (mut table, mut byte) = ([(0, false); 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] =
            (byte.to_ascii_lowercase(), byte.is_ascii_alphanumeric() || byte == b'_');
        byte += 1;
    }
    table
};

pub(super) struct Keywords {
    automaton: AhoCorasick,
    /// For each pattern, its place among the caller's keywords.
    places: Vec<usize>,
}

impl Keywords {
    /// The form of `page` decides whether letters beyond ASCII are letters.
    pub(super) fn new(keywords: &[Str<'_>], page: Str<'_>) -> Result<Self> {
        let usable = keywords.iter().enumerate().filter(|(_, keyword)| !keyword.bytes.is_empty());
        let (places, patterns): (Vec<_>, Vec<_>) =
            usable.map(|(place, &keyword)| (place, folded(keyword, page))).unzip();
        let automaton = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostLongest)
            // Quicker to build than the default, and a page is searched only once.
            .kind(Some(AhoCorasickKind::ContiguousNFA))
            .build(patterns)
            .map_err(|error| {
                Error::new(ErrorKind::BadArgument, format!("too many keywords: {error}"))
            })?;
        Ok(Self { automaton, places })
    }

    pub(super) fn split(&self, text: Str<'_>, pieces: &mut Vec<Piece>) {
        let haystack = if self.places.is_empty() { Vec::new() } else { folded(text, text) };
        let (mut rest, mut done) = (text, 0);
        for found in self.automaton.find_iter(&haystack) {
            let before = take_unfolded(&mut rest, &haystack[done..found.start()]);
            take_unfolded(&mut rest, &haystack[found.range()]);
            pieces.push(Piece::Text(before.to_text()));
            pieces.push(Piece::Keyword(self.places[found.pattern()]));
            done = found.end();
        }
        pieces.push(Piece::Text(rest.to_text()));
    }
}

/// UTF-8 with one character for each of `text`, and the marks.
fn folded(text: Str<'_>, page: Str<'_>) -> Vec<u8> {
    if text.bytes.is_ascii() {
        return folded_ascii(text.bytes);
    }
    let mut folded = Vec::with_capacity(text.bytes.len() * 3 / 2);
    let mut in_word = false;
    for (c, _) in text.chars() {
        if page.is_word(c) != in_word {
            folded.push(if in_word { WORD_END } else { WORD_START });
            in_word = !in_word;
        }
        if c.is_ascii() {
            folded.push(c.to_ascii_lowercase() as u8);
        } else {
            let lower = c.to_lowercase().next().filter(|_| page.utf8).unwrap_or(c);
            folded.extend_from_slice(lower.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
    if in_word {
        folded.push(WORD_END);
    }
    folded
}

/// The same without a branch, which the short words of markup would mispredict.
fn folded_ascii(text: &[u8]) -> Vec<u8> {
    let mut folded = vec![0; 2 * text.len() + 1];
    let (mut length, mut in_word) = (0, false);
    for &byte in text {
        let (lower, is_word) = ASCII[usize::from(byte)];
        // The byte overwrites the mark, unless a word starts or ends here.
        folded[length] = if in_word { WORD_END } else { WORD_START };
        length += usize::from(is_word != in_word);
        folded[length] = lower;
        (length, in_word) = (length + 1, is_word);
    }
    folded[length] = WORD_END;
    folded.truncate(length + usize::from(in_word));
    folded
}

/// Removes from the start of `rest` the characters that were folded into `folded`.
fn take_unfolded<'a>(rest: &mut Str<'a>, folded: &[u8]) -> Str<'a> {
    let starts_character = |&&byte: &&u8| byte < WORD_START && byte & 0xC0 != 0x80;
    let count = folded.iter().filter(starts_character).count();
    let length =
        if rest.utf8 { rest.chars().take(count).map(|(_, length)| length).sum() } else { count };
    let taken;
    (taken, rest.bytes) = rest.bytes.split_at(length);
    rest.with(taken)
}
