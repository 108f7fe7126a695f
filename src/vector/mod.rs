//! Works on text 16 or 32 bytes at a time. This is the only `unsafe` outside `ffi`.

mod copy;
mod escape;
mod processors;
mod search;
#[cfg(test)]
mod tests;

pub use copy::{push, push_byte_and_short, push_short, push_short_and_span, push_span, push_start};
pub use escape::{escape_html, escape_long, has_markup};
pub use search::{Needle, are_equal, contains, is_ascii};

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

#[inline(always)]
fn ends<const N: usize>(text: &[u8]) -> ([u8; N], [u8; N]) {
    let ends = text.first_chunk().zip(text.last_chunk());
    ends.map(|(first, last)| (*first, *last)).expect("the text is long enough")
}
