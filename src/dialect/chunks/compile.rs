//! Turns a chunk's text into a flat list of operations.

use std::collections::HashSet;

use memchr::memmem;

use super::split_name;
use crate::dialect::{Str, Text};
use crate::loader::Weigh;

/// A compiled chunk.
#[derive(Debug, Default)]
pub struct Chunk {
    pub(super) ops: Vec<Op>,
}

#[derive(Debug)]
pub(super) enum Op {
    Text(Text),
    Element(Text),
    /// Goes on at `otherwise` unless the code holds.
    Test {
        code: Text,
        names: Vec<Text>,
        otherwise: usize,
    },
    Jump(usize),
}

#[derive(Clone, Copy)]
enum Keyword {
    If,
    Elsif,
    Else,
    Endif,
}

/// The operations of an open `IF` that do not know their target yet.
#[derive(Default)]
struct Branches {
    test: Option<usize>,
    exits: Vec<usize>,
}

impl Weigh for Chunk {
    fn weight(&self) -> usize {
        let held = |op: &Op| match op {
            Op::Text(text) | Op::Element(text) => text.weight(),
            Op::Test { code, .. } => 2 * code.weight(),
            Op::Jump(_) => 0,
        };
        self.ops.iter().map(|op| size_of::<Op>() + held(op)).sum()
    }
}

impl Chunk {
    /// Compiles a chunk of HTML::Chunks.
    pub fn basic(source: Str<'_>) -> Self {
        let mut chunk = Self::default();
        chunk.add_text(source);
        chunk
    }

    /// Compiles a chunk of HTML::Chunks::Super. As there, a stray marker is dropped, and an
    /// `IF` that is never closed ends at the last marker.
    pub fn with_conditions(source: Str<'_>) -> Self {
        let mut chunk = Self::default();
        let mut open: Vec<Branches> = Vec::new();
        let mut rest = source;
        while let Some((before, keyword, condition, after)) = split_marker(rest) {
            chunk.add_text(before);
            rest = after;
            match (keyword, open.last_mut()) {
                (Keyword::If, _) => {
                    let test = Some(chunk.add_test(condition));
                    open.push(Branches { test, exits: Vec::new() });
                }
                (Keyword::Elsif, Some(branches)) => {
                    chunk.end_branch(branches);
                    branches.test = Some(chunk.add_test(condition));
                }
                (Keyword::Else, Some(branches)) => chunk.end_branch(branches),
                (Keyword::Endif, Some(_)) => chunk.close(open.pop().unwrap_or_default()),
                (_, None) => {}
            }
        }
        for branches in open {
            chunk.close(branches);
        }
        chunk.add_text(rest);
        chunk
    }

    /// Empty text before an element stays, because printing it prints Perl's `$\`.
    fn add_text(&mut self, mut rest: Str<'_>) {
        while let Some((before, name, after)) = split_element(rest) {
            let (before, after) = without_comment(before, after).unwrap_or((before, after));
            self.ops.push(Op::Text(before.to_text()));
            self.ops.push(Op::Element(name.to_text()));
            rest = after;
        }
        if !rest.bytes.is_empty() {
            self.ops.push(Op::Text(rest.to_text()));
        }
    }

    fn add_test(&mut self, mut rest: Str<'_>) -> usize {
        let (mut code, mut names) = (Text::default(), Vec::new());
        let mut seen = HashSet::new();
        while let Some((before, name, after)) = split_element(rest) {
            for part in [before, Str::from_bytes(b"$values{'"), name, Str::from_bytes(b"'}")] {
                code.push(part);
            }
            if seen.insert(name.bytes) {
                names.push(name.to_text());
            }
            rest = after;
        }
        code.push(rest);
        self.ops.push(Op::Test { code, names, otherwise: 0 });
        self.ops.len() - 1
    }

    fn end_branch(&mut self, branches: &mut Branches) {
        if let Some(test) = branches.test.take() {
            branches.exits.push(self.ops.len());
            self.ops.push(Op::Jump(0));
            self.point_here(test);
        }
    }

    fn close(&mut self, branches: Branches) {
        for op in branches.test.into_iter().chain(branches.exits) {
            self.point_here(op);
        }
    }

    fn point_here(&mut self, op: usize) {
        let here = self.ops.len();
        if let Op::Test { otherwise: target, .. } | Op::Jump(target) = &mut self.ops[op] {
            *target = here;
        }
    }
}

/// The text before the first `##name##`, the name, and the text after.
fn split_element(text: Str<'_>) -> Option<(Str<'_>, Str<'_>, Str<'_>)> {
    memchr::memchr_iter(b'#', text.bytes).find_map(|at| {
        let (name, rest) = split_name(text.with(&text.bytes[at..]).strip_prefix(b"##")?);
        let after = rest.strip_prefix(b"##").filter(|_| !name.bytes.is_empty())?;
        Some((text.with(&text.bytes[..at]), name, after))
    })
}

/// The text on both sides of an element that is the whole of a comment.
fn without_comment<'a>(before: Str<'a>, after: Str<'a>) -> Option<(Str<'a>, Str<'a>)> {
    let after = after.trim_start().strip_prefix(b"-->")?;
    let start = memmem::rfind(before.bytes, b"<!--")?;
    let gap = before.with(&before.bytes[start + 4..]).trim_start();
    gap.bytes.is_empty().then_some((before.with(&before.bytes[..start]), after))
}

/// The text before the first of Super's markers, its keyword and condition, and the text after.
fn split_marker(text: Str<'_>) -> Option<(Str<'_>, Keyword, Str<'_>, Str<'_>)> {
    let (start, keyword, rest) = memmem::find_iter(text.bytes, b"<!--").find_map(|start| {
        let inside = text.with(&text.bytes[start + 4..]).trim_start();
        let (word, rest) = inside.split_while(|c| text.is_word(c));
        let keyword = match word.bytes {
            b"IF" => Keyword::If,
            b"ELSIF" => Keyword::Elsif,
            b"ELSE" => Keyword::Else,
            b"ENDIF" => Keyword::Endif,
            _ => return None,
        };
        Some((start, keyword, rest.bytes))
    })?;
    let end = memmem::find(rest, b"-->")?;
    let condition = text.with(&rest[..end]).trim();
    Some((text.with(&text.bytes[..start]), keyword, condition, text.with(&rest[end + 3..])))
}
