//! Where lines end, for every message that counts them: at LF, at CR LF, and at CR alone.

use std::ops::Range;

/// The offsets at which lines start, for each line that ends within `range` of `source`.
pub fn starts(source: &[u8], range: Range<usize>) -> impl Iterator<Item = usize> {
    let first = range.start;
    let ends = memchr::memchr2_iter(b'\n', b'\r', &source[range]).map(move |at| first + at);
    ends.filter(|&at| !source[at..].starts_with(b"\r\n")).map(|at| at + 1)
}

/// How many lines end within `range`, and where the last line of that range starts.
pub fn count(source: &[u8], range: Range<usize>) -> (usize, usize) {
    let first = range.start;
    starts(source, range).fold((0, first), |(count, _), start| (count + 1, start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_is_one_end_wherever_the_source_is_cut() {
        let source = b"a\rb\r\nc\n\r\rd";
        assert_eq!(starts(source, 0..source.len()).collect::<Vec<_>>(), [2, 5, 7, 8, 9]);
        for cut in 0..=source.len() {
            assert_eq!(count(source, 0..cut).0 + count(source, cut..source.len()).0, 5);
        }
    }
}
