//! Lines and columns for many offsets of one source. `Place::new` takes a pass for each.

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
        if offset < self.offset {
            *self = Self::default();
        }
        let mut passed = &source[self.offset..offset];
        if let Some(last_break) = memchr::memrchr(b'\n', passed) {
            self.lines += memchr::memchr_iter(b'\n', passed).count();
            (self.characters, passed) = (0, &passed[last_break + 1..]);
        }
        let text = String::from_utf8_lossy(passed);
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
        let source = b"\xef\xbb\xbf$a \xc3\xa9$b\r\n\n\xe9\t$c$d\n$e";
        let offsets: Vec<_> = memchr::memchr_iter(b'$', source).collect();
        let mut cursor = Cursor::default();
        for &offset in offsets.iter().chain(offsets.iter().rev()) {
            let place = Place::new("", source, offset);
            assert_eq!(cursor.advance(source, offset), (place.line, place.column));
        }
    }
}
