//! Text as a number, the way Perl reads it: as far as it looks like one, else 0.

use std::cmp::Ordering;

use crate::syntax::scan::{is_space, skip_while};

fn numeric_prefix(text: &[u8]) -> &str {
    let text = &text[skip_while(text, 0..text.len(), is_space)..];
    let after =
        |at: usize, bytes: &[u8]| at + usize::from(text.get(at).is_some_and(|b| bytes.contains(b)));
    let digits = |at: usize| skip_while(text, at..text.len(), |byte| byte.is_ascii_digit());
    let mut end = digits(after(0, b"+-"));
    end = digits(after(end, b"."));
    if after(end, b"eE") > end {
        let exponent = after(end + 1, b"+-");
        if digits(exponent) > exponent {
            end = digits(exponent);
        }
    }
    std::str::from_utf8(&text[..end]).unwrap_or_default()
}

pub(super) fn real(text: &[u8]) -> f64 {
    numeric_prefix(text).parse().unwrap_or(0.0)
}

/// Whole numbers are read as such, so that 64-bit identifiers keep every digit.
pub(super) fn exact(text: &[u8]) -> Option<i128> {
    numeric_prefix(text).parse().ok()
}

pub(super) fn compare(left: &[u8], right: &[u8]) -> Ordering {
    match (exact(left), exact(right)) {
        (Some(left), Some(right)) => left.cmp(&right),
        _ => real(left).partial_cmp(&real(right)).expect("no text reads as NaN"),
    }
}
