//! The text of a template and its includes, as a run of chunks: each from one `<` to the next.

use std::ops::Range;
use std::rc::Rc;

use crate::dialect::{Str, Text};

/// What messages call a template that is not a file.
const NO_FILE: &[u8] = b"/fake/path/for/non/file/template";

/// A file's path, if the text came from one.
pub(super) type Origin = Option<Rc<[u8]>>;

/// A place in one of the texts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    text: usize,
    offset: usize,
}

pub(super) struct Chunk {
    text: Rc<Text>,
    range: Range<usize>,
    pub position: Position,
}

impl Chunk {
    pub fn as_str(&self) -> Str<'_> {
        self.text.as_str().with(&self.text.bytes[self.range.clone()])
    }
}

/// The file that HTML::Template takes itself to be in. It finds an include's end by counting
/// lines, so the rest of the tag's line still belongs to the include. That decides where the next
/// include is looked for, and how deep it is for `max_includes`.
struct Enclosing {
    origin: Origin,
    newlines_left: usize,
}

#[derive(Default)]
pub(super) struct Input {
    texts: Vec<(Origin, Rc<Text>)>,
    /// Where to go on in each text that is under way.
    open: Vec<Position>,
    enclosing: Vec<Enclosing>,
    /// The bytes of all texts.
    pub size: usize,
}

fn count_newlines(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}

impl Input {
    /// Goes on with `text` and then `rest`, which is what followed the include's tag in its chunk.
    pub fn push(&mut self, origin: Origin, mut text: Rc<Text>, rest: Str<'_>) {
        let newlines_left = count_newlines(&text.bytes);
        if !rest.bytes.is_empty() || (rest.utf8 && !text.utf8) {
            Rc::make_mut(&mut text).push(rest);
        }
        self.size += text.bytes.len();
        self.open.push(Position { text: self.texts.len(), offset: 0 });
        self.enclosing.push(Enclosing { origin: origin.clone(), newlines_left });
        self.texts.push((origin, text));
    }

    pub fn next_chunk(&mut self) -> Option<Chunk> {
        loop {
            let next = self.open.last_mut()?;
            let (position, text) = (*next, &self.texts[next.text].1);
            if let Some(after_first) = text.bytes.get(position.offset + 1..) {
                next.offset += 1 + memchr::memchr(b'<', after_first).unwrap_or(after_first.len());
                let range = position.offset..next.offset;
                return Some(Chunk { text: text.clone(), range, position });
            }
            self.open.pop();
        }
    }

    /// To be called after each chunk but one that has started an include.
    pub fn count_lines(&mut self, chunk: &Chunk) {
        if let [_, .., last] = &mut self.enclosing[..] {
            match last.newlines_left.checked_sub(count_newlines(chunk.as_str().bytes)) {
                Some(left) => last.newlines_left = left,
                None => drop(self.enclosing.pop()),
            }
        }
    }

    pub fn enclosing_file(&self) -> Origin {
        self.enclosing.last()?.origin.clone()
    }

    pub fn enclosing_files(&self) -> usize {
        self.enclosing.len()
    }

    /// How many texts are really under way.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The file and the line.
    pub fn place(&self, position: Position) -> (Str<'_>, String) {
        let (origin, text) = &self.texts[position.text];
        let line = 1 + count_newlines(&text.bytes[..position.offset]);
        (Str::from_bytes(origin.as_deref().unwrap_or(NO_FILE)), line.to_string())
    }
}

/// The text with each `%NAME%` as a tag, for `vanguard_compatibility_mode`.
pub(super) fn with_vanguard_tags(text: Str<'_>) -> Text {
    let (mut bytes, mut rest) = (Vec::with_capacity(text.bytes.len()), text.bytes);
    while let Some(at) = memchr::memchr(b'%', rest) {
        bytes.extend_from_slice(&rest[..at]);
        rest = &rest[at + 1..];
        let (name, after) = text.with(rest).split_while(|c| text.is_word(c) || "-/.+".contains(c));
        match after.bytes {
            [b'%', after @ ..] if !name.bytes.is_empty() => {
                bytes.extend([b"<TMPL_VAR NAME=", name.bytes, b">"].concat());
                rest = after;
            }
            _ => bytes.push(b'%'),
        }
    }
    bytes.extend_from_slice(rest);
    Text { bytes, utf8: text.utf8 }
}
