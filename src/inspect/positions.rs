//! Lines and columns for many offsets of one source. `Place::new` takes a pass for each.

use crate::error::{readable, start_of_character};
use crate::lines;

/// Counts as `Place` does, from wherever it last stopped.
#[derive(Default)]
pub(super) struct Cursor {
    offset: usize,
    lines: usize,
    characters: usize,
}

impl Cursor {
    /// The line and the column.
    pub fn advance(&mut self, source: &[u8], offset: usize) -> (usize, usize) {
        let offset = start_of_character(source, offset);
        if offset < self.offset {
            *self = Self::default();
        }
        let (ended, line_start) = lines::count(source, self.offset..offset);
        if ended > 0 {
            (self.lines, self.characters) = (self.lines + ended, 0);
        }
        let text = readable(&source[line_start..offset]);
        let text = if self.characters == 0 { text.trim_start_matches('\u{feff}') } else { &text };
        self.characters += text.chars().count();
        self.offset = offset;
        (self.lines + 1, self.characters + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Place;

    #[test]
    fn agrees_with_the_places_of_errors() {
        let source = b"\xef\xbb\xbf$a \xc3\xa9$b\r\n\n\xe9\t$c$d\n$e\r$f\r\r \xe9\xa0$g";
        let offsets: Vec<_> = memchr::memchr_iter(b'$', source).collect();
        let mut cursor = Cursor::default();
        for &offset in offsets.iter().chain(offsets.iter().rev()) {
            let place = Place::new("", source, offset);
            assert_eq!(cursor.advance(source, offset), (place.line, place.column));
        }
    }
}
